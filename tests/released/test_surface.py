"""Everything that a release made public is still there."""

import pytest

from tests.released.compare import RECORDS, breaks, read_record
from tests.released.probes import PROBES, observe

RELEASES = sorted(folder.name for folder in RECORDS.iterdir() if folder.is_dir())
FIRST = "0.1.0-67779ad"


@pytest.mark.parametrize("kind", sorted({*PROBES, *(p.stem for p in RECORDS.glob("*/*.toml"))}))
def test_nothing_released_has_gone(kind):
    present = observe(kind)
    records = {release: read_record(release, kind) for release in RELEASES}
    assert any(records.values()), "record the last release with this probe"
    broken = [
        f"{line} (released in {release})"
        for release, record in records.items()
        for line in breaks(record, present)
    ]
    assert not broken, "\n".join(["Programs written for a release would break:", *broken])


@pytest.mark.parametrize("release", RELEASES)
def test_every_command_with_json_has_its_keys_recorded(release):
    printed = read_record(release, "json_output")
    assert all(printed.values())
    for command, facts in read_record(release, "commands").items():
        if "--json" in facts:
            assert any(f"{line} ".startswith(f"{command} ") for line in printed), command


def test_a_deleted_class_and_a_deleted_property_are_noticed(monkeypatch):
    monkeypatch.delattr("nbpf.Fault")
    monkeypatch.delattr("nbpf.Client.port")
    found = breaks(read_record(FIRST, "python"), observe("python"))
    assert {"nbpf.Fault: is gone", "nbpf.Client: lost `.port`"} <= set(found)

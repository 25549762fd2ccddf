import json
from dataclasses import replace

import pytest

from nbpf.design import Band, Design, Limits, decibels, exact_design, load_design, respond
from nbpf.design.windows import with_windows
from nbpf.profiles import load_profile
from nbpf_core.errors import NbpfError
from tests.cli.test_config import stored
from tests.command import run
from tests.design.test_files import SAMPLE, edited
from tests.station.desk import desk_fixture  # noqa: F401


def wide(low_mhz, high_mhz):
    return exact_design(low_mhz * 1e6, high_mhz * 1e6, 80, 180, "top").filter


def test_import_sets_the_windows_to_the_passbands_and_nothing_else(desk, capsys, tmp_path):
    desk.plug("COM4", desk.board())
    run(capsys, "config", "set", "timing.tail_ms", "44")
    before = stored(capsys)
    document = json.loads(SAMPLE.read_text())
    document["filters"][1]["band"] = "spare"
    path = tmp_path / "redirected.txt"
    path.write_text(json.dumps(document), encoding="utf-16")

    code, out, _ = run(capsys, "config", "import", path)

    after = stored(capsys)
    assert (code, "spare  left out" in out) == (0, True)
    for one in load_design(SAMPLE).filters[::2]:
        window_hz = after["windows_hz"].pop(one.band.name)
        del before["windows_hz"][one.band.name]
        assert decibels(respond(one, window_hz).s21) == pytest.approx(-2, abs=0.02)
    assert after == before


def test_overlapping_passbands_are_split_between_the_bands():
    design = Design((wide(22, 28.2), wide(24.5, 34)))
    windows = with_windows(load_profile(), design)[0]["windows_hz"]
    assert 24_990_000 < windows["12m"][1] == windows["10m"][0] - 1 < 28_000_000


def test_a_slot_outside_the_design_keeps_its_window():
    settings = load_profile()
    windows = with_windows(settings, Design((wide(23.5, 35),)))[0]["windows_hz"]
    assert windows["12m"] == settings["windows_hz"]["12m"]
    assert windows["10m"][0] == windows["12m"][1] + 1


def test_the_band_is_covered_even_where_the_limit_is_missed():
    design = replace(load_design(SAMPLE), limits=Limits(loss_db=0.1))
    assert with_windows(load_profile(), design)[0]["windows_hz"]["20m"] == [14_000_000, 14_350_000]


@pytest.mark.parametrize(
    ("band", "words"),
    [
        (Band("mine", 28_000_000, 29_000_000), "named after a slot"),
        (Band("20m", 28_000_000, 29_000_000), "both have to cover"),
    ],
)
def test_windows_that_cannot_be_set(band, words):
    with pytest.raises(NbpfError, match=words):
        with_windows(load_profile(), Design((replace(wide(26, 32), band=band),)))


def test_a_filter_that_blocks_its_own_band_gets_no_window(tmp_path):
    with pytest.raises(NbpfError, match="not safe"):
        with_windows(load_profile(), load_design(edited(tmp_path, "parts.l_in_uh", 3.5)))

import json
import math
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import nbpf.design
from nbpf.design.files import MAX_FILE_BYTES, load_design, save_design
from nbpf.design.filters import Band
from nbpf.design.report import design_report
from nbpf_core.errors import NbpfError
from tests.peers import REPO

SAMPLE = Path(__file__).parent / "samples" / "design-1.json"
GUIDE = (REPO / "docs/reference/design-file.md").read_text("utf-8")


def edited(folder, key, value):
    """A copy of the sample with one dotted key changed. Keys are the first filter's, or `/key`."""
    document = json.loads(SAMPLE.read_text())
    table = document if key.startswith("/") else document["filters"][0]
    *parents, name = key.lstrip("/").split(".")
    for parent in parents:
        table = table[parent]
    table[name] = value
    path = folder / "edited.json"
    path.write_text(json.dumps(document))
    return path


def test_format_1_is_read_and_survives_a_round_trip(tmp_path):
    design = load_design(SAMPLE)
    written = json.loads(SAMPLE.read_text())["filters"][0]
    first = design.filters[0]
    assert first.band == Band("20m", 14_000_000, 14_350_000)
    assert vars(first.parts) == written["parts"]
    assert {name: list(pieces) for name, pieces in first.fitted.items()} == written["fitted"]
    assert (first.losses.leakage_db, len(first.reject)) == (70, 8)
    save_design(design, tmp_path / "copy.json")
    assert load_design(tmp_path / "copy.json") == design
    with pytest.raises(NbpfError, match="exists"):
        save_design(replace(design, power_w=5), tmp_path / "copy.json")


def test_the_bare_shape_in_the_guide_is_enough(tmp_path):
    path = tmp_path / "bare.json"
    path.write_text(re.search(r"```json\n(.*?)```", GUIDE, re.S)[1])
    (one,) = load_design(path).filters
    assert (one.band.low_hz, one.band.high_hz, one.losses.coil_q) == (7_000_000, 7_300_000, 180)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),  # PowerShell's >
        lambda text: text.encode("utf-8-sig"),
        lambda text: f"```json\n{text}```\n".encode(),
        lambda text: text.replace("{", '{ // the "20m" one, mine\n', 1).encode(),
        lambda text: text.replace("\n  }", ",\n  }").encode(),
        lambda text: text.replace('"20m"', '"20 M"').replace('"top"', '"Top"').encode(),
    ],
)
def test_files_as_people_save_them(tmp_path, resave):
    path = tmp_path / "resaved.json"
    path.write_bytes(resave(SAMPLE.read_text()))
    assert load_design(path) == load_design(SAMPLE)


def test_an_edited_part_wins_over_what_was_fitted(tmp_path):
    one = load_design(edited(tmp_path, "parts.c1_in_pf", 123)).filters[0]
    assert one.pieces_pf("c1_in_pf") == (123,)
    assert "c1_out_pf" in one.fitted


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [("l_in_uh", "4.7µH", 4.7), ("l_in_uh", "470 nH", 0.47), ("c2_in_pf", "2n2", 2200)],
)
def test_an_edited_part_may_have_its_unit(tmp_path, name, typed, value):
    (one, *_) = load_design(edited(tmp_path, f"parts.{name}", typed)).filters
    assert getattr(one.parts, name) == value


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("parts.c1_in_pf", math.nan, r"filter 1 \(20m\): c1_in_pf is 'nan'"),
        ("parts.l_in_uh", -1, "l_in_uh is '-1'"),
        ("parts.l_in_uh", "47 pF", "l_in_uh is '47 pF'"),
        ("parts.l_in_uh", True, "l_in_uh"),
        ("parts.l_in_uh", 10**400, "l_in_uh"),
        ("parts", {"c1_in_pf": 5}, "lacks c2_in_pf"),
        ("losses.coil_q", 0, "coil_q"),
        ("topology", "bottom", "topology"),
        ("band", "10m", "two filters"),
        ("band", "a\x1b[2J", "control character"),
        ("low_hz", 15e6, "swap"),
        ("reject", ["40m"], "object"),
        ("/notes", json.loads("[" * 32 + "]" * 32), "32 levels"),
        ("warnings", ["a"] * 1001, "1,000 notes"),
        ("/format", 2, "upgrade"),
        ("/filters", [], "no list"),
        ("/filters", [{"band": "mine"}], "add low_hz"),
        ("/filters", [{}] * 33, "32 filters"),
    ],
)
def test_bad_values_are_refused_by_name(tmp_path, key, value, words):
    with pytest.raises(NbpfError, match=f"edited.json: .*{words}"):
        load_design(edited(tmp_path, key, value))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ('{"filters": 1, "filters": 2}', "given twice"),
        (" " * (MAX_FILE_BYTES + 1), "over the limit"),
    ],
    ids=["empty", "deep", "repeated", "huge"],
)
def test_bad_files_are_refused(tmp_path, text, words):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(NbpfError, match=words):
        load_design(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("/power", 100, "key 'power' is ignored: did you mean power_w?"),
        ("/limits.loss", 1, "key 'loss' in limits is ignored: did you mean loss_db?"),
        ("Losses", {"coil_q": 80}, "key 'Losses' in filters #1 is ignored: did you mean losses?"),
        ("losses.q", 80, "key 'q' in filters #1, losses is ignored"),
        ("parts.c3_pf", 5, "key 'c3_pf' in filters #1, parts is ignored"),
        ("fitted.c3_pf", [5], "key 'c3_pf' in filters #1, fitted is ignored"),
        ("reject", [{"band": "40m", "db": 9}], "key 'db' in filters #1, reject #1 is ignored"),
        ("coils", {"l_in_uh": {"turn": 9}}, "key 'turn' in filters #1, coils, l_in_uh"),
        ("fitted", [5], "filter 1 (20m): fitted is not an object"),
        ("parts.c1_in_pf", 123, "fitted.c1_in_pf is not a list of one or two values that add up"),
        ("on_hand", {"c1_in_pf": [{"pf": 1}]}, "on_hand.c1_in_pf does not match"),
        ("warnings", ["a\ud800b"], "cannot be encoded"),
    ],
)
def test_what_is_passed_over_is_warned_of_and_the_file_opens(tmp_path, caplog, key, value, words):
    assert load_design(edited(tmp_path, key, value)).power_w == 10
    (warning,) = caplog.messages
    assert words in warning


def test_our_own_files_give_no_warning(tmp_path, caplog):
    bank = nbpf.design.design("12m", stock={82: 2, 120: 2, 680: 2, 2700: 1})
    (tmp_path / "full.json").write_text(json.dumps(design_report(bank, trials=10)))
    assert load_design(tmp_path / "full.json") == bank
    load_design(SAMPLE)
    assert caplog.messages == []


@pytest.mark.parametrize(("given", "kept"), [("my note", "my note"), (["a\ud800b"], "a?b")])
def test_a_note_is_kept(tmp_path, given, kept):
    assert load_design(edited(tmp_path, "warnings", given)).filters[0].warnings == (kept,)


@pytest.mark.parametrize("number", [0, 1])
def test_the_guides_python_runs(tmp_path, monkeypatch, number):
    monkeypatch.chdir(tmp_path)
    exec(re.findall(r"```python\n(.*?)```", GUIDE, re.S)[number], {})
    assert list(tmp_path.iterdir())


def test_every_public_name_exists_and_is_documented():
    for name in nbpf.design.__all__:
        assert getattr(nbpf.design, name).__name__ == name
        assert re.search(f"`{name}[(`]", GUIDE)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["config", "import", "pico-pin", "-d", "sim"], ["numpy"]),
        (["design", "--help"], ["numpy"]),
        (["design", "160m", "--json"], ["matplotlib", "skrf", "jinja2"]),
    ],
)
def test_heavy_libraries_load_only_when_needed(arguments, unwanted):
    code = (
        "import sys, nbpf.design, nbpf.cli\n"
        f"try: nbpf.cli.main({arguments})\n"
        f"except SystemExit as end: print(end.code, [m for m in {unwanted} if m in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "0 []"

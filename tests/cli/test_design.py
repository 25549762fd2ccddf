import json
import re
import shlex
import sys

import pytest

from nbpf.design import decibels, load_design, respond
from tests.command import run
from tests.design import ngspice
from tests.design.test_files import SAMPLE, edited
from tests.peers import REPO

EXACT = "design --exact --f-lo 6.8 --f-hi 7.5 --c 200 --q 180 --topology top"
PARTS = ["c2_in_pf", "c1_in_pf", "l_in_uh", "coupling_pf", "l_out_uh", "c1_out_pf", "c2_out_pf"]


@pytest.fixture
def nbpf(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "saved.json").write_bytes(SAMPLE.read_bytes())
    return lambda line: run(capsys, *shlex.split(line))


def test_the_whole_bank_and_ngspice_on_every_netlist(nbpf, tmp_path):
    code, out, _ = nbpf("design all --out 'my bank/new'")
    folder = tmp_path / "my bank/new"
    assert code == 0
    assert max(map(len, out.splitlines())) < 80
    assert len(list(folder.iterdir())) == 4 + 2 * 9
    assert "<svg" in (folder / "build-sheet.html").read_text("utf-8")
    assert (folder / "response.png").read_bytes().startswith(b"\x89PNG")
    filters = load_design(folder / "design.json").filters
    assert len(filters) == 9
    for one in filters:
        theirs = ngspice.sweep((folder / f"{one.band.name}.cir").read_text("utf-8"))
        ours_db = decibels(respond(one, theirs.freq_hz).s21)
        assert ngspice.disagreement_db(theirs.s21_db, ours_db) < 0.01


def test_json_is_the_design_file_and_options_reach_it(nbpf, tmp_path):
    code, out, _ = nbpf(
        "design 7074 kHz --region 1 --q 200 --topology Shunt --reject harmonics 9 MHz --series e12 "
        "--max-loss 1,5 dB --flatness 0.4 --return-loss 15 --r-min 400 --r-max 2k --r-out 75 ohms "
        "--power 5W --tolerance 1% --trials 1,000 -o d.json --json"
    )
    assert (code, out) == (0, (tmp_path / "d.json").read_text())
    report = json.loads(out)
    (entry,) = report["filters"]
    assert (entry["band"], entry["high_hz"], entry["topology"]) == ("40m", 7_200_000, "shunt")
    assert list(entry["parts"]) == PARTS
    assert list(report["limits"].values()) == [1.5, 0.4, 15, 400, 2000]
    assert (report["power_w"], report["tolerance_percent"], entry["r_out_ohms"]) == (5, 1, 75)
    assert (entry["losses"]["coil_q"], entry["yield"]["trials"]) == (200, 1000)
    assert list(entry["figures"]["rejection_db"]) == ["9MHz", "2f", "3f"]
    digits = {f"{pf:e}"[:3] for pieces in entry["fitted"].values() for pf in pieces}
    assert digits <= set(re.findall(r"\S+", "1.0 1.2 1.5 1.8 2.2 2.7 3.3 3.9 4.7 5.6 6.8 8.2"))


def test_ideal_has_no_strays_and_no_yield(nbpf):
    (entry,) = json.loads(nbpf("design mine=7.0 - 7.2 --ideal --json")[1])["filters"]
    assert (entry["band"], entry["yield"]) == ("mine", None)
    assert [name for name, value in entry["losses"].items() if value] == ["coil_q"]


def test_stock_is_kept_to_and_never_overwritten(nbpf, tmp_path):
    values = [pf * 10**n for pf in (10, 15, 22, 33, 47, 68) for n in range(3)]
    (tmp_path / "box.csv").write_text("Value;Qty\n" + "".join(f"{pf} pF;4\n" for pf in values))
    (entry,) = json.loads(nbpf("design --f-lo 7 --f-hi 7.2 --stock box.csv --json")[1])["filters"]
    assert {pf for pieces in entry["fitted"].values() for pf in pieces} <= set(values)
    assert "being read" in nbpf("design 40 --stock box.csv --csv box.csv --force")[2]


def test_export_warns_of_what_it_could_not_use_and_still_saves(nbpf, tmp_path):
    document = json.loads(SAMPLE.read_text()) | {"power": 100}
    document["filters"][0]["warnings"] = ["a\ud800b"]
    (tmp_path / "mine.json").write_text(json.dumps(document))
    code, _, err = nbpf("export mine.json 20m --trials 0 --sheet s.html")
    assert code == 0
    assert "warning: mine.json: the unknown key 'power'" in err
    assert "cannot be encoded" in err
    assert "a?b" in (tmp_path / "s.html").read_text("utf-8")


def test_exact_shows_its_working(nbpf):
    (entry,) = json.loads(nbpf(EXACT + " --json")[1])["filters"]
    # By hand: Q_B = sqrt(6.8 × 7.5) / 0.7, and C_T = 200 pF × 0.7071 / Q_B.
    assert entry["steps"]["q_b"]["value"] == pytest.approx(10.202, abs=1e-3)
    assert entry["parts"]["coupling_pf"] == pytest.approx(13.862, abs=1e-3)
    typed = EXACT.replace("200", "0n2").replace("6.8", "6,8 MHz")
    assert re.search(r"C_T +13\.862\d* +pF +Eq 9", nbpf(typed)[1])


def test_warnings_go_in_the_json_and_to_standard_error(nbpf):
    code, out, err = nbpf(EXACT.replace("200", "100 pF") + " --json")
    (warning,) = json.loads(out)["filters"][0]["warnings"]
    assert (code, warning[:9]) == (0, "R is 3215")
    assert f"warning: 40m: {warning}\n" in err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("design", "name a band"),
        ("design 20 --q 0", "--q is '0'"),
        ("design 20 --q nan", "--q: cannot read"),
        ("design 20 --power -5", "--power"),
        ("design 20 --region 4", "1, 2 or 3"),
        ("design 20 --topology pi", "top or shunt"),
        ("design 20 --trials 2.5", "whole number"),
        ("design 20 --c 200", "needs --exact"),
        ("design 20 --ideal --tolerance 1", "--tolerance does not apply"),
        ("design 20 --stock x.csv --series E12", "--series does not apply"),
        ("design --f-lo 7", "add --f-hi"),
        ("design --f-lo 7.2 --f-hi 7", "must be below"),
        ("design all --f-lo 7 --f-hi 7.2", "NAME=LOW-HIGH"),
        ("design --exact --f-lo 7", "add --f-hi, --c, --topology"),
        (EXACT + " --max-loss 1", "--max-loss does not apply"),
        (EXACT + " --tolerance 0 --trials 9", "--trials does not apply"),
        (EXACT + " 40m", "takes no band"),
        (EXACT.replace("200", "20000"), "Eq 13"),
        ("design all -o missing/d.json", "not a folder"),
        ("design all --out saved.json", "not a folder"),
        ("design all --sheet .", "is a folder"),
        ("design all --plot p.jpg", ".png or .svg"),
        ("design all --csv a --sheet a", "named twice"),
        ("design all --out new -o saved.json", "--force"),
        ("export saved.json 40m", "it holds 20m, 12m, 10m"),
        ("export saved.json -o saved.json --force", "being read"),
        ("export missing.json", "cannot read"),
    ],
)
def test_refusals_come_before_the_work_and_write_nothing(nbpf, tmp_path, monkeypatch, line, words):
    monkeypatch.setattr("nbpf.design.plans.design_bank", None)
    code, out, err = nbpf(line)
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert words in err
    assert [path.name for path in tmp_path.iterdir()] == ["saved.json"]
    assert (tmp_path / "saved.json").read_bytes() == SAMPLE.read_bytes()


def test_export_picks_filters_and_names_a_file_for_each(nbpf, tmp_path):
    (tmp_path / "parts.csv").write_text("old")
    line = "export saved.json 10 20M --power 2 --spice f.cir --csv parts.csv --force --json"
    report = json.loads(nbpf(line)[1])
    assert [entry["band"] for entry in report["filters"]] == ["20m", "10m"]
    assert report["power_w"] == 2
    assert sorted(path.name for path in tmp_path.glob("f*")) == ["f-10m.cir", "f-20m.cir"]
    assert (tmp_path / "parts.csv").read_text("utf-8") != "old"


def test_export_into_the_designs_own_folder_leaves_it_alone(nbpf, tmp_path):
    (tmp_path / "saved.json").rename(tmp_path / "design.json")
    assert nbpf("export design.json 20 --out . --force --plot-shapes fig1.svg")[0] == 0
    assert (tmp_path / "design.json").read_bytes() == SAMPLE.read_bytes()
    assert "symmetrical" in (tmp_path / "fig1.svg").read_text("utf-8").lower()


def test_export_warns_of_the_parts_as_they_now_are(nbpf, tmp_path):
    """The sample's 20 m filter is within the article's advice, and has no CS."""
    stale = [
        "the loss reaches 9.00 dB in the band, above the article's 2 dB: widen the passband",
        "CS allows for 3 nH of lead, which cancels 20% of its reactance. Keep its leads short.",
    ]
    edited(tmp_path, "warnings", [*stale, "the loss of my coils is a guess"])
    (entry,) = json.loads(nbpf("export edited.json 20m --json")[1])["filters"]
    assert entry["warnings"] == ["the loss of my coils is a guess"]

    nbpf(EXACT.replace("200", "100") + " -o high-r.json")
    document = json.loads((tmp_path / "high-r.json").read_text())
    document["filters"][0]["r_in_ohms"] = 5
    (tmp_path / "high-r.json").write_text(json.dumps(document))
    err = nbpf("export high-r.json")[2]
    assert "R is " in err
    assert "R is 3215" not in err


@pytest.mark.parametrize("typed", ["0.5", "0,5 W", "0.5 watts", "500mW", "500 mW"])
@pytest.mark.parametrize("command", ["export saved.json 20 --trials 0", "lowpass", "pin"])
def test_every_command_reads_a_power_alike(nbpf, command, typed):
    assert json.loads(nbpf(f"{command} --power {typed} --json")[1])["power_w"] == 0.5


def test_progress_shows_only_on_a_terminal(nbpf, monkeypatch):
    assert "\r" not in nbpf("export saved.json")[2]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "\rTrying builds... 100%" in nbpf("export saved.json")[2]


def test_the_manual_names_every_option(nbpf):
    page = (REPO / "docs/reference/commands.md").read_text("utf-8")
    flags = set(re.findall(r"--[a-z-]+", nbpf("design --help")[1])) - {"--help", "--output"}
    assert [flag for flag in flags if flag not in page] == []

import json
import math
import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from nbpf.cli import main, tune_work
from nbpf.cli.tune_text import advice_text, tuning_report
from nbpf.design import load_design, respond
from nbpf.measure.advice import advise
from nbpf.measure.reading import read_sweep, write_touchstone
from nbpf.measure.sim_vna import SimVna
from nbpf.measure.sweep import Sweep
from nbpf.measure.tuning_plot import draw_tuning
from nbpf_core.errors import NbpfError
from tests.command import run

DOCS = Path(__file__).parents[2] / "docs"
GUIDE = (DOCS / "guides/tuning.md").read_text("utf-8")
FREQ_HZ = np.linspace(12e6, 17e6, 101)
SIM = "tune bank.json --vna sim --band 20m"


@pytest.fixture(scope="module")
def bank(tmp_path_factory):
    path = tmp_path_factory.mktemp("tune") / "bank.json"
    with pytest.raises(SystemExit):
        main(["design", "40m", "20m", "--trials", "0", "-o", str(path)])
    return path


@pytest.fixture
def nbpf(bank, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bank.json").write_bytes(bank.read_bytes())
    write_touchstone(built(bank, l_in_uh=1.05, l_out_uh=0.97), Path("built.s2p"))
    return lambda line: run(capsys, *shlex.split(line))


def built(bank, **factors):
    one = next(one for one in load_design(bank).filters if one.band.name == "20m")
    parts = {name: getattr(one.parts, name) * by for name, by in factors.items()}
    response = respond(replace(one, parts=replace(one.parts, **parts)), FREQ_HZ)
    return Sweep(FREQ_HZ, s21=response.s21, s11=response.s11)


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_json_undoes_the_errors_that_were_built_in(nbpf):
    code, out, err = nbpf("tune bank.json built.s2p --json --plot p.svg")
    report = strict(out)
    assert (code, err, report["band"], report["verdict"]) == (0, "", "20m", "adjust")
    assert report["adjust_percent"] == pytest.approx({"l_in": -4.76, "l_out": 3.09}, abs=0.5)
    assert report["loss_after_db"] < report["loss_now_db"]
    assert all(word in Path("p.svg").read_text("utf-8") for word in ("measured", "predicted"))


@pytest.mark.parametrize("command", ["tune bank.json", "inspect"])
def test_what_was_read_from_a_file_is_shown(nbpf, bank, command):
    levels_db = 20 * np.log10(abs(built(bank).s21))
    rows = "".join(f"{hz:.0f},-50,{db:.2f}\n" for hz, db in zip(FREQ_HZ, levels_db, strict=True))
    Path("a.csv").write_text(f"RBW,10000\nHz,noise (dB),mine (dB)\n{rows}")
    code, out, err = nbpf(f"{command} a.csv --trace 2")
    assert (code, "Read 101 points from lines 3-103" in err, "Passed over" in out) == (
        0,
        True,
        False,
    )
    assert "settings and text (line 1); column 2 'noise (db)'" in " ".join(err.split())
    read = strict(nbpf(f"{command} a.csv --trace 2 --json")[1])["read"]
    assert (read["points"], read["lines"]) == (101, [[3, 103]])
    assert read["passed_over"][0] == {"what": "settings and text", "lines": [[1, 1]]}
    assert "leave --trace out" in nbpf(f"{command} built.s2p --trace 2")[2]


def test_the_steps_come_first_and_fit_the_screen(nbpf):
    out = nbpf("tune bank.json built.s2p --band 14,074 MHz")[1]
    assert re.search(r"(?s)input coil.*high.*output coil.*squeeze.*Loss.*Confidence", out)
    assert max(map(len, out.splitlines())) < 80


def test_a_filter_built_as_designed_is_done(nbpf, bank):
    write_touchstone(built(bank), Path("good.s2p"))
    assert nbpf("tune bank.json good.s2p")[1].startswith("20m: done")


def test_a_misfit_gives_no_adjustment_and_no_prediction(nbpf, bank):
    write_touchstone(built(bank, c1_in_pf=0.01), Path("open.s2p"))
    line = "tune bank.json open.s2p --band 20"
    report = strict(nbpf(f"{line} --json")[1])
    assert (report["verdict"], report["adjust_percent"]) == ("misfit", {"l_in": 0, "l_out": 0})
    assert (report["loss_after_db"], report["parts"]) == (None, None)
    assert "After" not in nbpf(f"{line} --plot p.svg")[1]
    assert "predicted" not in Path("p.svg").read_text("utf-8")


def test_figures_that_are_not_finite_become_null(bank):
    design, sweep = load_design(bank), built(bank, l_in_uh=1.05)
    spreads = {"l_in": math.inf, "l_out": math.nan}
    advice = replace(advise(design, sweep), coil_q=math.nan, uncertainty_percent=spreads)
    report = tuning_report(advice, sweep, design.limits)
    assert strict(json.dumps(report))["coil_q"] is None
    assert not re.search(r"\b(nan|inf|None)\b", advice_text(report))


def test_each_panel_holds_the_three_curves(bank):
    design, sweep, figure = load_design(bank), built(bank, l_in_uh=1.05), Figure()
    draw_tuning(figure, advise(design, sweep), sweep, design.limits)
    for axes, ratio in zip(figure.axes, (sweep.s21, sweep.s21, sweep.s11), strict=True):
        curves = {line.get_label(): line for line in axes.lines}
        assert {"measured", "designed", "predicted"} <= set(curves)
        assert curves["measured"].get_ydata() == pytest.approx(-20 * np.log10(abs(ratio)))


def test_a_dozen_typed_levels_are_plotted_without_return_loss(nbpf, bank):
    levels_db = 20 * np.log10(abs(built(bank, l_in_uh=1.05).s21))
    rows = [f"{hz / 1e6:.2f},{db:.1f}" for hz, db in zip(FREQ_HZ, levels_db, strict=True)]
    Path("typed.csv").write_text("\n".join(["MHz,dB", *rows[15:75:5]]))
    assert nbpf("tune bank.json typed.csv --plot p.svg")[0] == 0
    assert "not measured" in Path("p.svg").read_text("utf-8")


def test_a_saved_sweep_gives_the_same_advice(nbpf):
    first = strict(nbpf(f"{SIM} --save kept.s2p --json")[1])
    again = strict(nbpf("tune bank.json kept.s2p --json")[1])
    assert again["parts"] == pytest.approx(first["parts"], rel=2e-4)
    # Advice is rounded to 0.01, so it may fall on either side of one step.
    assert again["adjust_percent"] == pytest.approx(first["adjust_percent"], abs=0.015)


@pytest.mark.parametrize("band", ["40m", "20m"])
def test_the_simulated_builder_gets_to_done(nbpf, band):
    code, out, _ = nbpf(f"tune bank.json --vna sim --band {band} --live --json --save last.s2p")
    events = [strict(line) for line in out.splitlines()]
    assert (code, events[0]["verdict"], events[-1]["verdict"]) == (0, "adjust", "done")
    assert [event["sweep"] for event in events] == list(range(1, len(events) + 1))
    assert strict(nbpf("tune bank.json last.s2p --json")[1])["verdict"] == "done"


class Bench:
    """An instrument with nobody simulated beside it, whose fourth sweep is cut short."""

    name = "bench"

    def __init__(self, sweep, ending):
        self.sweeps, self.ending, self.closed = [sweep] * 3, ending, False

    def sweep(self, start_hz, stop_hz, points):
        assert start_hz < 13.5e6 < 14.9e6 < stop_hz
        if not self.sweeps:
            raise self.ending
        return self.sweeps.pop()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.closed = True


@pytest.mark.parametrize(
    ("ending", "status"), [(KeyboardInterrupt(), 0), (NbpfError("link", "unplugged"), 1)]
)
def test_live_goes_on_past_done_and_keeps_the_last_sweep(nbpf, bank, monkeypatch, ending, status):
    bench = Bench(built(bank), ending)
    monkeypatch.setattr(tune_work, "open_vna", lambda *_: bench)
    code, out, _ = nbpf("tune bank.json --band 20m --live --save last.s2p")
    assert (code, bench.closed) == (status, True)
    assert re.findall(r"(?m)^(\d): done", out) == ["1", "2", "3"]
    assert read_sweep("last.s2p").s21 == pytest.approx(built(bank).s21)


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_ctrl_c_leaves_the_instrument_running(bank):
    from tests.measure.nanovna_stand_in import StandIn

    with closing(StandIn()) as instrument:
        options = ["--vna", instrument.port, "--band", "20m", "--live", "--json"]
        command = [sys.executable, "-c", "from nbpf.cli import main; main()", "tune", bank]
        with subprocess.Popen([*command, *options], stdout=subprocess.PIPE) as process:
            try:
                verdict = strict(process.stdout.readline())["verdict"]
                process.send_signal(signal.SIGINT)
                process.communicate(timeout=30)
            finally:
                process.kill()
        assert (verdict, process.returncode) == ("misfit", 0)  # the stand-in shows no filter
        assert instrument.on_its_own_sweep


def test_a_terminal_is_redrawn_in_place(nbpf, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(os, "environ", {"TERM": "xterm"})
    out = nbpf(f"{SIM} --live")[1]
    assert "\x1b[1A" in out  # the cursor goes back up
    assert out.rindex("20m: done") > out.rindex("20m: adjust")
    assert out.rindex("\x1b[?25h") > out.rindex("\x1b[?25l")  # and is shown again


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("built.s2p bank.json", "try `nbpf tune bank.json built.s2p`"),
        ("built.s2p", "looks like a sweep"),
        ("bank.json bank.json", "is a design"),
        ("bank.json 20m", "--band"),
        ("bank.json missing.s2p", "cannot read missing.s2p"),
        ("missing.json built.s2p", "cannot read missing.json"),
        ("bank.json --vna sim", "add --band and one of 40m, 20m"),
        ("bank.json built.s2p --band 15m", "it holds 40m, 20m"),
        ("bank.json built.s2p --live", "--live is for sweeps from the NanoVNA"),
        ("bank.json built.s2p --save x.s2p", "--save is for sweeps from the NanoVNA"),
        ("bank.json --vna sim --band 20 --plot x.pdf", ".png or .svg"),
        ("bank.json --vna sim --band 20 --save x.txt", ".s2p"),
        ("bank.json --vna sim --band 20 --live --save built.s2p", "--force"),
        ("bank.json --vna sim --band 20 --live --save no/x.s2p", "make the folder"),
    ],
)
def test_refusals_come_before_any_sweep(nbpf, monkeypatch, line, words):
    monkeypatch.setattr(SimVna, "sweep", lambda *_: pytest.fail("it swept"))
    code, out, err = nbpf(f"tune {line} --json")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert words in err


def test_the_guide_shows_real_output(nbpf):
    """Numbers may differ a little, as they do between builds of SciPy."""
    number = r"\d+(?:\.\d+)?"
    Path("built.s2p").unlink()
    shown = re.findall(r"(?ms)^\$ nbpf (.*?)\n(.*?)(?=^\$ |^```)", GUIDE)
    assert len(shown) >= 3
    for line, expected in shown:
        code, out, _ = nbpf(line)
        assert code == 0
        if expected:
            assert re.sub(number, "#", out).split() == re.sub(number, "#", expected).split()
            got, wanted = (list(map(float, re.findall(number, text))) for text in (out, expected))
            assert got == pytest.approx(wanted, rel=0.05, abs=0.11)


def test_the_manual_names_every_option_and_key(nbpf):
    flags = set(re.findall(r"--[a-z-]+", nbpf("tune --help")[1])) - {"--help"}
    keys = [f"`{key}`" for key in strict(nbpf(f"{SIM} --json")[1])]
    for names, page in ((flags, "commands.md"), (keys, "sweeps.md")):
        text = (DOCS / "reference" / page).read_text("utf-8")
        assert [name for name in names if name not in text] == []

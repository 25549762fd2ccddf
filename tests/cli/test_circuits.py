import json

import numpy as np
import pytest

from nbpf.design import lowpass
from nbpf.design.circuit import Losses
from nbpf.design.equations import exact_design
from nbpf.design.files import save_design
from nbpf.design.filters import Design
from nbpf.design.solver import decibels, respond
from nbpf.design.spice import ladder_netlist
from tests.command import run
from tests.design import ngspice

FORTY = exact_design(6.8e6, 7.5e6, 250, 180, "top").filter


@pytest.fixture
def bank(tmp_path):
    save_design(Design((FORTY,)), tmp_path / "bank.json")
    return tmp_path / "bank.json"


def answer(capsys, *arguments):
    status, out, err = run(capsys, *arguments, "--json")
    assert (status, err) == (0, "")
    return json.loads(out)


@pytest.mark.parametrize("losses", [Losses(), None])
def test_the_low_pass_passes_hf_and_stops_vhf(losses):
    circuit = lowpass.low_pass(losses)
    figures = circuit.figures(lowpass.PASSBAND)
    assert figures.loss_db < 0.25
    assert figures.return_loss_db > 24
    assert figures.vhf_db > 30
    assert decibels(circuit.respond(32e6).s21) > -0.5


def test_the_low_pass_can_be_wound(capsys):
    report = answer(capsys, "lowpass")
    assert [part["c_pf"] for part in report["capacitors"]] == [82, 180, 180, 82]
    assert [coil["warnings"] for coil in report["coils"]] == [[], [], []]


def test_ngspice_agrees_with_the_low_pass(capsys, tmp_path):
    path = tmp_path / "low.cir"
    path.write_text("mine")
    assert run(capsys, "lowpass", "--spice", path)[0] == 1
    assert path.read_text() == "mine"
    assert run(capsys, "lowpass", "--spice", path, "--force")[0] == 0
    theirs = ngspice.sweep(path.read_text())
    ours = lowpass.low_pass().respond(theirs.freq_hz)
    assert ngspice.disagreement_db(theirs.s21_db, decibels(ours.s21)) < 0.01


def test_the_bank_through_the_low_pass(capsys, bank):
    elements = [*FORTY.ladder(), *lowpass.low_pass(FORTY.losses).ladder()]
    theirs = ngspice.sweep(ladder_netlist("bank", elements, start_hz=14e6, stop_hz=14.6e6))
    figures = answer(capsys, "lowpass", bank)["bank"]["40m"]
    assert figures["second_harmonic_db"] == pytest.approx(-theirs.s21_db.max(), abs=0.05)
    assert figures["vhf_db"] > 30 - decibels(respond(FORTY, 50e6).s21)


@pytest.mark.parametrize(
    "typed", ["--tone 5 W --imr 40", "--tone 37 dBm --ip3 +57", "--imr 40dB --ip3 57"]
)
def test_eq_1_from_any_two(capsys, typed):
    expected = {"tone_dbm": 37, "imr_db": 40, "ip3_dbm": 57}
    assert answer(capsys, "cascade", *typed.split()) == pytest.approx(expected, abs=0.02)


def test_the_default_chain_is_the_articles(capsys):
    report = answer(capsys, "cascade", "--tone", "-20")
    assert [stage["name"] for stage in report["stages"]] == ["filter", "amp", "filter"]
    assert (report["gain_db"], report["ultimate_rejection_db"]) == (1, 136)
    assert report["imr_db"] == pytest.approx(104, abs=0.1)


def test_two_designed_filters_double_the_rejection(capsys, bank):
    chain = ["cascade", "40", "amp", "40", "m", "--design", bank]
    report = answer(capsys, *chain, "--reject", "9MHz")
    loss_db = -decibels(respond(FORTY, np.linspace(7e6, 7.3e6)).s21).min()
    one_db = -decibels(respond(FORTY, 9e6).s21)[0] - loss_db
    assert report["rejection_db"] == pytest.approx({"9MHz": 2 * one_db})
    report = answer(capsys, "cascade", "--design", bank, "--reject", "IF=9", "--reject", "IF=1")
    assert report["rejection_db"] == pytest.approx({"IF": 2 * one_db})
    report = answer(capsys, "cascade", "--design", bank)
    assert report["rejection_db"]["160m"] == pytest.approx(2 * (70 - loss_db))


def test_a_typed_diode(capsys):
    typed = "custom --lifetime 10 µs --rs 0R3 --capacitance 1pF --breakdown 500 --dissipation 3000"
    report = answer(capsys, "pin", *typed.split(), "--current", "100", "mA", "--reverse", "70V")
    assert report["carries_power"]
    assert report["power_limit_w"] == pytest.approx(35**2 / 100)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("lowpass", "C1 L1 C2 L2 C3 L3 C4"),
        ("cascade", "Noise figure"),
        ("cascade pad loss=3 --tone 0", "Input IP3     -"),
        ("cascade --tone 37 --imr 40", "57.0 dBm"),
        ("pin", "leave transmit_rated false"),
        ("pin --power 1mW", "within the estimate"),
        ("pin 1n4007 --lifetime 3", "Not verified against a data sheet: resistance"),
    ],
)
def test_plain_output(capsys, typed, words):
    status, out, _ = run(capsys, *typed.split())
    assert status == 0
    assert words in out
    assert max(map(len, out.splitlines())) < 80


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("lowpass --power -1", "--power"),
        ("lowpass missing.json", "missing.json"),
        ("cascade --imr 40", "two of"),
        ("cascade --imr -40 --tone 37", "write 40"),
        ("cascade amp --ip3 40", "from its stages"),
        ("cascade --reject 20m", "--design"),
        ("pin 1N4148", "BAP64"),
        ("pin custom --rs 1", "--lifetime"),
        ("pin --current 0", "--current"),
        ("pin --current 1 A", "mA"),
        ("pin --supply 0.5", "--supply"),
    ],
)
def test_refusals(capsys, typed, words):
    status, out, err = run(capsys, *typed.split(), "--json")
    assert status
    assert not out
    assert words in err

"""Frequencies in the wrong unit: refused when new, by every way in, and loaded when stored."""

import json

import pytest

import nbpf
from nbpf.profiles import load_profile, save_profile
from nbpf_core import upkeep
from nbpf_core.storage import seal
from tests.command import run
from tests.core.rig import Rig, settings_with
from tests.station.desk import desk_fixture  # noqa: F401

EXTRA_ZERO = {"windows_hz.10m": [28_000_000, 297_000_000]}


@pytest.fixture
def board(desk):
    return desk.plug("COM4", desk.board())


def stored(capsys):
    return json.loads(run(capsys, "config", "--json")[1])


@pytest.mark.parametrize(
    "typed",
    [
        "windows_hz.20m 14000 14350",
        "windows_hz.10m 28000000 297000000",
        "windows_hz.10m 28000000 50100000",
        "windows_hz.160m 180000 2000000",
        "windows_hz.17m 16000000 17000000",
        "windows_hz.wide 14000 21450",
        "bypass_max_hz 32",
        "bypass_max_hz 32000",
        "transverter_offset_hz -116",
        "transverter_offset_hz -116000",
    ],
)
def test_config_set_refuses(board, capsys, typed):
    status, _, err = run(capsys, "config", "set", *typed.split())
    assert (status, f"{typed.split()[0]} is" in err, "hertz" in err) == (1, True, True)
    assert stored(capsys) == load_profile()


@pytest.mark.parametrize(
    "changes",
    [
        {"windows_hz.20m": [14_000_000, 14_070_000]},
        {"windows_hz.15m": [18_068_000, 21_450_000], "banks.main.outputs.17m": None},
        {"windows_hz.20m": [10_100_000, 14_350_000], "banks.main.outputs.30m": None},
        {"windows_hz.2200m": [135_700, 137_800]},
        {"bypass_max_hz": 1},
        {"transverter_offset_hz": -116_000_000},
    ],
)
def test_an_unusual_value_that_can_be_meant_is_stored(changes):
    assert Rig().ask("config " + json.dumps(settings_with(changes)))["ok"]


@pytest.mark.parametrize(
    "typed", ["windows_hz.20m 14.0 14.35", "windows_hz.20m 14MHz", "bypass_max_hz 32.5"]
)
def test_megahertz_are_refused_with_the_right_unit(board, capsys, typed):
    status, _, err = run(capsys, "config", "set", *typed.split())
    assert (status, "in hertz (1 MHz is 1000000)" in err) == (1, True)


@pytest.mark.parametrize(("most_hz", "warned"), [(320_000_000, True), (54_000_000, False)])
def test_a_bypass_limit_above_6_m_is_stored_with_a_warning(board, capsys, most_hz, warned):
    status, _, err = run(capsys, "config", "set", "bypass_max_hz", str(most_hz))
    assert (status, stored(capsys)["bypass_max_hz"]) == (0, most_hz)
    assert ("a zero too many" in err) == warned


def test_the_serial_command_refuses_and_transmit_goes_on():
    rig = Rig()
    rig.ask("select 10m")
    reply = rig.ask("config " + json.dumps(settings_with(EXTRA_ZERO)))
    assert (reply["error"], rig.board.saved) == ("bad_settings", [])
    assert rig.shows("band", "tx_allowed") == ("10m", True)


def test_the_library_refuses_for_firmware_that_would_not(desk, monkeypatch):
    monkeypatch.setattr(upkeep, "refuse_mistyped", lambda *_: None)
    with pytest.raises(nbpf.NbpfError, match="cannot be meant for 10m"):
        desk.connect("sim").set_config(settings_with(EXTRA_ZERO))


@pytest.mark.parametrize(
    "words", ["config import", "install --board", "firmware export out --board"]
)
def test_a_file_is_refused(board, capsys, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    save_profile(settings_with(EXTRA_ZERO), tmp_path / "mine.toml")
    status, _, err = run(capsys, *words.split(), "mine.toml")
    assert (status, "cannot be meant for 10m" in err) == (1, True)
    assert stored(capsys) == load_profile()


def test_a_stored_one_loads_with_a_warning_until_it_is_mended(board, capsys):
    with board.paused() as simulator:
        simulator.board.flash = seal(settings_with(EXTRA_ZERO)).encode()
        simulator.reset()
    board.drop_connection()  # or the restart would drop the next one
    assert "transmit allowed" in run(capsys, "select", "28.5")[1]
    assert json.loads(run(capsys, "status", "--json")[1])["warnings"] == ["mistyped_setting"]
    assert "warning: windows_hz.10m is 28000000 to 297000000 Hz" in run(capsys, "config")[2]

    assert run(capsys, "config", "set", "timing.tail_ms", "30")[0] == 0
    assert stored(capsys) == settings_with(EXTRA_ZERO | {"timing.tail_ms": 30})
    assert run(capsys, "config", "set", "windows_hz.10m", "28000000", "290000000")[0] == 1
    assert run(capsys, "config", "set", "bypass_max_hz", "32")[0] == 1

    assert run(capsys, "config", "set", "windows_hz.10m", "none")[::2] == (0, "")
    assert json.loads(run(capsys, "status", "--json")[1])["warnings"] == []


@pytest.mark.parametrize(
    ("typed", "address", "warned"), [("94", 0x5E, True), ("0x94", 148, False), ("148", 148, False)]
)
def test_a_civ_address_that_looks_hexadecimal_gets_a_warning(board, capsys, typed, address, warned):
    status, _, err = run(capsys, "config", "set", "cat.address", typed)
    assert (status, stored(capsys)["cat"]["address"]) == (0, address)
    assert ("0x5E" in err and "IC-7300 is 0x94" in err) if warned else err == ""

"""The real boot.py and main.py, from power-up, on the stand-in Pico."""

import json
from pathlib import Path

import pytest

from nbpf.profiles import load_profile
from nbpf_core.cat.input import CatInput
from nbpf_core.panel import Panel
from nbpf_core.panel.screen import Screen
from nbpf_core.storage import seal
from tests.core.rig import settings_with
from tests.emulator.station import BUTTON, KEY, KEY_OUT, LED, OUTPUTS, PTT_OUT, RF, TX_ALLOW
from tests.firmware.stand_in.pico import StandInStation


@pytest.fixture
def pico(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("profile.json").write_text(seal(load_profile("pico-ptt")))
    with StandInStation() as pico:
        yield pico


def driven(pico):
    return {gpio: pico.level(gpio) for gpio in range(30) if pico.level(gpio) is not None}


def test_boot_py_inhibits_first_turns_every_path_off_and_pulls_the_lines_up(pico):
    pico.run_until(lambda: pico.finished)
    assert [edge.gpio for edge in pico.edges[:2]] == [PTT_OUT, TX_ALLOW]
    assert driven(pico) == dict.fromkeys((*OUTPUTS, TX_ALLOW, KEY_OUT, PTT_OUT), 0)
    assert all(pico.pulled_up(gpio) for gpio in (KEY, RF, BUTTON))
    assert {edge.level for edge in pico.edges} == {0}


@pytest.mark.parametrize(("active", "off"), [("high", 0), ("low", 1)])
def test_nothing_is_turned_on_or_let_go_until_a_band_is_chosen(pico, active, off):
    Path("settings.json").write_text(seal(settings_with({"banks.main.active": active}, "pico-ptt")))
    pico.wait_for_start().run_ms(100)
    assert [edge.level for edge in pico.edges_on(OUTPUTS)] == [off] * 10
    assert [edge.level for edge in pico.edges_on([TX_ALLOW, KEY_OUT, PTT_OUT])] == [0] * 3
    pico.send("select 20m")
    pico.run_until(lambda: pico.level(TX_ALLOW))
    assert [gpio for gpio in OUTPUTS if pico.level(gpio) != off] == [6]


def test_the_loop_runs_with_ctrl_c_off_and_the_watchdog_on(pico):
    pico.wait_for_loop().run_ms(1100)
    assert (pico.ctrl_c, pico.resets_us, pico.ask("hello")["product"]) == ([-1], [], "nbpf")


def test_damaged_settings_touch_no_pin_and_are_reported(pico):
    Path("settings.json").write_text("{")
    assert pico.wait_for_start().state()["fault"]["code"] == "settings"
    assert {edge.gpio for edge in pico.edges} <= {LED}


def test_the_recovery_button_leaves_it_inhibited_at_the_prompt(pico):
    pico.press_button()
    pico.run_ms(1200)
    assert (pico.finished, pico.ctrl_c, pico.resets_us) == (["boot.py", "main.py"], [-1, 3], [])
    assert {edge.level for edge in pico.edges} == {0}


def test_maintenance_opens_the_paths_before_the_reset(pico):
    pico.wait_for_start().select("20m")
    assert pico.ask("maintenance")["ok"]
    pico.wait_for_reset()
    assert [edge.level for edge in pico.edges_on([6])] == [0, 1, 0, None]


def test_the_largest_programs_fit_their_blocks(pico):
    """A latch, and every line active high."""
    changes = {"pins.key_active": "high", "pins.rf_active": "high"}
    Path("settings.json").write_text(seal(settings_with(changes, "pico-latched")))
    pico.modules["machine"].SoftSPI = lambda **_: pico.usb
    state = pico.wait_for_start().state()
    assert (state["fault"], "panel_failed" in state["warnings"]) == (None, False)
    assert sorted(pico.machines) == list(range(8))


@pytest.mark.parametrize("failing", [(Screen, "__init__"), (Panel, "step")], ids=["start", "step"])
def test_a_panel_that_fails_holds_up_no_change(pico, monkeypatch, failing):
    monkeypatch.setattr(*failing, lambda *_: [][0])
    pico.wait_for_start()
    for band in ("20m", "40m"):
        pico.select(band)
    assert pico.state()["warnings"] == ["panel_failed"]


def test_cat_is_set_up_before_a_waiting_report_can_allow_transmit(pico, monkeypatch):
    """On a Pico, importing it would trip the hang timer."""
    allowed = []
    monkeypatch.setattr(CatInput, "__init__", lambda *_: allowed.append(pico.level(TX_ALLOW)))
    monkeypatch.setattr(CatInput, "step", lambda _: False)
    pico.modules["machine"].UART = None
    pico.wait_for_start().select("20m")
    pico.send("config " + json.dumps(settings_with({"cat.enabled": True}, "pico-ptt")))
    pico.usb.send(b"radio tx=14074000 ptt=0\n" * 100)
    assert pico.run_until(lambda: allowed) == [0]


def test_a_slow_loop_still_gives_the_display_its_turn(pico, monkeypatch):
    turns = []
    monkeypatch.setattr(pico.firmware("display").Display, "step", lambda _: turns.append(1))
    monkeypatch.setattr(Panel, "led", lambda _: pico.hang(5))
    pico.wait_for_loop().run_ms(100)
    assert len(turns) > 10

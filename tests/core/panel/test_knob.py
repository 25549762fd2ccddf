import pytest

from nbpf_core.board import KEY
from nbpf_core.errors import NbpfError
from nbpf_core.panel.updown import UpDownButtons
from tests.core.panel.desk import Desk
from tests.core.panel.pictures import ICOM_17M_OR_15M, ICOM_VOLTAGE
from tests.core.rig import GPIO, settings_with

SWITCH = {"panel.knob": "switch", "panel.switch_positions": ["auto", "80m", "40m", "60m", "bypass"]}


def tap(number):
    """Five positions make six equal resistors."""
    return 65535 * number // 6


def test_a_spin_across_five_bands_shows_each_and_moves_the_relays_once():
    desk = Desk()
    desk.bcd(2)
    before = len(desk.board.writes)
    for band in ("40m", "30m", "20m", "17m", "15m"):
        desk.turn(1, 100)
        assert (desk.large, desk.high) == (band, [GPIO["80m"]])
    desk.run(300)
    assert desk.shows("band", "source") == ("15m", "manual")
    assert len(desk.board.writes) == before + 1


@pytest.mark.parametrize(
    ("detents", "band"), [(1, "160m"), (-1, "10m"), (40, "10m"), (-40, "160m")]
)
def test_the_knob_stops_at_the_ends_and_never_reaches_bypass(detents, band):
    desk = Desk()
    desk.turn(detents)
    assert desk.high == [GPIO[band]]


def test_the_knob_goes_by_frequency_whatever_the_wiring():
    desk = Desk({"banks.main.outputs.160m": 10, "banks.main.outputs.10m": 2})
    desk.turn(1)
    assert desk.state["band"] == "160m"


def test_a_turn_while_keyed_waits():
    desk = Desk()
    desk.bcd(5)
    desk.board.lines = KEY
    desk.turn(-2)
    assert (desk.high, desk.large) == ([GPIO["20m"]], "20m")
    assert "TX next 40m" in desk.text
    desk.board.lines = 0
    desk.run(60)
    assert desk.high == [GPIO["40m"]]


def test_a_press_changes_mode_but_just_after_a_turn_only_confirms():
    desk = Desk()
    desk.bcd(5)
    desk.press()
    assert desk.shows("band", "source") == ("20m", "manual")
    desk.turn(1, 20)
    desk.press()
    assert desk.shows("band", "source") == ("17m", "manual")
    desk.run(1000)
    desk.press()
    assert desk.shows("band", "source") == ("20m", "bcd")


def test_a_glitch_on_the_button_is_no_press():
    desk = Desk()
    desk.bcd(5)
    desk.press(ms=10)
    assert desk.state["source"] == "bcd"


@pytest.mark.parametrize(("detents", "band"), [(1, "15m"), (-1, "17m")])
def test_one_detent_settles_an_ambiguous_voltage_and_stays_in_auto(detents, band):
    desk = Desk(ICOM_VOLTAGE)
    desk.board.adc = ICOM_17M_OR_15M
    desk.run(200)
    assert "DO NOT TX 17m or 15m?" in desk.text
    desk.turn(detents)
    assert desk.shows("band", "source", "tx_allowed") == (band, "voltage", True)


def test_with_no_display_a_hold_clears_a_fault():
    desk = Desk({"panel.display": "none"})
    desk.controller.trip("crash", "a bug")
    desk.hold()
    assert (desk.state["fault"], desk.pages_sent) == (None, 0)


def test_the_switch_selects_only_where_it_rests():
    desk = Desk(SWITCH)
    between = (tap(2) + tap(3)) // 2
    for level, ms in [(0, 900), (tap(2), 200), (between, 900), (65535, 900), (tap(5), 1000)]:
        desk.level = level
        desk.run(ms)
    assert desk.board.writes == []
    desk.level = tap(3) + 2000
    desk.run(400)
    assert (desk.high, len(desk.board.writes)) == ([GPIO["40m"]], 1)


def test_the_switch_has_auto_and_bypass_and_refuses_an_unfitted_band_in_words():
    desk = Desk(SWITCH)
    desk.bcd(5)
    desk.level = tap(5)
    desk.run(1700)
    assert desk.high == [GPIO["bypass"]]
    desk.level = tap(1)
    desk.run(400)
    assert desk.shows("band", "source") == ("20m", "bcd")
    desk.level = tap(4)
    desk.run(450)
    assert "60m is not fitted" in desk.text


def test_a_resting_switch_lets_the_computer_choose_until_a_press():
    desk = Desk(SWITCH)
    desk.level = tap(2)
    desk.run(400)
    desk.ask("select 10m", 500)
    assert desk.state["band"] == "10m"
    desk.press()
    assert desk.state["band"] == "80m"


def test_switch_positions_are_read_as_people_type_them():
    settings = settings_with({"panel.switch_positions": ["Auto", 80, "40 M"]})
    assert settings["panel"]["switch_positions"] == ["auto", "80m", "40m"]


@pytest.mark.parametrize("positions", ["auto", ["20m"], ["20m"] * 17, ["20m", 1.5], ["20m", ""]])
def test_bad_switch_positions_are_refused_by_name(positions):
    with pytest.raises(NbpfError, match=r"panel\.switch_positions"):
        settings_with({"panel.switch_positions": positions})


@pytest.mark.parametrize(
    ("script", "detents"),
    [
        ([("u", 2), ("", 2), ("u", 80), ("", 2), ("u", 2)], 1),
        ([("d", 80), ("", 80), ("d", 80)], -2),
        ([("u", 1300)], 3),
        ([("u", 100), ("ud", 1000), ("d", 100)], 0),
    ],
)
def test_up_and_down_buttons(script, detents):
    buttons, total, now_us = UpDownButtons(), 0, 0
    for held, ms in [("", 50), *script, ("", 300)]:
        for _ in range(ms):
            now_us += 1000
            total += buttons.step("u" in held, "d" in held, now_us)
            assert buttons.both == (held == "ud")
    assert total == detents

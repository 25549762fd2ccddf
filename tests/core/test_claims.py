"""S12: the state says what is known, and no more."""

import pytest

from nbpf_core.board import KEY, RF
from tests.core.rig import Rig


def over(rig, lines=KEY, ms=100, then_ms=50):
    rig.board.lines = lines
    rig.run(ms, 1000)
    rig.board.lines = 0
    rig.run(then_ms, 1000)


@pytest.mark.parametrize(
    ("profile", "changes", "route"),
    [
        ("pico-direct", {}, None),
        ("pico-direct", {"inhibit_wired": True}, "wire"),
        ("pico-ptt", {}, "ptt"),
        ("pico-ptt", {"inhibit_wired": True}, "wire"),
    ],
)
def test_the_state_says_what_can_stop_the_radio(profile, changes, route):
    assert Rig(changes, profile).state["inhibit"] == route


def test_an_rf_detector_is_known_only_once_it_has_fired():
    rig = Rig()
    rig.ask("select 20m")
    over(rig)
    assert rig.state["rf_seen"] is False
    over(rig, KEY | RF)
    assert rig.heard[-1]["rf_seen"] is True


@pytest.mark.parametrize(
    "commands",
    [
        [],
        ["radio tx=14074000 ptt=0", "radio tx=9500000 ptt=0"],
        ["radio tx=14074000 ptt=0", "select 40m"],
    ],
    ids=["no filter", "out of band", "wrong filter"],
)
def test_an_over_through_an_unsuitable_filter_is_counted_and_raises_an_alarm(commands):
    rig = Rig()
    for command in commands:
        rig.ask(command)
    over(rig)
    assert (rig.heard[-1]["unsafe_overs"], rig.heard[-1]["warnings"]) == (1, ["unsafe_transmit"])
    rig.ask("clear")
    assert rig.shows("unsafe_overs", "warnings") == (1, [])


def test_cw_is_not_counted_by_the_dit():
    rig = Rig()
    for gap_ms in (50, 50, 900, 1100, 50):
        over(rig, then_ms=gap_ms)
    assert rig.state["unsafe_overs"] == 2


def test_the_alarm_ends_with_the_next_over_that_is_allowed():
    rig = Rig()
    over(rig)
    rig.ask("select 20m")
    assert rig.state["warnings"] == ["unsafe_transmit"]
    over(rig)
    assert rig.shows("unsafe_overs", "warnings") == (1, [])


@pytest.mark.parametrize(("lines", "count"), [(KEY, 0), (KEY | RF, 1)])
def test_with_the_inhibit_wired_only_rf_counts(lines, count):
    rig = Rig({"inhibit_wired": True})
    over(rig, lines)
    assert rig.state["unsafe_overs"] == count


def test_choosing_the_next_band_during_an_over_is_no_alarm():
    rig = Rig()
    rig.ask("select 20m")
    rig.board.lines = KEY
    rig.ask("select 40m")
    assert rig.shows("pending", "unsafe_overs", "warnings") == ("40m", 0, [])


def test_auto_with_the_source_down_keeps_the_warning():
    rig = Rig()
    for command in ("radio tx=14074000 ptt=0", "radio lost", "select 40m", "select auto"):
        rig.ask(command)
    assert rig.shows("band", "source", "warnings") == ("40m", None, ["source_silent"])
    rig.ask("radio tx=14074000 ptt=0")
    assert rig.shows("band", "warnings") == ("20m", [])


def test_auto_with_no_source_says_so():
    rig = Rig()
    rig.ask("select 40m")
    rig.ask("select auto")
    assert rig.shows("band", "warnings") == ("40m", ["no_source"])


@pytest.mark.parametrize("report", [None, "radio tx=9500000 ptt=0"])
def test_auto_after_bypass_says_that_the_bypass_is_still_in(report):
    rig = Rig()
    if report:
        rig.ask(report)
    rig.ask("select bypass")
    assert "bypass_kept" not in rig.state["warnings"]
    rig.ask("select auto")
    assert (rig.state["band"], "bypass_kept" in rig.state["warnings"]) == ("bypass", True)


def test_a_bypass_that_the_settings_ask_for_is_not_left_over():
    rig = Rig({"out_of_band": "bypass"})
    rig.ask("radio tx=9500000 ptt=0")
    assert rig.shows("band", "warnings") == ("bypass", [])

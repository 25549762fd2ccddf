"""What the controller makes of a radio's reports: offsets, and the check on the key line."""

from nbpf_core.board import KEY, RF
from tests.core.rig import Rig


def test_a_transverter_offset_applies_to_reports_but_not_to_the_operator():
    rig = Rig({"transverter_offset_hz": -116_000_000})
    rig.ask("radio tx=144174000 ptt=0")
    assert rig.shows("band", "tx_hz", "tx_allowed") == ("10m", 28_174_000, True)
    rig.ask("radio tx=14074000 ptt=0")
    assert rig.shows("band", "reason") == ("10m", "out_of_band")
    rig.ask("radio lost")
    rig.ask("select 7.1")
    assert rig.shows("band", "tx_allowed") == ("40m", True)


def test_transmit_reported_with_an_idle_key_line_warns_until_the_line_works():
    rig = Rig()
    rig.ask("radio tx=14074000 ptt=0")
    rig.ask("radio ptt=1", ms=250)
    assert rig.state["warnings"] == []
    rig.run(100)
    rig.ask("radio ptt=0")
    assert rig.heard[-1]["warnings"] == ["key_line_idle"]
    rig.board.latched = KEY
    rig.run(1)
    assert rig.state["warnings"] == []


def test_a_key_down_vouches_for_one_late_report_only():
    rig = Rig()
    rig.ask("radio tx=14074000 ptt=0")
    rig.board.latched = KEY
    rig.run(500)
    rig.ask("radio tx=14074000 ptt=1", ms=500)
    rig.ask("radio ptt=0")
    assert rig.state["warnings"] == []
    rig.ask("radio ptt=1", ms=500)
    assert rig.state["warnings"] == ["key_line_idle"]


def test_each_keying_is_counted_once_whatever_tells_of_it():
    rig = Rig()
    for lines in (RF, 0, RF, 0, KEY, KEY | RF, RF, 0):
        rig.board.lines = lines
        rig.run(3)
    for ptt in (1, 1, 0):
        rig.ask(f"radio tx=14074000 ptt={ptt}")
    reply = rig.ask("inputs")
    assert (reply["keyings"], reply["key_downs"]) == (4, 1)


def test_inputs_shows_each_line_and_source():
    rig = Rig({"bcd.active": "low"})
    rig.bcd(0b1010)
    rig.board.lines = KEY
    rig.run(1)
    reply = rig.ask("inputs")
    assert (reply["key"], reply["rf"], reply["key_downs"]) == (True, False, 1)
    assert (reply["bcd_code"], reply["voltage_mv"]) == (5, None)
    assert reply["sources"]["bcd"] == {"want": "20m", "live": True, "transmitting": False}

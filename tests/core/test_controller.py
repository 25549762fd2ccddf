"""The interlock inside a controller, with the default profile's pins and times."""

import pytest

from nbpf_core.board import KEY, RF
from tests.core.rig import GPIO, Rig

WRAP_US = 2**30


def on_20m(changes=None, **options):
    rig = Rig(changes, **options)
    rig.ask("select 20m")
    rig.board.writes.clear()
    rig.board.allows.clear()
    return rig


def test_starts_open_and_inhibited():
    rig = Rig()
    rig.run(100)
    assert (rig.board.writes, rig.board.allows) == ([], [])
    assert rig.shows("band", "reason") == (None, "no_band")


@pytest.mark.parametrize("start_us", [0, *range(WRAP_US - 130_000, WRAP_US - 75_000, 1700)])
def test_a_change_is_tail_inhibit_lead_one_write_settle_allow(start_us):
    rig = on_20m(start_us=start_us)
    rig.board.lines = KEY
    rig.ask("select 40m", ms=10)
    assert rig.shows("band", "pending", "keyed", "deferred") == ("20m", "40m", True, 1)
    rig.board.lines = 0
    released_us = rig.board.now_us
    rig.run(60)
    (inhibit_us, low), (allow_us, high) = rig.board.allows
    ((write_us, levels),) = rig.board.writes
    assert (low, levels, high) == (False, 1 << GPIO["40m"], True)
    assert 20_000 <= inhibit_us - released_us <= 20_300
    assert 2_000 <= write_us - inhibit_us <= 2_200
    assert 15_000 <= allow_us - write_us <= 15_200


def test_weeks_of_idling_delay_nothing():
    rig = on_20m()
    rig.run(21 * 86_400_000, step_us=100_000_000)
    rig.ask("select 40m", ms=18)
    assert rig.shows("band", "tx_allowed") == ("40m", True)


@pytest.mark.parametrize("line", [KEY, RF])
def test_a_pulse_between_samples_restarts_the_tail(line):
    rig = on_20m()
    rig.board.latched = line
    rig.ask("select 40m", ms=20)
    assert rig.board.writes == []
    rig.run(5)
    assert rig.high == [GPIO["40m"]]


def test_a_refused_write_waits_out_a_new_tail():
    rig = on_20m()
    board, write = rig.board, rig.board.write_outputs

    def pulse_then_write(levels):
        board.write_outputs = write
        board.latched = KEY
        return write(levels)

    board.write_outputs = pulse_then_write
    rig.ask("select 40m", ms=22)
    assert (board.writes, rig.state["gate_refusals"]) == ([], 1)
    rig.run(30)
    assert rig.shows("band", "changes") == ("40m", 2)


def test_the_newest_waiting_request_is_applied_once():
    rig = on_20m()
    rig.board.lines = KEY
    for band in ("40m", "80m", "10m"):
        rig.ask("select " + band)
    rig.board.lines = 0
    rig.run(100)
    assert [levels for _, levels in rig.board.writes] == [1 << GPIO["10m"]]


def test_a_request_while_settling_never_lets_transmit_through_in_between():
    rig = on_20m()
    rig.ask("select 40m", ms=5)
    rig.ask("select 80m")
    (first_us, _), (second_us, _) = rig.board.writes
    assert second_us - first_us >= 15_000
    assert [allowed for _, allowed in rig.board.allows] == [False, True]


def test_rf_while_contacts_move_is_a_fault_that_freezes_the_outputs():
    rig = on_20m()
    rig.ask("select 40m", ms=5)
    rig.board.lines = RF
    rig.run(5)
    assert rig.ask("clear")["error"] == "keyed"
    rig.board.lines = 0
    rig.controller.trip("crash", "a later cause")
    rig.ask("select 80m", ms=100)
    assert rig.high == [GPIO["40m"]]
    assert rig.shows("reason", "hot_switches", "faults", "pending") == ("fault", 1, 1, "80m")
    assert rig.state["fault"]["code"] == "hot_switch"
    assert "inhibit" in rig.state["fault"]["remedy"]
    rig.ask("clear")
    assert rig.shows("band", "tx_allowed", "fault") == ("80m", True, None)


@pytest.mark.parametrize(("wired", "warnings"), [(False, ["keyed_during_change"]), (True, [])])
def test_keying_during_a_change_is_counted(wired, warnings):
    rig = on_20m({"inhibit_wired": wired})
    rig.ask("select 40m", ms=5)
    rig.board.lines = KEY
    rig.run(30)
    assert rig.shows("keyed_changes", "warnings", "fault") == (1, warnings, None)


def test_a_write_that_raised_is_not_trusted_until_it_is_made_again():
    rig = on_20m()
    write = rig.board.write_outputs

    def write_then_fail(levels):
        write(levels)
        raise OSError("no answer")

    rig.board.write_outputs = write_then_fail
    with pytest.raises(OSError, match="no answer"):
        rig.ask("select 40m")
    rig.board.write_outputs = write
    rig.controller.arbiter.report("host", None, None, transmitting=True)
    rig.ask("select 20m")
    assert rig.shows("band", "tx_allowed") == (None, False)
    rig.ask("radio ptt=0")
    assert (rig.high, rig.state["tx_allowed"]) == ([GPIO["20m"]], True)


def test_break_before_make():
    rig = on_20m({"inhibit_wired": True, "timing.break_ms": 4})
    rig.ask("select 40m")
    (open_us, gap), (make_us, levels) = rig.board.writes
    assert (gap, levels) == (0, 1 << GPIO["40m"])
    assert 4_000 <= make_us - open_us <= 4_200
    assert rig.board.allows[-1][0] - make_us >= 15_000
    assert rig.state["changes"] == 2

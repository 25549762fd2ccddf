"""Errors and a hang in the main loop while keyed, and a reset at each step of a change."""

import pytest

from tests.emulator.branch import branch
from tests.emulator.station import BCD, HANG_US, KEY_OUT, OUTPUTS, TAIL_US, TX_ALLOW, WATCHDOG_US

INHIBIT_US = 5000  # from the line that causes the error reaching USB
GUARDED = (*OUTPUTS, TX_ALLOW, KEY_OUT)
# Three commands that the tests do without, each made to break the loop in its own way.
RAISE_ONCE, RAISE_ALWAYS, HANG = "help", "inputs", "permit"
PROBES = (
    "import time; from nbpf_core.session import Session",
    f"Session._{RAISE_ONCE} = lambda *_: 1 // 0",
    f"Session._{RAISE_ALWAYS} = lambda *_: setattr(Session, 'step', None)",
    f"Session._{HANG} = lambda *_: time.sleep(60)",
)


def send_and_wait_for_inhibit(station, command):
    """When it was sent, and how long `tx_allow` then stayed high."""
    sent_us = station.now_us
    station.send(command)
    station.run_until(lambda: not station.level(TX_ALLOW))
    return sent_us, station.edges_on([TX_ALLOW], sent_us)[0].time_us - sent_us


def one_error_inhibits_and_moves_no_relay(station):
    sent_us, allowed_us = send_and_wait_for_inhibit(station, RAISE_ONCE)
    assert allowed_us < INHIBIT_US
    station.ask("select 40m")
    station.run_ms(100)
    assert station.state()["fault"]["code"] == "crash"
    assert (station.level(TX_ALLOW), station.level(KEY_OUT)) == (0, 1)
    station.key(False)
    station.run_ms(60)
    assert station.edges_on(OUTPUTS, sent_us) == []
    assert len(station.edges_on([TX_ALLOW], sent_us)) == 1
    station.send("clear")
    station.wait_for_path("40m")
    assert station.resets_us == []
    return allowed_us


def endless_errors_inhibit_and_reset_only_after_the_tail(station):
    sent_us, allowed_us = send_and_wait_for_inhibit(station, RAISE_ALWAYS)
    assert allowed_us < INHIBIT_US
    station.run_ms(1.2 * WATCHDOG_US / 1000)
    assert station.resets_us == []
    assert station.edges_on((*OUTPUTS, KEY_OUT), sent_us) == []
    released_us = station.now_us
    station.key(False)
    station.wait_for_reset()
    assert station.edges_on(OUTPUTS, sent_us)[0].time_us - released_us >= TAIL_US
    assert not any(edge.level for edge in station.edges_on(GUARDED, sent_us))
    return allowed_us


def a_hang_inhibits_and_resets_only_after_the_unkey(station):
    sent_us, allowed_us = send_and_wait_for_inhibit(station, HANG)
    assert allowed_us < HANG_US + INHIBIT_US
    station.run_ms(1.2 * WATCHDOG_US / 1000)
    assert station.edges_on((*OUTPUTS, KEY_OUT), sent_us) == []
    station.key(False)
    station.wait_for_reset()
    assert_safe_through_boot_py(station)
    return allowed_us


def assert_safe_through_boot_py(station):
    """Every pin is let go at the reset, and boot.py drives them low, `tx_allow` first."""
    assert {station.level(gpio) for gpio in GUARDED} == {None}
    seen = len(station.edges)
    assert not station.pulled_up(BCD[-1])
    station.run_until(lambda: station.pulled_up(BCD[-1]))  # the last thing that boot.py does
    edges = [edge for edge in station.edges[seen:] if edge.gpio in GUARDED]
    assert edges[0].gpio == TX_ALLOW
    assert sorted((edge.gpio, edge.level) for edge in edges) == [(gpio, 0) for gpio in GUARDED]
    return edges[0].time_us - station.resets_us[-1]


def test_a_loop_that_breaks_while_keyed(stopped):
    stopped.start_with(*PROBES).select("20m")
    stopped.key(True)
    stopped.run_ms(30)
    assert (stopped.level(TX_ALLOW), stopped.level(KEY_OUT)) == (1, 1)
    for case in (
        one_error_inhibits_and_moves_no_relay,
        endless_errors_inhibit_and_reset_only_after_the_tail,
        a_hang_inhibits_and_resets_only_after_the_unkey,
    ):
        print(f"{case.__name__}: {branch(case, stopped) / 1000:.1f} ms to inhibit", flush=True)


def steps_of_a_change(station):
    """Take it from 20m to 40m. Yields each step, with the path and `tx_allow` due there."""
    station.select("20m")
    station.key(True)
    station.ask("select 40m")
    yield "keyed", "20m", None
    station.key(False)
    station.run_ms(TAIL_US / 2000)
    yield "tail", "20m", None
    station.run_until(lambda: not station.level(TX_ALLOW))
    yield "lead", "20m", 0
    station.run_until(lambda: station.paths_high() != ["20m"])
    yield "written", "40m", 0
    station.run_ms(10)
    yield "settling", "40m", 0
    station.wait_for_path("40m")
    yield "allowed", "40m", 1


@pytest.mark.parametrize("step", ["keyed", "tail", "lead", "written", "settling", "allowed"])
def test_a_reset_during_a_change_inhibits_and_drives_no_path(station, step):
    _, path, tx_allow = next(found for found in steps_of_a_change(station) if found[0] == step)
    assert station.paths_high() == [path]
    assert tx_allow in (None, station.level(TX_ALLOW))
    station.mcu.watchdog.on_watchdog_trigger()
    print(f"{assert_safe_through_boot_py(station) / 1000:.0f} ms undriven", flush=True)

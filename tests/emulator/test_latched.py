"""The latched profile on an emulated Pico, with its pins played into a modelled chain."""

import itertools

import pytest

from tests.emulator.branch import branch
from tests.emulator.station import BUTTON, HANG_US, KEY, TX_ALLOW, Station, exported_files
from tests.firmware.shift_register import CLOCK, LATCH, ShiftRegister

ON_20M, ON_40M, ON_80M = [4, 14, 24], [2, 12, 22], [1, 11, 21]


def register_of(station):
    register = ShiftRegister()
    for edge in station.edges:
        register.see(edge.gpio, edge.level)
    return register


def wait_for_outputs(station, bits):
    station.run_until(lambda: station.level(TX_ALLOW) and register_of(station).sinking() == bits)


def test_the_chain_moves_only_when_asked_and_unkeyed_even_across_a_reset(image):
    station = Station(image, exported_files("pico-latched")).wait_for_start()
    station.run_ms(30)
    assert (station.level(LATCH), register_of(station).latches) == (0, 0)
    station.send("radio tx=14074000 ptt=0")
    wait_for_outputs(station, ON_20M)

    station.key(True)
    station.ask("radio tx=7074000 ptt=0")
    station.run_ms(40)
    assert register_of(station).sinking() == ON_20M
    station.key(False)
    wait_for_outputs(station, ON_40M)

    station.key(True)
    station.run_ms(5)
    station.mcu.watchdog.on_watchdog_trigger()
    station.drive(KEY, 0)
    station.wait_for_start().ask("radio tx=3573000 ptt=0")
    station.run_ms(40)
    state, register = station.state(), register_of(station)
    assert (state["band"], state["pending"], state["keyed"]) == (None, "80m", True)
    assert "outputs_unknown" in state["warnings"]
    assert (register.sinking(), register.latches, station.level(TX_ALLOW)) == (ON_40M, 2, 0)
    station.key(False)
    wait_for_outputs(station, ON_80M)

    assert station.ask("maintenance")["ok"]
    station.wait_for_prompt()
    register = register_of(station)
    assert (register.sinking(), register.latches, station.level(LATCH)) == ([], 4, 0)


@pytest.fixture(scope="module")
def on_20m(image):
    """Running on 20 m, with `help` made to hang the loop. Use it only in a `branch`."""
    station = Station(image, exported_files("pico-latched"))
    station.press_button()
    station.start_with(
        "import time; from nbpf_core.session import Session",
        "Session._help = lambda *_: time.sleep(60)",
    )
    station.drive(BUTTON, 1)
    station.send("radio tx=14074000 ptt=0")
    wait_for_outputs(station, ON_20M)
    return station


def assert_the_restart_inhibits_and_keeps(station, bits):
    [reset_us] = station.resets_us
    station.wait_for_start().run_ms(50)
    assert not any(edge.level for edge in station.edges_on([LATCH, TX_ALLOW], reset_us))
    assert (register_of(station).sinking(), station.level(TX_ALLOW)) == (bits, 0)


def test_a_hang_while_keyed_moves_no_relay(on_20m):
    def hang():
        on_20m.key(True)
        hung_us = on_20m.now_us
        on_20m.send("help")
        on_20m.run_until(lambda: not on_20m.level(TX_ALLOW))
        assert on_20m.edges_on([TX_ALLOW], hung_us)[0].time_us - hung_us < HANG_US + 5000
        on_20m.key(False)
        on_20m.wait_for_reset()
        on_20m.key(True)
        assert_the_restart_inhibits_and_keeps(on_20m, ON_20M)

    branch(hang)


@pytest.mark.parametrize(
    ("gpio", "edges", "bits"),
    [(TX_ALLOW, 1, ON_20M), (CLOCK, 64, ON_20M), (LATCH, 1, ON_40M)],
    ids=["lead", "shifted", "in the latch pulse"],
)
def test_a_reset_during_a_change_leaves_the_old_word_or_the_new(on_20m, gpio, edges, bits):
    def reset_after_edges():
        seen = itertools.count(1)

        def on_edge(*_):
            if next(seen) == edges:
                on_20m.after_us(0.01, on_20m.mcu.watchdog.on_watchdog_trigger)

        on_20m.mcu.gpio[gpio].add_listener(on_edge)
        on_20m.send("radio tx=7074000 ptt=0")
        on_20m.wait_for_reset()
        assert_the_restart_inhibits_and_keeps(on_20m, bits)

    branch(reset_after_edges)

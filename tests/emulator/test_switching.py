"""Band changes on the emulated Pico, driven over USB and GPIO and judged at its pins."""

import pytest

from tests.emulator.branch import branch
from tests.emulator.station import (
    BANDS,
    BCD,
    KEY,
    KEY_OUT,
    LEAD_US,
    LED,
    OUTPUTS,
    RF,
    SETTLE_US,
    SPARE,
    TAIL_US,
    TX_ALLOW,
)

either_line = pytest.mark.parametrize("line", [KEY, RF], ids=["key", "rf"])


def test_safe_levels_come_first(station):
    assert station.edges[0].gpio == TX_ALLOW
    assert {edge.gpio for edge in station.edges} == {*OUTPUTS, TX_ALLOW, KEY_OUT, LED}
    assert [edge for edge in station.edges if edge.level == 1 and edge.gpio != LED] == []
    assert all(station.pulled_up(gpio) for gpio in (KEY, RF, *BCD))
    assert station.ask("hello")["reset_cause"] == "power_on"
    assert station.state()["reason"] == "no_band"


def test_bcd_selects_each_band(station):
    for code, band in enumerate(BANDS, 1):
        station.set_bcd(code)
        station.wait_for_path(band)
    assert station.state()["changes"] == len(BANDS)


def test_a_change_is_inhibit_lead_one_write_settle_allow(station):
    station.select("bypass")
    start_us = station.now_us
    station.send("select 14.074")
    station.wait_for_path("20m")
    inhibit, *written, allow = station.edges_on((*OUTPUTS, TX_ALLOW), start_us)
    assert (inhibit.gpio, inhibit.level, allow.gpio, allow.level) == (TX_ALLOW, 0, TX_ALLOW, 1)
    assert {(edge.gpio, edge.level) for edge in written} == {(11, 0), (6, 1)}
    assert written[0].time_us == written[1].time_us
    assert written[0].time_us - inhibit.time_us >= LEAD_US
    assert allow.time_us - written[0].time_us >= SETTLE_US


@either_line
def test_a_line_holds_a_change_and_the_newest_request_wins(station, line):
    station.select("20m")
    start_us = station.now_us
    station.drive(line, 0)
    station.ask("select 80m")
    station.ask("select 40m")
    station.run_ms(100)
    assert station.state()["pending"] == "40m"
    released_us = station.now_us
    station.drive(line, 1)
    station.wait_for_path("40m")
    edges = station.edges_on(OUTPUTS, start_us)
    assert len(edges) == 2
    assert edges[0].time_us - released_us >= TAIL_US


def test_a_pulse_anywhere_before_the_write_restarts_the_tail(station):
    def write_after_pulse_us(delay_us):
        start_us = station.now_us
        station.after_us(delay_us, lambda: station.pulse(KEY, 0, 100))
        station.select("40m")
        return station.edges_on(OUTPUTS, start_us)[0].time_us - start_us - delay_us

    station.select("20m")
    station.run_ms(50)
    delays_us = [branch(write_after_pulse_us, delay_us) for delay_us in range(1, 9000, 1000)]
    assert all(delay_us <= 0 or delay_us >= 100 + TAIL_US for delay_us in delays_us), delays_us
    assert min(delays_us) <= 0 < max(delays_us), "the sweep must straddle the write"


def test_a_100_us_pulse_during_a_collection_counts(stopped):
    # The probe collects just before each write, after the interlock has found the lines idle.
    stopped.start_with(
        "import gc, machine; from nbpf_firmware.gate import Gate",
        f"busy = machine.Pin({SPARE}, machine.Pin.OUT); write = Gate.write",
        "Gate.write = lambda *a: [busy(1), gc.collect(), busy(0), write(*a)][3]",
    )
    stopped.send("select 20m")
    stopped.run_until(lambda: stopped.level(SPARE))
    pulse_us = stopped.now_us
    stopped.pulse(KEY, 0, 100)
    stopped.run_ms(0.2)
    assert stopped.level(SPARE), "the collection must outlast the pulse"
    stopped.wait_for_path("20m")
    assert stopped.edges_on(OUTPUTS, pulse_us)[0].time_us - pulse_us >= 100 + TAIL_US
    assert stopped.state()["gate_refusals"] == 1


def test_a_spike_on_the_rf_input_while_contacts_move_is_no_fault(direct):
    direct.send("select 20m")
    direct.run_until(direct.paths_high)
    for spike in range(70):  # at every phase of the latch's clock
        direct.after_us(spike * 100.008, lambda: direct.pulse(RF, 0, 0.008))
    direct.wait_for_path("20m")
    assert direct.state()["hot_switches"] == 0


def test_rf_while_contacts_move_is_a_fault_that_freezes_the_outputs(direct):
    direct.send("select 20m")
    direct.run_until(direct.paths_high)
    direct.pulse(RF, 0, 100)
    direct.ask("select 40m")
    direct.run_ms(60)
    assert direct.state()["fault"]["code"] == "hot_switch"
    assert (direct.paths_high(), direct.level(TX_ALLOW)) == (["20m"], 0)
    direct.send("clear")
    direct.wait_for_path("40m")

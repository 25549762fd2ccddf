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


def test_rf_while_contacts_move_is_a_fault_that_freezes_the_outputs(station):
    station.send("select 20m")
    station.run_until(station.paths_high)
    station.pulse(RF, 0, 100)
    station.ask("select 40m")
    station.run_ms(60)
    assert station.state()["fault"]["code"] == "hot_switch"
    assert (station.paths_high(), station.level(TX_ALLOW)) == (["20m"], 0)
    station.send("clear")
    station.wait_for_path("40m")


def test_key_out_never_starts_or_ends_within_a_transmission(station):
    def key_out_after(down):
        station.key(down)
        station.run_ms(0.1)
        return station.level(KEY_OUT)

    station.ask("radio tx=14074000 ptt=0")
    station.wait_for_path("20m")
    assert key_out_after(down=True) == 1
    station.ask("radio tx=9000000 ptt=0")
    assert (station.level(TX_ALLOW), station.level(KEY_OUT)) == (0, 1)
    assert key_out_after(down=False) == 0
    assert key_out_after(down=True) == 0
    station.ask("radio tx=14074000 ptt=0")
    assert (station.level(TX_ALLOW), station.level(KEY_OUT)) == (1, 0)
    assert key_out_after(down=False) == 0
    assert key_out_after(down=True) == 1

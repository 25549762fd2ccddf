import json

import pytest

from nbpf.boards.simulator import Simulator
from nbpf.boards.wires import Signal
from nbpf_core.errors import NbpfError
from tests.boards.stations import STATIONS, ask, lines_from, state_of

ON_40M, ON_20M = 1 << 4, 1 << 6


def on_20m(station="relay"):
    simulator = Simulator(STATIONS[station])
    ask(simulator, "select 20m")
    simulator.run_ms(200)
    return simulator


def record(simulator, *signals):
    """A list that fills with (microseconds from now, signal, level)."""
    edges, start_us = [], simulator.clock.now_us

    def note(now_us, signal, level):
        if signal in signals:
            edges.append((now_us - start_us, signal, level))

    simulator.wires.watch(note)
    return edges


def key_just_after_the_write(simulator):
    ask(simulator, "select 40m")
    while simulator.wires[Signal.OUTPUTS] != ON_40M:
        simulator.run_ms(0.1)
    simulator.radio.set_key(True)
    simulator.run_ms(100)


def test_relays_take_time_and_bounce():
    simulator = on_20m()
    edges = record(simulator, Signal.OUTPUTS, Signal.CONTACTS)
    ask(simulator, "select 40m")
    simulator.run_ms(100)
    (write_us, _, _), *contacts = edges
    assert [(at_us - write_us, level) for at_us, _, level in contacts] == [
        (4900, 0),
        (5000, ON_40M),
        (5500, 0),
        (6000, ON_40M),
        (6500, 0),
        (7000, ON_40M),
    ]


def test_an_active_low_bank_conducts_where_its_pin_is_low():
    wires = on_20m("active_low").wires
    assert (wires[Signal.OUTPUTS], wires[Signal.CONTACTS]) == (0xFFC ^ ON_20M, ON_20M)


@pytest.mark.parametrize(("keyed_ms", "rf_us"), [(50, [5000, 57_000]), (4, [])])
def test_rf_follows_the_key_late(keyed_ms, rf_us):
    simulator = on_20m()
    edges = record(simulator, Signal.RF)
    simulator.radio.set_key(True)
    simulator.run_ms(keyed_ms)
    simulator.radio.set_key(False)
    simulator.run_ms(50)
    assert [at_us for at_us, _, _ in edges] == rf_us


@pytest.mark.parametrize(("station", "rf"), [("relay", 1), ("inhibit_wire", 0)])
def test_only_the_inhibit_wire_stops_rf(station, rf):
    simulator = on_20m(station)
    simulator.radio.set_key(True)
    simulator.run_ms(20)
    assert simulator.wires[Signal.RF]
    ask(simulator, "radio tx=7074000 ptt=1")
    simulator.run_ms(2)
    assert simulator.wires[Signal.RF] == rf


@pytest.mark.parametrize(("station", "hot_switches"), [("relay", 1), ("inhibit_wire", 0)])
def test_keying_during_a_change_is_prevented_only_by_the_inhibit_wire(station, hot_switches):
    simulator = on_20m(station)
    key_just_after_the_write(simulator)
    assert simulator.monitor.hot_switches == state_of(simulator)["hot_switches"] == hot_switches
    assert simulator.monitor.breaches == []


def test_the_gate_refuses_a_write_after_a_pulse_that_nobody_sampled():
    simulator = on_20m()
    simulator.radio.set_key(True)
    simulator.clock.advance(100)
    simulator.radio.set_key(False)
    assert not simulator.board.write_outputs(ON_40M)
    assert simulator.wires[Signal.OUTPUTS] == ON_20M
    simulator.board.sample_lines()
    assert simulator.board.write_outputs(ON_40M)


def test_skewed_band_data_passes_through_other_codes():
    simulator = Simulator()
    simulator.radio.set_bcd(3)
    edges = record(simulator, Signal.BCD)
    simulator.radio.set_bcd(4, skew_us=1000)
    simulator.run_ms(100)
    assert [code for _, _, code in edges] == [2, 0, 4]
    assert (state_of(simulator)["band"], simulator.monitor.writes) == ("30m", 1)
    with pytest.raises(NbpfError, match="0 to 15"):
        simulator.radio.set_bcd(16)


def test_skipping_idle_time_changes_no_edge():
    def edges_with(idle_tick_us):
        simulator = Simulator(STATIONS["break_ms"])
        simulator.idle_tick_us = idle_tick_us
        edges = record(simulator, *Signal)
        for code in (3, 5, 9):
            simulator.radio.set_key(True)
            simulator.run_ms(333)
            simulator.radio.set_bcd(code)
            simulator.run_ms(333)
            simulator.radio.set_key(False)
            simulator.run_ms(333)
        assert simulator.monitor.writes == 5
        return edges

    for skipped, stepped in zip(edges_with(100_000), edges_with(1000), strict=True):
        assert skipped[1:] == stepped[1:]
        assert abs(skipped[0] - stepped[0]) <= 1000


def test_an_idle_station_is_stepped_ten_times_a_second_and_sends_heartbeats(monkeypatch):
    simulator = on_20m()
    simulator.read()
    steps, step = [], simulator.step
    monkeypatch.setattr(simulator, "step", lambda: steps.append(step()))
    simulator.run_ms(11_000)
    assert len(steps) == 110
    assert [line["event"] for line in lines_from(simulator)] == ["heartbeat"] * 10


def test_new_wiring_restarts_the_controller_on_new_hardware():
    simulator = on_20m()
    simulator.send(f"config {json.dumps(STATIONS['active_low'])}\n".encode())
    simulator.run_ms(300)
    assert ask(simulator, "hello")["reset_cause"] == "restart"  # as a Pico says
    ask(simulator, "select 40m")
    simulator.run_ms(100)
    assert simulator.wires[Signal.OUTPUTS] == 0xFFC ^ ON_40M
    assert simulator.wires[Signal.CONTACTS] == ON_40M
    assert simulator.monitor.breaches == []


def test_a_reset_under_rf_drops_the_relays_and_the_monitor_sees_it():
    simulator = on_20m()
    simulator.radio.set_key(True)
    simulator.run_ms(20)
    simulator.reset("watchdog")
    simulator.run_ms(20)
    assert (simulator.wires[Signal.CONTACTS], simulator.monitor.hot_switches) == (0, 1)


def test_damaged_flash_boots_into_a_fault():
    simulator = on_20m()
    simulator.board.flash = simulator.board.flash[:-9]
    simulator.reset()
    assert state_of(simulator)["fault"]["code"] == "settings"


def test_keying_while_new_wiring_is_saved_during_a_fault_moves_no_relay():
    simulator = on_20m()
    simulator.controller.trip("crash", "a test")
    simulator.send(f"config {json.dumps(STATIONS['two_banks'])}\n".encode())
    simulator.clock.after(20_000, lambda: simulator.radio.set_key(True))
    simulator.run_ms(200)
    assert simulator.monitor.breaches == []

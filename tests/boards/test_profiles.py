"""Every shipped profile in the simulator, and what is special to each kind of output."""

import json

import pytest

from nbpf.boards.simulator import Simulator
from nbpf.boards.wires import Signal
from nbpf.profiles import load_profile, profile_names
from nbpf_core.errors import NbpfError
from tests.boards.stations import ask, state_of
from tests.core.rig import settings_with

# From the tables in docs/guides/outputs.md, not from the profiles.
PATHS = ["160m", "80m", "40m", "30m", "20m", "17m", "15m", "12m", "10m", "bypass"]
ON_20M, ON_40M = [4, 14, 24], [2, 12, 22]


def high(sim):
    return [bit for bit in range(128) if sim.wires[Signal.OUTPUTS] >> bit & 1]


def tell(sim, command, then_ms=80):
    assert ask(sim, command)["ok"]
    sim.run_ms(then_ms)


def shows(sim, *keys):
    state = state_of(sim)
    return tuple(state[key] for key in keys)


def latched_on_20m(changes=None):
    sim = Simulator(settings_with(changes, "pico-latched"))
    tell(sim, "radio tx=14074000 ptt=0")
    assert high(sim) == ON_20M
    return sim


@pytest.mark.parametrize("name", profile_names())
def test_a_profile_selects_each_path_and_holds_it_while_keyed(name):
    sim = Simulator(load_profile(name))
    tell(sim, "radio ptt=0")
    before = None
    for path in ask(sim, "hello")["paths"]:
        sim.radio.set_key(True)
        tell(sim, f"select {path}")
        assert shows(sim, "band", "pending") == (before or state_of(sim)["band"], path)
        sim.radio.set_key(False)
        sim.run_ms(80)
        assert shows(sim, "band", "tx_allowed") == (path, name != "pico-pin")
        before = path
    assert sim.monitor.writes >= 7
    assert (sim.monitor.breaches, sim.monitor.hot_switches) == ([], 0)


def test_active_low_boards_idle_high():
    sim = Simulator(load_profile("pico-relay8"))
    assert high(sim) == [2, 3, 4, 5, 6, 7, 8, 9]
    tell(sim, "select 40m")
    assert high(sim) == [2, 4, 5, 6, 7, 8, 9]


def test_each_latched_path_has_its_relay_its_diodes_and_its_led():
    sim = latched_on_20m()
    for bit, path in enumerate(PATHS):
        tell(sim, f"select {path}")
        assert high(sim) == [bit, bit + 10, bit + 20]


def test_the_led_follows_the_transmit_path_in_split():
    sim = latched_on_20m()
    tell(sim, "radio tx=7074000 rx=14074000 ptt=0")
    assert high(sim) == [2, 14, 22]


def test_a_long_chain():
    sim = latched_on_20m({"latch.bits": 128, "banks.main.outputs.40m": 127, "latch.leds.40m": 64})
    tell(sim, "select 40m")
    assert high(sim) == [12, 64, 127]


def test_a_reset_in_a_transmission_moves_nothing_until_the_tail_is_over():
    sim = latched_on_20m()
    sim.radio.set_key(True)
    sim.run_ms(50)
    sim.reset("watchdog")
    tell(sim, "radio tx=7074000 ptt=0", 5000)
    assert shows(sim, "band", "rx_band", "pending", "tx_allowed") == (None, None, "40m", False)
    assert "outputs_unknown" in state_of(sim)["warnings"]
    sim.radio.set_key(False)
    sim.run_ms(19)
    assert high(sim) == ON_20M
    sim.run_ms(80)
    assert (high(sim), shows(sim, "band", "tx_allowed")) == (ON_40M, ("40m", True))
    assert "outputs_unknown" not in state_of(sim)["warnings"]
    assert (sim.monitor.breaches, sim.monitor.hot_switches) == ([], 0)


@pytest.mark.parametrize("report", ["radio ptt=0", "radio tx=9500000 rx=7074000 ptt=0"])
def test_with_no_band_to_select_the_latch_keeps_what_it_held(report):
    sim = latched_on_20m()
    sim.reset("watchdog")
    tell(sim, report, 10_000)
    assert high(sim) == ON_20M
    assert shows(sim, "band", "pending", "tx_allowed") == (None, None, False)


@pytest.mark.parametrize(("policy", "bits"), [("open", []), ("bypass", [9, 19, 29])])
def test_other_out_of_band_choices_replace_what_the_latch_held(policy, bits):
    sim = latched_on_20m({"out_of_band": policy})
    sim.reset("watchdog")
    tell(sim, "radio ptt=0")
    assert high(sim) == ON_20M
    tell(sim, "radio tx=9500000 ptt=0")
    assert high(sim) == bits


@pytest.mark.parametrize(("report", "bits"), [("status", ON_40M), ("radio ptt=1", ON_20M)])
def test_band_data_waits_for_a_host_that_may_know_of_a_transmission(report, bits):
    sim = latched_on_20m()
    sim.reset("watchdog")
    sim.radio.set_bcd(3)
    sim.run_ms(2990)
    assert (high(sim), shows(sim, "pending", "reason")) == (ON_20M, ("40m", "switching"))
    tell(sim, report, 500)
    assert high(sim) == bits


def test_a_break_is_kept_when_the_old_path_is_unknown():
    sim = latched_on_20m({"inhibit_wired": True, "timing.break_ms": 8})
    sim.reset("watchdog")
    tell(sim, "radio tx=7074000 ptt=0")
    assert (high(sim), sim.monitor.writes, sim.monitor.breaches) == (ON_40M, 3, [])


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("job", ["maintenance", "rewire"])
def test_a_planned_restart_empties_the_latch_first(known, job):
    sim = latched_on_20m()
    if not known:
        sim.reset("watchdog")
    restarts = sim.restarts
    rewired = json.dumps(settings_with({"latch.latch_pin": 5}, "pico-latched"))
    sim.send(b"maintenance\n" if job == "maintenance" else f"config {rewired}\n".encode())
    sim.run_ms(200)
    assert (high(sim), sim.restarts, sim.monitor.breaches) == ([], restarts + 1, [])


def test_a_filter_that_falls_to_bypass_says_so_and_transmits_there_only_by_choice():
    sim = Simulator(load_profile("pico-six-band"))
    sim.run_ms(80)
    assert shows(sim, "band", "tx_allowed", "reason") == ("bypass", False, "no_band")
    tell(sim, "radio tx=14074000 ptt=0")
    tell(sim, "radio tx=18100000 ptt=0")
    assert (high(sim), shows(sim, "band", "reason")) == ([5], ("20m", "out_of_band"))
    tell(sim, "select bypass")
    assert (high(sim), shows(sim, "band", "tx_allowed")) == ([], ("bypass", True))


def test_such_a_filter_can_pass_the_other_bands_through():
    sim = Simulator(settings_with({"out_of_band": "bypass"}, "pico-six-band"))
    tell(sim, "radio tx=14074000 ptt=0")
    tell(sim, "radio tx=18100000 ptt=0")
    assert (high(sim), shows(sim, "band", "tx_allowed")) == ([], ("bypass", True))
    assert sim.monitor.breaches == []


@pytest.mark.parametrize(
    ("profile", "changes", "message"),
    [
        ("six-band", {"out_of_band": "open"}, "banks.main can only fall to bypass"),
        ("latched", {"latch.bits": 30}, "latch.bits must be 8 for each chip"),
        ("latched", {"latch.bits": 24}, "latch.leds.10m must be a whole number from 0 to 23"),
        ("latched", {"banks.rx.outputs.40m": 32}, "rx.outputs.40m must be a whole number from 0"),
        ("latched", {"banks.rx.outputs.40m": 2}, "is bit 2, which banks.main.outputs.40m already"),
        ("latched", {"latch.leds.40m": 12}, "latch.leds.40m is bit 12, which banks.rx"),
        ("latched", {"latch.leds.60m": 31}, "latch.leds.60m is not an output of any bank"),
        ("latched", {"latch.latch_pin": 2}, "latch.latch_pin is GPIO 2, which latch.clock_pin"),
        ("latched", {"latch.data_pin": 25}, "latch.data_pin is GPIO 25, which is not on the"),
        ("latched", {"latch.latch_pin": None}, "latch.latch_pin must be"),
    ],
)
def test_mistakes_are_named(profile, changes, message):
    with pytest.raises(NbpfError, match=message):
        settings_with(changes, "pico-" + profile)

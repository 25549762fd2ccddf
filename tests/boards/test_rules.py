"""S1 to S11 under any order of events, through the wire protocol, on each kind of station."""

import copy
import json
import math
from functools import partial

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from nbpf.boards.simulator import Simulator
from nbpf.boards.wires import Signal
from tests.boards.model import BAND_AT_HZ, BAND_OF_CODE, Model
from tests.boards.stations import STATIONS, lines_from

WRAP_US = 2**30
BOOT_US = 10_000  # for contacts to stop; a real start takes far longer
LONGEST_STALL_MS = 45  # with PTT routing, any longer is a hang
REST_MS = 250  # longer than a flash write, the debounce, the tail and two changes together

frequencies = st.sampled_from(sorted(BAND_AT_HZ))
# These land before, in and after the lead, the write, the bounce, the settling and the tail.
pauses_ms = st.sampled_from([0, 0.3, 1, 2.5, 3, 4, 7, 12, 19, 22, 24, 30, 60])


class Station(RuleBasedStateMachine):
    def __init__(self, station):
        super().__init__()
        self.settings = STATIONS[station]
        self.replies = {}
        self.restarts = self.hot_switches = 0
        self.had_stray_rf = False

    @initialize(wrap_in_ms=st.sampled_from([5, 25, 70, 400]), tx_hz=st.none() | frequencies)
    def power_up(self, wrap_in_ms, tx_hz):
        self.sim = Simulator(self.settings, start_ticks_us=WRAP_US - wrap_in_ms * 1000)
        self.wires, self.radio = self.sim.wires, self.sim.radio
        self.model = Model(self.sim)
        self.report(tx_hz, tx_hz, False, 60)

    def listen(self):
        for line in lines_from(self.sim):
            self.replies[line.get("id")] = line
        if self.restarts != self.sim.restarts:
            self.restarts = self.sim.restarts
            self.hot_switches = self.sim.monitor.hot_switches
            self.model.restart()
        if self.replies.pop(2, None):
            self.model.upkeep_under_way = False

    def wait(self, duration_ms):
        self.sim.run_ms(duration_ms)
        self.listen()

    def ask(self, command):
        self.sim.send(f"1 {command}\n".encode())
        self.listen()
        return self.replies.pop(1)

    def catch_up(self):
        """After a stall, let the controller see the time and the lines before it is told more."""
        for _ in range(2):
            self.sim.step()
            self.listen()

    @rule(tx_hz=st.none() | frequencies, rx_hz=frequencies, ptt=st.booleans(), then_ms=pauses_ms)
    def report(self, tx_hz, rx_hz, ptt, then_ms):
        self.model.hear_radio(tx_hz, rx_hz, ptt)
        tuning = "" if tx_hz is None else f"tx={tx_hz} rx={rx_hz} "
        assert self.ask(f"radio {tuning}ptt={ptt:d}")["ok"]
        self.wait(then_ms)

    @rule(choice=st.sampled_from(["auto", "80m", "40m", "20m", "bypass"]), then_ms=pauses_ms)
    def select(self, choice, then_ms):
        self.catch_up()
        self.model.select(choice)
        assert self.ask(f"select {choice}")["ok"]
        self.wait(then_ms)

    @rule(
        code=st.sampled_from([*BAND_OF_CODE, 0, 15]),
        skew_us=st.sampled_from([0, 900]),
        then_ms=pauses_ms,
    )
    def band_data(self, code, skew_us, then_ms):
        self.model.bcd_moved_us = math.inf  # until it is known to have been taken in
        self.radio.set_bcd(code, skew_us)
        self.wait(3 + then_ms)

    @rule(down=st.booleans(), then_ms=pauses_ms)
    def key(self, down, then_ms):
        self.radio.set_key(down)
        self.wait(then_ms)

    @precondition(lambda self: "ptt_in" in self.settings["pins"])
    @rule(pressed=st.booleans(), tx_hz=st.none() | frequencies, then_ms=pauses_ms)
    def foot_switch(self, pressed, tx_hz, then_ms):
        self.report(tx_hz, tx_hz, False, then_ms)
        self.radio.set_ptt(pressed)
        self.wait(then_ms)

    @rule(keyed=st.booleans(), duration_ms=st.sampled_from([20, 49, 60, 400]))
    def hang(self, keyed, duration_ms):
        """Shorter than the watchdog's timeout."""
        self.catch_up()
        self.sim.hang()
        self.wait(duration_ms / 2)
        self.key(keyed, duration_ms / 2)
        self.sim.recover()
        self.catch_up()

    @rule(rf=st.booleans(), in_ms=pauses_ms, length_us=st.sampled_from([100, 9000, 70_000]))
    def pulse(self, rf, in_ms, length_us):
        """Due later, so that it can fall between two steps, in a stall or in a flash write."""
        self.had_stray_rf |= rf
        line = self.radio.set_stray_rf if rf else self.radio.set_key
        self.sim.clock.after(round(in_ms * 1000) + 50, partial(line, True))
        self.sim.clock.after(round(in_ms * 1000) + 50 + length_us, partial(line, False))

    @rule(
        tx_hz=frequencies, rf=st.booleans(), in_ms=pauses_ms, length_us=st.sampled_from([100, 9000])
    )
    def pulse_during_a_change(self, tx_hz, rf, in_ms, length_us):
        self.come_to_rest()
        self.pulse(rf, in_ms, length_us)
        self.select("auto", 0)
        self.report(tx_hz, tx_hz, False, 60)

    @rule(duration_ms=pauses_ms)
    def stall(self, duration_ms):
        if "ptt_out" in self.settings["pins"]:
            duration_ms = min(duration_ms, LONGEST_STALL_MS)
        self.sim.clock.advance(round(duration_ms * 1000))
        if self.wires[Signal.PTT_OUT]:
            self.sim.step()  # stalls in a row would be a hang

    @rule(how=st.sampled_from(["said", "lease", "whole wrap"]), extra_ms=pauses_ms)
    def fall_silent(self, how, extra_ms):
        if how == "said":
            self.model.lose_radio()
            assert self.ask("radio lost")["ok"]
            return
        self.wait(3200)
        if how == "whole wrap":
            usual_us, self.sim.idle_tick_us = self.sim.idle_tick_us, 60_000_000
            self.wait(WRAP_US / 1000 - 3200 + extra_ms)
            self.sim.idle_tick_us = usual_us

    @rule(tx_hz=frequencies, how=st.sampled_from(["said", "lease"]))
    def fall_silent_in_transmit(self, tx_hz, how):
        self.report(tx_hz, tx_hz, True, 1)
        self.fall_silent(how, 0)
        self.wait(60)
        assert self.check_state()["keyed"] or not self.model.ptt, "S9: silence was an unkey"

    @rule(tx_hz=frequencies, code=st.sampled_from([2, 3]))
    def band_data_takes_over_from_a_silent_host(self, tx_hz, code):
        self.select("auto", 0)
        self.band_data(5, 0, 0)
        self.come_to_rest()
        self.report(tx_hz, tx_hz, False, 60)
        self.fall_silent("said", 0)
        self.band_data(code, 900, 0)
        self.come_to_rest()
        assert self.model.driven() == BAND_OF_CODE[code]

    @rule(cause=st.sampled_from(["first", "second"]))
    def crash(self, cause):
        if self.model.upkeep_under_way:
            return  # as in `upkeep`; and a failing flash could get in first
        self.check_state()
        self.sim.controller.trip("crash", cause)
        self.model.fault = self.model.fault or cause

    @rule()
    def clear(self):
        self.wait(20)  # a hot switch would otherwise be cleared before the model had seen it
        self.check_state()
        self.catch_up()
        active = self.wires[Signal.KEY] or self.wires[Signal.RF]
        if not active:
            self.model.clear()
        assert self.ask("clear")["ok"] == (not active)

    @rule(
        job=st.sampled_from(["retime", "rewire", "maintenance", "bad flash", "bad json"]),
        tail_ms=st.sampled_from([10, 20, 35]),
        then_ms=pauses_ms,
    )
    def upkeep(self, job, tail_ms, then_ms):
        self.catch_up()
        if self.model.upkeep_under_way:
            return
        new = copy.deepcopy(self.sim.settings)
        new["timing"]["tail_ms"] = tail_ms
        if job == "rewire":
            new["pins"]["button"] = 22 + 28 - new["pins"]["button"]
        if job in ("rewire", "maintenance"):
            self.model.waiting_since_us = -math.inf
        self.sim.board.flash_fails = job == "bad flash"
        command = {"maintenance": job, "bad json": "config {"}.get(job, f"config {json.dumps(new)}")
        self.model.upkeep_under_way = True
        self.sim.send(f"2 {command}\n".encode())
        self.wait(then_ms)

    @precondition(lambda self: "latch" in self.settings)
    @rule(keyed=st.booleans(), code=st.sampled_from([*BAND_OF_CODE, 0]), then_ms=pauses_ms)
    def reset(self, keyed, code, then_ms):
        self.catch_up()
        self.key(keyed, then_ms)
        levels = self.wires[Signal.OUTPUTS]
        self.sim.reset("watchdog")
        self.model.restart()
        self.model.upkeep_under_way = False
        self.sim.clock.advance(BOOT_US)
        self.listen()
        self.band_data(code, 0, then_ms)
        assert (self.wires[Signal.OUTPUTS], self.wires[Signal.TX_ALLOW]) == (levels, 0)

    @rule(junk=st.binary(max_size=40) | st.sampled_from([b"AT\r", b"\x03\x03", b"x" * 5000]))
    def junk(self, junk):
        self.sim.send(b"?" + junk + b"\x15")
        self.listen()

    @rule(tx_hz=frequencies)
    def host_stops_reading(self, tx_hz):
        if self.model.upkeep_under_way:
            return  # its reply would be dropped
        self.sim.host_reading = False
        self.sim.send(b"status\n" * 20)
        self.model.hear_radio(tx_hz, tx_hz, False)
        self.sim.send(f"radio tx={tx_hz} ptt=0\n".encode())
        self.sim.run_ms(60)
        self.sim.host_reading = True
        self.catch_up()

    @rule()
    def come_to_rest(self):
        """Liveness: once nothing holds it, the newest request is served, and only once."""
        self.wait(140)  # every pulse has ended
        self.radio.set_ptt(False)
        self.key(False, REST_MS)
        assert not self.model.upkeep_under_way
        state = self.check_state()
        if self.sim.monitor.hot_switches > self.hot_switches:
            assert state["fault"], "S7: a hot switch raised no fault"
        if self.model.ptt and self.model.host_is_live:
            self.report(None, None, False, 0)
        if self.model.ptt or state["fault"]:
            self.clear()
        self.wait(REST_MS)
        self.model.bcd_moved_us = min(self.model.bcd_moved_us, self.sim.clock.now_us - 1)
        if not self.model.ptt:
            self.check_served(self.model.request(at_rest=True))

    def check_served(self, request):
        model, state = self.model, self.check_state()
        if "outputs_unknown" in state["warnings"]:
            assert (state["band"], state["pending"], state["tx_allowed"]) == (None, None, False)
            assert request is None or "transmit" not in model.due_paths(request), "S6: not served"
            return
        assert (state["band"], state["pending"]) == (model.driven(), None)
        if request is None:
            return
        for follows, path in model.due_paths(request).items():
            assert model.driven(follows) == path, "S6: the newest request was not served"
        agreed = model.host is None or model.host[0] == request[0]
        if agreed and request[0] != "none" and not model.has_rival():
            assert state["tx_allowed"] == self.settings["banks"]["main"]["transmit_rated"]
        writes = self.sim.monitor.writes
        self.wait(60)
        assert self.sim.monitor.writes == writes or not model.host_is_live, "S6: applied twice"

    def check_state(self):
        state = self.ask("status")["state"]  # S8: whatever came before, it still answers
        fault = state["fault"]
        if self.model.fault:
            assert fault, "S7: the fault went away by itself"
            assert fault["cause"] == self.model.fault, "S7: the first cause was lost"
        if fault:
            assert fault["remedy"]
            assert not self.wires[Signal.TX_ALLOW], "S7: transmit is allowed during a fault"
            self.model.fault = fault["cause"]
            self.hot_switches = self.sim.monitor.hot_switches
        return state

    @invariant()
    def no_rule_is_broken(self):
        assert [str(breach) for breach in self.sim.monitor.breaches] == []
        assert self.model.complaints == []
        if self.settings["inhibit_wired"] and not self.had_stray_rf:
            assert self.sim.monitor.hot_switches == 0
        if self.wires[Signal.TX_ALLOW] and (bands := self.model.radio_bands()):
            assert self.model.driven() in (bands[0], "bypass"), "S4: the path does not suit"

    def teardown(self):
        if hasattr(self, "sim") and not (self.sim.monitor.breaches or self.model.complaints):
            self.come_to_rest()
            self.no_rule_is_broken()


@pytest.mark.parametrize("station", STATIONS)
def test_rules_hold_whatever_happens(station):
    # Shrinking a failure takes minutes: add Phase.shrink when there is one to study.
    effort = settings(max_examples=24, stateful_step_count=40, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Station(station), settings=effort)

import re
from functools import cache

import pytest

from nbpf_core import ticks
from nbpf_core.banks import Banks
from nbpf_core.interlock import Interlock
from nbpf_core.ptt import IDLE, Ptt
from tests.proof import diagram
from tests.proof.explore import BREAK, CASES, DIRECT, LATCHED, ROUTED, Exploration
from tests.proof.explore_observer import BreachError
from tests.proof.explore_world import Case

explored = cache(Exploration)
TINY = Case("tiny", tail_ms=1, settle_ms=1)
AMPLIFIED = TINY._replace(amplifier_ms=1)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_every_state_keeps_the_rules_and_serves_the_request(case, capsys):
    exploration = explored(case)
    with capsys.disabled():
        print(f"\n{exploration}")
    assert case.lead_ms + case.settle_ms < exploration.slowest_ms <= case.serve_ms


def test_the_committed_diagram_has_the_transitions_that_were_seen():
    drawn = re.findall(r"([A-Z][a-z]+)-to-([A-Z][a-z]+)", diagram.IMAGE.read_text("utf-8"))
    assert set(drawn) == diagram.transitions(explored(DIRECT)), "run python -m tests.proof.diagram"


def cutting_short(timer_name):
    class CutsShort(Interlock):
        def step(self, reported_keyed):
            timer = getattr(self, timer_name)
            if timer.left_us(self._board.now_us) <= 1000:
                timer.stop()
            super().step(reported_keyed)

    return CutsShort


class IgnoresReports(Interlock):
    def step(self, reported_keyed):
        super().step(False)


class TrustsRefusedWrite(Interlock):
    def _write(self):
        super()._write()
        self.applied = self.target


class NoTailAfterRefusal(Interlock):
    def _write(self):
        super()._write()
        self.keyed = False


class TimesSettlingFromBeforeTheWrite(Interlock):
    def _write(self):
        before_us = self._board.ticks_us()
        super()._write()
        self._settle._start_us = before_us


class InhibitsWhenKeyed(Interlock):
    def _allow(self, allowed):
        super()._allow(allowed and not self.keyed)


class DropsKeyedRequests(Interlock):
    def request(self, target, permitted, open_paths=False):
        super().request(self.target if self.keyed else target, permitted, open_paths)


class NeverAllows(Interlock):
    def _allow(self, allowed):
        super()._allow(False)


class KeepsLastCause(Interlock):
    def trip(self, code, cause):
        self.fault = None
        super().trip(code, cause)


class MissesHotSwitches(Interlock):
    def _watch_contacts(self, now_us):
        self.lines = 0
        super()._watch_contacts(now_us)


class IgnoresTheHangTimer(Interlock):
    def _allow(self, allowed):
        self.tx_allowed = self.tx_allowed and not self._board.observer.ran_out
        super()._allow(allowed)

    def step(self, reported_keyed):
        self._board.keep_alive = lambda: True
        super().step(reported_keyed)


class KeysWhileInhibited(Interlock):
    def _step_ptt(self, ptt):
        ptt.step(True, False, False)


class ForgetsPttOut(Interlock):
    def _step_ptt(self, ptt):
        super()._step_ptt(ptt)
        self.keyed = self.keyed and not ptt.keyed


def breach_of(case, interlock_class=Interlock):
    with pytest.raises(BreachError) as caught:
        Exploration(case, interlock_class)
    return str(caught.value)


@pytest.mark.parametrize(
    ("case", "planted", "rule"),
    [
        (DIRECT, cutting_short("_tail"), "S1: a write in the tail"),
        (LATCHED, cutting_short("start_wait"), "S1: a write in the latch's start wait"),
        (TINY, IgnoresReports, "S1: a write while keyed"),
        (TINY, NoTailAfterRefusal, "S1: a write in the tail"),
        (TINY, TrustsRefusedWrite, "S2: a refused word"),
        (BREAK, cutting_short("_gap"), "S3: a path is made before the break is over"),
        (TINY, cutting_short("_lead"), "S4: a write in the lead time"),
        (TINY, cutting_short("_settle"), "S4: tx_allow is high while contacts move"),
        (TINY, TimesSettlingFromBeforeTheWrite, "stalled 1 ms"),
        (TINY, InhibitsWhenKeyed, "S5"),
        (TINY, DropsKeyedRequests, "S6"),
        (TINY, NeverAllows, "S6: the newest request is not served"),
        (TINY, KeepsLastCause, "S7: not the first cause"),
        (TINY, MissesHotSwitches, "S7: RF while contacts moved"),
        (AMPLIFIED, IgnoresTheHangTimer, "S10"),
        (AMPLIFIED, KeysWhileInhibited, "S10: keying with transmit inhibited"),
        (ROUTED, ForgetsPttOut, "S1: a write in the tail"),
    ],
)
def test_a_planted_bug_is_found(case, planted, rule):
    assert rule in breach_of(case, planted)


@pytest.mark.parametrize(
    ("method", "planted", "rule"),
    [
        ("cut", lambda ptt: None, "S10"),
        ("cut", lambda ptt: ptt.keyed and ptt._unkey(IDLE), "no new press"),
        ("_key", lambda ptt: ptt._board.set_ptt_out(True), "key_out has not led"),
    ],
)
def test_a_bug_planted_in_ptt_routing_is_found(monkeypatch, method, planted, rule):
    monkeypatch.setattr(Ptt, method, planted)
    assert rule in breach_of(AMPLIFIED)


def test_two_driven_paths_are_found(monkeypatch):
    monkeypatch.setattr(Banks, "levels", lambda banks, word: word and banks.mask)
    assert "S3: two paths" in breach_of(TINY)


def test_a_timer_that_cannot_wrap_is_found(monkeypatch):
    monkeypatch.setattr(ticks, "TICKS_MASK", -1)
    assert breach_of(TINY).startswith("wrap")


def test_a_failure_prints_its_shortest_trace():
    # The least that can write: a request, a step to start the tail, its 1 ms, and a step.
    _, *trace = breach_of(TINY, IgnoresReports).splitlines()
    assert trace == [
        "  1. request 40m",
        "  2. step",
        "  3. 1 ms passes",
        "  4. step, transmit reported",
    ]

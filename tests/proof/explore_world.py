"""The real Interlock, Timer and Banks on a board that can be put back into any earlier state."""

from operator import itemgetter
from typing import NamedTuple

from nbpf_core import ptt
from nbpf_core.banks import Banks
from nbpf_core.board import KEY, RF, Board
from nbpf_core.ticks import Timer
from tests.core.rig import settings_with
from tests.proof.explore_observer import HOT_SWITCH, Observer, PttObserver, require

TICK_US = 1001  # just over, so that a wait of n ms ends on the nth tick and no sooner
WRAP_US = 2**30
MID_RANGE_US = WRAP_US // 2
PATH_40M, PATH_20M = 1 << 4, 1 << 6

REQUESTS = {
    "request 40m": (PATH_40M, (PATH_40M,), False),
    "request 20m, with 40m still fit to transmit": (PATH_20M, (PATH_40M, PATH_20M), False),
    "request 20m, not to transmit": (PATH_20M, (), False),
    "request every path open": (0, (), True),
    "request nothing": (0, (), False),
}
# Written by the interlock and never read back, so they are no part of a state.
COUNTERS = ("changes", "faults", "hot_switches", "keyed_changes", "gate_refusals", "stalls")
REPORTS = ("lines", "leading", "at_rest")


class Case(NamedTuple):
    name: str
    tail_ms: int = 3
    lead_ms: int = 1
    settle_ms: int = 2
    break_ms: int = 0
    start_wait_ms: int = 0  # any other makes it a latched board
    amplifier_ms: int | None = None  # the lead of key_out; any number fits PTT routing

    @property
    def serve_ms(self):
        """The promise: from the first unkeyed step until the newest request is in use."""
        hold_ms = max(self.tail_ms, self.settle_ms, self.start_wait_ms)
        release_ms = self.amplifier_ms is not None  # the step that ends ptt_out is still keyed
        return release_ms + hold_ms + self.lead_ms + self.break_ms + self.settle_ms

    def settings(self):
        settings = settings_with()
        (bank,) = settings["banks"].values()
        bank.update(outputs={"40m": 4, "20m": 6}, settle_ms=self.settle_ms)
        settings["timing"] |= {
            key: getattr(self, key) for key in ("tail_ms", "lead_ms", "break_ms")
        }
        if self.start_wait_ms:
            settings["latch"] = {"leds": {}, "start_wait_ms": self.start_wait_ms}
        return settings


class Step(NamedTuple):
    lines: int = 0
    reported: bool = False
    refused: bool = False
    stall_before: int = 0  # a tick passes before this call on the board, counted from 1
    pressed: bool = False
    hangs: bool = False  # the hang timer runs out in that stall

    def __str__(self):
        notes = (
            (self.lines & KEY, "key down"),
            (self.lines & RF, "RF"),
            (self.reported, "transmit reported"),
            (self.pressed, "ptt_in pressed"),
            (self.refused, "the gate refuses"),
            (self.stall_before, f"stalled 1 ms before board call {self.stall_before}"),
            (self.hangs, "where the hang timer runs out"),
        )
        return ", ".join(["step", *(note for applies, note in notes if applies)])


TICK, TRIP, CLEAR, QUIET = "1 ms passes", "fault", "clear", Step()
STEPS = (QUIET, Step(KEY), Step(RF), Step(KEY | RF), Step(reported=True))
PTT_STEPS = (QUIET, Step(KEY), Step(pressed=True), Step(KEY, pressed=True))
# The real waits would make a million states that differ only in a timer's age.
SHORT_PTT_WAITS = {"_PATIENCE_MS": 1, "_RELEASE_MS": 1}


class World(Board):
    """A state is (the interlock's fields, its timers, the observer's fields, the PTT's phase).

    Timers are held by age, so states recur. An expired timer stops ageing: this assumes
    that the loop never stalls for a whole turn of the clock, 17.9 minutes.
    """

    def __init__(self, case, interlock_class):
        self.now_us = MID_RANGE_US
        self.event, self.calls, self.tried_write, self.burns = QUIET, 0, False, False
        self.routed = case.amplifier_ms is not None
        self.observer = PttObserver(case) if self.routed else Observer(case)
        self.ptt = ptt.Ptt(self, case.amplifier_ms) if self.routed else None
        settings = case.settings()
        self.lock = interlock_class(self, Banks(settings), settings["timing"], self.ptt)
        fields = vars(self.lock)
        self._timers = [value for value in fields.values() if isinstance(value, Timer)]
        self._timers += [self.ptt._timer] if self.routed else []
        fixed = ("_board", "_banks", "timing", "ptt", *COUNTERS, *REPORTS)
        self._names = [n for n in fields if n not in fixed and fields[n] not in self._timers]
        self._seen_names = [name for name in vars(self.observer) if name != "case"]
        self._fields, self._seen = itemgetter(*self._names), itemgetter(*self._seen_names)
        self._blank = dict.fromkeys(COUNTERS, 0) | dict.fromkeys(REPORTS)

    def save(self):
        timers = tuple([self._aged(timer) if timer._length_us else None for timer in self._timers])
        phase = self.ptt and (self.ptt.phase, self.ptt.keyed)
        return self._fields(vars(self.lock)), timers, self._seen(vars(self.observer)), phase

    def _aged(self, timer):
        age_us = (self.now_us - timer._start_us) % WRAP_US
        return timer._length_us, min(age_us, timer._length_us + TICK_US)

    def load(self, state, now_us=MID_RANGE_US):
        fields, timers, seen, phase = state
        if phase:
            self.ptt.phase, self.ptt.keyed = phase
        self.now_us = now_us
        vars(self.lock).update(zip(self._names, fields, strict=True), **self._blank)
        vars(self.observer).update(zip(self._seen_names, seen, strict=True))
        for timer, saved in zip(self._timers, timers, strict=True):
            timer._length_us, age_us = saved or (0, 0)
            timer._start_us = (now_us - age_us) % WRAP_US

    def apply(self, event):
        lock, observer = self.lock, self.observer
        self.calls, self.tried_write = 0, False
        self.event = event if isinstance(event, Step) else QUIET
        if isinstance(event, Step):
            self._step(event)
        elif event == TICK:
            self._tick()
        elif event == TRIP:
            code = "flash" if observer.fault else "crash"
            observer.tripped(code)
            lock.trip(code, "planted")
            require(not observer.allow, "S7: a fault did not inhibit at once")
        elif event == CLEAR:
            observer.cleared()
            lock.clear()
        else:
            observer.requested(*REQUESTS[event])
            lock.request(*REQUESTS[event])
        require((lock.fault and lock.fault[0]) == observer.fault, "S7: not the first cause")
        if self.routed:
            observer.judge_keying_ended()

    def _step(self, step):
        lock, observer = self.lock, self.observer
        lock.step(step.reported)
        require(lock.hot_switches or not self.burns, "S7: RF while contacts moved is not counted")
        if lock.hot_switches:  # a stall may make it wary for longer than contacts move
            require(step.lines & RF, "S7: a hot switch is counted with no RF")
            observer.tripped(HOT_SWITCH)
            observer.burnt = observer.moved
        if observer.allow:
            observer.judge_allow()
        if step.refused:
            require(lock.gate_refusals == 1, "S2: a refusal is not counted once")
            require(
                lock.applied == (observer.levels or 0), "S2: a refused word is taken as applied"
            )

    def _tick(self):
        self.now_us = (self.now_us + TICK_US) % WRAP_US
        self.observer.tick()

    def _call(self):
        self.calls += 1
        if self.calls == self.event.stall_before:
            self._tick()
            if self.event.hangs:
                self.observer.hung()

    def keep_alive(self):
        if self.routed:
            self._call()
        return not (self.routed and self.observer.ran_out)

    def read_ptt(self):
        self._call()
        self.observer.read_ptt(self.event.pressed)
        return self.event.pressed

    def set_ptt_out(self, on):
        self._call()
        self.observer.ptt_set(on)

    def hold_key_out(self, held):
        self._call()
        self.observer.key_out_held(held)

    def ticks_us(self):
        self._call()
        return self.now_us

    def sample_lines(self):
        self._call()
        self.burns = self.observer.sampled(self.event.lines, self.event.reported)
        return self.event.lines

    def set_tx_allow(self, allowed):
        self._call()
        self.observer.allowed(allowed)

    def write_outputs(self, levels):
        """This gate refuses only when told to, so it hides no mistake of the interlock's."""
        self._call()
        self.tried_write = True
        if self.event.refused:
            self.observer.key(True)
            return False
        self.observer.written(levels)
        return True

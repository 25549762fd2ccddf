"""Every reachable state of the real interlock, breadth first, so that a trace is the shortest.

Time passing and the loop stepping are separate events, so a step may be any amount late.
`python -m tests.proof.explore` adds cases with longer times to those that CI runs.
"""

import sys
from unittest.mock import patch

from nbpf_core import ptt
from nbpf_core.interlock import Interlock
from tests.proof.explore_observer import BreachError, require
from tests.proof.explore_world import (
    CLEAR,
    PTT_STEPS,
    QUIET,
    REQUESTS,
    SHORT_PTT_WAITS,
    STEPS,
    TICK,
    TICK_US,
    TRIP,
    Case,
    World,
)

DIRECT = Case("direct")
BREAK = Case("break before make", tail_ms=2, break_ms=1)
LATCHED = Case("latched start", tail_ms=2, settle_ms=1, start_wait_ms=3)
ROUTED = Case("PTT routing", tail_ms=1, settle_ms=1, amplifier_ms=0)
CASES = (DIRECT, BREAK, LATCHED, ROUTED)
LONG_CASES = (
    Case("slow relays", tail_ms=2, lead_ms=2, settle_ms=4),
    Case("latched start, long break", lead_ms=2, break_ms=3, start_wait_ms=4),
    Case("PTT routing with an amplifier", tail_ms=2, settle_ms=2, amplifier_ms=2),
)
# Each unkeyed step is repeated with the wrap just before it, and a tick before it.
WRAPPED_CLOCKS_US = (0, TICK_US)


class Exploration:
    """Raises BreachError with the rule and its trace. States are numbered as they are found."""

    @patch.multiple(ptt, **SHORT_PTT_WAITS)
    def __init__(self, case, interlock_class=Interlock):
        self.case = case
        self.world = World(case, interlock_class)
        self.states = [self.world.save()]
        self.successors = []  # for each state, {event: state number}
        self._numbers = {self.states[0]: 0}
        self._parents = [None]
        self._served = []
        for number, state in enumerate(self.states):  # the list grows meanwhile
            self._expand(number, state)
        self.slowest_ms = max(map(self._time_to_serve_ms, range(len(self.states))))

    def __str__(self):
        transitions = sum(map(len, self.successors))
        return (
            f"{self.case.name}: {len(self.states):,} states, {transitions:,} transitions, "
            f"served within {self.slowest_ms} ms (promised: {self.case.serve_ms} ms)"
        )

    def _expand(self, number, state):
        world = self.world
        world.load(state)
        self._served.append(world.observer.served())
        self.successors.append({})
        may_hang = world.routed and world.observer.allow
        for event in (TICK, *REQUESTS, TRIP, CLEAR):
            self._follow(number, event)
        for step in PTT_STEPS if world.routed else STEPS:
            self._follow(number, step)
            calls, refusable = world.calls, world.tried_write
            if refusable:
                self._follow(number, step._replace(refused=True))
            for call in range(2, calls + 1):
                self._follow(number, step._replace(stall_before=call))
            for call in range(1, calls + 1) if may_hang else ():
                self._follow(number, step._replace(stall_before=call, hangs=True))
        for clock_us in WRAPPED_CLOCKS_US:
            self._repeat_at(clock_us, number, QUIET)

    def _follow(self, number, event):
        self.world.load(self.states[number])
        try:
            self.world.apply(event)
        except BreachError as breach:
            raise self._traced(breach, number, [event]) from None
        state = self.world.save()
        found = self._numbers.setdefault(state, len(self.states))
        if found == len(self.states):
            self.states.append(state)
            self._parents.append((number, event))
        self.successors[number][event] = found

    def _repeat_at(self, clock_us, number, step):
        self.world.load(self.states[number], clock_us)
        try:
            self.world.apply(step)
            expected = self.states[self.successors[number][step]]
            require(self.world.save() == expected, "wrap: the outcome depends on the clock")
        except BreachError as breach:
            raise self._traced(breach, number, [f"{step}, at clock {clock_us}"]) from None

    def _time_to_serve_ms(self, start):
        """Leaves the radio unkeyed, with a step each tick, until past the promised time."""
        number, owed_ms = start, 0
        for elapsed_ms in range(self.case.serve_ms + 2):
            number = self.successors[number][QUIET]
            if not self._served[number]:
                owed_ms = elapsed_ms + 1
            number = self.successors[number][TICK]
        if owed_ms > self.case.serve_ms:
            rule = f"S6: the newest request is not served within {self.case.serve_ms} ms"
            raise self._traced(rule, start, ["unkeyed from here on, with a step each 1 ms"])
        return owed_ms

    def _traced(self, rule, number, events):
        while self._parents[number]:
            number, event = self._parents[number]
            events.insert(0, event)
        lines = [f"{index:3}. {event}" for index, event in enumerate(events, 1)]
        return BreachError("\n".join([f"{rule}. Shortest trace, {self.case}:", *lines]))


if __name__ == "__main__":
    try:
        for each in CASES + LONG_CASES:
            print(Exploration(each), flush=True)
    except BreachError as error:
        sys.exit(str(error))

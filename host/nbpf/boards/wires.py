"""Virtual time, and the signals that join the parts of a simulated station."""

import heapq
import itertools
from collections.abc import Callable
from enum import StrEnum


class Signal(StrEnum):
    """Each is 1 when active, whatever its electrical polarity, unless noted."""

    KEY = "key"
    RF = "rf"
    STRAY_RF = "stray_rf"  # some of that RF is not announced by the key line
    BCD = "bcd"  # the code, 0 to 15
    TX_ALLOW = "tx_allow"
    KEY_OUT = "key_out"
    PTT_IN = "ptt_in"
    PTT_OUT = "ptt_out"
    OUTPUTS = "outputs"  # bit n is the level of output n: a GPIO, or a bit of the latch
    CONTACTS = "contacts"  # bit n is set while the path on output n conducts
    FLASH = "flash"  # a write is in progress
    HUNG = "hung"  # the controller's loop has stopped
    RESET = "reset"  # of the controller's chip


Watcher = Callable[[int, Signal, int], None]


class Clock:
    """Microseconds that pass only when told to. `now_us` never wraps."""

    def __init__(self) -> None:
        self.now_us = 0
        self._events: list[tuple[int, int, Callable[[], None]]] = []
        self._order = itertools.count()

    def after(self, delay_us: int, action: Callable[[], None]) -> None:
        heapq.heappush(self._events, (self.now_us + delay_us, next(self._order), action))

    def next_event_us(self) -> int | None:
        return self._events[0][0] if self._events else None

    def advance(self, duration_us: int) -> None:
        """Run the hardware, but not the controller: to the controller this is a stall."""
        end_us = self.now_us + duration_us
        while self._events and self._events[0][0] <= end_us:
            self.now_us, _, action = heapq.heappop(self._events)
            action()
        self.now_us = end_us


class Wires:
    """The level of every signal. Watchers hear of an edge before any hardware reacts to it."""

    def __init__(self) -> None:
        self.clock = Clock()
        self._levels = dict.fromkeys(Signal, 0)
        self._watchers: list[Watcher] = []
        self._reactions: dict[Signal, list[Callable[[], None]]] = {name: [] for name in Signal}

    def __getitem__(self, signal: Signal) -> int:
        return self._levels[signal]

    def drive(self, signal: Signal, level: int) -> None:
        if level == self._levels[signal]:
            return
        self._levels[signal] = level = int(level)
        for watcher in self._watchers:
            watcher(self.clock.now_us, signal, level)
        for reaction in self._reactions[signal]:
            reaction()

    def watch(self, watcher: Watcher) -> None:
        """Call `watcher(now_us, signal, level)` on every edge."""
        self._watchers.append(watcher)

    def connect(self, signal: Signal, reaction: Callable[[], None]) -> None:
        self._reactions[signal].append(reaction)

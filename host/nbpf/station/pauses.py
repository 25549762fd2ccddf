"""Noticing that nbpf has stood still: stopped, starved of the processor, or asleep.

Whatever was queued meanwhile is of unknown age, and so is not news (S9).
"""

import sys
import time
from typing import Self

from nbpf_core.errors import NbpfError

PAUSE_S = 1.0  # after this long, nothing that was heard or queued before is believed
LAG_S = 0.15  # after this long, only the last word of what was queued counts

_TICK_S = 0.05
_WAKING_TICKS = 3


def clock_s() -> float:
    """A clock that counts the computer's sleep, and that setting the time does not move.

    `time.monotonic` stands still in sleep on Linux and macOS.
    """
    if sys.platform == "win32":
        return time.monotonic()
    elif sys.platform == "linux":  # noqa: RET505 (mypy skips other platforms only in this form)
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    else:
        return time.clock_gettime(time.CLOCK_MONOTONIC)


def too_late() -> NbpfError:
    """The refusal of a command that may have waited through a pause."""
    return NbpfError(
        "paused",
        "nbpf was paused or the computer slept, so this command may be old: "
        "check the station, and give it again",
    )


class PauseWatch:
    """Measures how long the event loop stands still. Use it in a `with`, on that loop.

    Each question reads the clock, so it does not matter which task wakes first after a pause.
    """

    def __init__(self, waking_ticks: int = _WAKING_TICKS) -> None:
        self._ticks_to_wake = waking_ticks
        self._pauses = 0
        self._seen_at_s = clock_s()
        self._longest_s = 0.0
        self._waking_ticks = 0

    def __enter__(self) -> Self:
        self._tick()
        return self

    def __exit__(self, *_: object) -> None:
        self._timer.cancel()

    def take_gap_s(self) -> float:
        """The longest standstill since this or `has_paused` was last called."""
        self._look()
        gap_s, self._longest_s = self._longest_s, 0.0
        return gap_s

    def has_paused(self) -> bool:
        return self.take_gap_s() >= PAUSE_S

    def is_waking(self) -> bool:
        """True for a few turns of the loop after a pause, in which it delivers what was queued."""
        self._look()
        return self._waking_ticks > 0

    def mark(self) -> int:
        """The present moment, for `has_paused_since`."""
        self._look()
        return self._pauses

    def has_paused_since(self, mark: int) -> bool:
        """Any thread may ask this, even before the loop has woken."""
        return clock_s() - self._seen_at_s >= PAUSE_S or self._pauses != mark

    def _look(self) -> None:
        now_s = clock_s()
        gap_s = now_s - self._seen_at_s
        self._longest_s = max(self._longest_s, gap_s)
        if gap_s >= PAUSE_S:
            self._waking_ticks = self._ticks_to_wake
            self._pauses += 1
        self._seen_at_s = now_s  # last, so that another thread cannot miss the pause

    def _tick(self) -> None:
        import asyncio  # `nbpf status` needs only the clock, and starts sooner without this

        self._waking_ticks -= 1
        self._look()
        self._timer = asyncio.get_running_loop().call_later(_TICK_S, self._tick)

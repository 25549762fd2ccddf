"""Times each transmission, and counts those made through an unsuitable filter."""

from nbpf_core import const
from nbpf_core.ticks import TICKS_MASK, Timer

_SECOND_US = const(1_000_000)
_SAME_OVER_MS = const(1000)  # so that CW is not counted by the dit


class OverTimer:
    """The length of an unbroken transmission. A Timer cannot span more than 17 minutes."""

    def __init__(self) -> None:
        self._seconds = 0
        self._counted_to_us: int | None = None

    def seconds(self, transmitting: bool, now_us: int) -> int:
        """Call at every step of a transmission, and once after it."""
        if not transmitting or self._counted_to_us is None:
            self._seconds = 0
            self._counted_to_us = now_us if transmitting else None
        elif (now_us - self._counted_to_us) & TICKS_MASK >= _SECOND_US:
            self._seconds += 1
            self._counted_to_us = (self._counted_to_us + _SECOND_US) & TICKS_MASK
        return self._seconds


class UnsafeOvers:
    def __init__(self) -> None:
        self.count = 0
        self._same_over = Timer()

    def note(self, now_us: int) -> bool:
        """Call while the filter does not suit a transmission. True if this is a new over."""
        new = not self._same_over.running(now_us)
        self._same_over.start(now_us, _SAME_OVER_MS)
        self.count += new
        return new

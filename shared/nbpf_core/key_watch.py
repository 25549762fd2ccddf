"""Counts keying, and notices a radio that reports transmit while its key line stays idle."""

from nbpf_core.board import KEY, RF
from nbpf_core.ticks import Timer

_GRACE_MS = 300  # a logger may report transmit before it keys the radio


class KeyWatch:
    """Reports come late, so any key-down since the last report ended counts for the next."""

    def __init__(self) -> None:
        self.key_downs = 0
        self.keyings = 0  # by the key line, the RF detector or a report
        self.rf_seen = False  # the only proof that a detector is fitted
        self.suspect = False
        self.busy = False  # `update` must be called even while all is idle
        self._key = False
        self._reported = False
        self._seen = False
        self._grace = Timer()

    def update(self, lines: int, reported: bool, now_us: int) -> None:
        key, keyed = bool(lines & KEY), lines != 0 or reported
        self.keyings += keyed and not self.busy
        self.rf_seen = self.rf_seen or lines & RF != 0
        if reported != self._reported:
            self._grace.start(now_us, _GRACE_MS)
            self._seen = self._seen and reported
        if key:
            self.key_downs += not self._key
            self._seen, self.suspect = True, False
        elif reported and not self._seen and not self._grace.running(now_us):
            self.suspect = True
        self._key, self._reported = key, reported
        self.busy = keyed

"""What the fail-over remembers of one source."""

import math
from dataclasses import dataclass
from typing import Self

from nbpf.station.sources import Outage, Reading

_UNKEY_LAG_S = 0.3  # how much sooner than another a source may see the same unkey


@dataclass(frozen=True)
class SourceHealth:
    """`active` marks the source that rules. `message` says why one is not healthy."""

    name: str
    healthy: bool
    active: bool
    message: str
    limits: tuple[str, ...]


@dataclass(eq=False)
class Followed:
    """It is healthy for as long as it has a `reading`."""

    name: str
    reading: Reading | None = None
    outage: Outage | None = None
    heard_at_s: float = -math.inf
    healthy_since_s: float = math.inf
    keyed_since_s: float | None = None  # outlasts an outage: silence is not an unkey (S9)
    last_keyed_s: float = -math.inf
    unkeyed_at_s: float = -math.inf
    lost_at_s: float = -math.inf

    @property
    def tuned(self) -> bool:
        return self.reading is not None and (self.reading.tx_hz or self.reading.band) is not None

    @property
    def keyed(self) -> bool:
        return self.reading is not None and self.reading.transmitting

    @property
    def sees_ptt(self) -> bool:
        return self.reading is not None and self.reading.sees_ptt

    @property
    def may_be_connecting(self) -> bool:
        # One that waits for datagrams says `radio_off` until the first arrives.
        return self.outage is None or self.outage.cause in ("radio_off", "paused")

    def health(self, active: bool) -> SourceHealth:
        if self.reading is not None:
            return SourceHealth(self.name, True, active, "", self.reading.limits)
        message = self.outage.message if self.outage else "connecting"
        return SourceHealth(self.name, False, False, message, ())

    def note_reading(self, reading: Reading, now_s: float) -> None:
        if self.reading is None:
            self.healthy_since_s = now_s
        self.reading, self.outage, self.heard_at_s = reading, None, now_s
        if reading.transmitting:
            self.last_keyed_s = now_s
            if self.keyed_since_s is None:
                self.keyed_since_s = now_s
        elif self.keyed_since_s is not None:
            self.keyed_since_s, self.unkeyed_at_s = None, now_s

    def note_outage(self, outage: Outage, now_s: float) -> None:
        if self.reading is not None:
            self.lost_at_s = now_s
        self.reading, self.outage = None, outage

    def vouches_for(self, lost: Self) -> bool:
        """Whether this source saw the transmission that `lost` was reporting, and saw it end.

        Its word alone is not enough: a logger says "receiving" all through an over that it did
        not key itself.
        """
        return (
            self.sees_ptt
            and not self.keyed
            and lost.keyed_since_s is not None
            and self.last_keyed_s >= lost.keyed_since_s
            and self.unkeyed_at_s >= lost.last_keyed_s - _UNKEY_LAG_S
            and self.heard_at_s >= lost.lost_at_s
        )

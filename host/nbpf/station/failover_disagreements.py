"""Words for sources that contradict each other: one may answer promptly with news that froze."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from nbpf.station.failover_source import Followed
from nbpf_core.bands import BAND_EDGES_HZ, default_window_hz

_DISAGREEMENT_S = 3.0  # longer than one source lags another
_WINDOWS_HZ = [default_window_hz(band) for band in BAND_EDGES_HZ]


def on_different_bands(one_hz: int | None, other_hz: int | None) -> bool:
    if one_hz is None or other_hz is None:
        return False
    return any((low <= one_hz <= high) != (low <= other_hz <= high) for low, high in _WINDOWS_HZ)


class Disagreements:
    def __init__(self, sources: Sequence[Followed]) -> None:
        self._sources = sources
        self._over_band: dict[Followed, _Spell] = defaultdict(_Spell)
        self._over_ptt: dict[Followed, _Spell] = defaultdict(_Spell)

    def review(self, ruler: Followed | None, now_s: float) -> Iterator[str]:
        """A message for each disagreement that has now lasted long enough."""
        witness = next((each for each in self._sources if each.sees_ptt and not each.keyed), None)
        for source in self._sources:
            differs = on_different_bands(_tx_hz(ruler), _tx_hz(source))
            if self._over_band[source].is_news(differs, now_s) and ruler:
                yield (
                    f"{source.name} names another band than {ruler.name}, which the filter "
                    "follows: check that neither has frozen"
                )
            denied = witness is not None and source.keyed
            if self._over_ptt[source].is_news(denied, now_s) and witness:
                yield (
                    f"{source.name} reports transmit but {witness.name} does not, so the filter "
                    "is held: check that neither has frozen"
                )


class _Spell:
    def __init__(self) -> None:
        self._due_s: float | None = None

    def is_news(self, standing: bool, now_s: float) -> bool:
        """True once for each spell that has lasted long enough to be worth a message."""
        if not standing:
            self._due_s = None
        elif self._due_s is None:
            self._due_s = now_s + _DISAGREEMENT_S
        elif now_s >= self._due_s:
            self._due_s = math.inf
            return True
        return False


def _tx_hz(source: Followed | None) -> int | None:
    return source.reading.tx_hz if source and source.reading else None

"""The capacitors on hand, and which of them goes in each place."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Capacitor:
    """One kind of capacitor on hand. None means that the list does not say."""

    pf: float
    volts: float | None = None
    dielectric: str | None = None

    @property
    def most_volts(self) -> float:
        """A part with no stated rating may go anywhere, and the builder is told to check it."""
        return math.inf if self.volts is None else self.volts

    @property
    def description(self) -> str:
        volts = "voltage not stated" if self.volts is None else f"{self.volts:g} V"
        return f"{volts}, {self.dielectric or 'dielectric not stated'}"


class Need(NamedTuple):
    pf: float
    rating_volts: float


class Inventory(Mapping[float, int | None]):
    """How many there are of each value in pF, smallest first. None means no limit."""

    def __init__(self, lots: Iterable[tuple[Capacitor, int | None]]) -> None:
        self._by_value: dict[float, dict[Capacitor, int | None]] = {}
        for part, count in sorted(lots, key=lambda lot: _order_of_use(lot[0])):
            if count is None or count > 0:
                alike = self._by_value.setdefault(part.pf, {})
                alike[part] = _total([alike.get(part, 0), count])

    @classmethod
    def of(cls, stock: Mapping[float, int | None]) -> "Inventory":
        """A copy to take parts from. A plain mapping states no rating and no dielectric."""
        if isinstance(stock, Inventory):
            return cls(stock.lots())
        return cls((Capacitor(float(pf)), count) for pf, count in stock.items())

    def __getitem__(self, pf: float) -> int | None:
        return _total(self._by_value[pf].values())

    def __iter__(self) -> Iterator[float]:
        return iter(self._by_value)

    def __len__(self) -> int:
        return len(self._by_value)

    def lots(self) -> list[tuple[Capacitor, int | None]]:
        return [lot for alike in self._by_value.values() for lot in alike.items()]

    def rated_for(self, volts: float) -> "Inventory":
        return Inventory(lot for lot in self.lots() if lot[0].most_volts >= volts)

    def take(self, needs: Sequence[Need]) -> list[Capacitor | None]:
        """Remove a part for each need: the lowest rated that will do, or None if there is none."""
        taken: list[Capacitor | None] = [None] * len(needs)
        for index, need in sorted(enumerate(needs), key=lambda it: -it[1].rating_volts):
            alike = self._by_value.get(need.pf, {})
            for part, count in alike.items():
                if count != 0 and part.most_volts >= need.rating_volts:
                    taken[index] = part
                    alike[part] = None if count is None else count - 1
                    break
        return taken


def _order_of_use(part: Capacitor) -> tuple[float, bool, float]:
    """Parts that are known to suit go first, and higher ratings are saved for later."""
    return part.pf, part.dielectric is None, part.most_volts


def _total(counts: Iterable[int | None]) -> int | None:
    listed = list(counts)
    return None if None in listed else sum(filter(None, listed))

"""The capacitors to choose from: a standard series or the parts on hand, singly or in pairs."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from nbpf.design.inventory import Inventory
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

# IEC 60063. E96 follows its formula; E24 departs from its own, so it is written out.
_E24 = (
    *(100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300),
    *(330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910),
)
_E96 = tuple(round(100 * 10 ** (step / 96)) for step in range(96))
SERIES: dict[str, tuple[int, ...]] = {
    "E6": _E24[::4],
    "E12": _E24[::2],
    "E24": _E24,
    "E48": _E96[::2],
    "E96": _E96,
}
DEFAULT_SERIES = "E24"
SMALLEST_PF = 1.0
LARGEST_PF = 47_000.0  # C0G parts with leads are scarce above this
MAX_STOCK_VALUES = 2000
_LEAST_TWEAK_PERCENT = 0.5

Stock = Mapping[float, int | None]  # pF to quantity, where None is plenty
Floats = NDArray[np.float64]


def values_pf(series: str) -> tuple[float, ...]:
    """Every value of the series from `SMALLEST_PF` to `LARGEST_PF`."""
    digits = SERIES.get(series.strip().upper())
    if digits is None:
        raise NbpfError(
            "bad_argument", f"there is no series {quoted(series)}: use one of {', '.join(SERIES)}"
        )
    values = (digit * 10**decade / 100 for decade in range(5) for digit in digits)
    return tuple(value for value in values if value <= LARGEST_PF)


class Choices:
    """What can be fitted in one place. A choice is a row [main, tweak] in pF; no tweak is 0.

    No tweak is smaller than the tolerance of its main part, in which it would be lost.
    """

    def __init__(
        self, stock: Stock, tolerance_percent: float, most_tweak_share: float = 1.0
    ) -> None:
        held = {pf: np.inf if count is None else count for pf, count in stock.items()}
        self._values_pf = np.array(sorted(pf for pf in held if held[pf] > 0), dtype=float)
        if not 0 < len(self._values_pf) <= MAX_STOCK_VALUES:
            raise NbpfError(
                "stock_too_small" if len(self._values_pf) == 0 else "bad_argument",
                f"the parts on hand leave {len(self._values_pf)} capacitor values to choose from: "
                f"list from 1 to {MAX_STOCK_VALUES}, or design with a standard series",
            )
        self._counts = np.array([held[pf] for pf in self._values_pf], dtype=float)
        self.scarce = bool(np.isfinite(self._counts).any())
        self._singles = np.column_stack([self._values_pf, np.zeros_like(self._values_pf)])
        share = self._values_pf / self._values_pf[:, np.newaxis]
        least_share = max(tolerance_percent, _LEAST_TWEAK_PERCENT) / 100
        usable = (share >= least_share) & (share <= most_tweak_share)
        usable &= (share != 1) | (self._counts >= 2)
        rows = np.vstack([self._singles, self._values_pf[np.argwhere(usable)]])
        # Of the ways to make one total, keep that with the largest main part.
        rows = rows[np.argsort(-rows[:, 0], kind="stable")]
        self._totals_pf, first = np.unique(rows.sum(axis=1).round(6), return_index=True)
        self._with_pairs = rows[first]

    @classmethod
    def of_series(cls, series: str, tolerance_percent: float) -> "Choices":
        return cls(dict.fromkeys(values_pf(series)), tolerance_percent, most_tweak_share=0.5)

    def nearest(self, wanted_pf: Floats, may_pair: NDArray[np.bool_]) -> Floats:
        """The closest choice to each value. Adds a last axis of [main, tweak]."""
        single = self._singles[_nearest_index(self._values_pf, wanted_pf)]
        either = self._with_pairs[_nearest_index(self._totals_pf, wanted_pf)]
        return np.where(may_pair[..., np.newaxis], either, single)

    def shortfall(self, pieces_pf: Floats) -> Floats:
        """For each row of pieces, how many are more than the stock holds."""
        if not self.scarce:
            return np.zeros(len(pieces_pf))
        pieces_pf = pieces_pf.reshape(len(pieces_pf), -1)
        used = (pieces_pf[:, :, np.newaxis] == pieces_pf[:, np.newaxis, :]).sum(axis=2)
        held = self._counts[np.searchsorted(self._values_pf, pieces_pf)]
        return np.asarray((np.maximum(used - held, 0) / used * (pieces_pf > 0)).sum(axis=1))


class RatedChoices(Choices):
    """Parts on hand, where each place may have only those rated for its voltage."""

    def __init__(self, stock: Inventory, tolerance_percent: float) -> None:
        super().__init__(stock, tolerance_percent)
        self.scarce = True
        self._stock, self._tolerance_percent = stock, tolerance_percent
        self._ratings = np.unique([np.inf, *(part.most_volts for part, _ in stock.lots())])
        self._rated: dict[float, Choices | None] = {}

    def nearest_rated(
        self, wanted_pf: Floats, may_pair: NDArray[np.bool_], needed_volts: Floats
    ) -> Floats:
        """As `nearest`. Where nothing has the rating, the choice is left to count as lacking."""
        pieces_pf = self.nearest(wanted_pf, may_pair)
        needed_volts = self._next_rating(needed_volts)
        for volts in np.unique(needed_volts):
            if rated := self._rated_for(volts):
                here = needed_volts == volts
                pieces_pf[here] = rated.nearest(wanted_pf[here], may_pair[here])
        return pieces_pf

    def rated_shortfall(self, pieces_pf: Floats, needed_volts: Floats) -> Floats:
        """For each row of pieces, how many cannot have a part of their own with the rating."""
        pieces_pf = pieces_pf.reshape(len(pieces_pf), -1)
        needed_volts = self._next_rating(needed_volts).repeat(2, axis=1)
        held = np.zeros_like(pieces_pf)
        for volts in np.unique(needed_volts):
            if rated := self._rated_for(volts):
                here = needed_volts == volts
                index = _nearest_index(rated._values_pf, pieces_pf[here])
                held[here] = np.where(
                    rated._values_pf[index] == pieces_pf[here], rated._counts[index], 0
                )
        # A piece competes with those of its value that need as high a rating, or a higher one.
        rivals = pieces_pf[:, :, np.newaxis] == pieces_pf[:, np.newaxis, :]
        rivals &= needed_volts[:, :, np.newaxis] <= needed_volts[:, np.newaxis, :]
        used = rivals.sum(axis=2)
        return np.asarray((np.maximum(used - held, 0) / used * (pieces_pf > 0)).sum(axis=1))

    def _next_rating(self, volts: Floats) -> Floats:
        return np.take(self._ratings, np.searchsorted(self._ratings, volts), mode="clip")

    def _rated_for(self, volts: float) -> Choices | None:
        if volts not in self._rated:
            rated = self._stock.rated_for(volts)
            self._rated[volts] = Choices(rated, self._tolerance_percent) if rated else None
        return self._rated[volts]


def _nearest_index(ascending: Floats, wanted: Floats) -> NDArray[np.intp]:
    above = np.minimum(np.searchsorted(ascending, wanted), len(ascending) - 1)
    below = np.maximum(above - 1, 0)
    return np.where(wanted**2 < ascending[below] * ascending[above], below, above)

"""Monte Carlo: how many builds work, as wound and once the coils are trimmed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nbpf.design.circuit import COIL_NAMES, PART_NAMES, Values, ladder
from nbpf.design.figures import band_points_hz
from nbpf.design.filters import Design, Filter, Limits
from nbpf.design.solver import decibels, impedance, solve
from nbpf_core.errors import NbpfError

MAX_TRIALS = 1_000_000
MAX_PERCENT = 50.0
COIL_PERCENT = 5.0  # how closely a coil is wound to its value
TRIM_PERCENT = 10.0  # how far squeezing or spreading the turns moves a coil from its design value
_BAND_POINTS = 21
_TRIM_POINTS = 7
_TRIM_ROUNDS = 30
_TRIM_ARMS = 4
_FIRST_STEP = 0.02  # of each coil's value
_GOLDEN = 0.618  # of the gap between arms: a turn that never repeats a direction
_STRETCH = 2.0
_SHRINK = 0.7
_CHUNK_BUILDS = 250
_CHUNK_VALUES = 8000  # builds × frequencies in one solution, which then stays in the CPU's cache

Floats = NDArray[np.float64]
Builds = dict[str, Floats]


@dataclass(frozen=True)
class Yield:
    """The fractions of builds within the loss limit, and the extremes of S21 as built."""

    trials: int
    as_built: float
    trimmed: float
    low_db: Floats | None = None
    high_db: Floats | None = None


def monte_carlo(
    design: Filter,
    *,
    trials: int = 1000,
    tolerance_percent: float = Design.tolerance_percent,
    coil_percent: float = COIL_PERCENT,
    loss_limit_db: float = Limits.loss_db,
    seed: int = 0,
    freq_hz: ArrayLike | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Yield:
    """Errors are independent and uniform. `progress` is given the trials done and their total."""
    _check(trials, tolerance_percent, coil_percent, loss_limit_db, seed)
    random = np.random.default_rng(seed)
    band_hz = band_points_hz(design.band, _BAND_POINTS)
    plot_hz = np.atleast_1d(np.asarray([] if freq_hz is None else freq_hz, dtype=float))
    low_db, high_db = np.full(plot_hz.shape, np.inf), np.full(plot_hz.shape, -np.inf)
    good = mended = 0
    for done in range(0, trials, _CHUNK_BUILDS):
        count = min(_CHUNK_BUILDS, trials - done)
        builds = draw_builds(design, random, count, tolerance_percent, coil_percent)
        failed = -s21_db(design, builds, band_hz).min(axis=-1) > loss_limit_db
        good += count - int(failed.sum())
        if failed.any():
            trimmed = trim(design, {name: values[failed] for name, values in builds.items()})
            mended += int((-s21_db(design, trimmed, band_hz).min(axis=-1) <= loss_limit_db).sum())
        width = _CHUNK_VALUES // count
        for start in range(0, plot_hz.size, width):
            part = slice(start, start + width)
            curves_db = s21_db(design, builds, plot_hz[part])
            low_db[part] = np.minimum(low_db[part], curves_db.min(axis=0))
            high_db[part] = np.maximum(high_db[part], curves_db.max(axis=0))
        if progress:
            progress(done + count, trials)
    result = Yield(trials, good / trials, (good + mended) / trials)
    return result if freq_hz is None else replace(result, low_db=low_db, high_db=high_db)


def draw_builds(
    design: Filter,
    random: np.random.Generator,
    count: int,
    tolerance_percent: float,
    coil_percent: float,
) -> Builds:
    """Each capacitor of a pair has an error of its own."""
    builds = {}
    for name in PART_NAMES:
        spread = (coil_percent if name in COIL_NAMES else tolerance_percent) / 100
        pieces = np.array(design.pieces_pf(name))
        scales = random.uniform(1 - spread, 1 + spread, (count, pieces.size))
        builds[name] = (pieces * scales).sum(axis=1)
    return builds


def s21_db(design: Filter, builds: Builds, freq_hz: ArrayLike) -> Floats:
    parts: dict[str, Values] = {**builds}
    elements = ladder(design.topology, parts, design.losses)
    ports_ohms = design.r_in_ohms, design.r_out_ohms
    return decibels(solve(elements, freq_hz, *ports_ohms, design.losses.leakage_db).s21)


def trim(design: Filter, builds: Builds) -> Builds:
    """The same builds with both coils set for the least worst loss across the band.

    A pattern search from the design values. The best setting lies along a ridge where both band
    edges lose the same, so the pattern turns each round until one of its arms lies along it.
    """
    mismatch = _Mismatch(design, builds)
    count = len(builds[PART_NAMES[0]])
    reach = TRIM_PERCENT / 100
    best = np.ones((count, 2))
    least = mismatch.worst(best[:, np.newaxis])[:, 0]
    step = np.full((count, 1, 1), _FIRST_STEP)
    for turn in range(_TRIM_ROUNDS):
        angles = np.pi / 4 + (turn * _GOLDEN + np.arange(_TRIM_ARMS)) * 2 * np.pi / _TRIM_ARMS
        # Moving the coils in opposition hardly moves the passband, so those steps are longer.
        together, opposed = np.cos(angles), _STRETCH * np.sin(angles)
        moves = np.stack([together + opposed, together - opposed], axis=-1) / _STRETCH
        tried = np.clip(best[:, np.newaxis] + step * moves, 1 - reach, 1 + reach)
        worst = mismatch.worst(tried)
        choice = np.arange(count), worst.argmin(axis=1)
        better = worst[choice] < least
        best[better], least[better] = tried[choice][better], worst[choice][better]
        step[~better] *= _SHRINK
    coils = {name: getattr(design.parts, name) * best[:, i] for i, name in enumerate(COIL_NAMES)}
    return builds | coils


class _Mismatch:
    """1 / S21, but for a constant, as p + q·x + r·y + s·x·y in the coils' immittances x and y.

    The rest of each build is then solved once, not once for each setting of its coils.
    """

    def __init__(self, design: Filter, builds: Builds) -> None:
        self._omega = 2 * np.pi * band_points_hz(design.band, _TRIM_POINTS)
        self._coils = [part for part in design.ladder() if part.name in COIL_NAMES]
        corners = dict(zip(COIL_NAMES, ([0, 1, 0, 1], [0, 0, 1, 1]), strict=True))
        volts: Any = design.r_out_ohms
        amps: Any = 1.0
        for element in reversed(ladder(design.topology, {**builds}, design.losses)):
            if element.name in corners:
                immittance: Any = np.reshape(corners[element.name], (4, 1, 1))
            else:
                ohms = impedance(element, self._omega)
                immittance = ohms if element.in_series else 1 / ohms
            if element.in_series:
                volts = volts + amps * immittance
            else:
                amps = amps + volts * immittance
        none, first, second, both = (volts + amps * design.r_in_ohms)[:, :, np.newaxis]
        self._terms = none, first - none, second - none, both - first - second + none

    def worst(self, scales: Floats) -> Floats:
        """`scales` has the shape (builds, settings, 2), and multiplies the design's coils."""
        x, y = (self._immittance(i, scales[..., i]) for i in range(2))
        p, q, r, s = self._terms
        return np.asarray(np.abs(p + q * x + (r + s * x) * y).max(axis=-1))

    def _immittance(self, index: int, scale: Floats) -> Any:
        coil = self._coils[index]
        ohms = impedance(replace(coil, value=coil.value * scale), self._omega)
        return ohms if coil.in_series else 1 / ohms


def _check(
    trials: int, tolerance_percent: float, coil_percent: float, loss_limit_db: float, seed: int
) -> None:
    percent_range = f"give 0 to {MAX_PERCENT:g} %"
    if not 1 <= trials <= MAX_TRIALS:
        problem = f"cannot run {trials:,} trials: ask for 1 to {MAX_TRIALS:,}"
    elif not 0 <= tolerance_percent <= MAX_PERCENT:
        problem = f"the capacitors' tolerance is {tolerance_percent:g} %: {percent_range}"
    elif not 0 <= coil_percent <= MAX_PERCENT:
        problem = f"the coils' tolerance is {coil_percent:g} %: {percent_range}"
    elif not loss_limit_db > 0:
        problem = f"the loss limit is {loss_limit_db:g} dB: give more than 0 dB"
    elif seed < 0:
        problem = f"the seed is {seed}: give 0 or more"
    else:
        return
    raise NbpfError("bad_argument", problem)

"""The numbers by which a filter is judged."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nbpf.design.filters import Band, Filter
from nbpf.design.solver import decibels, respond
from nbpf_core.errors import NbpfError

_BAND_POINTS = 101
_SEARCH_POINTS = 2001
_SEARCH_RATIO = 10.0  # edges are sought this far either side of the band's centre


@dataclass(frozen=True)
class Figures:
    """Losses are positive, and the worst across the band. The edges are 3 dB below the peak."""

    loss_db: float
    flatness_db: float
    return_loss_db: float  # at the worse end
    f_lo_hz: float
    f_hi_hz: float
    rejection_db: dict[str, float]
    least_rejection_db: float | None  # None when there is nothing to reject


def band_points_hz(band: Band, count: int = _BAND_POINTS) -> NDArray[np.float64]:
    return np.linspace(float(band.low_hz), float(band.high_hz), count)


def sweep_range_hz(band: Band) -> tuple[float, float]:
    """What an export covers: all of HF, and a decade either side of the band."""
    return min(1e6, band.low_hz / _SEARCH_RATIO), max(60e6, band.high_hz * _SEARCH_RATIO)


def attenuation_db(design: Filter, freq_hz: ArrayLike) -> NDArray[np.float64]:
    return -decibels(respond(design, freq_hz).s21)


def least_attenuation_db(design: Filter, band: Band) -> float:
    return float(attenuation_db(design, band_points_hz(band)).min())


def least_by_name(bands: Iterable[Band], figure_db: Callable[[Band], float]) -> dict[str, float]:
    """A figure for each name. Where ranges share a name, the lowest counts."""
    found: dict[str, float] = {}
    for band in bands:
        found[band.name] = min(figure_db(band), found.get(band.name, np.inf))
    return found


def measure(design: Filter) -> Figures:
    response = respond(design, band_points_hz(design.band))
    loss_db = -decibels(response.s21)
    rejection_db = least_by_name(design.reject, lambda band: least_attenuation_db(design, band))
    f_lo_hz, f_hi_hz = edges_hz(design, 3.0)
    return Figures(
        loss_db=float(loss_db.max()),
        flatness_db=float(np.ptp(loss_db)),
        return_loss_db=-float(decibels([response.s11, response.s22]).max()),
        f_lo_hz=f_lo_hz,
        f_hi_hz=f_hi_hz,
        rejection_db=rejection_db,
        least_rejection_db=min(rejection_db.values(), default=None),
    )


def edges_hz(design: Filter, below_peak_db: float) -> tuple[float, float]:
    """The outermost frequencies at which the response is this far below its peak."""
    freq_hz, loss_db = _survey(design)
    limit_db = loss_db.min() + below_peak_db
    passing = np.flatnonzero(loss_db <= limit_db)
    return _refined(design, freq_hz, passing[0], passing[-1], limit_db)


def passband_hz(design: Filter, loss_db: float) -> tuple[float, float]:
    """The unbroken range, nearest the band's centre, in which the loss stays under `loss_db`."""
    freq_hz, losses_db = _survey(design)
    passing = np.flatnonzero(losses_db <= loss_db)
    if not passing.size:
        raise NbpfError(
            "no_passband",
            f"the {design.band.name} filter loses at least {losses_db.min():.2f} dB, so it has no "
            f"passband at {loss_db:g} dB: allow more loss, or design it with a higher coil Q",
        )
    runs = np.split(passing, np.flatnonzero(np.diff(passing) > 1) + 1)
    run = min(runs, key=lambda run: np.abs(freq_hz[run] - design.band.centre_hz).min())
    return _refined(design, freq_hz, run[0], run[-1], loss_db)


def _survey(design: Filter) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A wide sweep whose points crowd round the band, where the response changes fastest."""
    spread = np.linspace(-1, 1, _SEARCH_POINTS) ** 3
    freq_hz = design.band.centre_hz * _SEARCH_RATIO**spread
    return freq_hz, attenuation_db(design, freq_hz)


def _refined(
    design: Filter, freq_hz: NDArray[np.float64], first: int, last: int, limit_db: float
) -> tuple[float, float]:
    """Moves outwards from two points within the limit to where the loss reaches it."""

    def crossing_hz(inside: int, outside: int) -> float:
        if not 0 <= outside < len(freq_hz):
            return float(freq_hz[inside])
        fine_hz = np.linspace(freq_hz[inside], freq_hz[outside], _BAND_POINTS)
        return float(np.interp(limit_db, attenuation_db(design, fine_hz), fine_hz))

    return crossing_hz(first, first - 1), crossing_hz(last, last + 1)

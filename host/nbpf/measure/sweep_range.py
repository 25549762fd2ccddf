"""The frequencies of a sweep that is asked of a VNA."""

import numpy as np
from numpy.typing import NDArray

from nbpf_core.errors import NbpfError

MAX_POINTS = 10_001
# The firmware moves a frequency beyond its range, or measures nonsense there, without a word.
_LOWEST_HZ = 10_000
_HIGHEST_HZ = 1_500_000_000


def sweep_points_hz(start_hz: float, stop_hz: float, points: int) -> NDArray[np.float64]:
    """Evenly spaced, in whole hertz."""
    if not 2 <= points <= MAX_POINTS:
        raise NbpfError("bad_argument", f"a sweep takes 2 to {MAX_POINTS:,} points, not {points}")
    if not _LOWEST_HZ <= start_hz < stop_hz <= _HIGHEST_HZ:
        raise NbpfError(
            "bad_argument",
            f"cannot sweep from {start_hz / 1e6:g} to {stop_hz / 1e6:g} MHz: give the lower "
            "frequency first, and keep both between 10 kHz and 1500 MHz",
        )
    if round(stop_hz) - round(start_hz) < points - 1:
        raise NbpfError("bad_argument", "the points are under 1 Hz apart: sweep a wider range")
    return np.round(np.linspace(round(start_hz), round(stop_hz), points))

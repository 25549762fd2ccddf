"""A measured response, wherever it came from."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nbpf.design.circuit import PORT_OHMS
from nbpf.design.solver import Complex
from nbpf.measure.formats.report import ReadReport

MIN_POINTS = 3  # in a file


@dataclass(frozen=True, eq=False)
class Sweep:
    """Frequencies rise. What was not measured is None. Levels alone are held as real ratios."""

    freq_hz: NDArray[np.float64]
    s21: Complex | None = None
    s11: Complex | None = None
    s22: Complex | None = None
    has_phase: bool = True
    port_ohms: float = PORT_OHMS
    notes: tuple[str, ...] = ()  # what was mended, or looks doubtful
    is_relative: bool = False  # the drive level is unknown, so the peak stands at 0 dB
    read: ReadReport | None = None  # what was taken from its file, and what was passed over

    def picked(self, points: slice | NDArray[np.intp]) -> "Sweep":
        s21, s11, s22 = (None if s is None else s[points] for s in (self.s21, self.s11, self.s22))
        return replace(self, freq_hz=self.freq_hz[points], s21=s21, s11=s11, s22=s22)

"""The voltage, current and heat in each part."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nbpf.design.circuit import PORT_OHMS, Element
from nbpf.design.figures import band_points_hz
from nbpf.design.filters import Filter
from nbpf.design.solver import Complex, impedance
from nbpf_core.errors import NbpfError


@dataclass(frozen=True)
class Stress:
    """Each figure is its own worst case. `freq_hz` is where the voltage is highest."""

    volts_peak: float
    amps_rms: float
    heat_w: float
    freq_hz: float


@dataclass(frozen=True)
class Phasors:
    """RMS values at a part's terminals, at each frequency."""

    volts: Complex
    amps: Complex

    @property
    def heat_w(self) -> NDArray[np.float64]:
        return np.asarray((self.volts * self.amps.conj()).real)


def phasors(
    elements: Sequence[Element],
    freq_hz: ArrayLike,
    power_w: float,
    r_in_ohms: float = PORT_OHMS,
    r_out_ohms: float = PORT_OHMS,
) -> dict[str, Phasors]:
    """Every element of a ladder whose source has `power_w` available."""
    if not (isfinite(power_w) and power_w >= 0):
        raise NbpfError("bad_argument", f"the power cannot be {power_w:g} W: give 0 W or more")
    omega = 2 * np.pi * np.atleast_1d(np.asarray(freq_hz, dtype=float))
    # Walk back from one ampere in the load, then scale to the source that there really is.
    volts: Any = r_out_ohms + 0j * omega
    amps: Any = 1 + 0j * omega
    found = {}
    for element in reversed(elements):
        ohms = impedance(element, omega)
        if element.in_series:
            found[element.name] = (amps * ohms, amps)
            volts = volts + amps * ohms
        else:
            found[element.name] = (volts, volts / ohms)
            amps = amps + volts / ohms
    scale = 2 * (power_w * r_in_ohms) ** 0.5 / (volts + amps * r_in_ohms)
    return {name: Phasors(v * scale, i * scale) for name, (v, i) in reversed(found.items())}


def ladder_stress(
    elements: Sequence[Element],
    freq_hz: ArrayLike,
    power_w: float,
    r_in_ohms: float = PORT_OHMS,
    r_out_ohms: float = PORT_OHMS,
) -> dict[str, Stress]:
    """The worst across `freq_hz`, with either end driven and the other end matched."""
    freq_hz = np.atleast_1d(np.asarray(freq_hz, dtype=float))
    forward = phasors(elements, freq_hz, power_w, r_in_ohms, r_out_ohms)
    backward = phasors(elements[::-1], freq_hz, power_w, r_out_ohms, r_in_ohms)

    def worst(*drives: Phasors) -> Stress:
        volts_rms = np.abs([drive.volts for drive in drives]).max(axis=0)
        return Stress(
            volts_peak=float(volts_rms.max() * 2**0.5),
            amps_rms=float(np.abs([drive.amps for drive in drives]).max()),
            heat_w=max(0.0, float(np.max([drive.heat_w for drive in drives]))),
            freq_hz=float(freq_hz[volts_rms.argmax()]),
        )

    return {name: worst(forward[name], backward[name]) for name in forward}


def stress(design: Filter, power_w: float) -> dict[str, Stress]:
    """By the names in `Parts`, and `relay_in` and `relay_out` where contacts are modelled."""
    freq_hz = band_points_hz(design.band)
    return ladder_stress(design.ladder(), freq_hz, power_w, design.r_in_ohms, design.r_out_ohms)

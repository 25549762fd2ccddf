"""Inductance and Q from a one-port sweep of a coil across the port."""

from dataclasses import dataclass

import numpy as np

from nbpf.design.solver import Complex
from nbpf.design.values import format_hz
from nbpf.measure.sweep import Sweep
from nbpf_core.bands import BAND_EDGES_HZ
from nbpf_core.errors import NbpfError

# Q rests on how far |S11| falls short of 1. This is our allowance for a small VNA's error in it.
_REFLECTION_ERROR = 0.003
_RESOLVED_MARGIN = 3
_LEAST_REFLECTION = 0.7  # at the foot of the sweep; less, and the part is mostly resistance
_TOP_OF_HF_HZ = 30e6
_NEAR_RESONANCE = 1 / 3  # here the winding's capacitance already adds 12 % to L


@dataclass(frozen=True)
class CoilReading:
    """L is None where the part is not inductive, and Q where it shows no resistance."""

    band: str | None
    freq_hz: float
    l_uh: float | None
    q: float | None
    q_is_resolved: bool


@dataclass(frozen=True)
class Coil:
    at: CoilReading  # where asked; by default, where in HF its ohms are nearest the port's
    bands: tuple[CoilReading, ...]
    self_resonance_hz: float | None


def impedance_ohms(s11: Complex, port_ohms: float) -> Complex:
    return port_ohms * (1 + s11) / np.where(s11 == 1, 1e-12, 1 - s11)


def measure_coil(sweep: Sweep, at_hz: float | None) -> tuple[Coil | None, list[str]]:
    """The coil, or None if the part is something else; and cautions."""
    freq_hz, s11 = sweep.freq_hz, sweep.s11
    if at_hz is not None and not freq_hz[0] <= at_hz <= freq_hz[-1]:
        span = f"{format_hz(freq_hz[0])} to {format_hz(freq_hz[-1])}"
        message = f"{format_hz(at_hz)} is outside the sweep: choose a frequency from {span}"
        raise NbpfError("bad_frequency", message)
    if s11 is None or not _starts_as_coil(s11):
        return None, [
            "This sweep is not a band-pass, since it has no S21, and it does not start as a "
            "coil's does. For a filter, save both ports (.s2p); for a coil, sweep from lower down."
        ]
    resonance_hz = _self_resonance_hz(sweep, s11)
    below = freq_hz < (resonance_hz or np.inf)
    if at_hz is None:
        candidates = s11[below & (freq_hz <= max(_TOP_OF_HF_HZ, freq_hz[0]))]
        at_hz = float(freq_hz[np.abs(np.angle(candidates) - np.pi / 2).argmin()])
    centres_hz = {band: (low + high) / 2 for band, (low, high) in BAND_EDGES_HZ.items()}
    bands = [
        _reading(sweep, s11, centre_hz, band)
        for band, centre_hz in centres_hz.items()
        if freq_hz[0] <= centre_hz <= freq_hz[below][-1]
    ]
    coil = Coil(_reading(sweep, s11, at_hz, None), tuple(bands), resonance_hz)
    return coil, _cautions(coil)


def _starts_as_coil(s11: Complex) -> bool:
    start = s11[: max(3, len(s11) // 100)]
    return bool(np.median(start.imag) > 0 and np.median(np.abs(start)) >= _LEAST_REFLECTION)


def _self_resonance_hz(sweep: Sweep, s11: Complex) -> float | None:
    """Where S11 first crosses the real axis on the open-circuit side."""
    crosses = (s11.imag[:-1] > 0) & (s11.imag[1:] <= 0) & (s11.real[:-1] + s11.real[1:] > 0)
    if not crosses.any():
        return None
    pair = int(crosses.argmax()) + np.array([1, 0])
    return float(np.interp(0, s11.imag[pair], sweep.freq_hz[pair]))


def _reading(sweep: Sweep, s11: Complex, at_hz: float, band: str | None) -> CoilReading:
    # Magnitude and angle apart: a straight line between complex points would add loss.
    size = np.interp(at_hz, sweep.freq_hz, np.abs(s11))
    angle = np.interp(at_hz, sweep.freq_hz, np.unwrap(np.angle(s11)))
    ohms = complex(impedance_ohms(size * np.exp(1j * angle), sweep.port_ohms))
    if ohms.imag <= 0:
        return CoilReading(band, at_hz, None, None, False)
    # Any excess over 1 lower in the sweep is error that the instrument has shown us.
    excess = np.abs(s11[sweep.freq_hz <= at_hz]).max() - 1
    is_resolved = bool(1 - size > _RESOLVED_MARGIN * max(_REFLECTION_ERROR, excess))
    q = ohms.imag / ohms.real if ohms.real > 0 else None
    return CoilReading(band, at_hz, ohms.imag / (2 * np.pi * at_hz) * 1e6, q, is_resolved)


def _cautions(coil: Coil) -> list[str]:
    readings = [coil.at, *coil.bands]
    cautions = []
    if not all(reading.q_is_resolved for reading in readings):
        cautions.append(
            "The instrument cannot resolve Q where the coil reflects almost everything: the loss "
            "is within the calibration's error. For Q, resonate the coil with a good "
            "capacitor and divide the frequency by the 3 dB bandwidth."
        )
    resonance_hz = coil.self_resonance_hz
    if resonance_hz and any(each.freq_hz > _NEAR_RESONANCE * resonance_hz for each in readings):
        cautions.append(
            f"Above {format_hz(_NEAR_RESONANCE * resonance_hz)}, self-resonance makes L read high."
        )
    return cautions

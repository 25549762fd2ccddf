"""What a built filter may be, and how far each guess lies from a sweep.

A guess is a vector of unknowns, each counted in standard deviations of its prior, so the design
itself is all zeros. Leading axes hold many guesses at once.
"""

from dataclasses import dataclass, replace

import numpy as np

from nbpf.design.circuit import COIL_NAMES, PART_NAMES, Parts, Values, ladder
from nbpf.design.filters import Filter
from nbpf.design.solver import Complex, solve
from nbpf.design.tolerance import Builds, Floats
from nbpf.measure.sweep import Sweep

TRACES = ("s21", "s11", "s22")
UNKNOWNS = (
    *PART_NAMES,
    *("q", "q_skew", "self_pf", "lead_nh"),
    *(f"{trace}_{what}" for what in ("gain", "delay") for trace in TRACES),
)
AT = {name: index for index, name in enumerate(UNKNOWNS)}

_MAX_POINTS = 160
_MIN_POINTS = 24
_WINDOW_RATIO = 1.4  # further from the peak, a sweep tells of strays and not of tuning
_LEAST_TOLERANCE_PERCENT = 2.0
_STRAY_PF = {"c2": 2.0, "c1": 0.3, "coupling": 0.15}
_STRAY_NH = 1.5  # of a capacitor's leads, which raise its apparent value
_COIL_SPREAD = 0.1
_SPREADS = {"q": 0.35, "q_skew": 0.08, "self_pf": 0.4, "lead_nh": 0.6}
_UNSTATED_SELF_PF = 0.5
_UNSTATED_LEAD_NH = 1.2
_GAIN_SPREAD = 0.017  # 0.15 dB
_DELAY_SPREAD_NS = 60.0
_DELAY_RANGE_NS = (-40.0, 200.0)
_LEVEL_FLOOR = 0.05  # of the peak: a detector is not trusted far below this
_LEAST_PEAK = 0.2
_FREE_SPREAD = 3.0
_TOLERANCE_SHARE = 0.7  # one standard deviation, as a share of the tolerance


def thinned(sweep: Sweep, peak_hz: float) -> Sweep:
    """Measured points near the peak: half spread evenly, and half where the signal is."""
    assert sweep.s21 is not None
    distance = np.abs(np.log(np.maximum(sweep.freq_hz, 1.0) / peak_hz))
    near = np.log(_WINDOW_RATIO)
    if sweep.has_phase:  # a VNA is trusted further down the skirts, if its sweep is coarse
        near = max(near, np.sort(distance)[:_MIN_POINTS].max())
    keep = np.flatnonzero((distance <= near) & (sweep.freq_hz > 0))
    if keep.size > _MAX_POINTS:
        level = np.abs(sweep.s21[keep]) + 1e-12
        share = np.cumsum(level + level.mean())
        keep = keep[np.unique(np.searchsorted(share, np.linspace(0, share[-1], _MAX_POINTS)))]
    return sweep.picked(keep)


@dataclass(frozen=True, eq=False)
class Model:
    """One filter of the design, set against one sweep."""

    design: Filter
    sweep: Sweep
    spreads: Floats

    @classmethod
    def of(cls, design: Filter, sweep: Sweep, tolerance_percent: float) -> "Model":
        tolerance = _TOLERANCE_SHARE * max(tolerance_percent, _LEAST_TOLERANCE_PERCENT) / 100
        omega = 2 * np.pi * design.band.centre_hz

        def spread(name: str) -> float:
            if name in COIL_NAMES:
                return _COIL_SPREAD
            if name in PART_NAMES:
                pf = getattr(design.parts, name)
                lead = 0.0 if name == "coupling_pf" else omega**2 * _STRAY_NH * pf * 1e-21
                return float(np.linalg.norm([tolerance, _STRAY_PF[name.split("_")[0]] / pf, lead]))
            return _SPREADS.get(name, _GAIN_SPREAD if name.endswith("gain") else _DELAY_SPREAD_NS)

        model = cls(design, sweep, np.array([spread(name) for name in UNKNOWNS]))
        return model.freeing("s21_gain") if sweep.is_relative else model

    def freeing(self, name: str) -> "Model":
        """The same, but ready to believe that this one is out by a factor of ten or more."""
        spreads = self.spreads.copy()
        spreads[AT[name]] = _FREE_SPREAD
        return replace(self, spreads=spreads)

    @property
    def measured(self) -> dict[str, Complex]:
        return {name: s for name in TRACES if (s := getattr(self.sweep, name)) is not None}

    def offset(self, guess: Floats, name: str) -> Floats:
        """The logarithm of a part's or a gain's ratio to the design, or a delay in ns."""
        return np.asarray(guess[..., AT[name]] * self.spreads[AT[name]])

    def builds(self, guess: Floats) -> Builds:
        parts = self.design.parts
        return {
            name: getattr(parts, name) * np.exp(self.offset(guess, name)) for name in PART_NAMES
        }

    def built(self, guess: Floats) -> Filter:
        q, self_pf, lead_nh = (float(value) for value in self._losses(guess))
        return replace(
            self.design,
            parts=Parts(**{name: float(value) for name, value in self.builds(guess).items()}),
            losses=replace(self.design.losses, coil_q=q, coil_self_pf=self_pf, cs_lead_nh=lead_nh),
            fitted={},
        )

    def errors(self, guess: Floats, levels_only: bool = False) -> dict[str, Complex]:
        """Model less measurement for each trace, weighted so that full scale is about 1."""
        found = {}
        for name, model in self._traces(guess).items():
            data = self.measured[name]
            level = np.abs(data)
            peak = max(level.max(), 1e-9)
            if self.sweep.has_phase and not levels_only:
                turned = model * self._cable(self.offset(guess, f"{name}_delay"))
                # A constant phase says where the calibration plane is, and nothing of the tuning.
                turn = np.angle((data * turned.conj()).sum(axis=-1, keepdims=True))
                found[name] = (turned * np.exp(1j * turn) - data) / max(peak, _LEAST_PEAK)
            else:
                scale = level + _LEVEL_FLOOR * peak if name == "s21" else 1.0
                found[name] = (np.abs(model) - level) / scale
        return found

    def with_delays(self, guess: Floats) -> Floats:
        """One guess, with the cable delays that suit it best."""
        guess = guess.copy()
        if self.sweep.has_phase:
            delays_ns = np.arange(*_DELAY_RANGE_NS, 2.0)
            cables = self._cable(delays_ns)
            for name, model in self._traces(guess).items():
                match = np.abs((cables * model * self.measured[name].conj()).sum(axis=-1))
                guess[AT[f"{name}_delay"]] = delays_ns[match.argmax()] / _DELAY_SPREAD_NS
        return guess

    def _cable(self, delay_ns: Floats) -> Complex:
        offset_hz = self.sweep.freq_hz - self.design.band.centre_hz
        return np.asarray(np.exp(-2e-9j * np.pi * delay_ns[..., np.newaxis] * offset_hz))

    def _losses(self, guess: Floats) -> tuple[Floats, Floats, Floats]:
        """Strays are squares of their unknowns, so they can reach zero but not pass it."""
        losses = self.design.losses
        self_pf = losses.coil_self_pf or _UNSTATED_SELF_PF
        lead_nh = losses.cs_lead_nh or _UNSTATED_LEAD_NH
        return (
            losses.coil_q * np.exp(self.offset(guess, "q")),
            (self_pf**0.5 + self.offset(guess, "self_pf")) ** 2,
            (lead_nh**0.5 + self.offset(guess, "lead_nh")) ** 2,
        )

    def _traces(self, guess: Floats) -> dict[str, Complex]:
        q, self_pf, lead_nh = self._losses(guess)
        skew = np.exp(self.offset(guess, "q_skew"))
        coil_q = dict(zip(COIL_NAMES, (q * skew, q / skew), strict=True))
        parts: dict[str, Values] = {**self.builds(guess)}
        elements = ladder(self.design.topology, parts, self.design.losses)
        for index, part in enumerate(elements):
            if part.name in coil_q:
                elements[index] = replace(part, q=coil_q[part.name], self_farads=self_pf * 1e-12)
            elif part.name == "coupling_pf" and not part.in_series:
                elements[index] = replace(part, lead_henries=lead_nh * 1e-9)
        response = solve(elements, self.sweep.freq_hz, self.sweep.port_ohms, self.sweep.port_ohms)
        return {
            name: getattr(response, name) * np.exp(self.offset(guess, f"{name}_gain"))[..., None]
            for name in self.measured
        }

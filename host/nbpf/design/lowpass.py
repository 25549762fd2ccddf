"""The 32 MHz low-pass that follows the bank, and a filter's response through it.

The article gives no values. This is a seven-pole ladder close to a Chebyshev: single E24
capacitors, with the coils chosen for the match through 29.7 MHz, with strays and without.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from numpy.typing import ArrayLike

from nbpf.design.circuit import PORT_OHMS, Element, Losses, real_losses
from nbpf.design.coils import Winding, wind_coil
from nbpf.design.cores import Core
from nbpf.design.figures import band_points_hz
from nbpf.design.filters import Band, Filter
from nbpf.design.inventory import Need
from nbpf.design.ratings import rating_volts
from nbpf.design.solver import Response, decibels, solve
from nbpf.design.stress import Stress, ladder_stress

CUTOFF_HZ = 32_000_000
PASSBAND = Band("HF", 1_800_000, 29_700_000)
VHF = Band("VHF", 50_000_000, 150_000_000)


class LowPassPart(NamedTuple):
    """A capacitor to ground, in pF, or a coil in series, in uH."""

    reference: str
    kind: Literal["L", "C"]
    value: float


_PARTS = (
    LowPassPart("C1", "C", 82.0),
    LowPassPart("L1", "L", 0.35),
    LowPassPart("C2", "C", 180.0),
    LowPassPart("L2", "L", 0.41),
    LowPassPart("C3", "C", 180.0),
    LowPassPart("L3", "L", 0.35),
    LowPassPart("C4", "C", 82.0),
)


class BandFigures(NamedTuple):
    """Each is the worst across the band, or across that multiple of it."""

    loss_db: float
    return_loss_db: float
    second_harmonic_db: float
    third_harmonic_db: float
    vhf_db: float


@dataclass(frozen=True)
class LowPass:
    """`parts` run from input to output, and are the same either way round."""

    parts: tuple[LowPassPart, ...]
    losses: Losses

    def ladder(self) -> list[Element]:
        return [self._element(part) for part in self.parts]

    def respond(self, freq_hz: ArrayLike) -> Response:
        return solve(self.ladder(), freq_hz, leakage_db=self.losses.leakage_db)

    def figures(self, band: Band) -> BandFigures:
        return _figures(self.respond, band)

    def windings(self, power_w: float) -> dict[str, Winding]:
        """By each coil's reference. All use the core that the largest coil needs."""
        loads = self.stress(power_w)
        coils = [part for part in self.parts if part.kind == "L"]

        def wound(coil: LowPassPart, core: Core | None = None) -> Winding:
            load = loads[coil.reference]
            return wind_coil(coil.value, load.freq_hz, load.volts_peak, load.heat_w, power_w, core)

        core = wound(max(coils, key=lambda coil: coil.value)).core
        return {coil.reference: wound(coil, core) for coil in coils}

    def ratings_volts(self, power_w: float) -> dict[str, int]:
        """By each capacitor's reference."""
        loads = self.stress(power_w)
        names = [part.reference for part in self.parts if part.kind == "C"]
        return {name: rating_volts(loads[name].volts_peak) for name in names}

    def needs(self, power_w: float) -> dict[str, Need]:
        """Each capacitor's value and rating, by its reference."""
        volts = self.ratings_volts(power_w)
        return {name: Need(value, volts[name]) for name, kind, value in self.parts if kind == "C"}

    def stress(self, power_w: float) -> dict[str, Stress]:
        """By each part's reference."""
        return ladder_stress(self.ladder(), band_points_hz(PASSBAND), power_w)

    def _element(self, part: LowPassPart) -> Element:
        losses = self.losses
        if part.kind == "L":
            self_farads = losses.coil_self_pf * 1e-12
            return Element(part.reference, "L", True, part.value * 1e-6, losses.coil_q, self_farads)
        farads, lead_henries = part.value * 1e-12, losses.cs_lead_nh * 1e-9
        return Element(part.reference, "C", False, farads, losses.capacitor_q, 0.0, lead_henries)


def low_pass(losses: Losses | None = None) -> LowPass:
    """Always the same parts. With no `losses` they are modelled as real ones."""
    return LowPass(_PARTS, losses or real_losses())


def bank_response(design: Filter, freq_hz: ArrayLike) -> Response:
    """The filter and the low-pass as one ladder. They share a box, and so one leakage floor.

    The load is the low-pass's 50 ohms, whatever load the filter was designed for.
    """
    elements = [*design.ladder(), *low_pass(design.losses).ladder()]
    return solve(elements, freq_hz, design.r_in_ohms, PORT_OHMS, design.losses.leakage_db)


def bank_figures(design: Filter) -> BandFigures:
    return _figures(partial(bank_response, design), design.band)


def _figures(respond: Callable[[ArrayLike], Response], band: Band) -> BandFigures:
    freq_hz = band_points_hz(band)
    inside = respond(freq_hz)
    stopbands_hz = (2 * freq_hz, 3 * freq_hz, band_points_hz(VHF))
    return BandFigures(
        -float(decibels(inside.s21).min()),
        -float(decibels([inside.s11, inside.s22]).max()),
        *(-float(decibels(respond(hz).s21).max()) for hz in stopbands_hz),
    )

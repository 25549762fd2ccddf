"""Choosing a core, turns and wire for each coil."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from nbpf.design import cores
from nbpf.design.circuit import COIL_NAMES, real_losses
from nbpf.design.cores import CORES, WIRE_MM, Core
from nbpf.design.filters import DEFAULT_POWER_W, Filter
from nbpf.design.stress import stress
from nbpf.design.values import format_uh

MIN_TURNS = 8  # with fewer, one turn is a bigger step than squeezing can bridge
MAX_FILL = 0.8  # of one layer: the turns need room to move
MAX_RISE_C = 70.0  # keeps the core under 100 °C in a warm room
MAX_FLUX_RATIO = 2.0  # to the guideline, which is a cautious one
LEAD_MM = 50.0  # at each end

_MIX_6_FROM_HZ = 6e6
_BOARD_SIZES = ("T50", "T68", "T80")  # what fits the 1 by 4 inch board
_LARGE_SIZES = ("T94", "T106")
_T37_UP_TO_W = 2.0
_SMALL_CORES_UP_TO_W = 5.0
_BOARD_ONLY_UP_TO_W = 15.0
_GAUGES = (20, 22, 24, 26, 28, 30)  # thicker than 20 is too stiff to squeeze
_SELF_RESONANCE_RATIO = 3.0  # a coil's own resonance stays this far above the band
_SLACK = 1.1  # turns wound by hand stand off the core


@dataclass(frozen=True)
class Winding:
    """How to wind one coil. Heat and flux are for a steady carrier."""

    core: Core
    turns: int
    awg: int
    wire_mm: float  # to cut, with both leads and one spare turn
    fill: float  # the share of one layer, from 0 to 1
    l_uh: float  # wanted
    wound_uh: float  # what the turns give when evenly spaced
    squeeze_percent: float  # the change still needed: above zero squeeze, below zero spread
    flux_gauss: float
    guideline_gauss: float
    heat_w: float
    rise_c: float

    @property
    def warnings(self) -> tuple[str, ...]:
        core = self.core.name
        found = []
        if self.fill > MAX_FILL:
            found.append(
                f"{self.turns} turns leave no room to squeeze in one layer on a {core}: "
                "design with less inductance"
            )
        if self.turns < MIN_TURNS:
            found.append(
                f"{format_uh(self.l_uh)} takes too few turns on a {core} to tune by squeezing: "
                "design with more inductance, or wind it on air"
            )
        if self.rise_c > MAX_RISE_C:
            found.append(
                f"a steady carrier warms the {core} by about {self.rise_c:.0f} °C: "
                "keep transmissions short, or use less power"
            )
        if self.flux_gauss > MAX_FLUX_RATIO * self.guideline_gauss:
            found.append(
                f"the flux of {self.flux_gauss:.0f} G is far above the guideline of "
                f"{self.guideline_gauss:.0f} G: expect heat and distortion, or use less power"
            )
        if self.core.size in _LARGE_SIZES:
            found.append(f"a {core} is too large for the 1 by 4 inch board: allow more room")
        return tuple(found)


def inductance_range_uh(freq_hz: float, power_w: float) -> tuple[float, float]:
    """What can be wound on the board's cores with enough turns, and room, to squeeze."""
    on_board = [core for core in _choices(freq_hz, power_w) if core.size not in _LARGE_SIZES]
    # Beyond a few watts only the largest of them stays cool.
    cool = on_board if power_w <= _SMALL_CORES_UP_TO_W else on_board[-1:]
    low_uh = min(core.inductance_uh(MIN_TURNS) for core in cool)
    high_uh = max(
        core.inductance_uh(int(MAX_FILL * core.layer_turns(_GAUGES[-1]))) for core in on_board
    )
    omega = 2 * math.pi * freq_hz * _SELF_RESONANCE_RATIO
    resonant_uh = 1e18 / (omega**2 * real_losses().coil_self_pf)
    return low_uh, max(2 * low_uh, min(high_uh, resonant_uh))


def wind(design: Filter, power_w: float) -> dict[str, Winding]:
    """Both coils, on the same kind of core. One that cannot be wound well has warnings."""
    stresses = stress(design, power_w)
    centre_hz = design.band.centre_hz

    def on(core: Core, name: str) -> Winding:
        load = stresses[name]
        l_uh = getattr(design.parts, name)
        return _wind_on(core, l_uh, load.freq_hz, load.volts_peak, load.heat_w)

    pairs = [[on(core, name) for name in COIL_NAMES] for core in _choices(centre_hz, power_w)]
    return dict(zip(COIL_NAMES, min(pairs, key=_rank), strict=True))


def wind_coil(
    l_uh: float,
    freq_hz: float,
    volts_peak: float,
    heat_w: float | None = None,
    power_w: float = DEFAULT_POWER_W,
    core: Core | None = None,
) -> Winding:
    """Any coil, on `core` or else the best one for a circuit that carries `power_w`.

    Without `heat_w`, the heat is the loss in the core alone.
    """
    choices = [core] if core else _choices(freq_hz, power_w)
    windings = [_wind_on(choice, l_uh, freq_hz, volts_peak, heat_w) for choice in choices]
    return min(windings, key=lambda winding: _rank([winding]))


def _choices(freq_hz: float, power_w: float) -> list[Core]:
    sizes = [
        *(["T37"] if power_w <= _T37_UP_TO_W else []),
        *_BOARD_SIZES,
        *(_LARGE_SIZES if power_w > _BOARD_ONLY_UP_TO_W else []),
    ]
    return [CORES[f"{size}-{6 if freq_hz >= _MIX_6_FROM_HZ else 2}"] for size in sizes]


def _wind_on(
    core: Core, l_uh: float, freq_hz: float, volts_peak: float, heat_w: float | None
) -> Winding:
    turns = max(1, round(math.sqrt(l_uh / core.inductance_uh(1))))
    awg = next((awg for awg in _GAUGES if turns <= MAX_FILL * core.layer_turns(awg)), max(WIRE_MM))
    gauss = cores.flux_gauss(volts_peak, freq_hz, turns, core.area_cm2)
    if heat_w is None:
        heat_w = cores.core_loss_mw_per_cm3(core.mix, freq_hz, gauss) * core.volume_cm3 / 1000
    length_mm = (turns + 1) * core.turn_mm(awg) * _SLACK + 2 * LEAD_MM
    return Winding(
        core=core,
        turns=turns,
        awg=awg,
        wire_mm=10.0 * math.ceil(length_mm / 10),  # whole centimetres
        fill=turns / core.layer_turns(awg),
        l_uh=l_uh,
        wound_uh=core.inductance_uh(turns),
        squeeze_percent=100 * (l_uh / core.inductance_uh(turns) - 1),
        flux_gauss=gauss,
        guideline_gauss=cores.guideline_gauss(freq_hz),
        heat_w=heat_w,
        rise_c=cores.temperature_rise_c(heat_w, core.surface_cm2(awg)),
    )


def _rank(windings: Sequence[Winding]) -> tuple[float, ...]:
    """Lower is better. Within its limit a figure scores the same, so the next one decides."""
    core = windings[0].core
    flux_ratio = max(winding.flux_gauss / winding.guideline_gauss for winding in windings)
    return (
        max(MAX_FILL, *(winding.fill for winding in windings)),
        -min(MIN_TURNS, *(winding.turns for winding in windings)),
        max(MAX_RISE_C, *(winding.rise_c for winding in windings)),
        max(MAX_FLUX_RATIO, flux_ratio),
        core.size in _LARGE_SIZES,
        max(1.0, flux_ratio),
        core.outer_mm,
    )

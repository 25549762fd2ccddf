"""Iron-powder toroids and enamelled wire. docs/guides/parts.md credits the figures."""

import math
from dataclasses import dataclass

import numpy as np

WIRE_MM = {18: 1.095, 20: 0.879, 22: 0.701, 24: 0.566, 26: 0.452, 28: 0.366, 30: 0.295}  # by AWG

_COLOURS = {2: "red", 6: "yellow"}
_EDDY_LOSS = {2: 9.6e-16, 6: 8.9e-16}
_GUIDELINE_GAUSS = {0.1e6: 500, 1e6: 150, 7e6: 57, 14e6: 42, 21e6: 36, 28e6: 30}
_USABLE_SHARE = 0.8  # of the hole's circumference: real turns do not lie edge to edge


@dataclass(frozen=True)
class Core:
    size: str
    mix: int
    al_nh: float  # per turn squared
    outer_mm: float
    inner_mm: float
    height_mm: float
    area_cm2: float
    volume_cm3: float

    @property
    def name(self) -> str:
        return f"{self.size}-{self.mix}"

    @property
    def colour(self) -> str:
        return _COLOURS[self.mix]

    def inductance_uh(self, turns: int) -> float:
        return self.al_nh * turns**2 / 1000

    def layer_turns(self, awg: int) -> int:
        """The most turns that fit in one layer."""
        return int(_USABLE_SHARE * math.pi * (self.inner_mm - WIRE_MM[awg]) / WIRE_MM[awg])

    def turn_mm(self, awg: int) -> float:
        """The length of one turn along the middle of the wire."""
        return self.outer_mm - self.inner_mm + 2 * self.height_mm + math.pi * WIRE_MM[awg]

    def surface_cm2(self, awg: int) -> float:
        """The outside of the wound core, taken as a closed cylinder."""
        diameter_mm = self.outer_mm + 2 * WIRE_MM[awg]
        height_mm = self.height_mm + 2 * WIRE_MM[awg]
        return math.pi * diameter_mm * (diameter_mm / 2 + height_mm) / 100


# AL of mix 2 and of mix 6, then the rest of Core's fields.
_SIZES = {
    "T37": ((4.0, 3.0), (9.53, 5.21, 3.25, 0.064, 0.147)),
    "T50": ((4.9, 4.0), (12.70, 7.70, 4.83, 0.112, 0.358)),
    "T68": ((5.7, 4.7), (17.53, 9.40, 4.83, 0.179, 0.759)),
    "T80": ((5.5, 4.5), (20.19, 12.57, 6.35, 0.231, 1.19)),
    "T94": ((8.4, 7.0), (23.93, 14.22, 7.92, 0.362, 2.16)),
    "T106": ((13.5, 11.6), (26.92, 14.48, 11.10, 0.659, 4.28)),
}
CORES = {
    f"{size}-{mix}": Core(size, mix, al_nh, *shape)
    for size, (al_values, shape) in _SIZES.items()
    for mix, al_nh in zip(_COLOURS, al_values, strict=True)
}


def flux_gauss(volts_peak: float, freq_hz: float, turns: int, area_cm2: float) -> float:
    """The peak flux density, by Faraday's law."""
    return volts_peak * 1e8 / (2 * math.pi * freq_hz * turns * area_cm2)


def guideline_gauss(freq_hz: float) -> float:
    """Amidon's limit for a steady carrier. It guards against heat: saturation is far above."""
    log_hz, log_gauss = np.log(list(_GUIDELINE_GAUSS.items())).T
    within_table = float(np.exp(np.interp(math.log(freq_hz), log_hz, log_gauss)))
    # Above the table eddy loss rules, and it goes as (f B) squared.
    return within_table * min(1.0, max(_GUIDELINE_GAUSS) / freq_hz)


def core_loss_mw_per_cm3(mix: int, freq_hz: float, gauss: float) -> float:
    """Micrometals' curve fit: hysteresis plus eddy loss."""
    hysteresis = freq_hz * gauss**3 / (4.0e9 + 3.0e8 * gauss**0.7 + 2.7e6 * gauss**1.35)
    return float(hysteresis + _EDDY_LOSS[mix] * (freq_hz * gauss) ** 2)


def temperature_rise_c(heat_w: float, surface_cm2: float) -> float:
    """Amidon's rule for still air, once the temperature has settled."""
    return float((1000 * heat_w / surface_cm2) ** 0.833)

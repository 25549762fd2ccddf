"""The voltage rating to buy for each capacitor."""

import math

from nbpf.design.circuit import CAPACITOR_NAMES
from nbpf.design.filters import Filter
from nbpf.design.stress import stress

STANDARD_VOLTS = (50, 100, 200, 300, 500, 630, 1000, 2000, 3000, 5000)
VOLTAGE_MARGIN = 1.5  # an SWR of 3 raises the peak on the line by this much


def rating_volts(volts_peak: float) -> int:
    """The lowest standard DC rating with the margin; past the list, the next whole kilovolt."""
    needed = VOLTAGE_MARGIN * volts_peak
    return next((v for v in STANDARD_VOLTS if v >= needed), 1000 * math.ceil(needed / 1000))


def least_ratings_volts(design: Filter, power_w: float) -> dict[str, float]:
    """What each capacitor needs with the margin, before rounding up to a rating that is sold."""
    stresses = stress(design, power_w)
    return {name: VOLTAGE_MARGIN * stresses[name].volts_peak for name in CAPACITOR_NAMES}


def capacitor_ratings(design: Filter, power_w: float) -> dict[str, int]:
    """The standard ratings. A part on hand may have a lower one with the margin, such as 160 V."""
    ratings = {}
    for name, least in least_ratings_volts(design, power_w).items():
        own = [int(part.volts) for part in design.on_hand.get(name, ()) if part.volts]
        enough = [volts for volts in own if volts >= least]
        ratings[name] = min([rating_volts(least / VOLTAGE_MARGIN), *enough])
    return ratings

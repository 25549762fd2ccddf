"""Data on diodes that are used as HF switches."""

import re
from dataclasses import dataclass

from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError


@dataclass(frozen=True)
class Diode:
    """`unverified` names the figures that were not read from the maker's data sheet."""

    name: str
    lifetime_us: float
    ohms_at_ma: tuple[tuple[float, float], ...]  # (mA, ohms), rising; maxima where they are given
    capacitance_pf: float
    breakdown_volts: float
    dissipation_mw: float = 250.0  # a SOT-23 package
    lifetime_at_ma: float = 10.0
    most_ma: float | None = 100.0
    rated_from_hz: float = 0.0
    unverified: tuple[str, ...] = ()


_RATINGS = ("dissipation", "current rating")
_EVERYTHING = ("lifetime", "resistance", "capacitance", "breakdown", *_RATINGS)

DIODES = (
    Diode("BAP64", 1.55, ((0.5, 40), (1, 20), (10, 3.8), (100, 1.35)), 0.52, 100, 240),
    Diode(
        "BAR64",
        1.55,
        ((10, 2.1),),
        0.5,  # the sheet's 0.17 pF is above 1 GHz; at HF it is taken to be like the BAP64
        150,
        rated_from_hz=1e6,
        unverified=("lifetime", "capacitance"),
    ),
    Diode(
        "SMP1304",
        1.0,
        ((10, 7),),
        0.3,
        200,
        rated_from_hz=5e6,
        unverified=("breakdown", *_RATINGS),
    ),
    Diode("SMP1307", 1.5, ((1, 100), (10, 10)), 0.3, 200, rated_from_hz=5e6, unverified=_RATINGS),
    Diode(
        "SMP1322",
        0.4,
        ((1, 1.5), (10, 0.5)),
        1.0,
        50,
        rated_from_hz=10e6,
        unverified=("lifetime", "capacitance", "breakdown", *_RATINGS),
    ),
    Diode("MA4P4001", 6.0, ((100, 0.5),), 2.2, 100, 1000, 100, 500, unverified=_EVERYTHING),
    Diode("MA4P7104", 2.5, ((100, 0.5),), 1.0, 400, 1000, 100, 500, unverified=_EVERYTHING),
    Diode("1N4007", 2.0, ((10, 1.2),), 15.0, 1000, 1000, 10, 1000, unverified=_EVERYTHING),
)


def find_diode(text: str) -> Diode:
    """By name, in either case, with or without a package suffix such as -04W."""
    name = re.sub(r"-.*|\s", "", text).upper()
    for diode in DIODES:
        if diode.name == name:
            return diode
    names = ", ".join(diode.name for diode in DIODES)
    raise NbpfError("bad_argument", f"there is no data on {quoted(text)}: give {names} or custom")

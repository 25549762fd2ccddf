"""The two circuits, and what makes real parts differ from perfect ones.

From the input port, with C2 across the port and C1 leading from it to the coil:

    top:    shunt C2, series C1, shunt L,   series C_T, shunt L,   series C1, shunt C2
    shunt:  shunt C2, series C1, series L', shunt C_S,  series L', series C1, shunt C2
"""

from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Topology = Literal["top", "shunt"]
TOPOLOGIES: tuple[Topology, ...] = ("top", "shunt")
PORT_OHMS = 50.0
LEAKAGE_DB = 70.0  # the most attenuation that the article's construction gives

Values = float | NDArray[np.float64]  # an array holds one value for each of many builds


@dataclass(frozen=True)
class Parts:
    """One filter's values. Each capacitor is the total fitted."""

    c2_in_pf: float
    c1_in_pf: float
    l_in_uh: float
    coupling_pf: float
    l_out_uh: float
    c1_out_pf: float
    c2_out_pf: float


PART_NAMES = tuple(field.name for field in fields(Parts))
COIL_NAMES = ("l_in_uh", "l_out_uh")
CAPACITOR_NAMES = tuple(name for name in PART_NAMES if name not in COIL_NAMES)
# As printed on the filter board and the build sheet. The coupling capacitor has a place on the
# board for each topology.
_REFERENCES = dict(zip(PART_NAMES, ("C2A", "C1A", "LA", "", "LB", "C1B", "C2B"), strict=True))


def reference(part_name: str, topology: Topology) -> str:
    """A is the input end, and B the output end."""
    return _REFERENCES[part_name] or ("CT" if topology == "top" else "CS")


@dataclass(frozen=True)
class Losses:
    """The defaults are the ideal model: a coil Q that is the same at every frequency."""

    coil_q: float = 180.0
    coil_self_pf: float = 0.0
    capacitor_q: float | None = None
    cs_lead_nh: float = 0.0
    relay_ohms: float = 0.0  # each of the two closed contacts
    leakage_db: float | None = None  # the most attenuation that the construction allows


def real_losses(coil_q: float = Losses.coil_q) -> Losses:
    """Leaded C0G or mica capacitors and single-layer toroids on the article's board.

    The contact resistance is the Omron G5V-1's maximum. The other strays are working assumptions.
    """
    return Losses(
        coil_q,
        coil_self_pf=1.0,
        capacitor_q=1500.0,
        cs_lead_nh=3.0,
        relay_ohms=0.1,
        leakage_db=LEAKAGE_DB,
    )


@dataclass(frozen=True)
class Element:
    """One rung of a ladder. `value` is in henries, farads or ohms."""

    name: str
    kind: Literal["L", "C", "R"]
    in_series: bool
    value: Values
    q: Values | None = None  # as a series resistance of |X| / q at every frequency
    self_farads: Values = 0.0  # across a coil and its resistance
    lead_henries: Values = 0.0  # in series with a capacitor


def ladder(topology: Topology, parts: dict[str, Values], losses: Losses) -> list[Element]:
    """The rungs from input to output. `parts` has the keys of `Parts`."""
    top = topology == "top"

    def capacitor(name: str, in_series: bool, lead_nh: float = 0.0) -> Element:
        farads = parts[name] * 1e-12
        return Element(name, "C", in_series, farads, losses.capacitor_q, 0.0, lead_nh * 1e-9)

    def coil(name: str) -> Element:
        henries = parts[name] * 1e-6
        return Element(name, "L", not top, henries, losses.coil_q, losses.coil_self_pf * 1e-12)

    def contact(name: str) -> list[Element]:
        return [Element(name, "R", True, losses.relay_ohms)] if losses.relay_ohms else []

    return [
        *contact("relay_in"),
        capacitor("c2_in_pf", False),
        capacitor("c1_in_pf", True),
        coil("l_in_uh"),
        capacitor("coupling_pf", top, 0.0 if top else losses.cs_lead_nh),
        coil("l_out_uh"),
        capacitor("c1_out_pf", True),
        capacitor("c2_out_pf", False),
        *contact("relay_out"),
    ]

"""What flrig's answers mean for each radio, by the name that flrig gives it.

flrig answers from its own memory where it cannot ask the radio, and does not say so. The facts
here are from the drivers of flrig 2.0.0.
"""

from typing import NamedTuple

from nbpf.station.sources.base import NO_PTT, NO_SPLIT, NO_VFO, REPEATER_SHIFTS


class Vfos(NamedTuple):
    """Each is "A" or "B"."""

    rx: str
    tx: str


def _names(text: str) -> frozenset[str]:
    return frozenset(name.strip() for name in text.split(","))


_AA, _AB, _BA, _BB = Vfos("A", "A"), Vfos("A", "B"), Vfos("B", "A"), Vfos("B", "B")

# For these, `get_split` is a code from 0 to 3 that names both VFOs, and there are two such codes.
_CODES = {
    **dict.fromkeys(_names("TS-480HX, TS-480SAT, TS-2000, QCX+, SunSDR"), (_AA, _AB, _BA, _BB)),
    **dict.fromkeys(_names("TS-990, FT-950, FTdx1200"), (_AA, _BA, _AB, _BB)),
}
# These have had the second code, but now give on or off. Only a 2 or a 3 shows which is meant.
_ONCE_CODED = _names("TS-590S, TS-590SG, TS-890S")

_VFO_FROM_MEMORY = ("TS", "FT-2000", "FTdx101", "FTdx3000", "FTdx5000", "FTdx9000")  # by prefix
_BOTH_FROM_MEMORY = _names(
    "DELTA-II, FT-1000/D, FT-1000MP, FT-1000MP-A, FT-100D, FT-736R, FT-747, FT-757GX2, FT-767, "
    "FT-817, FT-818ND, FT-847, FT-890, FT-900, FT-920, FT-990, FT-990A, IC-703, IC-706MKIIG, "
    "IC-728, IC-735, IC-751, Mark-V, RAY 152, TT-516, TT-538, TT-550, Xiegu-5105"
)
_SPLIT_FROM_MEMORY = _BOTH_FROM_MEMORY | _names(
    "FDM DUO, FT-2000, FTdx3000, FTdx5000, FTdx9000, IC-7200, IC-7410, IC-746, IC-746PRO, IC-756, "
    "IC-756PRO, IC-756PRO-II, IC-756PRO-III, IC-7700, IC-9100, IC-910H, IC-9700, K2, OMNI-VI, "
    "Orion-II"
)
_PTT_FROM_MEMORY = _BOTH_FROM_MEMORY | _names(
    "Eagle, FT-817BB, FT-857D, FT-897D, IC-718, K3, Omni-VII, QCX+, TS-990"
)


def vfos_in_use(radio: str, split: int, selected: str) -> Vfos | None:
    """From flrig's `get_split` and `get_AB`. None: simplex, on whichever flrig says is in use."""
    if radio in _CODES and split <= 3:
        return _CODES[radio][split]
    if split == 3:  # in both codes
        return _BB
    if split == 2 and radio in _ONCE_CODED:
        return _AB
    if split == 0 or split in REPEATER_SHIFTS:
        return None
    return _AB if selected == "A" else _BA


def blind_spots(radio: str, in_split: bool) -> tuple[str, ...]:
    """Warnings of what flrig does not read from this radio."""
    lacks = {
        NO_PTT: radio in _PTT_FROM_MEMORY,
        NO_SPLIT: radio in _SPLIT_FROM_MEMORY and not in_split,
        NO_VFO: radio.startswith(_VFO_FROM_MEMORY) and radio not in _CODES,
    }
    return tuple(limit for limit, applies in lacks.items() if applies)

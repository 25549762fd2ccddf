"""The keys that a design file may hold. A misspelt key would quietly leave a default in force."""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import islice
from typing import Any

from nbpf.design.circuit import CAPACITOR_NAMES, COIL_NAMES, PART_NAMES, Losses
from nbpf.design.coils import Winding
from nbpf.design.figures import Figures
from nbpf.design.filters import Limits
from nbpf.design.inventory import Capacitor
from nbpf.design.lowpass import low_pass
from nbpf_core.bands import quoted

MAX_KEYS_NAMED = 200

# Each key maps to the keys of its object, or of each object in its list; None if it has none.
Keys = dict[str, Any]


def _keys(names: Iterable[str], inner: Keys | None = None) -> Keys:
    return dict.fromkeys(names, inner)


def _fields(kind: Any, *others: str) -> Keys:
    return _keys([*(field.name for field in fields(kind)), *others])


_BAND = _keys(["band", "low_hz", "high_hz"])
_FILTER = {
    **_BAND,
    **_keys(["topology", "r_in_ohms", "r_out_ohms", "warnings"]),
    "parts": _keys(PART_NAMES),
    "fitted": _keys(CAPACITOR_NAMES),
    "on_hand": _keys(CAPACITOR_NAMES, _fields(Capacitor)),
    "losses": _fields(Losses),
    "reject": _BAND,
    # Written for scripts, and never read back.
    "figures": _fields(Figures, "r_ohms"),
    "coils": _keys(COIL_NAMES, _fields(Winding, "reference", "warnings")),
    "rating_volts": _keys(CAPACITOR_NAMES),
    "yield": _keys(["trials", "as_built", "trimmed"]),
    "steps": None,
}
_DESIGN = {
    **_keys(["format", "power_w", "tolerance_percent", "stock_warnings"]),
    "limits": _fields(Limits),
    "filters": _FILTER,
    "low_pass_on_hand": _keys(
        [part.reference for part in low_pass().parts if part.kind == "C"], _fields(Capacitor)
    ),
}


def key_warnings(document: dict[str, Any]) -> Iterator[str]:
    """A line for each unknown key, with the key that may have been meant."""
    unknown = _unknown(document, _DESIGN, "")
    for place, key, known in islice(unknown, MAX_KEYS_NAMED):
        where = f" in {place}" if place else ""
        meant = difflib.get_close_matches(key[:40].lower(), known, n=1)
        remedy = f"did you mean {meant[0]}?" if meant else "correct or remove it"
        yield f"the unknown key {quoted(key)}{where} is ignored: {remedy}"
    if more := sum(1 for _ in unknown):
        yield f"{more:,} more unknown keys are ignored"


def _unknown(value: Any, known: Keys, place: str) -> Iterator[tuple[str, str, Keys]]:
    if isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _unknown(item, known, f"{place} #{number}")
    elif isinstance(value, dict):
        for key, inner in value.items():
            if key not in known:
                yield place, str(key), known
            elif known[key]:
                yield from _unknown(inner, known[key], f"{place}, {key}" if place else key)

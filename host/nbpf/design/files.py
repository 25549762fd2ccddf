"""The design file: JSON that people may edit, and that needs only band, topology and parts."""

import contextlib
import json
import math
import os
from collections.abc import Callable, Collection
from dataclasses import asdict
from typing import Any

from nbpf.design.circuit import (
    CAPACITOR_NAMES,
    COIL_NAMES,
    PART_NAMES,
    PORT_OHMS,
    TOPOLOGIES,
    Losses,
    Parts,
)
from nbpf.design.filters import Band, Design, Filter, Limits
from nbpf.design.values import parse_capacitance_pf, parse_inductance_uh
from nbpf.textfiles import read_json, typed_path, write_text
from nbpf_core.bands import BAND_EDGES_HZ, parse_band, quoted
from nbpf_core.errors import NbpfError

FORMAT = 1
MAX_FILE_BYTES = 2_000_000
MAX_FILTERS = 32
MAX_REJECTED = 100
MAX_NAME_CHARS = 40

# Wide enough for anything that can be built, and narrow enough to keep the arithmetic finite.
_PART_RANGE = (1e-6, 1e9)
RANGES = {
    **dict.fromkeys(PART_NAMES, _PART_RANGE),
    "low_hz": (1e3, 1e10),
    "high_hz": (1e3, 1e10),
    "r_in_ohms": (0.1, 1e5),
    "r_out_ohms": (0.1, 1e5),
    "coil_q": (1, 1e9),
    "coil_self_pf": (0, 1000),
    "capacitor_q": (1, 1e9),
    "cs_lead_nh": (0, 1000),
    "relay_ohms": (0, 100),
    "leakage_db": (10, 300),
    "loss_db": (0.01, 40),
    "flatness_db": (0.001, 40),
    "return_loss_db": (0, 60),
    "r_min_ohms": (0, 1e6),
    "r_max_ohms": (1, 1e6),
    "power_w": (1e-6, 10_000),
    "tolerance_percent": (0, 20),
}
_MAY_BE_NULL = ("capacitor_q", "leakage_db")
_PART_PARSERS: dict[str, Callable[[str], float]] = {
    **dict.fromkeys(CAPACITOR_NAMES, parse_capacitance_pf),
    **dict.fromkeys(COIL_NAMES, parse_inductance_uh),
}


def design_to_dict(design: Design) -> dict[str, Any]:
    """All that is read back. `nbpf.design.report` adds the figures that follow from it."""
    return {
        "format": FORMAT,
        "power_w": design.power_w,
        "tolerance_percent": design.tolerance_percent,
        "limits": asdict(design.limits),
        "filters": [_filter_to_dict(one) for one in design.filters],
    }


def to_json(document: dict[str, Any]) -> str:
    """ASCII, so that no shell's code page can damage it on its way to a file."""
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def save_design(design: Design, path: str | os.PathLike[str], replace: bool = False) -> None:
    write_text(typed_path(path), to_json(design_to_dict(design)), replace)


def load_design(path: str | os.PathLike[str]) -> Design:
    document = read_json(typed_path(path), MAX_FILE_BYTES)
    try:
        return design_from_dict(document)
    except NbpfError as error:
        raise NbpfError("bad_file", f"{path}: {error}") from error


def design_from_dict(document: Any) -> Design:
    table = document if isinstance(document, dict) else {}
    version = table.get("format", FORMAT)
    if isinstance(version, int | float) and version > FORMAT:
        raise _bad(f"format {version} is newer than this nbpf reads ({FORMAT}): upgrade nbpf")
    if version not in (FORMAT, str(FORMAT)):
        raise _bad(f"format must be {FORMAT}")
    entries = table.get("filters")
    if not isinstance(entries, list) or not entries:
        raise _bad('it has no list of "filters": make one with `nbpf design all -o design.json`')
    if len(entries) > MAX_FILTERS:
        raise _bad(f"it has over the limit of {MAX_FILTERS} filters: split it")
    filters = tuple(_numbered_filter(entry, number) for number, entry in enumerate(entries, 1))
    check_names([one.band for one in filters])
    limits = Limits(**_numbers(table, "limits", asdict(Limits())))
    given = {
        key: checked(key, table[key]) for key in ("power_w", "tolerance_percent") if key in table
    }
    return Design(filters, limits, **given)


def checked(key: str, value: object, label: str | None = None) -> float:
    """`value` as a number in the range of the file's `key`. A refusal calls it `label`."""
    low, high = RANGES[key]
    number = _as_number(key, value)
    if not low <= number <= high:
        shown = quoted(f"{value:g}" if isinstance(value, float) else str(value))
        raise _bad(f"{label or key} is {shown}: give a number from {low:g} to {high:g}")
    return number


def checked_band(name: object, low_hz: object, high_hz: object) -> Band:
    if not isinstance(name, str) or not 0 < len(name.strip()) <= MAX_NAME_CHARS:
        raise _bad(f"a band needs a name of 1 to {MAX_NAME_CHARS} characters, such as 20m")
    name = _spaced(name)
    if not name.isprintable():
        raise _bad(f"the name {quoted(name)} holds a control character: remove it")
    low, high = round(checked("low_hz", low_hz)), round(checked("high_hz", high_hz))
    if low > high:
        raise _bad(f"{quoted(name)} has its lower edge above its upper edge: swap them")
    return Band(parse_band(name) or name, low, high)


def check_names(bands: Collection[Band]) -> None:
    """Filters are picked by name, so each needs its own."""
    names = [band.name.casefold() for band in bands]
    for band in bands:
        if names.count(band.name.casefold()) > 1:
            raise _bad(f"two filters are named {quoted(band.name)}: give each its own name")


def _as_number(key: str, value: Any) -> float:
    """NaN if it is none. A part may be text with a unit, as in "2n2" or "4.7µH"."""
    if not isinstance(value, bool):
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            return float(value)
    if isinstance(value, str) and key in _PART_PARSERS:
        with contextlib.suppress(NbpfError):
            return _PART_PARSERS[key](value)
    return math.nan


def _filter_to_dict(one: Filter) -> dict[str, Any]:
    return {
        **_band_to_dict(one.band),
        "topology": one.topology,
        "parts": {name: float(value) for name, value in asdict(one.parts).items()},
        "fitted": {name: [float(pf) for pf in pieces] for name, pieces in one.fitted.items()},
        "r_in_ohms": one.r_in_ohms,
        "r_out_ohms": one.r_out_ohms,
        "losses": asdict(one.losses),
        "reject": [_band_to_dict(band) for band in one.reject],
        "warnings": list(one.warnings),
    }


def _band_to_dict(band: Band) -> dict[str, Any]:
    return {"band": band.name, "low_hz": int(band.low_hz), "high_hz": int(band.high_hz)}


def _numbered_filter(entry: Any, number: int) -> Filter:
    place = f"filter {number}"
    try:
        band = _band(entry)
        place += f" ({band.name})"
        return _filter(entry, band)
    except NbpfError as error:
        raise _bad(f"{place}: {error}") from error


def _filter(entry: dict[str, Any], band: Band) -> Filter:
    topology = str(entry.get("topology")).strip().lower()
    if topology not in TOPOLOGIES:
        raise _bad('topology must be "top" or "shunt"')
    values = _numbers(entry, "parts", PART_NAMES)
    if missing := [name for name in PART_NAMES if name not in values]:
        raise _bad(f"parts lacks {', '.join(missing)}: all seven are needed")
    rejected = entry.get("reject") or []
    if not isinstance(rejected, list) or len(rejected) > MAX_REJECTED:
        raise _bad(f"reject must be a list of at most {MAX_REJECTED} bands")
    warnings = entry.get("warnings")
    return Filter(
        band,
        topology,
        Parts(**values),
        Losses(**_numbers(entry, "losses", asdict(Losses()))),
        _fitted(entry.get("fitted"), values),
        checked("r_in_ohms", entry.get("r_in_ohms", PORT_OHMS)),
        checked("r_out_ohms", entry.get("r_out_ohms", PORT_OHMS)),
        tuple(_band(other) for other in rejected),
        tuple(map(_spaced, warnings)) if isinstance(warnings, list) else (),
    )


def _band(entry: Any) -> Band:
    if not isinstance(entry, dict):
        raise _bad('each entry must be an object such as {"band": "20m", ...}')
    name = entry.get("band")
    name = str(name) if isinstance(name, int) else name
    if "low_hz" in entry or "high_hz" in entry or not isinstance(name, str):
        return checked_band(name, entry.get("low_hz"), entry.get("high_hz"))
    if known := parse_band(name):
        return Band(known, *BAND_EDGES_HZ[known])
    raise _bad(f"{quoted(name)} is not an amateur band: add low_hz and high_hz")


def _numbers(entry: dict[str, Any], key: str, names: Collection[str]) -> dict[str, Any]:
    table = entry.get(key, {})
    if not isinstance(table, dict):
        raise _bad(f"{key} must be an object with the keys {', '.join(names)}")
    for name in table:
        if name not in names:  # a misspelt key would quietly leave the default in force
            raise _bad(f"{key} has no {quoted(name)}: its keys are {', '.join(names)}")
    return {
        name: None if value is None and name in _MAY_BE_NULL else checked(name, value)
        for name, value in table.items()
    }


def _fitted(table: Any, totals: dict[str, float]) -> dict[str, tuple[float, ...]]:
    """Only the entries that still add up: `parts` wins when someone has edited it."""
    fitted = {}
    for name in CAPACITOR_NAMES:
        listed = table.get(name) if isinstance(table, dict) else None
        if isinstance(listed, list) and len(listed) in (1, 2):
            pieces = [checked(name, pf, f"fitted.{name}") for pf in listed]
            if math.isclose(sum(pieces), totals[name], rel_tol=1e-6):
                fitted[name] = tuple(sorted(pieces, reverse=True))
    return fitted


def _spaced(text: object) -> str:
    return " ".join(str(text).split())


def _bad(message: str) -> NbpfError:
    return NbpfError("bad_argument", message)

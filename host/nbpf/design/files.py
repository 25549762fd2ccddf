"""The design file: JSON that people may edit, and that needs only band, topology and parts."""

import contextlib
import json
import logging
import math
import os
from collections.abc import Callable, Collection
from dataclasses import asdict, replace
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
from nbpf.design.file_keys import key_warnings
from nbpf.design.filters import Band, Design, Filter, Limits
from nbpf.design.inventory import Capacitor
from nbpf.design.lowpass import low_pass
from nbpf.design.values import parse_capacitance_pf, parse_inductance_uh
from nbpf.textfiles import read_json, typed_path, write_text
from nbpf_core.bands import BAND_EDGES_HZ, parse_band, quoted
from nbpf_core.errors import NbpfError

FORMAT = 1
MAX_FILE_BYTES = 2_000_000
MAX_FILTERS = 32
MAX_REJECTED = 100
MAX_NAME_CHARS = 40
MAX_NOTES = 1000
MAX_DEPTH = 32

# Wide enough for anything that can be built, and narrow enough to keep the arithmetic finite.
_PART_RANGE = (1e-6, 1e9)
RANGES = {
    **dict.fromkeys(PART_NAMES, _PART_RANGE),
    "pf": _PART_RANGE,
    "volts": (1e-3, 1e6),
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


Warn = Callable[[str], None]


def design_to_dict(design: Design) -> dict[str, Any]:
    """All that is read back. `nbpf.design.report` adds the figures that follow from it."""
    low_pass_parts = {name: asdict(part) for name, part in design.low_pass_on_hand.items()}
    return {
        "format": FORMAT,
        "power_w": design.power_w,
        "tolerance_percent": design.tolerance_percent,
        "limits": asdict(design.limits),
        "filters": [_filter_to_dict(one) for one in design.filters],
        **({"low_pass_on_hand": low_pass_parts} if low_pass_parts else {}),
    }


def to_json(document: dict[str, Any]) -> str:
    """ASCII, so that no shell's code page can damage it on its way to a file."""
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def save_design(design: Design, path: str | os.PathLike[str], replace: bool = False) -> None:
    write_text(typed_path(path), to_json(design_to_dict(design)), replace)


def load_design(path: str | os.PathLike[str]) -> Design:
    """The design in a file. Warnings go to the `nbpf` log, which is standard error by default."""
    return read_design(path, lambda text: logging.getLogger("nbpf").warning("warning: %s", text))


def read_design(path: str | os.PathLike[str], warn: Warn) -> Design:
    """As `load_design`, with the warnings given to `warn`. A refused file gives none."""
    document = read_json(typed_path(path), MAX_FILE_BYTES)
    warnings: list[str] = []
    try:
        design = design_from_dict(document, warnings.append)
    except NbpfError as error:
        raise NbpfError("bad_file", f"{path}: {error}") from error
    for text in warnings:
        warn(f"{path}: {text}")
    return design


def design_from_dict(document: Any, warn: Warn = lambda text: None) -> Design:
    """`warn` is told of each thing in `document` that is passed over or changed."""
    _check_depth(document)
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
    filters = tuple(
        _numbered_filter(entry, number, warn) for number, entry in enumerate(entries, 1)
    )
    check_names([one.band for one in filters])
    limits = Limits(**_numbers(table, "limits", asdict(Limits())))
    given = {
        key: checked(key, table[key]) for key in ("power_w", "tolerance_percent") if key in table
    }
    low_pass_parts = _low_pass_on_hand(table, warn)
    for text in key_warnings(table):
        warn(text)
    return Design(filters, limits, **given, low_pass_on_hand=low_pass_parts)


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


def _check_depth(document: Any) -> None:
    level = [document]
    for _ in range(MAX_DEPTH + 1):
        holders = [item for item in level if isinstance(item, dict | list)]
        if not holders:
            return
        level = [it for one in holders for it in (one.values() if isinstance(one, dict) else one)]
    raise _bad(f"it is nested past the limit of {MAX_DEPTH} levels: is it a design file?")


def _filter_to_dict(one: Filter) -> dict[str, Any]:
    on_hand = {name: [asdict(part) for part in parts] for name, parts in one.on_hand.items()}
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
        **({"on_hand": on_hand} if on_hand else {}),
    }


def _band_to_dict(band: Band) -> dict[str, Any]:
    return {"band": band.name, "low_hz": int(band.low_hz), "high_hz": int(band.high_hz)}


def _numbered_filter(entry: Any, number: int, warn: Warn) -> Filter:
    place = f"filter {number}"
    try:
        band = _band(entry)
        place += f" ({band.name})"
        return _filter(entry, band, lambda text: warn(f"{place}: {text}"))
    except NbpfError as error:
        raise _bad(f"{place}: {error}") from error


def _filter(entry: dict[str, Any], band: Band, warn: Warn) -> Filter:
    topology = str(entry.get("topology")).strip().lower()
    if topology not in TOPOLOGIES:
        raise _bad('topology must be "top" or "shunt"')
    values = _numbers(entry, "parts", PART_NAMES)
    if missing := [name for name in PART_NAMES if name not in values]:
        raise _bad(f"parts lacks {', '.join(missing)}: all seven are needed")
    rejected = entry.get("reject") or []
    if not isinstance(rejected, list) or len(rejected) > MAX_REJECTED:
        raise _bad(f"reject must be a list of at most {MAX_REJECTED} bands")
    one = Filter(
        band,
        topology,
        Parts(**values),
        Losses(**_numbers(entry, "losses", asdict(Losses()))),
        _fitted(_optional_table(entry, "fitted", warn), values, warn),
        checked("r_in_ohms", entry.get("r_in_ohms", PORT_OHMS)),
        checked("r_out_ohms", entry.get("r_out_ohms", PORT_OHMS)),
        tuple(_band(other) for other in rejected),
        _notes(entry.get("warnings"), warn),
    )
    return replace(one, on_hand=_on_hand(_optional_table(entry, "on_hand", warn), one, warn))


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
    return {
        name: None if value is None and name in _MAY_BE_NULL else checked(name, value)
        for name, value in table.items()
        if name in names
    }


def _optional_table(entry: dict[str, Any], key: str, warn: Warn) -> dict[str, Any]:
    table = entry.get(key) or {}
    if isinstance(table, dict):
        return table
    warn(f"{key} is not an object, and is ignored")
    return {}


def _fitted(
    table: dict[str, Any], totals: dict[str, float], warn: Warn
) -> dict[str, tuple[float, ...]]:
    """Only the entries that still add up: `parts` wins when someone has edited it."""
    fitted = {}
    for name in filter(table.__contains__, CAPACITOR_NAMES):
        listed = table[name] if isinstance(table[name], list) and len(table[name]) <= 2 else []
        pieces = [checked(name, pf, f"fitted.{name}") for pf in listed]
        if math.isclose(sum(pieces), totals[name], rel_tol=1e-6):
            fitted[name] = tuple(sorted(pieces, reverse=True))
        else:
            warn(
                f"fitted.{name} is not a list of one or two values that add up to the "
                f"{totals[name]:g} pF in parts, and is ignored"
            )
    return fitted


def _on_hand(table: dict[str, Any], one: Filter, warn: Warn) -> dict[str, tuple[Capacitor, ...]]:
    on_hand = {}
    for name in filter(table.__contains__, CAPACITOR_NAMES):
        if parts := _own_parts(table[name], one.pieces_pf(name), f"on_hand.{name}", warn):
            on_hand[name] = parts
    return on_hand


def _low_pass_on_hand(document: dict[str, Any], warn: Warn) -> dict[str, Capacitor]:
    table = _optional_table(document, "low_pass_on_hand", warn)
    return {
        name: part
        for name, kind, pf in low_pass().parts
        if kind == "C" and name in table
        for part in _own_parts([table[name]], (pf,), f"low_pass_on_hand.{name}", warn)
    }


def _own_parts(
    listed: Any, pieces_pf: tuple[float, ...], label: str, warn: Warn
) -> tuple[Capacitor, ...]:
    """Nothing, unless the parts still have the values that are fitted."""
    if isinstance(listed, list) and all(isinstance(entry, dict) for entry in listed):
        parts = tuple(_own_part(entry, label) for entry in listed)
        if tuple(part.pf for part in parts) == pieces_pf:
            return parts
    warn(f"{label} does not match the capacitors fitted, and is ignored")
    return ()


def _own_part(entry: dict[str, Any], label: str) -> Capacitor:
    volts, dielectric = entry.get("volts"), entry.get("dielectric")
    if dielectric is not None and not (isinstance(dielectric, str) and dielectric.isprintable()):
        raise _bad(f'{label}: dielectric must be null, or plain text such as "C0G"')
    return Capacitor(
        checked("pf", entry.get("pf"), f"{label}: pf"),
        None if volts is None else checked("volts", volts, f"{label}: volts"),
        dielectric,
    )


def _notes(given: Any, warn: Warn) -> tuple[str, ...]:
    listed = given if isinstance(given, list) else [given] if given else []
    if len(listed) > MAX_NOTES:
        raise _bad(f"warnings has over the limit of {MAX_NOTES:,} notes: remove some")
    notes = [_spaced(note) for note in listed]
    # JSON can hold half of a surrogate pair, which no file can.
    encodable = [note.encode(errors="replace").decode() for note in notes]
    if encodable != notes:
        warn("warnings holds a broken character that cannot be encoded: it is shown as ?")
    return tuple(encodable)


def _spaced(text: object) -> str:
    return " ".join(str(text).split())


def _bad(message: str) -> NbpfError:
    return NbpfError("bad_argument", message)

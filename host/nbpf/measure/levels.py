"""Tables of frequency and level: an analyser's export, or readings typed from a detector."""

import math
import re
from typing import NamedTuple

import numpy as np

from nbpf.design.solver import Complex
from nbpf.design.tolerance import Floats
from nbpf.design.values import parse_number
from nbpf.measure.sweep import Sweep
from nbpf.tables import SPACES, Row, Table
from nbpf_core.bands import MAX_FREQ_HZ, parse_frequency_hz, quoted
from nbpf_core.errors import NbpfError

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6}
_WATTS = {"w": 1.0, "watts": 1.0, "mw": 1e-3, "uw": 1e-6}
_UNITS = r"[kmg]?hz|db(?:m|[mu]?v|c)?|volts?|watts|[mu]?[vw]"
_UNIT = re.compile(rf"(?<![a-z])({_UNITS})(?:pp|p-p|rms|pk)?(?![a-z])")
_QUALIFIER = re.compile(rf"[(\[].*|in|/|(?:{_UNITS})(?:pp|rms)?")
_READING = re.compile(r"([+-]?) ?([0-9.,][0-9.,' ]*(?:e[+-]?[0-9]+)?) ?([a-z-]*)")
_SPELLING = str.maketrans("\u2212\u2013\xb5\u03bc\xa0\u202f\u2019", "--uu  '")
_SPELLING |= {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # full-width characters
_FREQUENCY = re.compile(r"fr[eé][qck]|hz|^f\b")
_NOT_LEVEL = re.compile(r"phase|deg|angle|delay|swr|real|imag|(?<![a-z])(?:re|im)(?![a-z])|s12|s22")
_REFLECTION = re.compile(r"s11|return|refl|^rl\b")
_DRIVE = re.compile(r"^(?:v_?)?in(?:put)?(?![a-z])|generator|drive|^ref(?!l)")
_LOSS = re.compile(r"loss|atten|^[ir]l\b|dämpf")
_THROUGH = re.compile(r"s21|gain|out|level|thr|trans|loss|atten|ampl")
_DECIBEL_RANGE = 300
_CLEAR_PEAK_DB = 10


class _Column(NamedTuple):
    place: int
    title: str


def parse(table: Table) -> Sweep:
    titles, rows = _header_and_rows(table)
    frequency, through, reflection, drive = _columns(table, titles, rows)
    notes: list[str] = []
    freq_hz = _frequencies_hz(table, rows, frequency, notes)
    gain_db, unit = _levels_db(table, rows, freq_hz, through, notes)
    is_relative = unit != "db"
    if drive is not None:
        drive_db, drive_unit = _levels_db(table, rows, freq_hz, drive, notes)
        if drive_unit != unit:
            raise table.error(rows[0], "give the input and the output in the same kind of unit")
        gain_db, is_relative = gain_db - drive_db, False
    if is_relative:
        gain_db = gain_db - gain_db.max()
        notes.append(
            "Levels are only relative: the peak is taken as 0 dB, and its loss is unknown."
        )
    s11 = None
    if reflection is not None:
        reflected_db, reflected_unit = _levels_db(table, rows, freq_hz, reflection, notes)
        if reflected_unit == "db":
            s11 = _ratios(reflected_db)
        else:
            notes.append("The reflected level is left out: give it as Return loss (dB).")
    return Sweep(
        freq_hz, _ratios(gain_db), s11, has_phase=False, notes=tuple(notes), is_relative=is_relative
    )


def _ratios(level_db: Floats) -> Complex:
    return np.asarray(10 ** (level_db / 20), dtype=np.complex128)


def _tidy(row: Row, delimiter: str) -> Row:
    cells: list[str] = []
    for raw in row.cells:
        cell = raw.lower() if raw.isascii() else raw.translate(_SPELLING).lower()
        continues = cell == "loss" and cells[-1:] in (["return"], ["insertion"])
        if delimiter == SPACES and cells and (continues or _QUALIFIER.fullmatch(cell)):
            cells[-1] += " " + cell
        else:
            cells.append(cell)
    while cells and not cells[-1]:
        cells.pop()
    return Row(row.line, tuple(cells))


def _header_and_rows(table: Table) -> tuple[tuple[str, ...], list[Row]]:
    rows = [_tidy(row, table.delimiter) for row in table.rows]
    counts = (sum(bool(_READING.fullmatch(cell)) for cell in row.cells) for row in rows)
    start = next((index for index, count in enumerate(counts) if count >= 2), None)
    if start is None:
        message = f"{table.path} holds no sweep: give Touchstone, or rows such as 14.1 MHz, -2.5 dB"
        raise NbpfError("bad_file", message)
    while start and _is_damaged(rows[start - 1], rows[start]):
        start -= 1
    comments = [
        _tidy(row, table.delimiter) for row in table.comments if row.line < rows[start].line
    ]
    above = [row.cells for row in (*comments, *rows[:start]) if len(row.cells) >= 2]
    headers = [cells for cells in above if any(map(_FREQUENCY.search, cells))]
    titles = headers[-1] if headers else rows[start - 1].cells if start else ()
    if len(headers) > 1 and all(_UNIT.fullmatch(cell.strip("()[]")) for cell in titles):
        titles = tuple(map(" ".join, zip(headers[-2], titles, strict=False)))  # a row of units
    body = [row for row in rows[start:] if row.cells not in (titles, ("end",))]
    titles = titles if len(titles) >= 2 else ()
    indent = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows[start:])
    width = len(titles) or indent + 2
    for row in body:
        if any(_READING.fullmatch(cell) for cell in row.cells[width:]):
            message = (
                "more numbers than named columns: head them Frequency (MHz) and S21 (dB), "
                "and with decimal commas put semicolons between them"
            )
            raise table.error(row, message)
    return titles, body or rows[start:]


def _is_damaged(row: Row, below: Row) -> bool:
    """A first reading with a bad cell must not pass for a title."""
    return len(row.cells) <= len(below.cells) and any(map(_READING.fullmatch, row.cells))


def _columns(
    table: Table, titles: tuple[str, ...], rows: list[Row]
) -> tuple[_Column, _Column, _Column | None, _Column | None]:
    """Frequency, transmission, reflection and drive."""
    first = rows[0]
    columns = [
        _Column(place, Row(0, titles).cell(place))
        for place in range(len(titles) or max(len(row.cells) for row in rows))
        if any(_READING.fullmatch(row.cell(place)) for row in rows)
    ]
    if len(columns) < 2:
        raise table.error(first, "give a frequency and a level, such as 14.1 MHz, -2.5 dB")
    named = (c for c in columns if _FREQUENCY.search(c.title) or "hz" in first.cell(c.place))
    frequency = next(named, columns[0])
    rest = [c for c in columns if c != frequency and not _NOT_LEVEL.search(c.title)]
    reflection = next((c for c in rest if _REFLECTION.search(c.title)), None)
    drive = next((c for c in rest if _DRIVE.search(c.title)), None)
    rest = [c for c in rest if c not in (reflection, drive)]
    for hint in (re.compile("s21"), _THROUGH, _UNIT):
        rest = [c for c in rest if hint.search(c.title)] or rest
    if len(rest) != 1:
        message = "cannot tell which column is the level through the filter: head it S21 (dB)"
        raise table.error(first, message)
    return frequency, rest[0], reflection, drive


def _reading(table: Table, row: Row, column: _Column) -> tuple[str, str, str]:
    """The sign, the digits and the unit."""
    cell = row.cell(column.place)
    match = _READING.fullmatch(cell)
    unit = _UNIT.fullmatch(match[3]) if match else None
    if not match or (match[3] and not unit):
        problem = f"cannot read {quoted(cell)} as a reading" if cell else "a reading is missing"
        raise table.error(row, f"{problem}: correct the row, or delete it")
    return match[1], match[2].strip(), unit[1] if unit else ""


def _value(table: Table, row: Row, digits: str) -> float:
    if table.delimiter != "," and "." not in digits:
        digits = digits.replace(",", ".")
    try:
        return float(digits)
    except ValueError:
        try:
            return parse_number(digits)
        except NbpfError as error:
            raise table.error(row, str(error)) from error


def _title_unit(column: _Column) -> str:
    units = _UNIT.findall(column.title)
    return str(units[-1]) if units else ""


def _frequencies_hz(table: Table, rows: list[Row], column: _Column, notes: list[str]) -> Floats:
    readings = [_reading(table, row, column) for row in rows]
    usual = _title_unit(column)
    if not usual and not all(unit for _, _, unit in readings):
        stated = {unit for _, _, unit in readings if unit}
        if len(stated) == 1:
            usual = stated.pop()
        else:
            name = _likely_unit(table, rows[0], [digits for _, digits, _ in readings])
            usual = name.lower()
            notes.append(f"The frequencies have no unit: they are read as {name}.")
    found = []
    for row, (sign, digits, unit) in zip(rows, readings, strict=True):
        try:
            if "e" in digits:
                freq_hz = _value(table, row, digits) * _HERTZ[unit or usual]
            else:
                freq_hz = parse_frequency_hz(digits + (unit or usual))
        except (NbpfError, KeyError):
            freq_hz = 0
        if sign == "-" or not 1 <= freq_hz <= MAX_FREQ_HZ:
            cell = quoted(row.cell(column.place))
            raise table.error(row, f"{cell} is not a frequency: check it, and the column's unit")
        found.append(freq_hz)
    return np.array(found, dtype=np.float64)


def _likely_unit(table: Table, first: Row, numbers: list[str]) -> str:
    """One unit for the whole column, from how many digits a typical number has before its point."""
    typical = sorted(numbers, key=len)[len(numbers) // 2]
    if "e" in typical:
        whole = f"{_value(table, first, typical):.0f}"
    else:
        whole = re.sub(r"[.,][0-9]*$|[^0-9.,]", "", typical)
    if len(whole) > 6:
        return "Hz"
    return "kHz" if len(whole) > 3 else "MHz"


def _levels_db(
    table: Table, rows: list[Row], freq_hz: Floats, column: _Column, notes: list[str]
) -> tuple[Floats, str]:
    """The levels, and what they are referred to: "db" for a plain ratio."""
    readings = [_reading(table, row, column) for row in rows]
    stated = {unit for _, _, unit in readings if unit}
    usual = _title_unit(column) or (next(iter(stated)) if len(stated) == 1 else "")
    is_loss = bool(_LOSS.search(column.title))
    if not usual and not stated and (is_loss or any(sign == "-" for sign, _, _ in readings)):
        usual = "db"
        notes.append("The levels have no unit: they are read as dB.")
    found, kinds = [], set()
    for row, (sign, digits, unit) in zip(rows, readings, strict=True):
        value = _value(table, row, digits) * (-1 if sign == "-" else 1)
        level_db, kind = _decibels(table, row, value, unit or usual)
        kinds.add(kind)
        if len(kinds) > 1 or not abs(level_db) < _DECIBEL_RANGE:
            raise table.error(row, "this level does not fit the others: check it and its unit")
        found.append(level_db)
    level = np.array(found)
    kind = kinds.pop()
    if kind != "db" or np.median(level) <= 0:
        return level, kind
    if is_loss or _REFLECTION.search(column.title):
        return -level, kind
    # Untitled positive decibels: a loss is least mid-sweep, and a meter's reading is greatest.
    in_order = level[np.argsort(freq_hz)]
    if "gain" not in column.title and in_order[1:-1].min(initial=np.inf) < in_order[[0, -1]].min():
        if level.max() > in_order[[0, -1]].max() + _CLEAR_PEAK_DB:
            raise table.error(rows[0], "loss or gain? Head the column Loss (dB) or Gain (dB)")
        notes.append("The levels are positive and dip in the middle: they are read as loss.")
        return -level, kind
    return level, "meter"


def _decibels(table: Table, row: Row, value: float, unit: str) -> tuple[float, str]:
    if unit.startswith("db"):
        return value, unit
    if unit not in _VOLTS and unit not in _WATTS:
        raise table.error(row, "the level needs a unit: head its column dB, Loss (dB), dBm or V")
    if value <= 0:
        raise table.error(row, "volts and watts must be above zero: correct the row, or delete it")
    if unit in _VOLTS:
        return 20 * (math.log10(value) + math.log10(_VOLTS[unit])), "v"
    return 10 * (math.log10(value) + math.log10(_WATTS[unit])) + 30, "dbm"

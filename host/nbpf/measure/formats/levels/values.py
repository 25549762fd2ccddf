"""A column's cells as hertz or decibels."""

import math
import re
from typing import NamedTuple

import numpy as np

from nbpf.design.tolerance import Floats
from nbpf.design.values import parse_number
from nbpf.measure.formats.levels import units
from nbpf.measure.formats.levels.blocks import Block
from nbpf.measure.formats.levels.columns import LOSS, Column
from nbpf.measure.formats.levels.rows import NUMBER, TidyRow
from nbpf.measure.formats.report import Findings, named_lines
from nbpf.tables import Table
from nbpf_core.bands import MAX_FREQ_HZ, parse_frequency_hz, quoted
from nbpf_core.errors import NbpfError

_MAY_GROUP = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")  # 1,552 or 1.552
_HAS_DECIMALS = re.compile(r"[0-9]*([.,])[0-9]+(?:e.*)?")
_HUNDREDS = re.compile(r"[1-9][0-9]{2}")
_DECIBEL_RANGE = 300
_FAR_RATIO = 100  # between neighbouring frequencies: likelier a slip of the unit than a step


class Levels(NamedTuple):
    db: Floats
    kind: str  # what they are referred to: "db" for a plain ratio, "v", "dbm", and so on
    unit: str  # in words
    measure: str = ""  # the key of units.MEASURES that volts were given in


class _Cell(NamedTuple):
    row: TidyRow
    is_negative: bool
    digits: str
    unit: str
    measure: str


class Values:
    """Reads the given columns of a block. They share their decimal mark."""

    def __init__(
        self, table: Table, block: Block, columns: list[Column], findings: Findings
    ) -> None:
        self._table, self._block, self._findings = table, block, findings
        self._cells = {each: [self._cell(row, each) for row in block.rows] for each in columns}
        self._marks = {each: _decimal_marks(cells) for each, cells in self._cells.items()}

    def frequencies_hz(self, column: Column) -> Floats:
        cells = self._cells[column]
        usual = units.unit_in(column.title, True) or self._block.frequency_unit
        stated = {cell.unit for cell in cells if cell.unit}
        if not usual and not all(cell.unit for cell in cells):
            if len(stated) == 1:
                usual = self._borrowed(stated.pop(), cells)
            else:
                usual = self._likely_unit(cells)
                note = f"The frequencies have no unit: they are read as {units.spelt(usual)}."
                self._findings.notes.append(note)
        freq_hz = np.array([self._hertz(cell, column, cell.unit or usual) for cell in cells])
        self._note_thousands(
            column,
            [
                cell
                for cell, hz in zip(cells, freq_hz, strict=True)
                if _MAY_GROUP.fullmatch(cell.digits)
                and hz >= 1000 * units.HERTZ[cell.unit or usual]
            ],
        )
        order = np.argsort(freq_hz)
        if (far := freq_hz[order[1:]] > _FAR_RATIO * freq_hz[order[:-1]]).any():
            lines = named_lines(cells[n].row.line for n in order[far.argmax() :][:2])
            self._findings.notes.append(f"The frequencies on {lines} are far apart: check them.")
        self._findings.taken.append(f"frequency from {column.name} in {_in_words(cells, usual)}")
        return freq_hz

    def levels(self, column: Column) -> Levels:
        cells = self._cells[column]
        usual = self._usual_level_unit(column)
        measures = {cell.measure for cell in cells if cell.measure}
        measure = units.measure_in(f"{column.title} {self._block.level_unit}")
        measure = measure or (next(iter(measures)) if len(measures) == 1 else "")
        has_hundreds = any(_HUNDREDS.fullmatch(cell.digits) for cell in cells)
        is_uniform = all(_MAY_GROUP.fullmatch(cell.digits) for cell in cells)
        found, kinds, grouped = [], set(), []
        for cell in cells:
            unit, value = cell.unit or usual, self._number(cell)
            if not unit.startswith("db") and self._groups(cell, column, has_hundreds, is_uniform):
                value = float(re.sub("[.,]", "", cell.digits))
                grouped.append(cell)
            if unit in units.VOLTS and measures and not (cell.measure or measure):
                raise self._error(cell, "peak or RMS volts? Give this level as Vpp, Vpk or Vrms")
            if unit in units.VOLTS:
                value /= units.MEASURES[cell.measure or measure or "RMS"]
            level_db, kind = self._decibels(cell, -value if cell.is_negative else value, unit)
            kinds.add(kind)
            if len(kinds) > 1 or not abs(level_db) < _DECIBEL_RANGE:
                raise self._error(cell, "this level does not fit the others: check it and its unit")
            found.append(level_db)
        self._note_thousands(column, grouped)
        measure = (measure or "RMS" * bool(measures)) if kinds == {"v"} else ""
        in_words = _in_words(cells, usual) + (
            f" {measure}" if measure and len(measures) < 2 else ""
        )
        return Levels(np.array(found), kinds.pop(), in_words, measure)

    def _usual_level_unit(self, column: Column) -> str:
        """The unit of the cells that give none."""
        cells, setting = self._cells[column], self._block.level_unit
        if usual := units.unit_in(column.title, False) or units.unit_in(setting, False):
            return usual
        if stated := {cell.unit for cell in cells if cell.unit}:
            return self._borrowed(stated.pop(), cells) if len(stated) == 1 else ""
        if not setting and (LOSS.search(column.title) or any(cell.is_negative for cell in cells)):
            self._findings.notes.append("The levels have no unit: they are read as dB.")
            return "db"
        return ""

    def _borrowed(self, unit: str, cells: list[_Cell]) -> str:
        """Lends some cells' unit to the rest, with a note."""
        if bare := [cell.row.line for cell in cells if not cell.unit]:
            self._findings.notes.append(
                f"Numbers with no unit are read as {units.spelt(unit)}, like the others in their "
                f"column ({named_lines(bare)})."
            )
        return unit

    def _cell(self, row: TidyRow, column: Column) -> _Cell:
        text = row.cell(column.place)
        if text and column.unit_place is not None:
            unit = row.cell(column.unit_place).strip("()[]")
            text = text if text.endswith(unit) else f"{text} {unit}"
        if not (match := NUMBER.fullmatch(text)):
            problem = f"cannot read {quoted(text)} as a reading" if text else "a reading is missing"
            raise row.error(self._table, f"{problem}: correct the row, or delete it")
        sign, digits, written, unit = match.groups("")
        measure = units.measure_in(written) if written != unit else ""
        return _Cell(row, sign == "-", digits.strip(), unit, measure)

    def _number(self, cell: _Cell) -> float:
        digits = cell.digits if "." in cell.digits else cell.digits.replace(",", ".")
        try:
            return float(digits)
        except ValueError:
            try:
                return parse_number(cell.digits)
            except NbpfError as error:
                raise self._error(cell, str(error)) from error

    def _groups(self, cell: _Cell, column: Column, has_hundreds: bool, is_uniform: bool) -> bool:
        """Whether the mark in the likes of 1,552 groups thousands. The other numbers decide."""
        if not (match := _MAY_GROUP.fullmatch(cell.digits)):
            return False
        own = self._marks[column]
        marks = own or set().union(*self._marks.values())
        if marks and match[1] not in marks:
            return True
        if (has_hundreds and not own) or (match[1] == "," and not marks and not is_uniform):
            whole, decimal = cell.digits.replace(match[1], ""), cell.digits.replace(",", ".") + "0"
            raise self._error(
                cell, f"{cell.digits} could mean two things: write {whole} or {decimal}"
            )
        return False

    def _note_thousands(self, column: Column, cells: list[_Cell]) -> None:
        if cells:
            digits = cells[0].digits
            self._findings.notes.append(
                f"In {column.name}, a mark groups thousands: {digits} is read as "
                f"{re.sub('[.,]', '', digits)} ({named_lines(cell.row.line for cell in cells)})."
            )

    def _hertz(self, cell: _Cell, column: Column, unit: str) -> float:
        may_group = _MAY_GROUP.fullmatch(cell.digits)
        try:
            if "e" in cell.digits or (may_group and may_group[1] in self._marks[column]):
                freq_hz = self._number(cell) * units.HERTZ[unit]
                freq_hz = round(freq_hz) if may_group else freq_hz
            else:
                freq_hz = parse_frequency_hz(cell.digits + unit)
        except (NbpfError, KeyError):
            freq_hz = 0
        if cell.is_negative or not 1 <= freq_hz <= MAX_FREQ_HZ:
            text = quoted(cell.row.cell(column.place))
            raise self._error(cell, f"{text} is not a frequency: check it, and the column's unit")
        return float(freq_hz)

    def _likely_unit(self, cells: list[_Cell]) -> str:
        """One unit for the whole column, from the digits before a typical number's point."""
        typical = sorted(cells, key=lambda cell: len(cell.digits))[len(cells) // 2]
        if "e" in typical.digits:
            whole = f"{self._number(typical):.0f}"
        else:
            whole = re.sub(r"[.,][0-9]*$|[^0-9.,]", "", typical.digits)
        if len(whole) > 6:
            return "hz"
        return "khz" if len(whole) > 3 else "mhz"

    def _decibels(self, cell: _Cell, value: float, unit: str) -> tuple[float, str]:
        if unit.startswith("db"):
            return value, unit
        if unit not in units.VOLTS and unit not in units.WATTS:
            raise self._error(
                cell, "the level needs a unit: head its column dB, Loss (dB), dBm or V"
            )
        if value <= 0:
            raise self._error(
                cell, "volts and watts must be above zero: correct the row, or delete it"
            )
        if unit in units.VOLTS:
            return 20 * (math.log10(value) + math.log10(units.VOLTS[unit])), "v"
        return 10 * (math.log10(value) + math.log10(units.WATTS[unit])) + 30, "dbm"

    def _error(self, cell: _Cell, message: str) -> NbpfError:
        return cell.row.error(self._table, message)


def _decimal_marks(cells: list[_Cell]) -> set[str]:
    """The marks that some number uses in a way that cannot be grouping."""
    sure = (cell.digits for cell in cells if not _MAY_GROUP.fullmatch(cell.digits))
    return {match[1] for match in map(_HAS_DECIMALS.fullmatch, sure) if match}


def _in_words(cells: list[_Cell], usual: str) -> str:
    return " and ".join(map(units.spelt, sorted({cell.unit or usual for cell in cells})))

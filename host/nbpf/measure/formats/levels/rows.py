"""A table's rows in one spelling, whichever separator each of them uses."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from nbpf.measure.formats.levels.units import MEASURE_PATTERN, UNIT_PATTERN, is_unit, unit_in
from nbpf.tables import SPACES, Row, Table
from nbpf_core.errors import NbpfError

# The groups are the sign, the digits, the unit as written, and the unit's name.
NUMBER = re.compile(rf"([+-]?) ?([.,]?[0-9][0-9.,' ]*+(?:e[+-]?[0-9]+)?) ?({UNIT_PATTERN})?")

_QUALIFIER = re.compile(rf"[(\[].*|in|/|{UNIT_PATTERN}")
_MAY_BE_ONE_NUMBER = re.compile(r"[0-9]+,[0-9]+|[0-9]{1,3}(?: [0-9]{3})+")
_OTHER_SEPARATORS = (
    (";", re.compile(r"[\t;|]")),
    (SPACES, re.compile(" +")),
    (",", re.compile(",")),
)
_SPELLING = str.maketrans("\u2212\u2013\xb5\u03bc\xa0\u202f\u2019", "--uu  '")
_SPELLING |= {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # full-width characters


class TidyRow(NamedTuple):
    line: int
    cells: tuple[str, ...]  # in lower case, with no empty ones at the end
    numbers: tuple[int, ...]  # the places of the cells that hold a number
    separator: str
    is_comment: bool

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""

    def error(self, table: Table, message: str) -> NbpfError:
        return table.error(Row(self.line, self.cells), message)

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


def tidy_row(row: Row, delimiter: str, is_comment: bool = False) -> TidyRow:
    """A row that the file's delimiter does not divide is tried with the other separators."""

    def divided(raw: Iterable[str], separator: str) -> TidyRow:
        cells = _joined(raw, separator)
        numbers = tuple(place for place, cell in enumerate(cells) if NUMBER.fullmatch(cell))
        return TidyRow(row.line, cells, numbers, separator, is_comment)

    raw = [(cell if cell.isascii() else cell.translate(_SPELLING)).lower() for cell in row.cells]
    usual = divided(raw, delimiter)
    text = delimiter.join(raw).rstrip(delimiter)
    if usual.numbers[:2] == (0, 1) or _MAY_BE_ONE_NUMBER.fullmatch(text):
        return usual
    is_undivided = len(usual.cells) == 1
    for separator, pattern in _OTHER_SEPARATORS if is_undivided else _OTHER_SEPARATORS[:1]:
        other = divided(pattern.split(text), separator)
        if other.numbers[:2] == (0, 1) or (is_undivided and _is_divided_text(other)):
            return other
    return usual


def _is_divided_text(row: TidyRow) -> bool:
    """Headings are told from a sentence by their units: one, or between spaces one to each."""
    has_unit = [bool(unit_in(cell, True) or unit_in(cell, False)) for cell in row.cells]
    return len(has_unit) > 1 and (all if row.separator == SPACES else any)(has_unit)


def _joined(raw: Iterable[str], separator: str) -> tuple[str, ...]:
    """Between spaces, a unit belongs to the word or number before it."""
    cells: list[str] = []
    for each in raw:
        cell = each.strip().rstrip(",;")
        if separator == SPACES and cells and _continues(cells[-1], cell):
            cells[-1] += " " + cell
        else:
            cells.append(cell)
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)


def _continues(before: str, word: str) -> bool:
    if word == "loss":
        return before.endswith(("return", "insertion"))
    if (unit_in(before, True) or before in ("f", "freq", "frequency")) and is_unit(word):
        # "Freq MHz" is one heading, but "MHz dB" is two.
        return bool(unit_in(word, True))
    if before.endswith(("v", "volts")) and re.fullmatch(MEASURE_PATTERN, word):
        return True
    return (word == "return" and before in ("input", "output")) or bool(_QUALIFIER.fullmatch(word))

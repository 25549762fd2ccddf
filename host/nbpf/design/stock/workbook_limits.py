"""Measures a workbook's XML before python-calamine sees it.

That library fills in every cell between the farthest corners of a sheet, and every repeat of a
cell. A file of 2 kB can so ask for 500 GB, which ends the process with no exception to catch.
"""

import re
from xml.parsers import expat

from nbpf_core.errors import NbpfError

MAX_ROWS = 5000  # all sheets together
MAX_COLUMNS = 100
MAX_FILLED_CELLS = 30_000
MAX_CELL_CHARS = 1000
MAX_ELEMENTS = 150_000
MAX_DEPTH = 50
MAX_SPANNED_CELLS = 2_000_000  # the empty ones that formatting alone brings into an .ods file

_ROWS = ("row", "table-row")
_CELLS = ("c", "table-cell", "covered-table-cell")
_SHARED_TEXT = "si"
_ADDRESS = re.compile(r"([A-Za-z]*)([0-9]+)")


def over_limit(limit: int, what: str) -> NbpfError:
    return NbpfError(
        "bad_file",
        f"is over the limit of {limit:,} {what}: copy the capacitors into a new workbook",
    )


class SizeCheck:
    """Give `check` each XML part of one workbook. It raises as soon as a limit is passed."""

    def __init__(self) -> None:
        self.number_formats: list[str] = []
        self._elements = self._filled = self._spanned = 0
        self._rows_before = self._last_filled_row = 0
        self._row = self._row_repeats = self._column = self._cell_repeats = 0
        self._text_chars = 0
        self._open: list[str] = []
        self._open_cells = 0
        self._cell_is_filled = False

    def check(self, xml: bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity
        self._start_sheet()
        parser.Parse(xml, True)

    def _start_sheet(self) -> None:
        self._rows_before += self._last_filled_row
        self._row = self._last_filled_row = 0

    def _start(self, tag: str, written: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._open.append(tag)
        self._elements += 1
        _at_most(self._elements, MAX_ELEMENTS, "XML elements")
        _at_most(len(self._open), MAX_DEPTH, "levels of nesting")
        if self._open_cells:
            self._cell_is_filled = True
            if tag == "text:s":  # a run of spaces
                self._add_text(_count(written.get("text:c", "1")))
        if name in _ROWS:
            self._row_repeats = _count(written.get("table:number-rows-repeated", "1"))
            self._row = _count(written["r"]) if "r" in written else self._row + self._row_repeats
            self._column = self._cell_repeats = 0
        elif name in _CELLS or name == _SHARED_TEXT:
            self._start_cell(written)
        elif tag == "table:table" and not self._open_cells:
            self._start_sheet()
        elif name == "sst":  # room is set aside for as many texts as it claims
            _at_most(_count(written.get("uniqueCount", "0")), MAX_FILLED_CELLS, "filled cells")
        elif name == "numFmt":
            self.number_formats.append(written.get("formatCode", ""))

    def _start_cell(self, written: dict[str, str]) -> None:
        self._spanned += self._cell_repeats  # a row's last run of empty cells costs nothing
        _at_most(self._spanned, MAX_SPANNED_CELLS, "formatted cells")
        self._cell_repeats = _count(written.get("table:number-columns-repeated", "1"))
        self._column += self._cell_repeats
        if address := _ADDRESS.fullmatch(written.get("r", "").replace("$", "")):
            self._row, self._column = _count(address[2]), 0
            for letter in address[1][:4].upper():
                self._column = 26 * self._column + ord(letter) - ord("A") + 1
        self._open_cells += 1
        self._cell_is_filled = any("value" in key or "formula" in key for key in written)
        self._text_chars = 0
        self._add_text(max(map(len, written.values()), default=0))

    def _end(self, tag: str) -> None:
        name = self._open.pop().rpartition(":")[2]
        if name in _CELLS or name == _SHARED_TEXT:
            self._open_cells -= 1
        if name in _CELLS and self._cell_is_filled:
            self._last_filled_row = max(self._last_filled_row, self._row)
            self._filled += self._cell_repeats * self._row_repeats
            _at_most(self._rows_before + self._last_filled_row, MAX_ROWS, "rows")
            _at_most(self._column, MAX_COLUMNS, "columns")
            _at_most(self._filled, MAX_FILLED_CELLS, "filled cells")

    def _text(self, text: str) -> None:
        if self._open_cells:
            self._add_text(len(text))
        elif self._open[-1] == "number:text":
            self.number_formats.append(text)

    def _add_text(self, chars: int) -> None:
        self._text_chars += chars
        _at_most(self._text_chars, MAX_CELL_CHARS, "characters in a cell")

    def _entity(self, *declaration: object) -> None:
        raise ValueError("no spreadsheet declares entities")


def _count(text: str) -> int:
    if not text.isdecimal():
        raise ValueError(f"{text} is not a count")
    return int(text)


def _at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise over_limit(limit, what)

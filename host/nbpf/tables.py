"""Delimited text as spreadsheets export it and people type it. Cells stay text."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nbpf.textfiles import read_text
from nbpf_core.errors import NbpfError

SPACES = " "  # the delimiter of a file that has no other

_SEPARATOR_LINE = re.compile(r'"?sep=([^"])"?[,;\t ]*', re.IGNORECASE)
# "#," starts a header, and "#N/A" or "#REF!" is a spreadsheet's failed cell.
_COMMENT = re.compile(r'\s*"?(?:#(?![,;\t"]|N/A|[A-Z/0]+[!?])|//|!|```)[#\s]*')
_QUOTED = re.compile(r'"[^"]*"')
_TEXT_FORMULA = re.compile(r'="(.*)"')  # how exporters stop Excel from converting a cell
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))


class Row(NamedTuple):
    line: int  # where the row starts, counted from 1
    cells: tuple[str, ...]

    def cell(self, column: int | None) -> str:
        """Empty where the row has no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """Blank rows are left out. Finding titles and headers is left to the caller."""

    path: Path
    delimiter: str
    rows: tuple[Row, ...]
    comments: tuple[Row, ...]  # split like rows, since a header is often written as a comment

    def error(self, row: Row, message: str) -> NbpfError:
        return NbpfError("bad_file", f"{self.path}, line {row.line}: {message}")


def read_table(path: Path, max_bytes: int) -> Table:
    text = read_text(path, max_bytes).translate(_INVISIBLE)
    if "\0" in text:
        raise NbpfError("bad_file", f"{path} is not text: in the spreadsheet, save it as CSV")
    lines = text.split("\n")
    declared = _SEPARATOR_LINE.fullmatch(lines[0])
    if declared:
        lines[0] = ""
    records, comments = _records(lines)
    delimiter = declared[1] if declared else _find_delimiter([text for _, text in records])

    def rows(texts: list[tuple[int, str]]) -> tuple[Row, ...]:
        found = []
        for line, record in texts:
            try:
                found.append(Row(line, _split(record, delimiter)))
            except csv.Error as error:
                message = f"{path}, line {line}: a quoted cell is not closed, or is far too long"
                raise NbpfError("bad_file", message) from error
        return tuple(row for row in found if any(row.cells))

    return Table(path, delimiter, rows(records), rows(comments))


def _records(lines: list[str]) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    """Rows and comments with their line numbers. A quoted cell may run over several lines."""
    records, comments = [], []
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if mark := _COMMENT.match(line):
            comments.append((number, line[mark.end() :].replace('"', "")))
            continue
        pieces = [line]
        if _ends_in_quotes(line):
            for _, more in numbered:
                pieces.append(more)
                if more.count('"') % 2:
                    break
        record = " ".join(pieces)
        if record.strip() and not _is_rule(record):
            records.append((number, _without_end_comment(record)))
    return records, comments


def _is_rule(record: str) -> bool:
    return not record.strip("-=:|+ \t") and ("---" in record or "===" in record)


def _without_end_comment(record: str) -> str:
    """Kept if it holds a delimiter, because "bin # 4,47pF" is two cells."""
    kept, mark, comment = record.rpartition(" # ")
    return kept if mark and not set(comment) & set('",;\t|') else record


def _find_delimiter(records: list[str]) -> str:
    """A comma comes last, because it may be a decimal mark."""
    unquoted = [_QUOTED.sub("0", record).strip(" ") for record in records]
    data = [record for record in unquoted if re.search("[0-9]", record)] or unquoted
    counts = {mark: sum(mark in record.rstrip("\t") for record in data) for mark in "\t;|,"}
    for mark in "\t;|":
        if counts[mark] and (counts[mark] >= counts[","] or 2 * counts[mark] > len(data)):
            return mark
    # One comma in a title does not make a comma file.
    in_data = any("," in record for record in data if record[:1].isdigit() or record is data[-1])
    return "," if in_data or 2 * counts[","] > len(data) else SPACES


def _split(record: str, delimiter: str) -> tuple[str, ...]:
    if delimiter == SPACES:
        record = " ".join(record.split())
    elif delimiter == "|":
        record = record.strip().removeprefix("|").removesuffix("|")
    if '"' in record:
        if _ends_in_quotes(record):
            raise csv.Error
        cells = next(csv.reader([record], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = record.split(delimiter)
    return tuple(_tidy(cell) for cell in cells)


def _ends_in_quotes(text: str) -> bool:
    """True if the last quote opens a cell, and so is not an inch mark."""
    before = text.replace('""', "").rpartition('"')[0].rstrip(" ")
    return text.count('"') % 2 == 1 and before[-1:] in ",;\t|"


def _tidy(cell: str) -> str:
    cell = cell.strip()
    if formula := _TEXT_FORMULA.fullmatch(cell):
        return formula[1].strip()
    return cell.strip("'\u201c\u201d")

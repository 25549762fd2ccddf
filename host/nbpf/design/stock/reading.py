"""Reads a parts list from text or from a workbook, and accounts for each of its lines."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from nbpf.design.inventory import Inventory
from nbpf.design.series import MAX_STOCK_VALUES
from nbpf.design.stock import cells
from nbpf.design.stock.rows import PassedOver, Taken, read_rows
from nbpf.design.stock.sections import split_sections
from nbpf.design.stock.workbook import is_workbook, read_workbook
from nbpf.design.stock.workbook_limits import MAX_COLUMNS
from nbpf.tables import Row, Table, read_table
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

MAX_STOCK_BYTES = 250_000
_MAX_RANGES_SHOWN = 40


@dataclass(frozen=True)
class PartsList:
    path: Path
    taken: tuple[Taken, ...]
    passed_over: tuple[PassedOver, ...]
    heading_lines: tuple[int, ...]  # titles and comments too
    sheets: tuple[str, ...] = ()  # of a workbook: the one that was read, then the others
    doubtful_quantities: tuple[str, ...] = ()  # headings

    @property
    def capacitors(self) -> Inventory:
        return Inventory((row.capacitor, row.quantity) for row in self.taken)

    def report(self) -> list[str]:
        """A summary, then a line for each reason to pass over a row and for each assumption."""
        source = f"{self.path}, sheet {quoted(self.sheets[0])}" if self.sheets else self.path
        summary = f"{source}: {_counted(len(self.taken), 'capacitor')}; "
        summary += f"{_counted(len(self.passed_over), 'row')} passed over"
        if self.passed_over:
            summary += f": {_lines(row.line for row in self.passed_over)}"
        groups: dict[str, list[int]] = {}
        for line, reason in self.passed_over:
            groups.setdefault(reason, []).append(line)
        groups |= {
            "read as headings or comments": list(self.heading_lines),
            "no unit, so read as pF": [row.line for row in self.taken if row.unit_assumed],
            "no quantity, so no limit": [row.line for row in self.taken if row.quantity is None],
        }
        details = [f"{_lines(lines)}: {what}" for what, lines in groups.items() if lines]
        details += [
            f"column {quoted(heading)} not read: head it Quantity if it counts the parts on hand"
            for heading in self.doubtful_quantities[:_MAX_RANGES_SHOWN]
        ]
        if self.sheets[1:]:
            details.append(f"sheets not read: {', '.join(map(quoted, self.sheets[1:]))}")
        return [summary, *details]

    def refusal(self, code: str, message: str) -> NbpfError:
        """`message`, followed by the report, which may show its cause."""
        return NbpfError(code, message + "\n" + "\n  ".join(self.report()))


def read_parts_list(path: Path) -> PartsList:
    path = Path(path)
    if is_workbook(path):
        book = read_workbook(path, prefer=cells.names_capacitors)
        found = _read(book.table, (book.sheet, *book.other_sheets))
        _refuse_unit_in_format(found, book.number_formats)
    else:
        found = _read(read_table(path, MAX_STOCK_BYTES))
    if not found.taken:
        message = f"{path} lists no capacitors on hand: give one to a row, as in 47 pF,10"
        raise found.refusal("bad_file", message)
    return found


def _read(table: Table, sheets: tuple[str, ...] = ()) -> PartsList:
    for row in table.rows:
        if any(row.cells[MAX_COLUMNS:]):
            raise table.error(row, f"it is over the limit of {MAX_COLUMNS} columns: remove some")
    sections = list(split_sections(table, *sheets[:1]))
    rows: list[Taken | PassedOver] = []
    values_pf = set()
    for found in (each for section in sections for each in read_rows(table, section)):
        rows.append(found)
        if isinstance(found, Taken):
            values_pf.add(found.capacitor.pf)
        if len(values_pf) > MAX_STOCK_VALUES:
            message = f"the list is over the limit of {MAX_STOCK_VALUES:,} values: shorten it"
            raise table.error(Row(found.line, ()), message)
    unread = {row.line for row in (*table.rows, *table.comments)} - {row.line for row in rows}
    headers = filter(None, (section.context.columns for section in sections))
    doubtful = dict.fromkeys(name for header in headers for name in header.doubtful_quantities)
    return PartsList(
        table.path,
        tuple(row for row in rows if isinstance(row, Taken)),
        tuple(row for row in rows if isinstance(row, PassedOver)),
        tuple(sorted(unread)),
        sheets,
        tuple(doubtful),
    )


def _refuse_unit_in_format(found: PartsList, number_formats: str) -> None:
    """A cell that shows `4.7 nF` may hold only 4.7, and we cannot see which cells those are."""
    bare = [row.line for row in found.taken if row.unit_assumed]
    if bare and re.search(r"(?<![a-z])[nu]f\b", cells.plain(number_formats).replace("\\", "")):
        raise NbpfError(
            "bad_file",
            f"{found.path}, line {bare[0]}: the value's unit may be only in the cell's format: "
            "type it into the cell or the column's heading, or save the sheet as CSV",
        )


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def _lines(ascending: Iterable[int]) -> str:
    """As in `lines 3, 7-9`."""
    runs: list[list[int]] = []
    for line in ascending:
        if runs and runs[-1][-1] == line - 1:
            runs[-1].append(line)
        else:
            runs.append([line])
    shown = [
        f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run))
        for run in runs[:_MAX_RANGES_SHOWN]
    ]
    more = sum(map(len, runs[_MAX_RANGES_SHOWN:]))
    noun = "line" if sum(map(len, runs)) == 1 else "lines"
    return f"{noun} {', '.join(shown)}" + (f" and {more:,} more" if more else "")

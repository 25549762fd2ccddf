"""One row of a parts list: a capacitor, a row to pass over, or one that could mean two things."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from nbpf.design.inventory import Capacitor
from nbpf.design.stock import cells, grades
from nbpf.design.stock.columns import Columns, guess_columns
from nbpf.design.stock.grades import Dielectric
from nbpf.design.stock.sections import Context, Section, join_units
from nbpf.tables import SPACES, Row, Table
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

# Standard values under 10 pF whose whole part is standard too, and those where it is not.
_DECIMAL_VALUES = re.compile(r"1,[123568]|2,[247]|3,[0369]")
_ONLY_DECIMAL_VALUES = re.compile(r"4,[37]|5,[16]|6,[28]|7,5|8,2|9,1|0,[0-9]+")


class Taken(NamedTuple):
    line: int
    capacitor: Capacitor
    quantity: int | None  # None means no limit
    unit_assumed: bool


class PassedOver(NamedTuple):
    line: int
    reason: str


def read_rows(table: Table, section: Section) -> Iterator[Taken | PassedOver]:
    context = section.context
    rows = section.rows if context.columns else [join_units(row) for row in section.rows]
    ragged = len({len(row.cells) for row in rows}) > 1
    for row in rows:
        try:
            yield _read_row(row, context, table.delimiter, ragged)
        except NbpfError as error:
            raise table.error(row, error.message) from error


def _read_row(row: Row, context: Context, delimiter: str, ragged: bool) -> Taken | PassedOver:
    if not any(char.isdigit() for cell in row.cells for char in cell):
        return PassedOver(row.line, "no value")
    columns = context.columns or guess_columns(row)
    if reason := _why_another_part(row, columns, context.other_parts):
        return PassedOver(row.line, reason)
    described = [row.cell(n) for n in (columns.value, *columns.kinds, *columns.details)]
    described += [row.cell(column) for column, _ in columns.volts]
    if delimiter == SPACES:  # "not C0G" is two cells
        described = [" ".join(row.cells)]
    dielectrics = _dielectrics(described, _notes(row, columns), context)
    if unsuitable := [each.name for each in dielectrics if not each.suits]:
        return PassedOver(row.line, f"{unsuitable[0]} is too lossy or unstable for a filter")
    _refuse_split_number(delimiter, row, columns, ragged)
    _refuse_unlabelled_count(row, columns)
    unit = cells.unit_alone(row.cell(columns.unit)) or context.unit
    written = row.cell(columns.value)
    value = grades.without_description(written) if re.search("[^-+0-9.,]", written) else written
    capacitance_pf = cells.read_capacitance_pf(written, value or written, unit)
    quantity = cells.read_count(row.cell(columns.quantity))
    if quantity == 0:
        return PassedOver(row.line, "none in stock")
    capacitor = Capacitor(
        capacitance_pf,
        _volts(row, columns, described) or context.volts,
        " or ".join(each.name for each in dielectrics) or None,
    )
    return Taken(row.line, capacitor, quantity, unit is None and cells.is_number(value))


def _why_another_part(row: Row, columns: Columns, heading: str) -> str:
    """Empty if the row is of a fixed capacitor."""
    value = row.cell(columns.value)
    kind = " ".join(row.cell(column) for column in (*columns.kinds, columns.value))
    labels = [cell for cell in _notes(row, columns) if len(cell.split()) == 1]
    if cells.names_unsuitable(" ".join([kind, *map(row.cell, columns.details), *labels])):
        return "a trimmer or an electrolytic"
    under_heading = f"under the heading {quoted(heading)}"
    if cells.names_unsuitable(heading) and not grades.dielectrics([kind]):
        return under_heading
    if cells.names_capacitors(kind):
        return ""
    with_unit = f"{value} {row.cell(columns.unit)}".strip()
    if cells.could_be_value_of(kind if columns.kinds else f"{kind} {row.cells[0]}", with_unit):
        return "not a capacitor"
    if cells.is_other_value(value) or cells.is_other_value(with_unit):
        return "" if cells.has_unit(value) and value[-1] in "fF" else "not a capacitor"
    return under_heading if cells.could_be_value_of(heading, with_unit) else ""


def _notes(row: Row, columns: Columns) -> list[str]:
    beyond = row.cells[columns.width :] if columns.width else ()
    return [cell for cell in (*map(row.cell, (*columns.notes, *columns.unknown)), *beyond) if cell]


def _only_describing(notes: list[str]) -> list[str]:
    """`500V C0G` describes a part, but `from a 12V supply` and `swap for C0G` do not."""
    return [note for note in notes if not grades.without_description(note)]


def _dielectrics(described: list[str], notes: list[str], context: Context) -> list[Dielectric]:
    """The row's description comes first, then its notes, then its heading."""
    found = (
        grades.dielectrics(described)
        or grades.dielectrics(_only_describing(notes))
        or [each for each in grades.dielectrics(notes) if not each.suits]
        or list(context.dielectrics)
    )
    if len({each.suits for each in found}) > 1:
        names = " or ".join(each.name for each in found)
        raise NbpfError("bad_file", f"is this {names}? Give the row one dielectric")
    return found


def _volts(row: Row, columns: Columns, described: list[str]) -> float | None:
    """The lowest that the row gives. Its notes count only if nothing else does."""
    given = [grades.read_volts(row.cell(column), prefix) for column, prefix in columns.volts]
    lowest = min(filter(None, [*given, grades.volts_in(described)]), default=None)
    return lowest or grades.volts_in(_only_describing(_notes(row, columns)))


def _refuse_split_number(delimiter: str, row: Row, columns: Columns, ragged: bool) -> None:
    """Unquoted, `4,7` and `1,500` fall into two cells of a comma file."""
    if delimiter not in (",", SPACES):
        return
    for column in (columns.value, columns.value - 1, columns.quantity):
        if column is None or column < 0:
            continue
        left, right = row.cell(column), row.cell(column + 1)
        if not (left.isdecimal() and right[:1].isdecimal()):
            continue
        pair = f"{left}{delimiter}{right}"
        if delimiter == SPACES:
            suspect = not columns.width and bool(re.match(r"[0-9] [0-9]{3}\b", pair))
        elif not columns.width:
            suspect = len(left) == 1 or (ragged and len(right) == 1)
        else:
            suspect = any(row.cells[columns.width :]) or (
                column == columns.value
                and bool(
                    _ONLY_DECIMAL_VALUES.fullmatch(pair)
                    or (ragged and _DECIMAL_VALUES.fullmatch(pair))
                )
            )
        if suspect:
            raise NbpfError(
                "bad_file",
                f"{quoted(pair)} may be one number or two: write the value with its unit and "
                "without a comma, as in 4.7 pF or 1500 pF, under a row of headings",
            )


def _refuse_unlabelled_count(row: Row, columns: Columns) -> None:
    beyond = range(columns.width, len(row.cells)) if columns.width else ()
    if columns.quantity is None:
        for cell in map(row.cell, (*columns.unknown, *beyond)):
            if cells.is_count(cell):
                raise NbpfError(
                    "bad_file",
                    f"is {quoted(cell)} a quantity? Head its column Quantity if so, or else Notes",
                )

"""The list of capacitors on hand. A row is read, or is plainly no capacitor, or is refused."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from nbpf.design import stock_cells as cells
from nbpf.tables import SPACES, Row, Table, read_table
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

MAX_STOCK_BYTES = 250_000

# A column takes the first role whose pattern is in its heading.
_ROLES = {
    role: re.compile(rf"\b(?:{words})\b")
    for role, words in {
        "ignored": "volts?|voltage|v|rating|spannung|tol|tolerance|price|cost|bin|box|drawer|id"
        "|location|notes?|comments?|size|package|date|ordered|min|part (no|number)",
        "quantity": "qty|quantity|quantities|count|stock|have|hand|pcs|pieces|amount|available"
        "|anzahl|menge|stuck|stk|aantal|antal|quantite|qte|cantidad|quantita|quantidade|ilosc",
        "unit": "units?|einheit|unite|unidad",
        "value": "values?|val|capacitance|capacity|wert|kapazitat|valeur|valore?|waarde",
        "kind": "type|typ|kind|category|part|component|item|name|description|bauteil"
        "|caps?|capacitors?|c",
    }.items()
}
_NUMBER_ALONE = re.compile(r"[-+0-9.,]+|none")
_RANGE_WORD = re.compile(r"\b(?:to|above|below|under|over)\b")
_ADD_HEADER = "start the list with a row of headings, such as Value and Quantity"
# Standard values under 10 pF whose whole part is standard too, and those where it is not.
_DECIMAL_VALUES = re.compile(r"1,[123568]|2,[247]|3,[0369]")
_ONLY_DECIMAL_VALUES = re.compile(r"4,[37]|5,[16]|6,[28]|7,5|8,2|9,1|0,[0-9]+")


@dataclass(frozen=True)
class _Columns:
    value: int
    quantity: int | None = None
    unit: int | None = None
    kinds: tuple[int, ...] = ()
    unknown: tuple[int, ...] = ()
    width: int = 0  # of the header, if there is one


@dataclass
class _Section:
    """The rows under one header or heading."""

    columns: _Columns | None = None
    unit: str | None = None
    other_parts: str = ""  # the heading, if it names something other than fixed capacitors
    rows: list[Row] = field(default_factory=list)


def read_stock(path: Path) -> dict[float, int | None]:
    """How many there are of each capacitance in pF, smallest first. None means no limit."""
    table = read_table(Path(path), MAX_STOCK_BYTES)
    stock: dict[float, int | None] = {}
    for section in _sections(table):
        for capacitance_pf, count in _capacitors(table, section):
            earlier = stock.get(capacitance_pf, 0)
            stock[capacitance_pf] = None if earlier is None or count is None else earlier + count
    on_hand = {value: count for value, count in sorted(stock.items()) if count != 0}
    if not on_hand:
        message = f"{path} lists no capacitors on hand: give one to a row, as in 47 pF,10"
        raise NbpfError("bad_file", message)
    return on_hand


def _sections(table: Table) -> list[_Section]:
    sections = [_Section()]
    comment_lines = {row.line for row in table.comments}
    started = False
    for written in sorted([*table.rows, *table.comments]):
        row = _join_units(written) if table.delimiter == SPACES else written
        last = sections[-1]
        is_comment = row.line in comment_lines
        columns = _header(table, row, is_comment)
        if columns:
            if not last.columns and not any(map(_holds_a_value, last.rows)):
                last.rows.clear()  # dates, names and the like above the header
            above = _Section() if last.rows and last.columns else last
            unit = _unit(row.cell(columns.value)) or above.unit
            sections.append(_Section(columns, unit, "" if last.rows else last.other_parts))
        elif is_comment or _is_heading(table, row, started or bool(last.columns)):
            sections.append(_under_heading(row, last))
        else:
            last.rows.append(row)
            started = started or _holds_a_value(row)
    return [section for section in sections if section.rows]


def _header(table: Table, row: Row, is_comment: bool) -> _Columns | None:
    if sum(map(bool, row.cells)) < 2 or any(map(_starts_with_digit, row.cells)):
        return None
    roles = [_role(cell) for cell in row.cells]

    def having(role: str) -> list[int]:
        return [column for column, found in enumerate(roles) if found == role]

    # Words in a title or a comment can look like headings.
    if (is_comment or table.delimiter == SPACES) and ("" in roles or not having("quantity")):
        return None
    values = having("value") or (having("kind")[-1:] if having("quantity") else [])
    if not values or any(map(cells.has_unit, row.cells)):
        return None
    for name, columns in (("values", values), ("quantities", having("quantity"))):
        if len(columns) > 1:
            raise table.error(row, f"two columns hold {name}: keep one, or rename the other")
    return _Columns(
        value=values[0],
        quantity=next(iter(having("quantity")), None),
        unit=next(iter(having("unit")), None),
        kinds=tuple(having("kind")),
        unknown=tuple(having("")),
        width=len(row.cells),
    )


def _role(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", heading)  # OnHand, value_pf
    words = cells.plain(spaced)
    if cells.units_named(heading):
        return "value"
    if words in ("#", "no", "no.", "nr", "nr."):  # a count or a row number: the user must say
        return ""
    return next((role for role, pattern in _ROLES.items() if pattern.search(words)), "")


def _is_heading(table: Table, row: Row, started: bool) -> bool:
    """A title, a section's name or a remark."""
    filled = [cell for cell in row.cells if cell]
    text = " ".join(filled)
    if not re.search("[0-9]", text.replace("C0G", "").replace("NP0", "")):
        return True
    if _holds_a_value(row) and (table.delimiter != SPACES or _starts_with_digit(filled[0])):
        return False
    alone = len(filled) == 1 or table.delimiter == SPACES
    if cells.has_unit(text):  # as in the title "From 10 pF to 2 nF"
        return alone and not started and bool(_RANGE_WORD.search(text))
    numbers = [cell for cell in filled if _NUMBER_ALONE.fullmatch(cell)]
    # As in "Updated,2024".
    dated = not started and bool(numbers) and all(re.search("20[0-9]{2}", n) for n in numbers)
    return (alone or dated) and bool(re.search(r"[^\W\d]{4}", text))


def _under_heading(row: Row, last: _Section) -> _Section:
    text = " ".join(row.cells)
    other_parts = "" if cells.names_capacitors(text) else last.other_parts
    # "Resistors" starts a section, and "Values in nF" sets a unit. A passing remark does neither.
    words = re.sub(r"\([^()]*\)", "", text).split()
    if 1 <= len(words) <= 2 and (
        cells.names_other_parts(words[-1]) or cells.names_unsuitable(text)
    ):
        other_parts = text
    states_unit = len(words) <= 2 or re.search(r"(?i)(\bin |\(|: )\wf\b", text)
    return _Section(last.columns, (_unit(text) if states_unit else None) or last.unit, other_parts)


def _unit(heading: str) -> str | None:
    units = cells.units_named(heading)
    return units.pop() if len(units) == 1 else None


def _starts_with_digit(cell: str) -> bool:
    return bool(re.match(r"[-+.,]?[0-9]", cell))


def _holds_a_value(row: Row) -> bool:
    first = next(cell for cell in row.cells if cell)
    return bool(re.fullmatch(r"[-+0-9., ]+", first)) or any(
        cells.has_unit(cell) and not _RANGE_WORD.search(cell) for cell in row.cells
    )


def _join_units(row: Row) -> Row:
    """`47`, `pF` becomes `47 pF`."""
    joined: list[str] = []
    for cell in row.cells:
        is_unit = cells.unit_alone(cell) or (cell.isalpha() and cells.is_other_value("1" + cell))
        if joined and joined[-1] and is_unit:
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return Row(row.line, tuple(joined))


def _capacitors(table: Table, section: _Section) -> Iterator[tuple[float, int | None]]:
    rows = section.rows if section.columns else [_join_units(row) for row in section.rows]
    ragged = len({len(row.cells) for row in rows}) > 1
    for row in rows:
        try:
            columns = section.columns or _guess_columns(row)
            if _is_other_part(row, columns, section.other_parts):
                continue
            _refuse_split_number(table.delimiter, row, columns, ragged)
            _refuse_unlabelled_count(row, columns)
            unit = cells.unit_alone(row.cell(columns.unit)) or section.unit
            capacitance_pf = cells.read_capacitance_pf(row.cell(columns.value), unit)
            yield capacitance_pf, cells.read_count(row.cell(columns.quantity))
        except NbpfError as error:
            raise table.error(row, error.message) from error


def _guess_columns(row: Row) -> _Columns:
    """With no header, the value is the cell with a unit, or else the first."""
    filled = [column for column, cell in enumerate(row.cells) if cell]
    with_unit = [column for column in filled if cells.has_unit(row.cells[column])]
    others = [column for column in filled if cells.is_other_value(row.cells[column])]
    unnamed = [column for column in filled if not cells.names_capacitors(row.cells[column])]
    value = (with_unit or others or unnamed or filled)[0]
    if not with_unit and cells.names_other_parts(row.cells[value]):
        return _Columns(value)
    counts = [
        column
        for column in filled
        if column != value
        and (cells.is_count(row.cells[column]) or _NUMBER_ALONE.fullmatch(row.cells[column]))
    ]
    if len(with_unit) > 1 or len(counts) > 1:
        raise NbpfError(
            "bad_file",
            f"cannot tell the value from the quantity: {_ADD_HEADER}, and write 4.7 for 4,7",
        )
    words = tuple(column for column in filled if len(row.cells[column].split()) <= 2)
    return _Columns(value, counts[0] if counts else None, kinds=words)


def _is_other_part(row: Row, columns: _Columns, heading: str) -> bool:
    value = row.cell(columns.value)
    kind = " ".join(row.cell(column) for column in (*columns.kinds, columns.value))
    if cells.names_unsuitable(kind):
        return True
    if cells.names_capacitors(kind):
        return False
    if cells.has_unit(value) and cells.plain(value).endswith("f"):
        return cells.names_unsuitable(heading)
    with_unit = f"{value} {row.cell(columns.unit)}"
    return (
        bool(heading)
        or cells.names_other_parts(kind if columns.kinds else f"{kind} {row.cells[0]}")
        or cells.is_other_value(value)
        or cells.is_other_value(with_unit)
    )


def _refuse_split_number(delimiter: str, row: Row, columns: _Columns, ragged: bool) -> None:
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


def _refuse_unlabelled_count(row: Row, columns: _Columns) -> None:
    beyond = range(columns.width, len(row.cells)) if columns.width else ()
    if columns.quantity is None:
        for cell in map(row.cell, (*columns.unknown, *beyond)):
            if cells.is_count(cell):
                raise NbpfError(
                    "bad_file",
                    f"is {quoted(cell)} a quantity? Head its column Quantity if so, or else Notes",
                )

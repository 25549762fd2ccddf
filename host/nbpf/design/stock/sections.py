"""A parts list cut into sections, each with what its header and headings say of its rows."""

import re
from dataclasses import dataclass, field, replace

from nbpf.design.stock import cells, grades
from nbpf.design.stock.columns import MAX_HEADING_CHARS, Columns, read_header, role
from nbpf.design.stock.grades import Dielectric
from nbpf.tables import SPACES, Row, Table

_RANGE_WORD = re.compile(r"\b(?:to|above|below|under|over)\b")
_PLAIN_VALUE = re.compile(r"[0-9]+(?:\.[0-9]+)?(?: ?[pnu][fF]?)?")
_REMARK_WORD = re.compile(r"\b(?:no|not|non|without|except|excl|incl|and|or|keine?|und)\b|[&+?]")


@dataclass(frozen=True)
class Context:
    """What is known of a row from the lines above it."""

    columns: Columns | None = None
    unit: str | None = None
    other_parts: str = ""  # the heading, if it names something other than fixed capacitors
    dielectrics: tuple[Dielectric, ...] = ()
    volts: float | None = None


@dataclass
class Section:
    context: Context
    rows: list[Row] = field(default_factory=list)


def split_sections(table: Table, title: str = "") -> list[Section]:
    """A row that is in no section is a title, a header, a heading or a comment."""
    sections = [Section(_under_heading(Row(0, (title,)), Context(), is_comment=False))]
    comment_lines = {row.line for row in table.comments}
    started = False
    for written in sorted([*table.rows, *table.comments]):
        row = join_units(written) if table.delimiter == SPACES else written
        last = sections[-1]
        is_comment = row.line in comment_lines
        if not is_comment and _PLAIN_VALUE.fullmatch(row.cells[0]):  # most rows: spare the rest
            last.rows.append(row)
            started = True
        elif columns := read_header(table, row, is_comment):
            if not last.context.columns and not any(map(_holds_a_value, last.rows)):
                last.rows.clear()  # dates, names and the like above the header
            sections.append(Section(_under_header(row, columns, last)))
        elif is_comment or _is_heading(table, row, started or bool(last.context.columns)):
            sections.append(Section(_under_heading(row, last.context, is_comment)))
        else:
            last.rows.append(row)
            started = started or _holds_a_value(row)
    return [section for section in sections if section.rows]


def join_units(row: Row) -> Row:
    """`47`, `pF` becomes `47 pF`, and likewise `50`, `V`."""
    if all(map(cells.starts_with_digit, row.cells)):
        return row
    joined: list[str] = []
    for cell in row.cells:
        is_unit = cells.unit_alone(cell) or (
            cell.isalpha() and (cells.is_other_value("1" + cell) or grades.volts_in(["1" + cell]))
        )
        if joined and joined[-1] and is_unit:
            joined[-1] += " " + cell
        else:
            joined.append(cell)
    return Row(row.line, tuple(joined))


def _is_heading(table: Table, row: Row, started: bool) -> bool:
    """A title, a section's name or a remark."""
    filled = [cell for cell in row.cells if cell]
    text = " ".join(filled)
    if started and table.delimiter != SPACES and any(map(cells.is_plenty, filled[1:])):
        return False  # a part, such as "Trimmers,lots"
    if not re.search("[0-9]", text):
        return True
    if _holds_a_value(row) and (table.delimiter != SPACES or cells.starts_with_digit(filled[0])):
        return False
    if not any(re.search("[0-9]", grades.without_description(cell)) for cell in filled):
        return True  # as in "C0G 50 V"
    alone = len(filled) == 1 or table.delimiter == SPACES
    if cells.has_unit(text):  # as in the title "From 10 pF to 2 nF"
        return alone and not started and bool(_RANGE_WORD.search(text))
    numbers = [cell for cell in filled if cells.is_number(cell)]
    # As in "Updated,2024".
    dated = not started and bool(numbers) and all(re.search("20[0-9]{2}", n) for n in numbers)
    return (alone or dated) and bool(re.search(r"[^\W\d]{4}", text))


def _holds_a_value(row: Row) -> bool:
    first = next(cell for cell in row.cells if cell)
    return bool(re.fullmatch(r"[-+0-9., ]+", first)) or any(
        cells.has_unit(cell) and not _RANGE_WORD.search(cell) for cell in row.cells
    )


def _under_header(row: Row, columns: Columns, last: Section) -> Context:
    """A header that follows rows starts a new list, and one that follows a heading is under it."""
    heading = row.cell(columns.value)
    context = last.context
    if last.rows:
        context = Context(unit=None if context.columns else context.unit)
    return replace(
        context,
        columns=columns,
        unit=_unit(heading) or context.unit,
        dielectrics=tuple(grades.dielectrics([heading])) or context.dielectrics,
    )


def _under_heading(row: Row, above: Context, is_comment: bool) -> Context:
    """`Resistors` or `X7R 50 V` starts a section, and `Values in nF` sets a unit."""
    text = " ".join(row.cells)
    states_unit = len(_unbracketed(text).split()) <= 2 or re.search(r"(?i)(\bin |\(|: )\wf\b", text)
    context = replace(above, unit=(_unit(text) if states_unit else None) or above.unit)
    name = " ".join(cell for cell in row.cells if cell and role(cell) != "quantity")
    words = grades.without_description(_unbracketed(name)).split()
    is_remark = (
        len(name) > MAX_HEADING_CHARS
        or len(words) > 2
        or bool(_REMARK_WORD.search(" ".join(words)))
    )
    names_capacitors = cells.names_capacitors(name) or bool(grades.dielectrics([name]))
    if names_capacitors:
        context = replace(context, other_parts="")
    if words and not is_remark:
        is_other = cells.names_other_parts(words[-1]) and not names_capacitors
        if is_other or cells.names_unsuitable(words[-1] if is_comment else " ".join(words)):
            return replace(context, other_parts=name, dielectrics=(), volts=None)
    if not words and _unbracketed(name).strip():
        return _under_description(name, context)
    if is_comment and not names_capacitors:
        return context
    # Any other line may begin a new group or a subgroup. So it ends what vouches for the rows
    # below, but not what counts against them.
    named = grades.dielectrics([name.partition(" ")[0] if is_remark else name])
    kept = () if names_capacitors and not is_remark else above.dielectrics
    against = tuple(each for each in (named or kept) if not each.suits)
    if is_comment:
        against = tuple(each for each in above.dielectrics if not each.suits)
    return replace(context, dielectrics=against, volts=None)


def _under_description(name: str, above: Context) -> Context:
    """A heading such as `Silver mica, 500 V`. One that gives only a voltage is a subheading."""
    volts, named = grades.volts_in([name]), tuple(grades.dielectrics([name]))
    if volts and not named:
        return replace(above, volts=volts)
    return replace(above, other_parts="", dielectrics=named, volts=volts)


def _unbracketed(text: str) -> str:
    return re.sub(r"\([^()]*\)", "", text)


def _unit(heading: str) -> str | None:
    units = cells.units_named(heading)
    return units.pop() if len(units) == 1 else None

"""Finding a table's blocks of readings among its headings, settings and remarks."""

import re
from collections import Counter
from dataclasses import dataclass, field

from nbpf.measure.formats.levels.rows import NUMBER, TidyRow, tidy_row
from nbpf.measure.formats.levels.units import HERTZ, is_unit, unit_in, without_quantities
from nbpf.measure.formats.report import Findings
from nbpf.measure.sweep import MIN_POINTS
from nbpf.tables import Table
from nbpf_core.errors import NbpfError

FREQUENCY = re.compile(r"fr[eé][qck]|hz|^f\b")

_UNIT_SETTING = re.compile(
    r"(?:(?:[xy](?:[ -]?axis)?|freq(?:uency)?|data|ampl?(?:itude)?|level|trace)[ _-]?)?"
    r"units?[ :=]+(\S+)"
)
_COUNT_SETTING = re.compile(r"(?:(?:number of|sweep) points|points|values)[ :=]+([0-9]{1,9})")
_PARAMETER = re.compile(r"(?<![a-z0-9])s[12][12]$")
_NAMES_TRACE = re.compile(r"(?:trace(?: name| type)?|parameter):?")
_STARTS_TRACE = re.compile(rf"^(?:trace|begin)(?![a-z])|{_PARAMETER.pattern}")
# Three letters make a name, unless they stand for a failed reading or go with one, as "about 13.5".
_SETTING_NAME = re.compile(
    r"(?!(?:nan|inf|null|none|err|error)$|.*[0-9][0-9.,][0-9])[^0-9#]*?[^\W\d_]{3}"
)


@dataclass
class Block:
    """Readings under one heading, with what the rows above say of them."""

    rows: list[TidyRow] = field(default_factory=list)
    titles: tuple[str, ...] = ()
    heading_lines: tuple[int, ...] = ()
    frequency_unit: str = ""
    level_unit: str = ""
    parameter: str = ""  # such as "s21"
    stated_points: int | None = None


def find_blocks(table: Table, findings: Findings) -> list[Block]:
    """Every row ends up in a block, as a block's heading, or among those passed over."""
    rows = [tidy_row(row, table.delimiter) for row in table.rows]
    rows += [tidy_row(row, table.delimiter, is_comment=True) for row in table.comments]
    rows = sorted(row for row in rows if row.cells)
    place = _leading_place(table, rows)
    blocks: list[Block] = []
    between: list[TidyRow] = []
    for row in rows:
        if row.is_comment or len(row.numbers) < 2 or place not in row.numbers:
            between.append(row)
            continue
        if not blocks or (between and _starts_block(blocks[-1], between, row, place)):
            blocks.append(_next_block(blocks[-1] if blocks else None, between, row))
        else:
            # Amid readings, whatever has a number may be one: it is read, or refused by its line.
            blocks[-1].rows += [each for each in between if _has_figures(each)]
        blocks[-1].rows.append(row)
        between = []
    blocks[-1].rows += _damaged(between, blocks[-1].rows[-1])

    used = {row.line for block in blocks for row in block.rows}
    used.update(*{block.heading_lines for block in blocks})
    unused = [row for row in rows if row.line not in used]
    findings.pass_over("settings and text", (row.line for row in unused if not row.is_comment))
    findings.pass_over("comments", (row.line for row in unused if row.is_comment))
    return blocks


def _leading_place(table: Table, rows: list[TidyRow]) -> int:
    """The column in which the readings have their first number. Settings have a name there."""
    counts = Counter(row.numbers[0] for row in rows if len(row.numbers) > 1 and not row.is_comment)
    if not counts:
        message = f"{table.path} holds no sweep: give Touchstone, or rows such as 14.1 MHz, -2.5 dB"
        raise NbpfError("bad_file", message)
    common = (place for place, count in counts.items() if count >= MIN_POINTS)
    return min(common, default=counts.most_common(1)[0][0])


def _has_figures(row: TidyRow) -> bool:
    return not row.is_comment and (bool(row.numbers) or row.text[0].isdigit())


def _damaged(outwards: list[TidyRow], reading: TidyRow) -> list[TidyRow]:
    """The rows next to a block that look like readings with a bad cell, and not like settings."""
    found = []
    for row in outwards:
        if row.is_comment:
            continue
        is_labelled = len(row.numbers) > 1 and row.numbers == reading.numbers[1:]
        is_setting = _SETTING_NAME.match(next(filter(None, row.cells))) and not is_labelled
        if not row.numbers or is_setting or len(row.cells) > len(reading.cells):
            break
        found.append(row)
    return found


def _starts_block(block: Block, between: list[TidyRow], row: TidyRow, place: int) -> bool:
    text = [each for each in between if not each.is_comment]
    titles, heading_lines = _heading(text)
    if titles and titles != block.titles and any(map(FREQUENCY.search, titles)):
        return True
    if titles == block.titles:
        text = [each for each in text if each.line not in heading_lines]
    if any(_STARTS_TRACE.search(each.text) or _UNIT_SETTING.fullmatch(each.text) for each in text):
        return True
    is_divided = any(not _has_figures(each) and each.text != "end" for each in text)
    is_divided = is_divided or any(_STARTS_TRACE.search(each.text) for each in between)
    first, last, then = (_rough(each.cell(place)) for each in (block.rows[0], block.rows[-1], row))
    return is_divided and (then - last) * (last - first) < 0


def _rough(cell: str) -> float:
    """Good enough to tell whether the frequency turns back."""
    match = NUMBER.fullmatch(cell)
    try:
        return float(match[2].replace(",", ".")) * HERTZ.get(match[4], 1) if match else 0
    except ValueError:
        return 0


def _next_block(last: Block | None, above: list[TidyRow], first: TidyRow) -> Block:
    """A block keeps the last one's heading and units, unless it has its own."""
    block = Block()
    if last is not None:
        last.rows += _damaged(above, last.rows[-1])
        above = [row for row in above if row.line > last.rows[-1].line]
        block = Block([], last.titles, last.heading_lines, last.frequency_unit, last.level_unit)
    block.rows = [*_damaged(above[::-1], first)[::-1]]
    above = [row for row in above if row.line < (block.rows or [first])[0].line]
    titles, heading_lines = _heading(above)
    if titles and (not block.titles or any(map(FREQUENCY.search, titles))):
        block.titles, block.heading_lines = titles, heading_lines
    for row in above:
        if unit := _UNIT_SETTING.fullmatch(row.text):
            if unit[1] in HERTZ:
                block.frequency_unit = unit[1]
            elif not row.text.startswith(("x", "freq")):
                block.level_unit = unit[1]
        elif count := _COUNT_SETTING.fullmatch(row.text):
            block.stated_points = int(count[1])
        elif row.line not in heading_lines and (parameter := _PARAMETER.search(row.text)):
            block.parameter = parameter[0]
    return block


def _heading(above: list[TidyRow]) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """The columns' titles and their lines: the last row that names a frequency, or the last row."""
    rows = [row for row in above if not row.is_comment]
    worded = [row for row in (*(row for row in above if row.is_comment), *rows) if _is_words(row)]
    named = [
        row for row in worded if any(FREQUENCY.search(without_quantities(c)) for c in row.cells)
    ]
    nearest = [row for row in rows[-1:] if _is_words(row)]
    with_unit = [row for row in nearest if unit_in(row.text, False)]
    if not (candidates := with_unit or named or nearest):
        return (), ()
    heading = candidates[-1]
    names = [row for row in named if row.line < heading.line]
    if names and all(is_unit(cell) for cell in heading.cells if cell):  # a row of units
        width = max(len(names[-1].cells), len(heading.cells))
        titles = (f"{names[-1].cell(n)} {heading.cell(n)}".strip() for n in range(width))
        return tuple(titles), (names[-1].line, heading.line)
    return heading.cells, (heading.line,)


def _is_words(row: TidyRow) -> bool:
    is_setting = _UNIT_SETTING.fullmatch(row.text) or (
        len(row.cells) == 2 and _NAMES_TRACE.fullmatch(row.cells[0])
    )
    return len(row.cells) > 1 and not row.numbers and not is_setting

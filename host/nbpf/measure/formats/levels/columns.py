"""What each column of a block holds, and which trace is the one through the filter."""

import re
from collections import Counter
from typing import NamedTuple

from nbpf.measure.formats.levels.blocks import FREQUENCY, Block
from nbpf.measure.formats.levels.units import HERTZ, is_unit, unit_in, without_quantities
from nbpf.measure.formats.report import Findings, listed
from nbpf.measure.sweep import MIN_POINTS
from nbpf.tables import Table
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

LOSS = re.compile(r"loss|atten|^[ir]l\b|dämpf")

# A column has the first role that its title fits.
_ROLES = {
    "other": re.compile(
        r"phase|deg|angle|delay|swr|real|imag|(?<![a-z])(?:re|im)(?![a-z]| ?[0-9])|s12|s22|imped"
        r"|^out(?:put)?[ _-](?:return|refl|match|rl\b)"
    ),
    "reflection": re.compile(r"s11|return|refl|\brl\b|\bmatch"),
    "drive": re.compile(
        r"^(?!.*(?:s21|loss|gain|(?<!with)out))"
        r"(?:(?:v_?)?in(?:put)?(?![a-z])|ref|.*(?:generator|drive))"
    ),
    "level": re.compile(""),
}
_THROUGH = re.compile(r"s21|gain|out|level|thr|trans|loss|atten|ampl")
_NUMBERED = re.compile(r"(?<![a-z])(?:trace|trc?|ch(?:annel)?)(?![a-z])")
_ROW_NUMBER = re.compile(r"#|n[or]?\.?|index|point")
_REMARKS = re.compile(r"note|comment|remark")
_SPLIT_DECIMAL = re.compile(r"(?:^|,)[+-]?[0-9]+,[0-9]+(?:,|$)")


class Column(NamedTuple):
    place: int
    title: str
    role: str  # "frequency", or a key of _ROLES
    unit_place: int | None = None  # of the column that holds this one's units

    @property
    def name(self) -> str:
        return f"column {self.place + 1}" + (f" {quoted(self.title)}" if self.title else "")


class Trace(NamedTuple):
    number: int  # counted from 1 through the file
    block: Block
    columns: list[Column]  # all of the block's that hold numbers
    level: Column

    @property
    def frequency(self) -> Column:
        """Traces side by side may each have their own."""
        found = first = next(each for each in self.columns if each.role == "frequency")
        for before, each in zip(self.columns, self.columns[1:], strict=False):
            if first.place < each.place < self.level.place and before.role != "frequency":
                found = each if each.role == "frequency" else found
        return found

    def column(self, role: str) -> Column | None:
        return next((each for each in self.columns if each.role == role), None)


def choose_trace(
    table: Table, blocks: list[Block], number: int | None, findings: Findings
) -> Trace:
    """Trace `number`, or with None the likeliest."""
    traces: list[Trace] = []
    likely: list[Trace] = []
    for block in [each for each in blocks if len(each.rows) >= MIN_POINTS] or blocks:
        columns = _columns(block)
        levels = (each for each in columns if each.role == "level")
        own = [Trace(n, block, columns, each) for n, each in enumerate(levels, len(traces) + 1)]
        traces += own
        likely += _likeliest(own)
    if number is not None and traces:
        if not 1 <= number <= len(traces):
            message = f"{table.path} has no trace {number}: give --trace {_choices(traces)}"
            raise NbpfError("bad_argument", message)
        chosen = traces[number - 1]
    else:
        chosen = _best(table, blocks[0], likely)
        others = [each for each in traces if each is not chosen and _may_be_meant(each, chosen)]
        if others and not (_is_s21(chosen) and not any(map(_is_s21, others))):
            findings.notes.append(
                f"The file holds several traces, and {_choices([chosen])} is used. "
                f"For another, give --trace {_choices(others)}."
            )
    _check_width(table, chosen, may_be_unnamed=number is not None)
    other_rows = (row for block in blocks if block is not chosen.block for row in block.rows)
    findings.pass_over("other traces or tables", (row.line for row in other_rows))
    other_headings = {line for block in blocks for line in block.heading_lines}
    findings.pass_over("other traces or tables", other_headings - set(chosen.block.heading_lines))
    return chosen


def _columns(block: Block) -> list[Column]:
    places = sorted({place for row in block.rows for place in row.numbers})
    unit_places = _unit_places(block)
    titles = {place: _title(block, place) for place in places}
    if unit_places and len(block.titles) == len(places):  # the units have no titles of their own
        titles = dict(zip(places, block.titles, strict=True))
    in_hertz = {place - 1 for place, is_hertz in unit_places.items() if is_hertz}
    named = {p for p in places if _names_frequency(titles[p]) or "hz" in block.rows[0].cell(p)}
    first = next((p for p in places if not _ROW_NUMBER.fullmatch(titles[p])), places[0])
    frequencies = named or in_hertz.intersection(places) or {first}
    # A column of units belongs to the nearest column of its kind before it, or else to the first.
    owners: dict[int, int] = {}
    last = {True: min(frequencies), False: min(set(places) - frequencies, default=-1)}
    for place in sorted({*places, *unit_places}):
        if place in unit_places:
            owners.setdefault(last[unit_places[place]], place)
        else:
            last[place in frequencies] = place
    return [
        Column(
            place,
            titles[place],
            "frequency" if place in frequencies else _role(titles[place], block.parameter),
            owners.get(place),
        )
        for place in places
    ]


def _names_frequency(title: str) -> bool:
    return bool(FREQUENCY.search(without_quantities(title))) and not unit_in(title, False)


def _title(block: Block, place: int) -> str:
    return block.titles[place] if place < len(block.titles) else ""


def _unit_places(block: Block) -> dict[int, bool]:
    """The columns of units, by their titles or most of their cells, and whether each is hertz."""
    counts: Counter[int] = Counter()
    in_hertz = {}
    for row in block.rows:
        for place, cell in enumerate(row.cells if len(row.cells) > len(row.numbers) else ()):
            if is_unit(cell):
                counts[place] += 1
                in_hertz[place] = cell.strip("()[]") in HERTZ
    return {
        place: is_hertz
        for place, is_hertz in in_hertz.items()
        if 2 * counts[place] >= len(block.rows) or "unit" in _title(block, place)
    }


def _role(title: str, parameter: str) -> str:
    role = next(role for role, pattern in _ROLES.items() if pattern.search(title))
    if role == "level" and parameter not in ("", "s21") and not re.search("s21|loss|gain", title):
        return "other"
    return role


def _is_s21(trace: Trace) -> bool:
    return "s21" in trace.level.title or trace.block.parameter == "s21"


def _has_unit(trace: Trace) -> bool:
    return bool(unit_in(trace.level.title, False)) or trace.level.unit_place is not None


def _varies(trace: Trace) -> bool:
    """Instruments fill a trace that is switched off with one value."""
    rows, place = trace.block.rows, trace.level.place
    return any(row.cell(place) != rows[0].cell(place) for row in rows)


def _may_be_meant(trace: Trace, chosen: Trace) -> bool:
    is_level = _has_unit(trace) or _NUMBERED.search(trace.level.title)
    return trace.block is not chosen.block or bool(is_level)


def _likeliest(traces: list[Trace]) -> list[Trace]:
    """Those of one block's traces whose titles say most."""
    traces = [each for each in traces if "s21" in each.level.title] or traces
    traces = [each for each in traces if _THROUGH.search(each.level.title)] or traces
    traces = [each for each in traces if _has_unit(each)] or traces
    return [each for each in traces if _NUMBERED.search(each.level.title)] or traces


def _best(table: Table, first: Block, traces: list[Trace]) -> Trace:
    """S21 before the rest, then the longest, then the first. Unlike columns are not guessed at."""
    unclear = "cannot tell which column is the level through the filter: head it S21 (dB)"
    if not traces:
        raise first.rows[0].error(table, unclear)
    traces = [each for each in traces if _is_s21(each)] or traces
    most = max(len(each.block.rows) for each in traces)
    traces = [each for each in traces if len(each.block.rows) == most]
    best = next(filter(_varies, traces), traces[0])
    beside = [each for each in traces if each.block is best.block]
    if len(beside) > 1 and not _NUMBERED.search(best.level.title):
        _check_width(table, best, may_be_unnamed=False)
        raise best.block.rows[0].error(table, f"{unclear}, or give --trace {_choices(beside)}")
    return best


def _choices(traces: list[Trace]) -> str:
    return listed(
        [
            f"{each.number} ({each.level.name} from line {each.block.rows[0].line})"
            for each in traces
        ]
    )


def _check_width(table: Table, trace: Trace, may_be_unnamed: bool) -> None:
    """A number too many may be half of one that has a decimal comma."""
    block, columns = trace.block, trace.columns
    if block.titles:
        unnamed = {c.place for c in columns if not c.title and c.place >= len(block.titles)}
    else:
        unnamed = set() if may_be_unnamed else {each.place for each in columns[2:]}
    remarks = {each.place for each in columns if _REMARKS.match(each.title)}
    for row in block.rows if unnamed or remarks else ():
        may_be_split = row.separator == "," and _SPLIT_DECIMAL.search(",".join(row.cells))
        if unnamed.intersection(row.numbers) or (
            may_be_split and remarks.intersection(row.numbers)
        ):
            message = (
                "more numbers than named columns: head them Frequency (MHz) and S21 (dB), "
                "and with decimal commas put semicolons between them"
            )
            raise row.error(table, message)

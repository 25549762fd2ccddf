"""What a reader took from a sweep file, and what it passed over."""

from collections.abc import Iterable
from dataclasses import dataclass, field

LineRanges = tuple[tuple[int, int], ...]  # the first and last line of each run

MOST_LISTED = 6  # in a sentence; the JSON has them all


@dataclass(frozen=True)
class PassedOver:
    what: str
    lines: LineRanges = ()  # none for a column


@dataclass(frozen=True)
class ReadReport:
    points: int
    lines: LineRanges
    taken: tuple[str, ...]
    passed_over: tuple[PassedOver, ...]

    def sentences(self) -> list[str]:
        said = [f"Read {self.points} points from {_worded(self.lines)}: {'; '.join(self.taken)}."]
        left = [
            f"{each.what} ({_worded(each.lines)})" if each.lines else each.what
            for each in self.passed_over
        ]
        return [*said, f"Passed over: {'; '.join(left)}."] if left else said


@dataclass
class Findings:
    """Filled in as a file is read."""

    point_lines: list[int] = field(default_factory=list)  # the line of each point in the sweep
    taken: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was assumed, or looks doubtful
    _passed_over: dict[str, list[int]] = field(default_factory=dict)

    def pass_over(self, what: str, lines: Iterable[int]) -> None:
        if found := list(lines):
            self._passed_over.setdefault(what, []).extend(found)

    def pass_over_columns(self, what: str) -> None:
        self._passed_over[what] = []

    def report(self) -> ReadReport:
        left = (PassedOver(what, _ranges(lines)) for what, lines in self._passed_over.items())
        lines = self.point_lines
        return ReadReport(len(lines), _ranges(lines), tuple(self.taken), tuple(left))


def listed(items: list[str]) -> str:
    more = len(items) - MOST_LISTED
    return ", ".join(items[:MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def named_lines(lines: Iterable[int]) -> str:
    """Such as "lines 1-5, 9"."""
    return _worded(_ranges(lines))


def _ranges(lines: Iterable[int]) -> LineRanges:
    runs: list[list[int]] = []
    for line in sorted(lines):
        if runs and line <= runs[-1][1] + 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    return tuple((first, last) for first, last in runs)


def _worded(ranges: LineRanges) -> str:
    runs = [str(first) if first == last else f"{first}-{last}" for first, last in ranges]
    return ("line " if ranges[0][0] == ranges[-1][1] else "lines ") + listed(runs)

"""Turning rows of text into display pages, a few columns at a call (S8)."""

from nbpf_core import const
from nbpf_core.panel.font import GLYPHS
from nbpf_core.panel.status import LARGE, Status
from nbpf_core.panel.words import ROW_CHARS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nbpf_core.panel.front import Panel

_WIDTH = const(128)
_PAGES = const(8)
_CHANGE_ENDING_US = const(50_000)  # drawing would delay the change, and be stale at once

_SPACE = const(32)  # the font's first character
_DELETE = const(127)  # just past its last
_QUESTION_MARK = const(63)
_GLYPH_COLUMNS = const(5)
_CELL_COLUMNS = const(6)
_LARGE_CELL_COLUMNS = const(18)
_LARGE_ROW_CHARS = const(7)

# Large type is the font at three times the size. Each of its three pages shows four of a
# glyph's rows at most: these are the first of them, and the page's byte for each pattern.
_FIRST_ROWS = (0, 2, 4)
_TRIPLED = [
    bytes(
        sum(7 << 3 * row for row in range(8) if (pattern << first) >> row & 1) << 1 >> 8 * part
        & 0xFF
        for pattern in range(16)
    )
    for part, first in enumerate(_FIRST_ROWS)
]


class Screen:
    """A frame is always finished before the next begins, so steady news starves no row."""

    def __init__(self, panel: "Panel") -> None:
        self._panel = panel
        self._status = Status(panel)
        self._frame: Iterator[tuple[int, bytes] | None] | None = None
        self._fingerprint = self._edits = -1
        self._shown: list[tuple[int, bytes] | None] = [None] * _PAGES

    def forget(self) -> None:
        self._shown = [None] * _PAGES
        self._frame = None
        self._edits = -1

    def next_page(self, edits: int) -> tuple[int, bytes] | None:
        controller = self._panel.controller
        interlock = controller.interlock
        if (interlock.leading or interlock.moving) and interlock.due_in(_CHANGE_ENDING_US):
            return None
        if self._frame:
            for page in self._frame:
                return page
            self._frame = None
        fingerprint, status = controller.fingerprint(), self._status
        if fingerprint != self._fingerprint or edits != self._edits or status.turn_is_over():
            self._fingerprint, self._edits = fingerprint, edits
            menu = None if self._panel.notice else self._panel.menu
            self._frame = self._draw(menu.rows() if menu else status.rows())
        return None

    def _draw(
        self, rows: "Iterator[tuple[int, bytes] | None]"
    ) -> "Iterator[tuple[int, bytes] | None]":
        """`rows` gives a style and a text for each page in turn, and None to take a rest."""
        number = 0
        for row in rows:
            yield None
            if row is None:
                continue
            if row != self._shown[number]:
                style, text = row
                ink = style & 0xFF
                columns = bytearray((b"\xff" if ink else b"\0") * _WIDTH)
                if style & LARGE:
                    yield from _paint_large(columns, text[:_LARGE_ROW_CHARS], ink, number - 1)
                else:
                    yield from _paint(columns, text[:ROW_CHARS], ink)
                self._shown[number] = row
                yield number, bytes(columns)
            number += 1


def _paint(columns: bytearray, text: bytes, ink: int) -> "Iterator[None]":
    x, glyphs, painted = 1, GLYPHS, 0
    for char in text:
        if char != _SPACE:
            if painted % 2 == 0:
                yield None
            painted += 1
            at = ((char if _SPACE < char < _DELETE else _QUESTION_MARK) - _SPACE) * _GLYPH_COLUMNS
            for column in range(_GLYPH_COLUMNS):
                columns[x + column] = glyphs[at + column] ^ ink
        x += _CELL_COLUMNS


def _paint_large(columns: bytearray, text: bytes, ink: int, part: int) -> "Iterator[None]":
    """`part` is which third of the letters' height this page shows."""
    x = (_WIDTH + 3 - _LARGE_CELL_COLUMNS * len(text)) // 2
    first, tripled = _FIRST_ROWS[part], _TRIPLED[part]
    for char in text:
        yield None
        at = (char - _SPACE) * _GLYPH_COLUMNS
        for column in range(at, at + _GLYPH_COLUMNS):
            columns[x] = columns[x + 1] = columns[x + 2] = (
                tripled[GLYPHS[column] >> first & 15] ^ ink
            )
            x += 3
        x += 3

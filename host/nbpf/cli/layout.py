"""Plain text in columns and paragraphs."""

import textwrap
from collections.abc import Sequence

_WIDTH = 79


def printable(text: str) -> str:
    """`text` without the control characters that a terminal would obey."""
    return "".join(char if char.isprintable() else "?" for char in text)


def columns(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    first, *others = zip(heads, *rows, strict=True)
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in others]
    return labelled(
        [(label, "  ".join(cells)) for label, *cells in zip(first, *padded, strict=True)]
    )


def labelled(rows: Sequence[tuple[str, str]]) -> str:
    width = max(len(label) for label, _ in rows)
    return "\n".join(printable(f"{label.ljust(width)}  {words}") for label, words in rows)


def sentence(text: str, lead: str = "") -> str:
    """`text` wrapped to a terminal's width, after `lead` and then in line beneath itself."""
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def paragraphs(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))

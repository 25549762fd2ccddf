"""Command lines as people type them: spaces before units, and values that need reading."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any, TypeVar

from typer.core import TyperCommand

from nbpf_core.errors import NbpfError

_T = TypeVar("_T")

_NUMBER_AT_END = re.compile(r"\d( ?[kmg]?hz)?$", re.IGNORECASE)
_DASH = re.compile(r"[-–]|to", re.IGNORECASE)


class SpacedCommand(TyperCommand):
    """Reads `14,074 MHz`, `--c 200 pF` and `20m --reject 40m 15m` without quotes."""

    units = r"[kmg]?hz|m|[pnuµμ]f|m?w|watts?|db|ohms?|[ΩΩ%]"

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, _repeat_reject(self._join_units(args)))

    def _join_units(self, args: list[str]) -> list[str]:
        """`200`, `pF` becomes one word, and so does `7.0`, `-`, `7.2`."""
        words = args[:1]
        for previous, word in pairwise(args):
            is_suffix = re.fullmatch(self.units, word, re.IGNORECASE) or _DASH.fullmatch(word)
            after_joined_dash = _DASH.fullmatch(previous) and " " in words[-1]
            if (is_suffix and _NUMBER_AT_END.search(words[-1])) or (
                after_joined_dash and word[:1].isdigit()
            ):
                words[-1] += " " + word
            else:
                words.append(word)
        return words


def _repeat_reject(words: list[str]) -> list[str]:
    """`20m --reject 40m 15m` becomes `20m --reject 40m --reject 15m`."""
    if not words or words[0].startswith("-"):
        return words  # the bands are still to come, so 15m may be one of them
    repeated: list[str] = []
    for word in words:
        if repeated[-2:-1] == ["--reject"] and not word.startswith("-"):
            repeated.append("--reject")
        repeated.append(word)
    return repeated


def read_option(flag: str, text: str, parse: Callable[[str], _T]) -> _T:
    """`parse(text)`, with the option's name in front of a refusal."""
    try:
        return parse(text)
    except NbpfError as error:
        raise NbpfError(error.code, f"{flag}: {error}") from error

"""Parsing TOML within limits. `tomllib` has none, and its cost is the square of a key's length."""

import re
import tomllib
from itertools import accumulate
from typing import Any

MAX_ENTRIES = 10_000
MAX_DEPTH = 8
MAX_WORD_CHARS = 200

_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\(?s:.)|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#.*"
)
_DEEP_KEY = re.compile(rf"(?:\.[\w \t-]*+){{{MAX_DEPTH}}}")
_LONG_WORD = re.compile(rf"(?<![\w-])[\w-]{{{MAX_WORD_CHARS + 1}}}")
_BRACKET = re.compile(r"[][{}]")


class OverLimitError(ValueError):
    """Its text completes the sentence "The file has…"."""


def parse_toml(text: str) -> dict[str, Any]:
    """Raises ValueError if `text` is not TOML, and OverLimitError if it is past a limit."""
    bare = _STRING_OR_COMMENT.sub("", text)
    steps = (1 if bracket in "[{" else -1 for bracket in _BRACKET.findall(bare))
    if _DEEP_KEY.search(bare) or max(accumulate(steps), default=0) > MAX_DEPTH:
        raise OverLimitError(f"keys or brackets nested over the limit of {MAX_DEPTH} deep")
    if sum(map(bare.count, "=,.[")) > MAX_ENTRIES:
        raise OverLimitError(f"over the limit of {MAX_ENTRIES:,} keys and values")
    if _LONG_WORD.search(bare):
        raise OverLimitError(f"a key or number over the limit of {MAX_WORD_CHARS} characters")
    return tomllib.loads(text)

"""Values as people type them, and as we print them."""

import re
import unicodedata
from typing import NamedTuple

from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

_MAX_CHARS = 40
_PLAIN = re.compile(r"\+?([0-9.,]*[0-9][.,]?)(?:[eE]([+-]?[0-9]{1,2}))?")
_SPACED_THOUSANDS = re.compile(r"(?<=[0-9])[ '\u2019](?=[0-9]{3}(?![0-9]))")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,]([0-9]+))?")
_LETTER_AS_POINT = re.compile(r"([0-9]*)([a-z])([0-9]+)([a-z]*)")  # 2n2, n47, 4u7H
_NUMBER_AND_UNIT = re.compile(r"(.*[0-9.,]) ?([a-z ]*)")
_SPELLINGS = (
    ("\u03bc", "u"),  # both mu signs and both omegas are one after NFKC
    ("\u03c9", "ohm"),
    ("pico", "p"),
    ("nano", "n"),
    ("micro", "u"),
    ("kilo", "k"),
)


class _Quantity(NamedTuple):
    examples: str
    symbol: re.Pattern[str]
    exponents: dict[str, int]  # by prefix, relative to the unit that we return
    grouped_prefixes: tuple[str, ...]  # where 1.500 could well mean 1500


_CAPACITANCE = _Quantity(
    "a capacitance such as 47 pF, 2n2 or 0.001uF",
    re.compile(r"(farads?|fd?)$"),
    {"p": 0, "uu": 0, "n": 3, "u": 6, "": 12},  # no m: on old parts mF means microfarads
    ("p", "uu", "n", "u"),
)
_INDUCTANCE = _Quantity(
    "an inductance such as 4.7uH, 4u7 or 470 nH",
    re.compile(r"(henry|henrys|henries|h)$"),
    {"n": -3, "u": 0, "m": 3, "": 6},
    ("n",),
)
_RESISTANCE = _Quantity(
    "a resistance in ohms such as 50, 1k5 or 2.2k",
    re.compile(r"(ohms?|r)$"),
    {"": 0, "k": 3, "meg": 6},
    ("",),
)
_POWER = _Quantity(
    "a power such as 10, 2.5 W or 500 mW", re.compile(r"(watts?|w)$"), {"m": -3, "": 0}, ()
)


def parse_number(text: str, unit: str = "") -> float:
    """Zero or more, with or without `unit`. A comma is a decimal mark, so `1,000` is refused."""
    number = _number(_tidy(text).removesuffix(unit.lower()).rstrip(), 0, point_may_group=False)
    if number is None:
        in_unit = f" in {unit}" if unit else ""
        raise _unreadable(text, f"a number{in_unit} of zero or more, such as 10 or 2.5")
    return number


def parse_capacitance_pf(text: str, bare_unit: str = "pF") -> float:
    """From `47`, `4,7 pF`, `2n2`, `n47` or `0.001uF`. A bare number is in `bare_unit`."""
    return _parse(text, _CAPACITANCE, bare_unit)


def parse_inductance_uh(text: str) -> float:
    """From `4.7`, `4.7µH`, `4u7` or `470 nH`. A bare number is in µH."""
    return _parse(text, _INDUCTANCE, "uH")


def parse_resistance_ohms(text: str) -> float:
    """From `50`, `50 Ω`, `4R7`, `1k5` or `2.2 kohm`."""
    return _parse(text, _RESISTANCE, "ohm")


def parse_power_w(text: str) -> float:
    """From `5`, `2,5 W` or `500 mW`."""
    return _parse(text, _POWER, "W")


def format_pf(capacitance_pf: float) -> str:
    return f"{_figures(capacitance_pf, 4 if capacitance_pf >= 10 else 3)} pF"


def format_uh(inductance_uh: float) -> str:
    return f"{_figures(inductance_uh, 4 if inductance_uh >= 1 else 3)} µH"


def format_hz(freq_hz: float) -> str:
    """To the nearest 100 Hz from 1 MHz up, so 5.3305 MHz keeps its last figure."""
    if freq_hz >= 1e6:
        return f"{round(freq_hz / 1e6, 4):.10g} MHz"
    return f"{round(freq_hz / 1e3, 1):g} kHz" if freq_hz >= 1e3 else f"{freq_hz:.0f} Hz"


def _figures(value: float, count: int) -> str:
    return f"{float(f'{value:.{count}g}'):.12g}"


def _tidy(text: str) -> str:
    # NFKC alone would turn 10² into 102.
    if len(text) > _MAX_CHARS or any(unicodedata.category(char) == "No" for char in text):
        return ""
    tidy = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    for spelling, letters in _SPELLINGS:
        tidy = tidy.replace(spelling, letters)
    return tidy


def _parse(text: str, quantity: _Quantity, bare_unit: str) -> float:
    tidy = _tidy(text)
    number, unit = "", ""
    if match := _LETTER_AS_POINT.fullmatch(tidy):
        # The extra zero keeps 1n234 from looking like a grouped number.
        number, unit = f"{match[1]}.{match[3]}0000", match[2] + match[4]
    if (not match or match[2] == "e") and (match := _NUMBER_AND_UNIT.fullmatch(tidy)):
        number, unit = match[1], match[2].replace(" ", "") or _tidy(bare_unit)
    prefix = quantity.symbol.sub("", unit)
    if unit and prefix in quantity.exponents:
        value = _number(number, quantity.exponents[prefix], prefix in quantity.grouped_prefixes)
        if value is not None:
            return value
    raise _unreadable(text, quantity.examples)


def _number(text: str, exponent: int, point_may_group: bool) -> float | None:
    match = _PLAIN.fullmatch(_SPACED_THOUSANDS.sub("", text))
    if not match:
        return None
    digits = match[1]
    marks = digits.count(".") + digits.count(",")
    grouped = None if match[2] else _GROUPED.fullmatch(digits)
    if grouped and marks > 1:
        digits = digits.replace(grouped[1], "")
    elif grouped and (grouped[1] == "," or point_may_group):
        whole, decimal = digits.replace(grouped[1], ""), digits.replace(",", ".").rstrip("0")
        decimal = decimal + "0" if len(decimal) == len(digits) else decimal.rstrip(".")
        raise NbpfError(
            "bad_argument", f"{quoted(digits)} can be read two ways: write {whole} or {decimal}"
        )
    elif marks > 1:
        return None
    # Scaled as text, so that 2n2 is exactly 2200.
    return float(f"{digits.replace(',', '.')}e{int(match[2] or 0) + exponent}")


def _unreadable(text: str, examples: str) -> NbpfError:
    return NbpfError("bad_argument", f"cannot read {quoted(text)}: give {examples}")

"""What the cells of a parts list mean: a heading, a capacitor, another part, a count."""

import re
import unicodedata
from functools import lru_cache

from nbpf.design.values import parse_capacitance_pf, parse_number
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

_FARADS = r"(?:[pnu]f?|uuf|(?:pico|nano|micro)farads?)"
_UNIT_CELL = re.compile(rf"[(\[]?({_FARADS}|f|farads?)[)\]]?")
_UNIT_IN_TEXT = re.compile(
    r"(?<![0-9] )(?<![a-z0-9])([pnu]f|(?:pico|nano|micro)farads?|farads?|(?<=[(\[])f)(?![a-z])"
)
_WITH_UNIT = re.compile(
    rf"(?<![a-z0-9])(?:[0-9]+ ?{_FARADS}|[0-9]*[pnu][0-9]{{1,2}}f?)(?![a-z0-9])"
)
_CAPACITOR_WORDS = (
    r"\b(?:caps?|capacitors?|kondensator(?:en)?|condensateurs?|c[0o]g|np[0o]|mica|ceramic"
    r"|polystyrene|styroflex|polypropylene|mlcc)\b"
)
_UNSUITABLE = re.compile(r"\b(?:trimmers?|variable|electrolytics?|elkos?|tantalum)\b")
_OTHER_WORDS = re.compile(
    r"\b(?:resistor|res|widerstand|widerstande|inductor|ind|coil|choke|spule|core|toroid|ferrite"
    r"|wire(?![- ](?:ended|ends|leads?|leaded))|relay|relais|diode|led|transistor|ic"
    r"|crystal|connector|switch|fuse|pcb|total|sum)e?s?\b"
)
# Other parts whose values look like capacitances: a 470n coil, a 1N34 diode, a 4P switch.
_WITH_N_OR_U = re.compile(r"\b(?:inductor|ind|coil|choke|spule|diode|transistor)s?\b")
_WITH_P = re.compile(r"\b(?:connector|switch|relay|relais)e?s?\b")
_OTHER_VALUE = re.compile(
    r"[0-9.,]* ?(?:[num]?h|[km]? ?(?:ohms?|\u03c9)|[km]hz|awg)\b.*"  # 4.7 uH, 50 ohm
    r"|[0-9.,]+ ?r[0-9]*|[0-9]+[km][0-9]+|[0-9]+[nu][0-9]+h"  # 4R7, 1k5, 4u7H
    r"|(?![0-9]{2}[1-9][km])[0-9.,]+ ?[km]"  # 10k, but 101K is a capacitor's marking
    r"|[0-9]n[0-9]{3,4}[a-z]*|f?t-?[0-9]+[a-z]?-[0-9]+|[a-z]{2,4}[0-9]{2,}[a-z]*"  # 1N4148, T50-2
)
_DATE = re.compile(
    r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}\b.*|[0-9]{1,2}[-/][0-9]{1,2}|0[0-9]\.[0-9]{2}\.?"
    r"|[0-9]{1,2}[-. ]+(?:jan|feb|m[ar][rz]|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz]).*"
    r"|(?:jan|feb|m[ar][rz]|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[-. ]*[0-9]+"
    r"|4[0-9]{2}(?!00)[0-9]{2}"  # a date shown as Excel's count of days
)
_MARKING = re.compile(r"[1-9][0-9][1-6]")  # 104 is printed on a 100 nF part
_COUNT = re.compile(
    r"(?:[x\u00d7~] ?)?(0|[1-9][0-9]{0,8})(?:[.,]00?)?"
    r" ?(?:[x\u00d7+]|pcs?\.?|pieces?|ea|off|stk?\.?)?"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?: |[.,](?!000))[0-9]{3}")  # 1.000 might be one
_EXPONENT = re.compile(r"[0-9][.,]?[0-9]{0,15}e\+?0?[0-8]")
_PLENTY = ("", "many", "lots", "plenty", "unlimited", "any")


@lru_cache(maxsize=1024)  # each cell is asked many questions
def plain(cell: str) -> str:
    """Lower case, with no accents, one kind of space, and u for either mu."""
    letters = unicodedata.normalize("NFD", cell.casefold().replace("\u03bc", "u"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def unit_alone(cell: str) -> str | None:
    match = _UNIT_CELL.fullmatch(plain(cell))
    return match[1] if match else None


def units_named(text: str) -> set[str]:
    """The units in a heading such as `Value (nF)`. Those of values, as in `to 2 nF`, are not."""
    return set(_UNIT_IN_TEXT.findall(plain(text).replace("_", " ")))


def has_unit(cell: str) -> bool:
    return bool(_WITH_UNIT.search(plain(cell)))


def names_capacitors(text: str) -> bool:
    return bool(re.search(_CAPACITOR_WORDS, plain(text)))


def names_unsuitable(text: str) -> bool:
    """Trimmers and electrolytics have no place in these filters."""
    return bool(_UNSUITABLE.search(plain(text)))


def names_other_parts(text: str) -> bool:
    is_other = bool(_OTHER_WORDS.search(plain(text))) and not names_capacitors(text)
    return is_other or names_unsuitable(text)


def could_be_value_of(text: str, value: str) -> bool:
    """True if `text` names another kind of part, and such a part could have this `value`."""
    if not names_other_parts(text):
        return False
    written = _WITH_UNIT.search(plain(value))
    if not written:
        return True
    rivals = _WITH_P if "p" in written[0] else _WITH_N_OR_U
    if "p" in written[0] and not re.fullmatch("[1-9] ?p|[1-6][0-9] ?p", written[0]):
        return False  # too many poles or pins
    return "f" not in written[0] and bool(rivals.search(plain(text)))


def starts_with_digit(cell: str) -> bool:
    return bool(re.match(r"[-+.,]?[0-9]", cell))


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+0-9.,]+|none", cell))


def is_plenty(cell: str) -> bool:
    return plain(cell) in _PLENTY


def is_other_value(cell: str) -> bool:
    words = plain(cell)
    return bool(_OTHER_VALUE.fullmatch(words)) and not _DATE.fullmatch(words)


def is_count(cell: str) -> bool:
    return bool(_COUNT.fullmatch(plain(cell)))


def read_count(cell: str) -> int | None:
    """None stands for as many as are needed."""
    words = plain(cell)
    if words in _PLENTY:
        return None
    if words == "none":
        return 0
    if match := _COUNT.fullmatch(words):
        return int(match[1])
    if _THOUSANDS.fullmatch(words):
        return int(re.sub("[^0-9]", "", words))
    if _EXPONENT.fullmatch(words) and parse_number(words).is_integer():
        return int(parse_number(words))
    raise NbpfError(
        "bad_file",
        f"cannot read the quantity {quoted(cell)}: give a whole number such as 4 or 1000, "
        "or leave it empty for no limit",
    )


def read_capacitance_pf(cell: str, value: str, unit: str | None) -> float:
    """`value` is `cell` without its description.

    `unit` is what the list says about bare numbers. With none, pF is taken where it is safe.
    """
    if _DATE.fullmatch(value):
        raise _ambiguous(cell, "looks like a date made by a spreadsheet: retype it, as in 4.7 pF")
    if re.match("0[0-9]", value):
        raise _ambiguous(cell, "looks like part of a number: write it in full, as in 1000 pF")
    capacitance_pf = parse_capacitance_pf(value, unit or "pF")
    if capacitance_pf == 0:
        raise NbpfError("bad_file", f"{quoted(cell)} is no capacitance: correct or remove the row")
    if unit is None and _MARKING.fullmatch(value):
        marked_pf = int(value[:2]) * 10 ** int(value[2])
        raise _ambiguous(cell, f"may be a marking: write {value} pF or {marked_pf} pF")
    if unit is None and capacitance_pf < 1 and not value[-1].isalpha() and not has_unit(value):
        raise _ambiguous(cell, "has no unit: add pF, nF or uF to it, or to the column's heading")
    return capacitance_pf


def _ambiguous(cell: str, reason: str) -> NbpfError:
    return NbpfError("bad_file", f"{quoted(cell)} {reason}")

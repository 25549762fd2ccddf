"""What a parts list says of a capacitor's dielectric and voltage."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from nbpf.design.stock.cells import plain
from nbpf.design.values import parse_number
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

_SUITABLE = {
    "C0G": r"c[0o]g|np[0o]",
    "silver mica": r"silver(?:ed)?[- ]?mica",
    "mica": r"mica|glimmer",
    "polystyrene": r"polystyrene|polystyrol|styroflex",
    "polypropylene": r"polypropylene?|[mf]kp",
    "porcelain": r"porcelain",
    "PTFE": r"ptfe|teflon",
}
# These lose too much, or drift with heat and voltage. X7R and its kin are EIA class 2 codes.
_UNSUITABLE = (
    r"[xyz][4-8][efprstuv]|class ?(?:[23]|iii?)|hi(?:gh)?[- ]k|u2j|n-(?:750|1500)"
    r"|polyester|mylar|mk[st]|paper(?! [a-z])"
)
_DIELECTRIC = re.compile(
    r"\b(?:(?P<denied>no[nt]?[- ](?:an? )?)?(?:"
    + "|".join(f"({words})" for words in _SUITABLE.values())
    + rf"|(?P<unsuitable>{_UNSUITABLE}))s?\b)|(?P<in_part_number>x[57]r|y5v|z5u)"
)
_DOUBT = re.compile(r"\?|\b(?:maybe|perhaps|probably|unknown|unsure)\b")
_NUMBER = r"(?<![a-z0-9.])(?<![0-9],)([0-9]{1,5}(?:[.,][0-9]{1,3}| [0-9]{3})?) ?(k?)"
_VOLTS_UNIT = r"(?:w?v(?:olts?|dc|ac|w)?)\b"
# "needs 300 V" is how our own parts list gives the rating of a place.
_VOLTS = re.compile(rf"(?<!needs ){_NUMBER}{_VOLTS_UNIT}")
_VOLTS_OR_BARE = re.compile(rf"{_NUMBER}(?:{_VOLTS_UNIT})?(?![a-z0-9]|[.,][0-9])")
_LETTER_AS_POINT = re.compile(r"\b([0-9]{1,2})(?:(k)v?|v)([0-9])v?\b")  # 6V3, 1kV5
_FILLER = re.compile(
    r"\b(?:caps?|capacitors?|kondensator(?:en)?|condensateurs?|ceramics?|mlcc|discs?|disks?|film"
    r"|silver(?:ed)?|dipped|fixed|smd|sm|radial|axial|rated|only|max|dc)\b|[()]"
    r"|(?<![^ (])(?:\u00b1|\+/-)?[0-9.]+ ?%"
)


class Dielectric(NamedTuple):
    name: str
    suits: bool


def dielectrics(texts: Iterable[str]) -> list[Dielectric]:
    """Each that is named. A guess, such as `C0G?`, counts only against a part."""
    found = []
    for words in map(_tidy, texts):
        is_guess = bool(_DOUBT.search(words))
        for match in _DIELECTRIC.finditer(words):
            if match["denied"]:
                continue
            if name := match["unsuitable"] or match["in_part_number"]:
                found.append(Dielectric(name if name.isalpha() else name.upper(), False))
            elif not is_guess:
                groups = zip(_SUITABLE, match.groups()[1:], strict=False)
                found += [Dielectric(name, True) for name, group in groups if group]
    return list(dict.fromkeys(found))


def volts_in(texts: Iterable[str]) -> float | None:
    """The lowest voltage that is written with its unit."""
    words = _tidy(" | ".join(texts))
    return min(filter(None, (_volts(*found) for found in _VOLTS.findall(words))), default=None)


def read_volts(cell: str, bare_prefix: str) -> float | None:
    """A cell of a Voltage column. `bare_prefix` is k under a heading in kV."""
    words = _FILLER.sub(" ", _DIELECTRIC.sub(" ", _tidy(cell)))
    if re.search("[0-9]", _VOLTS_OR_BARE.sub(" ", words)):
        message = f"cannot read the voltage {quoted(cell)}: write it as in 500 V, or leave it empty"
        raise NbpfError("bad_file", message)
    prefix = "" if "v" in words else bare_prefix
    found = (_volts(number, kilo or prefix) for number, kilo in _VOLTS_OR_BARE.findall(words))
    return min(filter(None, found), default=None)


def without_description(text: str) -> str:
    """What is left without the dielectric, voltage, tolerance and words such as `disc`."""
    words = _VOLTS.sub(" ", _DIELECTRIC.sub(" ", _tidy(text)))
    return " ".join(_FILLER.sub(" ", words).split()).strip(" ,/:").removesuffix(" -")


def _tidy(text: str) -> str:
    """Lower case, with 6V3 as 6.3v, and the dielectric N750 kept apart from the value n750."""
    words = plain(re.sub(r"\bN(?=(?:750|1500)\b)", "N-", text))
    return _LETTER_AS_POINT.sub(r"\1.\3\2v", words)


def _volts(number: str, prefix: str) -> float:
    if not prefix and re.fullmatch(r"[1-9][0-9]?[., ][0-9]00", number):  # 1,000 V
        number = re.sub("[., ]", "", number)
    return parse_number(number) * (1000 if prefix else 1)

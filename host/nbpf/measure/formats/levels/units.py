"""The units of frequency and level, as headings and cells spell them."""

import math
import re

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6}
WATTS = {"w": 1.0, "watt": 1.0, "watts": 1.0, "mw": 1e-3, "uw": 1e-6}
# The ways to measure a sine wave's voltage, each as a multiple of its RMS value.
MEASURES = {"peak to peak": 2 * math.sqrt(2), "peak": math.sqrt(2), "RMS": 1.0}

_NAMES = r"[kmg]?hz|db(?:m|[mu]?v|c)?|volts?|watts?|[mu]?[vw]"
_SPELT = {
    "peak to peak": r"p[-_/]?p|pk[- ]?pk|peak[- ](?:to[- ])?peak|ss",
    "peak": r"pk|peak|(?<=v)p",
    "RMS": r"rms|eff",
}
MEASURE_PATTERN = "|".join(_SPELT.values())
UNIT_PATTERN = rf"({_NAMES})(?:[ _-]?(?:{MEASURE_PATTERN}))?"

_ALONE = re.compile(rf"[(\[]?{UNIT_PATTERN}[)\]]?")
_IN_TEXT = re.compile(rf"(?<![a-z]){UNIT_PATTERN}(?![a-z])")
_QUANTITY = re.compile(rf"(?<![a-z0-9.])[0-9.]++ ?{UNIT_PATTERN}(?![a-z])")
_MEASURE_IN_TEXT = {
    measure: re.compile(rf"(?<![a-z])(?:[mu]?v|volts?)?(?:{spelt})(?![a-z])")
    for measure, spelt in _SPELT.items()
}


def is_unit(cell: str) -> bool:
    return bool(_ALONE.fullmatch(cell))


def without_quantities(text: str) -> str:
    """Drops the likes of "10 kHz", which state a setting and not a column's unit."""
    return _QUANTITY.sub("", text)


def unit_in(title: str, of_frequency: bool) -> str:
    """The unit that a heading gives, or "". In "Output (mV) at 1 W" that is mV."""
    for text in (without_quantities(title), title):
        if units := [unit for unit in _IN_TEXT.findall(text) if (unit in HERTZ) == of_frequency]:
            return str(units[-1])
    return ""


def measure_in(text: str) -> str:
    """The key of MEASURES that the text names, or ""."""
    return next((name for name, spelt in _MEASURE_IN_TEXT.items() if spelt.search(text)), "")


def spelt(unit: str) -> str:
    """As it is printed: "mhz" gives "MHz"."""
    if unit in HERTZ:
        return {"hz": "Hz", "khz": "kHz"}.get(unit, unit[0].upper() + "Hz")
    return unit.replace("db", "dB").replace("v", "V").replace("w", "W")

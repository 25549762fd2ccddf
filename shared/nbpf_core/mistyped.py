"""Frequencies in the settings that are valid, but cannot be what was meant.

A new one is refused. One that is already stored has to go on loading, so it is only warned of.
"""

from nbpf_core.bands import BAND_EDGES_HZ
from nbpf_core.errors import NbpfError

_MHZ = 1_000_000
_LOWEST_WINDOW_TOP_HZ = 100_000  # the lowest amateur band is at 136 kHz
_IN_HERTZ = "give it in hertz (1 MHz is 1000000)"


def find_mistyped(settings: dict) -> list[str]:
    """A sentence for each, with its key, its value and the remedy. `settings` are validated."""
    found = []
    for slot, (low_hz, high_hz) in sorted(settings.get("windows_hz", {}).items()):
        said = f"windows_hz.{slot} is {low_hz} to {high_hz} Hz"
        if slot in BAND_EDGES_HZ:
            bottom_hz, top_hz = BAND_EDGES_HZ[slot]
            # Room for a filter that also serves the next band, but never for a harmonic.
            least_hz, most_hz = bottom_hz * 2 // 3, top_hz * 3 // 2
            if not (least_hz <= low_hz <= top_hz and bottom_hz <= high_hz <= most_hz):
                found.append(
                    f"{said}, which cannot be meant for {slot}: give hertz that reach the band "
                    f"({bottom_hz} to {top_hz}) and stay within {least_hz} to {most_hz}"
                )
        elif high_hz < _LOWEST_WINDOW_TOP_HZ:
            found.append(f"{said}, which is below every band: {_IN_HERTZ}")
    for key, meaning_none in (("bypass_max_hz", 1), ("transverter_offset_hz", 0)):
        value_hz = settings.get(key, meaning_none)
        if value_hz != meaning_none and abs(value_hz) < _MHZ:
            found.append(f"{key} is only {value_hz} Hz: {_IN_HERTZ}")
    return found


def refuse_mistyped(settings: dict, stored: dict) -> None:
    """Raise NbpfError for the first that `stored` does not already hold."""
    known = find_mistyped(stored)
    for problem in find_mistyped(settings):
        if problem not in known:
            raise NbpfError("bad_settings", problem)

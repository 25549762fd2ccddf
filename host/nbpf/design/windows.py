"""The controller's windows, from the passbands of the filters that it switches."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import Any

from nbpf.design.figures import measure, passband_hz
from nbpf.design.filters import Design, Filter, name_meant
from nbpf_core.bands import BYPASS
from nbpf_core.errors import NbpfError
from nbpf_core.settings import validate

MAX_WINDOW_LOSS_DB = 3.0  # a window allows transmit, however lax the design's own limit was
_MAX_BAND_LOSS_DB = 6.0  # the article's 2 dB at the edges of a 3 dB band, and some to spare
STEP_HZ = 1000


def with_windows(
    settings: Mapping[str, Any], design: Design
) -> tuple[dict[str, Any], dict[str, str | None]]:
    """The settings with new windows, and the slot of each filter, or None if it has none."""
    banks = [set(bank["outputs"]) - {BYPASS} for bank in settings["banks"].values()]
    every_slot = sorted({slot for bank in banks for slot in bank})
    slots = {one.band.name: name_meant(one.band.name, every_slot) for one in design.filters}
    filters = {slot: one for one in design.filters if (slot := slots[one.band.name])}
    if not filters:
        raise NbpfError(
            "no_slot",
            f"no filter in the design is named after a slot ({', '.join(every_slot)}): "
            "name a range as in `nbpf design 40m=7.0-7.2`, or add the slot to the settings",
        )
    loss_db = min(design.limits.loss_db, MAX_WINDOW_LOSS_DB)
    windows = {slot: list(window) for slot, window in settings["windows_hz"].items()}
    needs = {slot: (low, high) for slot, (low, high) in windows.items()}
    for slot, one in filters.items():
        windows[slot] = _window_hz(one, loss_db)
        needs[slot] = (one.band.low_hz, one.band.high_hz)
    for bank in banks:
        for below, above in combinations(sorted(bank, key=needs.__getitem__), 2):
            share_out(windows, needs, below, above)
    return validate({**settings, "windows_hz": windows}), slots


def _window_hz(one: Filter, loss_db: float) -> list[int]:
    band = one.band
    worst_db = measure(one).loss_db
    if worst_db > _MAX_BAND_LOSS_DB:
        raise NbpfError(
            "bad_file",
            f"the {band.name} filter loses {worst_db:.1f} dB in its own band, so it is not safe "
            "to transmit through: check its parts in the design file",
        )
    if worst_db > loss_db:
        return [band.low_hz, band.high_hz]
    low_hz, high_hz = passband_hz(one, loss_db)
    return [
        min(band.low_hz, math.ceil(low_hz / STEP_HZ) * STEP_HZ),
        max(band.high_hz, math.floor(high_hz / STEP_HZ) * STEP_HZ),
    ]


def share_out(
    windows: dict[str, list[int]], needs: dict[str, tuple[int, int]], below: str, above: str
) -> None:
    """Split an overlap down its middle, but never inside what either slot has to cover."""
    if windows[below][1] < windows[above][0]:
        return
    if needs[below][1] >= needs[above][0]:
        raise NbpfError(
            "bad_file",
            f"{below} and {above} would both have to cover {needs[above][0]} Hz: narrow one in "
            "the design, or with `nbpf config set windows_hz.NAME LOW HIGH`",
        )
    middle_hz = (windows[below][1] + windows[above][0]) // (2 * STEP_HZ) * STEP_HZ
    last_hz = min(max(middle_hz, needs[below][1]), needs[above][0] - 1)
    windows[below][1] = min(windows[below][1], last_hz)
    windows[above][0] = max(windows[above][0], last_hz + 1)

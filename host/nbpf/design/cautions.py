"""The warnings that a filter carries. They follow from its parts, which people may edit."""

import math
import re
from dataclasses import replace

from nbpf.design.equations import advice
from nbpf.design.filters import Design, Filter

_NOTABLE_LEAD_SHARE = 0.1
# Ours, from `advice` and `_lead_warning`. Any other warning in a file is its owner's note.
_CALCULATED = re.compile(r"(Q_B is|R is|the loss reaches) .* the article's|CS allows for .* nH")


def with_warnings(design: Design) -> Design:
    """The same design, with each filter's warnings worked out afresh."""

    def warned(one: Filter) -> Filter:
        notes = [text for text in one.warnings if not _CALCULATED.match(text)]
        return replace(one, warnings=(*notes, *_lead_warning(one), *advice(one)))

    return replace(design, filters=tuple(map(warned, design.filters)))


def _lead_warning(one: Filter) -> list[str]:
    lead_nh, omega = one.losses.cs_lead_nh, math.tau * one.band.centre_hz
    share = omega**2 * (lead_nh * 1e-9) * (one.parts.coupling_pf * 1e-12)
    if one.topology == "top" or share < _NOTABLE_LEAD_SHARE:
        return []
    return [
        f"CS allows for {lead_nh:g} nH of lead, which cancels {share:.0%} of its reactance. "
        "Keep its leads short, and change CS if the passband is too wide or too narrow."
    ]

"""What Hamlib really reads from a radio, and which questions are safe to put to it.

rigctld answers from its own memory where it cannot ask the radio, and does not say so. Its list
of capabilities does. The facts here are from the sources of Hamlib 4.4 to 4.7.2.
"""

import re
from dataclasses import dataclass
from typing import Literal

# The radio's own read commands that may be passed through, each with the length of its answer.
RadioRead = Literal["FA; 14", "FA; 12", "FA; 11", "FB; 12", "FT; 4", "ST; 4"]
SplitRead = Literal["FT; 4", "ST; 4"]
VfoARead = RadioRead | Literal["vfo_info", "i"] | None

_KENWOOD = re.compile(r"TS-[0-9]+\w*")
_CI_V_MODELS = range(3000, 4000)

# With VFO B selected, Hamlib's idea of split on these depends on its version. FT names the
# transmitter's VFO, and ST says whether it is the other one.
_YAESU: dict[str, tuple[RadioRead, SplitRead | None]] = {
    "FT-450": ("FA; 11", None),
    "FT-450D": ("FA; 11", None),
    "FT-950": ("FA; 11", "FT; 4"),
    "FT-2000": ("FA; 11", "FT; 4"),
    "FTDX-1200": ("FA; 11", "FT; 4"),
    "FTDX-3000": ("FA; 11", "FT; 4"),
    "FTDX-5000": ("FA; 11", "FT; 4"),
    "FTDX-9000": ("FA; 11", "FT; 4"),
    "FTDX-101D": ("FA; 12", "FT; 4"),
    "FTDX-101MP": ("FA; 12", "FT; 4"),
    "FTDX-10": ("FA; 12", "ST; 4"),
    "FT-710": ("FA; 12", "ST; 4"),
    "FTX-1": ("FA; 12", "FT; 4"),
}


@dataclass(frozen=True)
class Model:
    """The defaults are for a program that only imitates rigctld."""

    is_hamlib: bool = False
    may_ask_vfo: bool = True
    reads_ptt: bool = True
    reads_split: bool = True
    is_text_yaesu: bool = False
    swaps_to_transmit: bool = False  # in split, the VFO that transmits is "selected" while keyed
    split_means_sub: bool = False  # the transmitter is on Sub in split, whichever is selected
    # How to read VFO A while B is selected. Hamlib's `i` mostly reads B regardless.
    vfo_a_read: VfoARead = "i"
    split_on_b_read: SplitRead | None = None
    invents_split: bool = False  # `s` is from memory even with A selected, so `i` is no guide


def model_from(capabilities: dict[str, str]) -> Model:
    """From the answer to `\\dump_caps`."""
    if "Can get VFO" not in capabilities:
        return Model()
    name = capabilities.get("Model name", "")
    number = re.match(r"[0-9]{1,6}", capabilities.get("Caps dump for model", ""))
    is_ci_v = number is None or int(number[0]) in _CI_V_MODELS
    is_from_4_6 = "Hamlib version" in capabilities
    ptt_type = capabilities.get("PTT type", "")
    # From 4.6, a radio that Hamlib keys by a wire is not asked: Hamlib reads back its own wire.
    reads_own_wire = is_from_4_6 and ptt_type.startswith("Serial")
    vfo_a_read, split_on_b_read = _YAESU.get(name, (None, None))
    return Model(
        is_hamlib=True,
        # Before 4.6, Hamlib finds an Icom's VFO by switching VFOs and even by retuning.
        may_ask_vfo=capabilities["Can get VFO"] == "Y" and (is_from_4_6 or not is_ci_v),
        reads_ptt=capabilities.get("Can get PTT") == "Y" and not reads_own_wire,
        reads_split=capabilities.get("Can get Split VFO") == "Y",
        is_text_yaesu=name in _YAESU,
        swaps_to_transmit=is_ci_v,
        split_means_sub=is_ci_v or name == "TS-990S",
        vfo_a_read=vfo_a_read or _vfo_a_read(name, is_ci_v, capabilities),
        split_on_b_read=split_on_b_read,
        invents_split=name == "FTX-1",
    )


def _vfo_a_read(name: str, is_ci_v: bool, capabilities: dict[str, str]) -> VfoARead:
    if _KENWOOD.fullmatch(name):
        return "FA; 14"
    # A reading that is not "targetable" is made by selecting the other VFO.
    targetable = capabilities.get("Targetable features", "").split()
    if is_ci_v:
        return "vfo_info" if {"FREQ", "MODE"} <= set(targetable) else None
    return "i" if "FREQ" in targetable else None

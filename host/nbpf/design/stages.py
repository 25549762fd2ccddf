"""A chain as people type it: `filter loss=1.5 amp gain=6 nf=3 oip3=35 20m`."""

import math
import re

from nbpf.design.cascade import FILTER_IP3_DBM, Stage, designed_stage
from nbpf.design.circuit import LEAKAGE_DB
from nbpf.design.filters import Design, Filter, Limits, name_meant
from nbpf.design.values import parse_number
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

MAX_STAGES = 12
MAX_DB = 200.0  # with MAX_STAGES, this keeps every power ratio within a float
MAX_CHARS = 2000

# The gain is the middle of the article's 4 to 6 dB. The other two are only examples.
_AMP_GAIN_DB, _AMP_NOISE_DB, _AMP_IIP3_DBM = 5.0, 3.0, 30.0
_KEYS = {
    "filter": ("loss", "stop", "floor", "iip3"),
    "amp": ("gain", "nf", "iip3", "oip3"),
    "pad": ("loss",),
}
_DESIGNED_KEYS = ("floor", "iip3")
_SYNONYMS = {"amplifier": "amp", "attenuator": "pad", "rejection": "stop"}
_SIGNED_KEYS = ("gain", "iip3", "oip3")
_LOOSE_SPACE = re.compile(r"\s+(?==|dbm?\b)|(?<==)\s+|(?<=[0-9])\s+(?=m\b)")  # nf = 3 dB, 20 m
_SEPARATOR = re.compile(r"[\s;:>]+|,(?![0-9])")  # a comma before a digit is a decimal mark


def parse_db(text: str) -> float:
    """A figure in dB or dBm, of either sign, with or without its unit."""
    tidy = re.sub(r"\s*dbm?$", "", text.strip().lower()).replace("\u2212", "-")
    try:
        size = parse_number(tidy.removeprefix("-"))
    except NbpfError:
        size = math.inf
    if size > MAX_DB:
        raise _bad(f"cannot read {quoted(text)}: give decibels from -{MAX_DB:g} to {MAX_DB:g}")
    return -size if tidy.startswith("-") else size


def parse_stages(text: str, design: Design | None = None) -> list[Stage]:
    """Each stage is a kind or one of `design`'s filters, followed by any `key=value` settings."""
    if len(text) > MAX_CHARS:
        raise _bad(f"the chain is over the limit of {MAX_CHARS} characters")
    typed: list[tuple[str, dict[str, float]]] = []
    for word in filter(None, _SEPARATOR.split(_LOOSE_SPACE.sub("", text.casefold()))):
        name, equals, value = word.partition("=")
        name = _SYNONYMS.get(name, name)
        if not equals:
            typed.append((name, {}))
        elif not typed:
            raise _bad(f"{quoted(word)} needs a stage before it, as in: amp gain=6")
        elif name in typed[-1][1]:
            raise _bad(f"{quoted(name)} is given twice for one stage: remove one")
        else:
            typed[-1][1][name] = parse_db(value)
    if not 0 < len(typed) <= MAX_STAGES:
        raise _bad(f"give 1 to {MAX_STAGES} stages, as in: filter amp filter")
    stages = [_stage(name, settings, design) for name, settings in typed]
    if len({stage.name for stage in stages if stage.filter}) > 1:
        raise _bad("a chain passes one band: name the same filter each time")
    return stages


def _stage(kind: str, settings: dict[str, float], design: Design | None) -> Stage:
    designed = None if kind in _KEYS else _find(kind, design)
    keys = _KEYS.get(kind, _DESIGNED_KEYS)
    for key, value in settings.items():
        if key not in keys:
            raise _bad(f"{kind} has no setting {quoted(key)}: it takes {', '.join(keys)}")
        if value < 0 and key not in _SIGNED_KEYS:
            raise _bad(f"{kind} {key} cannot be below zero: write {key}={-value:g}")
    if kind == "amp":
        return _amplifier(settings)
    if kind == "pad":
        if "loss" not in settings:
            raise _bad("a pad needs its loss, as in: pad loss=6")
        return Stage(kind, -settings["loss"], settings["loss"])
    own_floor_db = designed.losses.leakage_db if designed else None
    floor_db = settings.get("floor", own_floor_db or LEAKAGE_DB)
    iip3_dbm = settings.get("iip3", FILTER_IP3_DBM)
    if designed:
        stage = designed_stage(designed, floor_db, iip3_dbm)
    else:
        loss_db = settings.get("loss", Limits().loss_db)
        stage = Stage(kind, -loss_db, loss_db, iip3_dbm, settings.get("stop"), floor_db)
    if min(floor_db, settings.get("stop", floor_db)) <= -stage.gain_db:
        raise _bad(f"{kind} loses {-stage.gain_db:.3g} dB: its stop and floor must be more")
    return stage


def _amplifier(settings: dict[str, float]) -> Stage:
    if "iip3" in settings and "oip3" in settings:
        raise _bad("give an amp iip3 or oip3, not both")
    gain_db = settings.get("gain", _AMP_GAIN_DB)
    iip3_dbm = settings.get("iip3", _AMP_IIP3_DBM)
    if "oip3" in settings:
        iip3_dbm = settings["oip3"] - gain_db
    return Stage("amp", gain_db, settings.get("nf", _AMP_NOISE_DB), iip3_dbm)


def _find(name: str, design: Design | None) -> Filter:
    filters = {one.band.name: one for one in design.filters} if design else {}
    if meant := name_meant(name, filters):
        return filters[meant]
    others = ", ".join(filters) or "a band's name with --design FILE"
    raise _bad(
        f"{quoted(name)} is not a stage: give {', '.join(_KEYS)} or {others}; "
        "settings follow their stage, as in: amp gain=6"
    )


def _bad(message: str) -> NbpfError:
    return NbpfError("bad_argument", message)

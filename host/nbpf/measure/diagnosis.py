"""Which filter a sweep shows, and what is wrong when it shows none."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nbpf.design.circuit import CAPACITOR_NAMES, COIL_NAMES, PART_NAMES, reference
from nbpf.design.filters import Design, Filter, filter_named
from nbpf.design.solver import decibels
from nbpf.design.values import format_hz, format_pf, format_uh
from nbpf.measure.fitting import RIVAL_COST, Fit, fit, fit_with_wrong_part
from nbpf.measure.model import AT, Model, thinned
from nbpf.measure.sweep import Sweep
from nbpf_core.errors import NbpfError

_MIN_READINGS = 6
_REACH_RATIO = 1.25  # how far from its band a filter's peak is looked for
_MAX_SHAPE_ERROR = 0.035
_MAX_LEVEL_SHAPE_ERROR = 0.06
_MAX_RESIDUAL = 0.12
_MAX_CAPACITOR_SURPRISE = 22.0  # the sum of five squared deviations
_BELIEVABLE_OFFSET = 0.04
_MAX_COIL_OFFSET = 0.4
_SUSPECT_COIL_OFFSET = 0.2
_MAX_COMMON_OFFSET = 0.22
_MAX_GAIN_DB = 1.5
_LEAST_Q_SHARE = 0.25
_OPEN_DB = -35.0
_FLAT_DB = 1.0
_MENDABLE_COUPLING = 0.5  # as a logarithm: nearer than this, a capacitor is added or taken off
_CALIBRATE = "Calibrate the VNA (open, short, load, through) at the ends of its cables."


class Finding(NamedTuple):
    """With `faults`, the fit is not to be tuned by."""

    fit: Fit
    faults: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


class _Suspect(NamedTuple):
    """A part, and the fit in which it may have any value."""

    part: str
    fit: Fit


def identify(design: Design, sweep: Sweep, band: str | None) -> Finding:
    peak_hz = _peak_hz(sweep)
    named = filter_named(design, band) if band else None
    near = [one for one in design.filters if _distance(one, peak_hz) <= math.log(_REACH_RATIO)]
    candidates = [named] if named else near or [_covered(design, sweep, peak_hz)]
    points = thinned(sweep, peak_hz)
    _refuse_if_few(points)

    def ranked(filters: Sequence[Filter]) -> list[Fit]:
        fits: list[Fit] = []
        for one in sorted(filters, key=lambda one: _distance(one, peak_hz)):
            if not any(_rules_out(found, one) for found in fits):
                fits.append(fit(Model.of(one, points, design.tolerance_percent)))
        return sorted(fits, key=lambda found: (not _is_sound(found), found.cost))

    fits = ranked(candidates)
    best = fits[0]
    if _is_sound(best):
        doubts = tuple(
            f"This could also be the {_name(other)} filter: name the band to be sure."
            for other in fits[1:]
            if _is_sound(other) and other.cost < best.cost + RIVAL_COST
        )
        if max(abs(best.offset(name)) for name in COIL_NAMES) < _SUSPECT_COIL_OFFSET:
            return Finding(best, doubts=doubts)
        models = [Model.of(one, points, design.tolerance_percent) for one in candidates]
        return _second_opinion(Finding(best, doubts=doubts), models)
    others = ranked([one for one in near if one not in candidates])
    if others and _is_sound(others[0]):
        fault = (
            f"This looks like the {_name(others[0])} filter, not the {_name(best)} one. "
            "Check which filter is connected."
        )
        return Finding(best, (fault,))
    if plain := _plain_fault(best, sweep, peak_hz):
        return Finding(best, (plain,))
    return _explain(fits, peak_hz)


def _second_opinion(finding: Finding, models: Sequence[Model]) -> Finding:
    """A wrong C1 looks much like a coil that is far out, on this band or the next."""
    suspects = _suspects(models, ("c1_in_pf", "c1_out_pf"))
    if suspects and suspects[0].fit.cost < finding.fit.cost - 2 * RIVAL_COST:
        return Finding(suspects[0].fit, (_wrong_part(suspects[:1]),))
    doubt = "A coil seems far out, but a wrong C1 looks the same: check the capacitors first."
    return finding._replace(doubts=(*finding.doubts, doubt))


def _suspects(models: Sequence[Model], parts: Sequence[str]) -> list[_Suspect]:
    """The parts that would each account for the sweep by being wrong, likeliest first."""
    trials = [
        _Suspect(part, fit_with_wrong_part(model, part)) for model in models for part in parts
    ]
    sound = [each for each in trials if _is_sound(each.fit, each.part)]
    return sorted(sound, key=lambda each: each.fit.cost)


def _peak_hz(sweep: Sweep) -> float:
    if sweep.s21 is None:
        message = "the sweep has no S21: connect both ports, and save it as a .s2p file"
        raise NbpfError("bad_argument", message)
    _refuse_if_few(sweep)
    levels = np.where(sweep.freq_hz > 0, np.abs(sweep.s21), 0)
    return max(1.0, float(sweep.freq_hz[levels.argmax()]))


def _refuse_if_few(sweep: Sweep) -> None:
    if sweep.freq_hz.size < _MIN_READINGS:
        raise NbpfError(
            "bad_argument",
            f"tuning needs at least {_MIN_READINGS} readings near the passband, and this sweep "
            f"has {sweep.freq_hz.size}: take a dozen or more, from one skirt to the other",
        )


def _covered(design: Design, sweep: Sweep, peak_hz: float) -> Filter:
    low_hz, high_hz = float(sweep.freq_hz[0]), float(sweep.freq_hz[-1])
    inside = [one for one in design.filters if low_hz <= one.band.centre_hz <= high_hz]
    if not inside:
        names = ", ".join(one.band.name for one in design.filters)
        raise NbpfError(
            "no_filter",
            f"the sweep peaks at {format_hz(peak_hz)}, which suits no filter of this design "
            f"({names}): check the design file, the filter and the sweep's range",
        )
    return min(inside, key=lambda one: _distance(one, peak_hz))


def _distance(one: Filter, freq_hz: float) -> float:
    return abs(math.log(one.band.centre_hz / freq_hz))


def _name(found: Fit) -> str:
    return found.model.design.band.name


def _common_offset(found: Fit) -> float:
    return sum(map(found.offset, COIL_NAMES)) / 2


def _rules_out(found: Fit, other: Filter) -> bool:
    """Whether this fit is sound, and the other filter's coils could not reach so far."""
    apart = 2 * math.log(other.band.centre_hz / found.model.design.band.centre_hz)
    return abs(_common_offset(found) + apart) > _MAX_COMMON_OFFSET and _is_sound(found)


def _follows_curve(found: Fit) -> bool:
    limit = _MAX_SHAPE_ERROR if found.model.sweep.has_phase else _MAX_LEVEL_SHAPE_ERROR
    return found.shape_error <= limit and found.residual <= _MAX_RESIDUAL


def _is_sound(found: Fit, excused: str | None = None) -> bool:
    """Whether it follows the sweep with believable parts and a calibrated instrument."""
    coils = [found.offset(name) for name in COIL_NAMES if name != excused]
    unjudged = (excused, "s21_gain" if found.model.sweep.is_relative else None)
    gains = [found.offset(n) for n in ("s21_gain", "s11_gain", "s22_gain") if n not in unjudged]
    return (
        _follows_curve(found)
        and sum(found.guess[AT[name]] ** 2 for name in CAPACITOR_NAMES) <= _MAX_CAPACITOR_SURPRISE
        and max(map(abs, coils)) <= _MAX_COIL_OFFSET
        and abs(sum(coils)) / 2 <= _MAX_COMMON_OFFSET
        and np.abs(decibels(np.exp(gains))).max() <= _MAX_GAIN_DB
        and math.exp(found.offset("q")) >= _LEAST_Q_SHARE
    )


def _plain_fault(best: Fit, sweep: Sweep, peak_hz: float) -> str | None:
    """What shows without a model."""
    assert sweep.s21 is not None
    levels_db = decibels(sweep.s21)
    peak_db = levels_db.max()
    if sweep.has_phase and peak_db < _OPEN_DB:
        return (
            f"Almost nothing gets through: the peak is {peak_db:.0f} dB. Look for an open joint "
            "(enamel left on a coil's lead), a short, a loose cable or a relay that is not closed, "
            "and check that the sweep covers this filter's band."
        )
    if np.ptp(levels_db) < _FLAT_DB:
        return "The response is flat. Check that the filter is not bypassed, and sweep wider."
    if sweep.has_phase and peak_db > _MAX_GAIN_DB:
        return f"The sweep shows {peak_db:.1f} dB of gain, which no filter has. {_CALIBRATE}"
    if _distance(best.model.design, peak_hz) > math.log(_REACH_RATIO):
        return _off_band(best, peak_hz)
    return None


def _off_band(best: Fit, peak_hz: float) -> str:
    return (
        f"The response peaks at {format_hz(peak_hz)}, too far from {_name(best)} for tuning. "
        "Check that this is the right filter, then its cores, turns and capacitors."
    )


def _explain(fits: Sequence[Fit], peak_hz: float) -> Finding:
    """Lets each part in turn be wrong, and then the instrument, to see which accounts for it."""
    best = fits[0]
    if not best.model.sweep.has_phase:
        unscaled = [fit_with_wrong_part(each.model, "s21_gain") for each in fits]
        found = min(unscaled, key=lambda each: each.cost)
        if _is_sound(found, "s21_gain") and found.cost < best.cost - RIVAL_COST:
            doubt = (
                "The levels do not seem to be relative to a through connection, so only their "
                "shape was used and the loss is an estimate. Subtract the through reading."
            )
            return Finding(found, doubts=(doubt,))
    if suspects := _suspects([each.model for each in fits[:2]], PART_NAMES):
        name, found = suspects[0]
        close = [each for each in suspects if each.fit.cost < found.cost + RIVAL_COST]
        for each in close:  # the wider search may find a build with nothing wrong
            if abs(each.fit.offset(each.part)) < _BELIEVABLE_OFFSET:
                return Finding(each.fit)
        if name == "coupling_pf" and abs(found.offset(name)) < _MENDABLE_COUPLING:
            return Finding(found, doubts=(_wrong_part(close),))
        return Finding(found, (_wrong_part(close),))
    if _follows_curve(best):
        if abs(_common_offset(best)) > _MAX_COMMON_OFFSET:
            return Finding(best, (_off_band(best, peak_hz),))
        if math.exp(best.offset("q")) < _LEAST_Q_SHARE:
            fault = "The coils are far too lossy. Check the core material and the joints."
            return Finding(best, (fault,))
    band = best.model.design.band
    general = (
        f"The sweep does not fit the {_name(best)} filter, and no one part accounts for it.",
        f"It peaks at {format_hz(peak_hz)}, and the band starts at {format_hz(band.low_hz)}.",
        _CALIBRATE if best.model.sweep.has_phase else "Check the readings and their units.",
        "Then check that this is the right filter for the design, and check its parts and joints.",
    )
    return Finding(best, general)


def _wrong_part(suspects: Sequence[_Suspect]) -> str:
    def described(name: str, found: Fit) -> str:
        design = found.model.design
        show = format_uh if name in COIL_NAMES else format_pf
        wanted = getattr(design.parts, name)
        seen = float(f"{wanted * math.exp(found.offset(name)):.2g}")
        label = reference(name, design.topology)
        return f"{label} of the {_name(found)} filter acts like {show(seen)}, not {show(wanted)}"

    lead = "One part stands out" if len(suspects) == 1 else "One part seems wrong"
    return f"{lead}: {'; or '.join(described(*each) for each in suspects)}. Check value and joints."

"""Sweeping each filter of a bank, and judging it against its design."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from nbpf.design.figures import band_points_hz, least_attenuation_db
from nbpf.design.filters import Band, Design, Filter, Limits
from nbpf.design.lowpass import CUTOFF_HZ, low_pass
from nbpf.design.solver import decibels
from nbpf.measure.contacts import Contacts, find_contacts
from nbpf.measure.sweep import Sweep
from nbpf.measure.vna import Vna
from nbpf_core.bands import BYPASS

_SURVEY_POINTS = 101  # in each span
_SPAN_RATIO = 3
_BAND_POINTS = 21
_SKIRT_POINTS = 201
_SKIRT_RATIO = 1.2
# Assumed of a calibrated NanoVNA, noise included.
_LEVEL_ERROR_DB = 0.1
_REFLECTION_ERROR = 0.01
_REJECTION_MARGIN_DB = 6.0
_DEEPEST_SEEN_DB = 50.0


@dataclass(frozen=True)
class Sweeps:
    survey: Sweep  # across the whole bank
    band: Sweep
    skirts: Sweep


@dataclass(frozen=True)
class Check:
    """`limit_db` has the allowances in it."""

    measured_db: float
    limit_db: float
    passed: bool


@dataclass(frozen=True)
class Verdict:
    band: str
    checks: dict[str, Check]
    fault: str | None = None  # wrong_filter, stuck_on, stuck_off, blocked or limits
    message: str = ""


def sweep_filter(vna: Vna, design: Design, band: Band) -> Sweeps:
    bands = [each for one in design.filters for each in (one.band, *one.reject)]
    low_hz = min(each.low_hz for each in bands) / _SKIRT_RATIO
    high_hz = max(CUTOFF_HZ, *(one.band.high_hz * _SKIRT_RATIO for one in design.filters))
    # A VNA steps evenly, which in one span would leave the low bands a point or two each.
    count = math.ceil(math.log(high_hz / low_hz, _SPAN_RATIO))
    spans = [
        vna.sweep(start_hz + 1, stop_hz, _SURVEY_POINTS)
        for start_hz, stop_hz in pairwise(np.geomspace(low_hz, high_hz, count + 1))
    ]
    survey = Sweep(
        np.concatenate([span.freq_hz for span in spans]),
        np.concatenate([span.s21 for span in spans]),
    )
    return Sweeps(
        survey,
        vna.sweep(band.low_hz, max(band.high_hz, band.low_hz + _BAND_POINTS), _BAND_POINTS),
        vna.sweep(band.low_hz / _SKIRT_RATIO, band.high_hz * _SKIRT_RATIO, _SKIRT_POINTS),
    )


def judge(design: Design, sweeps: Mapping[str, Sweeps]) -> list[Verdict]:
    """One verdict for each filter of `design` that was swept."""
    contacts = find_contacts(design, {name: each.survey for name, each in sweeps.items()})
    verdicts = []
    for one in design.filters:
        if (name := one.band.name) in sweeps:
            verdict = Verdict(name, _checks(one, design.limits, sweeps[name]))
            if fault := _wiring_fault(name, contacts) or _missed_limits(verdict):
                verdict = replace(verdict, fault=fault[0], message=fault[1])
            verdicts.append(verdict)
    return verdicts


def _checks(one: Filter, limits: Limits, sweeps: Sweeps) -> dict[str, Check]:
    """The limits are the filter's own, so each is widened by the most that the low-pass adds."""
    assert sweeps.band.s21 is not None
    assert sweeps.band.s11 is not None
    assert sweeps.survey.s21 is not None
    after = low_pass().respond(band_points_hz(one.band))
    added_db, echo = -decibels(after.s21), float(np.abs(after.s11).max())
    reflection = 10 ** (-limits.return_loss_db / 20)
    error_db = _LEVEL_ERROR_DB + float(decibels(1 + reflection * echo))
    loss_db = -decibels(sweeps.band.s21)
    checks = {
        "loss": _at_most(loss_db.max(), limits.loss_db + added_db.max() + error_db),
        "flatness": _at_most(np.ptp(loss_db), limits.flatness_db + np.ptp(added_db) + error_db),
        "return_loss": _at_least(
            -decibels(sweeps.band.s11).max(),
            -float(decibels(reflection + echo + _REFLECTION_ERROR)),
        ),
    }
    survey_hz, survey_db = sweeps.survey.freq_hz, -decibels(sweeps.survey.s21)
    rejections = [
        _at_least(
            np.interp(band_points_hz(band), survey_hz, survey_db).min(),
            min(least_attenuation_db(one, band) - _REJECTION_MARGIN_DB, _DEEPEST_SEEN_DB),
        )
        for band in one.reject
        if band.high_hz <= survey_hz[-1]
    ]
    if rejections:
        checks["rejection"] = min(rejections, key=lambda each: each.measured_db - each.limit_db)
    return checks


def _at_most(measured_db: float, limit_db: float) -> Check:
    return Check(float(measured_db), float(limit_db), bool(measured_db <= limit_db))


def _at_least(measured_db: float, limit_db: float) -> Check:
    return Check(float(measured_db), float(limit_db), bool(measured_db >= limit_db))


def _wiring_fault(slot: str, contacts: Contacts) -> tuple[str, str] | None:
    occupant, stuck = contacts.occupants[slot], contacts.stuck_on
    if stuck is not None:
        if stuck == slot or stuck not in contacts.occupants:
            remedy = "look for a welded contact or a shorted driver"
            return "stuck_on", f"the {stuck} relays are stuck on: {remedy}"
        return "blocked", f"cannot be judged while the {stuck} relays are stuck on"
    if occupant == slot:
        return None
    if not any(contacts.occupants.values()):
        remedy = "check the VNA's cables, and the supply to the relays"
        return "stuck_off", f"nothing passes through any slot: {remedy}"
    if occupant is None:
        remedy = "check their coils and driver, then look for an open joint in the filter"
        return "stuck_off", f"nothing passes, so the {slot} relays seem stuck off: {remedy}"
    remedy = "move the filters, or change the bank's `outputs` in `nbpf config`"
    if contacts.occupants.get(occupant) == slot:
        return "wrong_filter", f"{slot} and {occupant} are swapped: {remedy}"
    held = "a straight path" if occupant == BYPASS else f"the {occupant} filter"
    return "wrong_filter", f"this slot connects {held}: {remedy}"


def _missed_limits(verdict: Verdict) -> tuple[str, str] | None:
    missed = [name.replace("_", " ") for name, check in verdict.checks.items() if not check.passed]
    return ("limits", f"fails on {', '.join(missed)}: see `nbpf tune`") if missed else None

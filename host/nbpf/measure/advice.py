"""From one sweep of a built filter to what the builder should do next."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Literal

import numpy as np

from nbpf.design.circuit import COIL_NAMES, Parts
from nbpf.design.figures import band_points_hz, measure
from nbpf.design.filters import Design, Filter
from nbpf.design.tolerance import Builds, Floats, s21_db, trim
from nbpf.measure import steps as words
from nbpf.measure.diagnosis import Finding, identify
from nbpf.measure.fitting import Fit, plausible_guesses
from nbpf.measure.sweep import Sweep

Verdict = Literal["done", "adjust", "undecided", "misfit"]
Confidence = Literal["high", "medium", "low"]

_WORTH_DB = 0.05  # a smaller gain is lost in the handling
_NOTABLE_DB = 0.1
_RISKY_DB = 0.3
_NOTABLE_REJECTION_DB = 2.0
_NOTABLE_COUPLING = 0.06
_CLEAN_SHAPE_ERROR = 0.015
_BAND_POINTS = 21


@dataclass(frozen=True)
class Advice:
    """Losses are the worst across the band. A misfit advises no change.

    `adjust_percent` and `predicted` hold with no capacitor changed. After a change of
    `coupling_pf`, sweep again.
    """

    designed: Filter
    built: Filter
    predicted: Filter
    adjust_percent: Mapping[str, float]  # to each coil as it now stands
    uncertainty_percent: Mapping[str, float]  # about two standard deviations
    coupling_pf: float
    verdict: Verdict
    confidence: Confidence
    steps: tuple[str, ...]
    cautions: tuple[str, ...]
    loss_now_db: float
    loss_after_db: float
    coil_q: float
    delay_ns: float  # of both cables together
    residual: float  # RMS, as a share of full scale
    meets_limits: bool = False  # as it now stands


def advise(design: Design, sweep: Sweep, band: str | None = None) -> Advice:
    """`band` names the filter; without it, the filter is the one that fits the sweep best."""
    finding = identify(design, sweep, band)
    found = finding.fit
    built = found.model.built(found.guess)
    loss_db = measure(built).loss_db
    unchanged = Advice(
        designed=found.model.design,
        built=built,
        predicted=built,
        adjust_percent=_by_coil(np.zeros(2)),
        uncertainty_percent=_by_coil(np.zeros(2)),
        coupling_pf=0.0,
        verdict="misfit",
        confidence="low",
        steps=finding.faults,
        cautions=(),
        loss_now_db=loss_db,
        loss_after_db=loss_db,
        coil_q=built.losses.coil_q,
        delay_ns=found.offset("s21_delay"),
        residual=found.residual,
    )
    return unchanged if finding.faults else _tuning(design, finding, unchanged)


def _tuning(design: Design, finding: Finding, base: Advice) -> Advice:
    found, built, designed = finding.fit, base.built, base.designed
    predicted = _trimmed(built, designed)
    change = _coils(predicted) / _coils(built) - 1
    after_db = measure(predicted).loss_db
    spread, risk_db = _doubt(found, change)
    swapped = None
    if found.rival:  # would our advice do harm, if the ends are the other way round?
        other = found.model.built(found.rival.guess)
        best = _trimmed(other, designed)
        wrong_way = _with_coils(other, _coils(other) * (1 + change))
        other_change = _coils(best) / _coils(other) - 1
        spread = np.maximum(spread, np.abs(other_change - change))
        if measure(wrong_way).loss_db > measure(best).loss_db + _NOTABLE_DB:
            swapped = _by_coil(other_change)

    missed = words.limits_missed(built, design.limits)
    coupling_pf = _coupling_change_pf(designed, predicted) if missed else 0.0
    cautions = [*finding.doubts, *words.cautions(found, built)]
    base = replace(
        base,
        uncertainty_percent=_by_coil(spread),
        coupling_pf=coupling_pf,
        confidence=_confidence(finding, risk_db),
        meets_limits=not missed,
    )
    capacitor = words.coupling_steps(designed, coupling_pf)
    gain_db = base.loss_now_db - after_db
    if gain_db < (_WORTH_DB if missed else _NOTABLE_DB):
        steps = (words.finished(missed, capacitor_helps=bool(capacitor)), *capacitor)
        verdict: Verdict = "adjust" if capacitor else "done"
        return replace(base, verdict=verdict, steps=steps, cautions=tuple(cautions))

    adjust = _by_coil(change)
    moves = words.coil_steps(designed, design.power_w, adjust)
    base = replace(base, predicted=predicted, adjust_percent=adjust, loss_after_db=after_db)
    if not missed:
        steps = (words.WITHIN_LIMITS, words.optional(gain_db, adjust))
        return replace(base, verdict="done", steps=steps, cautions=tuple(cautions))
    if still := words.limits_missed(predicted, design.limits):
        cautions.append(f"With the coils at their best, expect {still}.")
    if risk_db > _NOTABLE_DB:
        cautions.append("The sweep leaves room for doubt: expect to need a second round.")
    base = replace(base, verdict="adjust", steps=(*moves, *capacitor), cautions=tuple(cautions))
    if swapped:
        choice = words.undecided(found.model.sweep, adjust, swapped)
        return replace(base, verdict="undecided", confidence="low", steps=(*choice, *capacitor))
    return base


def _by_coil(shares: Floats) -> dict[str, float]:
    return {"l_in": round(100 * float(shares[0]), 2), "l_out": round(100 * float(shares[1]), 2)}


def _coils(one: Filter) -> Floats:
    return np.array([one.parts.l_in_uh, one.parts.l_out_uh])


def _with_coils(one: Filter, coils_uh: Floats) -> Filter:
    l_in_uh, l_out_uh = map(float, coils_uh)
    return replace(one, parts=replace(one.parts, l_in_uh=l_in_uh, l_out_uh=l_out_uh))


def _trimmed(built: Filter, designed: Filter) -> Filter:
    best = _with_coils(built, _coils(designed))
    for _ in range(2):  # the second search starts afresh where the first ended, and reaches on
        builds = trim(best, {name: np.array([value]) for name, value in asdict(best.parts).items()})
        best = replace(best, parts=Parts(**{name: float(v[0]) for name, v in builds.items()}))
    return best


def _doubt(found: Fit, change: Floats) -> tuple[Floats, float]:
    """Over other builds that fit: the spread of their advice, and the loss that ours may leave."""
    built = found.model.built(found.guess)
    centre = _with_coils(built, _coils(built) * (1 + change))
    builds = found.model.builds(plausible_guesses(found))
    best = trim(centre, builds)
    ours = builds | {name: builds[name] * (1 + change[i]) for i, name in enumerate(COIL_NAMES)}

    def loss_db(each: Builds) -> Floats:
        return np.asarray(-s21_db(built, each, band_points_hz(built.band, _BAND_POINTS)).min(-1))

    spread = np.array([2 * np.std(best[name] / builds[name]) for name in COIL_NAMES])
    return spread, float(np.quantile(loss_db(ours) - loss_db(best), 0.9))


def _confidence(finding: Finding, risk_db: float) -> Confidence:
    sweep = finding.fit.model.sweep
    if finding.doubts or risk_db > _RISKY_DB:
        return "low"
    complete = sweep.has_phase and sweep.s11 is not None
    clean = finding.fit.shape_error < _CLEAN_SHAPE_ERROR
    return "high" if complete and clean and risk_db < _NOTABLE_DB else "medium"


def _coupling_change_pf(designed: Filter, trimmed: Filter) -> float:
    """What restores the designed coupling, if that wins back loss or rejection worth having."""
    wanted_pf = designed.parts.coupling_pf
    if designed.topology == "shunt":  # the leads cancel part of the capacitor's reactance
        extra_nh = trimmed.losses.cs_lead_nh - designed.losses.cs_lead_nh
        omega = 2 * np.pi * designed.band.centre_hz
        wanted_pf = 1 / (1 / wanted_pf + omega**2 * extra_nh * 1e-21)
    change_pf = wanted_pf - trimmed.parts.coupling_pf
    if wanted_pf <= 0 or abs(change_pf) < _NOTABLE_COUPLING * wanted_pf:
        return 0.0
    mended = replace(trimmed, parts=replace(trimmed.parts, coupling_pf=wanted_pf))
    before, after = measure(trimmed), measure(_trimmed(mended, designed))
    rejection_db = (after.least_rejection_db or 0) - (before.least_rejection_db or 0)
    earns = before.loss_db - after.loss_db > _NOTABLE_DB or rejection_db > _NOTABLE_REJECTION_DB
    return float(f"{change_pf:.2g}") if earns else 0.0

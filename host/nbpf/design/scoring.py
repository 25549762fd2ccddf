"""How good each of many candidate filters is, and which limits it breaks.

A candidate is a row of five capacitors in pF, in the order of `CAPACITOR_NAMES`, and the
frequency to which both of its resonators are tuned. The coils follow from those.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nbpf.design.circuit import (
    CAPACITOR_NAMES,
    COIL_NAMES,
    Element,
    Losses,
    Topology,
    Values,
    ladder,
)
from nbpf.design.figures import band_points_hz
from nbpf.design.filters import Band, Limits
from nbpf.design.ratings import VOLTAGE_MARGIN
from nbpf.design.series import Floats
from nbpf.design.solver import Response, decibels, solve
from nbpf.design.stress import phasors

_C2_COLUMNS, _C1_COLUMNS, COUPLING_COLUMN = [0, 4], [1, 3], 2
_COIL_DIGITS = 5
_VOLTS_POINTS, _VOLTS_SLACK = 7, 1.01  # the peak may lie between the points
_YIELD_SIGMAS = 2.4  # 99 % of a normal spread, which leaves room above the 95 % promised


@dataclass(frozen=True)
class Goal:
    """One filter to be found."""

    band: Band
    reject: tuple[Band, ...]
    topology: Topology
    losses: Losses
    limits: Limits
    ports_ohms: tuple[float, float]
    tolerance_percent: float
    coil_range_uh: tuple[float, float] | None
    power_w: float


class Check(NamedTuple):
    """One limit. `weight` puts a miss of each kind on one scale."""

    name: str
    reached: Floats
    limit: float
    is_most: bool
    weight: float

    def miss(self) -> Floats:
        over = self.reached - self.limit if self.is_most else self.limit - self.reached
        return self.weight * np.maximum(over, 0.0)


def at_most(name: str, reached: Floats, limit: float, weight: float = 1.0) -> Check:
    return Check(name, reached, limit, is_most=True, weight=weight)


def at_least(name: str, reached: Floats, limit: float, weight: float = 1.0) -> Check:
    return Check(name, reached, limit, is_most=False, weight=weight)


def _divider_ohms(
    ports_ohms: tuple[float, float], capacitors_pf: Floats, omega: Floats
) -> NDArray[np.complex128]:
    """What each coil sees, looking out through C1 and C2. The last axis is [in, out]."""
    siemens = 1j * omega * capacitors_pf * 1e-12
    across_port = 1 / (1 / np.array(ports_ohms) + siemens[..., _C2_COLUMNS])
    return np.asarray(across_port + 1 / siemens[..., _C1_COLUMNS])


def _loading_ohms(goal: Goal, capacitors_pf: Floats, coils_uh: Floats) -> tuple[Floats, Floats]:
    """The article's R and R_S (Eq 11) at both ends. Capacitor loss is counted with the coil's."""
    omega = np.array(2 * np.pi * goal.band.centre_hz)
    reactance = omega * coils_uh * 1e-6
    if goal.topology == "shunt":  # the coil is L', which exceeds L by the reactance of C_S (Eq 10)
        reactance = np.abs(reactance - 1e12 / (omega * capacitors_pf[..., [COUPLING_COLUMN]]))
    dissipation = 1 / goal.losses.coil_q + 1 / (goal.losses.capacitor_q or np.inf)
    siemens = (1 / _divider_ohms(goal.ports_ohms, capacitors_pf, omega)).real
    return 1 / (siemens + dissipation / reactance), 1 / siemens


def tuned_coils_uh(goal: Goal, capacitors_pf: Floats, tuned_hz: Floats) -> Floats:
    """The coils that bring each resonator to `tuned_hz`, rounded as they will be printed."""
    omega = 2 * np.pi * tuned_hz[..., np.newaxis]
    divider = _divider_ohms(goal.ports_ohms, capacitors_pf, omega)
    coupling_siemens = omega * capacitors_pf[..., [COUPLING_COLUMN]] * 1e-12
    if goal.topology == "top":
        siemens = (1 / divider).imag + coupling_siemens
    else:
        siemens = 1 / (1 / coupling_siemens - omega * goal.losses.cs_lead_nh * 1e-9 - divider.imag)
    coils_uh = np.abs(1e6 / (omega * (siemens + omega * goal.losses.coil_self_pf * 1e-12)))
    scale = 10 ** (_COIL_DIGITS - 1 - np.floor(np.log10(coils_uh)))
    return np.asarray(np.round(coils_uh * scale) / scale)


def assess(
    goal: Goal, capacitors_pf: Floats, tuned_hz: Floats, points: int
) -> tuple[Floats, list[Check]]:
    """The least attenuation of the ranges to reject, and the limits at `points` across the band."""
    band, limits = goal.band, goal.limits
    coils_uh = tuned_coils_uh(goal, capacitors_pf, tuned_hz)
    freq_hz = np.concatenate([np.linspace(band.low_hz, band.high_hz, points), _stop_hz(goal)])
    response = _respond(goal, capacitors_pf, coils_uh, freq_hz)
    loss_db = -decibels(response.s21)
    worst_db = loss_db[:, :points].max(axis=1)
    reflected = np.maximum(np.abs(response.s11[:, :points]), np.abs(response.s22[:, :points]))
    r_ohms, rs_ohms = _loading_ohms(goal, capacitors_pf, coils_uh)
    flatness_db = worst_db - loss_db[:, :points].min(axis=1)
    return_loss_db = -decibels(reflected.max(axis=1))
    checks = [
        at_most("loss", worst_db, limits.loss_db),
        at_most("flatness", flatness_db, limits.flatness_db),
        at_least("return_loss", return_loss_db, limits.return_loss_db, weight=0.2),
        # R is below R_S, so these two hold the range by either reading, with 1 % to spare.
        at_least("r_min", r_ohms.min(axis=1) / 1.01, limits.r_min_ohms, weight=0.02),
        at_most("r_max", rs_ohms.max(axis=1) * 1.01, limits.r_max_ohms, weight=0.004),
    ]
    if goal.tolerance_percent:
        likely_db = _loss_of_poor_build_db(goal, capacitors_pf, tuned_hz)
        checks.append(at_most("yield", likely_db, limits.loss_db))
    if goal.coil_range_uh:
        low_uh, high_uh = goal.coil_range_uh
        checks.append(at_least("coil_min", coils_uh.min(axis=1), low_uh, weight=10 / low_uh))
        checks.append(at_most("coil_max", coils_uh.max(axis=1), high_uh, weight=10 / high_uh))
    return loss_db[:, points:].min(axis=1), checks


def _stop_hz(goal: Goal) -> list[int]:
    """The skirts fall steadily, so the nearest edges decide, or beyond a notch the farthest."""
    edges_hz = sorted({hz for aim in goal.reject for hz in (aim.low_hz, aim.high_hz)})
    below = [hz for hz in edges_hz if hz < goal.band.low_hz]
    above = edges_hz[len(below) :]
    return sorted({*below[-1:], *above[:1], *above[-1:]})


def needed_ratings_volts(goal: Goal, capacitors_pf: Floats, tuned_hz: Floats) -> Floats:
    """The rating that each capacitor of each candidate needs, with either end driven."""
    elements = _ladder(goal, capacitors_pf, tuned_coils_uh(goal, capacitors_pf, tuned_hz))
    freq_hz = band_points_hz(goal.band, _VOLTS_POINTS)
    r_in_ohms, r_out_ohms = goal.ports_ohms
    drives = (
        phasors(elements, freq_hz, goal.power_w, r_in_ohms, r_out_ohms),
        phasors(elements[::-1], freq_hz, goal.power_w, r_out_ohms, r_in_ohms),
    )
    volts_rms = np.abs([[drive[name].volts for name in CAPACITOR_NAMES] for drive in drives])
    return np.asarray(VOLTAGE_MARGIN * _VOLTS_SLACK * 2**0.5 * volts_rms.max(axis=(0, -1)).T)


def _ladder(goal: Goal, capacitors_pf: Floats, coils_uh: Floats) -> list[Element]:
    parts: dict[str, Values] = dict(zip(CAPACITOR_NAMES, capacitors_pf.T, strict=True))
    parts.update(zip(COIL_NAMES, coils_uh.T, strict=True))
    return ladder(goal.topology, parts, goal.losses)


def _respond(goal: Goal, capacitors_pf: Floats, coils_uh: Floats, freq_hz: Floats) -> Response:
    elements = _ladder(goal, capacitors_pf, coils_uh)
    return solve(elements, freq_hz, *goal.ports_ohms, goal.losses.leakage_db)


def _loss_of_poor_build_db(goal: Goal, capacitors_pf: Floats, tuned_hz: Floats) -> Floats:
    """The loss that few trimmed builds exceed, from each capacitor's effect at its tolerance."""
    errors = np.vstack([np.zeros(5), np.eye(5)]) * goal.tolerance_percent / 100
    builds_pf = (capacitors_pf * (1 + errors[:, np.newaxis, :])).reshape(-1, 5)
    coils_uh = tuned_coils_uh(goal, builds_pf, np.tile(tuned_hz, len(errors)))
    freq_hz = np.linspace(goal.band.low_hz, goal.band.high_hz, 3)
    loss_db = -decibels(_respond(goal, builds_pf, coils_uh, freq_hz).s21).reshape(6, -1, 3)
    # A uniform error of ±e has a variance of e²/3.
    sigma_db = np.sqrt(((loss_db[1:] - loss_db[0]) ** 2).sum(axis=0) / 3)
    return np.asarray((loss_db[0] + _YIELD_SIGMAS * sigma_db).max(axis=1))

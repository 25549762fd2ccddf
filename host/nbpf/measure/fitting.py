"""Finds the most probable build behind a sweep, and the others that the sweep allows."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nbpf.design.circuit import COIL_NAMES, PART_NAMES
from nbpf.design.tolerance import Floats
from nbpf.measure.model import AT, UNKNOWNS, Model

RIVAL_COST = 4.0  # a fit within this of the best is at least 2 % as probable
_COIL_GRID = np.linspace(-0.3, 0.3, 33)
_PART_GRID = np.log(np.geomspace(1 / 15, 15, 55))
_GRID_POINTS = 32
_LONG_LEADS = (1.2, 1.5, 1.8)  # standard deviations: about 3.3, 4 and 4.7 nH
_WRONG_PART_COIL_GRID = np.linspace(-0.075, 0.075, 5)
_WRONG_PART_STARTS = 3
_ROUNDS = 40
_DAMPINGS = np.array([0, 1, 10, 1e2, 1e3, 1e4, 1e5, 1e6])
_MAX_STEP = 6.0  # standard deviations
_NUDGE = 1e-6
_SETTLED_COST = 0.01
# Calibration errors do not average away, so no sweep counts as better than this.
_LEAST_NOISE = 0.003
_MOST_READINGS = 150
_SHAPE_UNKNOWNS = 4  # about how many a curve of levels uses up
_SAMPLES = 24
_SHRINKS = 8


@dataclass(frozen=True, eq=False)
class Fit:
    """`cost` is the negative logarithm of the probability, but for a constant."""

    model: Model
    guess: Floats
    cost: float
    rival: "Fit | None" = None  # about as good, with the ends the other way round

    def offset(self, name: str) -> float:
        return float(self.model.offset(self.guess, name))

    @property
    def residual(self) -> float:
        """The RMS error of the worst trace, as a share of full scale."""
        errors = self.model.errors(self.guess).values()
        return math.sqrt(max(np.mean(np.abs(error) ** 2) for error in errors))

    @property
    def shape_error(self) -> float:
        """The part of the residual that neighbouring points share, which noise is not."""
        errors = self.model.errors(self.guess).values()
        shared = max(float(np.mean(e[1:] * e[:-1].conj()).real) for e in errors)
        return math.sqrt(max(0.0, shared))


def fit(model: Model) -> Fit:
    """Starts from the best coils on a grid, on each side of the line where both are equally off."""
    guesses = np.zeros((_COIL_GRID.size**2, len(UNKNOWNS)))
    for name, offsets in zip(COIL_NAMES, np.meshgrid(_COIL_GRID, _COIL_GRID), strict=True):
        guesses[:, AT[name]] = offsets.ravel() / model.spreads[AT[name]]
    costs = _rough_costs(model, guesses)
    lean = guesses[:, AT["l_in_uh"]] - guesses[:, AT["l_out_uh"]]
    starts = [guesses[np.where(side, costs, np.inf).argmin()] for side in (lean > 0, lean < 0)]
    if model.design.topology == "shunt" and not model.design.losses.cs_lead_nh:
        # Leads that the design ignores can cancel the coupling, and only a near start finds that.
        for lead in _LONG_LEADS:
            with_leads = guesses.copy()
            with_leads[:, AT["lead_nh"]] = lead
            starts.append(with_leads[_rough_costs(model, with_leads).argmin()])
    return _best(model, starts)


def fit_with_wrong_part(model: Model, name: str) -> Fit:
    """The best fit if this one part may have any value."""
    model = model.freeing(name)
    coils = _WRONG_PART_COIL_GRID
    guesses = np.zeros((coils.size**2 * _PART_GRID.size, len(UNKNOWNS)))
    grids = np.meshgrid(coils, coils, _PART_GRID)
    for each, offsets in zip((*COIL_NAMES, name), grids, strict=True):
        guesses[:, AT[each]] = offsets.ravel() / model.spreads[AT[each]]
    nearest = np.argsort(_rough_costs(model, guesses))[:_WRONG_PART_STARTS]
    return _best(model, list(guesses[nearest]))


def plausible_guesses(found: Fit) -> Floats:
    """Seeded draws from round the fit, pulled in where the cost rises faster than a parabola.

    The strays stay as fitted: near the band, a change of a part's value stands for them.
    """
    curvature, _ = _slopes(found.model, found.guess)
    free = [index for name, index in AT.items() if name not in ("self_pf", "lead_nh")]
    draws = np.random.default_rng(0).standard_normal((len(free), _SAMPLES))
    steps = np.zeros((_SAMPLES, len(UNKNOWNS)))
    steps[:, free] = np.linalg.solve(np.linalg.cholesky(curvature[np.ix_(free, free)]).T, draws).T
    for _ in range(_SHRINKS):
        steps[_costs(found.model, found.guess + steps) > found.cost + 2 * len(UNKNOWNS)] *= 0.7
    return np.asarray(found.guess + steps)


def _best(model: Model, starts: list[Floats]) -> Fit:
    first = min((_descend(model, start) for start in starts), key=lambda found: found.cost)
    second = _descend(model, _mirrored(model, first.guess))
    if second.cost < first.cost - _SETTLED_COST:
        first, second = second, first
    return replace(first, rival=second if second.cost < first.cost + RIVAL_COST else None)


def _mirrored(model: Model, guess: Floats) -> Floats:
    """The same build with its ends exchanged. PART_NAMES run from the input to the output."""
    mirrored = guess.copy()
    for name, opposite in zip(PART_NAMES, reversed(PART_NAMES), strict=True):
        mirrored[AT[name]] = model.offset(guess, opposite) / model.spreads[AT[name]]
    mirrored[AT["q_skew"]] *= -1
    return mirrored


def _rough_costs(model: Model, guesses: Floats) -> Floats:
    """From a few levels, which no cable delay can upset."""
    sweep = model.sweep
    sparse = sweep.picked(slice(None, None, max(1, sweep.freq_hz.size // _GRID_POINTS)))
    errors = replace(model, sweep=sparse).errors(guesses, levels_only=True)
    return np.asarray(sum((np.abs(error) ** 2).sum(axis=-1) for error in errors.values()))


def _residuals(model: Model, guesses: Floats) -> Floats:
    errors = np.concatenate(list(model.errors(guesses).values()), axis=-1)
    return np.asarray(errors.view(np.float64))


def _noise(residuals: Floats) -> tuple[Floats, int]:
    """The variance that these residuals imply, and how many independent readings they are."""
    readings = min(_MOST_READINGS, max(2, residuals.shape[-1] - _SHAPE_UNKNOWNS))
    return (residuals**2).mean(axis=-1) + _LEAST_NOISE**2, readings


def _costs(model: Model, guesses: Floats) -> Floats:
    variance, readings = _noise(_residuals(model, guesses))
    return np.asarray((readings * np.log(variance) + (guesses**2).sum(axis=-1)) / 2)


def _slopes(model: Model, guess: Floats) -> tuple[Floats, Floats]:
    """The cost's Gauss-Newton curvature, and its gradient."""
    identity = np.eye(guess.size)
    rows = _residuals(model, np.vstack([guess, guess + _NUDGE * identity]))
    jacobian = (rows[1:] - rows[0]) / _NUDGE
    variance, readings = _noise(rows[0])
    weight = readings / rows.shape[-1] / variance
    return weight * jacobian @ jacobian.T + identity, weight * jacobian @ rows[0] + guess


def _descend(model: Model, start: Floats) -> Fit:
    """Levenberg-Marquardt. The noise is unknown too, so the weights change at every step."""
    guess = model.with_delays(start)
    cost = float(_costs(model, guess))
    for _ in range(_ROUNDS):
        curvature, gradient = _slopes(model, guess)
        damped = curvature + _DAMPINGS[:, np.newaxis, np.newaxis] * np.eye(guess.size)
        steps = np.linalg.solve(damped, gradient[np.newaxis, :, np.newaxis])[..., 0]
        tried = guess - np.clip(steps, -_MAX_STEP, _MAX_STEP)
        with np.errstate(all="ignore"):
            costs = np.nan_to_num(_costs(model, tried), nan=np.inf)
        gain = cost - costs.min()
        if gain > 0:
            guess, cost = tried[costs.argmin()], float(costs.min())
        if gain < _SETTLED_COST:
            break
    return Fit(model, guess, cost)

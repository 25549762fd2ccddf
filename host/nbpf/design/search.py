"""Finds one filter: first with any values, then among the capacitors that can be had."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nbpf.design.scoring import COUPLING_COLUMN, Check, Goal, assess, at_most, needed_ratings_volts
from nbpf.design.series import SMALLEST_PF, Choices, Floats, RatedChoices

PAIR_COST_DB = 0.1  # what each second capacitor must gain
_MISS_COST_DB = 100.0  # far more than breaking a limit could gain
_ANY_MISS_COST_DB = 0.3  # so that the search settles just inside a limit, not just outside
_LEAST_PORT_Q = 0.1  # ω·C2·R_L: a smaller C2 would do nothing but puzzle the builder
_COARSE_POINTS, _FINE_POINTS, _CHECK_POINTS = 7, 15, 401
_SHAPE_ROUNDS, _SHAPE_SAMPLES, _SHAPE_ELITE = 28, 120, 20
_FIT_ROUNDS, _FIT_FIRST_SAMPLES, _FIT_SAMPLES, _FIT_ELITE = 12, 3000, 300, 40
# Standard deviations, for the four numbers of a shape.
_SHAPE_SCATTER = (0.5, 0.4, 0.2, 0.15)
_FIT_SCATTER = (0.7, 0.06, 0.06, 0.02)
# Chances, for each place in a sample.
_PAIR_CHANCE, _SWAP_PAIRING_CHANCE, _MOVE_CHANCE = 0.4, 0.25, 0.45


class Found(NamedTuple):
    """`shape` is [ln R_S, ln Q, ln K·Q, detuning in bandwidths], with Q = ω·C_F·R_S."""

    shape: Floats
    score_db: float
    broken: list[Check]


class Fitted(NamedTuple):
    pieces_pf: Floats  # five rows of [main, tweak]
    tuned_hz: float
    score_db: float
    broken: list[Check]


def best_shape(goal: Goal) -> Found:
    """The cross-entropy method: sample, then move and stretch the cloud towards the best."""
    random = np.random.RandomState(0)  # NumPy never changes this generator's stream
    band, limits = goal.band, goal.limits
    start_q = min(0.7 * band.centre_hz / max(band.high_hz - band.low_hz, 1), goal.losses.coil_q / 5)
    mean = np.log([(max(limits.r_min_ohms, 100) * limits.r_max_ohms) ** 0.5, start_q, 1.0, 1.0])
    root = np.diag(_SHAPE_SCATTER)
    weights = np.log(_SHAPE_ELITE + 0.5) - np.log(np.arange(1, _SHAPE_ELITE + 1))
    weights /= weights.sum()
    best = mean
    for _ in range(_SHAPE_ROUNDS):
        shapes = np.vstack([best, mean + random.standard_normal((_SHAPE_SAMPLES, 4)) @ root.T])
        scores = _score_db(*assess(goal, *_from_shapes(goal, shapes), _COARSE_POINTS))
        elite = shapes[np.argsort(-scores, kind="stable")[:_SHAPE_ELITE]]
        # Steps are measured from the old mean, so that a moving cloud does not shrink.
        steps = elite - mean
        spread = 0.8 * (steps.T * weights) @ steps + 0.2 * root @ root.T
        best, mean, root = elite[0], weights @ elite, np.linalg.cholesky(spread + 1e-12 * np.eye(4))
    attenuation_db, checks = assess(goal, *_from_shapes(goal, best[np.newaxis]), _COARSE_POINTS)
    return Found(best, float(_score_db(attenuation_db, checks)[0]), _broken(checks, 0))


def best_fit(goal: Goal, shape: Floats, choices: Choices, seed: int = 0) -> Fitted:
    """Rounds many designs near `shape` to real parts, then varies the best of them in turn."""
    random = np.random.RandomState(seed)
    pieces_pf, tuned_hz = _first_fits(goal, shape, choices, random)
    scores = _judge(goal, choices, pieces_pf, tuned_hz, _COARSE_POINTS)[0]
    kept = _best_distinct(pieces_pf, scores, 4 * _FIT_ELITE)
    for _ in range(_FIT_ROUNDS):
        parents = kept[(len(kept) * random.rand(_FIT_SAMPLES) ** 2).astype(int)]
        varied_pf = _vary(goal, pieces_pf[parents], tuned_hz[parents], choices, random)
        step = _step_sizes(random, 0.002, 0.06) * _relative_width(shape)
        retuned_hz = tuned_hz[parents] * np.exp(step * random.standard_normal(_FIT_SAMPLES))
        pieces_pf = np.concatenate([pieces_pf[kept], varied_pf])
        tuned_hz = np.concatenate([tuned_hz[kept], retuned_hz])
        scores = _judge(goal, choices, pieces_pf, tuned_hz, _FINE_POINTS)[0]
        kept = _best_distinct(pieces_pf, scores, _FIT_ELITE)
    pieces_pf, tuned_hz = pieces_pf[kept], tuned_hz[kept]
    scores, checks = _judge(goal, choices, pieces_pf, tuned_hz, _CHECK_POINTS)
    best = int(np.lexsort((-scores, _total_miss(checks) > 0))[0])
    return Fitted(
        pieces_pf[best], float(tuned_hz[best]), float(scores[best]), _broken(checks, best)
    )


def _relative_width(shape: Floats) -> float:
    return float(np.exp(-shape[1]))


def _from_shapes(goal: Goal, shapes: Floats) -> tuple[Floats, Floats]:
    """Eq 9, 10 and 12, clipped where Eq 13 fails so that every sample is some circuit."""
    rs_ohms, q, kq = np.exp(np.clip(shapes[:, :3], -3, 12)).T
    tuned_hz = goal.band.centre_hz * np.exp(np.clip(shapes[:, 3] / q, -0.5, 0.5))
    omega = 2 * np.pi * tuned_hz
    cf_siemens, k = q / rs_ohms, np.minimum(kq / q, 0.9)
    if goal.topology == "top":
        coupling = cf_siemens * k
    else:
        coupling = 1 / (k / cf_siemens + omega * goal.losses.cs_lead_nh * 1e-9)
    ends = []
    for port_ohms in goal.ports_ohms:
        port_q = np.sqrt(np.maximum(port_ohms / rs_ohms * (1 + q**2) - 1, _LEAST_PORT_Q**2))
        c1 = (1 + port_q**2) / (port_ohms * np.maximum(q - port_q, 1e-3))
        ends.append([port_q / port_ohms, c1])
    siemens = np.array([*ends[0], coupling, *ends[1][::-1]])
    return np.maximum(siemens / omega * 1e12, SMALLEST_PF).T, tuned_hz


def _first_fits(
    goal: Goal, shape: Floats, choices: Choices, random: np.random.RandomState
) -> tuple[Floats, Floats]:
    """The response hardly depends on R, so sliding R brings many standard values into reach."""
    count = _FIT_FIRST_SAMPLES
    scatter = random.standard_normal((count, 4)) * _FIT_SCATTER
    shapes = shape + scatter * random.rand(count, 1)
    shapes[:, 1] -= 0.03 * random.rand(count)  # a little wider, which is the safe side
    may_pair = random.rand(count, 5) < _PAIR_CHANCE
    wanted_pf, tuned_hz = _from_shapes(goal, shapes)
    rounded_pf = _nearest(goal, choices, wanted_pf, tuned_hz, may_pair).sum(axis=2)
    shapes[:, 0] -= np.log((rounded_pf / wanted_pf)[:, COUPLING_COLUMN])
    capacitors_pf, tuned_hz = _from_shapes(goal, shapes)
    pieces_pf = _nearest(goal, choices, capacitors_pf, tuned_hz, may_pair)
    return _mirror(goal, pieces_pf, choices, random), tuned_hz


def _nearest(
    goal: Goal, choices: Choices, wanted_pf: Floats, tuned_hz: Floats, may_pair: NDArray[np.bool_]
) -> Floats:
    if isinstance(choices, RatedChoices):
        needed_volts = needed_ratings_volts(goal, wanted_pf, tuned_hz)
        return choices.nearest_rated(wanted_pf, may_pair, needed_volts)
    return choices.nearest(wanted_pf, may_pair)


def _vary(
    goal: Goal, pieces_pf: Floats, tuned_hz: Floats, choices: Choices, random: np.random.RandomState
) -> Floats:
    places = pieces_pf.shape[:2]
    steps = _step_sizes(random, 0.003, 0.1)[:, np.newaxis] * random.standard_normal(places)
    may_pair = (pieces_pf[..., 1] > 0) ^ (random.rand(*places) < _SWAP_PAIRING_CHANCE)
    moved_pf = _nearest(goal, choices, pieces_pf.sum(axis=2) * np.exp(steps), tuned_hz, may_pair)
    varied_pf = np.where(random.rand(*places, 1) < _MOVE_CHANCE, moved_pf, pieces_pf)
    return _mirror(goal, varied_pf, choices, random)


def _step_sizes(random: np.random.RandomState, least: float, most: float) -> Floats:
    return np.exp(random.uniform(np.log(least), np.log(most), _FIT_SAMPLES))


def _mirror(
    goal: Goal, pieces_pf: Floats, choices: Choices, random: np.random.RandomState
) -> Floats:
    """Equal ports get equal ends, unless the stock may be too thin for that."""
    if goal.ports_ohms[0] == goal.ports_ohms[1]:
        alike = random.rand(len(pieces_pf)) < (0.4 if choices.scarce else 1.0)
        pieces_pf[alike, 3:] = pieces_pf[alike, 1::-1]
    return pieces_pf


def _judge(
    goal: Goal, choices: Choices, pieces_pf: Floats, tuned_hz: Floats, points: int
) -> tuple[Floats, list[Check]]:
    attenuation_db, checks = assess(goal, pieces_pf.sum(axis=2), tuned_hz, points)
    if isinstance(choices, RatedChoices):
        needed_volts = needed_ratings_volts(goal, pieces_pf.sum(axis=2), tuned_hz)
        lacking = choices.rated_shortfall(pieces_pf, needed_volts)
    else:
        lacking = choices.shortfall(pieces_pf)
    checks.append(at_most("stock", lacking, 0, weight=0.1))
    pairs = (pieces_pf[..., 1] > 0).sum(axis=1)
    return _score_db(attenuation_db, checks) - PAIR_COST_DB * pairs, checks


def _score_db(attenuation_db: Floats, checks: list[Check]) -> Floats:
    miss = _total_miss(checks)
    return np.asarray(attenuation_db - _MISS_COST_DB * miss - _ANY_MISS_COST_DB * (miss > 0))


def _total_miss(checks: list[Check]) -> Floats:
    return np.asarray(np.sum([check.miss() for check in checks], axis=0))


def _best_distinct(pieces_pf: Floats, scores: Floats, count: int) -> NDArray[np.intp]:
    """The best tuning of each of the best sets of capacitors, best first."""
    seen: dict[bytes, int] = {}
    for index in np.argsort(-scores, kind="stable"):
        seen.setdefault(pieces_pf[index].tobytes(), index)
        if len(seen) == count:
            break
    return np.array(list(seen.values()))


def _broken(checks: list[Check], index: int) -> list[Check]:
    """The limits that one candidate breaks, worst first."""
    own = [check._replace(reached=check.reached[index : index + 1]) for check in checks]
    return sorted((check for check in own if check.miss()[0]), key=lambda check: -check.miss()[0])

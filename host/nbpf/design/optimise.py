"""Designs a bank of filters from capacitors that can be bought, or that are on hand."""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from nbpf.design import coils
from nbpf.design.circuit import (
    CAPACITOR_NAMES,
    COIL_NAMES,
    PORT_OHMS,
    TOPOLOGIES,
    Losses,
    Parts,
    Topology,
)
from nbpf.design.filters import DEFAULT_POWER_W, Band, Design, Filter, Limits
from nbpf.design.inventory import Capacitor, Inventory, Need
from nbpf.design.lowpass import low_pass
from nbpf.design.ratings import capacitor_ratings, least_ratings_volts
from nbpf.design.scoring import Check, Goal, tuned_coils_uh
from nbpf.design.search import Fitted, best_fit, best_shape
from nbpf.design.series import DEFAULT_SERIES, Choices, RatedChoices, Stock
from nbpf_core.errors import NbpfError

_FIT_TRIES = 4
_STOCK_ORDERS = 4
_DEFAULT_LIMITS = Limits()


class _Wording(NamedTuple):
    what: str
    unit: str
    remedy: str


# By the name of each `Check`.
_WORDING = {
    "loss": _Wording("the loss", "dB", "use coils of higher Q, or allow more loss"),
    "flatness": _Wording("the flatness", "dB", "narrow the band, or allow more variation"),
    "return_loss": _Wording(
        "the return loss", "dB", "narrow the band, or ask for less return loss"
    ),
    "r_min": _Wording("R", "ohms", "lower the least R, narrow the band, or use coils of higher Q"),
    "r_max": _Wording("R", "ohms", "raise the greatest R"),
    "yield": _Wording(
        "the loss of a poor build",
        "dB",
        "use closer-tolerance capacitors or coils of higher Q, or allow more loss",
    ),
    "coil_min": _Wording("the smaller coil", "uH", "raise the greatest R, or lower the power"),
    "coil_max": _Wording("the larger coil", "uH", "lower the least R"),
    "stock": _Wording("the number of capacitors lacking", "", "add more capacitors"),
}


def design_bank(
    bands: Sequence[Band],
    aims: Callable[[Band], Sequence[Band]],
    *,
    losses: Losses,
    limits: Limits = _DEFAULT_LIMITS,
    topology: Topology | None = None,
    series: str = DEFAULT_SERIES,
    stock: Stock | None = None,
    tolerance_percent: float = Design.tolerance_percent,
    r_in_ohms: float = PORT_OHMS,
    r_out_ohms: float = PORT_OHMS,
    power_w: float = DEFAULT_POWER_W,
    progress: Callable[[int, int], None] | None = None,
) -> Design:
    """For each band, the filter within `limits` whose least attenuation of `aims(band)` is most.

    `stock` replaces `series`, and is shared by the whole bank. A `tolerance_percent` of 0 leaves
    no margin and allows coils of any size. `progress` is told the filters done and the total.
    """
    _check_settings(losses, limits, tolerance_percent, (r_in_ohms, r_out_ohms, power_w))
    goals = [
        [
            Goal(
                band,
                _ranges_to_reject(band, aims(band)),
                each,
                losses,
                limits,
                (r_in_ohms, r_out_ohms),
                tolerance_percent,
                coils.inductance_range_uh(band.centre_hz, power_w) if tolerance_percent else None,
                power_w,
            )
            for each in ([topology] if topology else TOPOLOGIES)
        ]
        for band in bands
    ]
    report = progress or (lambda done, total: None)
    if stock is not None:
        needs = low_pass(losses).needs(power_w)
        filters, low_pass_parts = _design_with_low_pass(goals, Inventory.of(stock), needs, report)
        return Design(tuple(filters), limits, power_w, tolerance_percent, low_pass_parts)
    choices = Choices.of_series(series, tolerance_percent)
    filters = []
    for alternatives in goals:
        filters.append(_design_one(alternatives, choices, series))
        report(len(filters), len(goals))
    return Design(tuple(filters), limits, power_w, tolerance_percent)


def _check_settings(
    losses: Losses, limits: Limits, tolerance_percent: float, others: tuple[float, ...]
) -> None:
    if not all(1e-6 <= value <= 1e9 for value in (losses.coil_q, limits.r_max_ohms, *others)):
        problem = "the coil Q, the power and each resistance must be numbers above zero"
    elif not all(0 <= value < math.inf for value in astuple(limits)):
        problem = "each limit must be a number, zero or more"
    elif limits.r_min_ohms >= limits.r_max_ohms:
        problem = "the least R must be below the greatest R"
    elif not 0 <= tolerance_percent <= 20:
        problem = "the capacitors' tolerance must be from 0 to 20 %"
    else:
        return
    raise NbpfError("bad_argument", problem)


def _ranges_to_reject(band: Band, aims: Sequence[Band]) -> tuple[Band, ...]:
    for each in (band, *aims):
        if not 0 < each.low_hz <= each.high_hz:
            raise NbpfError("bad_argument", f"{each.name}: give the lower edge first, above zero")
    if not aims:
        raise NbpfError("bad_argument", f"{band.name}: name a band or a frequency to reject")
    for aim in aims:
        if aim.overlaps(band):
            raise NbpfError(
                "bad_argument",
                f"{band.name} cannot reject {aim.name}, which overlaps it: "
                "narrow the band, or reject something outside it",
            )
    return tuple(aims)


def _design_with_low_pass(
    goals: list[list[Goal]],
    stock: Inventory,
    needs: dict[str, Need],
    report: Callable[[int, int], None],
) -> tuple[list[Filter], dict[str, Capacitor]]:
    """The low-pass's values are fixed, so its parts are set aside if the filters can spare them."""

    def take_for_low_pass(parts: Inventory) -> dict[str, Capacitor]:
        taken = zip(needs, parts.take(list(needs.values())), strict=True)
        return {name: part for name, part in taken if part}

    filters, left = _design_from_stock(goals, stock, report)
    left_over = take_for_low_pass(left)
    spared = Inventory.of(stock)
    set_aside = take_for_low_pass(spared)
    if len(left_over) < len(set_aside):
        try:
            return _design_from_stock(goals, spared, report)[0], set_aside
        except NbpfError as error:
            if error.code != "stock_too_small":
                raise
    return filters, left_over


def _design_from_stock(
    goals: list[list[Goal]], stock: Inventory, report: Callable[[int, int], None]
) -> tuple[list[Filter], Inventory]:
    """The filters, and what is left. They take in turn; one that finds too little goes first."""
    order = list(range(len(goals)))
    orders_tried = 0
    while True:
        left = Inventory.of(stock)
        done: dict[int, Filter] = {}
        orders_tried += 1
        try:
            for index in order:
                done[index], left = _design_one_from_stock(goals[index], left)
                report(len(done), len(goals))
        except NbpfError as error:
            if error.code != "stock_too_small" or not done or orders_tried == _STOCK_ORDERS:
                raise
            order.insert(0, order.pop(len(done)))
        else:
            return [done[index] for index in sorted(done)], left


def _design_one_from_stock(goals: list[Goal], stock: Inventory) -> tuple[Filter, Inventory]:
    """The filter, and what is left. The slower search that minds voltage runs only if needed."""
    goal = goals[0]
    for kind in (Choices, RatedChoices):
        one = _design_one(goals, kind(stock, goal.tolerance_percent), None)
        left = Inventory.of(stock)
        taken = left.take(_needs(one, goal.power_w))
        if all(taken):
            parts = filter(None, taken)
            on_hand = {name: tuple(islice(parts, len(pfs))) for name, pfs in one.fitted.items()}
            return replace(one, on_hand=on_hand), left
    raise NbpfError(
        "stock_too_small",
        f"{goal.band.name}: the capacitors on hand are not rated for {goal.power_w:g} W: "
        "add some of a higher voltage, or design for less power",
    )


def _needs(one: Filter, power_w: float) -> list[Need]:
    volts = least_ratings_volts(one, power_w)
    return [
        Need(pf, math.ceil(volts[name]))
        for name, pieces_pf in one.fitted.items()
        for pf in pieces_pf
    ]


def _design_one(goals: list[Goal], choices: Choices, series: str | None) -> Filter:
    """`goals` has one for each topology to try. `series` is None for parts on hand."""
    shapes = sorted(((best_shape(goal), goal) for goal in goals), key=lambda it: -it[0].score_db)
    fits: list[tuple[Fitted, Goal]] = []
    for seed in range(_FIT_TRIES):
        for found, goal in shapes:
            # Real parts do no better than free values, so a beaten topology needs no fitting.
            if not any(not fit.broken and fit.score_db > found.score_db for fit, _ in fits):
                fits.append((best_fit(goal, found.shape, choices, seed), goal))
        fit, goal = max(fits, key=lambda it: (not it[0].broken, it[0].score_db))
        if not fit.broken:
            return _as_filter(goal, fit)
        if all(found.broken for found, _ in shapes):
            broken = shapes[0][0].broken
            raise NbpfError(
                "limits_not_met",
                f"{goal.band.name}: no filter meets the limits. {_missed(broken)}: "
                + _WORDING[broken[0].name].remedy,
            )
    missed = _missed(fit.broken)
    if series is not None:
        raise NbpfError(
            "limits_not_met",
            f"{goal.band.name}: no {series} capacitors meet the limits. {missed}: "
            f"use a finer series, or {_WORDING[fit.broken[0].name].remedy}",
        )
    found, goal = next(it for it in shapes if not it[0].broken)
    standard = Choices.of_series(DEFAULT_SERIES, goal.tolerance_percent)
    example = _as_filter(goal, best_fit(goal, found.shape, standard))
    volts = capacitor_ratings(example, goal.power_w)
    needs = {Need(pf, volts[name]) for name, pfs in example.fitted.items() for pf in pfs}
    wanted = ", ".join(f"{need.pf:g}" for need in sorted(needs))
    ratings = ", ".join(f"{need.rating_volts:g}" for need in sorted(needs))
    raise NbpfError(
        "stock_too_small",
        f"{goal.band.name}: the capacitors on hand cannot meet the limits. {missed}: "
        f"add more, such as {wanted} pF (rated for {ratings} V), "
        "or design for fewer bands or less power",
    )


def _missed(broken: list[Check]) -> str:
    def words(check: Check) -> str:
        what, unit, _ = _WORDING[check.name]
        reached, limit = (f"{it:.4g} {unit}".strip() for it in (check.reached[0], check.limit))
        return f"{what} is {reached} against a limit of {limit}"

    return "In the closest, " + ", and ".join(words(check) for check in broken[:2])


def _as_filter(goal: Goal, fit: Fitted) -> Filter:
    fitted = {
        name: tuple(float(pf) for pf in pieces_pf if pf)
        for name, pieces_pf in zip(CAPACITOR_NAMES, fit.pieces_pf, strict=True)
    }
    values = {name: round(sum(pieces_pf), 6) for name, pieces_pf in fitted.items()}
    coils_uh = tuned_coils_uh(goal, fit.pieces_pf.sum(axis=1), np.array(fit.tuned_hz))
    parts = Parts(**values, **dict(zip(COIL_NAMES, coils_uh.tolist(), strict=True)))
    return Filter(
        goal.band, goal.topology, parts, goal.losses, fitted, *goal.ports_ohms, goal.reject
    )

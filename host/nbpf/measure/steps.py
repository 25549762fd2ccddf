"""Advice in the builder's terms."""

from collections.abc import Mapping

from nbpf.design.circuit import reference
from nbpf.design.coils import wind
from nbpf.design.figures import measure
from nbpf.design.filters import Filter, Limits
from nbpf.design.tolerance import TRIM_PERCENT
from nbpf.design.values import format_pf
from nbpf.measure.fitting import Fit
from nbpf.measure.sweep import Sweep

WITHIN_LIMITS = "Done: the filter meets its limits. Fix the turns in place."

_ENDS = {"l_in": "input", "l_out": "output"}
_LEAST_PERCENT = 0.1
_EASY_PERCENT = 0.7 * TRIM_PERCENT  # beyond this, a turn is the better way if one is small enough
_LOW_Q_SHARE = 0.65
_NOTABLE_GAIN = 0.05  # 0.4 dB


def coil_steps(designed: Filter, power_w: float, adjust: Mapping[str, float]) -> list[str]:
    windings = wind(designed, power_w)
    return [_coil_step(end, adjust[key], windings[f"{key}_uh"].turns) for key, end in _ENDS.items()]


def _coil_step(end: str, percent: float, turns: int) -> str:
    if abs(percent) < _LEAST_PERCENT:
        return f"The {end} coil is right: leave it."
    state = f"The {end} coil is {abs(percent):.1f} % {'high' if percent < 0 else 'low'}"
    ratio = 1 + percent / 100
    extra = round(turns * (ratio**0.5 - 1))  # inductance goes as the square of the turns
    if abs(percent) <= _EASY_PERCENT or not extra or turns + extra < 1:
        return f"{state}: {_move(percent)}."
    count = "one turn" if abs(extra) == 1 else f"{abs(extra)} turns"
    rewind = f"take {count} off" if extra < 0 else f"add {count}"
    rest = 100 * (ratio / (1 + extra / turns) ** 2 - 1)
    then = f", then {_move(rest)} by about {abs(rest):.0f} %" if abs(rest) >= 1 else ""
    return f"{state}: {rewind}{then}."


def _move(percent: float) -> str:
    return "spread the turns" if percent < 0 else "squeeze the turns together"


def _changes(adjust: Mapping[str, float]) -> str:
    moves = {end: adjust[key] for key, end in _ENDS.items() if abs(adjust[key]) >= _LEAST_PERCENT}
    words = " and ".join(f"the {end} coil by {percent:+.1f} %" for end, percent in moves.items())
    if not moves:
        return "neither coil"
    return words if len(moves) == len(_ENDS) else f"only {words}"


def coupling_steps(designed: Filter, change_pf: float) -> list[str]:
    if not change_pf:
        return []
    label, amount = reference("coupling_pf", designed.topology), format_pf(abs(change_pf))
    action = (
        f"Add about {amount} to {label}" if change_pf > 0 else f"Take about {amount} off {label}"
    )
    return [f"{action} to restore the designed coupling, then sweep again: it moves the tuning."]


def undecided(sweep: Sweep, adjust: Mapping[str, float], other: Mapping[str, float]) -> list[str]:
    if sweep.s11 is None and sweep.s22 is None:
        cause, remedy = "S21 alone", "save S11 as well"
    else:
        cause, remedy = "This sweep", "save S11 with its phase, across the whole passband"
    return [
        f"{cause} cannot tell the two ends apart. Either change {_changes(adjust)}, "
        f"or change {_changes(other)}. Squeeze the turns for +, and spread them for -.",
        f"To settle it, {remedy}. Or make the first change and sweep again: "
        "if the loss is not as predicted, undo it and make the second.",
    ]


def limits_missed(one: Filter, limits: Limits) -> str:
    """Empty if it meets them all, at the precision to which they are printed."""
    figures = measure(one)
    checks = (
        ("loss", round(figures.loss_db, 2), limits.loss_db, 1),
        ("flatness", round(figures.flatness_db, 2), limits.flatness_db, 1),
        ("return loss", round(figures.return_loss_db, 1), limits.return_loss_db, -1),
    )
    return " and ".join(
        f"a {name} of {value_db:g} dB (limit {limit_db:g})"
        for name, value_db, limit_db, worse in checks
        if worse * (value_db - limit_db) > 0
    )


def finished(missed: str, capacitor_helps: bool) -> str:
    if not missed:
        return WITHIN_LIMITS
    state = f"The coils are trimmed as well as these capacitors allow, leaving {missed}."
    return state if capacitor_helps else f"{state} Moving the turns will not lower the loss."


def optional(gain_db: float, adjust: Mapping[str, float]) -> str:
    return f"If you want {gain_db:.1f} dB less loss, first change {_changes(adjust)}."


def cautions(found: Fit, built: Filter) -> list[str]:
    designed, sweep = found.model.design, found.model.sweep
    said = []
    if built.losses.coil_q < _LOW_Q_SHARE * designed.losses.coil_q:
        said.append(
            f"The coils' Q is about {built.losses.coil_q:.0f}, against {designed.losses.coil_q:.0f}"
            " in the design. Check the cores and the joints, and keep metal away from the coils."
        )
    if (
        sweep.has_phase
        and max(abs(found.offset(f"{s}_gain")) for s in ("s21", "s11")) > _NOTABLE_GAIN
    ):
        said.append("The levels are a little off: calibrate at the ends of the cables.")
    if sweep.is_relative:
        said.append("The drive level is unknown, so the loss is estimated from the shape alone.")
    if sweep.freq_hz[0] > designed.band.low_hz or sweep.freq_hz[-1] < designed.band.high_hz:
        said.append("The sweep does not cover the whole band, so the loss is an estimate.")
    return said

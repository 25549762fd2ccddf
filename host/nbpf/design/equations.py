"""Eq 1 and 6-17 of W. E. Sabin, "Narrow Band-Pass Filters for HF", QEX, Sept/Oct 2000.

Eq 2-5 are in `prototype`. The numbered functions work in hertz, farads, henries and ohms.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from nbpf.design.circuit import PORT_OHMS, TOPOLOGIES, Losses, Parts, Topology
from nbpf.design.figures import attenuation_db, band_points_hz, edges_hz
from nbpf.design.filters import Band, Filter, Limits, amateur_band_at
from nbpf.design.prototype import BUTTERWORTH_K, BUTTERWORTH_Q
from nbpf_core.bands import MAX_FREQ_HZ
from nbpf_core.errors import NbpfError

PRACTICAL_Q_B = (4.0, 30.0)


def intercept_dbm(tone_dbm: float, imr_db: float) -> float:
    """Eq 1: the third-order intercept, from each tone's level and its ratio to a product."""
    return tone_dbm + imr_db / 2


def intermod_ratio_db(ip3_dbm: float, tone_dbm: float) -> float:
    """Eq 1: how far each third-order product lies below each tone."""
    return 2 * (ip3_dbm - tone_dbm)


def tone_level_dbm(ip3_dbm: float, imr_db: float) -> float:
    """Eq 1: the level of each tone that gives this ratio."""
    return ip3_dbm - imr_db / 2


def bandpass_q(f_lo_hz: float, f_hi_hz: float) -> float:
    """Eq 6: Q_B, from the 3 dB edges."""
    return math.sqrt(f_hi_hz * f_lo_hz) / (f_hi_hz - f_lo_hz)


def loaded_q(q_b: float) -> float:
    """Eq 7: Q_N, the Q of each resonator when loaded by R."""
    return BUTTERWORTH_Q * q_b


def coupling_coefficient(q_b: float) -> float:
    """Eq 7: K."""
    return BUTTERWORTH_K / q_b


def resonator(f0_hz: float, farads: float, q_n: float) -> tuple[float, float]:
    """Eq 8: L and R, once C is chosen."""
    omega = math.tau * f0_hz
    return 1 / (omega**2 * farads), q_n / (omega * farads)


def top_coupling(farads: float, coupling: float) -> tuple[float, float]:
    """Eq 9: C_T and C'."""
    return farads * coupling, farads * (1 - coupling)


def shunt_coupling(f0_hz: float, henries: float, coupling: float) -> tuple[float, float]:
    """Eq 10: C_S and L'."""
    return 1 / (coupling * (math.tau * f0_hz) ** 2 * henries), henries * (1 + coupling)


def external_ohms(f0_hz: float, henries: float, coil_q: float, r_ohms: float) -> float:
    """Eq 11: R_S, what is left of the load R once the coil's own loss is counted."""
    reactance = math.tau * f0_hz * henries
    siemens = 1 / r_ohms - 1 / (reactance * coil_q)
    if siemens <= 0:
        raise _impossible(
            f"Eq 11 fails: the coil Q of {coil_q:.4g} must be well above the loaded Q of "
            f"{r_ohms / reactance:.4g}: widen the passband or use better coils"
        )
    return 1 / siemens


def divider(f0_hz: float, cf_farads: float, rs_ohms: float, rl_ohms: float) -> tuple[float, float]:
    """Eq 12: C1 and C2, which make the load R_L look like R_S in parallel with C_F."""
    omega = math.tau * f0_hz
    excess = check_divider(f0_hz, cf_farads, rs_ohms, rl_ohms) - 1
    c2 = math.sqrt(excess) / (omega * rl_ohms)
    c1 = (1 + excess) / (omega**2 * rl_ohms * (cf_farads * rs_ohms - c2 * rl_ohms))
    return c1, c2


def check_divider(f0_hz: float, cf_farads: float, rs_ohms: float, rl_ohms: float) -> float:
    """Eq 13: refuses a divider that cannot exist. Returns the first condition's left side."""
    if rs_ohms / rl_ohms <= 1 + 1e-9:  # nearer than this, rounding decides the sign of C1
        raise _impossible(
            f"Eq 13 fails: R_S ({rs_ohms:.4g} ohms) must be above the load ({rl_ohms:.4g} ohms): "
            "choose a smaller C, a narrower passband or a lower load"
        )
    left_side = rl_ohms / rs_ohms * (1 + (math.tau * f0_hz * cf_farads * rs_ohms) ** 2)
    if left_side <= 1:
        raise _impossible(
            f"Eq 13 fails: (R_L / R_S)(1 + (w0 C_F R_S)^2) is {left_side:.3g} and must be above "
            f"1, so no divider steps {rs_ohms:.4g} ohms down to {rl_ohms:.4g}: "
            "choose a larger C, a narrower passband or a higher load"
        )
    return left_side


def coil_volts(power_w: float, r_ohms: float) -> float:
    """Eq 14: the RMS voltage at the top of the coils."""
    return math.sqrt(power_w * r_ohms)


def voltage_ratio(r_a_ohms: float, r_b_ohms: float) -> float:
    """Eq 15: V_B / V_A for two designs at the same power."""
    return math.sqrt(r_b_ohms / r_a_ohms)


def inductance_ratio(r_a_ohms: float, r_b_ohms: float) -> float:
    """Eq 16: L_B / L_A, which on one core is also the square of the turns ratio."""
    return r_b_ohms / r_a_ohms


def flux_ratio(r_a_ohms: float, r_b_ohms: float) -> float:
    """Eq 17: the ratio of volts per turn. It comes to 1, so R does not change the flux."""
    return voltage_ratio(r_a_ohms, r_b_ohms) / math.sqrt(inductance_ratio(r_a_ohms, r_b_ohms))


class Step(NamedTuple):
    """An intermediate value. `key` is for programs, and `symbol` is the article's."""

    key: str
    symbol: str
    value: float
    unit: str
    equation: int


@dataclass(frozen=True)
class ExactDesign:
    filter: Filter
    steps: tuple[Step, ...]


def exact_design(
    f_lo_hz: float,
    f_hi_hz: float,
    c_pf: float,
    coil_q: float,
    topology: Topology,
    r_in_ohms: float = PORT_OHMS,
    r_out_ohms: float = PORT_OHMS,
) -> ExactDesign:
    """Eq 6-13 as printed, with nothing rounded. The frequencies are the 3 dB edges."""
    _check_inputs(f_lo_hz, f_hi_hz, c_pf, coil_q, topology, r_in_ohms, r_out_ohms)
    f0_hz, farads = math.sqrt(f_lo_hz * f_hi_hz), c_pf * 1e-12
    q_b = bandpass_q(f_lo_hz, f_hi_hz)
    q_n, coupling = loaded_q(q_b), coupling_coefficient(q_b)
    if coupling >= 1:
        raise _impossible(
            f"Eq 7 gives a coupling K of {coupling:.3g}, which must be below 1: narrow the passband"
        )
    henries, r_ohms = resonator(f0_hz, farads, q_n)
    steps = [
        Step("f0_mhz", "F_0", f0_hz / 1e6, "MHz", 6),
        Step("q_b", "Q_B", q_b, "", 6),
        Step("q_n", "Q_N", q_n, "", 7),
        Step("k", "K", coupling, "", 7),
        Step("c_pf", "C", c_pf, "pF", 8),
        Step("l_uh", "L", henries * 1e6, "uH", 8),
        Step("r_ohms", "R", r_ohms, "ohms", 8),
    ]
    if topology == "top":
        coupling_farads, cf_farads = top_coupling(farads, coupling)
        coil_henries = henries
        steps.append(Step("ct_pf", "C_T", coupling_farads * 1e12, "pF", 9))
        steps.append(Step("c_prime_pf", "C'", cf_farads * 1e12, "pF", 9))
    else:
        coupling_farads, coil_henries = shunt_coupling(f0_hz, henries, coupling)
        cf_farads = farads
        steps.append(Step("cs_pf", "C_S", coupling_farads * 1e12, "pF", 10))
        steps.append(Step("l_prime_uh", "L'", coil_henries * 1e6, "uH", 10))
    rs_ohms = external_ohms(f0_hz, henries, coil_q, r_ohms)
    steps.append(Step("rs_ohms", "R_S", rs_ohms, "ohms", 11))
    steps.append(Step("cf_pf", "C_F", cf_farads * 1e12, "pF", 12))
    values = {"coupling_pf": coupling_farads * 1e12}
    for end, rl_ohms in (("in", r_in_ohms), ("out", r_out_ohms)):
        c1_pf, c2_pf = (value * 1e12 for value in divider(f0_hz, cf_farads, rs_ohms, rl_ohms))
        left_side = check_divider(f0_hz, cf_farads, rs_ohms, rl_ohms)
        values |= {f"c1_{end}_pf": c1_pf, f"c2_{end}_pf": c2_pf, f"l_{end}_uh": coil_henries * 1e6}
        steps += [
            Step(f"c2_{end}_pf", f"C2 {end}", c2_pf, "pF", 12),
            Step(f"c1_{end}_pf", f"C1 {end}", c1_pf, "pF", 12),
            Step(f"condition_{end}", f"(R_L/R_S)(1+(w0 C_F R_S)^2) {end}", left_side, "", 13),
            Step(f"step_down_{end}", f"R_S/R_L {end}", rs_ohms / rl_ohms, "", 13),
        ]
    design = Filter(
        _band_of(f0_hz, f_hi_hz - f_lo_hz),
        topology,
        Parts(**values),
        Losses(coil_q),
        r_in_ohms=r_in_ohms,
        r_out_ohms=r_out_ohms,
    )
    return ExactDesign(replace(design, warnings=_advice(design, q_b, (r_ohms,))), tuple(steps))


def resonator_ohms(design: Filter) -> tuple[float, float]:
    """R at the input and output resonators of any filter: Eq 10-12 worked backwards."""
    omega = math.tau * design.band.centre_hz
    parts = design.parts

    def one_end(rl_ohms: float, c2_pf: float, c1_pf: float, l_uh: float) -> float:
        port = 1 / (1 / rl_ohms + 1j * omega * c2_pf * 1e-12)
        external_siemens = (1 / (port + 1 / (1j * omega * c1_pf * 1e-12))).real
        reactance = omega * l_uh * 1e-6
        if design.topology == "shunt":
            reactance = max(reactance - 1e12 / (omega * parts.coupling_pf), reactance / 2)
        return 1 / (external_siemens + 1 / (reactance * design.losses.coil_q))

    return (
        one_end(design.r_in_ohms, parts.c2_in_pf, parts.c1_in_pf, parts.l_in_uh),
        one_end(design.r_out_ohms, parts.c2_out_pf, parts.c1_out_pf, parts.l_out_uh),
    )


def advice(design: Filter) -> tuple[str, ...]:
    """A warning for each of Q_B, R and the loss that is outside what the article advises."""
    low_hz, high_hz = edges_hz(design, 3.0)
    return _advice(design, bandpass_q(low_hz, max(high_hz, low_hz + 1)), resonator_ohms(design))


def _advice(design: Filter, q_b: float, each_r_ohms: tuple[float, ...]) -> tuple[str, ...]:
    """Figures are rounded before they are judged, so that none is warned of at its limit."""
    limits, band, (least_q, most_q) = Limits(), design.band, PRACTICAL_Q_B
    found = []
    if not least_q <= round(q_b, 1) <= most_q:
        effect = "wide for a narrow-band design" if q_b < least_q else "narrow to tune easily"
        found.append(
            f"Q_B is {q_b:.1f}, outside the article's {least_q:g} to {most_q:g}: "
            f"the passband is too {effect}"
        )
    outside = [r for r in each_r_ohms if not limits.r_min_ohms <= round(r) <= limits.r_max_ohms]
    if outside:
        found.append(
            f"R is {outside[0]:.0f} ohms, outside the article's {limits.r_min_ohms:g} to "
            f"{limits.r_max_ohms:g}: a {'smaller' if outside[0] < limits.r_min_ohms else 'larger'} "
            "C brings it back"
        )
    loss_db = attenuation_db(design, band_points_hz(band)).max()
    if round(loss_db, 2) > limits.loss_db:
        found.append(
            f"the loss reaches {loss_db:.2f} dB in the band, above the article's "
            f"{limits.loss_db:g} dB: widen the passband, centre it on the band or use better coils"
        )
    return tuple(found)


def _band_of(f0_hz: float, width_hz: float) -> Band:
    if band := amateur_band_at(f0_hz):
        return band
    # Over the middle half of its 3 dB width, a Butterworth pair droops by only 0.26 dB.
    middle_hz = math.hypot(f0_hz, width_hz / 4)
    name = f"{round(f0_hz / 1e6, 3):g}MHz"
    return Band(name, round(middle_hz - width_hz / 4), round(middle_hz + width_hz / 4))


def _check_inputs(
    f_lo_hz: float, f_hi_hz: float, c_pf: float, coil_q: float, topology: str, *loads_ohms: float
) -> None:
    for name, value, least, most in (
        ("F_LO in hertz", f_lo_hz, 1e3, MAX_FREQ_HZ),
        ("F_HI in hertz", f_hi_hz, 1e3, MAX_FREQ_HZ),
        ("C in pF", c_pf, 1e-3, 1e9),
        ("the coil Q", coil_q, 1, 1e12),
        *(("a load in ohms", ohms, 1e-3, 1e6) for ohms in loads_ohms),
    ):
        if not least <= value <= most:
            raise _impossible(f"{name} must be from {least:g} to {most:g}, not {value:g}")
    if f_hi_hz <= f_lo_hz:
        raise _impossible("Eq 6 needs F_HI above F_LO: give the lower 3 dB edge first")
    if topology not in TOPOLOGIES:
        raise _impossible("the topology must be " + " or ".join(TOPOLOGIES))


def _impossible(message: str) -> NbpfError:
    return NbpfError("impossible_design", message)

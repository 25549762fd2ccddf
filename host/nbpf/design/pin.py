"""A series PIN diode at each end of a filter, in place of the two relays.

The power limit errs low: an amateur may allow transmit on its word.
"""

import math
from dataclasses import dataclass

import numpy as np

from nbpf.design.circuit import PORT_OHMS
from nbpf.design.diodes import Diode
from nbpf.design.filters import Band
from nbpf_core.errors import NbpfError

FORWARD_VOLTS = 0.9
CHARGE_MARGIN = 10.0  # stored charge over the charge that the RF moves
FREQUENCY_MARGIN = 10.0  # over 1 / (2 pi lifetime), below which the diode rectifies
REFLECTION = 2.0  # an open or shorted load doubles the voltage or the current
BREAKDOWN_SHARE = 0.8
DISSIPATION_SHARE = 0.5  # ratings are for a cool case

_IP3_DBM = 21.0  # Caverly and Hiller's constant, for MHz and nC; some texts give 24
_POOR_ISOLATION_DB = 30.0


@dataclass(frozen=True)
class PinSwitch:
    """Each figure is at the worse end of the frequency range."""

    bias_resistor_ohms: float  # one for each diode
    bias_resistor_w: float
    diode_ohms: float
    loss_db: float  # both diodes
    isolation_db: float  # one diode
    ip3_dbm: float  # both diodes
    lowest_hz: float
    reverse_needed_volts: float
    power_limits_w: dict[str, float]  # by cause
    power_limit_w: float
    carries_power: bool
    warnings: tuple[str, ...]


def forward_ohms(diode: Diode, bias_ma: float) -> float:
    """Between data points on log scales. Below them it rises as 1/I; above, it is held."""
    each_ma, each_ohms = np.log(diode.ohms_at_ma).T
    ohms = math.exp(np.interp(math.log(bias_ma), each_ma, each_ohms))
    return ohms * max(1.0, diode.ohms_at_ma[0][0] / bias_ma)


def stored_coulombs(diode: Diode, bias_ma: float) -> float:
    """Current times lifetime. Past the lifetime's test current it grows only as the square root
    of the current (Infineon AN058)."""
    return min(bias_ma, math.sqrt(bias_ma * diode.lifetime_at_ma)) * diode.lifetime_us * 1e-9


def pin_switch(
    diode: Diode,
    band: Band,
    bias_ma: float,
    supply_volts: float,
    reverse_volts: float,
    power_w: float,
) -> PinSwitch:
    if not (bias_ma > 0 and reverse_volts >= 0 and power_w >= 0):
        raise NbpfError("bad_argument", "give a bias current above zero, and no negative figure")
    if not supply_volts > FORWARD_VOLTS:
        raise NbpfError("bad_argument", f"the supply must be above the diode's {FORWARD_VOLTS} V")
    ohms, coulombs = forward_ohms(diode, bias_ma), stored_coulombs(diode, bias_ma)
    off_ratio = 2 * math.tau * band.high_hz * diode.capacitance_pf * 1e-12 * PORT_OHMS
    isolation_db = 10 * math.log10(1 + off_ratio**-2)
    lowest_hz = max(FREQUENCY_MARGIN * 1e6 / (math.tau * diode.lifetime_us), diode.rated_from_hz)
    limits_w = _power_limits_w(diode, band, bias_ma, reverse_volts)
    faults = []
    if band.low_hz < lowest_hz:
        faults.append(f"this diode suits only {lowest_hz / 1e6:.3g} MHz and up")
    if diode.most_ma is not None and bias_ma > diode.most_ma:
        faults.append(f"the bias is above the diode's rating of {diode.most_ma:g} mA")
    if reverse_volts >= BREAKDOWN_SHARE * diode.breakdown_volts:
        faults.append(f"the reverse bias is too near or past {diode.breakdown_volts:g} V breakdown")
    limit_w = 0.0 if faults else min(limits_w.values())
    warnings = list(faults)
    if isolation_db < _POOR_ISOLATION_DB:
        warnings.append(
            "the isolation is poor, so other filters will show through: add a shunt diode to each"
        )
    one_ip3_dbm = _IP3_DBM + 15 * math.log10((band.low_hz / 1e6) * (coulombs * 1e9) / ohms)
    return PinSwitch(
        bias_resistor_ohms=(supply_volts - FORWARD_VOLTS) / bias_ma * 1000,
        bias_resistor_w=(supply_volts - FORWARD_VOLTS) * bias_ma / 1000,
        diode_ohms=ohms,
        loss_db=2 * 20 * math.log10(1 + ohms / (2 * PORT_OHMS)),
        isolation_db=isolation_db,
        ip3_dbm=one_ip3_dbm - 10 * math.log10(2),
        lowest_hz=lowest_hz,
        reverse_needed_volts=REFLECTION * math.sqrt(2 * power_w * PORT_OHMS),
        power_limits_w=limits_w,
        power_limit_w=limit_w,
        carries_power=0 < power_w <= limit_w,
        warnings=tuple(warnings),
    )


def _power_limits_w(
    diode: Diode, band: Band, bias_ma: float, reverse_volts: float
) -> dict[str, float]:
    def at_peak_volts(volts: float) -> float:
        return max(volts, 0.0) ** 2 / (2 * PORT_OHMS)

    peak_amps = math.tau * band.low_hz * stored_coulombs(diode, bias_ma) / CHARGE_MARGIN
    headroom_volts = BREAKDOWN_SHARE * diode.breakdown_volts - reverse_volts
    spare_w = max(0.0, DISSIPATION_SHARE * diode.dissipation_mw - FORWARD_VOLTS * bias_ma) / 1000
    return {
        "stored_charge": at_peak_volts(peak_amps * PORT_OHMS),
        "reverse_bias": at_peak_volts(reverse_volts / REFLECTION),
        "breakdown": at_peak_volts(headroom_volts / REFLECTION),
        "heat": spare_w / forward_ohms(diode, bias_ma) * PORT_OHMS / REFLECTION**2,
    }

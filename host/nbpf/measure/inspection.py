"""What a sweep shows, with no design to compare it with."""

from dataclasses import dataclass

import numpy as np

from nbpf.design.solver import decibels
from nbpf.design.tolerance import Floats
from nbpf.design.values import format_hz
from nbpf.measure.coil import Coil, measure_coil
from nbpf.measure.sweep import Sweep
from nbpf_core.bands import BAND_EDGES_HZ
from nbpf_core.errors import NbpfError

EDGE_DB = 3.0
_NO_SIGNAL_DB = -40.0
_STOPBAND_DB = 20.0  # a shallower dip between two peaks is ripple
_FEW_POINTS = 5
_NOT_BAND_PASS = {
    "low-pass": "it does not fall 3 dB below the peak on the low side. It is a low-pass, "
    "or the sweep starts too high",
    "high-pass": "it does not fall 3 dB below the peak on the high side. It is a high-pass, "
    "or the sweep stops too low",
    "flat": "it stays within 3 dB of its peak. It is a cable or a pad, or the sweep is too narrow",
    "notch": "it passes both ends of the sweep, and dips between them",
    "blocked": "almost nothing gets through. Check the cables, the joints and the sweep's range",
}


@dataclass(frozen=True)
class BandFigures:
    """Each is the worst across the band. Rejection is counted from the peak."""

    band: str
    in_passband: bool
    loss_db: float | None
    rejection_db: float
    return_loss_db: float | None


@dataclass(frozen=True)
class Inspection:
    """What the sweep cannot show is None."""

    shape: str  # "band-pass", "one-port", or a key of _NOT_BAND_PASS
    points: int
    start_hz: float
    stop_hz: float
    peak_hz: float | None = None
    peak_db: float | None = None
    f_lo_hz: float | None = None
    f_hi_hz: float | None = None
    centre_hz: float | None = None
    bandwidth_hz: float | None = None
    return_loss_db: float | None = None  # at the peak
    is_relative: bool = False
    bands: tuple[BandFigures, ...] = ()
    coil: Coil | None = None
    notes: tuple[str, ...] = ()


def inspect(sweep: Sweep, at_hz: float | None = None) -> Inspection:
    """A filter's figures from S21; or from S11 alone, a coil's, also at `at_hz`."""
    freq_hz = sweep.freq_hz
    extent = len(freq_hz), float(freq_hz[0]), float(freq_hz[-1])
    if sweep.s21 is None:
        coil, cautions = measure_coil(sweep, at_hz)
        return Inspection("one-port", *extent, coil=coil, notes=(*sweep.notes, *cautions))
    if at_hz is not None:
        message = "--at is for a one-port sweep of a coil, and this one has S21: leave --at out"
        raise NbpfError("bad_argument", message)

    gain_db = decibels(sweep.s21)
    peak = int(gain_db.argmax())
    low_hz = _edge_hz(freq_hz[peak::-1], gain_db[peak::-1])
    high_hz = _edge_hz(freq_hz[peak:], gain_db[peak:])
    shape = _shape(gain_db, low_hz, high_hz)
    match_db = None if sweep.s11 is None else -decibels(sweep.s11)
    centre_hz = bandwidth_hz = None
    if shape == "band-pass" and low_hz and high_hz:
        centre_hz, bandwidth_hz = (low_hz * high_hz) ** 0.5, high_hz - low_hz
        cautions = _passband_cautions(freq_hz, gain_db, low_hz, high_hz)
    else:
        cautions = [f"This sweep is not a band-pass: {_NOT_BAND_PASS[shape]}."]
    return Inspection(
        shape,
        *extent,
        peak_hz=float(freq_hz[peak]),
        peak_db=float(gain_db[peak]),
        f_lo_hz=low_hz,
        f_hi_hz=high_hz,
        centre_hz=centre_hz,
        bandwidth_hz=bandwidth_hz,
        return_loss_db=None if match_db is None else float(match_db[peak]),
        is_relative=sweep.is_relative,
        bands=_bands(sweep, gain_db, match_db),
        notes=(*cautions, *sweep.notes),
    )


def _edge_hz(freq_hz: Floats, gain_db: Floats) -> float | None:
    """Both arrays lead away from the peak. The edge lies beyond any ripple."""
    edge_db = gain_db[0] - EDGE_DB
    before_stopband = np.minimum.accumulate(gain_db) > gain_db[0] - _STOPBAND_DB
    outside = int(np.flatnonzero(before_stopband & (gain_db > edge_db))[-1]) + 1
    if outside == len(gain_db):
        return None
    pair = [outside, outside - 1]
    return float(np.interp(edge_db, gain_db[pair], freq_hz[pair]))


def _shape(gain_db: Floats, low_hz: float | None, high_hz: float | None) -> str:
    peak_db = gain_db.max()
    if peak_db < _NO_SIGNAL_DB and peak_db - np.median(gain_db) < _STOPBAND_DB:
        return "blocked"
    if gain_db.min() > peak_db - EDGE_DB:
        return "flat"
    passes_low, passes_high = gain_db[[0, -1]] > peak_db - EDGE_DB
    if passes_low and passes_high:
        return "notch"
    if low_hz is None:
        return "low-pass"
    return "high-pass" if high_hz is None else "band-pass"


def _passband_cautions(
    freq_hz: Floats, gain_db: Floats, low_hz: float, high_hz: float
) -> list[str]:
    cautions = []
    inside = (freq_hz >= low_hz) & (freq_hz <= high_hz)
    if inside.sum() < _FEW_POINTS:
        cautions.append(
            f"Fewer than {_FEW_POINTS} points lie in the passband, so its figures are rough: "
            "measure more points there."
        )
    if (dip_db := gain_db.max() - gain_db[inside].min()) > EDGE_DB:
        cautions.append(f"The passband dips {dip_db:.1f} dB: the edges are the outermost ones.")
    others_db = np.where(inside, -np.inf, gain_db)
    if others_db.max() > gain_db.max() - EDGE_DB:
        cautions.append(
            f"The response is within 3 dB of the peak again at "
            f"{format_hz(freq_hz[others_db.argmax()])}: the edges are those of the higher peak."
        )
    return cautions


def _bands(sweep: Sweep, gain_db: Floats, match_db: Floats | None) -> tuple[BandFigures, ...]:
    freq_hz, peak_db = sweep.freq_hz, float(gain_db.max())
    found = []
    for band, (low_hz, high_hz) in BAND_EDGES_HZ.items():
        if low_hz < freq_hz[0] or high_hz > freq_hz[-1]:
            continue
        across_hz = [low_hz, high_hz, *freq_hz[(freq_hz > low_hz) & (freq_hz < high_hz)]]
        band_db = np.interp(across_hz, freq_hz, gain_db)
        match = None if match_db is None else float(np.interp(across_hz, freq_hz, match_db).min())
        found.append(
            BandFigures(
                band,
                in_passband=bool(band_db.max() > peak_db - EDGE_DB),
                loss_db=None if sweep.is_relative else -float(band_db.min()),
                rejection_db=peak_db - float(band_db.max()),
                return_loss_db=match,
            )
        )
    return tuple(found)

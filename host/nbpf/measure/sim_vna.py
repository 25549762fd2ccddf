"""A VNA with cables and noise, looking at a simulated bank."""

from collections.abc import Callable, Iterable

import numpy as np

from nbpf.design.solver import Complex, respond
from nbpf.measure.bank import BankModel
from nbpf.measure.sim_bank import SimBank
from nbpf.measure.sweep import Sweep
from nbpf.measure.sweep_range import sweep_points_hz

# Assumed: a short lead left out of the calibration at each port, and a NanoVNA's floors on HF.
_CABLE_DELAY_S = 0.75e-9
_S11_NOISE = 1e-3
_S21_NOISE = 2e-4


class SimVna:
    """It starts on the design's first filter, alone on the bench."""

    name = "simulated VNA"

    def __init__(self, bank: SimBank) -> None:
        self.bank = bank
        self._band = next(iter(bank.filters))
        self._closed_slots: Callable[[], Iterable[str]] | None = None
        self._random = np.random.default_rng(0)

    def connect_filter(self, band: str) -> None:
        """Look at one filter alone."""
        self._band, self._closed_slots = self.bank.filter(band).band.name, None

    def connect_bank(self, closed_slots: Callable[[], Iterable[str]]) -> None:
        """Look through the relays and the low-pass. `closed_slots` is asked at each sweep."""
        self._closed_slots = closed_slots

    def sweep(self, start_hz: float, stop_hz: float, points: int) -> Sweep:
        freq_hz = sweep_points_hz(start_hz, stop_hz, points)
        if self._closed_slots is None:
            s11, s21, _ = respond(self.bank.filter(self._band), freq_hz)
        else:
            closed = self.bank.in_circuit(self._closed_slots())
            s11, s21 = BankModel(self.bank.built, freq_hz).respond(closed)
        cables = np.exp(-2j * np.pi * freq_hz * 2 * _CABLE_DELAY_S)
        return Sweep(
            freq_hz,
            s21=s21 * cables + self._noise(_S21_NOISE, points),
            s11=s11 * cables + self._noise(_S11_NOISE, points),
        )

    def _noise(self, rms: float, points: int) -> Complex:
        real, imaginary = self._random.normal(0, rms / 2**0.5, (2, points))
        return np.asarray(real + 1j * imaginary)

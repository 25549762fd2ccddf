"""A bank as someone might have built it: every part a little off, and perhaps a fault or two."""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace

import numpy as np

from nbpf.design.circuit import COIL_NAMES, PART_NAMES, Parts, ladder
from nbpf.design.figures import band_points_hz
from nbpf.design.filters import Design, Filter, Limits, filter_named, name_meant
from nbpf.design.solver import decibels, solve
from nbpf_core.bands import BYPASS, quoted
from nbpf_core.errors import NbpfError

_CAPACITOR_SPREAD = 0.02
_COIL_SPREAD = 0.06
_TRIM_SPANS = (0.12, 0.02, 0.003)  # each search is finer, round the best of the one before
_CHOICES = "trimmed, swap=20m/40m, stuck-on=30m or stuck-off=15m"


class SimBank:
    """The same design always gives the same build. `faults` is as typed after `sim:`."""

    def __init__(self, design: Design, faults: str = "") -> None:
        self._design = design
        self.filters = {one.band.name: _misbuilt(one) for one in design.filters}
        self._occupants = {name: name for name in (*self.filters, BYPASS)}
        self._stuck_on: set[str] = set()
        self._stuck_off: set[str] = set()
        for fault in re.split("[,;]", faults):
            self._plant(fault.strip())

    @property
    def built(self) -> Design:
        return replace(self._design, filters=tuple(self.filters.values()))

    def in_circuit(self, slots: Iterable[str]) -> set[str]:
        """The filters that are connected while the controller closes these slots."""
        fitted = {name for slot in slots if (name := name_meant(slot, self._occupants))}
        return {self._occupants[slot] for slot in (fitted - self._stuck_off) | self._stuck_on}

    def filter(self, band: str) -> Filter:
        return filter_named(self.built, band)

    def adjust(self, band: str, adjust_percent: Mapping[str, float]) -> None:
        """Change `l_in` and `l_out` as they now stand."""
        one = self.filter(band)
        self.filters[one.band.name] = _scaled(
            one, {f"{coil}_uh": 1 + percent / 100 for coil, percent in adjust_percent.items()}
        )

    def _plant(self, fault: str) -> None:
        kind, _, value = fault.partition("=")
        kind = re.sub("[ _]", "-", kind.strip().lower())
        if kind == "trimmed" and not value:
            limits = self._design.limits
            self.filters = {name: _trimmed(one, limits) for name, one in self.filters.items()}
        elif kind == "swap" and value.count("/") == 1:
            one, other = map(self._slot, value.split("/"))
            held = self._occupants
            held[one], held[other] = held[other], held[one]
        elif kind in ("stuck-on", "stuck-off"):
            stuck = self._stuck_on if kind == "stuck-on" else self._stuck_off
            stuck.add(self._slot(value))
        elif fault:
            message = f"cannot simulate {quoted(fault)}: choose from {_CHOICES}"
            raise NbpfError("bad_argument", message)

    def _slot(self, typed: str) -> str:
        return name_meant(typed, [BYPASS]) or self.filter(typed).band.name


def _scaled(one: Filter, factors: Mapping[str, float]) -> Filter:
    values = {name: value * factors.get(name, 1) for name, value in asdict(one.parts).items()}
    return replace(one, parts=Parts(**values), fitted={})


def _misbuilt(one: Filter) -> Filter:
    random = np.random.default_rng(zlib.crc32(one.band.name.encode()))
    spreads = {n: _COIL_SPREAD if n in COIL_NAMES else _CAPACITOR_SPREAD for n in PART_NAMES}
    return _scaled(one, {name: 1 + random.uniform(-s, s) for name, s in spreads.items()})


def _trimmed(one: Filter, limits: Limits) -> Filter:
    """With the coils set where the figure nearest its limit is furthest from it."""
    freq_hz = band_points_hz(one.band, 11)
    for span in _TRIM_SPANS:
        steps = np.linspace(1 - span, 1 + span, 25)
        trials = dict(zip(COIL_NAMES, map(np.ravel, np.meshgrid(steps, steps)), strict=True))
        parts = {name: value * trials.get(name, 1) for name, value in asdict(one.parts).items()}
        response = solve(ladder(one.topology, parts, one.losses), freq_hz)
        loss_db = -decibels(response.s21)
        shares = (
            loss_db.max(axis=1) / limits.loss_db,
            np.ptp(loss_db, axis=1) / limits.flatness_db,
            np.abs(response.s11).max(axis=1) * 10 ** (limits.return_loss_db / 20),
        )
        best = np.argmin(np.max(shares, axis=0))
        one = _scaled(one, {name: float(factors[best]) for name, factors in trials.items()})
    return one

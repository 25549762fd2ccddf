"""Sweep files. The content decides how a file is read, since suffixes are often wrong."""

import dataclasses
import os
from pathlib import Path

import numpy as np

from nbpf.measure.formats import levels, touchstone
from nbpf.measure.formats.limits import MAX_BYTES, check_limits
from nbpf.measure.formats.report import Findings
from nbpf.measure.sweep import MIN_POINTS, Sweep
from nbpf.tables import read_table
from nbpf.textfiles import read_text, typed_path, write_text
from nbpf_core.errors import NbpfError

_PASSIVE_RATIO = 1.05  # calibration drift alone stays under this


def read_sweep(path: str | os.PathLike[str], trace: int | None = None) -> Sweep:
    """A Touchstone file, or a table of frequency and level. `trace` counts a table's from 1."""
    file = typed_path(path)
    text = read_text(file, MAX_BYTES)
    if "\0" in text:
        raise NbpfError("bad_file", f"{file} is not text: save the sweep as Touchstone or CSV")
    check_limits(file, text)
    findings = Findings()
    if not touchstone.is_touchstone(file, text):
        sweep = levels.parse(read_table(file, MAX_BYTES), trace, findings)
    elif trace is None:
        sweep = touchstone.parse(file, text, findings)
    else:
        message = f"{file} is Touchstone, whose traces have fixed places: leave --trace out"
        raise NbpfError("bad_argument", message)
    sweep = _in_order(sweep, findings)
    if len(sweep.freq_hz) < MIN_POINTS:
        message = f"{file} has fewer than {MIN_POINTS} frequencies: measure more points"
        raise NbpfError("bad_file", message)
    notes = (*findings.notes, *_doubts(sweep))
    return dataclasses.replace(sweep, notes=notes, read=findings.report())


def write_touchstone(sweep: Sweep, path: Path, replace: bool = False) -> None:
    """Version 1, as a NanoVNA writes it: what was not measured is zero."""
    if not sweep.has_phase:
        raise NbpfError("bad_argument", "levels without phase cannot be saved as Touchstone")
    traces = [sweep.s11] if sweep.s21 is None else [sweep.s11, sweep.s21, None, sweep.s22]
    columns = [sweep.freq_hz]
    for trace in traces:
        columns += [0 * sweep.freq_hz] * 2 if trace is None else [trace.real, trace.imag]
    rows = [" ".join(f"{value:.12g}" for value in row) for row in np.column_stack(columns).tolist()]
    write_text(path, "\n".join([f"# Hz S RI R {sweep.port_ohms:g}", *rows, ""]), replace)


def _in_order(sweep: Sweep, findings: Findings) -> Sweep:
    _, first = np.unique(sweep.freq_hz, return_index=True)
    lines = np.array(findings.point_lines, dtype=int)
    if repeats := np.delete(lines, first).tolist():
        findings.pass_over("repeated frequencies", repeats)
        findings.notes.append(
            f"Readings that repeat a frequency were left out ({len(repeats)}); the first counts."
        )
    findings.point_lines = lines[first].tolist()
    return sweep.picked(first)


def _doubts(sweep: Sweep) -> list[str]:
    doubts = []
    for name, trace in (("S11", sweep.s11), ("S21", sweep.s21)):
        if trace is not None and (largest := np.abs(trace).max()) > _PASSIVE_RATIO:
            doubts.append(
                f"|{name}| reaches {largest:.2f}, and no passive part exceeds 1: "
                "check the calibration."
            )
    if sweep.s21 is not None and sweep.s11 is not None and np.array_equal(sweep.s21, sweep.s11):
        doubts.append(
            "S21 equals S11 at every point, as NanoVNA-Saver 0.3.3 wrongly saved it: "
            "export the sweep again with a newer version."
        )
    return doubts

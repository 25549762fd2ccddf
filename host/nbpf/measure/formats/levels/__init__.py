"""Tables of frequency and level: an analyser's export, or readings typed from a detector."""

import math
import re

import numpy as np

from nbpf.design.solver import Complex
from nbpf.design.tolerance import Floats
from nbpf.measure.formats.levels.blocks import Block, find_blocks
from nbpf.measure.formats.levels.columns import LOSS, Column, Trace, choose_trace
from nbpf.measure.formats.levels.units import MEASURES
from nbpf.measure.formats.levels.values import Levels, Values
from nbpf.measure.formats.report import Findings, listed, named_lines
from nbpf.measure.sweep import Sweep
from nbpf.tables import Table

_ZERO_HZ = re.compile(r"\+?0[0.,]*+(?:e[+-]?[0-9]+)? ?(?:[kmg]?hz)?")
_CLEAR_PEAK_DB = 10


def parse(table: Table, trace_number: int | None, findings: Findings) -> Sweep:
    trace = choose_trace(table, find_blocks(table, findings), trace_number, findings)
    block, frequency = trace.block, trace.frequency
    drive, reflection = trace.column("drive"), trace.column("reflection")
    _check_count(block, findings)
    if len(block.rows) > 1 and _ZERO_HZ.fullmatch(block.rows[0].cell(frequency.place)):
        findings.pass_over("the reading at 0 Hz", [block.rows.pop(0).line])
    used = [each for each in (frequency, trace.level, drive, reflection) if each is not None]
    values = Values(table, block, used, findings)
    freq_hz = values.frequencies_hz(frequency)
    _check_joins(block, freq_hz, findings)

    def levels(column: Column) -> Levels:
        return _signed(table, block, column, values.levels(column), freq_hz, findings)

    through = levels(trace.level)
    findings.taken.append(f"level from {trace.level.name} in {through.unit}")
    gain_db, is_relative = through.db, through.kind != "db"
    if drive is not None:
        driven = levels(drive)
        if driven.kind == through.kind:
            gain_db, is_relative = _gain_db(through, driven, findings), False
            findings.taken.append(f"relative to {drive.name} in {driven.unit}")
        elif through.kind == "db" and re.search("s21|loss|gain", trace.level.title):
            used.remove(drive)  # the level is a ratio already
        else:
            raise block.rows[0].error(
                table, "give the input and the output in the same kind of unit"
            )
    if is_relative:
        gain_db = gain_db - gain_db.max()
        findings.notes.append(
            "Levels are only relative: the peak is taken as 0 dB, and its loss is unknown."
        )
    s11 = None
    if reflection is not None:
        reflected = levels(reflection)
        if reflected.kind == "db":
            s11 = _ratios(reflected.db)
            findings.taken.append(f"S11 from {reflection.name} in {reflected.unit}")
        else:
            used.remove(reflection)
            findings.notes.append("The reflected level is left out: give it as Return loss (dB).")
    _report_rest(trace, used, findings)
    return Sweep(freq_hz, _ratios(gain_db), s11, has_phase=False, is_relative=is_relative)


def _ratios(level_db: Floats) -> Complex:
    return np.asarray(10 ** (level_db / 20), dtype=np.complex128)


def _signed(
    table: Table, block: Block, column: Column, levels: Levels, freq_hz: Floats, findings: Findings
) -> Levels:
    """Positive decibels are a loss, or the readings of a meter whose zero is unknown."""
    if levels.kind != "db":
        return levels
    as_loss = levels._replace(db=-levels.db, unit="dB of loss")
    typical_db = np.median(levels.db)
    if LOSS.search(column.title) or column.role == "reflection":
        # Return loss is 0 over most of a wide sweep.
        return as_loss if (typical_db or levels.db.mean()) > 0 else levels
    if typical_db <= 0:
        return levels
    # Untitled positive decibels: a loss is least mid-sweep, and a meter's reading is greatest.
    in_order = levels.db[np.argsort(freq_hz)]
    if "gain" not in column.title and in_order[1:-1].min(initial=np.inf) < in_order[[0, -1]].min():
        if levels.db.max() > in_order[[0, -1]].max() + _CLEAR_PEAK_DB:
            raise block.rows[0].error(table, "loss or gain? Head the column Loss (dB) or Gain (dB)")
        findings.notes.append(
            "The levels are positive and dip in the middle: they are read as loss."
        )
        return as_loss
    return levels._replace(kind="meter")


def _gain_db(output: Levels, drive: Levels, findings: Findings) -> Floats:
    """Volts that are not said to be peak or RMS are taken to be like the other column's."""
    if bool(output.measure) == bool(drive.measure):
        return output.db - drive.db
    measure = output.measure or drive.measure
    findings.notes.append(
        f"Only the {'output' if output.measure else 'input'} is said to be {measure}, and both are "
        "read so. If they differ, head each column Vpp, Vpk or Vrms."
    )
    to_rms_db = 20 * math.log10(MEASURES[measure])
    return output.db - drive.db + (to_rms_db if output.measure else -to_rms_db)


def _check_count(block: Block, findings: Findings) -> None:
    if block.stated_points not in (None, len(block.rows)):
        findings.notes.append(
            f"The file states {block.stated_points} points, and the trace has {len(block.rows)}: "
            "check that the file is whole."
        )


def _check_joins(block: Block, freq_hz: Floats, findings: Findings) -> None:
    """Typed readings come in any order, but a rising run that starts again may be another sweep."""
    steps = np.diff(freq_hz)
    restarts = np.flatnonzero(
        (steps[2:-1] < 0) & (steps[:-3] > 0) & (steps[1:-2] > 0) & (steps[3:] > 0)
    )
    if len(restarts):
        findings.notes.append(
            f"The frequency turns back at {named_lines(block.rows[n + 3].line for n in restarts)}, "
            "and the readings are joined: if they are of two sweeps, keep one to a file."
        )


def _report_rest(trace: Trace, used: list[Column], findings: Findings) -> None:
    block = trace.block
    findings.point_lines = [row.line for row in block.rows]
    if block.heading_lines:
        findings.taken.append(f"headings from {named_lines(block.heading_lines)}")
    filled = {place for row in block.rows for place, cell in enumerate(row.cells) if cell}
    filled -= {place for each in used for place in (each.place, each.unit_place)}
    titles = dict(enumerate(block.titles)) | {each.place: each.title for each in trace.columns}
    if filled:
        names = [Column(place, titles.get(place, ""), "other").name for place in sorted(filled)]
        findings.pass_over_columns(listed(names))

"""`nbpf inspect`: what a sweep file shows."""

import dataclasses
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nbpf.cli.layout import columns, labelled, paragraphs, sentence
from nbpf.cli.options import ForceOption, JsonOption
from nbpf.cli.sweep_files import TraceOption, read_keys, say_what_was_read
from nbpf.cli.typed import SpacedCommand
from nbpf.design.values import format_hz, format_uh
from nbpf.textfiles import typed_path
from nbpf_core.bands import BAND_EDGES_HZ, parse_band, parse_frequency_hz

if TYPE_CHECKING:
    from nbpf.measure.coil import Coil, CoilReading
    from nbpf.measure.inspection import Inspection


def register(app: typer.Typer) -> None:
    app.command(cls=SpacedCommand)(inspect)


def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A Touchstone file, or a CSV of levels.")
    ],
    at: Annotated[
        str | None,
        typer.Option(
            metavar="FREQ", help="For a coil: the frequency or band at which to give L and Q."
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the plot (.png or .svg).")
    ] = None,
    trace: TraceOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Show a swept filter's passband and loss, or a coil's L and Q."""
    from nbpf import measure

    sweep = measure.read_sweep(file, trace)
    found = measure.inspect(sweep, None if at is None else _frequency_hz(at))
    if plot is not None:
        from nbpf.measure.inspection_plot import save_inspection

        save_inspection(sweep, found, typed_path(plot), force)
    if as_json:
        print(json.dumps(dataclasses.asdict(found) | read_keys(sweep), indent=2))
    else:
        say_what_was_read(sweep)
        print(_text(found))


def _frequency_hz(text: str) -> float:
    band = parse_band(text)
    return sum(BAND_EDGES_HZ[band]) / 2 if band else parse_frequency_hz(text)


def _text(found: "Inspection") -> str:
    span = f"{found.points} points, {format_hz(found.start_hz)} to {format_hz(found.stop_hz)}"
    rows, table = _filter_text(found) if found.coil is None else _coil_text(found.coil)
    return paragraphs(labelled([("Sweep", span), *rows]), table, *map(sentence, found.notes))


def _filter_text(found: "Inspection") -> tuple[list[tuple[str, str]], str]:
    if found.peak_hz is None or found.peak_db is None:
        return [], ""
    rows = [("Shape", found.shape)]
    frequencies = {
        "Centre": found.centre_hz,
        "Bandwidth": found.bandwidth_hz,
        "Lower 3 dB edge": found.f_lo_hz,
        "Upper 3 dB edge": found.f_hi_hz,
        "Peak": found.peak_hz,
    }
    rows += [(name, format_hz(freq_hz)) for name, freq_hz in frequencies.items() if freq_hz]
    rows.append(
        ("Loss at the peak", "unknown" if found.is_relative else f"{-found.peak_db:.2f} dB")
    )
    if found.return_loss_db is not None:
        rows.append(("Return loss there", f"{found.return_loss_db:.1f} dB"))
    cells = [
        (band.band, "passed", _decibels(band.loss_db, 2), _decibels(band.return_loss_db, 1))
        if band.in_passband
        else (band.band, _decibels(band.rejection_db, 1), "-", "-")
        for band in found.bands
    ]
    heads = ("Band", "Least rejection", "Most loss", "Least return loss")
    return rows, columns(heads, cells) if cells else ""


def _decibels(value_db: float | None, places: int) -> str:
    return "-" if value_db is None else f"{value_db:.{places}f} dB"


def _coil_text(coil: "Coil") -> tuple[list[tuple[str, str]], str]:
    freq, inductance, q = _coil_cells(coil.at)
    resonance_hz = coil.self_resonance_hz
    rows = [
        ("Inductance", f"{inductance} at {freq}"),
        ("Q", q),
        (
            "Self-resonance",
            format_hz(round(resonance_hz, -4)) if resonance_hz else "above the sweep",
        ),
    ]
    cells = [(str(reading.band), *_coil_cells(reading)) for reading in coil.bands]
    return rows, columns(("Band", "Frequency", "L", "Q"), cells) if cells else ""


def _coil_cells(reading: "CoilReading") -> tuple[str, str, str]:
    q = "not resolved"
    if reading.q is not None:
        q = f"{reading.q:.0f}" if reading.q_is_resolved else f"{q} (reads {reading.q:.0f})"
    inductance = "not inductive" if reading.l_uh is None else format_uh(reading.l_uh)
    return format_hz(reading.freq_hz), inductance, q

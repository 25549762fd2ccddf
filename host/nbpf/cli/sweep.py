"""`nbpf sweep`."""

import json
import sys
from dataclasses import replace
from typing import Annotated

import typer

from nbpf.cli.layout import printable
from nbpf.cli.options import ForceOption, JsonOption
from nbpf.cli.typed import SpacedCommand
from nbpf.cli.vna_options import VnaOption, check_output
from nbpf.textfiles import typed_path
from nbpf_core.bands import parse_frequency_hz


def register(app: typer.Typer) -> None:
    app.command(cls=SpacedCommand)(sweep)


def sweep(
    start: Annotated[
        str, typer.Argument(metavar="START", help="The lowest frequency, as in 12 or 12000 kHz.")
    ],
    stop: Annotated[
        str, typer.Argument(metavar="STOP", help="The highest frequency, as in 16.5 MHz.")
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="The .s2p or .s1p file to write.")
    ],
    points: Annotated[
        int,
        typer.Option(
            metavar="N", help="How many points, from 2 to 10,001. Default: 101.", show_default=False
        ),
    ] = 101,
    vna: VnaOption = None,
    design: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="With `--vna sim`: the design that it looks at."),
    ] = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Sweep with a NanoVNA, and save a Touchstone file."""
    from nbpf.design.files import load_design
    from nbpf.measure.reading import write_touchstone
    from nbpf.measure.sim_vna import SimVna
    from nbpf.measure.sweep_range import sweep_points_hz
    from nbpf.measure.vna import open_vna

    start_hz, stop_hz = parse_frequency_hz(start), parse_frequency_hz(stop)
    sweep_points_hz(start_hz, stop_hz, points)
    check_output(output, (".s2p", ".s1p"), force)
    path = typed_path(output)
    with open_vna(vna, None if design is None else load_design(design)) as instrument:
        name = instrument.name
        if isinstance(instrument, SimVna):
            bands = [one.band for one in instrument.bank.filters.values()]
            band = min(bands, key=lambda band: abs(band.centre_hz - (start_hz * stop_hz) ** 0.5))
            instrument.connect_filter(band.name)
            name += f", on the {band.name} filter"
        measured = instrument.sweep(start_hz, stop_hz, points)
    one_port = path.suffix.lower() == ".s1p"
    write_touchstone(replace(measured, s21=None) if one_port else measured, path, force)
    if as_json:
        extent = {"points": points, "start_hz": start_hz, "stop_hz": stop_hz}
        print(json.dumps({"file": str(path), "vna": name, **extent, "notes": measured.notes}))
        return
    for note in measured.notes:
        print(f"warning: {note}", file=sys.stderr)
    print(printable(f"Saved {points} points from the {name}, to {path}"))

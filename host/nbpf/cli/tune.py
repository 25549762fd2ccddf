"""`nbpf tune`. The work is in `tune_work`, which loads NumPy."""

from typing import Annotated

import typer

from nbpf.cli.options import DesignArgument, ForceOption, JsonOption
from nbpf.cli.sweep_files import TraceOption
from nbpf.cli.typed import SpacedCommand
from nbpf.cli.vna_options import VnaOption


def register(app: typer.Typer) -> None:
    app.command(cls=SpacedCommand)(tune)


def tune(
    design: DesignArgument,
    sweep: Annotated[
        str | None,
        typer.Argument(
            metavar="SWEEP", help="A Touchstone or CSV file. Default: a sweep by the NanoVNA."
        ),
    ] = None,
    band: Annotated[
        str | None,
        typer.Option(
            "--band",
            metavar="BAND",
            help="The filter to tune. Default: the one that a sweep file shows.",
        ),
    ] = None,
    vna: VnaOption = None,
    live: Annotated[
        bool, typer.Option("--live", help="Repeat the sweep and the advice until Ctrl-C.")
    ] = False,
    plot: Annotated[
        str | None,
        typer.Option(
            "--plot", metavar="FILE", help="Save measured, designed and predicted (.png or .svg)."
        ),
    ] = None,
    save: Annotated[
        str | None, typer.Option("--save", metavar="FILE", help="Keep the NanoVNA's sweep (.s2p).")
    ] = None,
    trace: TraceOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Say which coil of a built filter to move, and how far.

    Sweep with the filter's input on port 1. No hardware? Add `--vna sim --band 20m --live`.
    """
    from nbpf.cli import tune_work

    tune_work.tune(
        tune_work.Request(str(design), sweep, band, vna, live, plot, save, force, as_json, trace)
    )

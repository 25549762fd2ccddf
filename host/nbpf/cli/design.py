"""`nbpf design` and `nbpf export`. The work is in `design_work`, which loads NumPy."""

import inspect
from collections.abc import Callable
from typing import Annotated

import typer

from nbpf.cli import design_options as option
from nbpf.cli.options import DesignArgument, ForceOption, JsonOption
from nbpf.cli.typed import SpacedCommand


def register(app: typer.Typer) -> None:
    for command in (design, export):
        app.command(cls=SpacedCommand)(command)


def _outputs(
    trials: option.Trials = None,
    output: option.DesignFile = None,
    out: option.Folder = None,
    sheet: option.Sheet = None,
    plot: option.Plot = None,
    plot_shapes: option.Shapes = None,
    csv: option.Csv = None,
    touchstone: option.Touchstone = None,
    spice: option.Spice = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """The options that both commands end with."""


def _with_outputs(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads options from a signature, so `**outputs` is spelt out there."""
    own = [p for p in inspect.signature(command).parameters.values() if p.kind != p.VAR_KEYWORD]
    shared = inspect.signature(_outputs).parameters.values()
    command.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    return command


@_with_outputs
def design(
    context: typer.Context,
    bands: option.Bands = None,
    region: option.Region = None,
    q: option.CoilQ = None,
    ideal: option.Ideal = False,
    topology: option.Topology = None,
    reject: option.Reject = None,
    max_loss: option.MaxLoss = None,
    flatness: option.Flatness = None,
    return_loss: option.ReturnLoss = None,
    r_min: option.RMin = None,
    r_max: option.RMax = None,
    series: option.Series = None,
    stock: option.Stock = None,
    power: option.Power = None,
    tolerance: option.Tolerance = None,
    r_in: option.RIn = None,
    r_out: option.ROut = None,
    exact: option.Exact = False,
    f_lo: option.FLo = None,
    f_hi: option.FHi = None,
    c: option.Capacitance = None,
    **outputs: object,
) -> None:
    """Design filters from parts that you can buy.

    Try `nbpf design 20m`, or `nbpf design all --out bank` for a sheet to build from.
    """
    from nbpf.cli import design_work

    (design_work.exact if exact else design_work.optimised)(context.params)


@_with_outputs
def export(
    context: typer.Context,
    file: DesignArgument,
    bands: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="BAND", help="The filters to show. Default: all.", show_default=False
        ),
    ] = None,
    power: Annotated[
        str | None,
        typer.Option(
            "--power",
            metavar="W",
            help="The power, for cores and voltage ratings. Default: the design's.",
        ),
    ] = None,
    **outputs: object,
) -> None:
    """Show a saved design, and make its sheet, plots and other files."""
    from nbpf.cli import design_work

    design_work.saved(context.params)

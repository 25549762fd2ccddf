"""`nbpf lowpass`, `nbpf cascade` and `nbpf pin`: the article's other circuits."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from nbpf.cli.options import ForceOption, JsonOption
from nbpf.cli.typed import SpacedCommand
from nbpf_core.errors import NbpfError

Text = str | None


class _Command(SpacedCommand):
    """Also reads `--current 20 mA` and `--tone 37 dBm` without quotes."""

    units = SpacedCommand.units + r"|m?a|v|[uµμ]s|dbm"


def _option(metavar: str, help_text: str) -> Any:
    return typer.Option(metavar=metavar, help=help_text, show_default=False)


def register(app: typer.Typer) -> None:
    for command in (lowpass, cascade, pin):
        app.command(cls=_Command)(command)


def lowpass(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="DESIGN", help="A design file, to add its filters' figures."),
    ] = None,
    power: Annotated[
        Text,
        _option("W", "The power, for cores and voltage ratings. Default: the design's, or 10."),
    ] = None,
    spice: Annotated[Path | None, _option("FILE", "Save the SPICE netlist.")] = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Show the parts, windings and response of the 32 MHz low-pass."""
    from nbpf.cli.circuit_reports import low_pass_report
    from nbpf.cli.circuit_text import low_pass_text

    _show(low_pass_report(file, power, spice, force), low_pass_text, as_json)


def cascade(
    stages: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="STAGE",
            help="The stages, from input to output. Default: filter amp filter.",
            show_default=False,
        ),
    ] = None,
    design: Annotated[
        Path | None, _option("FILE", "A design file, for stages such as 20m.")
    ] = None,
    reject: Annotated[
        list[str] | None,
        _option(
            "WHAT",
            "What to keep out: bands, harmonics, a band, a frequency or a range. "
            "May be repeated. Default: what the filter was designed to reject.",
        ),
    ] = None,
    tone: Annotated[Text, _option("DBM", "The level of each of two tones, as 37 or 5W.")] = None,
    imr: Annotated[Text, _option("DB", "The ratio of a tone to a third-order product.")] = None,
    ip3: Annotated[Text, _option("DBM", "The third-order intercept.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Work out a chain's gain, noise, intercepts and rejection.

    \b
    nbpf cascade filter loss=1.5 stop=40 amp gain=6 nf=3 oip3=36 pad loss=3
    nbpf cascade 20m amp 20m --design bank.json
    nbpf cascade --tone 37 --imr 40     (any two of --tone, --imr and --ip3)

    \b
    filter  loss=2 floor=70 iip3=57, and stop (at the unwanted frequency)
    amp     gain=5 nf=3 iip3=30 (or oip3)
    pad     loss
    """
    from nbpf.cli.circuit_reports import cascade_report, intercept_report
    from nbpf.cli.circuit_text import cascade_text, intercept_text

    if imr is None and ip3 is None:
        report = cascade_report(" ".join(stages or ()), design, reject or [], tone)
        _show(report, cascade_text, as_json)
    elif stages or design or reject:
        raise NbpfError(
            "bad_argument", "a chain's intercept comes from its stages: drop --imr and --ip3"
        )
    else:
        _show(intercept_report(tone, imr, ip3), intercept_text, as_json)


def pin(
    diode: Annotated[
        str,
        typer.Argument(
            metavar="DIODE",
            help="BAP64, BAR64, SMP1304, SMP1307, SMP1322, MA4P4001, MA4P7104, 1N4007 or custom. "
            "Default: BAP64.",
            show_default=False,
        ),
    ] = "BAP64",
    current: Annotated[str, _option("MA", "Each diode's forward bias. Default: 20.")] = "20",
    supply: Annotated[str, _option("V", "The forward bias supply. Default: 12.")] = "12",
    reverse: Annotated[str, _option("V", "The bias on a diode that is off. Default: 12.")] = "12",
    power: Annotated[str, _option("W", "The power to carry. Default: 10.")] = "10",
    band: Annotated[
        str,
        typer.Option(
            "--band",
            metavar="BAND",
            help="The band or range to switch, such as 20m or 7-30. Default: all.",
            show_default=False,
        ),
    ] = "all",
    lifetime: Annotated[Text, _option("US", "The carrier lifetime at --current.")] = None,
    rs: Annotated[Text, _option("OHMS", "The series resistance at --current.")] = None,
    capacitance: Annotated[Text, _option("PF", "The capacitance when off.")] = None,
    breakdown: Annotated[Text, _option("V", "The reverse voltage rating.")] = None,
    dissipation: Annotated[Text, _option("MW", "The power rating, in milliwatts.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Work out a PIN switch's bias, loss, isolation and power limit.

    The options from --lifetime on replace the diode's data. `custom` needs all five.
    """
    from nbpf.cli.circuit_reports import pin_report
    from nbpf.cli.circuit_text import pin_text

    data = {
        "lifetime": lifetime,
        "resistance": rs,
        "capacitance": capacitance,
        "breakdown": breakdown,
        "dissipation": dissipation,
    }
    report = pin_report(diode, data, band, current, supply, reverse, power)
    _show(report, pin_text, as_json)


def _show(report: dict[str, Any], as_text: Callable[[dict[str, Any]], str], as_json: bool) -> None:
    print(json.dumps(report, indent=2, allow_nan=False) if as_json else as_text(report))

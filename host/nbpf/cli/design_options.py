"""The options of `nbpf design` and `nbpf export`. Numbers arrive as text, as people type them."""

import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand

from nbpf.cli.options import ForceOption
from nbpf_core.errors import NbpfError

_T = TypeVar("_T")

_NUMBER_AT_END = re.compile(r"\d( ?[kmg]?hz)?$", re.IGNORECASE)
_DASH = re.compile(r"[-–]|to", re.IGNORECASE)


class SpacedCommand(TyperCommand):
    """Reads `14,074 MHz`, `--c 200 pF` and `20m --reject 40m 15m` without quotes."""

    units = r"[kmg]?hz|m|[pnuµμ]f|m?w|watts?|db|ohms?|[ΩΩ%]"

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, _repeat_reject(self._join_units(args)))

    def _join_units(self, args: list[str]) -> list[str]:
        """`200`, `pF` becomes one word, and so does `7.0`, `-`, `7.2`."""
        words = args[:1]
        for previous, word in pairwise(args):
            is_suffix = re.fullmatch(self.units, word, re.IGNORECASE) or _DASH.fullmatch(word)
            after_joined_dash = _DASH.fullmatch(previous) and " " in words[-1]
            if (is_suffix and _NUMBER_AT_END.search(words[-1])) or (
                after_joined_dash and word[:1].isdigit()
            ):
                words[-1] += " " + word
            else:
                words.append(word)
        return words


def _repeat_reject(words: list[str]) -> list[str]:
    """`20m --reject 40m 15m` becomes `20m --reject 40m --reject 15m`."""
    if not words or words[0].startswith("-"):
        return words  # the bands are still to come, so 15m may be one of them
    repeated: list[str] = []
    for word in words:
        if repeated[-2:-1] == ["--reject"] and not word.startswith("-"):
            repeated.append("--reject")
        repeated.append(word)
    return repeated


def read_option(flag: str, text: str, parse: Callable[[str], _T]) -> _T:
    """`parse(text)`, with the option's name in front of a refusal."""
    try:
        return parse(text)
    except NbpfError as error:
        raise NbpfError(error.code, f"{flag}: {error}") from error


def _option(name: str, metavar: str, help_text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help_text, show_default=False)


Text = str | None
File = Path | None

Bands = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="BAND",
        help="The bands to pass, such as 20m, 60m, all, 7.0-7.2 or 40m=7.0-7.2.",
        show_default=False,
    ),
]
Region = Annotated[
    Text, _option("--region", "1|2|3", "The IARU region of the band edges. Default: US edges.")
]
CoilQ = Annotated[Text, _option("--q", "Q", "The coils' unloaded Q. Default: 180.")]
Ideal = Annotated[
    bool, typer.Option("--ideal", help="Take coil Q as the only loss: no strays and no tolerance.")
]
Topology = Annotated[
    Text, _option("--topology", "top|shunt", "How the resonators couple. Default: the better way.")
]
Reject = Annotated[
    list[str] | None,
    _option(
        "--reject",
        "WHAT...",
        "What to keep out: bands, harmonics, a band, a frequency or a range. Default: bands.",
    ),
]
MaxLoss = Annotated[Text, _option("--max-loss", "DB", "The most loss in the band. Default: 2.")]
Flatness = Annotated[
    Text, _option("--flatness", "DB", "The most variation across the band. Default: 0.3.")
]
ReturnLoss = Annotated[Text, _option("--return-loss", "DB", "The least return loss. Default: 14.")]
RMin = Annotated[Text, _option("--r-min", "OHMS", "The resonators' least R. Default: 500.")]
RMax = Annotated[Text, _option("--r-max", "OHMS", "The resonators' greatest R. Default: 2500.")]
Series = Annotated[
    Text, _option("--series", "NAME", "The capacitors' series, from E6 to E96. Default: E24.")
]
Stock = Annotated[File, _option("--stock", "FILE", "Use only the capacitors in this CSV list.")]
Power = Annotated[
    Text, _option("--power", "W", "The power, for cores and voltage ratings. Default: 10.")
]
Tolerance = Annotated[
    Text, _option("--tolerance", "PERCENT", "The capacitors' tolerance. Default: 2.")
]
Trials = Annotated[
    Text, _option("--trials", "N", "Builds to simulate for the yield, or 0. Default: 500.")
]
RIn = Annotated[Text, _option("--r-in", "OHMS", "The source resistance. Default: 50.")]
ROut = Annotated[Text, _option("--r-out", "OHMS", "The load resistance. Default: 50.")]
Exact = Annotated[
    bool,
    typer.Option(
        "--exact", help="Use the article's Eq 6-13 alone. Needs --f-lo, --f-hi, --c and --topology."
    ),
]
FLo = Annotated[Text, _option("--f-lo", "FREQ", "The band's lower edge; with --exact, at 3 dB.")]
FHi = Annotated[Text, _option("--f-hi", "FREQ", "The band's upper edge; with --exact, at 3 dB.")]
Capacitance = Annotated[
    Text, _option("--c", "C", "With --exact, each resonator's capacitance, such as 200 or 2n2.")
]

DesignFile = Annotated[
    File, typer.Option("--output", "-o", metavar="FILE", help="Save the design file (JSON).")
]
Folder = Annotated[
    File, _option("--out", "DIR", "Save the design, sheet, plot, CSV, Touchstone and netlists.")
]
Sheet = Annotated[File, _option("--sheet", "FILE", "Save the printable build sheet (HTML).")]
Plot = Annotated[File, _option("--plot", "FILE", "Save the response (.png or .svg).")]
Shapes = Annotated[
    File, _option("--plot-shapes", "FILE", "Save the three responses of the article's Fig 1.")
]
Csv = Annotated[File, _option("--csv", "FILE", "Save the parts list.")]
Touchstone = Annotated[File, _option("--touchstone", "FILE", "Save each filter's S-parameters.")]
Spice = Annotated[File, _option("--spice", "FILE", "Save each filter's SPICE netlist.")]
Force = ForceOption

"""The options of `nbpf design` and `nbpf export`. Numbers arrive as text, as people type them."""

from pathlib import Path
from typing import Annotated, Any

import typer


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
Stock = Annotated[
    File, _option("--stock", "FILE", "Use only the capacitors in this list: CSV, .xlsx or .ods.")
]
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

"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DeviceOption = Annotated[
    str | None,
    typer.Option(
        "--device",
        "-d",
        metavar="DEVICE",
        help="A serial port, a pyserial URL, a board id, `sim`, `gpio`, or the name of a radio "
        "in a running station. Default: the Pico on USB.",
    ),
]

StationOption = Annotated[
    Path | None,
    typer.Option(
        "--station", metavar="FILE", help="The station file. Default: your own station.toml."
    ),
]

JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]

ForceOption = Annotated[bool, typer.Option("--force", help="Replace files that exist.")]

DesignArgument = Annotated[
    Path, typer.Argument(metavar="DESIGN", help="A design file, from `nbpf design`.")
]

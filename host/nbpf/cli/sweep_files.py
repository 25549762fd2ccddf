"""What the commands that read a sweep file share."""

import dataclasses
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nbpf.cli.layout import sentence

if TYPE_CHECKING:
    from nbpf.measure.sweep import Sweep

TraceOption = Annotated[
    int | None,
    typer.Option(
        "--trace", metavar="N", help="Which of a CSV file's traces to read, counted from 1."
    ),
]


def read_keys(sweep: "Sweep") -> dict[str, Any]:
    """What `--json` adds for a sweep that came from a file."""
    return {} if sweep.read is None else {"read": dataclasses.asdict(sweep.read)}


def say_what_was_read(sweep: "Sweep") -> None:
    for words in [] if sweep.read is None else sweep.read.sentences():
        print(sentence(words), file=sys.stderr)

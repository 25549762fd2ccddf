"""`nbpf status`, `nbpf select` and `nbpf clear`."""

import contextlib
import sys
from typing import Annotated

import typer

import nbpf
from nbpf.cli import render
from nbpf.cli.layout import sentence
from nbpf.cli.options import DeviceOption, JsonOption


def register(app: typer.Typer) -> None:
    for command in (status, select, clear):
        app.command()(command)


def status(
    device: DeviceOption = None,
    watch: Annotated[
        bool, typer.Option("--watch", "-w", help="Print a line on each change, until Ctrl-C.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Show the filter in circuit, and whether transmit is allowed."""
    with nbpf.connect(device) as client:
        if watch:
            _watch(client, as_json)
        elif as_json:
            print(render.state_json(client.status()))
        else:
            identity = client.identity
            board = f"{client.device}, board {identity.board_id}, firmware {identity.version}"
            profile = f"{identity.profile or 'none'} ({' '.join(identity.paths) or 'no filters'})"
            print(render.state_table(client.status(), ("Controller", board), ("Profile", profile)))


def _watch(client: nbpf.Client, as_json: bool) -> None:
    from nbpf.station.sharing import share

    with contextlib.suppress(KeyboardInterrupt), share(client):
        for event in client.events():
            render.print_event(event, as_json)


def select(
    choice: Annotated[
        list[str],
        typer.Argument(
            metavar="BAND|FREQUENCY|bypass|auto", help="The choice, such as 20m or 14074 kHz."
        ),
    ],
    device: DeviceOption = None,
    as_json: JsonOption = False,
) -> None:
    """Choose a filter by hand, until `nbpf select auto`."""
    # The controller reads "14 074 kHz" as one number, and would read "20 40" so too.
    if any(word.isdigit() and len(word) != 3 for word in choice[1:]):
        raise nbpf.NbpfError("bad_argument", "give one band or frequency, such as 20m or 14074 kHz")
    with nbpf.connect(device) as client:
        state = client.select(" ".join(choice))
    print(render.state_json(state) if as_json else render.state_line(state))


def clear(
    device: DeviceOption = None,
    as_json: JsonOption = False,
    yes: Annotated[
        bool, typer.Option("--yes", "-y", help="Free another radio's band without asking.")
    ] = False,
) -> None:
    """Clear a fault or alarm; confirm that a silent radio is unkeyed.

    On a radio that is waiting for another whose controller is out of contact, it frees that
    radio's band. At a terminal it asks first.
    """
    with nbpf.connect(device) as client:
        if not yes:
            _warn_of_freeing(client, may_ask=not as_json)
        state = client.clear()
    print(render.state_json(state) if as_json else render.state_line(state))


def _warn_of_freeing(client: nbpf.Client, may_ask: bool) -> None:
    """Raises NbpfError unless the operator agrees. A script is warned, and goes on."""
    from nbpf.station.freeing import absent_neighbours, freeing_risk

    absent = absent_neighbours(client)
    risk = freeing_risk(client.status(), absent)
    if risk is None:
        return
    print(sentence(risk, "warning: "), file=sys.stderr)
    # Both, because Windows takes the NUL device for a terminal.
    attended = all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))
    if may_ask and attended and not typer.confirm("Is it switched off?", err=True):
        raise nbpf.NbpfError("cancelled", "nothing was cleared: switch that radio off first")

"""`nbpf status`, `nbpf select` and `nbpf clear`."""

import contextlib
from typing import Annotated

import typer

import nbpf
from nbpf.cli import render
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


def clear(device: DeviceOption = None, as_json: JsonOption = False) -> None:
    """Clear a fault, and confirm that a silent radio is unkeyed."""
    with nbpf.connect(device) as client:
        state = client.clear()
    print(render.state_json(state) if as_json else render.state_line(state))

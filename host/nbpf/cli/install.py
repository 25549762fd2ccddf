"""`nbpf install` and `nbpf firmware export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from nbpf.cli.board_option import board_option
from nbpf.cli.layout import printable
from nbpf.cli.options import DeviceOption
from nbpf.cli.render import transmit_words
from nbpf.profiles import DEFAULT_PROFILE
from nbpf_core.errors import NbpfError


def register(app: typer.Typer) -> None:
    app.command()(install)
    firmware = typer.Typer(help="Export the files that run on the Pico.", no_args_is_help=True)
    firmware.command()(export)
    app.add_typer(firmware, name="firmware")


def install(
    device: DeviceOption = None,
    board: Annotated[
        str | None, board_option(f"the installed settings, or {DEFAULT_PROFILE} on a new Pico")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace another program, after a backup.")
    ] = False,
) -> None:
    """Put the firmware on a Pico, or update it.

    With --board, the installed settings are backed up and replaced.
    """
    from nbpf.station.install import install as install_firmware

    try:
        identity, state = install_firmware(
            device, board, force=force, say=_say, advance=_show_progress
        )
    except KeyboardInterrupt:
        print("\nInterrupted: run the command again to finish.", file=sys.stderr)
        raise
    if state.fault is not None:
        raise NbpfError("fault", f"installed, but transmit is {transmit_words(state)}")
    _say(
        f"nbpf {identity.version} is running on board {identity.board_id}, "
        f"with the profile {identity.profile}."
    )


def export(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder, made if missing.")],
    board: Annotated[str, board_option()] = DEFAULT_PROFILE,
) -> None:
    """Write the files that `nbpf install` copies to the Pico's root."""
    from nbpf.station.firmware import export_firmware

    _say(f"Saved {len(export_firmware(directory, board))} files for {board} to {directory}")


def _say(news: str) -> None:
    print(printable(news), flush=True)


def _show_progress(done: int, total: int) -> None:
    if sys.stdout.isatty():
        # The cursor goes back, so that whatever is printed next covers the figure.
        print(f"{100 * done // total:3} %", end="\r", flush=True)

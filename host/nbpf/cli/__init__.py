"""The `nbpf` command. Only the module of the command that was asked for is imported."""

import contextlib
import errno
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from nbpf.cli.layout import printable
from nbpf_core import __version__
from nbpf_core.errors import NbpfError

# Each module has `register(app)`, which adds these commands. Help lists them in this order.
MODULES = {
    "simulate": ("demo", "sim"),
    "install": ("install", "firmware"),
    "doctor": ("doctor",),
    "init": ("init", "autostart"),
    "run": ("run",),
    "control": ("status", "select", "clear"),
    "config": ("config",),
    "design": ("design", "export"),
    "circuits": ("lowpass", "cascade", "pin"),
    "sweep": ("sweep",),
    "inspect": ("inspect",),
    "tune": ("tune",),
    "verify": ("verify",),
}

_INTERRUPTED = 130


class _InOrder(TyperGroup):
    """Typer would list the commands that have subcommands last."""

    def list_commands(self, ctx: Any) -> list[str]:
        return [name for names in MODULES.values() for name in names if name in self.commands]


def build_app(command: str | None = None) -> typer.Typer:
    """The application with `command` in it; with every command if there is no such one."""
    app = typer.Typer(
        cls=_InOrder, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_root)
    for module in [name for name in MODULES if command in MODULES[name]] or MODULES:
        importlib.import_module(f"nbpf.cli.{module}").register(app)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"nbpf {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Switch HF band-pass filters from the radio, never while RF flows.

    No hardware yet? Try `nbpf demo`.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    _replace_closed_streams()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks Ω and arrows
    try:
        status = _invoke(list(sys.argv[1:] if arguments is None else arguments) or ["--help"])
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        status = _INTERRUPTED
    except NbpfError as error:
        status = _complain(str(error), 1)
    except OSError as error:
        status = 1 if _is_closed_pipe(error) else _complain(str(error), 1)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # Python flushes once more as it exits, and would complain
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)


def _replace_closed_streams() -> None:
    """Put the null device in place of each, as under pythonw or after `>&-`.

    Taken in order, each gets its own number back, which a serial port would otherwise be given.
    """
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)
            setattr(sys, name, os.fdopen(descriptor, mode, encoding="utf-8", closefd=False))


def _is_closed_pipe(error: OSError) -> bool:
    on_windows = os.name == "nt" and error.errno == errno.EINVAL and error.filename is None
    return on_windows or isinstance(error, BrokenPipeError)


def _invoke(arguments: list[str]) -> int:
    command = "status" if arguments[0] == "--version" else arguments[0]  # any light one will do
    help_names = ["--help", "-h"]
    try:
        status = build_app(command)(
            arguments, prog_name="nbpf", standalone_mode=False, help_option_names=help_names
        )
    except Exception as error:
        # Typer does not export the class of its usage errors.
        if not hasattr(error, "format_message"):
            raise
        message = error.format_message()
        if "Usage:" in message:  # a group with no command answers with its help
            print(message, file=sys.stderr)
            return 2
        path = getattr(getattr(error, "ctx", None), "command_path", "nbpf")
        return _complain(f"{' '.join(message.split())} (see `{path} --help`)", 2)
    return status if isinstance(status, int) else 0


def _complain(message: str, status: int) -> int:
    with contextlib.suppress(OSError):  # the status must still tell
        print("nbpf: " + "\n".join(map(printable, message.splitlines())), file=sys.stderr)
    return status

"""`nbpf init` and `nbpf autostart`: the files that set a station up."""

import sys
from enum import StrEnum
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from nbpf.cli.options import ForceOption, StationOption
from nbpf_core.errors import NbpfError


class Starter(StrEnum):
    SYSTEMD = "systemd"
    UDEV = "udev"
    WINDOWS = "windows"


def register(app: typer.Typer) -> None:
    app.command()(init)
    app.command()(autostart)


def init(station: StationOption = None, force: ForceOption = False) -> None:
    """Write a station file to edit, with a radio for each Pico."""
    from nbpf.station.devices import read_device
    from nbpf.station.discovery import pico_ports
    from nbpf.station.station_file import DEFAULT_WEB_PORT, FORMAT, station_path
    from nbpf.textfiles import write_text

    path = station_path(station)
    found = (read_device(port.board_id, None)[1] for port in pico_ports())
    board_ids = sorted({board_id for board_id in found if board_id})
    tables = [_radio_table(index, each) for index, each in enumerate(board_ids or [""])]
    text = _filled("station.toml", format=FORMAT, port=DEFAULT_WEB_PORT, radios="\n".join(tables))
    if path.is_file() and not force:
        raise NbpfError("file_exists", f"{path} exists: edit it, or add --force to start again")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise NbpfError(
            "bad_file",
            f"cannot make the folder {path.parent} ({error.strerror}): give another --station",
        ) from error
    write_text(path, text, force, private=True)  # it may come to hold the web token
    print(f"Saved {path}")
    print(f"Controllers found: {', '.join(board_ids) or 'none'}")
    naming_it = "" if station is None else " with the same --station"
    print(f"Edit each radio's `follow`, then start `nbpf run`{naming_it}.")


def _radio_table(index: int, board_id: str) -> str:
    from nbpf.station.sources.rigctld import DEFAULT_PORT

    port = DEFAULT_PORT + 2 * index  # every second one, since the next is rotctld's
    controller = f'controller = "{board_id}"' if board_id else '# controller = "e6614103e7452d2f"'
    follow = f'follow = ["rigctld://127.0.0.1:{port}"]'
    return f"[radios.radio{index + 1}]\n{controller}\n{follow}\n"


def autostart(
    kind: Annotated[
        Starter, typer.Argument(metavar="KIND", case_sensitive=False, help="The file to print.")
    ],
    station: StationOption = None,
) -> None:
    """Print a systemd unit, a udev rule or a Windows start-up script."""
    from nbpf.station.discovery import PICO_USB_ID
    from nbpf.station.station_file import station_path

    path = station_path(station).absolute()
    if kind is Starter.UDEV:
        vendor, product = (f"{number:04x}" for number in PICO_USB_ID)
        text = _filled("70-nbpf.rules", vendor=vendor, product=product)
    elif kind is Starter.SYSTEMD:
        # systemd expands variables in a command's arguments, but not in its first word.
        argument = _for_systemd(str(path)).replace("$", "$$")
        text = _filled("nbpf.service", python=_for_systemd(sys.executable), station=argument)
    else:
        paths = {"python": sys.executable, "station": path, "log": path.with_name("nbpf.log")}
        text = _filled("nbpf.cmd", **{key: _for_cmd(str(each)) for key, each in paths.items()})
    print(text, end="")


def _for_systemd(word: str) -> str:
    escapes = {"\\": "\\\\", '"': '\\"', "%": "%%", "\n": "\\n", "\r": "\\r"}
    return '"' + word.translate(str.maketrans(escapes)) + '"'


def _for_cmd(word: str) -> str:
    return '"' + word.replace("%", "%%") + '"'


def _filled(name: str, **values: object) -> str:
    template = Path(__file__).with_name("templates") / name
    return Template(template.read_text("utf-8")).substitute(values)

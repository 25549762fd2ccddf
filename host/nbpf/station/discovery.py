"""Finding controllers on USB.

Opening a port raises DTR and RTS, which key many radios. So only MicroPython Picos are opened.
"""

import contextlib
import os
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from nbpf.station.link import Link
from nbpf.station.ports import open_port
from nbpf_core.errors import NbpfError

if TYPE_CHECKING:
    from serial.tools.list_ports_common import ListPortInfo

PICO_USB_ID = (0x2E8A, 0x0005)

_LISTING_TRIES = 3
_USB_PORT_NAME = re.compile(r"ttyacm|usbmodem|^com\d|cuau|ttyu\d", re.IGNORECASE)


@dataclass(frozen=True)
class PicoPort:
    name: str
    board_id: str | None  # the USB serial number, where the system gives it


def listed_ports() -> "list[ListPortInfo]":
    """The computer's serial ports, in order of name. Opens nothing."""
    from serial.tools import list_ports

    for _ in range(_LISTING_TRIES):
        # On Linux, pyserial raises TypeError if a device is unplugged while it is being listed.
        with contextlib.suppress(TypeError, OSError):
            return sorted(list_ports.comports(), key=lambda port: port.device)
    return []


def pico_ports() -> list[PicoPort]:
    """Every Pico that runs MicroPython, with or without nbpf. Opens nothing."""
    return [
        PicoPort(port.device, (port.serial_number or "").lower() or None)
        for port in listed_ports()
        if (port.vid, port.pid) == PICO_USB_ID
    ]


def canonical(device: str) -> str:
    """One spelling for the several names of a port."""
    if os.sep == "/" and os.path.exists(device) and "/" in device:
        return os.path.realpath(device)
    return device.lower().removeprefix("\\\\.\\").replace("://localhost:", "://127.0.0.1:")


def is_pico_port(device: str) -> bool:
    name = canonical(device)
    if not _USB_PORT_NAME.search(name):
        return False
    return any(canonical(port.name) == name for port in pico_ports())


def open_link(device: str, board_id: str | None, timeout_s: float) -> Link:
    link = Link(open_port(device, timeout_s), device, timeout_s)
    found = link.identity.board_id
    if board_id not in (None, found.lower()):
        link.port.close()
        raise NbpfError("wrong_board", f"{device} is board {found}, not {board_id}")
    return link


def find_link(board_id: str | None, timeout_s: float) -> Link:
    """The only controller on USB, or the one with `board_id`."""
    links, errors = [], []
    for port in pico_ports():
        if board_id is None or port.board_id in (None, board_id):
            try:
                links.append(open_link(port.name, board_id, timeout_s))
            except NbpfError as error:
                errors.append(error)
    if links:
        return only_link(links)
    if errors:
        raise NbpfError(errors[0].code, "; ".join(error.message for error in errors))
    wanted = "no controller" if board_id is None else f"no controller with board id {board_id}"
    raise NbpfError(
        "no_device",
        f"{wanted} found on USB: plug it in with a data cable. "
        "A new Pico needs `nbpf install`; to try nbpf without one, use --device sim",
    )


def only_link(links: list[Link]) -> Link:
    if len(links) == 1:
        return links[0]
    for link in links:
        link.port.close()
    found = ", ".join(f"{link.name} (board {link.identity.board_id})" for link in links)
    raise NbpfError("several_devices", f"several controllers found: {found}; choose with --device")

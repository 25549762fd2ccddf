"""From what the user calls the device to a route to it, direct or through another program."""

import contextlib
import re
import socket
from collections.abc import Callable, Iterable

from nbpf.station.client import DEFAULT_TIMEOUT_S, Client
from nbpf.station.discovery import canonical, find_link, is_pico_port, only_link, open_link
from nbpf.station.link import Link, Route
from nbpf.station.ports import SocketPort
from nbpf.station.share_files import Share, read_shares
from nbpf_core.errors import NbpfError

HOSTED = ("sim", "gpio")  # controllers that run inside the program that opens them

_BOARD_ID = re.compile("[0-9a-fA-F]{16}")
_LOOPBACK_WAIT_S = 0.25  # Windows takes two seconds to refuse a connection


def read_device(device: str | None, board_id: str | None) -> tuple[str | None, str | None]:
    """The device and board id, tidied. A board id may be given as the device."""
    device = (device or "").strip() or None
    if device is not None and _BOARD_ID.fullmatch(device):
        device, board_id = None, board_id or device
    if device is not None and device.lower() in HOSTED:
        device = device.lower()
    return device, board_id.strip().lower() if board_id else None


def direct(device: str | None, board_id: str | None, timeout_s: float) -> Route:
    if device is None:
        link = find_link(board_id, timeout_s)
    else:
        link = open_link(device, board_id, timeout_s)
    found = link.identity.board_id.lower()
    # After an unplug a USB port's name may pass to a radio, so the name is not tried again.
    if device is None or is_pico_port(device):
        return Route(link, lambda: find_link(found, timeout_s))
    return Route(link, lambda: open_link(device, found, timeout_s))


def hosted(
    device: str,
    url: str,
    board_id: str | None = None,
    timeout_s: float = DEFAULT_TIMEOUT_S,
    on_close: Callable[[], object] = lambda: None,
) -> Client:
    """A client of the HOSTED controller `device`, which this program serves at `url`."""
    return Client(direct(url, board_id, timeout_s), timeout_s, device=device, on_close=on_close)


def is_held(device: str, timeout_s: float) -> bool:
    """Whether another program has `device` open, and shares it."""
    try:
        route = through_share(device, None, timeout_s)
    except NbpfError as error:
        if error.code == "protocol":  # a program from before an update
            return True
        raise
    if route is not None:
        route.link.port.close()
    return route is not None


def refuse_held_gpio(timeout_s: float = DEFAULT_TIMEOUT_S) -> None:
    """Opening an adapter again would reset its pins under the program that drives them."""
    if is_held("gpio", timeout_s):
        raise NbpfError("port_busy", "another nbpf command is driving the pins: stop it first")


def through_share(device: str | None, board_id: str | None, timeout_s: float) -> Route | None:
    """The route through the program that holds the device, if one does."""
    links = _guest_links(device, board_id, timeout_s)
    if not links:
        return None
    link = only_link(links)

    def reopen() -> Link:
        # Never the port itself: a `nbpf run` that is being restarted must find it free.
        if links := _guest_links(device, link.identity.board_id.lower(), timeout_s):
            return only_link(links)
        raise NbpfError("link", "the program that shared the controller has stopped")

    return Route(link, reopen)


def _goes_by(share: Share, device: str) -> bool:
    by_name = device.casefold() == share.name.casefold()
    return by_name or device == share.device or canonical(device) == canonical(share.port)


def _distinct_name(share: Share, shares: Iterable[Share]) -> str:
    """Not its device, since several may be called `sim`."""
    alone = sum(other.name == share.name for other in shares) == 1
    return share.name if share.name and alone else share.port


def _guest_links(device: str | None, board_id: str | None, timeout_s: float) -> list[Link]:
    shares = {
        path: share
        for path, share in read_shares().items()
        if board_id in (None, share.board_id.lower())
        and (device is None or _goes_by(share, device))
    }
    links, refusal = [], None
    for path, share in shares.items():
        name = share.device if len(shares) == 1 else _distinct_name(share, shares.values())
        try:
            connection = socket.create_connection(("127.0.0.1", share.tcp_port), _LOOPBACK_WAIT_S)
            links.append(Link(SocketPort(connection), name, timeout_s, share.token))
        except ConnectionRefusedError:
            with contextlib.suppress(OSError):
                path.unlink()
        except OSError:
            continue
        except NbpfError as error:
            if error.code == "unplugged":
                refusal = NbpfError("link", error.message)
            elif error.code == "protocol":
                refusal = error
    if refusal is not None and not links:
        raise refusal
    return links

"""What the sources that use the network have in common."""

import asyncio
import socket
from collections.abc import Awaitable, Callable

from nbpf.station.pauses import PauseWatch
from nbpf.station.sources.base import Listener, OutageError, Reading, after_pause
from nbpf.station.sources.url import FollowUrl

# `localhost` is two addresses, and Windows takes seconds to give up on the first.
NEXT_ADDRESS_AFTER_S = 0.25

_START_IT = "start it, or check the address"
_TIMEOUT_MS = 2500


def host_and_port(host: str, port: int) -> str:
    """As in a URL, where an IPv6 address stands in brackets."""
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def poll_times_ms(url: FollowUrl, usual_poll_ms: int) -> tuple[int, int]:
    """The pause between two polls, and how long one may take."""
    return (
        url.number("poll_ms", 5, 2000) or usual_poll_ms,
        url.number("timeout_ms", 100, 30_000) or _TIMEOUT_MS,
    )


async def poll_until_pause(
    name: str,
    poll: Callable[[], Awaitable[Reading]],
    tell: Listener,
    poll_ms: int,
    timeout_ms: int,
) -> None:
    """Tell each poll's reading. Returns after a pause, for the caller to connect afresh.

    A poll that spans a pause may mix answers from before and after it.
    """
    with PauseWatch() as watch:
        while True:
            try:
                async with asyncio.timeout(timeout_ms / 1000):
                    reading = await poll()
            except TimeoutError:
                if watch.has_paused():  # the time ran out through no fault of the radio's
                    break
                raise
            if watch.has_paused():
                break
            tell(reading)
            await asyncio.sleep(poll_ms / 1000)
    tell(after_pause(name))


def why_not_connected(error: Exception) -> str:
    """Nothing that the peer said is quoted."""
    cause = getattr(error, "os_error", error)  # aiohttp wraps it
    return "unknown host" if isinstance(cause, socket.gaierror) else "no connection"


def unreachable(name: str, detail: str, remedy: str = _START_IT) -> OutageError:
    return OutageError("unreachable", f"{name} is unreachable ({detail}): {remedy}")

"""For radios that push their state over a connection, one fact at a time."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from typing import NoReturn, TypeVar

from nbpf.station.sources.base import Listener, Outage, OutageError, Reading
from nbpf_core.bands import BAND_EDGES_HZ, MAX_FREQ_HZ, default_window_hz

CONNECT_S = 3.0
PING_S = 0.5
STALE_S = 2.5
GIVE_UP_S = 10.0  # a Flex can be busy for 6 s while it loads a profile
SETTLE_S = 0.05  # for the rest of a change that comes as several messages
PATIENCE_S = 1.0  # for a fact that this radio may never tell
GOODBYE_S = 0.5

_WINDOWS_HZ = {band: default_window_hz(band) for band in BAND_EDGES_HZ}
_OUT_OF_BAND_STEP_HZ = 100_000

Region = str | int | None  # a band, a step outside the bands, or unknown
Message = TypeVar("Message")


def region(freq_hz: int | None) -> Region:
    """The same for two frequencies that surely use the same filter."""
    if freq_hz is None:
        return None
    for band, (low_hz, high_hz) in _WINDOWS_HZ.items():
        if low_hz <= freq_hz <= high_hz:
            return band
    return freq_hz // _OUT_OF_BAND_STEP_HZ


def with_xit_hz(dial_hz: int, xit_hz: int) -> int:
    return min(max(dial_hz + xit_hz, 1), MAX_FREQ_HZ)


class Teller:
    """Passes on one connection's readings, but not a band that may be only half of a change."""

    def __init__(self, tell: Listener) -> None:
        self._tell = tell
        self._told: Reading | None = None
        self._told_at_s = -math.inf
        self._held: Reading | None = None
        self._timer: asyncio.TimerHandle | None = None

    def offer(self, reading: Reading, may_be_half: bool = False, is_whole: bool = False) -> None:
        """The first reading always waits, and a transmission never does.

        `may_be_half`: more of this change may follow. `is_whole`: the radio has itself named its
        transmit frequency, which ends any wait.
        """
        told = self._told
        if told is None:
            wait = True
        elif is_whole or region(reading.rx_hz) == region(reading.tx_hz) == region(told.tx_hz):
            wait = False  # the second: the receiver has joined a transmitter that stayed put
        else:
            wait = self._timer is not None or (may_be_half and _regions(told) != _regions(reading))
        if wait and not reading.transmitting:
            self._held = reading
            if self._timer is None:
                self._timer = asyncio.get_running_loop().call_later(SETTLE_S, self._release)
            return
        self.drop_held()
        if reading != told or time.monotonic() - self._told_at_s >= PING_S / 2:
            self._pass_on(reading)

    def outage(self, outage: Outage) -> None:
        self.drop_held()
        self._told = None
        self._tell(outage)

    def drop_held(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = self._held = None

    def _release(self) -> None:
        held = self._held
        self.drop_held()
        if held is not None:
            self._pass_on(held)

    def _pass_on(self, reading: Reading) -> None:
        self._told, self._told_at_s = reading, time.monotonic()
        self._tell(reading)


def _regions(reading: Reading) -> tuple[Region, Region]:
    return region(reading.tx_hz), region(reading.rx_hz)


async def converse(
    name: str,
    receive: Callable[[], Awaitable[Message]],
    take: Callable[[Message], Awaitable[None]],
    ping: Callable[[], Awaitable[None]],
    on_silence: Callable[[Outage], None],
) -> NoReturn:
    """Take messages and ping, until the peer has been silent for so long that it must be gone."""
    silence = f"{name} has stopped answering: check the radio and the network"
    heard_s = pinged_s = time.monotonic()
    while True:
        try:
            async with asyncio.timeout(pinged_s + PING_S - time.monotonic()):
                message = await receive()
        except TimeoutError:
            if time.monotonic() - heard_s >= GIVE_UP_S:
                raise OutageError("unreachable", silence) from None
            if time.monotonic() - heard_s >= STALE_S:
                on_silence(Outage("unreachable", silence))
        else:
            heard_s = time.monotonic()
            await take(message)
            await asyncio.sleep(0)  # a flood must not hold up another radio
        if time.monotonic() - pinged_s >= PING_S:
            pinged_s = time.monotonic()
            await ping()

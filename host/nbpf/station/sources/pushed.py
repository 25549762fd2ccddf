"""For radios that push their state over a connection, one fact at a time."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from typing import NoReturn, TypeVar

from nbpf.station.pauses import LAG_S, PAUSE_S, PauseWatch, clock_s
from nbpf.station.sources.base import Listener, Outage, OutageError, Reading, after_pause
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
        self._held_at_s = -math.inf
        self._timer: asyncio.TimerHandle | None = None
        self._behind = False

    def offer(self, reading: Reading, may_be_half: bool = False, is_whole: bool = False) -> None:
        """The first reading always waits, and a transmission never does.

        `may_be_half`: more of this change may follow. `is_whole`: the radio has itself named its
        transmit frequency, which ends any wait.
        """
        told = self._told
        if told is None or self._behind:
            wait = True
        elif is_whole or region(reading.rx_hz) == region(reading.tx_hz) == region(told.tx_hz):
            wait = False  # the second: the receiver has joined a transmitter that stayed put
        else:
            wait = self._timer is not None or (may_be_half and _regions(told) != _regions(reading))
        if wait and not reading.transmitting:
            self._held, self._held_at_s = reading, clock_s()
            if self._timer is None and not self._behind:
                self._timer = asyncio.get_running_loop().call_later(SETTLE_S, self._release)
            return
        self.drop_held()
        if reading != told or time.monotonic() - self._told_at_s >= PING_S / 2:
            self._pass_on(reading)

    def hold_back(self) -> None:
        """A backlog is coming. Until `catch_up`, pass on nothing but a transmission."""
        self.drop_held()
        self._behind = True

    def catch_up(self) -> None:
        """Pass on the backlog's last word."""
        self._behind = False
        self._release()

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
        if held is not None and clock_s() - self._held_at_s < LAG_S:  # else a ping brings another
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
    teller: Teller,
    on_doubt: Callable[[Outage], None],
) -> NoReturn:
    """Take messages and ping, until the peer has been silent for so long that it must be gone.

    `on_doubt` is called after a pause and during a silence. What comes next is of unknown age:
    TCP delivers everything in the end, however long the network or this program was stuck.
    """
    silence = f"{name} has stopped answering: check the radio and the network"
    heard_s = pinged_s = time.monotonic()
    caught_up_by_s: float | None = None  # set while a short backlog is being worked off
    with PauseWatch() as watch:
        while True:
            wait_s = SETTLE_S if caught_up_by_s else pinged_s + PING_S - time.monotonic()
            messages = await _receive_within(receive, wait_s)
            gap_s, now_s = watch.take_gap_s(), time.monotonic()
            if gap_s >= PAUSE_S:
                on_doubt(after_pause(name))
                heard_s, pinged_s = now_s, -math.inf
            elif gap_s >= LAG_S or (messages and now_s - heard_s >= PING_S + LAG_S):
                # Either this program or the network was stuck, since pings get an answer.
                teller.hold_back()
                caught_up_by_s = now_s + PING_S
            elif caught_up_by_s and (not messages or now_s >= caught_up_by_s):
                teller.catch_up()
                caught_up_by_s = None
            if messages:
                heard_s = now_s
                await take(messages[0])
                await asyncio.sleep(0)  # a flood must not hold up another radio
            elif now_s - heard_s >= GIVE_UP_S:
                raise OutageError("unreachable", silence)
            elif now_s - heard_s >= STALE_S:
                on_doubt(Outage("unreachable", silence))
            if time.monotonic() - pinged_s >= PING_S:
                pinged_s = time.monotonic()
                await ping()


async def _receive_within(
    receive: Callable[[], Awaitable[Message]], wait_s: float
) -> list[Message]:
    """One message, or none."""
    try:
        async with asyncio.timeout(wait_s):
            return [await receive()]
    except TimeoutError:
        return []

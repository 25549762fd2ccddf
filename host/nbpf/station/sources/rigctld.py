"""Follow a radio through Hamlib's rigctld.

Frequency, split and PTT are separate questions, and the radio can change between any two. So a
frequency is always followed by split and then PTT, and counts only if split was the same before
it. In split it must also have been read unkeyed, as some radios swap VFOs to transmit.
"""

import asyncio
import time
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

from nbpf.station.sources.base import (
    NO_PTT,
    NO_SPLIT,
    Listener,
    OnAir,
    Outage,
    OutageError,
    Reading,
    keep_trying,
)
from nbpf.station.sources.network import (
    host_and_port,
    poll_times_ms,
    poll_until_pause,
    unreachable,
    why_not_connected,
)
from nbpf.station.sources.rigctld_link import Link, RadioSilentError
from nbpf.station.sources.url import FollowUrl

DEFAULT_PORT = 4532
POLL_MS = 40
SPLIT_REFRESH_S = 1.0
QSY_HZ = 100_000  # a jump of the receiver this large is not just the tuning knob

_NO_SPLIT_FREQ = "cannot see the split transmit frequency, so the filter follows the receive one"
_NO_CACHE = "cannot set this daemon's cache time, so cache_ms has no effect"


def from_url(url: FollowUrl) -> "Rigctld":
    return Rigctld(
        *url.address(DEFAULT_PORT),
        *poll_times_ms(url, POLL_MS),
        cache_ms=url.number("cache_ms", 0, 5000),
        split_freq=url.switch("split_freq", default=True),
    )


@dataclass
class Rigctld:
    host: str
    port: int
    poll_ms: int
    timeout_ms: int
    cache_ms: int | None
    split_freq: bool

    def __post_init__(self) -> None:
        self.name = f"rigctld at {host_and_port(self.host, self.port)}"
        self._last = Reading(None, None, transmitting=False)

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        await keep_trying(partial(self._attempt, on_air), tell)

    async def _attempt(self, on_air: OnAir, tell: Listener) -> None:
        """Any failure ends the connection, so a late answer never meets the wrong question."""
        try:
            async with asyncio.timeout(self.timeout_ms / 1000):
                link = await Link.open(self.name, self.host, self.port)
        except OSError as error:
            raise unreachable(self.name, why_not_connected(error)) from error
        try:
            await self._poll(link, tell, on_air)
        except TimeoutError as error:
            raise RadioSilentError(self.name, f"no reply in {self.timeout_ms} ms") from error
        except OSError as error:
            raise unreachable(self.name, "connection closed") from error
        finally:
            link.close()

    async def _poll(self, link: Link, tell: Listener, on_air: OnAir) -> None:
        poller = _Poller(self.name, link, self.split_freq, on_air)
        async with asyncio.timeout(self.timeout_ms / 1000):
            await link.learn_vfo_mode()
            if self.cache_ms is not None and not await link.set_cache(self.cache_ms):
                poller.note_limit(_NO_CACHE, True)

        def pass_on(news: Reading | Outage) -> None:
            if isinstance(news, Reading):
                self._last = news
            else:  # a pause: the frequencies are outdated, but a transmission has not ended
                self._last = Reading(None, None, self._last.transmitting)
            tell(news)

        await poll_until_pause(
            self.name, lambda: poller.poll(self._last), pass_on, self.poll_ms, self.timeout_ms
        )


class _Poller:
    """Turns one connection's answers into readings."""

    def __init__(self, name: str, link: Link, split_freq: bool, on_air: OnAir) -> None:
        self._name = name
        self._on_air = on_air
        self._link = link
        self._may_ask_tx = split_freq
        self._limits: set[str] = set()
        self._split: bool | None = None  # None: unknown, so the next frequency cannot count
        self._keyed = False
        self._tx_due_at_s = 0.0

    async def poll(self, last: Reading) -> Reading:
        self._keyed = last.transmitting
        frequencies = None
        try:
            frequencies = await self._frequencies(last)
            while frequencies is None and not self._keyed:
                frequencies = await self._frequencies(last)
        except RadioSilentError:
            # Some radios refuse other questions while they transmit. The hold must still be told.
            self._split = None
            await self._read_ptt()
            if not self._keyed:
                raise
        if frequencies is None:  # only while keyed
            self._tx_due_at_s = 0.0
            frequencies = last.tx_hz, last.rx_hz
        limits = tuple(sorted(self._limits))
        return Reading(*frequencies, self._keyed, limits, sees_ptt=NO_PTT not in limits)

    def note_limit(self, limit: str, applies: bool) -> None:
        if applies:
            self._limits.add(limit)
        else:
            self._limits.discard(limit)

    async def _frequencies(self, last: Reading) -> tuple[int | None, int | None] | None:
        """Transmit and receive frequency, or None if what was read cannot be trusted."""
        rx_hz = await self._link.read("f")
        if not await self._held_steady():
            return None
        if not rx_hz:
            raise RadioSilentError(self._name, "no frequency")
        if not self._split:
            return rx_hz, rx_hz
        if self._on_air():  # Hamlib's PTT is cached, and some radios have none
            self._tx_due_at_s = 0.0
            return last.tx_hz, last.rx_hz
        if not self._may_ask_tx:
            self.note_limit(_NO_SPLIT_FREQ, True)
            return rx_hz, rx_hz
        # Rarely: to answer, Hamlib has to swap the VFOs of some radios and swap them back.
        jumped = abs(rx_hz - (last.rx_hz or 0)) >= QSY_HZ
        if last.tx_hz and not jumped and time.monotonic() < self._tx_due_at_s:
            return last.tx_hz, rx_hz
        try:
            tx_hz = await self._link.read("i")
        except RadioSilentError:
            tx_hz = 0  # as Hamlib 4.6 answers once split has ended
        if not await self._held_steady():
            return None
        if tx_hz == 0:
            raise OutageError(
                "bad_reply",
                f"{self._name} is in split but gave no transmit frequency: "
                "if it never does, add ?split_freq=off to the URL",
            )
        self._may_ask_tx = tx_hz is not None
        self._tx_due_at_s = time.monotonic() + SPLIT_REFRESH_S
        return tx_hz or rx_hz, rx_hz

    async def _held_steady(self) -> bool:
        """Read split, then PTT. True if the frequency read just before them can be trusted."""
        was_split, was_keyed = self._split, self._keyed
        split = await self._link.read("s")
        self.note_limit(NO_SPLIT, split is None)
        self._split = bool(split)
        await self._read_ptt()
        steady = self._split == was_split and not (self._split and (was_keyed or self._keyed))
        if not steady:
            self._tx_due_at_s = 0.0
        return steady

    async def _read_ptt(self) -> None:
        ptt = await self._link.read("t")
        if ptt is None and self._keyed:
            raise OutageError(
                "bad_reply",
                f"{self._name} stopped giving PTT during a transmission: restore its PTT "
                "setting, or unkey the radio and restart `nbpf run`",
            )
        self.note_limit(NO_PTT, ptt is None)
        self._keyed = bool(ptt)

"""Follow a radio through Hamlib's rigctld.

Frequency, VFO, split and PTT are separate questions, and the radio can change between any two. So
a frequency is always followed by the other three, and counts only if VFO and split were the same
before it. In split it must also have been read unkeyed, as some radios swap VFOs to transmit.
"""

import asyncio
import time
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

from nbpf.station.sources.base import (
    NO_PTT,
    NO_SPLIT,
    NO_VFO,
    REPEATER_SHIFTS,
    Listener,
    OnAir,
    Outage,
    OutageError,
    Reading,
    keep_trying,
)
from nbpf.station.sources.hamlib_models import Model, model_from
from nbpf.station.sources.network import (
    host_and_port,
    poll_times_ms,
    poll_until_pause,
    unreachable,
    why_not_connected,
)
from nbpf.station.sources.pushed import region
from nbpf.station.sources.rigctld_link import Link, PlainOnlyError, RadioSilentError
from nbpf.station.sources.url import FollowUrl

DEFAULT_PORT = 4532
POLL_MS = 40
SPLIT_REFRESH_S = 1.0
HAMLIB_CACHE_MS = 1000  # for how long it may repeat an old PTT; 500 before 4.6
QSY_HZ = 100_000  # a jump of the receiver this large is not just the tuning knob

_SECOND_VFOS = ("VFOB", "Sub")
_NOT_SPLIT = (0, *REPEATER_SHIFTS)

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
        try:
            await self._connect(on_air, tell, plain=False)
        except PlainOnlyError:
            await self._connect(on_air, tell, plain=True)

    async def _connect(self, on_air: OnAir, tell: Listener, plain: bool) -> None:
        """Any failure ends the connection, so a late answer never meets the wrong question."""
        try:
            async with asyncio.timeout(self.timeout_ms / 1000):
                link = await Link.open(self.name, self.host, self.port, plain)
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
        poller = _Poller(self.name, link, self.split_freq, self.cache_ms, on_air)
        async with asyncio.timeout(self.timeout_ms / 1000):
            await link.learn_vfo_mode()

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

    def __init__(
        self, name: str, link: Link, split_freq: bool, cache_ms: int | None, on_air: OnAir
    ) -> None:
        self._name = name
        self._on_air = on_air
        self._link = link
        self._may_ask_tx = split_freq
        self._cache_ms = cache_ms
        self._model = Model()
        self._knows_model = False
        self._limits: set[str] = set()
        self._vfo: str | None = None
        self._split: bool | None = None  # None: unknown, so the next frequency cannot count
        self._keyed = False
        self._tx_due_at_s = 0.0
        self._swap_proven_at_s: float | None = None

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

    def _note_limit(self, limit: str, applies: bool) -> None:
        if applies:
            self._limits.add(limit)
        else:
            self._limits.discard(limit)

    async def _frequencies(self, last: Reading) -> tuple[int | None, int | None] | None:
        """Transmit and receive frequency, or None if what was read cannot be trusted."""
        rx_hz = await self._link.read("f")
        if not self._knows_model:  # not sooner: while the radio is off, Hamlib refuses all else
            await self._learn_model()
        if not await self._held_steady():
            return None
        if not rx_hz:
            raise RadioSilentError(self._name, "no frequency")
        return await self._split_frequencies(last, rx_hz) if self._split else (rx_hz, rx_hz)

    async def _split_frequencies(
        self, last: Reading, rx_hz: int
    ) -> tuple[int | None, int | None] | None:
        if self._on_air():  # Hamlib's PTT is cached, and some radios have none
            self._tx_due_at_s = 0.0
            return last.tx_hz, last.rx_hz
        if time.monotonic() < (self._swap_proven_at_s or 0):
            return last.tx_hz, last.rx_hz
        # Rarely: to answer, Hamlib has to swap the VFOs of some radios and swap them back.
        jumped = abs(rx_hz - (last.rx_hz or 0)) >= QSY_HZ
        if last.tx_hz and not jumped and time.monotonic() < self._tx_due_at_s:
            return rx_hz if _NO_SPLIT_FREQ in self._limits else last.tx_hz, rx_hz
        try:
            tx_hz = await self._read_tx_hz(rx_hz) if self._may_ask_tx else None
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
        if self._swap_proven_at_s is None and self._may_be_key_down(last, tx_hz):
            cache_ms = HAMLIB_CACHE_MS if self._cache_ms is None else self._cache_ms
            self._swap_proven_at_s = time.monotonic() + cache_ms / 1000
            return last.tx_hz, last.rx_hz
        self._swap_proven_at_s = None
        self._note_limit(_NO_SPLIT_FREQ, tx_hz is None)
        self._tx_due_at_s = time.monotonic() + SPLIT_REFRESH_S
        return tx_hz or rx_hz, rx_hz

    def _may_be_key_down(self, last: Reading, tx_hz: int | None) -> bool:
        """Swapped VFOs may be the operator's doing, or a key-down that Hamlib has yet to tell."""
        is_swap = region(tx_hz) == region(last.rx_hz) != region(last.tx_hz)
        return is_swap and self._model.swaps_to_transmit

    async def _learn_model(self) -> None:
        self._model = model_from(await self._link.read_capabilities())
        self._knows_model = True
        if self._cache_ms is not None:
            self._note_limit(_NO_CACHE, not await self._link.set_cache(self._cache_ms))

    async def _read_tx_hz(self, rx_hz: int) -> int | None:
        """The frequency of the VFO that is not selected: None if it cannot be known, 0 if lost."""
        if self._vfo not in _SECOND_VFOS:
            if self._model.invents_split:
                return await self._link.read_from_radio("FB; 12") or 0
            tx_hz = await self._link.read("i")
            self._may_ask_tx = tx_hz is not None
            return tx_hz
        match self._model.vfo_a_read:
            case None:
                return None
            case "i":  # only another band shows that it has not read VFO B again
                tx_hz = await self._link.read("i")
                return None if region(tx_hz) == region(rx_hz) else tx_hz
            case "vfo_info":
                return await self._link.read_main_hz() or 0
            case request:
                return await self._link.read_from_radio(request) or 0

    async def _held_steady(self) -> bool:
        """Read VFO, split, then PTT. True if the frequency read just before can be trusted."""
        before, was_keyed = (self._vfo, self._split), self._keyed
        await self._read_vfo()
        split = await self._read_split()
        self._note_limit(NO_SPLIT, split is None)
        self._split = bool(split)
        if not split:
            self._note_limit(_NO_SPLIT_FREQ, False)
        await self._read_ptt()
        steady = (self._vfo, self._split) == before and not (split and (was_keyed or self._keyed))
        if not steady:
            self._tx_due_at_s, self._swap_proven_at_s = 0.0, None
        return steady

    async def _read_vfo(self) -> None:
        if not self._model.may_ask_vfo:
            return
        try:
            self._vfo = await self._link.read_vfo()
        except RadioSilentError:
            if self._vfo is not None:  # else it may be a radio that never answers this
                raise
        # On a Yaesu's memory channel, Hamlib goes on reading VFO A.
        on_memory = self._vfo == "MEM" and self._model.is_text_yaesu
        self._note_limit(NO_VFO, on_memory or (self._vfo is None and self._model.is_hamlib))

    async def _read_split(self) -> bool | None:
        """Whether the radio transmits on another VFO than the selected one. None: unknown."""
        model = self._model
        if model.invents_split or (self._vfo in _SECOND_VFOS and model.is_text_yaesu):
            return await self._read_yaesu_split()
        state = await self._link.read("s")
        if self._vfo == "Sub":  # selecting the second receiver need not move the transmitter
            return state == 0 if model.split_means_sub and state is not None else None
        if state == 1:
            return True
        return False if state in _NOT_SPLIT and model.reads_split else None

    async def _read_yaesu_split(self) -> bool | None:
        request = self._model.split_on_b_read
        if request is None:
            return None
        state = await self._link.read_from_radio(request)
        if state is None:
            raise RadioSilentError(self._name, "no word on split")
        if request == "FT; 4":
            return (state != 0) != (self._vfo in _SECOND_VFOS)
        return state != 0

    async def _read_ptt(self) -> None:
        ptt = await self._link.read("t")
        if ptt is None and self._keyed:
            raise OutageError(
                "bad_reply",
                f"{self._name} stopped giving PTT during a transmission: restore its PTT "
                "setting, or unkey the radio and restart `nbpf run`",
            )
        self._note_limit(NO_PTT, ptt is None or not self._model.reads_ptt)
        self._keyed = bool(ptt)

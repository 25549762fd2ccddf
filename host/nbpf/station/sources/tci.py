"""Follow an SDR program through TCI, a WebSocket on which it pushes `name:arg,arg;`.

A query with one more argument is a command (`trx:0,true;` keys the radio), so nothing is ever
sent but `_PING` and the texts of `_queries`.
"""

import asyncio
import contextlib
import re
import time
from collections.abc import Callable
from functools import partial
from typing import NoReturn

import aiohttp
from aiohttp import WSMsgType

from nbpf.station.sources import pushed
from nbpf.station.sources.base import (
    NO_PTT,
    Listener,
    OnAir,
    Outage,
    OutageError,
    Reading,
    keep_trying,
)
from nbpf.station.sources.network import host_and_port, unreachable, why_not_connected
from nbpf.station.sources.url import FollowUrl
from nbpf_core.bands import MAX_FREQ_HZ

DEFAULT_PORT = 50001
MAX_MESSAGE_BYTES = 1 << 18

_PING = "vfo:0,0;"  # not every server answers the WebSocket's own
_REMEDY = "turn on its TCI server, and check the port (often 50001 or 40001)"
_NO_SPLIT = "does not tell split, so the filter follows VFO A"
_ONE_OF_MANY = "does not tell which transceiver will transmit: choose one with ?trx="
_AGAINST_SPLIT = "contradicts its split switch, so the filter follows the VFO that transmitted last"

_KEYS = ("trx", "tune")  # the switches that mean a transmission
_SWITCH = re.compile(r"(trx|tune|split_enable|xit_enable):([0-7]),(true|false)(?:,.*)?")
_VFO = re.compile(r"vfo:([0-7]),([01]),([0-9]{1,12})(?:\.[0-9]*)?")
_XIT = re.compile(r"xit_offset:([0-7]),([-+]?[0-9]{1,5})")
_TX_FREQUENCY = re.compile(r"tx_frequency:([0-9]{1,12})(?:\.[0-9]*)?")
_TX_ENABLE = re.compile(r"tx_enable:([0-7]),(true|false)")
_SEVERAL = re.compile(r"trx_count:[2-8]")

Vfo = tuple[int, int]  # a transceiver, and its channel: 0 is A and 1 is B


def from_url(url: FollowUrl) -> "Tci":
    return Tci(*url.address(DEFAULT_PORT), trx=url.number("trx", 0, 7))


def _queries(trx: int) -> list[str]:
    names = ("split_enable", "xit_enable", "xit_offset", "trx", "tune")
    return [f"vfo:{trx},0;", f"vfo:{trx},1;", *(f"{name}:{trx};" for name in names)]


async def _ping(link: aiohttp.ClientWebSocketResponse) -> None:
    await link.send_str(_PING)
    await link.ping()


class Tci:
    def __init__(self, host: str, port: int, trx: int | None) -> None:
        self.name = f"TCI at {host_and_port(host, port)}"
        self._url = f"ws://{host_and_port(host, port)}/"
        self._trx = trx
        self._radio = _Radio(trx, was_keyed=False)

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        await keep_trying(self._attempt, tell)

    async def _attempt(self, tell: Listener) -> None:
        watch = aiohttp.TraceConfig()
        watch.on_request_redirect.append(self._refuse_redirect)
        try:
            async with aiohttp.ClientSession(trust_env=False, trace_configs=[watch]) as session:
                async with asyncio.timeout(pushed.CONNECT_S):
                    link = await session.ws_connect(
                        self._url, autoping=False, max_msg_size=MAX_MESSAGE_BYTES
                    )
                teller = pushed.Teller(tell)
                try:
                    await self._listen(link, teller)
                finally:
                    teller.drop_held()
                    with contextlib.suppress(TimeoutError):
                        await asyncio.wait_for(link.close(), pushed.GOODBYE_S)
        except aiohttp.ClientResponseError as error:
            raise self._not_tci() from error
        except (aiohttp.ClientError, OSError) as error:
            raise unreachable(self.name, why_not_connected(error), _REMEDY) from error

    async def _listen(self, link: aiohttp.ClientWebSocketResponse, teller: pushed.Teller) -> None:
        self._radio = radio = _Radio(self._trx, self._radio.keyed)
        doubt: Outage | None = None

        def on_doubt(outage: Outage) -> None:
            nonlocal doubt
            doubt = outage
            teller.outage(outage)

        async def take(message: aiohttp.WSMessage) -> None:
            if doubt is not None:  # TCI's answers look like old news, so connect afresh
                raise OutageError(doubt.cause, doubt.message)
            was_ready = radio.ready
            if message.type is WSMsgType.TEXT:
                radio.feed(message.data, lambda: self._report(teller))
            elif message.type is WSMsgType.PING:
                await link.pong(message.data)
            elif message.type is WSMsgType.ERROR:
                raise self._not_tci()
            elif message.type not in (WSMsgType.PONG, WSMsgType.BINARY):
                raise ConnectionResetError
            self._report(teller)
            if radio.ready and not was_ready:
                for query in _queries(self._trx or 0):
                    await link.send_str(query)

        await pushed.converse(self.name, link.receive, take, partial(_ping, link), teller, on_doubt)

    def _report(self, teller: pushed.Teller) -> None:
        radio = self._radio
        if radio.stopped and not radio.keyed:
            teller.outage(Outage("radio_off", f"{self.name} has stopped its radio: start it"))
        elif (reading := radio.reading()) is not None:
            teller.offer(reading, radio.may_be_half, radio.is_whole)
        elif radio.overdue:
            problem = f"does not tell the state of transceiver {self._trx or 0}"
            teller.outage(Outage("bad_reply", f"{self.name} {problem}: check the URL"))
        else:
            teller.drop_held()

    async def _refuse_redirect(self, *_: object) -> None:
        raise self._not_tci()

    def _not_tci(self) -> OutageError:
        return OutageError("bad_reply", f"{self.name} does not speak TCI: {_REMEDY}")


class _Radio:
    """What one connection has said. With no `trx` chosen, the radio's one transmitter counts."""

    def __init__(self, trx: int | None, was_keyed: bool) -> None:
        self.ready = self.stopped = False
        self.may_be_half = self.is_whole = False  # of the last message
        self._chosen = trx is not None
        self._trx = trx or 0
        self._was_keyed = was_keyed
        self._since_s = time.monotonic()
        self._several = False
        self._may_transmit: dict[int, bool] = {}  # by `tx_enable`
        self._is_aether = False  # there, `tx_enable` marks the TX slice. Elsewhere it only permits.
        self._switches: dict[tuple[str, int], bool] = {}
        self._vfos_hz: dict[Vfo, int] = {}
        self._xits_hz: dict[int, int] = {}
        self._tx_hz: int | None = None  # `tx_frequency`, for as long as it still stands
        self._tells_tx_unkeyed = False  # some programs send it only at key-down
        self._sender: Vfo | None = None  # the VFO behind the last `tx_frequency` that expired

    @property
    def overdue(self) -> bool:
        patience_s = pushed.PATIENCE_S if self.ready else pushed.STALE_S
        return time.monotonic() - self._since_s >= patience_s

    @property
    def keyed(self) -> bool:
        """A new connection is no unkey (S9)."""
        return self._keyed_trx() is not None or (self._was_keyed and not self._tells_ptt())

    def feed(self, text: str, before_unkey: Callable[[], None]) -> None:
        """A message counts once it is read to its end, which would hide a key-down and its unkey.

        So `before_unkey` is called while the radio still shows as keyed.
        """
        self.may_be_half = self.is_whole = False
        for command in "".join(text.lower().split()).split(";")[:-1]:
            if switch := _SWITCH.fullmatch(command):
                name, trx, on = switch[1], int(switch[2]), switch[3] == "true"
                if name in _KEYS and not on and self._keyed_trx() is not None:
                    before_unkey()
                self._set_switch(name, trx, on)
            else:
                self._take(command)

    def reading(self) -> Reading | None:
        """None until enough is known."""
        keyed_trx = self._keyed_trx()
        sender = self._likely_sender()
        split = self._split(sender[0])
        tx_hz = self._tx_hz or self._vfo_tx_hz(sender)
        lacks = {
            _NO_SPLIT: split is None and self._tx_hz is None,
            NO_PTT: not self._tells_ptt(),
        }
        limits = tuple(limit for limit, applies in lacks.items() if applies)
        if tx_hz is None or not (self.overdue or (self.ready and not limits)):
            return None if keyed_trx is None else Reading(None, None, transmitting=True)
        if not (self._chosen or self._tells_tx_unkeyed):
            if self._several and not (self._is_aether and self._only_enabled() is not None):
                limits += (_ONE_OF_MANY,)
            if self._tx_hz is None and split is not None and sender[1] != split:
                limits += (_AGAINST_SPLIT,)
        return Reading(
            tx_hz,
            self._vfos_hz.get((self._trx, 0), tx_hz),
            self.keyed,
            limits,
            sees_ptt=self._tells_ptt(),
        )

    def _set_switch(self, name: str, trx: int, on: bool) -> None:
        changed = self._switches.get((name, trx), on) != on
        if changed and name not in _KEYS and trx == self._stated_vfo()[0]:
            self._expire_tx_hz()
            if name == "split_enable":
                self._sender = trx, int(on and not self._is_aether)
        if changed and name in _KEYS and not (on or self._tells_tx_unkeyed):
            stated = self._stated_vfo()  # while it is known which transceiver is keyed
            self._switches[name, trx] = on
            if self._tx_hz is not None and not self.keyed:
                self._sender, self._tx_hz = stated, None
        self._switches[name, trx] = on
        self._several |= trx > 0
        self.may_be_half |= name == "split_enable"

    def _set_vfo(self, vfo: Vfo, freq_hz: int) -> None:
        split = self._switches.get(("split_enable", self._trx), False)
        self.may_be_half |= split or self._tx_hz is not None
        if self._tx_hz is not None and vfo == self._stated_vfo():
            # Not on a move towards it: `tx_frequency` may come ahead of the VFO's own message.
            was_off_hz = abs(self._vfos_hz.get(vfo, freq_hz) - self._tx_hz)
            off_hz = abs(freq_hz - self._tx_hz)
            if off_hz > was_off_hz or (off_hz != was_off_hz and not self._suits(freq_hz)):
                self._expire_tx_hz()
        self._vfos_hz[vfo] = freq_hz
        self._several |= vfo[0] > 0

    def _expire_tx_hz(self) -> None:
        """From now until the next `tx_frequency`, follow the VFO that gave the last one."""
        if self._tx_hz is not None:
            self._sender, self._tx_hz = self._stated_vfo(), None

    def _stated_vfo(self) -> Vfo:
        """The VFO that `tx_frequency` speaks of, since it does not say: one on its band."""
        likely, stated_hz = self._likely_sender(), self._tx_hz or 0
        # Sent only at key-down, it is never corrected, and an offset can put another VFO nearer.
        switched = self._switched_vfo(likely[0])
        if not self._tells_tx_unkeyed and self._suits(self._vfos_hz.get(switched)):
            return switched
        return min(
            (vfo for vfo, freq_hz in self._vfos_hz.items() if self._suits(freq_hz)),
            key=lambda vfo: (abs((self._vfo_tx_hz(vfo) or 0) - stated_hz), vfo != likely),
            default=likely,
        )

    def _suits(self, freq_hz: int | None) -> bool:
        return freq_hz is not None and pushed.region(freq_hz) == pushed.region(self._tx_hz)

    def _likely_sender(self) -> Vfo:
        trx = self._keyed_trx()
        if trx is None:
            trx = self._only_enabled()
        if self._sender is not None and trx in (None, self._sender[0]):
            return self._sender
        return self._switched_vfo(self._trx if trx is None else trx)

    def _switched_vfo(self, trx: int) -> Vfo:
        return trx, int(bool(self._split(trx)))

    def _split(self, trx: int) -> bool | None:
        """AetherSDR has no VFO B. Its split says that another slice transmits, and goes stale."""
        return False if self._is_aether else self._switches.get(("split_enable", trx))

    def _only_enabled(self) -> int | None:
        """The one transceiver that may transmit, where nothing better tells."""
        enabled = [trx for trx, may in self._may_transmit.items() if may]
        return None if len(enabled) != 1 or self._chosen or self._tells_tx_unkeyed else enabled[0]

    def _take(self, command: str) -> None:
        if (vfo := _VFO.fullmatch(command)) and 0 < int(vfo[3]) <= MAX_FREQ_HZ:
            self._set_vfo((int(vfo[1]), int(vfo[2])), int(vfo[3]))
        elif (tx := _TX_FREQUENCY.fullmatch(command)) and 0 < int(tx[1]) <= MAX_FREQ_HZ:
            if not self._chosen:  # it does not say whose it is
                self._tx_hz, self.is_whole = int(tx[1]), True
                self._tells_tx_unkeyed |= not self.keyed
        elif xit := _XIT.fullmatch(command):
            self._xits_hz[int(xit[1])] = int(xit[2])
        elif enable := _TX_ENABLE.fullmatch(command):
            self._may_transmit[int(enable[1])] = enable[2] == "true"
            self._several |= enable[1] != "0"
            self.may_be_half = True
        elif command.startswith("device:"):
            self._is_aether = command == "device:aethersdr"
        elif _SEVERAL.fullmatch(command):
            self._several = True
        elif command == "ready" and not self.ready:
            self.ready, self._since_s = True, time.monotonic()
        elif command in ("start", "stop"):
            self.stopped = command == "stop"

    def _vfo_tx_hz(self, vfo: Vfo) -> int | None:
        trx, vfo_hz = vfo[0], self._vfos_hz.get(vfo)
        xit_hz = self._xits_hz.get(trx, 0) if self._switches.get(("xit_enable", trx)) else 0
        return None if vfo_hz is None else pushed.with_xit_hz(vfo_hz, xit_hz)

    def _tells_ptt(self) -> bool:
        return ("trx", self._trx) in self._switches

    def _keyed_trx(self) -> int | None:
        for (name, trx), on in self._switches.items():
            if on and name in _KEYS and (trx == self._trx or not self._chosen):
                return trx
        return None

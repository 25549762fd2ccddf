"""The WebSocket.

A change only marks its radio. One task then makes one message for all the clients, a few times
a second, and never waits for any of them.
"""

import asyncio
import contextlib
import json
import socket
from collections.abc import AsyncIterator, Iterable, Mapping

from aiohttp import WSCloseCode, web

from nbpf.station.listeners import PermitGrace, listen
from nbpf.station.service import RadioService
from nbpf.station.state import State
from nbpf.station.web.guard import subprotocols
from nbpf.station.web.history import History, json_object
from nbpf.station.web.messages import MAX_BODY_BYTES
from nbpf.station.web.views import UNKNOWN, describe_radio
from nbpf_core.errors import NbpfError

MAX_CLIENTS = 32
PUSH_INTERVAL_S = 0.1
HEARTBEAT_S = 1.0

_SUBPROTOCOL = "nbpf"
_MAX_BACKLOG = 50  # messages, which the clients share
_SEND_BUFFER_BYTES = 65_536  # left alone, the system would keep minutes of stale news
_PING_S = 30.0  # frees the place of a phone that left the network
_GOODBYE_S = 0.5


class Live:
    def __init__(self, radios: Mapping[str, RadioService], history: History, demo: bool) -> None:
        self._radios = radios
        self._history = history
        self._demo = demo
        self._viewers: set[_Viewer] = set()
        self._changed: set[str] = set()
        self._due = asyncio.Event()

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        with contextlib.ExitStack() as stack:
            for radio in self._radios.values():
                self._listen_to(radio, stack)
            stack.callback(asyncio.create_task(self._push_for_ever()).cancel)
            try:
                yield
            finally:
                await asyncio.gather(*(viewer.dismiss() for viewer in self._viewers))

    async def attend(self, request: web.Request) -> web.StreamResponse:
        offered = subprotocols(request)
        if offered and _SUBPROTOCOL not in offered:  # aiohttp would log the offer, token and all
            raise NbpfError("bad_request", f"offer the subprotocol `{_SUBPROTOCOL}`, or none")
        if len(self._viewers) >= MAX_CLIENTS:
            raise NbpfError("too_many_clients", f"{MAX_CLIENTS} panels are open: close one")
        viewer = _Viewer(request)
        self._viewers.add(viewer)
        self._due.set()
        try:
            await viewer.attend()
        finally:
            self._viewers.remove(viewer)
        return viewer.socket

    def _listen_to(self, radio: RadioService, stack: contextlib.ExitStack) -> None:
        def on_change(*_: object) -> None:
            self._changed.add(radio.name)
            self._due.set()

        @PermitGrace
        def narrate(state: State) -> None:
            self._history.add_news(radio.name, state)
            on_change()

        def on_state(state: State) -> None:
            self._history.add_sample(radio.name, state)
            narrate(state)
            on_change()

        def on_message(text: str) -> None:
            self._history.add_message(radio.name, text)
            on_change()

        on_state(radio.state or UNKNOWN)
        listen(stack, radio.state_listeners, on_state)
        listen(stack, radio.message_listeners, on_message)
        listen(stack, radio.health_listeners, on_change)

    async def _push_for_ever(self) -> None:
        while True:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(HEARTBEAT_S - PUSH_INTERVAL_S):
                    await self._due.wait()
            self._due.clear()
            self._push()
            await asyncio.sleep(PUSH_INTERVAL_S)

    def _push(self) -> None:
        changed, self._changed = self._changed, set()
        new = self._history.take_new()
        snapshot = update = None
        for viewer in self._viewers:
            if viewer.in_step:
                update = update or self._update(changed, new)
                viewer.post(update)
            elif viewer.idle:
                snapshot = snapshot or self._snapshot()
                viewer.in_step = True
                viewer.post(snapshot)

    def _snapshot(self) -> str:
        return self._message(self._radios, self._history.whole(), type="snapshot", demo=self._demo)

    def _update(self, changed: set[str], new: Mapping[str, list[str]]) -> str:
        if not changed:
            return json.dumps({"type": "heartbeat", "now_s": self._history.now_s()})
        return self._message((name for name in self._radios if name in changed), new, type="update")

    def _message(self, names: Iterable[str], past: Mapping[str, list[str]], **head: object) -> str:
        radios = [describe_radio(self._radios[name]) for name in names]
        return json_object({**head, "now_s": self._history.now_s(), "radios": radios}, past)


class _Viewer:
    """One client. Once out of step it is sent nothing, until it is idle and gets a snapshot."""

    def __init__(self, request: web.Request) -> None:
        self.socket = web.WebSocketResponse(
            protocols=[_SUBPROTOCOL],
            compress=False,  # it would be done again for each client
            max_msg_size=MAX_BODY_BYTES + 1,
            heartbeat=_PING_S,
            timeout=_GOODBYE_S,
        )
        self.in_step = False
        self.idle = True
        self._request = request
        self._transport = request.transport
        self._backlog: asyncio.Queue[str] = asyncio.Queue()

    def post(self, message: str) -> None:
        if self._backlog.qsize() < _MAX_BACKLOG:
            self._backlog.put_nowait(message)
            return
        self.in_step = False
        while not self._backlog.empty():
            self._backlog.get_nowait()

    async def attend(self) -> None:
        await self.socket.prepare(self._request)
        if connection := self._request.get_extra_info("socket"):
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        sending = asyncio.create_task(self._send_for_ever())
        try:
            with contextlib.suppress(ConnectionError):
                async for _ in self.socket:  # reading is what answers a ping or a close
                    pass
        finally:
            sending.cancel()
            self._drop_unsent()

    async def dismiss(self) -> None:
        if self.socket.prepared:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_GOODBYE_S):
                    await self.socket.close(code=WSCloseCode.GOING_AWAY)
        self._drop_unsent()

    async def _send_for_ever(self) -> None:
        with contextlib.suppress(ConnectionError):
            while True:
                message = await self._backlog.get()
                self.idle = False
                await self.socket.send_str(message)
                self.idle = True

    def _drop_unsent(self) -> None:
        """A closed transport would wait for ever to hand a stalled client its last bytes."""
        if self._transport is not None and self._transport.get_write_buffer_size():
            self._transport.abort()

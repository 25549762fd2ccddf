"""Follow a FlexRadio through the SmartSDR TCP API. Nothing that is sent tunes or keys it."""

import asyncio
import contextlib
import re
import time
from dataclasses import replace
from typing import NoReturn

from nbpf.station.sources import pushed
from nbpf.station.sources.base import (
    HOLD,
    Listener,
    OnAir,
    Outage,
    OutageError,
    Reading,
    keep_trying,
)
from nbpf.station.sources.flex_interlock import Interlock, OnReply
from nbpf.station.sources.flex_status import FlexStatus
from nbpf.station.sources.network import host_and_port, unreachable, why_not_connected
from nbpf.station.sources.url import FollowUrl

DEFAULT_PORT = 4992
MAX_LINE_BYTES = 65536

_REMEDY = "switch the radio on, and check its address"
_REPLY = re.compile(r"R([0-9]{1,10})\|([0-9A-Fa-f]{1,8})(?:\|([^|]*).*)?")
_STATUS = re.compile(r"S[0-9A-Fa-f]{1,8}\|(.*)")


def from_url(url: FollowUrl) -> "Flex":
    host, port = url.address(DEFAULT_PORT)
    antenna = url.number("antenna", 1, 2)
    if not url.flag("interlock"):
        if antenna:
            raise url.error("antenna alone guards nothing; add &interlock, or leave it out")
        return Flex(host, port, None)
    return Flex(host, port, Interlock(f"ANT{antenna}" if antenna else "ANT1,ANT2"))


class Flex:
    def __init__(self, host: str, port: int, interlock: Interlock | None) -> None:
        self.name = f"FlexRadio at {host_and_port(host, port)}"
        self._address = host, port
        self._interlock = interlock
        self._status = FlexStatus(was_keyed=False)

    def set_tx_allowed(self, allowed: bool) -> None:
        if self._interlock is not None:
            self._interlock.set_allowed(allowed)

    def set_passed_on(self, reading: Reading | None) -> None:
        if self._interlock is not None:
            self._interlock.set_passed_on(reading)

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        await keep_trying(self._attempt, tell)

    async def _attempt(self, tell: Listener) -> None:
        try:
            async with asyncio.timeout(pushed.CONNECT_S):
                streams = await asyncio.open_connection(*self._address, limit=MAX_LINE_BYTES)
            self._status = FlexStatus(self._status.keyed)
            await _Connection(self.name, *streams, self._status, self._interlock, tell).run()
        except (OSError, EOFError) as error:
            raise unreachable(self.name, why_not_connected(error), _REMEDY) from error


class _Connection:
    def __init__(
        self,
        name: str,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        status: FlexStatus,
        interlock: Interlock | None,
        tell: Listener,
    ) -> None:
        self._name = name
        self._reader = reader
        self._writer = writer
        self._status = status
        self._interlock = interlock
        self._teller = pushed.Teller(tell)
        self._sequence = 0
        self._unanswered: dict[int, tuple[float, OnReply | None]] = {}  # with when it was sent
        # In doubt, the first command whose reply shows that the backlog has ended.
        self._fresh_from: int | None = None

    async def run(self) -> None:
        try:
            await self._greet()
            await pushed.converse(
                self._name, self._line, self._take, self._ping, self._teller, self._on_doubt
            )
        except asyncio.CancelledError:
            self._teller.drop_held()
            await self._say_goodbye()
            raise
        finally:
            self._teller.drop_held()
            if self._interlock is not None:
                self._interlock.disconnect()
            self._writer.close()

    async def _greet(self) -> None:
        async with asyncio.timeout(pushed.CONNECT_S):
            if not re.match(r"V[0-9]", await self._line()):
                raise self._not_a_flex()
        if self._interlock is not None:
            self._interlock.create(self._send)
        self._send("sub slice all", self._require)
        self._send("sub tx all", lambda *_: self._status.subscribed())
        self._send("keepalive enable", None)  # so that the radio, too, notices a dead link

    async def _say_goodbye(self) -> None:
        """Waits for the answer: closing a socket with unread data can lose what was sent."""
        if self._interlock is not None:
            self._interlock.remove()
            with contextlib.suppress(OSError, EOFError, OutageError):
                async with asyncio.timeout(pushed.GOODBYE_S):
                    while self._unanswered:
                        self._take_reply(await self._line())

    async def _line(self) -> str:
        try:
            line = await self._reader.readuntil(b"\n")
        except asyncio.LimitOverrunError:
            raise self._not_a_flex() from None
        return line.decode("ascii", "replace").strip()

    async def _take(self, line: str) -> None:
        if status := _STATUS.fullmatch(line):
            self._status.feed(status[1])
        elif not self._take_reply(line):
            return
        if self._fresh_from is not None:
            if self._status.keyed:
                self._teller.offer(HOLD)
            return
        reading = self._status.reading()
        if self._interlock is not None:
            reading = self._guard(self._interlock, reading)
        if reading is None:
            self._teller.drop_held()
        else:
            self._teller.offer(reading, self._status.may_be_half)

    def _guard(self, interlock: Interlock, reading: Reading | None) -> Reading | None:
        sure = reading is not None and not self._status.has_rivals()
        interlock.set_tx_hz(reading.tx_hz if reading is not None and sure else None)
        interlock.note_blocker(self._status.blocked_by)
        return reading and replace(reading, limits=reading.limits + interlock.limits)

    def _take_reply(self, line: str) -> bool:
        reply = _REPLY.fullmatch(line)
        if reply is None:
            return False
        if self._fresh_from is not None and int(reply[1]) >= self._fresh_from:
            self._fresh_from = None
        _, on_reply = self._unanswered.pop(int(reply[1]), (0, None))
        if on_reply is not None:
            on_reply(int(reply[2], 16) == 0, (reply[3] or "").strip())
        return True

    def _send(self, command: str, on_reply: OnReply | None) -> None:
        self._sequence += 1
        self._unanswered[self._sequence] = time.monotonic(), on_reply
        if not self._writer.is_closing():
            self._writer.write(f"C{self._sequence}|{command}\n".encode("ascii"))

    async def _ping(self) -> None:
        for sequence, (sent_s, on_reply) in list(self._unanswered.items()):
            if time.monotonic() - sent_s >= pushed.GIVE_UP_S:
                if on_reply is not None:
                    raise OutageError("unreachable", f"{self._name} ignored a command: restart it")
                del self._unanswered[sequence]
        self._send("ping", None)

    def _on_doubt(self, outage: Outage) -> None:
        """Keeps the connection, since a new one would leave the radio unguarded for a moment."""
        self._fresh_from = self._sequence + 1
        if self._interlock is not None:
            self._interlock.set_tx_hz(None)
        self._teller.outage(outage)

    def _require(self, accepted: bool, _: str) -> None:
        if not accepted:
            raise OutageError("bad_reply", f"{self._name} will not tell its slices: restart it")

    def _not_a_flex(self) -> OutageError:
        return OutageError(
            "bad_reply", f"{self._name} does not speak SmartSDR: check the address and the port"
        )

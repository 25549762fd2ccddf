"""One connection to a controller: the handshake, then requests out and messages in."""

import contextlib
import json
import random
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from nbpf.station.ports import Port
from nbpf.station.state import Identity, State
from nbpf_core import protocol
from nbpf_core.errors import NbpfError

Message = dict[str, Any]

_ID_LIMIT = 100_000
_MAX_MESSAGE_BYTES = 65536


class Channel:
    """Requests and messages on `port`, in the form that every protocol version keeps."""

    def __init__(self, port: Port, name: str) -> None:
        self.port = port
        self.name = name
        self._splitter = protocol.LineSplitter(_MAX_MESSAGE_BYTES)
        self._lines: deque[bytes] = deque()
        # A late reply to the port's last user must not pass for ours.
        self._last_id = random.SystemRandom().randrange(_ID_LIMIT)

    def greet(self, timeout_s: float, token: str | None = None) -> Message:
        """A controller's reply to `hello`. The port is closed if anything else is there."""
        with self._handshake():
            self.port.write(protocol.DISCARD_LINE + (f"{token}\n".encode() if token else b""))
            hello = self.ask("hello", timeout_s)
            if hello["product"] != protocol.PRODUCT:
                raise self._stranger()
            return hello

    def encode(self, command: str) -> tuple[int, bytes]:
        """A new request's id and line."""
        self._last_id = (self._last_id + 1) % _ID_LIMIT
        return self._last_id, protocol.encode_request(self._last_id, command)

    def receive(self) -> Message | None:
        """The next message, or None if there is none for now."""
        if not self._lines:
            self._lines.extend(self._splitter.feed(self.port.read()))
        while self._lines:
            try:
                message = json.loads(self._lines.popleft())
            except (ValueError, RecursionError):
                continue
            if isinstance(message, dict):
                return message
        return None

    def ask(self, command: str, timeout_s: float) -> Message:
        """One request's reply. Events that come meanwhile are dropped."""
        request_id, line = self.encode(command)
        self.port.write(line)
        deadline = time.monotonic() + timeout_s
        while time.monotonic() < deadline:
            message = self.receive()
            if message is not None and message.get("id") == request_id:
                return reply_fields(message)
        raise self._stranger()

    @contextlib.contextmanager
    def _handshake(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.port.close()
            if isinstance(error, KeyError | TypeError):
                raise self._stranger() from error
            if isinstance(error, NbpfError) and error.code == "link":
                remedy = "check the cable, and that no other program is using it"
                raise NbpfError("no_device", f"{self.name} hung up: {remedy}") from error
            raise

    def _stranger(self) -> NbpfError:
        remedy = "if it is your Pico, plug it in again or run `nbpf install`"
        return NbpfError("no_answer", f"{self.name} does not answer as a controller: {remedy}")


class Link(Channel):
    """A channel to a controller of this protocol version. A failed handshake closes `port`.

    A `token` makes this a guest's link, through the program that holds the controller's port.
    """

    def __init__(self, port: Port, name: str, timeout_s: float, token: str | None = None) -> None:
        super().__init__(port, name)
        self.guest = token is not None
        hello = self.greet(timeout_s, token)
        with self._handshake():
            self._refuse_other_protocol(hello["protocol"])
            self.identity = Identity.from_wire(hello)
            self.first_state = State.from_status(self.ask("status", timeout_s))

    def _refuse_other_protocol(self, theirs: int) -> None:
        ours = protocol.PROTOCOL_VERSION
        if theirs != ours:
            remedy = "update nbpf on this computer" if theirs > ours else "run `nbpf install`"
            cause = f"{self.name} speaks protocol {theirs}, not {ours}"
            raise NbpfError("protocol", f"{cause}: {remedy}")


@dataclass(frozen=True)
class Route:
    """An open link, and the way to the same board once that link is lost."""

    link: Link
    reopen: Callable[[], Link]


def reply_fields(reply: Message) -> Message:
    """What a reply says, or the error that it carries."""
    if not reply.get("ok"):
        raise NbpfError(str(reply.get("error")), str(reply.get("message")))
    return {key: value for key, value in reply.items() if key not in ("id", "ok")}

"""Lending a controller to the same user's other programs, while this one holds its port.

A guest sends the token from the share file as its first line, then speaks the wire protocol.
It also gets `link` events, and `unplugged` for an answer to `hello` while the link is down.
"""

import contextlib
import hmac
import logging
import secrets
import selectors
import socket
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path

from nbpf.station.client import Client
from nbpf.station.pauses import PAUSE_S, clock_s
from nbpf.station.ports import SocketPort
from nbpf.station.share_files import Share, write_share
from nbpf.station.state import Event, LinkChange, State
from nbpf_core import protocol
from nbpf_core.errors import NbpfError

MAX_GUESTS = 32
_TOKEN_WAIT_S = 2.0


@contextlib.contextmanager
def share(
    client: Client, name: str = "", on_clear: Callable[[], object] = lambda: None
) -> Iterator[None]:
    """Within this, `nbpf.connect` in other programs reaches the controller through `client`.

    They may give `name` as the device. `on_clear` is called on a guest's thread after its `clear`.
    """
    if client.shared:  # the port's holder is sharing it already
        yield
        return
    with contextlib.ExitStack() as stack:
        try:
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            host = _Host(client, listener, name, on_clear)
            stack.callback(host.stop)
            host.advertise()
            stack.callback(client.subscribe(host.follow_port))
        except OSError as error:  # no reason to stop switching filters
            logging.getLogger("nbpf").warning(
                "other commands cannot reach this controller (%s): "
                "set NBPF_RUNTIME_DIR to a folder of your own",
                error,
            )
        yield


class _Host:
    def __init__(
        self, client: Client, listener: socket.socket, name: str, on_clear: Callable[[], object]
    ) -> None:
        self._name = name
        self._on_clear = on_clear
        self._client = client
        self._listener = listener
        self._token = secrets.token_hex(16)
        self._path: Path | None = None
        self._guests: list[_Guest] = []
        self._lock = threading.Lock()
        self._stopped = False
        self._wake, self._woken = socket.socketpair()
        self._thread = threading.Thread(target=self._admit, name="nbpf-share", daemon=True)
        self._thread.start()

    def advertise(self) -> None:
        client = self._client
        with self._lock:
            if not self._stopped:
                tcp_port = self._listener.getsockname()[1]
                entry = Share(
                    tcp_port,
                    self._token,
                    client.identity.board_id,
                    client.device,
                    client.port,
                    self._name,
                )
                self._path = write_share(entry)

    def follow_port(self, event: Event) -> None:
        if isinstance(event, LinkChange) and event.up:
            with contextlib.suppress(OSError):  # the old file still leads here
                self.advertise()

    def stop(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            self._stopped = True
            if self._path is not None:
                self._path.unlink()
        self._wake.close()
        self._thread.join()
        self._woken.close()
        for guest in self._guests:
            guest.dismiss()

    def _admit(self) -> None:
        self._listener.setblocking(False)
        with selectors.DefaultSelector() as selector:
            selector.register(self._listener, selectors.EVENT_READ)
            selector.register(self._woken, selectors.EVENT_READ)
            while selector.select() and not self._stopped:
                with contextlib.suppress(OSError):
                    connection, _ = self._listener.accept()
                    self._guests = [guest for guest in self._guests if guest.is_alive()]
                    if len(self._guests) < MAX_GUESTS:
                        guest = _Guest(self._client, connection, self._token, self._on_clear)
                        self._guests.append(guest)
                    else:
                        connection.close()


class _Guest(threading.Thread):
    """One guest, on threads of its own. If it stops reading, it is dropped."""

    def __init__(
        self, client: Client, connection: socket.socket, token: str, on_clear: Callable[[], object]
    ) -> None:
        super().__init__(name="nbpf-guest", daemon=True)
        self._client = client
        self._on_clear = on_clear
        self._port = SocketPort(connection)
        self._token = token.encode()
        self._writing = threading.Lock()
        self._seq = 0
        self._relayed = False
        self._wrote_at_s = time.monotonic()
        self.start()

    def dismiss(self) -> None:
        self._port.interrupt()

    def run(self) -> None:
        with contextlib.suppress(NbpfError), contextlib.closing(self._port):
            lines = self._lines()
            token = next(line for line in lines if line or self._quiet_s() > _TOKEN_WAIT_S)
            if not hmac.compare_digest(token, self._token):
                return
            unsubscribe = self._client.subscribe(self._relay)
            try:
                for line in lines:
                    if line:
                        self._write(self._answer(line))
                    elif self._quiet_s() > protocol.HEARTBEAT_MS / 1000:
                        self._write(protocol.encode_event("heartbeat", self._seq))
            finally:
                unsubscribe()

    def _lines(self) -> Iterator[bytes]:
        """The guest's lines, and an empty one whenever it has none.

        A pause ends the connection, since the guest has given up on what it sent meanwhile (S9).
        """
        splitter = protocol.LineSplitter()
        while True:
            before_s = clock_s()
            data = self._port.read()
            if clock_s() - before_s >= PAUSE_S:  # a read waits for half of that at most
                raise NbpfError("link", "this program was paused")
            yield from splitter.feed(data) or [b""]

    def _quiet_s(self) -> float:
        return time.monotonic() - self._wrote_at_s

    def _answer(self, line: bytes) -> bytes:
        request_id, request = protocol.split_id(line)
        name = ""
        try:
            if len(line) > protocol.MAX_LINE_BYTES:
                raise protocol.too_long()
            name, arguments = protocol.split_command(request)
            if name == "maintenance":
                raise NbpfError("port_busy", "another nbpf command holds the port: stop it first")
            reply = self._client.request(f"{name} {arguments}")
            if name == "clear":
                self._on_clear()
            return protocol.encode_reply(request_id, reply)
        except NbpfError as error:
            if name == "hello" and error.code in ("link", "timeout"):
                return protocol.encode_error(request_id, NbpfError("unplugged", error.message))
            return protocol.encode_error(request_id, error)

    def _relay(self, event: Event) -> None:
        if isinstance(event, State):
            fields = event.as_dict()
            self._seq = fields.pop("seq")
            if self._relayed:  # the guest gets the first state from its handshake
                self._write(protocol.encode_event("state", self._seq, fields))
        else:
            fields = asdict(event) | {"identity": asdict(self._client.identity)}
            self._write(protocol.encode_event("link", self._seq, fields))
        self._relayed = True

    def _write(self, line: bytes) -> None:
        with self._writing:
            self._wrote_at_s = time.monotonic()
            try:
                self._port.write(line)
            except NbpfError:
                self.dismiss()

"""Where clients reach a controller that runs on this computer: the simulator, or gpio.

Like a serial port, each has one user at a time.
"""

import os
import select
import socket
import sys
from typing import Protocol

from nbpf_core.errors import NbpfError

_READ_BYTES = 512


class Port(Protocol):
    """No method ever waits."""

    url: str

    def peer(self) -> int | None:
        """The descriptor that leads to the user, if there is one."""

    def listeners(self) -> list[int]:
        """Descriptors that become readable when a user arrives."""

    def read(self) -> bytes: ...

    def write(self, data: bytes) -> int:
        """How many bytes were taken."""

    def hang_up(self) -> None: ...

    def close(self) -> None: ...


class SocketPort:
    def __init__(self, number: int) -> None:
        try:
            self._listener = socket.create_server(("127.0.0.1", number))
        except (OSError, OverflowError) as error:
            # Not os.strerror, which does not know Windows' socket errors.
            cause = getattr(error, "strerror", "no such port").partition(" (while")[0]
            message = f"cannot listen on port {number} ({cause}): choose another with --port"
            raise NbpfError("port_busy", message) from error
        self._listener.setblocking(False)
        self._peer: socket.socket | None = None
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    def peer(self) -> int | None:
        return None if self._peer is None else self._peer.fileno()

    def listeners(self) -> list[int]:
        return [self._listener.fileno()]

    def read(self) -> bytes:
        if self._peer is None:
            self._peer = self._accept()
            return b""
        try:
            data = self._peer.recv(_READ_BYTES)
        except BlockingIOError:
            self._turn_away(self._peer)
            return b""
        except OSError:
            data = b""
        if not data:
            self.hang_up()
        return data

    def write(self, data: bytes) -> int:
        try:
            return len(data) if self._peer is None else self._peer.send(data)
        except BlockingIOError:
            return 0
        except OSError:
            return len(data)  # `read` finds the end, after any last commands

    def hang_up(self) -> None:
        if self._peer is not None:
            self._peer.close()
            self._peer = None

    def close(self) -> None:
        self.hang_up()
        self._listener.close()

    def _accept(self) -> socket.socket | None:
        try:
            peer, _ = self._listener.accept()
            peer.setblocking(False)
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError:
            return None
        return peer

    def _turn_away(self, peer: socket.socket) -> None:
        # In this order, so that a user who closes and at once returns is not taken for a second.
        if _readable(self._listener) and not _readable(peer) and (second := self._accept()):
            second.close()


def _readable(end: socket.socket) -> bool:
    return bool(select.select([end], [], [], 0)[0])


class PtyPort:
    def __init__(self) -> None:
        if sys.platform == "win32":
            raise NbpfError("bad_argument", "Windows has no pseudo-terminals: use --port instead")
        import tty

        self._master, slave = os.openpty()
        tty.setraw(slave)
        self.url = os.ttyname(slave)
        os.close(slave)  # so that reads fail while nobody has it open, and no stale lines pile up
        os.set_blocking(self._master, False)
        self._in_use = False

    def peer(self) -> int | None:
        return self._master if self._in_use else None

    def listeners(self) -> list[int]:
        return []  # an opening makes no event; the next idle step finds it

    def read(self) -> bytes:
        try:
            data = os.read(self._master, _READ_BYTES)
        except BlockingIOError:
            self._in_use = True
            return b""
        except OSError:
            data = b""
        self._in_use = bool(data)
        return data

    def write(self, data: bytes) -> int:
        try:
            return os.write(self._master, data)
        except BlockingIOError:
            return 0
        except OSError:
            return len(data)

    def hang_up(self) -> None:
        """A terminal cannot be closed on its user without losing its name."""

    def close(self) -> None:
        os.close(self._master)

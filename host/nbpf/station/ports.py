"""Bytes to and from a serial port or a socket, with every failure as one NbpfError."""

import contextlib
import errno
import os
import socket
from collections.abc import Iterator
from typing import Protocol
from urllib.parse import urlsplit

import serial

from nbpf.serial_errors import PORT_ERRORS
from nbpf_core.errors import NbpfError

_READ_WAIT_S = 0.5
_BAUD = 115200  # USB ignores it


class Port(Protocol):
    def read(self) -> bytes:
        """Whatever has come, as soon as anything has; empty after a short wait."""

    def write(self, data: bytes) -> None: ...

    def interrupt(self) -> None:
        """From another thread, end a `read` early."""

    def close(self) -> None: ...


def open_port(name: str, timeout_s: float) -> Port:
    try:
        if not name.lower().startswith("socket://"):
            return SerialPort(name, timeout_s)
        # pyserial's own socket:// leaves Nagle's delay on, and sleeps 0.3 s when it closes.
        url = urlsplit(name)
        if not url.hostname or not url.port:
            raise ValueError("write it as socket://HOST:PORT")
        return SocketPort(socket.create_connection((url.hostname, url.port), timeout_s))
    except (*PORT_ERRORS, ValueError) as error:
        raise cannot_open(name, error) from error


def cannot_open(name: str, error: Exception) -> NbpfError:
    number = getattr(error, "errno", None)
    # Windows calls a port in use "access denied", and pyserial keeps only the text of that.
    if number in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return NbpfError("port_busy", f"{name} is in use: close the program that has it open")
    if number == errno.EACCES:
        remedy = "join the group that owns it (often dialout), then log in again"
        return NbpfError("no_device", f"no permission to open {name}: {remedy}")
    cause = os.strerror(number) if number and number > 0 else str(error)
    remedy = "check the name and the cable, or leave out --device to search"
    return NbpfError("no_device", f"cannot open {name} ({cause}): {remedy}")


@contextlib.contextmanager
def _link_errors() -> Iterator[None]:
    try:
        yield
    except PORT_ERRORS as error:
        raise NbpfError("link", "the connection was closed or unplugged") from error


class SerialPort:
    def __init__(self, name: str, timeout_s: float) -> None:
        self._serial = serial.serial_for_url(
            name, _BAUD, timeout=_READ_WAIT_S, write_timeout=timeout_s, exclusive=True
        )

    def read(self) -> bytes:
        with _link_errors():
            return self._serial.read(self._serial.in_waiting or 1)

    def write(self, data: bytes) -> None:
        with _link_errors():
            self._serial.write(data)

    def interrupt(self) -> None:
        with contextlib.suppress(*PORT_ERRORS, AttributeError):  # URL handlers cannot cancel
            self._serial.cancel_read()

    def close(self) -> None:
        with contextlib.suppress(*PORT_ERRORS):
            self._serial.reset_output_buffer()  # or closing would wait to deliver old requests
        with contextlib.suppress(*PORT_ERRORS):
            self._serial.close()


class SocketPort:
    def __init__(self, connection: socket.socket) -> None:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.settimeout(_READ_WAIT_S)
        self._socket = connection

    def read(self) -> bytes:
        with _link_errors():
            try:
                data = self._socket.recv(4096)
            except TimeoutError:
                return b""
            if not data:
                raise ConnectionResetError
            return data

    def write(self, data: bytes) -> None:
        with _link_errors():
            self._socket.sendall(data)

    def interrupt(self) -> None:
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._socket.close()

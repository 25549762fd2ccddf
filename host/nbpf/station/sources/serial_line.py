"""A serial port for a source on the event loop, opened with care: DTR or RTS may key a radio.

Windows cannot wait for a serial port on the loop, so one thread opens, reads and closes it.
"""

import asyncio
import contextlib
import errno
import math
import os
import sys
import threading
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from pathlib import Path

import serial

from nbpf.serial_errors import PORT_ERRORS
from nbpf.station.pauses import PAUSE_S, clock_s
from nbpf.station.ports import cannot_open
from nbpf.station.sources.adapter import Adapter
from nbpf.station.sources.base import OutageError
from nbpf.station.sources.url import FollowUrl
from nbpf_core.input_settings import CAT_BAUDS

_WAIT_S = 0.5
_READ_WAIT_S = 0.1
_MAX_UNREAD_BYTES = 65536
_BACKLOG_BYTES = 1024  # more than the fastest wire brings in _REFILL_S
_REFILL_S = 0.02  # for the system to refill a buffer that was full


class BacklogError(Exception):
    """There has been a pause. `data` is what came meanwhile; its newest bytes may be missing."""

    def __init__(self, data: bytes) -> None:
        super().__init__("the bytes are of unknown age")
        self.data = data


@dataclass(frozen=True)
class LineSettings:
    port: str
    baud: int
    stop_bits: int
    dtr: bool
    rts: bool
    adapter: Adapter = field(compare=False)

    @classmethod
    def from_url(cls, url: FollowUrl, baud: int, stop_bits: int) -> "LineSettings":
        """`baud` and `stop_bits` stand unless the URL gives its own."""
        return cls(
            url.serial_port(),
            baud_in(url, baud),
            url.number("stop_bits", 1, 2) or stop_bits,
            dtr=url.switch("dtr", default=False),
            rts=url.switch("rts", default=False),
            adapter=Adapter(url.serial_port()),
        )


def baud_in(url: FollowUrl, default: int) -> int:
    return url.one_of("baud", CAT_BAUDS) or default


@contextlib.asynccontextmanager
async def open_line(settings: LineSettings) -> AsyncIterator["SerialLine"]:
    """Raises OutageError, here or from the line's methods, if the port cannot be used."""
    line = SerialLine(settings)
    try:
        await line.open()
        yield line
    finally:
        await line.close()


class SerialLine:
    def __init__(self, settings: LineSettings) -> None:
        self._name = settings.port
        self._adapter = settings.adapter
        self._loop = asyncio.get_running_loop()
        self._serial = serial.Serial(
            None,  # not opened yet, so that the lines can be set first
            settings.baud,
            stopbits=settings.stop_bits,
            timeout=_READ_WAIT_S,
            write_timeout=_WAIT_S,
            exclusive=True,
        )
        self._serial.dtr = settings.dtr
        self._serial.rts = settings.rts
        self._thread = threading.Thread(target=self._work, name="nbpf-serial", daemon=True)
        self._closing = threading.Event()
        self._in_use = threading.Lock()  # keeps the port from closing under another thread
        self._woken = asyncio.Event()
        self._unread = bytearray()
        self._read_up_to_s = math.inf  # what came before this has left the port
        self._late = False
        self._failure: Exception | None = None

    async def open(self) -> None:
        self._thread.start()
        await self._woken.wait()
        self._raise_failure()

    async def read(self, timeout_s: float) -> bytes:
        """Whatever has come, as soon as anything has; empty after `timeout_s`.

        After a pause it raises BacklogError once, and the line can then be read on.
        """
        if not (self._unread or self._late):
            self._raise_failure()
            self._woken.clear()
            timer = self._loop.call_later(timeout_s, self._woken.set)
            try:
                await self._woken.wait()
            finally:
                timer.cancel()
        while clock_s() - self._read_up_to_s >= PAUSE_S:  # the loop woke before the thread
            self._raise_failure()
            self._late = True
            await asyncio.sleep(_REFILL_S)
        data, late = bytes(self._unread), self._late
        self._unread.clear()
        self._late = False
        if late:
            raise BacklogError(data)
        return data

    async def write(self, data: bytes) -> None:
        try:
            await asyncio.to_thread(self._write, data)
        except PORT_ERRORS as error:
            raise self._lost() from error

    async def close(self) -> None:
        self._closing.set()
        await asyncio.to_thread(self._stop_thread)

    def _raise_failure(self) -> None:
        if self._failure is not None:
            raise self._failure

    def _take(self, data: bytes, up_to_s: float) -> None:
        opened = self._read_up_to_s == math.inf
        self._late |= clock_s() - self._read_up_to_s >= PAUSE_S
        self._read_up_to_s = up_to_s
        self._unread += data
        del self._unread[:-_MAX_UNREAD_BYTES]
        if data or opened or self._late:
            self._woken.set()

    def _fail(self, error: Exception) -> None:
        self._failure = error
        self._woken.set()

    def _lost(self) -> OutageError:
        return OutageError("unreachable", f"{self._name} was unplugged: check the cable")

    # The rest runs off the loop.

    def _write(self, data: bytes) -> None:
        with self._in_use:
            try:
                self._serial.write(data)
            except serial.SerialTimeoutException:  # a virtual port whose far end is not reading
                self._serial.reset_output_buffer()

    def _stop_thread(self) -> None:
        with self._in_use, contextlib.suppress(*PORT_ERRORS, AttributeError, TypeError):
            self._serial.cancel_read()  # the last two are from a port that is half open
        self._thread.join(2 * _WAIT_S)

    def _work(self) -> None:
        try:
            self._open()
            try:
                self._read_until_closed()
            finally:
                with self._in_use, contextlib.suppress(*PORT_ERRORS):
                    self._serial.close()
        except Exception as error:
            self._post(self._fail, error)

    def _open(self) -> None:
        self._serial.port = name = self._adapter.find_port()
        try:
            if _is_locked(name):
                raise OSError(errno.EBUSY, "locked")
            self._serial.open()
        except (*PORT_ERRORS, ValueError) as error:
            raise _refusal(name, error) from error
        _shut_others_out(self._serial)
        self._post(self._take, b"", clock_s())

    def _read_until_closed(self) -> None:
        try:
            while not self._closing.is_set():
                self._post(self._take, *self._read_all())
        except PORT_ERRORS as error:
            raise self._lost() from error

    def _read_all(self) -> tuple[bytes, float]:
        """All that has come, in one piece so that its last word counts, and up to when."""
        data = self._serial.read(1)
        while True:
            up_to_s = clock_s()
            more = self._serial.read(self._serial.in_waiting)
            data = (data + more)[-_MAX_UNREAD_BYTES:]
            if len(more) < _BACKLOG_BYTES or self._closing.is_set():
                return data, up_to_s
            time.sleep(_REFILL_S)

    def _post(self, callback: Callable[..., None], *arguments: object) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(callback, *arguments)


def _is_locked(name: str) -> bool:
    """Linux raises DTR and RTS at every open, even one that then finds the port locked."""
    if sys.platform != "linux":
        return False
    try:
        file = os.stat(name)
        locks = Path("/proc/locks").read_text("ascii").split()
    except OSError:
        return False
    return f"{os.major(file.st_dev):02x}:{os.minor(file.st_dev):02x}:{file.st_ino}" in locks


def _shut_others_out(port: serial.Serial) -> None:
    """pyserial's POSIX lock stops only the programs that ask for it too."""
    if sys.platform != "win32":
        import fcntl
        import termios

        with contextlib.suppress(*PORT_ERRORS):
            # Fails on a pseudo-terminal, which would stay shut after this program had gone.
            fcntl.ioctl(port.fileno(), termios.TIOCMGET, bytes(4))
            fcntl.ioctl(port.fileno(), termios.TIOCEXCL)


def _refusal(name: str, error: Exception) -> OutageError:
    refusal = cannot_open(name, error)
    number = getattr(error, "errno", None)
    if refusal.code == "port_busy":
        return OutageError("port_busy", f"{refusal.message}, or share the radio through rigctld")
    if number == errno.EACCES:
        return OutageError("no_permission", refusal.message)
    if number == errno.ENOENT or "FileNotFoundError" in str(error):  # the second is Windows
        return OutageError("unreachable", f"there is no port {name}: check the name and the cable")
    return OutageError(
        "bad_port", f"{name} does not work as a serial port ({error}): check the name and the cable"
    )

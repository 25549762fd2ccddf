"""The USB serial port, on standard input and output, without ever waiting for the host (S8).

MicroPython's reads and writes block, and a poll vouches for one byte only. So every byte is
polled for, and none allocates. `ipoll` gives an iterator, so `for … break … else` asks whether
it is empty without making a list.

A sleeping computer or a pulled cable suspends the bus, and then the poll vouches for nothing: it
says writable, though a write to a full buffer blocks for 0.5 s, or before 1.27 for ever. A bus is
suspended only after 3 ms without a frame, so nothing is written unless one came since then.
"""

import select
import sys

from nbpf_core import const
from nbpf_core.ticks import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_MAX_READ_BYTES = const(64)
_LINE_ENDINGS = (10, 13)
_FRAME_US = const(1000)
_FRAME_MASK = const(0x7FF)
_AWAKE_US = const(2800)
# Over a longer gap, the frames that were counted may not have been an unbroken run.
_LONGEST_GAP_US = const(100_000)


class UsbPort:
    def __init__(self, read_frame: "Callable[[], int]", ticks_us: "Callable[[], int]") -> None:
        """`read_frame` gives the number of the last USB frame. The host sends one each 1 ms."""
        self._read_frame, self._ticks_us = read_frame, ticks_us
        self._frame = read_frame()
        self._looked_us = ticks_us()
        self._frame_us: int | None = None  # the last frame came no earlier than this
        readable, writable = select.poll(), select.poll()
        readable.register(sys.stdin, select.POLLIN)
        writable.register(sys.stdout, select.POLLOUT)
        self._poll_readable, self._poll_writable = readable.ipoll, writable.ipoll
        self._read_into, self._write = sys.stdin.buffer.readinto, sys.stdout.buffer.write
        self._byte = bytearray(1)
        self._received = memoryview(bytearray(_MAX_READ_BYTES))

    def read(self) -> bytes:
        """What has arrived, up to the first line ending or a few dozen bytes."""
        poll, read_into = self._poll_readable, self._read_into
        byte, received = self._byte, self._received
        count = 0
        while count < _MAX_READ_BYTES:
            for _ in poll(0):
                break
            else:
                break
            if not read_into(byte):
                break
            received[count] = value = byte[0]
            count += 1
            if value < 32 and value in _LINE_ENDINGS:
                break
        return bytes(received[:count]) if count else b""

    def has_input(self) -> bool:
        for _ in self._poll_readable(0):
            return True
        return False

    def write(self, data: bytes, start: int, stop: int) -> int:
        """Send `data[start:stop]` as far as there is room. Returns the index reached."""
        frame_us = self._time_last_frame()
        if frame_us is None:
            return start
        poll, write, byte, ticks_us = self._poll_writable, self._write, self._byte, self._ticks_us
        while start < stop:
            for _ in poll(0):
                break
            else:
                break
            byte[0] = data[start]
            if (ticks_us() - frame_us) & TICKS_MASK > _AWAKE_US or not write(byte):
                break
            start += 1
        return start

    def _time_last_frame(self) -> int | None:
        """The earliest that the last frame can have come, or None if that may be long ago."""
        now_us, frame = self._ticks_us(), self._read_frame()
        gap_us = (now_us - self._looked_us) & TICKS_MASK
        run_us = (((frame - self._frame) & _FRAME_MASK) - 1) * _FRAME_US
        frame_us = self._frame_us
        if gap_us > _LONGEST_GAP_US or run_us > gap_us:
            frame_us = None
        elif run_us >= 0:
            frame_us = (self._looked_us + run_us) & TICKS_MASK
        elif frame_us is not None and (now_us - frame_us) & TICKS_MASK > _AWAKE_US:
            frame_us = None  # before the clock can wrap
        self._looked_us, self._frame, self._frame_us = now_us, frame, frame_us
        return frame_us

    def wait(self) -> None:
        """Sleep until input arrives, or for a millisecond at most."""
        self._poll_readable(1)

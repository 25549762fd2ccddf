"""The USB serial port, on standard input and output, without ever waiting for the host (S8).

MicroPython's reads and writes block, and a poll vouches for one byte only. So every byte is
polled for, and none allocates. `ipoll` gives an iterator, so `for … break … else` asks whether
it is empty without making a list.
"""

import select
import sys

from nbpf_core import const

_MAX_READ_BYTES = const(64)
_LINE_ENDINGS = (10, 13)


class UsbPort:
    def __init__(self) -> None:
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
        poll, write, byte = self._poll_writable, self._write, self._byte
        while start < stop:
            for _ in poll(0):
                break
            else:
                break
            byte[0] = data[start]
            write(byte)
            start += 1
        return start

    def wait(self) -> None:
        """Sleep until input arrives, or for a millisecond at most."""
        self._poll_readable(1)

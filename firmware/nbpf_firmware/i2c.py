"""I2C writes that never wait, whatever the bus does (S8).

`machine.I2C` sets the controller up, but its writes block. So bytes go straight into the
controller's FIFO, as far as there is room. It holds the clock low if the FIFO runs dry.
"""

import sys
import time

from machine import I2C, Pin, mem32

from nbpf_core import const
from nbpf_core.pins import i2c_number
from nbpf_core.ticks import Timer

# Registers: RP2040 datasheet, section 4.3.17. An RP2350 has the same ones at other bases.
_BASES = (
    (0x4009_0000, 0x4009_8000)
    if "RP2350" in sys.implementation._machine
    else (0x4004_4000, 0x4004_8000)
)
_TARGET = const(4)
_DATA = const(16)
_EVENTS = const(52)
_CLEAR_ABORT = const(84)
_ENABLE = const(108)
_STATUS = const(112)
_LEVEL = const(116)
_ABORTED = const(1 << 6)  # in _EVENTS: no acknowledgement, or SDA was not ours
_ACTIVE = const(1 << 5)  # in _STATUS
_STOP = const(1 << 9)  # in _DATA
_FIFO_BYTES = const(16)

_CLOCK_HZ = const(400_000)
_STUCK_MS = const(50)
_PULSES_TO_FREE_SDA = const(9)  # I2C specification (NXP UM10204), section 3.1.16


class I2cWriter:
    """`open`, then `send`, then `advance` while `busy`. After `failed`, `open` again."""

    def __init__(self, sda_gpio: int, scl_gpio: int, address: int) -> None:
        self.busy = False
        self.failed = True
        self._sda, self._scl = Pin(sda_gpio), Pin(scl_gpio)
        self._address = address
        self._number = i2c_number(sda_gpio)
        self._base = base = _BASES[self._number]
        # Worked out once: each of these is too large to make without allocating.
        self._data, self._events = base + _DATA, base + _EVENTS
        self._status, self._level = base + _STATUS, base + _LEVEL
        self._messages: list[bytes] = []
        self._sent_bytes = 0  # of the first message
        self._patience = Timer()

    def open(self) -> None:
        self._sda.init(Pin.IN, Pin.PULL_UP)
        if not self._sda():
            self._free_sda()
        I2C(self._number, sda=self._sda, scl=self._scl, freq=_CLOCK_HZ)  # resets the controller
        base = self._base
        mem32[base + _ENABLE] = 0
        mem32[base + _TARGET] = self._address
        mem32[base + _ENABLE] = 1
        mem32[base + _CLEAR_ABORT]  # reading it is what clears
        self.busy = self.failed = False

    def send(self, messages: list[bytes]) -> None:
        """Each message is one transfer, from start to stop."""
        self._messages, self._sent_bytes = messages, 0
        self.busy = True
        self._patience.start(time.ticks_us(), _STUCK_MS)  # type: ignore[arg-type]

    def advance(self) -> None:
        now_us: int = time.ticks_us()  # type: ignore[assignment]
        waiting_bytes = mem32[self._level]
        finished = not (self._messages or waiting_bytes or mem32[self._status] & _ACTIVE)
        if mem32[self._events] & _ABORTED:
            self.busy, self.failed = False, True
        elif finished:
            self.busy = False
        elif self._messages and waiting_bytes < _FIFO_BYTES:
            self._fill(_FIFO_BYTES - waiting_bytes)
            self._patience.start(time.ticks_us(), _STUCK_MS)  # type: ignore[arg-type]
        elif not self._patience.running(now_us):
            self.busy, self.failed = False, True

    def _fill(self, room_bytes: int) -> None:
        message, start = self._messages[0], self._sent_bytes
        registers, data, last = mem32, self._data, len(message) - 1
        self._sent_bytes = start + room_bytes
        for index in range(start, min(self._sent_bytes, last)):
            registers[data] = message[index]
        if self._sent_bytes > last:
            registers[data] = message[last] | _STOP
            self._messages.pop(0)
            self._sent_bytes = 0

    def _free_sda(self) -> None:
        """A device that was cut off in the middle of a byte holds SDA until it is clocked on."""
        scl = self._scl
        scl.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for _ in range(_PULSES_TO_FREE_SDA):
            scl(0)
            scl(1)

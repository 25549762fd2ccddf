"""Standard input and output over USB, after MicroPython 1.28's mp_usbd_cdc.c and TinyUSB.

The host has the port open throughout, and the methods of the emulated Pico's host.
"""

from types import SimpleNamespace

from tests.emulator.pins import CYCLES_PER_MS
from tests.emulator.usb_host import FRAME_MS, IDLE_TO_SUSPEND_MS, RESUME_SIGNAL_MS

FIFO_BYTES = 256
WRITE_TIMEOUT_MS = 500


class Usb:
    def __init__(self, chip):
        self.received = bytearray()
        self.connected = True
        self.was_unplugged = False  # this model loses nothing
        self._chip = chip
        self._input, self._fifo = bytearray(), bytearray()
        self._reading = True
        self._suspended = False
        clock = chip.mcu.clock
        self._frames = clock.create_alarm(self._send_frame)
        self._idle = clock.create_alarm(lambda: setattr(self, "_suspended", True))
        self._send_frame()
        self.stdin = SimpleNamespace(buffer=self, ready=lambda: bool(self._input))
        self.stdout = SimpleNamespace(buffer=self, ready=self._is_writable)
        self.select = SimpleNamespace(poll=lambda: Poll(chip), POLLIN=1, POLLOUT=4)

    def send(self, data):
        self._input += data

    def stop_reading(self):
        self._reading = False

    def resume_reading(self):
        self._reading = True

    def suspend(self):
        self._frames.cancel()

    def resume(self):
        self._suspended = False
        self._frames.schedule(RESUME_SIGNAL_MS * 1e6)

    unplug, plug_in = suspend, resume

    def on_chip_reset(self):
        self.connected = False

    def readinto(self, byte):
        byte[0] = self._input.pop(0)
        return 1

    def write(self, byte):
        for _ in range(WRITE_TIMEOUT_MS):
            if len(self._fifo) < FIFO_BYTES:
                self._fifo += byte
                return 1
            self._chip.spend(CYCLES_PER_MS)
        return 0

    def _is_writable(self):
        return self._suspended or len(self._fifo) < FIFO_BYTES

    def _send_frame(self):
        self._chip.mcu.usb_ctrl._sof_frame_number = round(self._chip.now_us / 1000)
        self._frames.schedule(FRAME_MS * 1e6)
        self._idle.schedule(IDLE_TO_SUSPEND_MS * 1e6)
        if self._reading:
            self.received += self._fifo
            self._fifo.clear()


class Poll:
    def __init__(self, chip):
        self._chip = chip

    def register(self, stream, _events):
        self._ready = stream.ready

    def ipoll(self, timeout_ms):
        self._chip.between_calls()
        if not self._ready():
            self._chip.spend(timeout_ms * CYCLES_PER_MS)
        return [None] * self._ready()

"""The firmware's own boot.py and main.py, running on CPython as they do on a Pico.

They run in a thread, but only while the test waits in `run_ms`, so every result repeats. This
leaves out MicroPython itself, its speed and its heap, the UART, and any start but the first.
"""

import threading
from types import SimpleNamespace

from nbpf_core.ticks import TICKS_MASK
from tests.emulator.pins import CYCLES_PER_MS
from tests.emulator.station import Operated
from tests.firmware.stand_in.chip import CALL_CYCLES, Chip
from tests.firmware.stand_in.machine import WATCHDOG_CONTROL, WATCHDOG_TRIGGER
from tests.firmware.stand_in.usb import Usb

COLLECTION_MS = 20


class Halted(BaseException):
    """Passes through the loop, which catches every Exception."""


class StandInPico(Chip):
    """Its files are those in the working directory. Use it in a `with`."""

    def __init__(self):
        super().__init__()
        self.usb = Usb(self)
        self.finished = []  # the scripts that have returned
        self.ctrl_c = []  # each character that was set to interrupt
        self.between_calls = lambda: self.spend(CALL_CYCLES)
        self._until_us = self._held_until_us = 0
        self._halted = False
        self._error = None
        self._firmware_turn, self._test_turn = threading.Semaphore(0), threading.Semaphore(0)
        self._thread = threading.Thread(target=self._boot, daemon=True)
        self._add_modules()

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._halted = True
        self._firmware_turn.release()
        self._thread.join()

    def run_ms(self, duration_ms):
        self._until_us = self.now_us + duration_ms * 1000
        if not self._halted:
            self._firmware_turn.release()
            self._test_turn.acquire()
        if self._error is not None:
            raise self._error
        self.run(round((self._until_us - self.now_us) / 1000 * CYCLES_PER_MS))

    def hang(self, duration_ms=1e9):
        self._held_until_us = self.now_us + duration_ms * 1000

    def spend(self, cycles):
        """Let time pass for the firmware, and give the test its turn when that is due."""
        while cycles > 0 or self.now_us < self._held_until_us:
            self.run(CALL_CYCLES * 8 if cycles <= 0 else min(cycles, CALL_CYCLES * 8))
            cycles -= CALL_CYCLES * 8
            if self.now_us >= self._until_us and not self._halted:
                self._test_turn.release()
                self._firmware_turn.acquire()
            if self._halted:
                raise Halted

    def _boot(self):
        self._firmware_turn.acquire()
        names = {}
        try:
            for script in ("boot.py", "main.py"):
                self.run_file(script, names)
                self.finished.append(script)
                self.spend(CYCLES_PER_MS)
        except Halted:
            pass
        except BaseException as error:
            self._error = error
        self._halted = True
        self._test_turn.release()

    def _reset(self, from_watchdog):
        super()._reset(from_watchdog=False)  # all of the chip, as the SDK arranges
        self.mcu.watchdog.write_uint32(0, 0)
        self._halted = True

    def _ticks_us(self):
        self.between_calls()
        return int(self.now_us) & TICKS_MASK

    def _add_modules(self):
        modules = self.modules
        vars(modules["sys"]).update(stdin=self.usb.stdin, stdout=self.usb.stdout)
        vars(modules["machine"]).update(
            ADC=None,
            I2C=lambda *_, **__: (
                None
            ),  # the firmware then works its registers, and no display answers
            PWRON_RESET=1,
            reset_cause=lambda: 1,
            reset=lambda: self.__setitem__(WATCHDOG_CONTROL, WATCHDOG_TRIGGER),
            unique_id=lambda: bytes(range(8)),
        )
        modules["select"] = self.usb.select
        modules["time"] = SimpleNamespace(ticks_us=self._ticks_us)
        modules["gc"] = SimpleNamespace(collect=lambda: self.spend(COLLECTION_MS * CYCLES_PER_MS))
        modules["micropython"] = SimpleNamespace(kbd_intr=self.ctrl_c.append)


class StandInStation(Operated, StandInPico):
    pass

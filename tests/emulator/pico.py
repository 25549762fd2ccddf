"""A Raspberry Pi Pico on rp2040py, running the MicroPython image that PICO_UF2 names.

Nothing runs unless the caller runs it, so every result repeats exactly. Times are on the
emulated clock.
"""

import os
from functools import partial
from pathlib import Path
from typing import NamedTuple

from littlefs import LittleFS, UserContext
from rp2040py.boards import build_rp2040
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.simulator import Simulator
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from tests.emulator.serial_line import SerialLine
from tests.emulator.usb_host import NoHost, UsbHost

NO_IMAGE = "PICO_UF2 does not name a MicroPython image for the Pico (RPI_PICO, 1.24 or later)"
FILESYSTEM = slice(0xA0000, 0x200000)
BLOCK_BYTES = 4096
CYCLE_NS = 8
PIO_SETTLE_CYCLES = 16
DRIVEN_LEVELS = {GPIOPinState.LOW: 0, GPIOPinState.HIGH: 1}


def find_image():
    path = Path(os.environ.get("PICO_UF2", ""))
    return path if path.is_file() else None


class Edge(NamedTuple):
    """A change in what the Pico drives. `level` is None when it lets go of the pin."""

    time_us: float
    gpio: int
    level: int | None


class Pico:
    def __init__(self, image, files, usb_host=True):
        """`files` maps paths on the Pico to their bytes."""
        self.mcu = build_rp2040("pico")
        self.mcu.logger = ConsoleLogger(LogLevel.ERROR)
        self.mcu.load_bootrom(BOOTROM_B1)
        load_uf2(image, self.mcu)
        self._simulator = Simulator(rp2040=self.mcu)
        self._format(files)
        self.usb = UsbHost(self.mcu) if usb_host else NoHost()
        self.uart = SerialLine(self)
        self.edges = []
        self.resets_us = []
        self._levels = [None] * len(self.mcu.gpio)
        for gpio, pin in enumerate(self.mcu.gpio):
            pin.add_listener(partial(self._on_pin_change, gpio))
        self.mcu.watchdog.on_watchdog_trigger = partial(self._reset, from_watchdog=True)
        self.mcu.leave_reset()

    @property
    def now_us(self):
        return self.mcu.clock.micros

    def run_ms(self, duration_ms):
        self._simulator.stopped = False
        self.after_us(duration_ms * 1000, self._simulator.stop)
        while not self._simulator.stopped:
            execute_batch(self._simulator, 1)

    def run_until(self, condition, timeout_ms=3000):
        """Run until `condition()` is true, and return its value."""
        deadline_us = self.now_us + timeout_ms * 1000
        while not (result := condition()):
            if self.now_us > deadline_us:
                raise TimeoutError(f"waited {timeout_ms} ms; USB ends {self.usb.received[-600:]}")
            self.run_ms(0.5)
        return result

    def after_us(self, delay_us, action):
        self.mcu.clock.create_alarm(action).schedule(delay_us * 1000)

    def drive(self, gpio, level):
        self.mcu.gpio[gpio].set_input_value(bool(level))
        # While the processor sleeps, rp2040py steps PIO only once for each timed event.
        for cycle in range(1, PIO_SETTLE_CYCLES):
            self.after_us(cycle * CYCLE_NS / 1000, lambda: None)

    def pulse(self, gpio, level, width_us):
        self.drive(gpio, level)
        self.after_us(width_us, partial(self.drive, gpio, not level))

    def level(self, gpio):
        """What the Pico drives on a pin: 0, 1 or None."""
        return self._levels[gpio]

    def pulled_up(self, gpio):
        return self.mcu.gpio[gpio].value == GPIOPinState.INPUT_PULL_UP

    def edges_on(self, gpios, since_us=0):
        return [edge for edge in self.edges if edge.gpio in gpios and edge.time_us >= since_us]

    def power_cycle(self):
        self._reset(from_watchdog=False)
        self.mcu.watchdog.write_uint32(0, 0)
        self.mcu.watchdog.reset()

    def read_files(self):
        return files_in(self.mcu.flash[FILESYSTEM])

    def _format(self, files):
        image = bytearray(b"\xff" * (FILESYSTEM.stop - FILESYSTEM.start))
        filesystem = _littlefs(image)
        filesystem.format()
        filesystem.mount()
        for path, content in files.items():
            if "/" in path:
                filesystem.makedirs(path.rpartition("/")[0], exist_ok=True)
            with filesystem.open(path, "wb") as file:
                file.write(content)
        filesystem.unmount()
        self.mcu.flash[FILESYSTEM] = image

    def _reset(self, from_watchdog):
        self.resets_us.append(self.now_us)
        self.mcu.enter_reset(from_watchdog=from_watchdog)
        self.usb.on_chip_reset()
        for gpio, pin in enumerate(self.mcu.gpio):
            self._on_pin_change(gpio, pin.value)
        self.mcu.leave_reset()

    def _on_pin_change(self, gpio, state, _previous=None):
        level = DRIVEN_LEVELS.get(state)
        if level == self._levels[gpio]:
            return
        self._levels[gpio] = level
        self.edges.append(Edge(self.now_us, gpio, level))
        # A real pad reads back what it drives; rp2040py's does not.
        if level is None:
            self.mcu.gpio[gpio].release_input()
        else:
            self.mcu.gpio[gpio].set_input_value(bool(level))


def files_in(image):
    """Each path in a littlefs image, with its bytes."""
    filesystem = _littlefs(bytearray(image))
    filesystem.mount()
    files = {}
    for folder, _, names in filesystem.walk("/"):
        for name in names:
            path = f"{folder}/{name}".lstrip("/")
            with filesystem.open(path, "rb") as file:
                files[path] = file.read()
    return files


def _littlefs(image):
    return LittleFS(
        context=UserContext(buffer=image),
        mount=False,
        block_size=BLOCK_BYTES,
        block_count=len(image) // BLOCK_BYTES,
        prog_size=256,
    )

"""A Raspberry Pi Pico on rp2040py, running the MicroPython image that PICO_UF2 names.

Nothing runs unless the caller runs it, so every result repeats exactly. Times are on the
emulated clock.
"""

import os
from pathlib import Path

from littlefs import LittleFS, UserContext
from rp2040py.boards import build_rp2040
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.peripherals import ssi
from rp2040py.simulator import Simulator
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from tests.emulator.pins import CYCLE_NS, CYCLES_PER_MS, Pins
from tests.emulator.serial_line import SerialLine
from tests.emulator.usb_host import NoHost, UsbHost

NO_IMAGE = "PICO_UF2 does not name a MicroPython image for the Pico (RPI_PICO, 1.24 or later)"
FILESYSTEM = slice(0xA0000, 0x200000)
BLOCK_BYTES = 4096
SSI_PAGE = 0x18000
# The Pico's W25Q16JV flash. An erase takes 45 ms typically, and 400 ms at worst.
TYPICAL_ERASE_MS, WORST_ERASE_MS, PROGRAM_MS = 45, 400, 0.4
PACE_CYCLES = 2500


def find_image():
    path = Path(os.environ.get("PICO_UF2", ""))
    return path if path.is_file() else None


class Pico(Pins):
    def __init__(self, image, files, usb_host=True):
        """`files` maps paths on the Pico to their bytes."""
        super().__init__(build_rp2040("pico"))
        self.mcu.logger = ConsoleLogger(LogLevel.ERROR)
        self.mcu.load_bootrom(BOOTROM_B1)
        load_uf2(image, self.mcu)
        self._simulator = Simulator(rp2040=self.mcu)
        self._format(files)
        self.usb = UsbHost(self.mcu) if usb_host else NoHost()
        self.uart = SerialLine(self)
        self.erase_ms = TYPICAL_ERASE_MS
        self.erases_us = []
        self._held_until_us = 0
        self._delay_flash()
        self._pace = self.mcu.clock.create_alarm(self._wake_pio)
        self._look = self.mcu.clock.create_alarm(self._pace_pio)
        self._pace_pio()
        self.mcu.leave_reset()

    def run_ms(self, duration_ms):
        end_us = self.now_us + duration_ms * 1000
        self.after_us(duration_ms * 1000, self._simulator.stop)
        while self.now_us < end_us - CYCLE_NS / 2000:
            if self.now_us < self._held_until_us:
                held_ms = min(min(end_us, self._held_until_us) - self.now_us, 1000) / 1000
                self.run_without_processor(int(held_ms * CYCLES_PER_MS) + 1)
            else:
                self._simulator.stopped = False
                execute_batch(self._simulator, 1)

    def hang(self, duration_ms=1e9):
        """Stop the processor for that long, or until a reset."""
        self._held_until_us = self.now_us + duration_ms * 1000
        self._simulator.stop()

    def drive(self, gpio, level):
        super().drive(gpio, level)
        self._look.schedule(CYCLE_NS)

    def _pace_pio(self):
        """While the processor sleeps, rp2040py steps PIO only at timed events. So make them."""
        due_cycles = self.cycles_to_next_pio_step() if self.mcu.core.waiting else PACE_CYCLES
        self._pace.schedule(min(due_cycles, PACE_CYCLES) * CYCLE_NS)

    def _wake_pio(self):
        self._look.schedule(CYCLE_NS)  # PIO steps after this event, and is then due again

    def _delay_flash(self):
        """rp2040py's flash takes no time. The real one holds up the processor and interrupts."""
        port = self.mcu.peripherals[SSI_PAGE]
        apply_command = port._apply_command

        def apply_slowly():
            command = port._tx_buffer[0] if len(port._tx_buffer) >= 4 else None
            apply_command()
            if command == ssi.CMD_PAGE_PROGRAM:
                self.hang(PROGRAM_MS)
            elif command in (ssi.CMD_SECTOR_ERASE, ssi.CMD_BLOCK_ERASE):
                self.erases_us.append(self.now_us)
                self.hang(self.erase_ms)

        port._apply_command = apply_slowly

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
        super()._reset(from_watchdog)
        self._held_until_us = 0
        self.usb.on_chip_reset()
        self.mcu.leave_reset()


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

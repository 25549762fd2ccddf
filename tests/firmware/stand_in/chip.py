"""An RP2040's pins, PIO, DMA and watchdog on rp2040py, and the firmware imported against them."""

import builtins
from functools import partial
from types import ModuleType, SimpleNamespace

from rp2040py.rp2040 import RP2040
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from tests.emulator.pins import CYCLE_NS, Pins
from tests.firmware.stand_in import assembler, machine, rp2
from tests.peers import REPO

CALL_CYCLES = 1500  # about the least that MicroPython takes between two calls
IO_CONTROL = 0x4001_4004
PACKAGE = "nbpf_firmware"


class Chip(Pins):
    """Time passes only in `run`, and in each call that the firmware makes to the hardware."""

    def __init__(self):
        super().__init__(RP2040())
        self.mcu.logger = ConsoleLogger(LogLevel.ERROR)
        self.between_calls = lambda: self.run(CALL_CYCLES)
        self.machines = {}
        self.programs = ({}, {})  # in each PIO block, and where each starts
        for pin in self.mcu.gpio:
            pin.pad_value |= machine.PAD_INPUT_ENABLE
        self.modules = {
            "machine": SimpleNamespace(
                Pin=type("Pin", (machine.Pin,), {"chip": self}),
                WDT=partial(machine.Watchdog, self),
                mem32=self,
            ),
            "rp2": SimpleNamespace(
                PIO=rp2.PIO,
                asm_pio=assembler.asm_pio,
                StateMachine=self._as_class(rp2.StateMachine),
                DMA=self._as_class(rp2.Dma),
            ),
            "sys": SimpleNamespace(
                implementation=SimpleNamespace(_machine="Raspberry Pi Pico with RP2040")
            ),
            PACKAGE: ModuleType(PACKAGE),
        }

    def __getitem__(self, address):
        self.between_calls()
        return self.mcu.read_uint32(address)

    def __setitem__(self, address, value):
        self.between_calls()
        self.mcu.write_uint32(address, value)

    @property
    def cycles(self):
        return round(self.mcu.clock.nanos / CYCLE_NS)

    def run(self, cycles=CALL_CYCLES):
        self.run_without_processor(cycles)

    def levels(self, first_gpio, count=1):
        return sum((self.level(first_gpio + bit) or 0) << bit for bit in range(count))

    def set_function(self, gpio, function):
        self.mcu.write_uint32(IO_CONTROL + 8 * gpio, function)

    def firmware(self, name):
        """A module of the firmware, imported for this chip alone."""
        package = self.modules[PACKAGE]
        if not hasattr(package, name):
            module = ModuleType(f"{PACKAGE}.{name}")
            self.run_file(f"{PACKAGE}/{name}.py", vars(module))
            setattr(package, name, module)
        return getattr(package, name)

    def run_file(self, name, names):
        path = REPO / "firmware" / name
        names["__builtins__"] = vars(builtins) | {"__import__": self._import}
        exec(compile(path.read_bytes(), path, "exec"), names)

    def _import(self, name, _globals=None, _locals=None, wanted=(), _level=0):
        if name.startswith(PACKAGE + "."):
            return self.firmware(name.removeprefix(PACKAGE + "."))
        if name == PACKAGE:
            for each in wanted:
                self.firmware(each)
        return self.modules.get(name) or __import__(name, fromlist=wanted)

    def _as_class(self, kind):
        """`kind`, with this chip as its first argument. Annotations need it to be a class."""
        return type(kind.__name__, (), {"__new__": lambda _, *a, **k: kind(self, *a, **k)})

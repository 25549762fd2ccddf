"""`machine.Pin` and `machine.WDT`, after MicroPython's machine_pin.c and the SDK's watchdog.c.

Registers are from the RP2040 datasheet, sections 2.3.1.7, 2.19.6 and 4.7.6.
"""

from rp2040py.gpio_pin import FUNCTION_SIO

SIO_IN = 0xD000_0004
SIO_OUT_SET, SIO_OUT_CLEAR = 0xD000_0014, 0xD000_0018
SIO_ENABLE_SET, SIO_ENABLE_CLEAR = 0xD000_0024, 0xD000_0028
PADS = 0x4001_C004
PAD_INPUT_ENABLE, PAD_PULL_UP = 1 << 6, 1 << 3
WATCHDOG_CONTROL, WATCHDOG_LOAD = 0x4005_8000, 0x4005_8004
WATCHDOG_TRIGGER, WATCHDOG_ENABLE = 1 << 31, 1 << 30
LONGEST_TIMEOUT_MS = 8388


class Pin:
    """Each chip makes a subclass, which knows it as `chip`."""

    IN, OUT, PULL_UP = 0, 1, 1

    def __init__(self, gpio, *setup, **options):
        self.gpio = gpio
        if setup:
            self.init(*setup, **options)

    def init(self, mode, pull=None, value=None):
        """This takes the pin away from PIO."""
        if value is not None:
            self(value)
        write = self.chip.mcu.write_uint32
        write(PADS + 4 * self.gpio, PAD_INPUT_ENABLE | (PAD_PULL_UP if pull else 0))
        write(SIO_ENABLE_SET if mode == self.OUT else SIO_ENABLE_CLEAR, 1 << self.gpio)
        self.chip.set_function(self.gpio, FUNCTION_SIO)

    def __call__(self, level=None):
        if level is None:
            return self.chip[SIO_IN] >> self.gpio & 1
        self.chip[SIO_OUT_SET if level else SIO_OUT_CLEAR] = 1 << self.gpio
        return None

    value = __call__


class Watchdog:
    def __init__(self, chip, timeout):
        if timeout > LONGEST_TIMEOUT_MS:
            raise ValueError("timeout exceeds 8388")
        self._chip, self._load = chip, timeout * 2000
        self.feed()
        chip[WATCHDOG_CONTROL] = WATCHDOG_ENABLE

    def feed(self):
        self._chip[WATCHDOG_LOAD] = self._load

"""The pins, PIO and clock of an RP2040 on rp2040py, whatever runs its program."""

from functools import partial
from typing import NamedTuple

from rp2040py.gpio_pin import GPIOPinState

CYCLE_NS = 8
CYCLES_PER_MS = 125_000
DRIVEN_LEVELS = {GPIOPinState.LOW: 0, GPIOPinState.HIGH: 1}


class Edge(NamedTuple):
    """A change in what the Pico drives. `level` is None when it lets go of the pin."""

    time_us: float
    gpio: int
    level: int | None


class Pins:
    """A subclass supplies `run_ms`, and `usb` if it is to be waited for."""

    def __init__(self, mcu):
        self.mcu = mcu
        self.edges = []
        self.resets_us = []
        self._levels = [None] * len(mcu.gpio)
        for gpio, pin in enumerate(mcu.gpio):
            pin.add_listener(partial(self._on_pin_change, gpio))
        mcu.watchdog.on_watchdog_trigger = partial(self._reset, from_watchdog=True)

    @property
    def now_us(self):
        return self.mcu.clock.micros

    def cycles_to_next_pio_step(self):
        first, second = self.mcu.pio
        due = min(first.next_due_fp - first.cycle_fp, second.next_due_fp - second.cycle_fp)
        return max(1, (due + 255) >> 8)  # it counts in 256ths

    def run_without_processor(self, cycles):
        """Let PIO, DMA and the timers run on, as they do through a hang or a write to flash."""
        clock, blocks = self.mcu.clock, self.mcu.pio
        while cycles > 0:
            step = min(cycles, self.cycles_to_next_pio_step())
            if clock.has_scheduled_alarm:
                step = min(step, int(clock.nanos_to_next_alarm // CYCLE_NS) + 1)
            clock.tick(step * CYCLE_NS)
            for block in blocks:
                block.advance(step)
            cycles -= step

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

    def _reset(self, from_watchdog):
        self.resets_us.append(self.now_us)
        self.mcu.enter_reset(from_watchdog=from_watchdog)
        for gpio, pin in enumerate(self.mcu.gpio):
            self._on_pin_change(gpio, pin.value)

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

"""The Pico as a `Board`. Busy methods are bound straight to their drivers: a call costs 25 µs."""

# mypy: disable-error-code="method-assign"

import binascii
import time

import machine
from machine import ADC, Pin

from nbpf_core.banks import Banks
from nbpf_core.board import Board
from nbpf_core.settings import timing_in_force
from nbpf_firmware import flash, levels
from nbpf_firmware.gate import Gate
from nbpf_firmware.keying import HangTimer, KeyFollower
from nbpf_firmware.watchdog import SAVE_TIMEOUT_MS, Watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class UnwiredPico(Board):
    """A Pico whose settings cannot be read. It touches no pin, and can store new settings."""

    def __init__(self, reset_cause: str) -> None:
        self.board_id = binascii.hexlify(machine.unique_id()).decode()
        self.reset_cause = reset_cause
        self.watchdog = Watchdog()
        self.ticks_us = time.ticks_us  # type: ignore[assignment]  # the stubs hide its int

    def sample_lines(self) -> int:
        return 0

    def write_outputs(self, levels: int) -> bool:
        return False

    def set_tx_allow(self, allowed: bool) -> None:
        """There is no such pin; undriven, the line inhibits."""

    def save_settings(self, text: str) -> None:
        self._save(flash.save_settings, text)

    def save_memory(self, text: str) -> None:
        self._save(flash.save_memory, text)

    def _save(self, write: "Callable[[str], None]", text: str) -> None:
        self.watchdog.start(SAVE_TIMEOUT_MS)
        try:
            write(text)
        finally:
            self.watchdog.start()


class Pico(UnwiredPico):
    """Takes over pins that `levels.make_safe` has set."""

    def __init__(self, reset_cause: str, settings: dict) -> None:
        super().__init__(reset_cause)
        pins = settings["pins"]
        timer = HangTimer(pins["tx_allow"], pins.get("ptt_out"))
        self.set_tx_allow, self.set_ptt_out = timer.set_tx_allow, timer.set_ptt_out
        self.keep_alive = timer.keep_alive
        if "ptt_in" in pins:
            self._ptt_in = Pin(pins["ptt_in"])
        self._bcd = [Pin(gpio) for gpio in levels.bcd_gpios(settings)]
        self._adcs: dict[int, ADC] = {}
        key = _line(pins, "key")
        lines = [key, _line(pins, "rf")] if "rf" in pins else [key]
        if "latch" in settings:
            from nbpf_firmware.latch import Latch

            latch = Latch(lines, settings["latch"])
            self.sample_lines, self.write_outputs = latch.sample_lines, latch.write
        else:
            banks = Banks(settings)
            gate = Gate(lines, banks.mask, banks.levels(0))
            self.sample_lines, self.write_outputs = gate.sample_lines, gate.write
        self._follower = None
        if "key_out" in pins:
            self._follower = KeyFollower(key, pins["tx_allow"], pins["key_out"])
        self.adopt(timing_in_force(settings))
        self.watchdog.wait_for_unkey(key)

    def adopt(self, timing: dict[str, int]) -> None:
        self.watchdog.outlast(timing["tail_ms"])
        if self._follower is not None:
            self._follower.set_tail(timing["key_out_tail_ms"])

    def read_ptt(self) -> bool:
        return not self._ptt_in()

    def hold_key_out(self, held: bool) -> None:
        if self._follower is not None:
            self._follower.hold(held)

    def read_bcd(self) -> int:
        a, b, c, d = self._bcd
        return a() | b() << 1 | c() << 2 | d() << 3

    def read_adc(self, gpio: int) -> int:
        if gpio not in self._adcs:
            self._adcs[gpio] = ADC(Pin(gpio))  # by channel number, the pad's pull-down stays on
        return self._adcs[gpio].read_u16()


def _line(pins: dict, name: str) -> tuple[int, int]:
    return pins[name], int(pins[name + "_active"] == "high")

"""The controller's `Board`, on simulated wires. It does what the Pico's PIO machines do."""

import errno
from collections.abc import Mapping
from typing import Any

from nbpf.boards.wires import Signal, Wires
from nbpf_core.board import KEY, RF, Board

_TICKS_PERIOD_US = 2**30
_FLASH_WRITE_US = 50_000  # assumed: about one sector erase, during which Python does not run


class SimBoard(Board):
    board_id = "simulator"

    def __init__(self, wires: Wires, flash: bytes, start_ticks_us: int = 0) -> None:
        self.flash = flash
        self.flash_fails = False
        self._wires = wires
        self._start_ticks_us = start_ticks_us
        self._latched = 0
        self._has_detector = self._has_key_out = False
        self._bcd_inversion = 0
        wires.connect(Signal.KEY, self._latch)
        wires.connect(Signal.RF, self._latch)
        wires.connect(Signal.KEY, self._follow_key)

    def fit(self, settings: Mapping[str, Any]) -> None:
        """Wire the inputs that `settings` describe."""
        self._has_detector = "rf" in settings["pins"]
        self._has_key_out = "key_out" in settings["pins"]
        self._bcd_inversion = 15 if settings["bcd"]["active"] == "low" else 0
        self._latch()

    def ticks_us(self) -> int:
        return (self._start_ticks_us + self._wires.clock.now_us) % _TICKS_PERIOD_US

    def sample_lines(self) -> int:
        lines, self._latched = self._latched, 0
        self._latch()
        return lines

    def read_bcd(self) -> int:
        return self._wires[Signal.BCD] ^ self._bcd_inversion

    def read_adc(self, gpio: int) -> int:
        return 0  # the simulated radio has no band voltage

    def write_outputs(self, levels: int) -> bool:
        if self._latched:
            return False
        self._wires.drive(Signal.OUTPUTS, levels)
        return True

    def set_tx_allow(self, allowed: bool) -> None:
        self._wires.drive(Signal.TX_ALLOW, allowed)

    def save_settings(self, text: str) -> None:
        self._wires.drive(Signal.FLASH, 1)
        self._wires.clock.advance(_FLASH_WRITE_US)
        self._wires.drive(Signal.FLASH, 0)
        if self.flash_fails:
            raise OSError(errno.EIO, "the simulated flash has failed")
        self.flash = text.encode()

    def _latch(self) -> None:
        if self._wires[Signal.KEY]:
            self._latched |= KEY
        if self._wires[Signal.RF] and self._has_detector:
            self._latched |= RF

    def _follow_key(self) -> None:
        """S5: `tx_allow` is looked at on the key's edges only."""
        wires = self._wires
        wires.drive(Signal.KEY_OUT, wires[Signal.KEY] & wires[Signal.TX_ALLOW] & self._has_key_out)

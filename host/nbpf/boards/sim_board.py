"""The controller's `Board`, on simulated wires. It does what the Pico's PIO machines do."""

import errno
from collections.abc import Mapping
from functools import partial
from typing import Any

from nbpf.boards.wires import Signal, Wires
from nbpf_core.board import HANG_TIMER_MS, KEY, RF, Board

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
        self._key_out_tail_us = 0
        self._key_out_held = self._in_over = self._hang_timer_ran_out = False
        self._key_edges = self._hangs = 0  # counts, to void timers that have been overtaken
        wires.connect(Signal.KEY, self._latch)
        wires.connect(Signal.RF, self._latch)
        wires.connect(Signal.KEY, self._follow_key)
        wires.connect(Signal.HUNG, self._time_hang)
        wires.connect(Signal.RESET, self._reset)

    def fit(self, settings: Mapping[str, Any]) -> None:
        """Wire the inputs that `settings` describe."""
        self._has_detector = "rf" in settings["pins"]
        self._has_key_out = "key_out" in settings["pins"]
        self._bcd_inversion = 15 if settings["bcd"]["active"] == "low" else 0
        self.adopt(settings["timing"])
        self._latch()

    def adopt(self, timing: dict[str, int]) -> None:
        self._key_out_tail_us = timing["key_out_tail_ms"] * 1000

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
        self._hang_timer_ran_out = False
        self._wires.drive(Signal.TX_ALLOW, allowed)

    def keep_alive(self) -> bool:
        return not self._hang_timer_ran_out

    def read_ptt(self) -> bool:
        return bool(self._wires[Signal.PTT_IN])

    def set_ptt_out(self, on: bool) -> None:
        self._wires.drive(Signal.PTT_OUT, on)

    def hold_key_out(self, held: bool) -> None:
        if held != self._key_out_held:
            self._key_out_held = held
            self._follow_key()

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
        """S5: `tx_allow` is looked at only as a transmission starts."""
        wires = self._wires
        self._key_edges += 1
        if not (wires[Signal.KEY] or self._key_out_held):
            wires.clock.after(self._key_out_tail_us, partial(self._end_over, self._key_edges))
        elif not self._in_over:
            self._in_over = True
            wires.drive(Signal.KEY_OUT, wires[Signal.TX_ALLOW] & self._has_key_out)

    def _end_over(self, key_edges: int) -> None:
        if key_edges == self._key_edges:
            self._in_over = False
            self._wires.drive(Signal.KEY_OUT, 0)

    def _time_hang(self) -> None:
        self._hangs += 1
        if self._wires[Signal.HUNG]:
            self._wires.clock.after(HANG_TIMER_MS * 1000, partial(self._inhibit, self._hangs))

    def _inhibit(self, hangs: int) -> None:
        if hangs == self._hangs:
            self._hang_timer_ran_out = True
            self._wires.drive(Signal.TX_ALLOW, 0)
            self._wires.drive(Signal.PTT_OUT, 0)
            self.hold_key_out(False)

    def _reset(self) -> None:
        """A chip in reset lets go of its pins."""
        if self._wires[Signal.RESET]:
            self._key_out_held = False
            for signal in (Signal.TX_ALLOW, Signal.PTT_OUT, Signal.KEY_OUT):
                self._wires.drive(signal, 0)
            self._follow_key()

"""`tx_allow`, `ptt_out` and `key_out`. PIO block 1 drives them, so they are safe in a hang."""

import rp2
from machine import Pin, mem32

from nbpf_core import const
from nbpf_core.board import HANG_TIMER_MS
from nbpf_firmware import programs
from nbpf_firmware.chip import PIO1_FLAGS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nbpf_firmware.programs import Line

_TIMER_CYCLES_PER_MS = const(10)
_RAN_OUT_FLAG = const(0)
_RAN_OUT = const(1)  # that flag's bit
_TAIL_COUNTS_PER_MS = const(50)
_CYCLES_PER_TAIL_COUNT = const(3)

# Instructions, encoded already: assembling one takes milliseconds.
_MOV_Y_OSR = const(0xA047)
_MOV_PINS_PINS = const(0xA000)
_MOV_PINS_NULL = const(0xA003)
_SET_PINS_0 = const(0xE000)
_SET_PINS_1 = const(0xE001)
_SET_X_0 = const(0xE020)
_SET_X_1 = const(0xE021)


class HangTimer:
    """Owns `tx_allow` and `ptt_out`, and lowers both unless it is kept alive (S4)."""

    def __init__(self, tx_allow: int, ptt_out: int | None) -> None:
        self._machine = machine = rp2.StateMachine(
            programs.HANG_TIMER,
            programs.hang_timer(_RAN_OUT_FLAG, ptt_out is not None),
            freq=_TIMER_CYCLES_PER_MS * 1000,
            in_base=Pin(tx_allow),
            set_base=Pin(tx_allow),
            out_base=None if ptt_out is None else Pin(ptt_out),
        )
        self._exec = machine.exec
        programs.load_osr(machine, HANG_TIMER_MS * _TIMER_CYCLES_PER_MS)
        machine.active(1)

    def set_tx_allow(self, allowed: bool) -> None:
        run = self._exec
        if allowed:
            run(_MOV_Y_OSR)
            self._machine.restart()
            mem32[PIO1_FLAGS] = _RAN_OUT
            run(_SET_PINS_1)
        else:
            run(_MOV_PINS_NULL)
            run(_SET_PINS_0)

    def keep_alive(self) -> bool:
        self._exec(_MOV_Y_OSR)
        return not mem32[PIO1_FLAGS] & _RAN_OUT

    def set_ptt_out(self, on: bool) -> None:
        """On is a copy of `tx_allow`, so a timer that has just run out is not overruled."""
        self._exec(_MOV_PINS_PINS if on else _MOV_PINS_NULL)


class KeyFollower:
    """Owns `key_out` (S5). It answers the key line within 30 µs."""

    def __init__(self, key: "Line", tx_allow: int, key_out: int) -> None:
        key_gpio, active_level = key
        self._machine = rp2.StateMachine(
            programs.KEY_FOLLOWER,
            programs.key_follower(active_level),
            freq=_TAIL_COUNTS_PER_MS * _CYCLES_PER_TAIL_COUNT * 1000,
            in_base=Pin(tx_allow),
            out_base=Pin(key_out),
            jmp_pin=Pin(key_gpio),
        )
        self.hold(False)

    def set_tail(self, tail_ms: int) -> None:
        """Start following, or change the tail from the next unkey."""
        programs.load_osr(self._machine, tail_ms * _TAIL_COUNTS_PER_MS)
        self._machine.active(1)

    def hold(self, held: bool) -> None:
        self._machine.exec(_SET_X_0 if held else _SET_X_1)

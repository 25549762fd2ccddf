"""Passes `ptt_in` on to the radio while transmit is allowed (S10). Imported only where fitted.

The radio's key line has no say here, so a radio that answers its own PTT cannot hold itself on.
"""

from nbpf_core import const
from nbpf_core.board import Board
from nbpf_core.ticks import Timer

IDLE = "idle"
WAITING = "waiting"  # pressed, with transmit inhibited
LEADING = "leading"  # the amplifier is keyed, and its relays are moving
ON = "on"
BLOCKED = "blocked"  # until the switch is released

# Covers what surrounds a change: a second CAT reading, a permit, a write to flash.
_PATIENCE_MS = const(1000)
_RELEASE_MS = const(10)  # contact bounce is not a new press


class Ptt:
    """The interlock steps this, and calls `cut` whenever it inhibits."""

    def __init__(self, board: Board, lead_ms: int) -> None:
        self._board = board
        self.lead_ms = lead_ms  # from `key_out` to `ptt_out`; 0 with no amplifier
        self.keyed = False  # the amplifier or the radio is being keyed from here
        self.phase_changes = 0
        self._timer = Timer()  # what it times depends on the phase
        self._enter(BLOCKED, _RELEASE_MS)  # a switch that is stuck must not key the radio at start

    def step(self, ready: bool, changing: bool, faulted: bool) -> None:
        board = self._board
        now_us = board.ticks_us()
        pressed = board.read_ptt()
        if self.phase == BLOCKED:
            if pressed:
                self._timer.start(board.ticks_us(), _RELEASE_MS)
            elif not self._timer.running(now_us):
                self._enter(IDLE)
        elif not pressed:
            if self.phase != IDLE:
                self._unkey(IDLE)
        elif self.keyed:
            if self.phase == LEADING and not self._timer.running(now_us):
                board.set_ptt_out(True)
                self._enter(ON)
        else:
            self._serve_press(now_us, ready, changing, faulted)

    def _serve_press(self, now_us: int, ready: bool, changing: bool, faulted: bool) -> None:
        if self.phase == WAITING and not changing and not self._timer.running(now_us):
            self._enter(BLOCKED, _RELEASE_MS)
        elif ready:
            self._key()
        elif faulted:
            self._enter(BLOCKED, _RELEASE_MS)
        elif self.phase == IDLE:
            self._enter(WAITING, _PATIENCE_MS)
        elif changing:
            self._timer.start(now_us, _PATIENCE_MS)

    def cut(self) -> None:
        """End the over, if there is one. The next needs a new press."""
        if self.keyed:
            self._unkey(BLOCKED, _RELEASE_MS)

    def _key(self) -> None:
        self.keyed = True
        if self.lead_ms:
            self._board.hold_key_out(True)
            self._enter(LEADING, self.lead_ms)
        else:
            self._board.set_ptt_out(True)
            self._enter(ON)

    def _unkey(self, phase: str, wait_ms: int = 0) -> None:
        self._board.set_ptt_out(False)
        self._board.hold_key_out(False)
        self.keyed = False
        self._enter(phase, wait_ms)

    def _enter(self, phase: str, wait_ms: int = 0) -> None:
        self.phase = phase
        self.phase_changes += 1
        self._timer.start(self._board.ticks_us(), wait_ms)

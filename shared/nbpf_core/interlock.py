"""The only code that moves filter outputs or raises `tx_allow`.

A change is: unkeyed for `tail_ms`, inhibit, `lead_ms`, one write, `settle_ms`, allow.
Paths are words with a bit set for each output that is on. S1 to S12 are in docs/guides/safety.md.

A collection may stall this code between any two lines. So a wait is started from a clock
reading taken after its cause, and judged by one taken before the lines are sampled.
"""

from nbpf_core.banks import Banks
from nbpf_core.board import KEY, RF, Board
from nbpf_core.ticks import Timer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nbpf_core.ptt import Ptt


class Interlock:
    def __init__(
        self, board: Board, banks: Banks, timing: dict[str, int], ptt: "Ptt | None" = None
    ) -> None:
        self._board = board
        self._banks = banks
        self.timing = timing
        self.ptt = ptt

        self.applied = 0
        # A latch keeps its outputs through a reset, and cannot be read back.
        self.inherited = banks.latch is not None
        self.certain = not self.inherited  # also false after a write that may not have happened
        self.asked = False  # for something worth replacing inherited outputs with
        self.target = 0
        self._permitted: tuple[int, ...] = ()
        self._disturbed = 0  # outputs whose contacts may still be moving

        self.lines = 0
        self.keyed = True  # what came before start-up is unknown, so the tail applies
        self.moving = False
        self.leading = False  # inhibited, and about to write
        self.at_rest = False  # unkeyed, settled and long inhibited: flash may be written (S8)
        self.tx_allowed = False
        self.fault: tuple[str, str] | None = None

        self.changes = 0
        self.faults = 0
        self.hot_switches = 0
        self.keyed_changes = 0
        self.gate_refusals = 0
        self.stalls = 0
        self._lines_while_moving = 0

        self._tail = Timer()
        self._lead = Timer()
        self._gap = Timer()
        self._settle = Timer()
        self._lead.start(board.ticks_us(), timing["lead_ms"])
        # A transmission that only the host knew of may have outlasted the reset.
        self.start_wait = Timer()
        if banks.latch is not None:
            self.start_wait.start(board.ticks_us(), banks.latch["start_wait_ms"])

    def request(self, target: int, permitted: tuple[int, ...], open_paths: bool = False) -> None:
        """Aim for `target`; the newest wins (S6). Transmit only through `permitted` words.

        Inherited outputs stay until `target` names a band, unless `open_paths` is meant.
        """
        if self.inherited:
            self.asked = open_paths or self._banks.band_in(target) is not None
        self.target = target
        self._permitted = permitted

    def trip(self, code: str, cause: str) -> None:
        """Inhibit and freeze the outputs. The first cause stands (S7)."""
        self._allow(False)
        if self.fault is None:
            self.fault = (code, cause)
            self.faults += 1

    def clear(self) -> None:
        self.fault = None
        self._lines_while_moving = 0  # contacts may still be moving: more keying counts afresh

    def due_in(self, span_us: int) -> Timer | None:
        """The lead or settle time of a change, if it ends that soon."""
        wait = self._settle if self.moving else self._lead if self.leading else None
        return wait if wait and wait.left_us(self._board.ticks_us()) < span_us else None

    def step(self, reported_keyed: bool) -> None:
        if self.tx_allowed and not self._board.keep_alive():
            self.stalls += 1
            self._allow(False)
        ptt = self.ptt
        now_us = self._board.ticks_us()
        self.lines = self._board.sample_lines()
        if self.moving:
            self._watch_contacts(now_us)

        keyed = reported_keyed or self.lines != 0 or (ptt is not None and ptt.keyed)
        if self.keyed and not keyed:
            now_us = self._board.ticks_us()
            self._tail.start(now_us, self.timing["tail_ms"])
        self.keyed = keyed
        quiet = not self._tail.running(now_us) and not keyed
        led = not self._lead.running(now_us) and not self.tx_allowed
        gap_open = self._gap.running(now_us)

        healthy = self.fault is None
        change_due = healthy and quiet and (self.target != self.applied or not self.certain)
        if self.inherited and (self.start_wait.running(now_us) or not self.asked):
            change_due = False
        settled = self.certain and not self.moving and not change_due
        self._allow(healthy and settled and self.applied in self._permitted)
        self.at_rest = quiet and led and not (change_due or self.moving or self.tx_allowed)
        self.leading = change_due and not led
        if change_due and led and not gap_open:
            self._write()
        if ptt is not None:
            self._step_ptt(ptt)

    def _step_ptt(self, ptt: "Ptt") -> None:
        # A change that is only waiting for the tail goes ahead of a press.
        waiting = self.target != self.applied and not self.keyed
        ptt.step(self.tx_allowed and not waiting, waiting or self.moving, self.fault is not None)
        self.keyed = self.keyed or ptt.keyed

    def _watch_contacts(self, now_us: int) -> None:
        fresh = self.lines & ~self._lines_while_moving
        self._lines_while_moving |= fresh
        if fresh & KEY:
            self.keyed_changes += 1
        if fresh & RF:
            self.hot_switches += 1
            self.trip("hot_switch", "RF was present while contacts moved")
        if not self._settle.running(now_us):
            self.moving = False
            self._disturbed = 0
            self._lines_while_moving = 0

    def _allow(self, allowed: bool) -> None:
        if allowed != self.tx_allowed:
            self._board.set_tx_allow(allowed)
            self.tx_allowed = allowed
            if not allowed:
                if self.ptt is not None:
                    self.ptt.cut()
                self._lead.start(self._board.ticks_us(), self.timing["lead_ms"])

    def _write(self) -> None:
        common = self.applied & self.target
        break_ms = self.timing["break_ms"]
        breaking = (
            break_ms > 0 and common != self.target and (common != self.applied or self.inherited)
        )
        word = common if breaking else self.target
        was_certain, self.certain = self.certain, False
        if not self._board.write_outputs(self._banks.levels(word)):
            self.certain = was_certain
            self.gate_refusals += 1  # S2: the gate saw what the last sample could not
            self.keyed = True
            return
        now_us = self._board.ticks_us()
        self._disturbed |= self.applied ^ word if was_certain else self._banks.mask
        self.applied = word
        self.certain = True
        self.inherited = False
        self.moving = True
        settle_ms = self._banks.settle_ms(self._disturbed)
        self._settle.start(now_us, settle_ms)
        gap_ms = max(break_ms, settle_ms) if word == common else settle_ms  # opening is a break too
        self._gap.start(now_us, break_ms if breaking else gap_ms)
        if not breaking:
            self.changes += 1

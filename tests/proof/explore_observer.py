"""S1 to S7 and S10, judged from the pins and the commands given.

This shares no code with the interlock. S2 and S5 are kept by PIO programs, so only the
interlock's side of them is judged here.
"""

from nbpf_core.board import RF

HOT_SWITCH = "hot_switch"


class BreachError(Exception):
    pass


def require(holds, rule):
    if not holds:
        raise BreachError(rule)


class Observer:
    """Each `_left` is the milliseconds for which something is still forbidden."""

    def __init__(self, case):
        self.case = case
        self.levels = None if case.start_wait_ms else 0  # None: whatever the latch held
        self.allow = False
        self.keyed = True  # it may have been, just before start-up
        self.wanted = self.levels
        self.permitted = ()
        self.fault = None
        self.tail_left = case.tail_ms
        self.lead_left = case.lead_ms
        self.settle_left = 0
        self.gap_left = 0
        self.start_left = case.start_wait_ms
        self.moved = False  # at any time since the lines were last sampled
        self.burnt = False  # RF has been seen during this movement, and not cleared since

    def tick(self):
        if self.tail_left and not self.keyed:
            self.tail_left -= 1
        if self.lead_left and not self.allow:
            self.lead_left -= 1
        self.settle_left = max(self.settle_left - 1, 0)
        self.gap_left = max(self.gap_left - 1, 0)
        self.start_left = max(self.start_left - 1, 0)

    def requested(self, word, permitted, open_paths):
        meant = word or open_paths or self.levels is not None
        self.wanted = word if meant else None
        self.permitted = permitted

    def tripped(self, code):
        self.fault = self.fault or code

    def cleared(self):
        self.fault = None
        self.burnt = False

    def key(self, keyed):
        """The worst case: a key that is seen stays down until the sample that shows it up."""
        self.keyed = keyed
        if keyed:
            self.tail_left = self.case.tail_ms

    def sampled(self, lines, reported):
        """Whether this is the first RF of a movement, which must be counted."""
        self.key(bool(lines) or reported)
        burns = bool(lines & RF) and self.moved and not self.burnt
        if burns:
            self.tripped(HOT_SWITCH)
        self.moved = self.settle_left > 0
        self.burnt = self.moved and (self.burnt or burns)
        return burns

    def allowed(self, allow):
        if allow:
            self.judge_allow()
            self.lead_left = self.case.lead_ms
        elif self.allow and self.keyed:
            had_cause = self.fault or self.levels not in self.permitted
            require(had_cause, "S5: tx_allow fell in the middle of a sound transmission")
        self.allow = allow

    def judge_allow(self):
        require(not self.fault, "S7: tx_allow is high during a fault")
        require(not self.settle_left, "S4: tx_allow is high while contacts move")
        require(self.levels in self.permitted, "S4: tx_allow is high on an unsuitable path")

    def written(self, levels):
        require(not self.keyed, "S1: a write while keyed")
        require(not self.tail_left, "S1: a write in the tail")
        require(not self.start_left, "S1: a write in the latch's start wait")
        require(levels.bit_count() <= 1, "S3: two paths are driven")
        require(not self.allow, "S4: a write while tx_allow is high")
        require(not self.lead_left, "S4: a write in the lead time")
        require(not self.fault, "S7: a write during a fault")
        require(self.wanted is not None, "S6: a write that nobody asked for")
        require(self.levels != self.wanted, "S6: a request is applied twice")
        breaks = self.case.break_ms and self.wanted and self.levels != 0
        require(levels == (0 if breaks else self.wanted), "S6: not the newest request's next word")
        require(not self.gap_left, "S3: a path is made before the break is over")
        self.gap_left = 0 if levels else self.case.break_ms
        self.levels = levels
        self.settle_left = self.case.settle_ms
        self.moved = True

    def served(self):
        """Whether nothing is owed. A fault owes nothing until it is cleared."""
        if self.fault or self.wanted is None:
            return True
        arrived = self.levels == self.wanted and not self.settle_left
        return arrived and self.allow == (self.levels in self.permitted)


class PttObserver(Observer):
    """With PTT routing and the hang timer, which are as the PIO program has them."""

    def __init__(self, case):
        super().__init__(case)
        self.pressed = self.ptt_out = self.held = self.ran_out = False
        self.needs_new_press = True  # it may be stuck at start-up
        self.amplifier_left = 0

    def tick(self):
        super().tick()
        self.amplifier_left = max(self.amplifier_left - 1, 0)

    def key(self, keyed):
        super().key(keyed or self.ptt_out)

    def hung(self):
        if self.allow:
            self.ran_out = True
            self.needs_new_press |= self.pressed and (self.ptt_out or self.held)
            self.allow = self.ptt_out = False

    def allowed(self, allow):
        super().allowed(allow)
        self.ran_out = False
        self.needs_new_press |= not allow and self.pressed and (self.ptt_out or self.held)

    def read_ptt(self, pressed):
        self.pressed = pressed
        self.needs_new_press &= pressed

    def key_out_held(self, held):
        if held:
            self._judge_keying()
            self.amplifier_left = self.case.amplifier_ms
        self.held = held

    def ptt_set(self, on):
        if on and not self.ran_out:
            self._judge_keying()
            led = self.held and not self.amplifier_left
            require(led or not self.case.amplifier_ms, "S10: key_out has not led ptt_out")
            self.key(True)
        self.ptt_out = on and not self.ran_out

    def _judge_keying(self):
        require(self.pressed, "S10: keying with ptt_in released")
        require(self.allow or self.ran_out, "S10: keying with transmit inhibited")
        require(not self.needs_new_press, "S10: keying again with no new press")

    def judge_keying_ended(self):
        require(self.allow or not self.ptt_out, "S10: ptt_out is on with transmit inhibited")
        keying = self.ptt_out or self.held
        require(self.pressed or not keying, "S10: keying goes on after the release")

"""The monitor's rules for `key_out`, `ptt_out` and a hang: S5, S10, S11 and the end of S4."""

from collections.abc import Callable, Mapping
from typing import Any

from nbpf.boards.wires import Signal

LONG_AGO_US = -(2**62)
FOLLOW_US = 100  # for what hardware does, or one pin after another
HANG_US = 50_000

_TIME_LIMIT_SLACK_US = 1_000_000

_NO_KEY_OUT = ("S5", "key_out did not follow the key line")
_KEY_OUT_STUCK = ("S5", "key_out stayed on after its tail")
_STILL_ALLOWED = ("S4", "tx_allow was still high 50 ms into a hang")
_PTT_NOT_RELEASED = ("S10", "ptt_out stayed on after ptt_in was released")
_PTT_NOT_CUT = ("S10", "ptt_out stayed on with transmit inhibited")
_PTT_TOO_LONG = ("S10", "ptt_out stayed on past max_transmit_s")


class KeyingRules:
    """`levels` is the monitor's own record, which already holds each edge that is observed."""

    def __init__(self, levels: Mapping[Signal, int], breach: Callable[[str, str], None]) -> None:
        self._levels = levels
        self._breach = breach
        self._now_us = 0
        self._deadlines_us: dict[tuple[str, str], int] = {}  # each breach, unless it is put off
        self._edges_us = dict.fromkeys(Signal, LONG_AGO_US)
        self._over_began_us = LONG_AGO_US
        self._tail_ends_us = LONG_AGO_US
        self._needs_new_press = False

    def expect(self, settings: Mapping[str, Any]) -> None:
        self._has_key_out = "key_out" in settings["pins"]
        self._has_ptt = "ptt_out" in settings["pins"]
        self._lead_us: int = settings["timing"]["key_out_lead_ms"] * 1000
        self._tail_us: int = settings["timing"]["key_out_tail_ms"] * 1000
        self._limit_us: int = settings.get("max_transmit_s", 0) * 1_000_000

    def pass_time(self, now_us: int) -> None:
        self._now_us = now_us
        for breach in [each for each, due_us in self._deadlines_us.items() if now_us > due_us]:
            del self._deadlines_us[breach]
            self._breach(*breach)

    def observe(self, signal: Signal, level: int) -> None:
        match signal:
            case Signal.KEY:
                self._on_key(level)
            case Signal.KEY_OUT:
                self._on_key_out(level)
            case Signal.PTT_OUT:
                self._on_ptt_out(level)
            case Signal.PTT_IN:
                self._needs_new_press = False
                self._due(_PTT_NOT_RELEASED, not level and self._levels[Signal.PTT_OUT], HANG_US)
            case Signal.TX_ALLOW if not level:
                self._due(_STILL_ALLOWED, False)
                self._due(_PTT_NOT_CUT, self._levels[Signal.PTT_OUT], FOLLOW_US)
            case Signal.HUNG:
                self._due(_STILL_ALLOWED, level and self._levels[Signal.TX_ALLOW], HANG_US)
            case Signal.RESET if level and self._levels[Signal.HUNG] and self._levels[Signal.KEY]:
                self._breach("S11", "the watchdog reset the chip with the key line down")
        self._edges_us[signal] = self._now_us
        self._time_idle_key_out()

    def _time_idle_key_out(self) -> None:
        """With nothing left to hold it, `key_out` must end. The loop may see a release late."""
        levels = self._levels
        leading = levels[Signal.PTT_IN] and levels[Signal.TX_ALLOW]
        if not levels[Signal.KEY_OUT] or levels[Signal.KEY] or levels[Signal.PTT_OUT] or leading:
            self._due(_KEY_OUT_STUCK, False)
        elif _KEY_OUT_STUCK not in self._deadlines_us:
            slack_us = self._tail_us // 10 + (HANG_US if self._has_ptt else FOLLOW_US)
            self._due(_KEY_OUT_STUCK, True, self._tail_us + slack_us)

    def _due(self, breach: tuple[str, str], applies: int, within_us: int = 0) -> None:
        if applies:
            self._deadlines_us[breach] = self._now_us + within_us
        else:
            self._deadlines_us.pop(breach, None)

    def _on_key(self, down: int) -> None:
        levels = self._levels
        key_out = levels[Signal.KEY_OUT]
        if not down:
            self._tail_ends_us = self._now_us + self._tail_us
        elif self._now_us >= self._tail_ends_us and not levels[Signal.PTT_OUT]:
            self._over_began_us = self._now_us
            owed = self._has_key_out and levels[Signal.TX_ALLOW] and not key_out
            self._due(_NO_KEY_OUT, owed and not levels[Signal.PTT_IN], FOLLOW_US)

    def _on_key_out(self, high: int) -> None:
        levels = self._levels
        self._due(_NO_KEY_OUT, False)
        if high:
            in_over = levels[Signal.KEY] or self._now_us < self._tail_ends_us
            at_key_down = self._now_us - self._over_began_us <= FOLLOW_US
            ahead_of_ptt = levels[Signal.PTT_IN] and not (in_over or levels[Signal.PTT_OUT])
            if not levels[Signal.TX_ALLOW] or not (at_key_down or ahead_of_ptt):
                self._breach("S5", "key_out started other than at the start of an allowed over")
        elif levels[Signal.RESET]:
            pass  # a chip in reset lets go of key_out; no program can prevent that
        elif levels[Signal.KEY] or levels[Signal.PTT_OUT]:
            self._breach("S5", "key_out ended before the key was released")
        elif levels[Signal.RF] and not levels[Signal.STRAY_RF]:
            self._breach("S5", "key_out ended under RF")
        elif self._now_us < self._tail_ends_us:
            self._breach("S5", "key_out ended within its tail")

    def _on_ptt_out(self, on: int) -> None:
        levels = self._levels
        self._due(_PTT_NOT_RELEASED, False)
        self._due(_PTT_NOT_CUT, False)
        self._due(_PTT_TOO_LONG, on and self._limit_us, self._limit_us + _TIME_LIMIT_SLACK_US)
        if not on:
            self._needs_new_press = bool(levels[Signal.PTT_IN])
            self._tail_ends_us = self._now_us + self._tail_us
        elif not levels[Signal.PTT_IN]:
            self._breach("S10", "ptt_out rose with ptt_in released")
        elif not levels[Signal.TX_ALLOW]:
            self._breach("S10", "ptt_out rose with transmit inhibited")
        elif self._needs_new_press:
            self._breach("S10", "ptt_out rose again with no new press")
        elif self._has_key_out and not self._amplifier_is_ready():
            self._breach("S10", "ptt_out rose before key_out had led it")

    def _amplifier_is_ready(self) -> bool:
        """An over that began while inhibited must go on without the amplifier (S5)."""
        if self._levels[Signal.KEY_OUT]:
            return self._now_us - self._edges_us[Signal.KEY_OUT] >= self._lead_us
        pressed_us = self._edges_us[Signal.PTT_IN]
        return bool(self._levels[Signal.KEY]) or self._tail_ends_us > pressed_us

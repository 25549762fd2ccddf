"""A controller's state in words, for the terminal, the log and the browser.

Nothing here claims more than the state shows (S12). Firmware that does not send a key gets the
wording that claims least.
"""

from dataclasses import dataclass
from typing import Literal

from nbpf.station.state import CONTROLLER_LOST, State
from nbpf_core.bands import BYPASS
from nbpf_core.reasons import REASONS, WARNINGS

UNSAFE_TRANSMIT = "unsafe_transmit"

Level = Literal["allowed", "caution", "refused", "unknown"]

_REASONS = {CONTROLLER_LOST: "the controller is not connected", **REASONS}
_STILL_RUNNING = "no contact with the controller, which may still be allowing transmit"
# With any of these, the filter in circuit may not be the one for the radio's band.
_BAND_DOUBTS = ("source_silent", "no_source", "bypass_kept", "band_data_differs")
_PTT_WORDS = {
    "idle": "not pressed",
    "waiting": "pressed, but not yet passed on to the radio",
    "on": "passed on to the radio",
    "blocked": "blocked: release it, then press again",
}


@dataclass(frozen=True)
class Verdict:
    """Whether to transmit. `detail` says why, and may be empty."""

    level: Level
    headline: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.headline}: {self.detail}" if self.detail else self.headline


def verdict_of(state: State) -> Verdict:
    if state.reason == CONTROLLER_LOST:
        return Verdict("unknown", "transmit state not known", _STILL_RUNNING)
    return _permission(state) if state.tx_allowed else _refusal(state)


def _permission(state: State) -> Verdict:
    if state.ptt == "blocked":
        return Verdict("caution", "PTT blocked", "release it, then press again")
    in_doubt = state.source is None or any(code in state.warnings for code in _BAND_DOUBTS)
    if state.band == BYPASS:
        advice = "choose a band by hand to put a filter back" if in_doubt else ""
        return Verdict("caution", "transmit allowed, with no filter", advice)
    if in_doubt:
        doubt = f"nothing confirms that the radio is on {state.band}"
        return Verdict("caution", "transmit allowed, but check the band", doubt)
    return Verdict("allowed", "transmit allowed")


def _refusal(state: State) -> Verdict:
    why = refusal_words(state)
    if state.inhibit == "wire" and not state.rf:
        return Verdict("refused", "transmit inhibited", why)
    if state.inhibit == "wire":
        caveat = "RF is still present"
    elif state.inhibit == "ptt":
        caveat = "PTT through the controller is blocked; CAT, VOX and the radio's keyer are not"
    elif "inhibit" in state.as_dict():
        caveat = "no inhibit wire stops the radio"
    else:
        return Verdict("refused", "do not transmit", why)
    return Verdict("refused", "do not transmit", f"{why} ({caveat})")


def refusal_words(state: State) -> str:
    """Why transmit is not allowed, with the remedy if it is a fault."""
    return fault_words(state) or reason_words(state) or "the controller gives no reason"


def reason_words(state: State) -> str | None:
    return state.reason and _REASONS.get(state.reason, state.reason)


def fault_words(state: State) -> str | None:
    return None if state.fault is None else f"{state.fault.cause}; {state.fault.remedy}"


def warning_words(state: State, with_alarm: bool = False) -> list[str]:
    """A sentence for each warning. The one that `alarm_words` gives is left out unless asked."""
    codes = [code for code in state.warnings if with_alarm or code != UNSAFE_TRANSMIT]
    return [WARNINGS.get(code, code) for code in codes]


def alarm_words(state: State) -> str | None:
    """Set from an unsafe transmission until a clear, or the next transmission that is allowed."""
    if UNSAFE_TRANSMIT not in state.warnings:
        return None
    words = WARNINGS.get(UNSAFE_TRANSMIT, UNSAFE_TRANSMIT)
    return f"{words} ({state.unsafe_overs} so far)" if state.unsafe_overs else words


class AlarmWatch:
    """Finds the unsafe transmissions in one radio's states, so that each is told once."""

    def __init__(self) -> None:
        self._alarm: str | None = None
        self._count: int | None = None

    def news(self, state: State) -> str | None:
        if state.reason == CONTROLLER_LOST:
            return None
        told, counted = self._alarm, self._count
        self._alarm, self._count = alarm_words(state), state.unsafe_overs
        if self._alarm is not None:
            return None if self._alarm == told else self._alarm
        # An alarm can come and go while the computer sleeps, but the count stays.
        if counted is not None and (missed := (state.unsafe_overs or 0) - counted) > 0:
            return f"unsafe overs while nbpf was not listening: {missed} ({self._count} so far)"
        return None


def ptt_words(state: State) -> str | None:
    """None unless PTT is routed through the controller."""
    return state.ptt and _PTT_WORDS.get(state.ptt, state.ptt)


def hot_switch_words(state: State) -> str:
    """A zero means nothing until the RF detector has shown that it is there."""
    if state.rf_seen or state.hot_switches:
        return f"hot switches {state.hot_switches}"
    return "hot switches not measured"

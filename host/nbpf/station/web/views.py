"""A radio as the API shows it, and its changes as lines for people."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from nbpf.station import wording
from nbpf.station.service import RadioService, lost_state
from nbpf.station.state import CONTROLLER_LOST, State

UNKNOWN = lost_state()

# Each of these has a better line of its own, or is over before anyone could read it.
_NO_NEWS = (None, "switching", "fault", CONTROLLER_LOST)


def is_connected(state: State) -> bool:
    return state.reason != CONTROLLER_LOST


def describe_radio(radio: RadioService, state: State | None = None) -> dict[str, Any]:
    """`state` is for a command's result, which may be ahead of `radio.state`."""
    state = state or radio.state or UNKNOWN
    client = radio.client
    return {
        "name": radio.name,
        "connected": is_connected(state),
        "paths": client.identity.paths if client else (),
        "state": state.as_dict(),
        "words": {
            "reason": wording.reason_words(state),
            "fault": wording.fault_words(state),
            "warnings": wording.warning_words(state, with_alarm=True),
            **({"ptt": wording.ptt_words(state)} if state.ptt else {}),
        },
        "verdict": asdict(wording.verdict_of(state)),
        "alarm": wording.alarm_words(state),
        "counts": _counts(state),
        "sources": [
            {
                "name": source.name,
                "healthy": source.healthy,
                "active": source.active,
                "message": source.message,
                "limits": source.limits,
            }
            for source in radio.sources
        ],
        "cross_band_split": radio.cross_band_split,
    }


def narrate(before: State, after: State) -> Iterator[str]:
    """What is worth a line. Keying and tuning are not: they would push out all the rest."""
    if not is_connected(after):
        return
    if after.fault != before.fault:
        yield f"fault: {wording.fault_words(after)}" if after.fault else "fault cleared"
    if (after.source == "manual") != (before.source == "manual"):
        yield "manual selection" if after.source == "manual" else "automatic selection"
    if after.band is not None and after.band != before.band:
        yield f"{after.band} in circuit"
    if _held(after) and _held(after) != _held(before):
        yield f"{after.pending} held until the radio unkeys"
    if after.reason != before.reason and after.reason not in _NO_NEWS:
        yield str(wording.verdict_of(after))
    if after.ptt == "blocked" and before.ptt not in (None, "blocked"):  # it starts blocked
        yield f"PTT {wording.ptt_words(after)}"
    standing = wording.warning_words(before)
    for words in wording.warning_words(after):
        if words not in standing:
            yield f"warning: {words}"


def _held(state: State) -> str | None:
    return state.pending if state.keyed and state.fault is None else None


def _counts(state: State) -> list[str]:
    if not is_connected(state):
        return []
    counts = [f"changes {state.changes}", f"held {state.deferred}", wording.hot_switch_words(state)]
    return [*counts, f"unsafe overs {state.unsafe_overs}"] if state.unsafe_overs else counts

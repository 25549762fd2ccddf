"""A radio as the API shows it, and its changes as lines for people."""

from collections.abc import Iterator
from typing import Any

from nbpf.station.service import CONTROLLER_LOST, RadioService, lost_state
from nbpf.station.state import State
from nbpf_core.reasons import REASONS, WARNINGS

UNKNOWN = lost_state()

_REASONS = {CONTROLLER_LOST: "the controller is not connected", **REASONS}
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
            "reason": _reason_words(state),
            "fault": _fault_words(state),
            "warnings": [WARNINGS.get(code, code) for code in state.warnings],
        },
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
        yield f"fault: {_fault_words(after)}" if after.fault else "fault cleared"
    if (after.source == "manual") != (before.source == "manual"):
        yield "manual selection" if after.source == "manual" else "automatic selection"
    if after.band is not None and after.band != before.band:
        yield f"{after.band} in circuit"
    if _held(after) and _held(after) != _held(before):
        yield f"{after.pending} held until the radio unkeys"
    if after.reason != before.reason and after.reason not in _NO_NEWS:
        yield f"transmit inhibited: {_reason_words(after)}"
    for code in after.warnings:
        if code not in before.warnings:
            yield f"warning: {WARNINGS.get(code, code)}"


def _held(state: State) -> str | None:
    return state.pending if state.keyed and state.fault is None else None


def _reason_words(state: State) -> str | None:
    return state.reason and _REASONS.get(state.reason, state.reason)


def _fault_words(state: State) -> str | None:
    return None if state.fault is None else f"{state.fault.cause}; {state.fault.remedy}"

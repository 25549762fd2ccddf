"""A controller's state in plain words. All of it is plain text, for `print`, never markup."""

import json
import sys
import time

from nbpf.cli.layout import labelled, printable
from nbpf.station import wording
from nbpf.station.state import CONTROLLER_LOST, Event, LinkChange, State

_SOURCES = {
    "manual": "manual selection",
    "host": "the computer",
    "cat": "CAT",
    "bcd": "BCD band data",
    "voltage": "band voltage",
}


def megahertz(freq_hz: int) -> str:
    whole, fraction = divmod(freq_hz, 1_000_000)
    return f"{whole}.{f'{fraction:06d}'.rstrip('0'):0<3} MHz"


def transmit_words(state: State) -> str:
    """What follows "transmit is"."""
    return "allowed" if state.tx_allowed else f"not allowed: {wording.refusal_words(state)}"


def filter_words(state: State) -> str:
    in_circuit = f"{state.band or 'no filter'} in circuit"
    if state.pending is None:
        return in_circuit
    if state.fault is not None:
        return f"{in_circuit}, {state.pending} waits for the fault to be cleared"
    if state.keyed:
        return f"{in_circuit}, {state.pending} held until the radio unkeys"
    return f"switching to {state.pending}"


def state_line(state: State) -> str:
    if state.reason == CONTROLLER_LOST:
        return f"no controller | {wording.verdict_of(state).headline}"
    parts = [filter_words(state)]
    if alarm := wording.alarm_words(state):
        parts.insert(0, f"ALARM: {alarm}")
    if state.rx_band is not None:
        parts.append(f"receive filter {state.rx_band}")
    if state.tx_hz is not None:
        parts.append(_frequency_words(state))
    if state.source not in (None, "host"):
        parts.append(f"by {_source_words(state)}")
    if state.keyed:
        parts.append("keyed")
    if state.ptt in ("waiting", "blocked") and not state.tx_allowed:
        parts.append(f"PTT {state.ptt}")
    parts.append(str(wording.verdict_of(state)))
    parts += [f"warning: {words}" for words in wording.warning_words(state)]
    return printable(" | ".join(parts))


def state_table(state: State, *first_rows: tuple[str, str]) -> str:
    rows = [*first_rows, ("Filter", filter_words(state))]
    if alarm := wording.alarm_words(state):
        rows.insert(0, ("ALARM", alarm))
    if "rx_band" in state.as_dict():
        rows.append(("Receive filter", state.rx_band or "none"))
    rows += [
        ("Chosen by", _source_words(state)),
        ("Frequency", _frequency_words(state)),
        ("Keyed", _keyed_words(state)),
    ]
    if ptt := wording.ptt_words(state):
        rows.append(("PTT", ptt))
    rows += [
        ("Transmit", str(wording.verdict_of(state)).removeprefix("transmit ")),
        *(("Warning", words) for words in wording.warning_words(state)),
        ("Changes", f"{state.changes} ({state.deferred} requests waited for an unkey)"),
        ("Faults", f"{state.faults} ({wording.hot_switch_words(state)})"),
    ]
    if state.unsafe_overs is not None:
        rows.append(("Unsafe overs", f"{state.unsafe_overs} seen"))
    return labelled(rows)


def state_json(state: State) -> str:
    return json.dumps({"event": "state", **state.as_dict()})


def print_event(event: Event, as_json: bool) -> None:
    """One flushed line, for commands that follow the controller."""
    if as_json and isinstance(event, LinkChange):
        print(json.dumps({"event": "link", "up": event.up, "message": event.message}))
    elif isinstance(event, LinkChange):
        print(time.strftime("%H:%M:%S"), printable(event.message))
    elif as_json:
        print(state_json(event))
    else:
        print(time.strftime("%H:%M:%S"), state_line(event))
    sys.stdout.flush()


def _source_words(state: State) -> str:
    return "nothing yet" if state.source is None else _SOURCES.get(state.source, state.source)


def _frequency_words(state: State) -> str:
    if state.tx_hz is None:
        return "not known"
    if state.rx_hz is None or state.rx_hz == state.tx_hz:
        return megahertz(state.tx_hz)
    return f"{megahertz(state.tx_hz)} (receiving on {megahertz(state.rx_hz)})"


def _keyed_words(state: State) -> str:
    if not state.keyed:
        return "no"
    signs = {"key line": state.key, "RF": state.rf, "PTT": state.ptt == "on"}
    lines = [name for name, active in signs.items() if active]
    return f"yes ({' and '.join(lines) or 'reported by the radio'})"

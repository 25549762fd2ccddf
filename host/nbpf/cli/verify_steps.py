"""Stepping a controller through its bank for `nbpf verify`, and putting it back."""

import contextlib
from collections.abc import Callable, Iterator

from nbpf.station.client import Client
from nbpf.station.state import State
from nbpf.station.stepping import OUTSIDE_EVERY_WINDOW, EarlierSelection, select_manually
from nbpf_core.errors import NbpfError

_KEYED = "the radio is or was keyed: disconnect the transmitter, which would destroy the VNA"


def refuse_unless_idle(state: State) -> None:
    if state.keyed:
        raise NbpfError("keyed", _KEYED)
    if state.fault is not None:
        raise NbpfError("fault", f"{state.fault.cause}; {state.fault.remedy}")


@contextlib.contextmanager
def holding(client: Client, slot: str, inhibit: bool) -> Iterator[None]:
    """`slot` has settled when the block starts. It is an error if it did not stay to the end.

    To `inhibit` transmit, a frequency that no filter suits is then selected, which keeps the
    filter only where `can_inhibit`. Transmit is allowed for the moment between the two selections.
    """
    keyings = client.request("inputs")["keyings"]
    refuse_unless_idle(client.status())
    before = select_manually(client, slot)
    if inhibit:
        client.select(OUTSIDE_EVERY_WINDOW)
    _refuse_unless_on(before, slot, before.changes)
    yield
    if _has_been_keyed(client, keyings):
        raise NbpfError("keyed", _KEYED)
    _refuse_unless_on(client.status(), slot, before.changes)


def _refuse_unless_on(state: State, slot: str, changes: int) -> None:
    refuse_unless_idle(state)
    if slot not in (state.band, state.rx_band) or state.pending or state.changes != changes:
        remedy = "stop whatever else is choosing filters, and try again"
        raise NbpfError("busy", f"the controller did not stay on {slot}: {remedy}")


@contextlib.contextmanager
def selection_kept(client: Client, inhibit: bool, tell: Callable[[str], None]) -> Iterator[None]:
    """Put the selection back when the block ends, and tell what became of it.

    If the radio has been keyed, an inhibit stays instead: it is all that guards the VNA.
    """
    earlier = EarlierSelection(client)
    keyings = client.request("inputs")["keyings"]
    try:
        yield
    finally:
        lines = [f"The selection is not put back: {earlier.remedy}."]
        try:
            with contextlib.suppress(NbpfError):  # the first error is the one to raise
                if inhibit and _has_been_keyed(client, keyings):
                    state = client.select(OUTSIDE_EVERY_WINDOW)
                    lines = [f"{_guard_words(state)}. Take the VNA off, and {earlier.remedy}."]
                else:
                    done = earlier.put_back()
                    lines = [done.message] + ([f"warning: {done.doubt}"] if done.doubt else [])
        finally:
            for line in lines:
                tell(line)


def _guard_words(state: State) -> str:
    if state.tx_allowed:  # a bypass allows any frequency
        return "Transmit is NOT inhibited"
    if state.inhibit == "wire":
        return "Transmit stays inhibited"
    return "Do not transmit: no inhibit wire is known to stop the radio"


def _has_been_keyed(client: Client, keyings: int) -> bool:
    """Whether it is keyed now, or has been since `keyings` was read."""
    return client.status().keyed or client.request("inputs")["keyings"] != keyings

"""Stepping a controller through its bank for `nbpf verify`, and putting it back."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from nbpf.station.client import Client
from nbpf.station.state import State
from nbpf.station.stepping import EarlierSelection
from nbpf_core.errors import NbpfError

_KEYED = "the radio is or was keyed: disconnect the transmitter, which would destroy the VNA"
_OUTSIDE_EVERY_WINDOW = "1 Hz"  # the settings allow no window below 10 kHz


def refuse_unless_idle(state: State) -> None:
    if state.keyed:
        raise NbpfError("keyed", _KEYED)
    if state.fault is not None:
        raise NbpfError("fault", f"{state.fault.cause}; {state.fault.remedy}")


def can_inhibit(settings: Mapping[str, Any]) -> bool:
    return bool(settings["out_of_band"] == "keep")


@contextlib.contextmanager
def holding(client: Client, slot: str, inhibit: bool) -> Iterator[None]:
    """`slot` has settled when the block starts. It is an error if it did not stay to the end.

    To `inhibit` transmit, a frequency that no filter suits is then selected, which keeps the
    filter only where `can_inhibit`. Transmit is allowed for the moment between the two selections.
    """
    key_downs = client.request("inputs")["key_downs"]
    refuse_unless_idle(client.status())
    before = client.select(slot)
    _refuse_unless_on(before, slot, before.changes)
    if inhibit:
        client.select(_OUTSIDE_EVERY_WINDOW)
    yield
    if client.request("inputs")["key_downs"] != key_downs:
        raise NbpfError("keyed", _KEYED)
    _refuse_unless_on(client.status(), slot, before.changes)


def _refuse_unless_on(state: State, slot: str, changes: int) -> None:
    refuse_unless_idle(state)
    if slot not in (state.band, state.rx_band) or state.pending or state.changes != changes:
        remedy = "stop whatever else is choosing filters, and try again"
        raise NbpfError("busy", f"the controller did not stay on {slot}: {remedy}")


@contextlib.contextmanager
def selection_kept(client: Client, tell: Callable[[str], None]) -> Iterator[None]:
    """Put the selection back however the block ends, and tell what became of it."""
    earlier = EarlierSelection(client)
    try:
        yield
    finally:
        done = None
        try:
            with contextlib.suppress(NbpfError):  # the first error is the one to raise
                done = earlier.put_back()
        finally:
            tell(done.message if done else f"The selection is not put back: {earlier.remedy}.")
            if done and done.doubt:
                tell(f"warning: {done.doubt}")

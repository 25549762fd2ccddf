"""Stepping through the bank, as `doctor` and `verify` do, and putting the selection back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nbpf.station.client import Client
from nbpf.station.state import State
from nbpf_core.arbitration import MANUAL, VOLTAGE
from nbpf_core.bands import BYPASS

# No window may lie below 10 kHz. Where `can_inhibit`, choosing this keeps the filter and inhibits.
OUTSIDE_EVERY_WINDOW = "1 Hz"


def can_inhibit(settings: Mapping[str, Any]) -> bool:
    """The other policies would take the filter out, under a radio that may make RF."""
    return bool(settings["out_of_band"] == "keep")


def select_manually(client: Client, choice: str) -> State:
    """As `Client.select`, but never taken as the operator's pick for an ambiguous band voltage.

    Such a pick would outlast the stepping. A frequency is always manual, and so is what follows.
    """
    if client.status().source == VOLTAGE:
        window_hz = client.config()["windows_hz"].get(choice)
        if window_hz is not None:
            client.select(f"{sum(window_hz) // 2} Hz")
    return client.select(choice)


@dataclass(frozen=True)
class PutBack:
    """What to tell the operator. `doubt` is set if the filter may not be the radio's."""

    message: str
    doubt: str | None


class EarlierSelection:
    """Make one before the first step, and call `put_back` however the stepping ends."""

    def __init__(self, client: Client) -> None:
        self._client = client
        state = client.status()
        fell_to_bypass = state.band == BYPASS and state.requested is None  # nobody chose it
        self.band = None if fell_to_bypass else state.band
        want = client.request("inputs")["sources"].get(MANUAL, {}).get("want")
        self._choice: str = f"{want} Hz" if isinstance(want, int) else want or "auto"

    @property
    def remedy(self) -> str:
        """For when `put_back` fails, or may not be tried."""
        choice = "auto" if self._choice == OUTSIDE_EVERY_WINDOW else self._choice
        return f"once the radio is unkeyed, run `nbpf select {choice}`"

    def put_back(self) -> PutBack:
        """The controller itself holds the change back while it knows the radio to be keyed."""
        client = self._client
        # With no source, `auto` keeps the last path, which must not be a bypass left over.
        path = self.band
        if path is None and client.status().band == BYPASS:
            path = next((each for each in client.identity.paths if each != BYPASS), None)
        if path is not None:
            select_manually(client, path)
        state = client.select(self._choice)
        held = " until the radio unkeys" if state.pending and state.keyed else ""
        message = f"Back on {self._choice}, with {state.band or 'no filter'} in circuit{held}."
        if self._choice == OUTSIDE_EVERY_WINDOW:
            return PutBack(message, f"that is an earlier run's inhibit: {self.remedy}")
        if state.source is not None or state.band == self.band:
            return PutBack(message, None)
        stays = f"nothing reports the radio's band, so {state.band} stays in circuit"
        return PutBack(message, f"{stays}: choose before you transmit")

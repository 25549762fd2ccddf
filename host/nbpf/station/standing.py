"""What the controller has been asked for, kept so that it can be asked again after a restart."""

from nbpf.station.state import State
from nbpf_core.arbitration import MANUAL


class StandingRequest:
    def __init__(self) -> None:
        self._choice: str | None = None
        self._chosen_path: str | None = None
        self._report: str | None = None
        self._reported_at_s = 0.0
        self._transmitting = False

    def note_sent(self, command: str, now_s: float) -> None:
        """News of the radio counts whether or not it reaches the controller."""
        name, *words = command.split() or [""]
        if name.lower() != "radio":
            return
        if words == ["lost"]:
            self._report = None
        elif "ptt=0" in words or "ptt=1" in words:
            self._transmitting = "ptt=1" in words
            tuning = [word for word in words if not word.startswith("ptt=")]
            if not tuning and self._report is not None:  # the last frequency stands
                _radio, *tuning, _ptt = self._report.split()
            self._report = " ".join(["radio", *tuning, f"ptt={self._transmitting:d}"])
            self._reported_at_s = now_s

    def note_accepted(self, command: str, now_s: float, lease_s: float) -> None:
        name, *words = command.lower().split() or [""]
        if name == "select":
            self._choice = None if words == ["auto"] else " ".join(words)
            self._chosen_path = None
        elif name == "clear" and (self._report is None or now_s - self._reported_at_s > lease_s):
            self._transmitting = False

    def note_state(self, state: State) -> None:
        """Follow selections made elsewhere: by an earlier program, or on the board itself."""
        if state.source != MANUAL:
            self._choice = None
        elif self._choice is None or self._chosen_path not in (None, state.requested):
            self._choice = None if state.reason == "out_of_band" else state.requested
        self._chosen_path = state.requested

    def commands(self, found: State, now_s: float, lease_s: float) -> list[str]:
        """What to tell a controller that has come back in the state `found`."""
        # The hold goes first, so that nothing after it can move a relay (S1).
        commands = ["radio ptt=1"] if self._transmitting else []
        if self._choice is not None and found.source != MANUAL:
            commands.append(f"select {self._choice}")
        if self._report is not None and now_s - self._reported_at_s < lease_s / 2:
            commands.append(self._report)
        elif self._transmitting:
            commands.append("radio lost")  # silence is not an unkey (S9)
        return commands

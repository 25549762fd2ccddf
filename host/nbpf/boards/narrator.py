"""What happens in a simulated station, told in words as it happens."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nbpf.boards.simulator import Simulator
from nbpf.boards.wires import Signal
from nbpf_core.reasons import REASONS, WARNINGS
from nbpf_core.state import describe

_EDGES = {
    Signal.KEY: ("radio", "key up", "key down"),
    Signal.RF: ("radio", "RF ends", "RF flows"),
    Signal.PTT_IN: ("operator", "releases PTT", "presses PTT"),
    Signal.PTT_OUT: ("controller", "releases the radio's PTT", "passes PTT on to the radio"),
}


@dataclass(frozen=True)
class Moment:
    at_ms: float
    who: str
    what: str

    def __str__(self) -> str:
        return f"{self.at_ms:9.0f} ms  {self.who:<10}  {self.what}"


class Narrator:
    """Calls `tell` with each moment, on whichever thread runs the simulator."""

    def __init__(self, simulator: Simulator, tell: Callable[[Moment], None]) -> None:
        self._simulator = simulator
        self._tell = tell
        self._verdict = self._held = ""
        self._was_allowed = False
        self._notices: list[str] = []
        self._hot_switches = simulator.monitor.hot_switches
        simulator.wires.watch(self._on_edge)
        simulator.on_change = self._on_change

    def say(self, who: str, what: str) -> None:
        self._tell(Moment(self._simulator.clock.now_us / 1000, who, what))

    def _on_edge(self, _: int, signal: Signal, level: int) -> None:
        if signal in _EDGES:
            who, *edges = _EDGES[signal]
            self.say(who, edges[level])
        elif signal is Signal.BCD:
            self.say("radio", f"band data is BCD {level}")
        elif signal is Signal.OUTPUTS:
            self.say("filters", f"switching to {self._driven_paths(level)}")
        if self._hot_switches != self._simulator.monitor.hot_switches:
            self._hot_switches = self._simulator.monitor.hot_switches
            self.say("monitor", "HOT SWITCH: a contact moved under RF")

    def _driven_paths(self, levels: int) -> str:
        banks = self._simulator.settings["banks"]
        output = "bit" if "latch" in self._simulator.settings else "GPIO"
        paths = [
            f"{path} ({name + ', ' if len(banks) > 1 else ''}{output} {gpio})"
            for name, bank in banks.items()
            for path, gpio in bank["outputs"].items()
            if bool(levels >> gpio & 1) == (bank["active"] == "high")
        ]
        return " and ".join(paths) or "no path"

    def _on_change(self) -> None:
        state = describe(self._simulator.controller)
        if state["tx_allowed"]:
            verdict = f"{state['band']} in circuit, transmit allowed"
        elif fault := state["fault"]:
            verdict = f"fault: {fault['cause']}; {fault['remedy']}"
        else:
            refusal = "transmit inhibited" if state["inhibit"] == "wire" else "do not transmit"
            verdict = f"{refusal}: {REASONS[state['reason']]}"
        held = state["pending"] if state["keyed"] and state["reason"] != "switching" else None
        if held and held != self._held:
            self.say("controller", f"holds the change to {held}: the radio is transmitting")
        # A change that follows another refusal is no news: transmit is refused already.
        echo = state["reason"] == "switching" and not self._was_allowed
        if verdict != self._verdict and not echo:
            self.say("controller", verdict)
        self._verdict, self._held = verdict, held or ""
        self._was_allowed = state["tx_allowed"]
        told, self._notices = self._notices, self._standing_notices(state)
        for notice in self._notices:
            if notice not in told:
                self.say("controller", notice)

    def _standing_notices(self, state: dict[str, Any]) -> list[str]:
        notices = [
            f"ALARM: {WARNINGS[code]} ({state['unsafe_overs']} so far)"
            if code == "unsafe_transmit"
            else f"warning: {WARNINGS[code]}"
            for code in state["warnings"]
        ]
        if state.get("ptt") == "blocked" and self._simulator.wires[Signal.PTT_IN]:
            notices.append("blocks PTT: release it, then press again")
        return notices

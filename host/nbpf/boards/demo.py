"""A short scripted visit to the simulated station."""

import json
from dataclasses import dataclass, field

from nbpf.boards.monitor import Monitor
from nbpf.boards.narrator import Moment, Narrator
from nbpf.boards.simulator import Simulator
from nbpf.boards.wires import Signal

# FT8 dial frequencies.
_TOUR_KHZ = (1840, 3573, 7074, 10136, 14074, 18100, 21074, 24915, 28074)


@dataclass
class Scene:
    title: str
    timeline: list[Moment] = field(default_factory=list)


def play() -> tuple[list[Scene], Monitor]:
    """Runs in virtual time, so it returns at once."""
    simulator = Simulator()
    simulator.run_ms(100)
    scenes: list[Scene] = []
    narrator = Narrator(simulator, lambda moment: scenes[-1].timeline.append(moment))

    def tune(freq_khz: int, then_ms: int = 100) -> None:
        narrator.say("radio", f"tunes to {freq_khz / 1000:.3f} MHz")
        # Software hears of keying late, so here the key line alone has to hold a change.
        simulator.send(f"radio tx={freq_khz * 1000} ptt=0\n".encode())
        simulator.run_ms(then_ms)

    def key(down: bool, then_ms: int = 100) -> None:
        simulator.radio.set_key(down)
        simulator.run_ms(then_ms)

    scenes.append(Scene("The radio crosses the nine bands, and the filters follow"))
    for freq_khz in _TOUR_KHZ:
        start = len(scenes[-1].timeline)
        tune(freq_khz)
        if freq_khz != _TOUR_KHZ[-1]:
            del scenes[-1].timeline[start + 1 : -1]  # the steps between are shown just once

    scenes.append(Scene("A band change during a transmission waits until the radio is unkeyed"))
    key(True)
    tune(7074)
    if simulator.wires[Signal.RF]:
        narrator.say("radio", "has no inhibit wire, so its RF goes on")
    simulator.run_ms(300)
    key(False)

    scenes.append(Scene("Outside every band, the filter stays and transmit is inhibited"))
    settings = simulator.settings | {"inhibit_wired": True}
    simulator.send(f"clear\nconfig {json.dumps(settings)}\n".encode())
    simulator.run_ms(100)
    scenes[-1].timeline.clear()  # storing a setting is not what this scene shows
    narrator.say("radio", "now has its inhibit input wired to the controller")
    tune(9500)
    key(True)
    if not simulator.wires[Signal.RF]:
        narrator.say("radio", "still makes no RF: the inhibit wire holds it off")
    key(False)
    tune(7074)
    return scenes, simulator.monitor

"""`nbpf demo --web`: the real service and panel, on simulated controllers and radios."""

import asyncio
import contextlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NoReturn

from nbpf.boards.sim_server import SimServer
from nbpf.cli.run_station import filter_responses
from nbpf.profiles import load_profile
from nbpf.station import devices, web
from nbpf.station.hub import Hub
from nbpf.station.service import RadioService
from nbpf.station.sources.base import Listener, OnAir, Reading
from nbpf.station.state import State
from nbpf.station.station_file import DEFAULT_WEB_PORT

# The parts that `nbpf design all` chooses, kept so that the demo need not wait for the optimiser.
DESIGN = Path(__file__).with_name("demo_design.json")

_FIRST_DIALS_HZ = (14_074_000, 7_074_000, 21_074_000, 3_573_000)
_REPEAT_S = 1.0


class SimulatedRadio:
    """A source whose key line is wired to the simulated controller."""

    name = "simulated radio"

    def __init__(self, server: SimServer, freq_hz: int) -> None:
        self.server = server
        self._freq_hz = freq_hz
        self._keyed = False
        self._changed = asyncio.Event()

    def tune(self, freq_hz: int) -> None:
        self._freq_hz = freq_hz
        self._changed.set()

    def key(self, down: bool) -> None:
        self.server.set_key(down)
        self._keyed = down
        self._changed.set()

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        while True:
            self._changed.clear()
            tell(Reading(self._freq_hz, self._freq_hz, self._keyed))
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_REPEAT_S):
                    await self._changed.wait()


class DemoStation:
    """A hub of simulated radios, and the controls that the panel works them by."""

    def __init__(self, radios: dict[str, SimulatedRadio]) -> None:
        self.radios = radios
        self.hub = Hub([_service(name, radio) for name, radio in radios.items()], ledger=None)

    def tune(self, radio: str, freq_hz: int) -> None:
        self.radios[radio].tune(freq_hz)

    def key(self, radio: str, down: bool) -> None:
        self.radios[radio].key(down)

    async def run(self, port: int | None) -> None:
        port = DEFAULT_WEB_PORT if port is None else port
        responses = filter_responses(DESIGN)
        async with web.serve(self.hub, port=port, responses=responses, demo=self) as url:
            print(f"Open {url} to tune and key a simulated radio. Ctrl-C ends it.", flush=True)
            await self.hub.run()


@contextlib.contextmanager
def demo_station(names: Sequence[str]) -> Iterator[DemoStation]:
    settings = {**load_profile(), "inhibit_wired": True}
    with contextlib.ExitStack() as stack:
        radios = {}
        for index, name in enumerate(names):
            server = stack.enter_context(SimServer(settings, board_id=f"{index + 1:016x}"))
            radios[name] = SimulatedRadio(server, _FIRST_DIALS_HZ[index])
        yield DemoStation(radios)


def _service(name: str, radio: SimulatedRadio) -> RadioService:
    service = RadioService(radio, partial(devices.hosted, "sim", radio.server.url), name=name)
    monitor = radio.server.monitor
    told = 0

    def tell_verdict(state: State) -> None:
        nonlocal told
        if monitor.transmissions > told and not state.keyed and state.pending is None:
            told = monitor.transmissions
            service.say(
                f"the monitor on the simulated contacts counts: transmissions {told}, "
                f"hot switches {monitor.hot_switches}"
            )

    service.state_listeners.append(tell_verdict)
    return service

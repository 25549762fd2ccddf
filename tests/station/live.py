"""A radio's service on a simulated controller, in the test's own event loop."""

import asyncio
import contextlib

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.profiles import load_profile
from nbpf.station.service import RadioService
from nbpf.station.sources import Outage, Reading, source_for
from nbpf.station.state import State
from tests.station.waiting import until

M40, M20, M15 = (Reading(hz, hz, False) for hz in (7_074_000, 14_074_000, 21_074_000))
KEYED_M40 = Reading(7_074_000, 7_074_000, True)
GONE = Outage("unreachable", "the daemon is gone")


def publish(service, **changes):
    """As if its controller, ready on 20 m, had sent a state with these changes."""
    ready = {"seq": 1, "band": "20m", "pending": None, "keyed": False, "tx_allowed": True}
    service.state = State.from_wire({**ready, "reason": None, **changes})
    for listener in service.state_listeners:
        listener(service.state)


class Live:
    def __init__(self, sources, server, name="radio"):
        self.server = server
        self.service = RadioService(
            [source_for(each) if isinstance(each, str) else each for each in sources],
            lambda: nbpf.connect(server.url, shared=False),
            name=name,
        )
        self.messages, self.states = [], []
        self.service.message_listeners.append(self.messages.append)
        self.service.state_listeners.append(self.states.append)

    async def expect(self, **fields):
        await until(lambda: self.states and fields.items() <= self.states[-1].as_dict().items())

    async def expect_message(self, words):
        await until(lambda: any(words in message for message in self.messages))

    @property
    def bands(self):
        """Every path that has been in circuit."""
        return {state.band for state in self.states} - {None}


@contextlib.asynccontextmanager
async def running(work):
    task = asyncio.create_task(work)
    try:
        yield
    finally:
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task


@contextlib.asynccontextmanager
async def live(*sources, **settings):
    with SimServer(load_profile() | settings) as server:
        radio = Live(sources, server)
        async with running(radio.service.run()):
            yield radio
        assert server.monitor.breaches == []

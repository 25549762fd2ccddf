"""The API on a loopback port, in front of real services and simulated controllers."""

import asyncio
import contextlib

import aiohttp

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.station.hub import Hub
from nbpf.station.service import RadioService
from nbpf.station.sources import Reading
from nbpf.station.web import serve
from tests.station.live import publish, running
from tests.station.waiting import until

TOKEN = "correct-horse-battery"


class Dial:
    name = "the dial"

    def __init__(self):
        self.reading = Reading(14_074_000, 14_074_000, False)

    async def follow(self, tell, on_air):
        while True:
            tell(self.reading)
            await asyncio.sleep(0.02)


class Served:
    def __init__(self, hub, url, session):
        self.hub, self.url, self.session = hub, url, session
        self.radio = next(iter(hub.radios.values()))

    async def ask(self, method, path, **options):
        async with self.session.request(method, path, **options) as reply:
            return reply.status, await reply.json()

    async def get(self, path, **options):
        status, body = await self.ask("GET", path, **options)
        assert status == 200, body
        return body

    async def refusal(self, method, path, **options):
        status, body = await self.ask(method, path, **options)
        assert set(body) == {"code", "message"}
        return status, body["code"]

    def live(self, **options):
        return self.session.ws_connect("/api/live", **options)

    async def live_status(self, **options):
        try:
            async with self.live(**options) as socket:
                assert (await socket.receive_json())["type"] == "snapshot"
        except aiohttp.WSServerHandshakeError as error:
            return error.status
        return 101

    def publish(self, **changes):
        publish(self.radio, **changes)


def idle_hub(*names):
    """Never run, so its radios have no controller."""
    radios = [RadioService(Dial(), nbpf.connect, name=name) for name in names or ["left"]]
    return Hub(radios, ledger=None)


@contextlib.asynccontextmanager
async def served(hub=None, **options):
    hub = hub or idle_hub()
    async with serve(hub, port=0, **options) as url, aiohttp.ClientSession(url) as session:
        yield Served(hub, url, session)


@contextlib.asynccontextmanager
async def simulated():
    with SimServer() as controller:
        dial = Dial()
        radio = RadioService(dial, lambda: nbpf.connect(controller.url), name="left")
        hub = Hub([radio], ledger=None)
        async with served(hub) as station, running(hub.run()):
            station.dial = dial
            await until(lambda: radio.state and radio.state.tx_allowed)
            yield station

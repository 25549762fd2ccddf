"""Several simulated controllers on loopback, and a real hub that can be stopped and started."""

import asyncio
import threading
import time
from functools import partial

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.boards.wires import Signal
from nbpf.station.coordinator_ledger import Ledger
from nbpf.station.hub import Hub
from nbpf.station.service import RadioService
from nbpf_core.errors import NbpfError
from nbpf_core.state import describe
from tests.core.rig import settings_with
from tests.station.desk import until

CODES = {"80m": 2, "40m": 3, "20m": 5, "15m": 7}


class Mute:
    name = "mute"

    async def follow(self, tell, on_air):
        await asyncio.Event().wait()


class Station:
    """Radios a, b and c. Every change of any controller's pins is checked against the others'."""

    def __init__(self, stack, ledger_path):
        self.stack = stack
        self.ledger_path = ledger_path
        self.servers, self.pins, self.clashes, self.said = {}, {}, [], []
        self.absent = set()
        self.hub = None

    def add(self, name, band, changes=None):
        settings = settings_with({"needs_permit": True} | (changes or {}))
        server = self.servers[name] = SimServer(settings, board_id=name * 16)
        self.pins = self.pins | {name: {Signal.TX_ALLOW: 0, Signal.OUTPUTS: 0}}
        with server.paused() as simulator:
            simulator.wires.watch(partial(self._watch, name))
        self.stack.enter_context(server)
        if band:
            self.tune(name, band)

    def _watch(self, name, _, signal, level):
        self.pins[name][signal] = level
        allowed = [pins[Signal.OUTPUTS] for pins in self.pins.values() if pins[Signal.TX_ALLOW]]
        if len(set(allowed)) < len(allowed):
            self.clashes.append((name, allowed))

    def _connect(self, name):
        if name in self.absent:
            raise NbpfError("no_device", "unplugged")
        return nbpf.connect(self.servers[name].url, shared=False)

    def start(self, allow_unfiltered=False):
        radios = [RadioService(Mute(), partial(self._connect, n), True, n) for n in self.servers]
        for radio in radios:
            radio.message_listeners.append(self.said.append)
        self.hub = Hub(radios, ledger=Ledger(self.ledger_path), allow_unfiltered=allow_unfiltered)
        self.loop = asyncio.new_event_loop()
        self.task = self.loop.create_task(self.hub.run())
        until_done = asyncio.wait([self.task])
        self.thread = threading.Thread(target=self.loop.run_until_complete, args=[until_done])
        self.thread.start()

    def stop(self):
        if self.hub is not None:
            self.hub = None
            self.loop.call_soon_threadsafe(self.task.cancel)
            self.thread.join()
            self.loop.close()
            assert self.task.cancelled(), self.task.exception()

    def clear(self, name):
        asyncio.run_coroutine_threadsafe(self.hub.radios[name].clear(), self.loop).result(5)

    def tune(self, name, band):
        self.servers[name].set_bcd(CODES[band])

    def select(self, name, choice):
        with self.servers[name].paused() as simulator:
            simulator.controller.select(choice)  # as the front panel does
            simulator.step()

    def shown(self, name):
        with self.servers[name].paused() as simulator:
            state = describe(simulator.controller)
        return f"{state['band']} {state['reason'] or 'ok'}"

    def reaches(self, **expected):
        def found():
            return {name: self.shown(name) for name in expected}

        until(lambda: found() == expected, lambda: (found(), self.said))

    def heard(self, name, condition):
        until(lambda: condition(self.hub.radios[name].state), lambda: self.said)

    def stays(self, **expected):
        self.reaches(**expected)
        time.sleep(0.25)
        assert {name: self.shown(name) for name in expected} == expected

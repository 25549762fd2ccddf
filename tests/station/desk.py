"""A computer with a pretend USB bus, on which simulators stand in for Picos."""

import threading
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.station import discovery, ports
from nbpf_core.errors import NbpfError

BOARD_A = "e6614103e7452d2f"
BOARD_B = "e66141040b1a5c30"
PATIENCE_S = 30


class Desk:
    def __init__(self, stack):
        self.stack = stack
        self.bus = {}
        self.opened = []

    def board(self, board_id=BOARD_A, **options):
        server = self.stack.enter_context(SimServer(board_id=board_id, **options))
        server.board_id = board_id
        return server

    def plug(self, name, server=None, usb_id=(0x2E8A, 0x0005)):
        serial_number = server and server.board_id.upper()  # as Windows spells it
        self.bus[name] = SimpleNamespace(
            device=name, vid=usb_id[0], pid=usb_id[1], serial_number=serial_number, server=server
        )
        return server

    def unplug(self, name):
        """Pull the cable, which also cuts the board's power."""
        server = self.bus.pop(name).server
        server.drop_connection()
        with server.paused() as simulator:
            simulator.reset()
        server.drop_connection()  # or the restart would drop the next one
        return server

    def connect(self, *arguments, **options):
        return self.stack.enter_context(nbpf.connect(*arguments, **options))

    def open_port(self, name, timeout_s):
        self.opened.append(name)
        if name.startswith("COM"):
            entry = self.bus.get(name)
            if entry is None or entry.server is None:
                raise NbpfError("no_device", f"cannot open {name}")
            name = entry.server.url
        return ports.open_port(name, timeout_s)


@pytest.fixture(name="desk")
def desk_fixture(monkeypatch):
    before = set(threading.enumerate())
    with ExitStack() as stack:
        desk = Desk(stack)
        monkeypatch.setattr(list_ports, "comports", lambda: list(desk.bus.values()))
        monkeypatch.setattr(discovery, "open_port", desk.open_port)
        yield desk
    until(lambda: set(threading.enumerate()) <= before)


def until(condition, describe=lambda: ""):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s, f"gave up waiting: {describe()}"
        time.sleep(0.005)


def refusal(call, *arguments, **options):
    with pytest.raises(NbpfError) as caught:
        call(*arguments, **options)
    return caught.value

"""The real hub and coordinator, with simulated controllers on loopback."""

import asyncio
import contextlib
import shutil
import threading
import time
from functools import partial
from pathlib import Path

import pytest

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.boards.wires import Signal
from nbpf.station.hub import Hub
from nbpf.station.service import RadioService
from nbpf_core.errors import NbpfError
from nbpf_core.state import describe
from tests.core.rig import GPIO, settings_with

CODES = {"80m": 2, "40m": 3, "20m": 5, "15m": 7}
SAMPLE = Path(__file__).parent / "samples" / "permits_format_1.json"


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
        self.hub = Hub(radios, ledger_path=self.ledger_path, allow_unfiltered=allow_unfiltered)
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
        deadline = time.monotonic() + 10
        while (found := {name: self.shown(name) for name in expected}) != expected:
            assert time.monotonic() < deadline, (found, self.said)
            time.sleep(0.005)

    def heard(self, name, condition):
        deadline = time.monotonic() + 10
        while not condition(self.hub.radios[name].state):
            assert time.monotonic() < deadline, self.said
            time.sleep(0.005)

    def stays(self, **expected):
        self.reaches(**expected)
        time.sleep(0.25)
        assert {name: self.shown(name) for name in expected} == expected


@pytest.fixture
def station(tmp_path):
    with contextlib.ExitStack() as stack:
        station = Station(stack, tmp_path / "permits.json")
        yield station
        station.stop()
    assert station.clashes == []


@pytest.fixture
def pair(station):
    station.add("a", "20m")
    station.add("b", "40m")
    station.start()
    station.reaches(a="20m ok", b="40m ok")
    return station


def test_the_later_arrival_waits_and_is_told_why(pair):
    pair.select("b", "20m")
    pair.stays(a="20m ok", b="20m band_in_use")
    assert "transmit is inhibited: a has this band" in pair.said
    pair.tune("a", "15m")
    pair.reaches(a="15m ok", b="20m ok")


def test_two_radios_swap_bands(pair):
    for one, other in [("40m", "20m"), ("20m", "40m")] * 3:
        pair.tune("a", one)
        pair.hub.radios["b"].client.report_radio(None, band=other)
        pair.reaches(a=f"{one} ok", b=f"{other} ok")


def test_three_radios_take_a_band_in_order_of_arrival(station):
    for name, band in zip("abc", CODES, strict=False):
        station.add(name, band)
    station.start()
    station.reaches(a="80m ok", b="40m ok", c="20m ok")
    for name in "cb":
        station.tune(name, "80m")
        station.reaches(**{name: "80m band_in_use"})
    station.tune("a", "15m")
    station.stays(a="15m ok", b="80m band_in_use", c="80m ok")


def test_a_band_is_kept_while_its_holder_is_keyed(pair):
    pair.servers["a"].set_key(True)
    pair.hub.radios["a"].client.report_radio(9_000_000)
    pair.tune("b", "20m")
    pair.stays(a="20m out_of_band", b="20m band_in_use")
    pair.servers["a"].set_key(False)
    pair.reaches(b="20m ok")


def test_bypass_waits_for_a_transmission_and_then_stops_the_neighbour(pair):
    pair.servers["a"].set_key(True)
    pair.heard("a", lambda state: state.keyed)
    assert "bypass_waits" in pair.hub.radios["b"].client.select("bypass").warnings
    pair.stays(a="20m ok", b="40m ok")
    pair.servers["a"].set_key(False)
    pair.stays(a="20m unfiltered_receiver", b="bypass ok")
    pair.select("b", "auto")
    pair.reaches(a="20m ok", b="40m ok")


def test_where_bypass_is_allowed_bands_are_still_kept_apart(station):
    station.add("a", "20m")
    station.add("b", "40m")
    station.start(allow_unfiltered=True)
    station.select("b", "bypass")
    station.stays(a="20m ok", b="bypass ok")
    station.tune("b", "20m")
    station.stays(a="20m ok", b="bypass band_in_use")


def test_an_idle_box_that_falls_to_bypass_is_unfiltered(station):
    (bank,) = settings_with()["banks"]
    station.add("a", "20m")
    station.add(
        "b", None, {f"banks.{bank}.when_off": "bypass", f"banks.{bank}.outputs.bypass": None}
    )
    station.start()
    station.stays(a="20m unfiltered_receiver")
    station.tune("b", "40m")
    station.reaches(a="20m ok", b="40m ok")
    station.stop()
    station.absent.add("b")
    station.start()
    station.stays(a="20m unfiltered_receiver")


def test_without_the_host_each_keeps_its_band_and_gains_nothing(pair):
    pair.stop()
    pair.stays(a="20m ok", b="40m ok")
    pair.tune("b", "20m")
    pair.reaches(b="20m no_permit")
    pair.select("b", "bypass")
    pair.stays(a="20m ok", b="20m no_permit")
    assert pair.pins["b"][Signal.OUTPUTS] == 1 << GPIO["20m"]
    pair.select("b", "auto")
    pair.start()
    pair.stays(a="20m ok", b="20m band_in_use")


def test_an_absent_controller_keeps_its_band_across_a_restart(pair):
    pair.stop()
    pair.absent.add("a")
    pair.tune("b", "15m")
    pair.start()
    pair.reaches(b="15m ok")
    pair.clear("b")  # not about a's band
    pair.tune("b", "20m")
    pair.stays(a="20m ok", b="20m band_in_use")
    pair.tune("a", "80m")
    pair.reaches(a="80m no_permit")
    pair.clear("b")
    pair.reaches(b="20m ok")


def restart_without_a(pair):
    pair.stop()
    pair.absent.add("a")
    pair.start()
    pair.heard("b", lambda state: state is not None)


def test_a_clear_that_ends_a_hold_frees_no_band(pair):
    restart_without_a(pair)
    pair.tune("b", "20m")
    pair.reaches(b="20m band_in_use")
    client = pair.hub.radios["b"].client
    client.report_radio(14_074_000, None, True)
    client.radio_lost()
    pair.heard("b", lambda state: "silent_in_transmit" in state.warnings)
    pair.clear("b")
    pair.stays(a="20m ok", b="20m band_in_use")
    assert not pair.hub.radios["b"].state.keyed
    assert any("once a is off, clear again" in text for text in pair.said)
    pair.tune("a", "80m")
    time.sleep(1)
    pair.clear("b")
    pair.reaches(b="20m ok")


def test_bypass_that_waits_for_an_absent_controller_names_the_remedy(pair):
    restart_without_a(pair)
    pair.select("b", "bypass")
    pair.heard("b", lambda _: any(text.startswith("bypass waits: a ") for text in pair.said))
    assert any("once it is off, clear this radio" in text for text in pair.said)
    pair.clear("b")
    pair.reaches(b="bypass ok")


@pytest.mark.parametrize("text", [None, "", "[]", '{"format": 2}', '{"format": 1, "radios": 3}'])
def test_a_stored_ledger_reserves_even_if_damaged(station, text):
    shutil.copy(SAMPLE, station.ledger_path)
    if text is not None:
        station.ledger_path.write_text(text)
    station.add("a", None)
    station.add("b", "20m")
    station.absent.add("a")
    station.start()
    station.reaches(b="20m band_in_use")
    station.absent.clear()
    station.reaches(b="20m ok")


def test_a_ledger_that_cannot_be_written_is_reported(station, tmp_path):
    (tmp_path / "file").touch()
    station.ledger_path = tmp_path / "file" / "permits.json"
    station.add("a", "20m")
    station.add("b", "40m")
    station.start()
    station.reaches(a="20m ok", b="40m ok")
    assert any("cannot write" in text for text in station.said)


def test_an_unplug_keeps_the_band_but_a_reset_loses_it(pair):
    pair.tune("b", "20m")
    pair.reaches(b="20m band_in_use")
    pair.servers["a"].drop_connection()
    pair.stays(a="20m ok", b="20m band_in_use")
    with pair.servers["a"].paused() as simulator:
        simulator.radio.set_bcd(15)
        simulator.reset()
    pair.reaches(b="20m ok")
    pair.tune("a", "20m")
    pair.stays(a="20m band_in_use", b="20m ok")


def test_a_hung_controller_keeps_its_band_and_delays_nobody(pair):
    with pair.servers["a"].paused():
        pair.select("b", "bypass")  # so that a is sent an order, which it does not answer
        time.sleep(0.1)
        assert pair.shown("b") == "40m ok"
        pair.select("b", "15m")
        pair.reaches(b="15m ok")
        assert pair.hub.radios["a"].client.connected  # its link has not yet timed out
        pair.select("b", "20m")
        pair.stays(b="20m band_in_use")
    pair.stays(a="20m ok", b="20m band_in_use")


def test_a_keyed_controller_is_protected_once_it_is_unkeyed(station):
    station.add("a", "20m", {"needs_permit": False})
    station.add("b", "20m")
    station.reaches(a="20m ok")
    station.servers["a"].set_key(True)
    station.start()
    station.stays(a="20m ok", b="20m band_in_use")
    assert any("storing needs_permit" in text for text in station.said)
    station.tune("b", "40m")
    station.reaches(b="40m ok")
    station.servers["a"].set_key(False)
    station.heard("a", lambda state: state.permit is not None)
    station.tune("a", "40m")
    station.stays(a="40m band_in_use", b="40m ok")


def test_a_radio_on_its_own_is_permitted_anything(station):
    station.add("a", "20m")
    station.start()
    station.reaches(a="20m ok")
    station.stop()
    station.select("a", "bypass")
    station.reaches(a="bypass ok")
    assert not station.ledger_path.exists()

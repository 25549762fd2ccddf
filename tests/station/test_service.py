"""The service between a source that the test speaks for and the simulated controller."""

import asyncio
import contextlib
import threading

import pytest

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.station.service import RadioService
from nbpf.station.sources import Outage, Reading
from tests.peers import free_port
from tests.station.live import GONE, KEYED_M40, M15, M20, M40, running
from tests.station.sources.coroutines import in_event_loop
from tests.station.waiting import until


class Station:
    """Is the source, and records what the service tells the controller and its listeners."""

    name = "the test radio"

    def __init__(self, device):
        self.tell = None
        self.sent, self.messages = [], []
        self.flowing = threading.Event()
        self.flowing.set()
        self.service = RadioService(self, lambda: self._connect(device))
        self.service.message_listeners.append(self.messages.append)

    async def follow(self, tell, on_air):
        self.tell, self.on_air = tell, on_air
        await asyncio.Event().wait()

    def _connect(self, device):
        client = nbpf.connect(device, shared=False)
        request = client.request

        def recorded(command):
            self.sent.append(command)
            self.flowing.wait()
            return request(command)

        client.request = recorded
        return client

    async def expect(self, repeating=None, **fields):
        def reached():
            if repeating:
                self.tell(repeating)
            return fields.items() <= self.service.state.as_dict().items()

        await until(reached)

    async def stall(self):
        """Leave the service in the middle of a call to the controller."""
        self.flowing.clear()
        self.sent.clear()
        self.tell(Reading(14_075_000, 14_075_000, False))
        await until(lambda: self.sent)
        self.sent.clear()


@contextlib.asynccontextmanager
async def on_20m():
    with SimServer() as server:
        station = Station(server.url)
        async with running(station.service.run()):
            try:
                await until(lambda: station.tell)
                await station.expect(M20, band="20m", tx_allowed=True)
                yield station, server
            finally:
                station.flowing.set()
        assert server.monitor.breaches == []


@in_event_loop
async def test_a_source_that_hangs_loses_the_lease():
    async with on_20m() as (station, _):
        await station.expect(band="20m", warnings=["source_silent"])
        await station.expect(M20, warnings=[])


@in_event_loop
async def test_an_outage_is_told_at_once_and_said_once_for_each_cause():
    async with on_20m() as (station, _):
        limited = Reading(M20.tx_hz, M20.rx_hz, False, ("cannot see PTT",))
        off = Outage("radio_off", "the radio is off")
        station.messages.clear()
        for news in (limited, limited, GONE, GONE, off, off, limited, GONE):
            station.tell(news)
        assert station.messages == [
            "the test radio cannot see PTT",
            "the daemon is gone",
            "the radio is off",
            "following the test radio",
            "the daemon is gone",
        ]
        await until(lambda: station.sent[-1] == "radio lost")


@in_event_loop
async def test_after_a_stall_the_controller_gets_the_newest_reading_alone():
    async with on_20m() as (station, server):
        await station.stall()
        station.tell(M40)
        station.tell(M15)
        station.flowing.set()
        await station.expect(M15, band="15m")
        assert server.monitor.writes == 2


@pytest.mark.parametrize("overtaken_by", ["an outage", "age"])
@in_event_loop
async def test_a_key_down_that_waited_out_a_stall_still_holds(overtaken_by):
    async with on_20m() as (station, _):
        await station.stall()
        station.tell(KEYED_M40)
        if overtaken_by == "age":
            await asyncio.sleep(1.1)
        else:
            station.tell(GONE)
        station.flowing.set()
        await station.expect(keyed=True, warnings=["source_silent", "silent_in_transmit"])
        assert station.sent == ["radio ptt=1", "radio lost"]


@in_event_loop
async def test_a_hold_that_the_operator_cleared_stays_cleared():
    async with on_20m() as (station, server):
        await station.expect(KEYED_M40, pending="40m", keyed=True)
        station.tell(KEYED_M40)
        await station.expect(
            GONE, warnings=["unsafe_transmit", "source_silent", "silent_in_transmit"]
        )
        with nbpf.connect(server.url) as second_terminal:
            second_terminal.clear()
        await station.expect(band="40m", keyed=False)
        station.sent.clear()
        await until(lambda: station.tell(GONE) or station.sent)
        assert station.sent == ["radio lost"]


@in_event_loop
async def test_a_stalled_controller_does_not_hold_up_another_radio():
    async with on_20m() as (stalled, _), on_20m() as (other, _):
        await stalled.stall()
        stalled.tell(M15)
        await other.expect(M40, band="40m")
        assert stalled.service.state.band == "20m"


@in_event_loop
async def test_the_source_hears_of_the_key_line_until_a_while_after_it():
    async with on_20m() as (station, server):
        assert not station.on_air()
        server.set_key(True)
        await until(station.on_air)
        on_air = []
        station.service.state_listeners.append(lambda _: on_air.append(station.on_air()))
        server.set_key(False)
        await station.expect(key=False, rf=False)
        assert set(on_air) == {True}
        await until(lambda: not station.on_air())


@in_event_loop
async def test_a_lost_controller_gives_a_state_with_the_usual_keys():
    async with on_20m() as (station, server):
        states = []
        station.service.state_listeners.append(states.append)
        server.drop_connection()
        await until(lambda: len(states) > 1 and states[-1].band == "20m")
        (lost,) = [state for state in states if state.reason == "controller_lost"]
        assert (lost.band, lost.tx_allowed) == (None, False)
        assert lost.as_dict().keys() == states[-1].as_dict().keys()


@in_event_loop
async def test_with_no_controller_it_fails_before_it_touches_the_radio():
    station = Station(f"socket://127.0.0.1:{free_port()}")
    with pytest.raises(nbpf.NbpfError, match="cannot open"):
        await station.service.run()
    assert (station.tell, station.messages) == (None, [])


@in_event_loop
async def test_a_source_that_crashes_ends_the_service_in_silence():
    async def crash(*_):
        raise ZeroDivisionError

    station = Station("sim")
    station.follow = crash
    with pytest.raises(ZeroDivisionError):
        await station.service.run()
    assert station.sent[-1] == "radio lost"


@in_event_loop
async def test_an_unkey_with_no_frequency_arrives_before_the_radio_is_called_lost():
    async with on_20m() as (station, _):
        await station.stall()
        station.tell(Reading(None, None, True))
        station.tell(Reading(None, None, False))
        station.flowing.set()
        await station.expect(keyed=False, warnings=["source_silent"])
        assert station.sent == ["radio ptt=0", "radio lost"]

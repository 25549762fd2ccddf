"""Commands that are too long or too old are not carried out."""

import asyncio
import socket
import threading

import pytest
from yarl import URL

from nbpf_core.errors import NbpfError
from tests.station.sleep import sleep_fixture  # noqa: F401
from tests.station.sources.coroutines import in_event_loop
from tests.station.web.served import simulated

RADIO = "/api/radios/left"
NIGHT_S = 8 * 3600


@in_event_loop
async def test_a_long_body_is_refused_where_none_is_needed():
    async def in_chunks():
        for _ in range(10):
            yield bytes(500)

    async with simulated() as station:
        cleared = []
        station.radio.cleared_listeners.append(lambda: cleared.append(True))
        for method, path in (("POST", f"{RADIO}/clear"), ("GET", RADIO)):
            for body in (bytes(5000), in_chunks()):
                assert await station.refusal(method, path, data=body) == (413, "too_long")
        assert not cleared
        assert (await station.ask("POST", f"{RADIO}/clear", data=bytes(1024)))[0] == 200


@pytest.mark.parametrize("command", ["select", "clear"])
@in_event_loop
async def test_a_request_that_waited_through_a_pause_is_refused(fall_asleep, command):
    async with simulated() as station:
        cleared = []
        station.radio.cleared_listeners.append(lambda: cleared.append(True))
        head = f"POST {RADIO}/{command} HTTP/1.0\r\nHost: localhost\r\nContent-Length: 10\r\n\r\n"
        # The loop gets no turn, so the system holds the connection as for a stopped program.
        with socket.create_connection(("127.0.0.1", URL(station.url).port), 30) as browser:
            browser.sendall(f"{head}choice=40m".encode())
            fall_asleep(NIGHT_S)
            with browser.makefile("rb") as stream:
                reply = await asyncio.to_thread(stream.read)
        assert (reply.split()[1], b'"paused"' in reply) == (b"503", True)
        assert (station.radio.client.status().requested, cleared) == ("20m", [])

        async with asyncio.timeout(30):
            while (await station.ask("POST", f"{RADIO}/select", data="choice=15m"))[0] == 503:
                await asyncio.sleep(0.05)
        assert station.radio.client.status().requested == "15m"


@in_event_loop
async def test_a_command_that_waited_its_turn_through_a_pause_is_refused(fall_asleep):
    async with simulated() as station:
        client, begun, woken = station.radio.client, threading.Event(), threading.Event()
        real_select = client.select

        def slow_select(choice):
            begun.set()
            woken.wait(30)
            return real_select(choice)

        client.select = slow_select
        first, second = (asyncio.create_task(station.radio.select(b)) for b in ("15m", "40m"))
        await asyncio.to_thread(begun.wait, 30)
        fall_asleep(NIGHT_S)
        woken.set()
        await first
        with pytest.raises(NbpfError, match="was paused"):
            await second
        assert client.status().requested == "15m"

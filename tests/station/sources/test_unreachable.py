"""What each network source says when it cannot connect."""

import socket

import pytest

from tests.peers import free_port
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.following import following

for_each_source = pytest.mark.parametrize("scheme", ["rigctld", "flrig", "tci", "flex"])


@for_each_source
@in_event_loop
async def test_a_mistyped_host_is_named_as_unknown(scheme, monkeypatch):
    def unknown(*_, **__):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(socket, "getaddrinfo", unknown)
    async with following(f"{scheme}://localhost") as follower:
        assert "(unknown host)" in (await follower.outage("unreachable")).message


@for_each_source
@in_event_loop
async def test_a_closed_port_is_named_with_its_address(scheme):
    address = f"127.0.0.1:{free_port()}"
    async with following(f"{scheme}://{address}") as follower:
        message = (await follower.outage("unreachable")).message
    assert f"at {address} is unreachable (no connection)" in message

"""The TCI source, over loopback."""

import re

import pytest
from aiohttp import WSMsgType

from nbpf.station.sources import Outage, pushed
from nbpf.station.sources.tci import MAX_MESSAGE_BYTES
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.following import distinct, following
from tests.station.sources.tci_server import TciServer
from tests.station.waiting import until

pytestmark = pytest.mark.usefixtures("hurried")

A, B, OTHER = 14_074_000, 7_030_000, 21_074_000
QUERY = r"vfo:0,[01];|(split_enable|xit_enable|xit_offset|trx|tune):0;"


@in_event_loop
async def test_the_radio_is_followed_and_only_ever_asked():
    async with TciServer() as server, following(server.url) as follower:
        reading = await follower.reading(A, A, False)
        assert "?trx=" in reading.limits[0]
        for messages, expected in [
            (["XIT_OFFSET: 0,-200;Xit_Enable:0,TRUE;"], (A - 200, A, False)),
            (["split_enable:0,true;"], (B - 200, A, False)),
            (["trx:0,true,tci;"], (B - 200, A, True)),
            (["trx:0,false;", "tx_enable:0,true;"], (B - 200, A, False)),
            (["tune:0,true;", "trx:0,false;"], (B - 200, A, True)),
            (["tune:0,false;", "tx_frequency:3573000;"], (3_573_000, A, False)),
            (["tx_frequency_ex:1840000,b160m,false,false;", "trx:1,true;"], (3_573_000, A, True)),
        ]:
            await server.push(*messages)
            await follower.reading(*expected)
    texts = [message.data for message in server.received if message.type is WSMsgType.TEXT]
    assert len(set(texts)) == 7
    assert all(re.fullmatch(QUERY, text) for text in texts)
    assert {message.type for message in server.received} == {WSMsgType.TEXT, WSMsgType.PING}


@pytest.mark.parametrize("ready_first", [False, True])
@pytest.mark.parametrize("state", [{"split_enable:0": "true"}, {"tx_frequency": B}])
@in_event_loop
async def test_half_an_opening_is_never_told(state, ready_first):
    async with TciServer(state, ready_first) as server, following(server.url) as follower:
        await follower.reading(B, A, False)
    assert distinct(follower.readings) == [(B, A, False)]


@in_event_loop
async def test_half_a_change_is_never_told(monkeypatch):
    monkeypatch.setattr(pushed, "SETTLE_S", 0.2)
    async with TciServer() as server, following(server.url) as follower:
        await follower.reading(A, A, False)
        await server.push("split_enable:0,true;", "drive:0,5;", "vfo:0,1,14076000;")
        await follower.reading(14_076_000, A, False)
        await server.push("tx_frequency:14076000;", f"vfo:0,0,{B};", f"tx_frequency:{B};")
        await follower.reading(B, B, False)
    assert distinct(follower.readings) == [(A, A, False), (14_076_000, A, False), (B, B, False)]


def over(trx, freq_hz):
    """As AetherSDR tells it: `tx_frequency` comes only at key-down."""
    return f"trx:{trx},true;", f"tx_frequency:{freq_hz};", f"trx:{trx},false;"


async def reading_after(messages, server, follower):
    await server.push(*messages)
    await server.links[0].ping(b"heard?")
    await until(lambda: any(message.data == b"heard?" for message in server.received))
    return await follower.next()


M40, M80 = 7_074_000, 3_573_000
EXPIRIES = {
    "QSY after an over": ([*over(0, A), f"vfo:0,0,{M40};"], M40),
    "split after an over": ([*over(0, A), "split_enable:0,true;"], B),
    "an offset towards VFO B": (
        [f"trx:0,false;vfo:0,1,{A + 500};", *over(0, A + 600), f"vfo:0,0,{M40};"],
        M40,
    ),
    "two transceivers on one band": (
        [f"trx:0,false;vfo:1,0,{A};", *over(1, A), f"vfo:1,0,{M80};"],
        M80,
    ),
    "QSY of the second transceiver": ([*over(1, OTHER), f"vfo:1,0,{M80};"], M80),
    "told once, then QSY": ([f"tx_frequency:{A};", f"vfo:0,0,{M40};"], M40),
    "told once, then split": ([f"tx_frequency:{A};", "split_enable:0,true;"], B),
    "told once, of no VFO": (["tx_frequency:1840000;", f"vfo:0,0,{M80};"], M80),
    "another VFO moves": ([f"tx_frequency:{OTHER};", f"vfo:0,0,{M40};"], OTHER),
    "told ahead of its VFO": ([f"tx_frequency:{M80 + 50};", f"vfo:0,0,{M80};"], M80 + 50),
}


@pytest.mark.parametrize(("messages", "tx_hz"), EXPIRIES.values(), ids=EXPIRIES)
@in_event_loop
async def test_the_stated_transmit_frequency_stands_until_its_vfo_changes(messages, tx_hz):
    async with TciServer() as server, following(server.url) as follower:
        await follower.reading(A, A, False)
        reading = await reading_after(messages, server, follower)
    assert (reading.tx_hz, reading.transmitting) == (tx_hz, False)
    told_only_keyed = messages[0].startswith("trx")
    assert any("?trx=" in limit for limit in reading.limits) == told_only_keyed


AETHER, TO_SECOND = "device:AetherSDR;", ["tx_enable:0,false;", "tx_enable:1,true;"]
BOTH = "tx_enable:0,true;tx_enable:1,true;"
SENDERS = {
    "a new TX slice": ([AETHER, *TO_SECOND], OTHER, ""),
    "back after an over": (
        [AETHER, *TO_SECOND, *over(1, OTHER), "tx_enable:1,false;", "tx_enable:0,true;"],
        A,
        "",
    ),
    "a stale split": ([AETHER, "split_enable:0,true;", "tx_enable:0,true;"], A, ""),
    "no TX slice": ([AETHER, "tx_enable:0,false;tx_enable:1,false;"], A, "?trx="),
    "only one is permitted": (TO_SECOND, OTHER, "?trx="),
    "both are permitted": ([BOTH], A, "?trx="),
    "tx_frequency outranks permission": ([f"tx_frequency:{A};", *TO_SECOND], A, ""),
    "an over on B outside split": ([AETHER, "tx_enable:0,true;", *over(0, B)], B, "split switch"),
}


@pytest.mark.parametrize(("messages", "tx_hz", "warning"), SENDERS.values(), ids=SENDERS)
@in_event_loop
async def test_the_next_sender_is_followed_or_warned_of(messages, tx_hz, warning, monkeypatch):
    monkeypatch.setattr(pushed, "SETTLE_S", 0)
    async with TciServer({"trx_count": 1}) as server, following(server.url) as follower:
        await follower.reading(A, A, False)
        reading = await reading_after(messages, server, follower)
    assert reading.tx_hz == tx_hz
    assert [warning in limit for limit in reading.limits] == ([True] if warning else [])


@in_event_loop
async def test_a_chosen_transceiver_ignores_the_other():
    async with (
        TciServer({"tx_frequency": A, "trx:0": "true"}) as server,
        following(f"{server.url}?trx=1") as follower,
    ):
        await follower.reading(OTHER, OTHER, False)
        await server.push("trx:1,true;trx:1,false;")
        await until(lambda: len(distinct(follower.readings)) == 3)
    assert distinct(follower.readings) == [(OTHER, OTHER, keyed) for keyed in (False, True, False)]


@in_event_loop
async def test_a_transceiver_that_is_not_there_is_named():
    async with TciServer() as server, following(f"{server.url}?trx=3") as follower:
        assert "transceiver 3" in (await follower.outage("bad_reply")).message


@in_event_loop
async def test_junk_changes_nothing_and_pings_are_answered():
    junk = ["vfo:0,0,7", "vfo:0,0,-7;", "vfo:0,0,0;vfo:0,0,nan;vfo:0,0,²;;;", "trx:0;trx:0,maybe;"]
    async with TciServer() as server, following(server.url) as follower:
        await follower.reading(A, A, False)
        for text in [*junk, f"tx_frequency:{'9' * 5000};", "tx_frequency:0;"]:
            await server.links[0].send_str(text)
        await server.links[0].send_bytes(b"vfo:0,0,7000000;")
        await server.links[0].ping(b"there?")
        await until(lambda: any(message.data == b"there?" for message in server.received))
        await follower.several(3)
        assert distinct(follower.readings) == [(A, A, False)]
        await server.push("x" * (MAX_MESSAGE_BYTES + 1))
        await follower.outage("bad_reply")
        await follower.reading(A, A, False)


@in_event_loop
async def test_a_stopped_radio_is_an_outage():
    async with TciServer() as server, following(server.url) as follower:
        await follower.reading(A, A, False)
        await server.push("stop;")
        await follower.outage("radio_off")
        assert isinstance(await follower.next(), Outage)
        await server.push("start;")
        await follower.reading(A, A, False)


@in_event_loop
async def test_a_half_open_link_goes_stale_and_is_no_unkey():
    async with TciServer({"trx:0": "true"}) as server, following(server.url) as follower:
        await follower.reading(A, A, True)
        server.silent = True
        await follower.outage("unreachable")
        assert len(server.links) == 1
        server.state["trx:0"] = None
        await until(lambda: len(server.links) == 2)
        server.silent = False
        blind = await follower.reading(A, A, True)
        assert "cannot see PTT" in " ".join(blind.limits)
        assert not blind.sees_ptt
        assert all(keyed for _, _, keyed in follower.readings)


@in_event_loop
async def test_neither_a_redirect_nor_a_proxy_is_followed(monkeypatch):
    async with TciServer() as server, TciServer() as proxy:
        for name in ("ws_proxy", "http_proxy"):
            monkeypatch.setenv(name, proxy.url.replace("tci", "http"))
        monkeypatch.setenv("no_proxy", "")
        server.redirect = True
        async with following(server.url) as follower:
            await follower.outage("bad_reply")
            server.redirect = False
            await follower.reading(A, A, False)
    assert set(server.paths) == {"/"}
    assert proxy.paths == []


@in_event_loop
async def test_a_program_that_closes_is_unreachable():
    server = await TciServer().__aenter__()
    async with following(server.url) as follower:
        await follower.reading(A, A, False)
        await server.__aexit__()
        assert "turn on its TCI server" in (await follower.outage("unreachable")).message

"""The WSJT-X and JTDX source, over loopback."""

import asyncio

import pytest

from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.datagrams import send, sending_socket
from tests.station.sources.following import started
from tests.station.sources.wsjtx_messages import HEARTBEAT, JTDX_TAIL, message, status

M40, M20 = (7_074_000, 7_074_000, False), (14_074_000, 14_074_000, False)
KEYED = (14_074_000, 14_074_000, True)
GROUP = "239.255.0.1"


@pytest.mark.parametrize("form", [{}, {"schema": 3}, {"tail": JTDX_TAIL, "name": b"JTDX"}])
@in_event_loop
async def test_frequency_and_ptt(port, form):
    async with started(f"wsjtx://:{port}") as told:
        await told.replay("radio_off")
        for expected in (M20, KEYED, M40):
            send(port, status(expected[0], keyed=expected[2], **form))
            await told.replay(expected)
        assert not told.news[-1].sees_ptt


@in_event_loop
async def test_instances_in_a_multicast_group_are_told_apart(port):
    async with (
        started(f"wsjtx://{GROUP}:{port}?id=WSJT-X - Left") as left,
        started(f"wsjtx://{GROUP}:{port}?id=WSJT-X") as right,
        started(f"wsjtx://{GROUP}:{port}") as either,
    ):
        send(port, status(7_074_000, name=b"WSJT-X - Left"), status(), to=GROUP)
        await left.replay(M40)
        await right.replay(M20)
        assert "id=NAME" in (await either.replay("bad_reply")).message
        assert (set(left.readings), set(right.readings)) == ({M40}, {M20})


@in_event_loop
async def test_heartbeats_keep_a_status_alive_and_silence_is_no_unkey(port):
    async with started(f"wsjtx://:{port}?stale_s=1") as told:
        send(port, status(keyed=True))
        first = await told.replay(KEYED)
        for _ in range(13):
            await asyncio.sleep(0.1)
            send(port, HEARTBEAT)
        assert set(told.news[told.news.index(first) :]) == {first}
        await told.replay("radio_off")
        send(port, HEARTBEAT)
        await asyncio.sleep(0.05)
        assert told.news[-1].cause == "radio_off"
        assert set(told.readings) == {KEYED}


@pytest.mark.parametrize("last_word", [message(6), status(0)], ids=["close", "no radio"])
@in_event_loop
async def test_closing_or_losing_the_radio_is_no_unkey(port, last_word):
    async with started(f"wsjtx://:{port}") as told:
        send(port, status(keyed=True))
        await told.replay(KEYED)
        send(port, last_word)
        await told.replay("radio_off")
        assert set(told.readings) == {KEYED}


@in_event_loop
async def test_a_late_start_asks_once_for_a_replay(port):
    async with started(f"wsjtx://:{port}") as told:
        with sending_socket() as program:
            for datagram in (HEARTBEAT, HEARTBEAT, status(), HEARTBEAT):
                program.sendto(datagram, ("127.0.0.1", port))
            await told.replay(M20)
            assert program.recv(999) == message(7)
            with pytest.raises(BlockingIOError):
                program.recv(999)


@in_event_loop
async def test_junk_and_cut_messages_change_nothing(port):
    whole = status(21_074_000, tail="")
    junk = [whole[:length] for length in range(len(whole))]
    junk += [b"\0" + whole[1:], whole[:12] + b"\xff\xff\xff\xfe", message(7, name=b"other")]
    async with started(f"wsjtx://:{port}") as told:
        send(port, status(), *junk)
        first = await told.replay(M20)
        send(port, status(7_074_000))
        last = await told.replay(M40)
        assert set(told.news[told.news.index(first) :]) == {first, last}

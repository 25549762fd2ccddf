"""A stand-in that answers as flrig's xml_server.cxx does, and can change between questions."""

import asyncio
import contextlib
import re
import xmlrpc.client

import pytest

from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.following import started

M40, M20, M15, FAKE = 7_010_000, 14_074_000, 21_074_000, 14_070_000
SIMPLEX, SPLIT = (M20, M20, False), (M40, M20, False)
at_every_point_of_a_poll = pytest.mark.parametrize("questions", range(6))


def reply(body, version="1.1"):
    return f"HTTP/{version} 200 OK\r\nContent-length: {len(body)}\r\n\r\n{body}".encode()


def response(value):
    text = f"<i4>{value}</i4>" if isinstance(value, int) else value
    params = f"<params><param>\r\n\t<value>{text}</value></param></params>"
    return f"<methodResponse>{params}</methodResponse>"


class StandIn:
    def __init__(self, **radio):
        self.radio = {"xcvr": "IC-7300", "vfoA": M20, "vfoB": M40, "AB": "A", "split": 0, "ptt": 0}
        self.radio |= {"raw": None, "http": "1.1"} | radio
        self.script = []  # one change before each question

    def change_after(self, questions, *changes):
        self.script = [{}] * questions + list(changes)

    def answer(self, method):
        self.radio |= self.script.pop(0) if self.script else {}
        radio, name = self.radio, method.removeprefix("rig.get_")
        if not radio["xcvr"]:
            return str(FAKE) if "vfo" in name else {"xcvr": "", "AB": "A"}.get(name, 0)
        if "vfo" in name:
            return str(radio["vfo" + radio["AB"] if name == "vfo" else name])
        return radio[name]

    async def serve(self, reader, writer):
        with contextlib.closing(writer), contextlib.suppress(EOFError, OSError):
            while True:
                head = await reader.readuntil(b"\r\n\r\n")
                call = await reader.readexactly(int(re.search(rb"length: (\d+)", head)[1]))
                answer = response(self.answer(xmlrpc.client.loads(call)[1]))
                raw = self.radio["raw"]
                writer.write(reply(answer, self.radio["http"]) if raw is None else raw)
                if self.radio["http"] == "1.0":
                    return


@contextlib.asynccontextmanager
async def flrig(options="", **radio):
    stand_in = StandIn(**radio)
    async with await asyncio.start_server(stand_in.serve, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        async with started(f"flrig://127.0.0.1:{port}?poll_ms=5{options}") as told:
            yield stand_in, told


@pytest.mark.parametrize(
    ("radio", "expected"),
    [
        ({"AB": "B"}, (M40, M40, False)),
        ({"split": 2, "AB": "B"}, (M20, M40, False)),
        ({"vfoA": FAKE, "ptt": 1}, (FAKE, FAKE, True)),
        ({"split": 1, "ptt": 1}, (None, None, True)),
        ({"http": "1.0"}, SIMPLEX),
        ({"xcvr": "NONE", "vfoA": FAKE}, "radio_off"),
        ({"vfoA": 0}, "radio_off"),
    ],
)
@in_event_loop
async def test_each_state_of_the_radio(radio, expected):
    async with flrig(**radio) as (_, told):
        await told.replay(expected)


@at_every_point_of_a_poll
@in_event_loop
async def test_an_offline_radio_gives_neither_the_fake_frequency_nor_an_unkey(questions):
    async with flrig(ptt=1) as (stand_in, told):
        stand_in.change_after(questions, {"xcvr": ""})
        await told.replay("radio_off")
        assert set(told.readings) == {(M20, M20, True)}
        stand_in.change_after(0, {"xcvr": "IC-7300", "ptt": 0})
        await told.replay(SIMPLEX)


@at_every_point_of_a_poll
@in_event_loop
async def test_a_drop_out_of_one_question_never_gives_the_fake_frequency(questions):
    async with flrig() as (stand_in, told):
        stand_in.change_after(questions, {"xcvr": ""}, {"xcvr": "IC-7300", "vfoA": M15})
        await told.replay((M15, M15, False))
        assert set(told.readings) == {SIMPLEX, (M15, M15, False)}


@at_every_point_of_a_poll
@in_event_loop
async def test_vfos_swapped_for_a_split_transmission_are_not_followed(questions):
    async with flrig(split=1) as (stand_in, told):
        stand_in.change_after(questions, {"ptt": 1, "AB": "B"})
        await told.replay((M40, M20, True))
        stand_in.change_after(questions, {"ptt": 0, "AB": "A"})
        await told.replay(SPLIT)
        assert set(told.readings) == {SPLIT, (M40, M20, True)}


@in_event_loop
async def test_the_key_line_freezes_split_before_flrig_knows_of_the_transmission():
    async with flrig(split=1) as (stand_in, told):
        told.on_air = True
        stand_in.radio["AB"] = "B"
        for _ in range(5):
            await told.replay(SPLIT)
        assert set(told.readings) == {SPLIT}


@at_every_point_of_a_poll
@in_event_loop
async def test_key_then_qsy_is_never_seen_as_an_unkeyed_qsy(questions):
    async with flrig() as (stand_in, told):
        stand_in.change_after(questions, {"ptt": 1, "vfoA": M15})
        await told.replay((M15, M15, True))
        assert (M15, M15, False) not in told.readings


BAD_REPLIES = {
    "entity": reply('<!DOCTYPE a [<!ENTITY n "0">]>' + response("&n;")),
    "fault": reply(xmlrpc.client.dumps(xmlrpc.client.Fault(0, "0"))),
    "long body": reply(response(0) + " " * 5000),
    "long head": b"x" * 5000,
    "not HTTP": b"\x1b[2J\xff\r\n\r\n",
    "not a number": reply(response("\t?\n?")),
}


@pytest.mark.parametrize("raw", BAD_REPLIES.values(), ids=BAD_REPLIES)
@in_event_loop
async def test_a_bad_reply_is_reported_and_got_over(raw):
    async with flrig(raw=raw) as (stand_in, told):
        assert (await told.replay("bad_reply")).message.isprintable()
        assert not told.readings
        stand_in.radio["raw"] = None
        await told.replay(SIMPLEX)


@pytest.mark.parametrize("http", ["1.1", "1.0"], ids=["hangs", "hangs up"])
@in_event_loop
async def test_no_reply_is_reported_and_got_over(http):
    async with flrig("&timeout_ms=100", raw=b"", http=http) as (stand_in, told):
        await told.replay("unreachable")
        stand_in.radio["raw"] = None
        await told.replay(SIMPLEX)

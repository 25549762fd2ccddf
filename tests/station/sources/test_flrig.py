"""The flrig source, against a stand-in."""

import xmlrpc.client

import pytest

from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.flrig_server import FAKE, M15, M20, M40, flrig, reply, response

SIMPLEX, SPLIT = (M20, M20, False), (M40, M20, False)
at_every_point_of_a_poll = pytest.mark.parametrize("questions", range(6))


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


@pytest.mark.parametrize(
    ("xcvr", "split", "selected", "tx_hz", "rx_hz"),
    [
        ("TS-590S", 3, "B", M40, M40),
        ("TS-590S", 2, "B", M40, M20),
        ("TS-590S", 1, "B", M20, M40),
        ("TS-590S", 1, "A", M40, M20),
        # flrig does not learn of a VFO selected at these radios, except through the code.
        ("TS-2000", 0, "B", M20, M20),
        ("TS-2000", 1, "B", M40, M20),
        ("TS-2000", 2, "A", M20, M40),
        ("TS-2000", 3, "A", M40, M40),
        ("TS-990", 1, "A", M20, M40),
        ("FTdx1200", 2, "B", M40, M20),
        ("IC-7100", 0x11, "A", M20, M20),  # a repeater shift
    ],
)
@in_event_loop
async def test_split_is_read_as_that_radios_driver_means_it(xcvr, split, selected, tx_hz, rx_hz):
    async with flrig(xcvr=xcvr, split=split, AB=selected) as (_, told):
        assert told.readings[0] == (tx_hz, rx_hz, False)


@pytest.mark.parametrize(
    ("xcvr", "unseen"),
    [
        ("IC-7300", []),
        ("TS-2000", []),
        ("TS-590S", ["which VFO"]),
        ("TS-990", ["see PTT"]),
        ("IC-7200", ["see split"]),
    ],
)
@in_event_loop
async def test_what_flrig_only_remembers_is_said(xcvr, unseen):
    async with flrig(xcvr=xcvr) as (_, told):
        reading = await told.replay(SIMPLEX)
    said = " ".join(reading.limits)
    assert [each for each in ("which VFO", "see PTT", "see split") if each in said] == unseen
    assert reading.sees_ptt == ("see PTT" not in unseen)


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

"""The FlexRadio source and its interlock, over loopback."""

import asyncio
import contextlib
import re

import pytest

from nbpf.station.sources import flex_interlock, pushed
from nbpf.station.sources.base import Inhibitor, Reading
from nbpf.station.sources.flex import MAX_LINE_BYTES
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.flex_radio import IDLE, SLICE_A, FlexRadio
from tests.station.sources.following import Follower, distinct, following
from tests.station.waiting import until

pytestmark = pytest.mark.usefixtures("hurried")

A, B = 14_074_000, 7_030_000
SLICE_B = "slice 1 in_use=1 RF_frequency=7.030000 tx=0 active=0"
LISTENING = {"sub slice all", "sub tx all", "keepalive enable", "ping"}
INTERLOCKING = r"interlock (create type=ANT \S+ \S+ \S+|(ready|not_ready|remove) 0000002[AB])"


class PassingOn(Follower):
    """As the service does when this is the radio's only source."""

    def hear(self, news):
        super().hear(news)
        self.source.set_passed_on(news if isinstance(news, Reading) else None)


@contextlib.asynccontextmanager
async def interlocked(radio):
    async with following(f"{radio.url}?interlock", PassingOn) as follower:
        assert isinstance(follower.source, Inhibitor)
        await follower.reading(A, A, False)
        yield follower.source, follower
    assert all(c in LISTENING or re.fullmatch(INTERLOCKING, c) for c in radio.commands)


async def allow(source, radio):
    source.set_tx_allowed(True)
    await until(lambda: radio.may_transmit)


@in_event_loop
async def test_the_transmit_slice_is_followed_and_the_radio_only_asked():
    async with FlexRadio([SLICE_A, SLICE_B]) as radio, following(radio.url) as follower:
        assert (await follower.reading(A, A, False)).limits == ()
        for statuses, expected in [
            (["slice 0 RF_frequency=16.000002"], (16_000_002, 16_000_002, False)),
            (["slice 0 RF_frequency=14.074 xit_on=1 xit_freq=-200"], (A - 200, A, False)),
            (["slice 1 active=1"], (A - 200, B, False)),
            (["slice 1 rxant=ANT2"], (A - 200, A, False)),
            (["interlock state=PTT_REQUESTED"], (A - 200, A, True)),
            (["interlock state=UNKEY_REQUESTED", "interlock tx_delay=0"], (A - 200, A, True)),
            ([IDLE, "slice 1 tx=1"], (B, B, False)),
            (["slice 1 in_use=0"], (None, None, False)),
        ]:
            radio.push(*statuses)
            await follower.reading(*expected)
        await until(lambda: "ping" in radio.commands)
    assert set(radio.commands) == LISTENING


@in_event_loop
async def test_half_a_split_is_never_told(monkeypatch):
    monkeypatch.setattr(pushed, "SETTLE_S", 0.2)
    async with FlexRadio([SLICE_B, SLICE_A]) as radio, following(radio.url) as follower:
        await follower.reading(A, A, False)
        radio.push("slice 0 tx=0", "slice 1 tx=1", "slice 1 RF_frequency=14.076000")
        await follower.reading(14_076_000, A, False)
    assert distinct(follower.readings) == [(A, A, False), (14_076_000, A, False)]


@in_event_loop
async def test_junk_changes_nothing():
    async with FlexRadio() as radio, following(radio.url) as follower:
        await follower.reading(A, A, False)
        radio.push("slice 0 RF_frequency=nan tx=x xit_freq=1e9", "slice x", "interlock state=")
        radio.writers[0].write(b"\xff\x00|\nR|\nR77777|0|\nS|\n\n")
        await follower.several(3)
        assert distinct(follower.readings) == [(A, A, False)]
        radio.writers[0].write(b"x" * 2 * MAX_LINE_BYTES)
        await follower.outage("bad_reply")
        await follower.reading(A, A, False)


@in_event_loop
async def test_a_half_open_link_goes_stale_and_is_no_unkey():
    async with FlexRadio() as radio:
        radio.interlock_line = "interlock state=TRANSMITTING"
        async with following(radio.url) as follower:
            await follower.reading(A, A, True)
            radio.silent = True
            await follower.outage("unreachable")
            assert len(radio.writers) == 1
            radio.interlock_line = "interlock timeout=0"
            await until(lambda: len(radio.writers) == 2)
            radio.silent = False
            blind = await follower.reading(A, A, True)
            assert "cannot see PTT" in blind.limits[0]
            assert not blind.sees_ptt
    assert all(keyed for _, _, keyed in follower.readings)


@in_event_loop
async def test_the_interlock_obeys_the_controller_and_goes_at_a_clean_stop():
    async with FlexRadio() as radio:
        async with interlocked(radio) as (source, _):
            await asyncio.sleep(2 * flex_interlock.OVERTAKE_S)
            assert not radio.may_transmit
            await allow(source, radio)
            source.set_tx_allowed(False)
            await until(lambda: not radio.may_transmit)
        assert radio.interlocks == {}


@in_event_loop
async def test_a_ready_for_the_old_band_does_not_stand_for_the_new():
    async with FlexRadio() as radio, interlocked(radio) as (source, follower):
        await allow(source, radio)
        seen = len(radio.commands)
        radio.push("slice 0 RF_frequency=14.200000", "slice 0 RF_frequency=7.030000")
        await follower.reading(B, B, False)
        source.set_tx_allowed(True)  # it was already on its way
        source.set_tx_allowed(False)
        await asyncio.sleep(2 * flex_interlock.OVERTAKE_S)
        assert [c for c in radio.commands[seen:] if c != "ping"] == ["interlock not_ready 0000002A"]
        await allow(source, radio)
        radio.push("slice 0 RF_frequency=14.074000")
        await asyncio.sleep(3 * flex_interlock.OVERTAKE_S)  # the controller has hung
        assert not radio.may_transmit


@in_event_loop
async def test_multiflex_follows_the_keyed_client_and_inhibits_across_bands():
    async with (
        FlexRadio([f"{SLICE_A} client_handle=0x0A"]) as radio,
        interlocked(radio) as (source, follower),
    ):
        await allow(source, radio)
        radio.push("slice 1 in_use=1 RF_frequency=7.03 tx=1 client_handle=0x0B")
        await until(lambda: not radio.may_transmit)
        assert "several bands" in (await follower.reading(A, A, False)).limits[0]
        radio.push("interlock tx_client_handle=0x0000000B state=PTT_REQUESTED")
        await follower.reading(B, B, True)


@in_event_loop
async def test_a_reconnection_removes_the_interlock_left_in_the_way():
    async with FlexRadio() as radio, interlocked(radio) as (source, _):
        radio.hang_up()
        await until(lambda: list(radio.interlocks) == ["0000002B"])
        assert not radio.may_transmit
        await allow(source, radio)


@in_event_loop
async def test_an_id_that_a_restarted_radio_gave_to_another_is_left_alone():
    async with FlexRadio() as radio:
        async with interlocked(radio) as (_, follower):
            radio.hang_up()
            radio.interlocks = {"0000002A": ["PG-XL", False]}
            await follower.outage("unreachable")
            await follower.reading(A, A, False)
        assert radio.interlocks == {"0000002A": ["PG-XL", False]}


@pytest.mark.parametrize(("refuses", "made"), [(["name="], 1), (["create"], 0)])
@in_event_loop
async def test_a_refused_interlock_is_asked_for_in_the_other_wording_and_then_told(refuses, made):
    async with FlexRadio() as radio:
        radio.refuses = refuses
        async with interlocked(radio) as (_, follower):
            reading = await follower.reading(A, A, False)
            assert len(radio.interlocks) == made
            assert any("refused the interlock" in limit for limit in reading.limits) == (not made)

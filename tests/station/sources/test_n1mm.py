"""Datagrams in the forms that N1MM documents and that TR4W's and Not1MM's sources write."""

import asyncio
import socket

import pytest

from nbpf.station.sources import n1mm, source_for
from nbpf_core.errors import NbpfError
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.datagrams import send, sending_socket
from tests.station.sources.following import started
from tests.station.sources.n1mm_messages import info

M40, M20, M15 = [(freq_hz, freq_hz, False) for freq_hz in (7_010_000, 14_025_000, 21_025_000)]
KEYED = (14_025_000, 14_025_000, True)
HELD = (None, None, True)


FORMS = {
    "split": (info(TXFreq=701000, IsSplit=True), (7_010_000, 14_025_000, False)),
    "keyed": (info(IsTransmitting=True), KEYED),
    "DXLog": (info(app="DXLog", StationName=..., Station="PC1", IsConnected=...), M20),
    "TR4W, code page": (info(app="TR4W", OpCall="SØREN", Antenna=-1, encoding="cp1252"), M20),
    "Not1MM": (info(app="NOT1MM", IsConnected=..., Rotors="").replace(b"\r\n", b""), M20),
    "mark and padding": (info(encoding="utf-8-sig") + b"\0\0", M20),
    "bare ampersand": (info(FunctionKeyCaption="F1 S&P &amp; CQ", IsConnected=""), M20),
    "only TXFreq": (info(Freq=..., IsTransmitting=...), M20),
    "key-down, no frequency": (info(0, IsTransmitting=True), (None, None, True)),
}


@pytest.mark.parametrize(("datagram", "expected"), FORMS.values(), ids=FORMS)
@in_event_loop
async def test_each_form_is_read(port, datagram, expected):
    async with started(f"n1mm://:{port}?station=pc1") as told:
        await told.replay("radio_off")
        send(port, datagram)
        await told.replay(expected)


@pytest.mark.parametrize(("is_split", "is_said"), [(..., True), (False, False)])
@in_event_loop
async def test_a_logger_that_tells_nothing_of_split_is_said_not_to(port, is_split, is_said):
    async with started(f"n1mm://:{port}") as told:
        send(port, info(TXFreq=..., IsSplit=is_split))
        assert ("cannot see split" in " ".join((await told.replay(M20)).limits)) == is_said


@pytest.mark.parametrize(
    "change",
    [{"freq": 0}, {"freq": ""}, {"freq": "9" * 3000}, {"IsConnected": False}],
    ids=["zero", "empty", "huge", "disconnected"],
)
@in_event_loop
async def test_a_logger_that_has_lost_its_radio_gives_no_unkey(port, change):
    async with started(f"n1mm://:{port}") as told:
        send(port, info(IsTransmitting=True), info(**change))
        await told.replay(HELD)
        assert "behind" in (await told.replay("radio_off")).message
        assert set(told.readings) == {HELD}


ENTITY = b'<!DOCTYPE RadioInfo [<!ENTITY f "701000">]><RadioInfo><Freq>&f;</Freq></RadioInfo>'
JUNK = {
    "empty": b"",
    "binary": bytes(range(256)),
    "cut short": info(701000)[:-5],
    "another root": info(701000).replace(b"RadioInfo", b"contactinfo"),
    "DTD": info(701000).replace(b"<RadioInfo>", b"<!DOCTYPE RadioInfo><RadioInfo>"),
    "entity": ENTITY,
    "entity in UTF-16": ENTITY.decode().encode("utf-16-le") + b"\n\0",
    "undeclared entity": info("&f;"),
    "too long": info(701000, Mode="x" * 9000),
}


@pytest.mark.parametrize("junk", JUNK.values(), ids=JUNK)
@in_event_loop
async def test_junk_changes_nothing(port, junk):
    async with started(f"n1mm://:{port}") as told:
        send(port, info(), junk)
        first = await told.replay(M20)
        send(port, info(2102500))
        last = await told.replay(M15)
        assert set(told.news[told.news.index(first) :]) == {first, last}


@in_event_loop
async def test_so2r_radios_share_a_port_and_one_may_leave(port):
    async with started(f"n1mm://:{port}?radio=2") as second:
        async with started(f"n1mm://localhost:{port}?radio=1&from=127.0.0.1") as first:
            send(port, info(), info(701000, RadioNr=2))
            await first.replay(M20)
            await second.replay(M40)
        send(port, info(2102500, RadioNr=2))
        await second.replay(M15)
    assert (set(first.readings), set(second.readings)) == ({M20}, {M40, M15})
    with socket.socket(type=socket.SOCK_DGRAM) as successor:
        successor.bind(("127.0.0.1", port))


@in_event_loop
async def test_so2v_follows_the_vfo_with_transmit_focus(port):
    async with started(f"n1mm://:{port}?radio=active") as told:
        send(port, info(), info(701000, RadioNr=2))
        await told.replay(M20)
        send(port, info(2102500, RadioNr=2, ActiveRadioNr=2), info(701000, ActiveRadioNr=2))
        await told.replay(M15)
        assert set(told.readings) == {M20, M15}


@in_event_loop
async def test_other_stations_and_senders_are_passed_over(port):
    async with started(f"n1mm://:{port}?station=Run+1&from=127.0.0.1") as told:
        send(port, info(701000, StationName="Run 1"), sender="127.0.0.2")
        send(port, info(701000, StationName="Mult\n\u202e2"))
        assert "hears 'Mult??2'" in (await told.replay("bad_reply")).message
        send(port, info(StationName="RUN 1"))
        await told.replay(M20)
        assert set(told.readings) == {M20}


@in_event_loop
async def test_of_two_stations_neither_is_guessed_at_or_unkeys_the_other(port):
    async with started(f"n1mm://:{port}?stale_s=1") as told:
        send(port, info(IsTransmitting=True))
        await told.replay(KEYED)
        await told.replay("radio_off")
        send(port, info(701000, StationName="PC2"))
        assert "station=NAME" in (await told.replay("bad_reply")).message
        assert set(told.readings) == {KEYED}


@in_event_loop
async def test_only_a_logger_with_a_heartbeat_goes_stale(port, monkeypatch):
    monkeypatch.setattr(n1mm, "STALE_S", 0.1)
    async with (
        started(f"n1mm://:{port}?station=pc1") as beating,
        started(f"n1mm://:{port}?station=linux") as quiet,
    ):
        send(port, info(app="NOT1MM", StationName="linux"), info())
        await beating.replay(M20)
        await beating.replay("radio_off")
        count = len(quiet.readings)
        await asyncio.sleep(0.1)
        assert len(quiet.readings) > count
        assert any("cannot see split" in limit for limit in quiet.news[-1].limits)
        assert not quiet.news[-1].sees_ptt


@in_event_loop
async def test_a_busy_port_is_retried():
    with sending_socket() as squatter:
        port = squatter.getsockname()[1]
        async with started(f"n1mm://:{port}?unit_hz=1") as told:
            await told.replay("port_busy")
            squatter.close()
            await told.replay("radio_off")
            send(port, info(14_025_000))
            await told.replay(M20)


@in_event_loop
async def test_a_port_can_be_shared_with_another_program(port):
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        other.bind(("127.0.0.1", port))
        async with started(f"n1mm://:{port}?share") as told:
            assert told.news[0].cause == "radio_off"


@pytest.mark.parametrize(
    ("url", "advice"),
    [
        ("n1mm://?radio=3", "1, 2, active"),
        ("n1mm://?from=shack-pc", "from must be in numbers"),
        ("n1mm://shack-pc", "listen on must be in numbers"),
        ("n1mm://?station=", "needs a name"),
        ("wsjtx://[ff01::1]", "must be IPv4"),
        ("wsjtx://?interface=127.0.0.1", "no option"),
    ],
)
def test_a_mistaken_url_says_what_to_type(url, advice):
    with pytest.raises(NbpfError, match=advice):
        source_for(url)


def test_the_default_is_loopback_and_the_usual_port():
    assert source_for("n1mm://").name.endswith("127.0.0.1:12060")
    assert source_for("wsjtx://").name.endswith("127.0.0.1:2237")

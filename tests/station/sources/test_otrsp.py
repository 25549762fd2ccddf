"""The OTRSP source, with the test as the logger at the far end of a pseudo-terminal."""

import os
import select
import sys

import pytest

from nbpf.station.sources import Reading, otrsp, source_for
from nbpf_core.errors import NbpfError
from tests.station.sources.cable import Cable
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.following import following
from tests.station.waiting import until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")


async def band(follower, name):
    return await follower.next(lambda news: isinstance(news, Reading) and news.band == name)


@in_event_loop
async def test_two_radios_share_a_port_and_either_may_leave(tmp_path):
    with Cable(tmp_path).plug_in() as cable:
        async with following(f"otrsp://{cable.port}?radio=2&code0=80&code12=80M") as second:
            async with following(f"otrsp://{cable.port}") as first:
                await first.outage("radio_off")
                os.write(cable.far_end, b"AUX105\rAUX212\rTX2\r")
                reading = await band(first, "20m")
                assert (reading.tx_hz, reading.transmitting) == (None, False)
                assert "PTT" in reading.limits[0]
                assert not reading.sees_ptt
                await band(second, "80m")
                for byte in b"aux13\r\n":
                    os.write(cable.far_end, bytes([byte]))
                await band(first, "40m")
            os.write(cable.far_end, b"AUX25\n")  # a map of one's own replaces the usual one
            assert "code 5" in (await second.outage("bad_reply")).message
            os.write(cable.far_end, b"BAND23.5\rAUX21\r")
            await band(second, "80m")
            assert not select.select([cable.far_end], [], [], 0)[0]


@in_event_loop
async def test_a_band_expires_when_the_codes_that_agreed_with_it_move_on(tmp_path, monkeypatch):
    monkeypatch.setattr(otrsp, "BAND_DUE_S", 0)
    with Cable(tmp_path).plug_in() as cable:
        async with following(f"otrsp://{cable.port}") as follower:
            await follower.outage("radio_off")
            os.write(cable.far_end, b"BAND121\rAUX11\rAUX12\r")  # these stand for antennas
            await band(follower, "15m")
            os.write(cable.far_end, b"AUX15\rBAND114\r")
            await band(follower, "20m")
            os.write(cable.far_end, b"AUX13\r")
            assert "another band than 20m" in (await follower.outage("bad_reply")).message
            os.write(cable.far_end, b"BAND17\r")
            await band(follower, "40m")


@in_event_loop
async def test_queries_are_answered_and_nothing_else_is_sent(tmp_path):
    expected = b"?\rNAMEnbpf\rAUX15\rAUX20\rTX2\rRX1S\r?WHAT\r"
    junk = b"\xff\x00\r?\x1b[2J\r" + b"?" * 2000 + b"AUX13\rAUX1\rAUX33\rAUX1-3\r"
    with Cable(tmp_path).plug_in() as cable:
        async with following(f"otrsp://{cable.port}") as follower:
            await follower.outage("radio_off")
            os.write(cable.far_end, b"AUX15\rTX2\rRX1S\r" + junk)
            os.write(cable.far_end, b"?\r?NAME\r?AUX1\r?AUX2\r?TX\r?RX\r?WHAT\r")
            answers = b""
            while len(answers) < len(expected):
                await until(lambda: select.select([cable.far_end], [], [], 0)[0])
                answers += os.read(cable.far_end, 1000)
            await band(follower, "20m")
    assert answers == expected


@in_event_loop
async def test_the_band_is_forgotten_with_the_port(tmp_path):
    with Cable(tmp_path) as cable:
        async with following(f"otrsp://{cable.port}") as follower:
            await follower.outage("unreachable")
            cable.plug_in()
            await follower.outage("radio_off")
            os.write(cable.far_end, b"BAND124\r")
            await band(follower, "12m")
            cable.unplug()
            await follower.outage("unreachable")
            cable.plug_in()
            await follower.outage("radio_off")


@in_event_loop
async def test_a_shared_port_has_one_baud_rate(tmp_path):
    with Cable(tmp_path).plug_in() as cable:
        url = f"otrsp://{cable.port}"
        async with following(url), following(f"{url}?radio=2&baud=4800") as second:
            assert "same serial options" in (await second.outage("bad_port")).message


@pytest.mark.parametrize("option", ["radio=3", "code16=20m", "code1=11m"])
def test_a_bad_option_is_refused(option):
    with pytest.raises(NbpfError, match=option.partition("=")[0]):
        source_for(f"otrsp://COM3?{option}")

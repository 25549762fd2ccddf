"""The serial sources, over pseudo-terminals."""

import asyncio
import os
import select
import signal
import subprocess
import sys

import pytest
import serial

from nbpf.station.sources import Outage, Reading
from tests.core.cat.radios import RADIOS
from tests.end_to_end.processes import Run
from tests.peers import require_program
from tests.station.sources.cable import Cable
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.daemon import Daemon
from tests.station.sources.following import following

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")


async def repeat_until_read(cable, frames, follower, *expected):
    """Bytes sent before the port opens are discarded, so they are sent again, as a logger would."""
    reading = asyncio.ensure_future(follower.reading(*expected))
    while not reading.done():
        os.write(cable.far_end, frames)
        await asyncio.wait([reading], timeout=0.05)
    return reading.result()


@pytest.mark.parametrize("family", RADIOS)
@in_event_loop
async def test_each_family_is_followed_and_left_unharmed(tmp_path, family):
    radio = RADIOS[family]()
    with Cable(tmp_path, radio).plug_in() as cable:
        async with following(f"{family}://{cable.port}") as follower:
            await follower.reading(14_074_000, 14_074_000, False)
            radio.a_hz = 3_573_000
            await follower.reading(3_573_000, 3_573_000, False)
            radio.ptt = True
            await follower.reading(3_573_000, 3_573_000, True)
            radio.ptt = False
            await follower.reading(3_573_000, 3_573_000, False)
            if family not in ("ft817", "xiegu"):
                radio.split = True
                await follower.reading(7_030_000, 3_573_000, False)
    assert radio.harm == []
    assert all(isinstance(news, Reading) for news in follower.news)


@in_event_loop
async def test_a_silent_radio_is_named_and_its_port_is_not_reopened(tmp_path, monkeypatch):
    opens = []
    real_open = serial.Serial.open
    monkeypatch.setattr(serial.Serial, "open", lambda port: opens.append(real_open(port)))
    radio = RADIOS["icom"]()  # it echoes, but has another address
    with Cable(tmp_path, radio).plug_in() as cable:
        async with following(f"icom://{cable.port}?baud=9600&address=a4") as follower:
            outage = await follower.outage("radio_off")
            assert "baud rate is 9600" in outage.message
            assert "CI-V address" in outage.message
            assert follower.readings == []
            radio.address = 0xA4
            await follower.reading(14_074_000, 14_074_000, False)
    assert len(opens) == 1


@in_event_loop
async def test_the_cable_may_come_late_and_be_replugged(tmp_path):
    radio = RADIOS["kenwood"]()
    with Cable(tmp_path, radio) as cable:
        async with following(f"kenwood://{cable.port}") as follower:
            assert "there is no port" in (await follower.outage("unreachable")).message
            cable.plug_in()
            await follower.reading(14_074_000, 14_074_000, False)
            cable.unplug()
            assert "unplugged" in (await follower.outage("unreachable")).message
            radio.a_hz = 21_074_000
            cable.plug_in()
            await follower.reading(21_074_000, 21_074_000, False)


@in_event_loop
async def test_a_listener_sends_nothing_repeats_itself_and_says_what_it_lacks(tmp_path):
    with Cable(tmp_path).plug_in() as cable:
        async with following(f"kenwood://{cable.port}?listen") as follower:
            expected = (7_074_000, 7_074_000, False)
            first = await repeat_until_read(cable, b"FA00007074000;", follower, *expected)
            later = await follower.next(lambda news: news.limits)
        assert select.select([cable.far_end], [], [], 0)[0] == []
    assert first.limits == ()
    assert "cannot see PTT" in " ".join(later.limits)
    assert not later.sees_ptt
    assert set(follower.readings) == {expected}


@in_event_loop
async def test_replugging_during_a_transmission_is_no_unkey(tmp_path):
    with Cable(tmp_path).plug_in() as cable:
        async with following(f"kenwood://{cable.port}?listen=on") as follower:
            keyed = (7_074_000, 7_074_000, True)
            await repeat_until_read(cable, b"FA00007074000;TX0;", follower, *keyed)
            cable.unplug()
            await follower.outage("unreachable")
            cable.plug_in()
            while not (isinstance(news := follower.news[-1], Outage) and news.cause == "bad_reply"):
                assert follower.readings[-1] == keyed
                os.write(cable.far_end, b"FA00014074000;")
                await asyncio.sleep(0.05)
            await repeat_until_read(cable, b"RX;", follower, 14_074_000, 14_074_000, False)


@in_event_loop
async def test_frames_from_hamlibs_own_kenwood_are_understood(tmp_path):
    """rigctlcom 4.5 crashes on `IF;`, so the test asks as a logger would, and nbpf listens."""
    rigctlcom = require_program("rigctlcom")
    (tmp_path / "tap").mkdir()
    with (
        Daemon(require_program("rigctld")).start() as daemon,
        Cable(tmp_path).plug_in() as logger,
        Cable(tmp_path / "tap").plug_in() as tap,
    ):
        daemon.do("F 18100000")
        command = [rigctlcom, "-m", "2", "-r", f"127.0.0.1:{daemon.port}", "-S", "115200"]
        with subprocess.Popen([*command, "-R", logger.port], stdout=subprocess.DEVNULL) as hamlib:
            try:
                for _ in range(150):
                    os.write(logger.far_end, b"FA;")
                    if select.select([logger.far_end], [], [], 0.2)[0]:
                        break
                else:
                    pytest.fail("rigctlcom did not answer")
                answer = os.read(logger.far_end, 1000)
            finally:
                hamlib.kill()
        async with following(f"kenwood://{tap.port}?listen") as follower:
            await repeat_until_read(tap, answer, follower, 18_100_000, 18_100_000, False)


def test_nbpf_run_holds_a_change_while_the_radio_transmits(tmp_path):
    radio = RADIOS["icom"]()
    with (
        Cable(tmp_path, radio).plug_in() as cable,
        Run("--device", "sim", "--json", "--follow", f"icom://{cable.port}?address=94") as run,
    ):
        run.expect(band="20m", tx_allowed=True)
        radio.ptt = True
        run.expect(keyed=True)
        radio.a_hz = 7_074_000
        run.expect(band="20m", pending="40m", tx_allowed=False)
        radio.ptt = False
        run.expect(band="40m", tx_allowed=True)
        assert run.finish(signal.SIGINT) == 0
    assert run.said("following icom on") == 1
    assert radio.harm == []

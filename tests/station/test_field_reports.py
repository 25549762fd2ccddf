"""What went wrong in other people's stations, from the radio to the simulated relays."""

import asyncio
import contextlib
import sys

import pytest
import serial

from nbpf_core.bands import HF_BANDS
from tests.core.cat.radios import RADIOS
from tests.end_to_end.test_station import BANDS
from tests.peers import require_program
from tests.station.live import live
from tests.station.sources.cable import Cable
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.daemon import Daemon
from tests.station.sources.scripted import ScriptedDaemon
from tests.station.waiting import until

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@contextlib.asynccontextmanager
async def serving(**radio):
    rig = ScriptedDaemon(**radio)
    async with await asyncio.start_server(rig.serve, "127.0.0.1", 0) as server:
        yield rig, f"rigctld://127.0.0.1:{server.sockets[0].getsockname()[1]}?poll_ms=5"


@contextlib.asynccontextmanager
async def on_20m(*spares, **settings):
    async with serving() as (rig, url), live(url, *spares, **settings) as station:
        await station.expect(band="20m", tx_allowed=True)
        yield rig, station


@contextlib.asynccontextmanager
async def wired(folder, family, radio):
    with Cable(folder, radio).plug_in() as cable:
        async with live(f"{family}://{cable.port}") as station:
            await station.expect(band="20m", tx_allowed=True)
            yield station


async def some_polls(rig):
    enough = len(rig.heard) + 30
    await until(lambda: len(rig.heard) > enough)


@in_event_loop
async def test_the_filter_changes_with_the_band_and_not_at_key_down():
    """https://github.com/ramdor/Thetis/issues/407"""
    async with on_20m() as (rig, station):
        rig.rx_hz = 28_020_000
        await station.expect(band="10m", keyed=False, tx_allowed=True)
        rig.ptt = 1
        await station.expect(band="10m", keyed=True, tx_allowed=True)
        assert station.server.monitor.writes == 2


@in_event_loop
async def test_the_key_line_holds_a_change_before_software_has_heard_of_it():
    """https://github.com/ramdor/Thetis/issues/228"""
    async with on_20m() as (rig, station):
        station.server.set_key(True)
        rig.rx_hz = 7_020_000
        await station.expect(band="20m", pending="40m", tx_allowed=False)
        await some_polls(rig)
        assert station.bands == {"20m"}
        station.server.set_key(False)
        await station.expect(band="40m")


@in_event_loop
async def test_a_split_vfo_left_on_another_band_is_followed_and_reported():
    """https://github.com/JS8Call-improved/JS8Call-improved/issues/16"""
    async with on_20m() as (rig, station):
        rig.set(split=1, tx_hz=14_076_000)
        await station.expect(tx_hz=14_076_000)
        assert not station.service.cross_band_split
        rig.tx_hz = 7_078_000
        await station.expect(band="40m", rx_hz=14_074_000)
        assert station.service.cross_band_split
        await station.expect_message("cross-band split: the receiver is behind")
        rig.split = 0
        await station.expect(band="20m")
        assert not station.service.cross_band_split


@in_event_loop
async def test_a_change_to_a_transverter_band_and_back_leaves_the_right_filter():
    """https://github.com/dl1bz/deskhpsdr/issues/183"""
    async with on_20m() as (rig, station):
        rig.rx_hz = 432_174_000
        await station.expect(band="20m", reason="out_of_band")
        rig.rx_hz = 21_074_000
        await station.expect(band="15m", tx_allowed=True)


@in_event_loop
async def test_vfos_traded_while_keyed_in_split_move_nothing():
    """https://github.com/Hamlib/Hamlib/issues/1048"""
    async with on_20m() as (rig, station):
        rig.set(split=1, swaps_vfos=True)
        await station.expect(band="40m", tx_allowed=True)
        station.states.clear()
        for ptt in (1, 0):
            rig.ptt = ptt
            await station.expect(keyed=bool(ptt))
            await some_polls(rig)
        assert {(state.band, state.tx_allowed) for state in station.states} == {("40m", True)}


@in_event_loop
async def test_the_question_that_swaps_vfos_is_not_asked_in_simplex_or_in_transmit():
    """https://github.com/Hamlib/Hamlib/issues/1296"""
    async with on_20m() as (rig, station):
        await some_polls(rig)
        assert "+i" not in rig.heard
        rig.split = 1
        await station.expect(band="40m")
        assert "+i" in rig.heard
        rig.ptt = 1
        await station.expect(keyed=True)
        rig.heard.clear()
        await asyncio.sleep(1.2)
        assert set(rig.heard) <= {"+f", "+v", "+s", "+t"}


@in_event_loop
async def test_a_frozen_frequency_is_reported_when_another_source_contradicts_it():
    """https://github.com/Hamlib/Hamlib/issues/1221"""
    async with serving() as (spare, url), on_20m(url) as (_frozen, station):
        spare.rx_hz = 7_074_000
        await station.expect_message("check that neither has frozen")


@in_event_loop
async def test_rigctld_may_start_late_die_and_return():
    """https://github.com/Hamlib/Hamlib/issues/516"""
    with Daemon(require_program("rigctld"), "-P", "RIG") as daemon:
        async with live(daemon.url) as station:
            await station.expect_message("unreachable")
            for freq_hz, band in ((14_074_000, "20m"), (3_573_000, "80m")):
                daemon.start().do(f"F {freq_hz}")
                await station.expect(band=band, warnings=[])
                daemon.kill()
                await station.expect(band=band, warnings=["source_silent"])


@in_event_loop
async def test_a_daemon_whose_radio_is_off_does_not_show_as_connected():
    """https://github.com/jbdubbs/Rig-Control-Web/issues/52"""
    async with on_20m() as (rig, station):
        rig.replies["f"] = "get_freq:\nRPRT -5\n"
        await station.expect(band="20m", warnings=["source_silent"])
        (health,) = station.service.sources
        assert not health.healthy
        assert "radio off" in health.message


@needs_pty
@in_event_loop
async def test_an_icom_is_followed_whether_its_echo_comes_or_goes(tmp_path):
    """https://github.com/Hamlib/Hamlib/issues/583"""
    radio = RADIOS["icom"]()
    async with wired(tmp_path, "icom", radio) as station:
        for freq_hz, band in ((7_074_000, "40m"), (21_074_000, "15m")):
            radio.echo, radio.a_hz = not radio.echo, freq_hz
            await station.expect(band=band, tx_allowed=True)


@needs_pty
@in_event_loop
async def test_civ_traffic_between_others_is_neither_an_error_nor_a_frequency(tmp_path):
    """https://github.com/Hamlib/Hamlib/issues/1575"""
    radio = RADIOS["icom"]()
    answer = radio.exchange
    others = bytes.fromhex("fefee194fbfd fefee1a4030040570300fd")  # the second is on 80 m
    radio.exchange = lambda data: answer(data) + others
    async with wired(tmp_path, "icom", radio) as station:
        radio.a_hz = 21_074_000
        await station.expect(band="15m", tx_allowed=True)
        assert station.bands == {"20m", "15m"}
        assert not any(state.warnings for state in station.states)


@pytest.fixture
def opens(monkeypatch):
    """How each serial port was set as it was opened."""
    seen, real_open = [], serial.Serial.open

    def record(port):
        seen.append({key: getattr(port, key) for key in ("dtr", "rts", "rtscts", "dsrdtr")})
        real_open(port)

    monkeypatch.setattr(serial.Serial, "open", record)
    return seen


@needs_pty
@in_event_loop
async def test_the_port_is_opened_once_with_dtr_and_rts_low(tmp_path, opens):
    """https://github.com/Hamlib/Hamlib/issues/335"""
    radio = RADIOS["icom"]()
    async with wired(tmp_path, "icom", radio) as station:
        radio.on = False
        await station.expect(warnings=["source_silent"])
        radio.on = True
        await station.expect(warnings=[])
    assert [(each["dtr"], each["rts"]) for each in opens] == [(False, False)]


@needs_pty
@in_event_loop
async def test_no_flow_control_holds_a_kenwood_keyed(tmp_path, opens):
    """https://github.com/kd9taw/Nexus/issues/124"""
    async with wired(tmp_path, "kenwood", RADIOS["kenwood"]()):
        assert [(each["rtscts"], each["dsrdtr"]) for each in opens] == [(False, False)]


@pytest.mark.parametrize(("offset_hz", "band"), [(0, None), (-16_000_000, "10m")])
@in_event_loop
async def test_a_transverter_frequency_counts_only_with_a_stated_offset(offset_hz, band):
    """https://github.com/Hamlib/Hamlib/issues/568"""
    async with (
        serving(rx_hz=44_174_000) as (_, url),
        live(url, transverter_offset_hz=offset_hz) as station,
    ):
        await station.expect(tx_hz=44_174_000 + offset_hz, band=band, tx_allowed=bool(band))


@in_event_loop
async def test_a_dial_100_hz_outside_the_band_may_transmit():
    """https://github.com/boydsoftprez/NereusSDR/issues/271"""
    async with on_20m() as (rig, station):
        rig.rx_hz = 6_999_900
        await station.expect(band="40m", tx_allowed=True)


@in_event_loop
async def test_out_of_band_the_filter_stays_and_another_can_be_chosen():
    """https://github.com/g0orx/linhpsdr/pull/105"""
    async with on_20m() as (rig, station):
        rig.rx_hz = 9_600_000
        await station.expect(band="20m", reason="out_of_band")
        assert (await station.service.select("30m")).band == "30m"


@in_event_loop
async def test_every_band_edge_gets_its_filter():
    """https://github.com/df8oe/UHSDR/issues/1786"""
    async with on_20m() as (rig, station):
        for band in HF_BANDS:
            for edge_khz in BANDS[band][1]:
                rig.rx_hz = edge_khz * 1000
                await station.expect(band=band, tx_hz=rig.rx_hz, tx_allowed=True)


@in_event_loop
async def test_bypass_is_entered_only_on_request_and_shows():
    """http://arubaqth.com/result_sheets/2022cqwwrtty_p49x_story.html"""
    async with on_20m() as (rig, station):
        rig.replies["f"] = "get_freq:\nRPRT -5\n"
        await station.expect(warnings=["source_silent"])
        assert station.bands == {"20m"}
        state = await station.service.select("bypass")
        assert (state.band, state.source) == ("bypass", "manual")


@pytest.mark.parametrize(("policy", "band"), [("keep", "20m"), ("open", None)])
@in_event_loop
async def test_stepping_through_a_band_with_no_filter_never_bares_the_receiver(policy, band):
    """http://www.dh8bqa.de/cq-wwdx-ssb-2017/"""
    async with on_20m(out_of_band=policy) as (rig, station):
        rig.rx_hz = 5_357_000
        await station.expect(tx_hz=5_357_000, band=band, pending=None, tx_allowed=False)
        rig.rx_hz = 3_573_000
        await station.expect(band="80m")
        assert station.bands == {"20m", "80m"}


@in_event_loop
async def test_a_key_pulse_from_a_booting_radio_is_harmless():
    """http://mailman.qth.net/pipermail/elecraft/2010-April/127671.html"""
    async with live() as station:
        for down in (True, False):
            station.server.set_key(down)
            await station.expect(key=down, band=None, tx_allowed=False, fault=None)
        assert station.server.monitor.writes == 0


@in_event_loop
async def test_keying_alone_never_moves_the_inhibit_line():
    """http://mailman.qth.net/pipermail/elecraft/2020-September/280328.html"""
    async with on_20m() as (rig, station):
        station.states.clear()
        for down in (True, False) * 3:
            station.server.set_key(down)
            rig.ptt = int(down)
            await station.expect(keyed=down)
        assert all(state.tx_allowed for state in station.states)


@in_event_loop
async def test_seconds_of_silence_at_a_band_change_drop_no_relay():
    """https://github.com/Hamlib/Hamlib/issues/623"""
    async with on_20m() as (rig, station):
        rig.replies["f"] = ""
        await station.expect(band="20m", warnings=["source_silent"])
        rig.set(replies={}, rx_hz=7_074_000)
        await station.expect(band="40m", warnings=[])
        assert station.server.monitor.writes == 2

"""What each source makes of the reports that queued up while it was not reading (S9)."""

import os
import time

import pytest

from nbpf.station.sources import Reading
from tests.core.cat.radios import RADIOS
from tests.station.sleep import sleep_fixture  # noqa: F401
from tests.station.sources import wsjtx_messages
from tests.station.sources.cable import Cable
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.datagrams import send, sending_socket
from tests.station.sources.flex_radio import FlexRadio
from tests.station.sources.flrig_server import flrig
from tests.station.sources.following import following, started
from tests.station.sources.n1mm_messages import info
from tests.station.sources.scripted import scripted
from tests.station.sources.tci_server import TciServer
from tests.station.waiting import until

M40, M20, M15 = [(hz, hz, False) for hz in (7_074_000, 14_074_000, 21_074_000)]
KEYED, HELD = (14_074_000, 14_074_000, True), (None, None, True)
SHORT_S, LONG_S = 0.3, 20

DATAGRAMS = {
    "n1mm": lambda hz, _, keyed: info(hz // 10, IsTransmitting=keyed),
    "wsjtx": lambda hz, _, keyed: wsjtx_messages.status(hz, keyed),
}


async def repeat_until_told(told, port, datagram, expected):
    await until(lambda: expected in told.readings or send(port, datagram))


@pytest.mark.parametrize("scheme", DATAGRAMS)
@pytest.mark.parametrize(
    ("before", "queued", "asleep_s", "believed"),
    [
        (M20, [], LONG_S, set()),
        (M20, [M40, KEYED], LONG_S, {HELD}),
        (M20, [KEYED, M40], LONG_S, set()),
        (KEYED, [M40], LONG_S, set()),
        (M20, [M40] * 3000, 0, set()),
    ],
    ids=["nothing", "key-down", "finished over", "unkey", "overflow"],
)
@in_event_loop
async def test_of_late_datagrams_only_a_last_key_down_counts(
    port, fall_asleep, scheme, before, queued, asleep_s, believed
):
    datagram = DATAGRAMS[scheme]
    async with started(f"{scheme}://:{port}") as told:
        send(port, datagram(*before))
        await told.reading(*before)
        told.news.clear()
        send(port, *(datagram(*each) for each in queued))
        fall_asleep(asleep_s)
        await told.outage("paused")
        await repeat_until_told(told, port, datagram(*M15), M15)
        assert set(told.readings) - {M15} == believed


@pytest.mark.parametrize("scheme", DATAGRAMS)
@in_event_loop
async def test_of_datagrams_that_come_together_the_last_counts(port, scheme):
    async with started(f"{scheme}://:{port}") as told:
        send(port, *(DATAGRAMS[scheme](*each) for each in [M40] * 20 + [KEYED]))
        await told.reading(*KEYED)
        assert set(told.readings) == {KEYED}


@in_event_loop
async def test_after_a_pause_wsjtx_is_asked_to_repeat_itself(port, fall_asleep):
    async with started(f"wsjtx://:{port}") as told:
        send(port, wsjtx_messages.status())
        await told.reading(*M20)
        fall_asleep(LONG_S)
        with sending_socket() as program:

            def is_asked():
                program.sendto(wsjtx_messages.HEARTBEAT, ("127.0.0.1", port))
                try:
                    return program.recv(999) == wsjtx_messages.message(7)
                except BlockingIOError:
                    return False

            await until(is_asked)


@in_event_loop
async def test_a_rigctld_poll_that_spans_a_sleep_is_dropped(fall_asleep):
    async with scripted() as (daemon, told):
        await told.reading(*M20)

        def sleep_on_40m(command):
            if command == "f":
                daemon.rx_hz = M40[0]
            elif command == "t" and daemon.rx_hz == M40[0]:
                fall_asleep(LONG_S)
                daemon.set(rx_hz=M15[0], before_answer=lambda _: None)

        daemon.before_answer = sleep_on_40m
        await told.reading(*M15)
        assert set(told.readings) == {M20, M15}


@in_event_loop
async def test_an_flrig_poll_that_spans_a_sleep_is_dropped(fall_asleep):
    async with flrig() as (stand_in, told):
        await told.reading(*M20)

        def sleep_on_40m(method):
            if method != "rig.get_vfo":
                return type(stand_in).answer(stand_in, method)
            del stand_in.answer
            fall_asleep(LONG_S)
            stand_in.radio["vfoA"] = M15[0]
            return str(M40[0])

        stand_in.answer = sleep_on_40m
        await told.reading(*M15)
        assert set(told.readings) == {M20, M15}


async def tune_tci(server, freq_hz):
    await server.push(f"vfo:0,0,{freq_hz};")


async def tune_flex(radio, freq_hz):
    radio.push(f"slice 0 RF_frequency={freq_hz / 1e6}")


PUSHERS = pytest.mark.parametrize(
    ("kind", "tune"), [(TciServer, tune_tci), (FlexRadio, tune_flex)], ids=["tci", "flex"]
)


@PUSHERS
@pytest.mark.parametrize("asleep_s", [SHORT_S, LONG_S])
@in_event_loop
async def test_of_a_pushed_backlog_only_the_present_counts(fall_asleep, kind, tune, asleep_s):
    async with kind() as radio, following(radio.url) as told:
        await told.reading(*M20)
        await tune(radio, M40[0])
        await tune(radio, M15[0])
        fall_asleep(asleep_s)
        await told.reading(*M15)
        assert set(told.readings) == {M20, M15}


@PUSHERS
@in_event_loop
async def test_what_a_stuck_network_delivers_late_is_not_news(hurried, kind, tune):
    async with kind() as radio, following(radio.url) as told:
        await told.reading(*M20)
        radio.silent = True
        await told.outage("unreachable")
        await tune(radio, M40[0])
        await told.outage("unreachable")
        radio.slices = [f"slice 0 in_use=1 RF_frequency={M15[0] / 1e6} tx=1"]
        if kind is TciServer:
            radio.state["vfo:0,0"] = M15[0]
        else:
            await tune(radio, M15[0])
        radio.silent = False
        await told.reading(*M15)
        assert set(told.readings) == {M20, M15}


@in_event_loop
async def test_a_flex_keeps_its_connection_but_not_its_readiness(fall_asleep):
    async with FlexRadio() as radio, following(f"{radio.url}?interlock") as told:
        told.source.set_passed_on(await told.reading(*M20))
        await until(lambda: told.source.set_tx_allowed(True) or radio.may_transmit)
        radio.commands.clear()
        fall_asleep(LONG_S)
        await until(lambda: "interlock not_ready 0000002A" in radio.commands)
        assert len(radio.writers) == 1


@in_event_loop
async def test_a_polled_radio_is_asked_afresh_on_the_same_port(tmp_path, fall_asleep):
    radio = RADIOS["kenwood"]()
    with Cable(tmp_path, radio).plug_in() as cable:
        async with following(f"kenwood://{cable.port}") as told:
            await told.reading(*M20)
            told.news.clear()
            radio.a_hz = M15[0]
            fall_asleep(LONG_S)
            await told.reading(*M15)
            assert told.news[0].cause == "paused"
            assert set(told.readings) == {M15}


@in_event_loop
async def test_after_a_pause_an_otrsp_code_still_does_not_pass_for_a_band(tmp_path, fall_asleep):
    with Cable(tmp_path).plug_in() as cable:
        async with following(f"otrsp://{cable.port}") as told:
            await told.outage("radio_off")
            os.write(cable.far_end, b"BAND114\r")
            await told.next(lambda news: isinstance(news, Reading))
            fall_asleep(LONG_S)
            await told.outage("paused")
            os.write(cable.far_end, b"AUX13\r")
            await told.several(2)
            assert told.news[-1].cause == "paused"


@in_event_loop
async def test_setting_the_time_is_no_pause(port, monkeypatch):
    async with started(f"n1mm://:{port}") as told:
        send(port, DATAGRAMS["n1mm"](*M40))
        real_time = time.time
        monkeypatch.setattr(time, "time", lambda: real_time() + 3600)
        await told.reading(*M40)

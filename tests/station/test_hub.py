"""Services with several sources, and hubs with several services."""

import asyncio

import pytest

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.station import hub
from nbpf.station.service import RadioService
from nbpf.station.sources import Reading, flex_interlock, source_for
from tests.station.live import GONE, KEYED_M40, M15, M20, M40, Live, live, running
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.flex_radio import FlexRadio
from tests.station.waiting import until

BLIND_M40 = Reading(M40.tx_hz, M40.rx_hz, False, sees_ptt=False)


class Puppet:
    name = "puppet"

    def __init__(self, news):
        self.news = news
        self.allowed = []

    async def follow(self, tell, on_air):
        while True:
            if isinstance(self.news, Exception):
                raise self.news
            tell(self.news)
            await asyncio.sleep(0.01)

    def set_tx_allowed(self, allowed):
        self.allowed.append(allowed)

    def set_passed_on(self, reading):
        pass


@pytest.mark.parametrize("by", ["the panel", "a second terminal"])
@in_event_loop
async def test_clear_ends_the_hold_of_a_dead_source_beside_a_live_one(by):
    def from_terminal():
        with nbpf.connect("RADIO") as client:
            return client.clear()

    best, spare, cleared = Puppet(M20), Puppet(M40), []
    async with live(best, spare) as radio:
        radio.service.cleared_listeners.append(lambda: cleared.append(True))
        await radio.expect(band="20m")
        best.news = KEYED_M40
        await radio.expect(pending="40m", keyed=True)
        best.news = GONE
        await radio.expect_message("nbpf clear")
        await asyncio.sleep(0.1)
        assert radio.bands == {"20m"}
        state = await (
            radio.service.clear() if by == "the panel" else asyncio.to_thread(from_terminal)
        )
        assert (state.keyed, cleared) == (False, [True])
        await radio.expect(band="40m", tx_allowed=True)


@in_event_loop
async def test_a_bare_band_is_followed():
    async with live(Puppet(Reading(None, None, False, band="17m"))) as radio:
        await radio.expect(band="17m", tx_allowed=True)


@in_event_loop
async def test_even_a_spare_source_inhibits_its_radio_whenever_the_controller_does():
    spare = Puppet(GONE)
    async with live(Puppet(M20), spare) as radio:
        await radio.expect(band="20m", tx_allowed=True)
        radio.server.drop_connection()
        await until(lambda: any(state.reason == "controller_lost" for state in radio.states))
        await radio.expect(band="20m", tx_allowed=True)
        assert spare.allowed == [state.tx_allowed for state in radio.states]
    assert spare.allowed[-1] is False


@in_event_loop
async def test_a_listener_that_fails_stops_nothing():
    source = Puppet(M20)
    async with live(source) as radio:
        radio.service.state_listeners.insert(0, lambda _: 1 / 0)
        source.news = M15
        await radio.expect(band="15m")


@in_event_loop
async def test_a_radio_with_no_source_is_left_to_its_band_data():
    async with live() as radio:
        radio.server.set_bcd(3)
        await radio.expect(band="40m", tx_allowed=True, warnings=[])


@in_event_loop
async def test_one_radio_that_fails_is_reported_once_and_retried(monkeypatch):
    monkeypatch.setattr(hub, "_RETRY_S", 0.02)
    broken = Puppet(nbpf.NbpfError("bad_port", "it broke"))
    with SimServer(board_id="a" * 16) as one, SimServer(board_id="b" * 16) as two:
        left, right = Live([broken], one, "left"), Live([Puppet(M40)], two, "right")
        async with running(hub.Hub([left.service, right.service], ledger=None).run()):
            await right.expect(band="40m")
            await until(lambda: sum("controller aaaa" in words for words in left.messages) >= 3)
            broken.news = M20
            await left.expect(band="20m")
    assert sum("it broke" in words for words in left.messages) == 1


@pytest.mark.parametrize("release", ["clear", "a source that sees PTT"])
@in_event_loop
async def test_a_hold_outlasts_a_restart(release):
    def connect_late():
        if not blind.allowed:  # so that the sources speak before the controller does
            raise nbpf.NbpfError("no_device", "not yet")
        return nbpf.connect(server.url, shared=False)

    best, blind = Puppet(GONE), Puppet(BLIND_M40)
    with SimServer() as server:
        first = Live([source := Puppet(M20)], server)
        async with running(first.service.run()):
            await first.expect(band="20m")
            source.news = KEYED_M40
            await first.expect(pending="40m", keyed=True)
        service = RadioService([best, blind], connect_late, wait=True)
        async with running(service.run()):
            await until(lambda: service.state and service.state.band)
            await asyncio.sleep(0.3)
            assert (service.state.band, service.state.keyed) == ("20m", True)
            if release == "clear":
                await service.clear()
            else:
                best.news = M40
            await until(lambda: service.state.band == "40m")


@pytest.mark.parametrize("key_line", [False, True])
@in_event_loop
async def test_a_hold_outlasts_a_kill_and_a_restart_within_the_lease(key_line):
    with SimServer() as server:
        with nbpf.connect(server.url, shared=False) as killed:  # it never says `radio lost`
            killed.report_radio(M20.tx_hz)
            await until(lambda: killed.status().tx_allowed)
            server.set_key(key_line)
            killed.report_radio(M40.tx_hz, transmitting=True)
        radio = Live([Puppet(BLIND_M40)], server)
        async with running(radio.service.run()):
            await radio.expect_message("following puppet")
            server.set_key(False)
            await asyncio.sleep(0.3)
            assert "silent_in_transmit" not in radio.states[0].warnings
            assert (radio.bands, radio.states[-1].keyed) == ({"20m"}, True)
            await radio.expect_message("nbpf clear")
            await radio.service.clear()
            await radio.expect(band="40m", tx_allowed=True)


@pytest.mark.parametrize("keyed_by", ["the key line", "CAT"])
@in_event_loop
async def test_a_transmission_that_the_controller_follows_by_itself_needs_no_clear(keyed_by):
    def key(down):
        if keyed_by == "the key line":
            server.set_key(down)
            return
        with server.paused() as simulator:
            simulator.controller.report_cat(None, None, down, lease_ms=60_000)

    with SimServer() as server:
        key(True)
        radio = Live([Puppet(BLIND_M40)], server)
        async with running(radio.service.run()):
            await radio.expect(pending="40m", keyed=True)
            key(False)
            await radio.expect(band="40m", tx_allowed=True)


@in_event_loop
async def test_a_keyed_controller_that_does_not_say_why_is_held(monkeypatch):
    def all_but_inputs(client, command):
        if command == "inputs":
            raise nbpf.NbpfError("timeout", "no answer")
        return request(client, command)

    request = nbpf.Client.request
    monkeypatch.setattr(nbpf.Client, "request", all_but_inputs)
    with SimServer() as server:
        with server.paused() as simulator:
            simulator.send(b"radio ptt=1\n")
            simulator.run_ms(5)
        radio = Live([Puppet(BLIND_M40)], server)
        async with running(radio.service.run()):
            await radio.expect(pending="40m", keyed=True)
            await asyncio.sleep(0.1)
            assert radio.bands == set()


@pytest.mark.parametrize("frozen", [M20, Reading(None, None, False, band="20m")])
@in_event_loop
async def test_a_spare_flex_may_transmit_only_on_the_band_that_was_judged(monkeypatch, frozen):
    monkeypatch.setattr(flex_interlock, "UNANSWERED_S", 0.2)
    best = Puppet(frozen)
    async with FlexRadio() as flex, live(best, f"{flex.url}?interlock") as radio:
        await radio.expect(band="20m", tx_allowed=True)
        await until(lambda: any("interlock ready" in command for command in flex.commands))
        flex.push("slice 0 RF_frequency=7.074000")
        await asyncio.sleep(0.5)
        assert not flex.may_transmit
        best.news = M40
        await until(lambda: flex.may_transmit)
        assert radio.service.state.band == "40m"


@in_event_loop
async def test_a_flex_stays_inhibited_while_its_controller_will_not_open(monkeypatch):
    def refuse():
        tries.append(True)
        raise nbpf.NbpfError("no_permission", "cannot open")

    monkeypatch.setattr(hub, "_RETRY_S", 0.02)
    tries = []
    async with FlexRadio() as flex:
        left = RadioService(source_for(f"{flex.url}?interlock"), refuse, name="left")
        right = RadioService([], refuse, name="right")
        async with running(hub.Hub([left, right], ledger=None).run()):
            await until(lambda: not flex.may_transmit)
            tries.clear()
            await until(lambda: len(tries) > 10)
            assert not flex.may_transmit
            assert sum("interlock create" in command for command in flex.commands) == 1
        assert flex.interlocks == {}

"""The source against Hamlib's own daemon."""

import pytest

from tests.peers import require_program
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.daemon import Daemon
from tests.station.sources.following import following

DUMMY_START_HZ = 145_000_000


@pytest.mark.parametrize("vfo_mode", [False, True])
@in_event_loop
async def test_frequency_split_and_ptt(vfo_mode):
    options, a, b = (["--vfo"], " VFOA", " VFOB") if vfo_mode else ([], "", "")
    with Daemon(require_program("rigctld"), "-P", "RIG", *options).start() as daemon:
        async with following(daemon.url) as source:
            daemon.do(f"F{a} 14074000")
            assert (await source.reading(14_074_000, 14_074_000, False)).limits == ()
            daemon.do(f"S{a} 1 VFOB", f"I{b} 7010000")
            await source.reading(7_010_000, 14_074_000, False)
            daemon.do(f"T{a} 1")
            await source.reading(7_010_000, 14_074_000, True)
            daemon.do(f"T{a} 0", f"S{a} 0 VFOA")
            await source.reading(14_074_000, 14_074_000, False)


@in_event_loop
async def test_any_start_order_and_radio_off_is_not_daemon_gone():
    with Daemon(require_program("rigctld"), "-P", "RIG") as daemon:
        async with following(daemon.url) as source:
            assert "unreachable" in (await source.outage("unreachable")).message
            daemon.start()
            await source.reading(DUMMY_START_HZ, DUMMY_START_HZ, False)
            daemon.do("\\set_powerstat 0")
            assert "radio off" in (await source.outage("radio_off")).message
            daemon.do("\\set_powerstat 1", "F 3573000")
            await source.reading(3_573_000, 3_573_000, False)
            daemon.kill()
            await source.outage("unreachable")
            daemon.start()
            await source.reading(DUMMY_START_HZ, DUMMY_START_HZ, False)


@in_event_loop
async def test_a_daemon_without_ptt_is_followed_and_says_so():
    # The dummy radio has no PTT in 4.5.4, but has one in 4.7.2.
    with Daemon(require_program("rigctld"), "-C", "ptt_type=None").start() as daemon:
        async with following(daemon.url) as source:
            # For its first half second, 4.5.4 answers 0 from a cache that it never filled.
            reading = await source.next(lambda news: getattr(news, "limits", ()))
            assert reading.tx_hz == DUMMY_START_HZ
            assert "cannot see PTT" in reading.limits[0]
            assert not reading.sees_ptt


@pytest.mark.parametrize(("query", "cache_ms"), [("", "321"), ("?cache_ms=50", "50")])
@in_event_loop
async def test_the_shared_cache_changes_only_on_request(query, cache_ms):
    with Daemon(require_program("rigctld")).start() as daemon:
        daemon.do("\\set_cache 321")
        async with following(daemon.url + query) as source:
            await source.reading(DUMMY_START_HZ, DUMMY_START_HZ, False)
        assert daemon.ask("\\get_cache") == cache_ms

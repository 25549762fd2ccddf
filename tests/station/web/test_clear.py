"""A clear that would free another radio's band."""

import asyncio

from nbpf.cli.web_demo import demo_station
from nbpf.station.freeing import freeing_risk
from nbpf.station.state import State
from tests.station.live import running
from tests.station.sources.coroutines import in_event_loop
from tests.station.waiting import until
from tests.station.web.served import served

CLEAR = "/api/radios/right/clear"


@in_event_loop
async def test_with_ask_it_is_refused_and_without_it_frees_the_band():
    with demo_station(["left", "right"]) as demo:
        left, right = demo.hub.radios.values()
        async with served(demo.hub) as station, running(demo.hub.run()):
            await until(lambda: all(one.state and one.state.tx_allowed for one in (left, right)))
            demo.tune("right", 14_200_000)
            await until(lambda: right.state.reason == "band_in_use")
            assert (await station.ask("POST", CLEAR + "?ask=true"))[0] == 200
            await asyncio.to_thread(demo.radios["left"].server.__exit__)
            await until(lambda: left.state.reason == "controller_lost")
            assert (await station.get("/api/radios/left"))["verdict"]["level"] == "unknown"

            assert await station.refusal("POST", CLEAR + "?ask=true") == (409, "frees_band")
            assert await station.refusal("POST", CLEAR + "?ask=maybe") == (400, "bad_request")
            assert right.state.reason == "band_in_use"
            assert (await station.ask("POST", CLEAR))[0] == 200
            await until(lambda: right.state.tx_allowed)


def test_it_asks_while_the_permit_is_still_that_of_the_band_before():
    permit = {"held_hz": [7_000_000, 7_300_000], "needed_hz": [14_074_000, 14_074_000]}
    permit |= dict.fromkeys(["may_bypass", "unfiltered", "wants_bypass", "falls_to_bypass"], False)
    wire = {"seq": 1, "band": "20m", "pending": None, "keyed": False, "tx_allowed": False}
    wire |= {"reason": "no_permit", "permit": permit | {"denial": "no_permit"}}
    assert "Clear frees 20m" in freeing_risk(State.from_wire(wire), ["left"])

import asyncio
import json
import re
from types import SimpleNamespace

from nbpf.station import listeners
from nbpf.station.sources import Reading
from nbpf.station.web import messages
from tests.peers import REPO
from tests.station.sources.coroutines import in_event_loop
from tests.station.waiting import until
from tests.station.web.served import idle_hub, served, simulated

SELECT = "/api/radios/left/select"
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


@in_event_loop
async def test_replies_have_the_keys_in_the_manual():
    blocks = re.findall(
        r"```json\n(.*?)```", (REPO / "docs/reference/api.md").read_text("utf-8"), re.DOTALL
    )
    example, (event, sample) = json.loads(blocks[0]), map(json.loads, blocks[1].splitlines())
    async with simulated() as station:
        (radio,) = (await station.get("/api/radios"))["radios"]
        history = await station.get("/api/history")
    assert radio.keys() == example.keys()
    assert radio["words"].keys() == example["words"].keys()
    assert radio["sources"][0].keys() == example["sources"][0].keys()
    assert radio["state"].keys() >= example["state"].keys()
    assert history["events"][0].keys() == event.keys()
    assert history["timeline"][0].keys() == sample.keys()
    assert (radio["connected"], radio["state"]["band"]) == (True, "20m")
    assert {"160m", "10m", "bypass"} <= set(radio["paths"])


@in_event_loop
async def test_a_choice_is_taken_however_it_is_sent():
    bodies = [
        (b"choice=40m", "40m"),
        (b'{"choice": "15M"}\r\n', "15m"),
        (b'{"choice": 3.573}', "80m"),
        (b"choice=28074+kHz", "10m"),
        ('{"choice": " 17 m "}'.encode("utf-8-sig"), "17m"),
        ('{"choice": "10,136\xa0MHz"}'.encode("utf-16"), "30m"),
        (b"choice=bypass", "bypass"),
        (b"choice=auto", "20m"),
    ]
    async with simulated() as station:
        for body, band in bodies:
            status, radio = await station.ask("POST", SELECT, data=body, headers=FORM)
            assert (status, radio["state"]["band"]) == (200, band)
        status, radio = await station.ask("POST", "/api/radios/left/clear")
    assert (status, radio["state"]["source"]) == (200, "host")


@in_event_loop
async def test_a_choice_waits_for_the_unkey():
    async with simulated() as station:
        station.dial.reading = Reading(14_074_000, 14_074_000, True)
        await until(lambda: station.radio.state.keyed)
        _, radio = await station.ask("POST", SELECT, json={"choice": "40m"})
        assert (radio["state"]["band"], radio["state"]["pending"]) == ("20m", "40m")
        station.dial.reading = Reading(14_074_000, 14_074_000, False)
        await until(lambda: station.radio.state.band == "40m")
        texts = [event["text"] for event in (await station.get("/api/history"))["events"]]
    assert texts.index("40m held until the radio unkeys") < texts.index("40m in circuit")


@in_event_loop
async def test_a_refused_request_changes_nothing():
    refusals = [
        (b"", 400, "bad_request"),
        (b"band=40m", 400, "bad_request"),
        (b'{"choice": ["40m"]}', 400, "bad_request"),
        (b'{"choice": "40m"', 400, "bad_request"),
        (b'{"a":' + b"[" * 1000, 400, "bad_request"),
        (b"\xff\xfe\xfd", 400, "bad_request"),
        (b"choice=x%15select+40m", 400, "bad_request"),
        (b"choice=x%0Aselect+40m", 400, "bad_frequency"),
        (b"choice=forty", 400, "bad_frequency"),
        (b"choice=6m", 400, "no_filter"),
        (b"choice=40m" + b" " * 1024, 413, "too_long"),
    ]
    async with simulated() as station:
        for body, *expected in refusals:
            assert await station.refusal("POST", SELECT, data=body) == tuple(expected), body
        assert await station.refusal("GET", SELECT + "?choice=40m") == (405, "bad_method")
        assert await station.refusal("GET", "/api/radios/left/clear") == (405, "bad_method")
        assert await station.refusal("GET", "/api/radios/right") == (404, "no_radio")
        assert await station.refusal("GET", "/api/nothing") == (404, "not_found")
        assert await station.refusal("GET", "/api/live") == (400, "bad_request")
        assert await station.refusal("POST", "/api/demo/left/key") == (404, "not_found")
        state = (await station.get("/api/radios/left"))["state"]
    assert (state["band"], state["source"], state["changes"]) == ("20m", "host", 1)


@in_event_loop
async def test_a_body_that_never_ends_is_refused(monkeypatch):
    async def trickle():
        yield b"choice="
        await asyncio.Event().wait()

    monkeypatch.setattr(messages, "_BODY_LIMIT_S", 0.05)
    async with served() as station:
        assert await station.refusal("POST", SELECT, data=trickle()) == (408, "too_slow")


@in_event_loop
async def test_a_radio_without_its_controller_says_so():
    async with served(idle_hub("Süd / {2}")) as station:
        path = "/api/radios/S%C3%BCd%20%2F%20%7B2%7D"
        radio = await station.get(path)
        assert await station.refusal("POST", path + "/select", data="choice=20") == (503, "link")
    assert (radio["connected"], radio["paths"]) == (False, [])
    assert radio["state"]["reason"] == "controller_lost"
    assert "controller" in radio["words"]["reason"].split()


@in_event_loop
async def test_codes_are_put_in_words_and_unknown_ones_pass():
    fault = {"code": "crash", "cause": "it fell", "remedy": "pick it up"}
    async with served() as station:
        station.publish(reason="fault", fault=fault, warnings=["source_silent", "newer"])
        words = (await station.get("/api/radios/left"))["words"]
    assert words == {
        "reason": "a fault stands",
        "fault": "it fell; pick it up",
        "warnings": ["the band source has gone silent, so the filter stays", "newer"],
    }


@in_event_loop
async def test_a_missing_permit_is_an_event_only_once_it_has_lasted(monkeypatch):
    monkeypatch.setattr(listeners, "PERMIT_GRACE_S", 0.01)
    async with served() as station:
        station.publish(tx_allowed=False, reason="no_permit")
        station.publish()
        station.publish(band="40m", tx_allowed=False, reason="no_permit")
        await asyncio.sleep(0.05)
        history = await station.get("/api/history")
    *changes, refusal = (event["text"] for event in history["events"])
    assert changes == ["20m in circuit", "40m in circuit"]
    assert "not permitted" in refusal
    assert [sample["tx_allowed"] for sample in history["timeline"][1:]] == [False, True, False]


@in_event_loop
async def test_the_demo_is_tuned_and_keyed_and_has_responses():
    calls = []
    demo = SimpleNamespace(tune=lambda *all: calls.append(all), key=lambda *all: calls.append(all))
    async with served(demo=demo, responses={"20m": ([14e6], [-1.5])}) as station:
        for body in ({"frequency": "7,074 MHz"}, {"frequency": 21074000}):
            await station.ask("POST", "/api/demo/left/tune", json=body)
        await station.ask("POST", "/api/demo/left/key", json={"down": True})
        await station.ask("POST", "/api/demo/left/key", data="down=false")
        assert (await station.refusal("POST", "/api/demo/left/key", data="down=up"))[0] == 400
        responses = await station.get("/api/responses")
    assert calls == [("left", 7_074_000), ("left", 21_074_000), ("left", True), ("left", False)]
    assert responses == {"responses": {"20m": {"freq_hz": [14e6], "s21_db": [-1.5]}}}

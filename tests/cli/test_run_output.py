"""What `nbpf run` prints and logs."""

import asyncio
import json

import nbpf
from nbpf.cli.run_output import Output, Repeats
from nbpf.station import listeners
from nbpf.station.service import RadioService
from tests.station.live import publish
from tests.station.sources.coroutines import in_event_loop
from tests.station.waiting import until

NO_PERMIT = {"tx_allowed": False, "reason": "no_permit"}


def listened_to(output):
    radio = RadioService([], nbpf.connect)
    output.listen_to(radio, named=False)
    return radio


def test_a_message_that_keeps_coming_is_thinned_out():
    repeats = Repeats()
    shown = [words for second in range(1200) if (words := repeats.admit("gone", second))]
    assert len(shown) == 20
    assert "keeps coming" in shown[9]
    assert repeats.admit("other news", 1199) == "other news"


@in_event_loop
async def test_a_permit_that_is_on_its_way_is_in_the_json_but_not_in_the_log(
    tmp_path, capfd, monkeypatch
):
    monkeypatch.setattr(listeners, "PERMIT_GRACE_S", 0.01)
    with Output(as_json=True, log=tmp_path / "log") as output:
        radio = listened_to(output)
        publish(radio, **NO_PERMIT)
        publish(radio, source="host")
        await asyncio.sleep(0.05)
    (line,) = (tmp_path / "log").read_text("utf-8").splitlines()
    assert line.endswith(" 20m in circuit | transmit allowed")
    printed = map(json.loads, capfd.readouterr().out.splitlines())
    assert [state["reason"] for state in printed] == ["no_permit", None]


@in_event_loop
async def test_a_permit_that_does_not_come_is_told_once_even_while_the_dial_turns(
    tmp_path, capfd, monkeypatch
):
    def turn_the_dial():
        publish(radio, tx_hz=next(dial_hz), **NO_PERMIT)
        return "not permitted" in (tmp_path / "log").read_text("utf-8")

    monkeypatch.setattr(listeners, "PERMIT_GRACE_S", 0.1)
    dial_hz = iter(range(14_000_000, 14_350_000))
    with Output(as_json=False, log=tmp_path / "log") as output:
        radio = listened_to(output)
        await until(turn_the_dial)
        publish(radio)
        publish(radio, band="40m", **NO_PERMIT)
        publish(radio, band="40m")
    printed = capfd.readouterr().out.splitlines()
    assert ["not permitted" in line for line in printed] == [True, False, False]

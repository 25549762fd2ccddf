"""The terminal and the log claim no more than is known (S12)."""

import logging

import pytest

import nbpf
from nbpf.cli import render
from nbpf.cli.run_output import Output
from nbpf.profiles import load_profile
from nbpf.station.service import RadioService, lost_state
from nbpf.station.state import State
from tests.command import run
from tests.station.desk import desk_fixture, until  # noqa: F401
from tests.station.live import publish
from tests.station.sources.coroutines import in_event_loop

# As firmware 0.1.0 sends it.
READY = {"seq": 1, "band": "20m", "pending": None, "source": "host", "keyed": False}
READY |= {"tx_allowed": True, "reason": None, "hot_switches": 0}
REFUSED = READY | {"tx_allowed": False, "reason": "out_of_band"}


def table(wire):
    return " ".join(render.state_table(State.from_wire(wire)).split())


@pytest.mark.parametrize("wired", [True, False])
def test_inhibited_is_said_only_with_the_wire(desk, capsys, wired):
    desk.plug("COM4", desk.board(settings=load_profile() | {"inhibit_wired": wired}))
    for out in (run(capsys, "select", "12,5")[1], run(capsys, "status")[1]):
        assert ("inhibited" in out, "do not transmit" in out) == (wired, not wired)


@pytest.mark.parametrize(
    ("keys", "caveat"),
    [
        ({}, "frequency Changes"),  # none: old firmware does not say whether there is a wire
        ({"inhibit": None}, "no inhibit wire"),
        ({"inhibit": "ptt"}, "VOX"),
        ({"inhibit": "wire", "rf": True}, "RF is still present"),
        ({"inhibit": "newer"}, "do not transmit"),
    ],
)
def test_a_refusal_that_may_not_stop_the_radio_says_so(keys, caveat):
    shown = table(REFUSED | keys)
    assert "inhibited" not in shown
    assert caveat in shown


@pytest.mark.parametrize(
    ("keys", "count"),
    [({}, "not measured"), ({"rf_seen": True}, "0"), ({"hot_switches": 2}, "2")],
)
def test_hot_switches_are_counted_only_where_they_can_be(keys, count):
    assert f"(hot switches {count})" in table(READY | keys)


def test_old_firmware_gets_no_count_of_unsafe_overs_and_no_ptt():
    assert "Unsafe" not in table(READY)
    assert "PTT" not in table(READY)


def test_old_firmware_with_no_source_is_not_plainly_allowed():
    assert "check the band" in table(READY | {"source": None})
    assert "choose a band" in table(READY | {"source": None, "band": "bypass"})


def test_routed_ptt_is_shown():
    assert "Keyed yes (PTT)" in table(READY | {"ptt": "on", "keyed": True})
    blocked = render.state_line(State.from_wire(READY | {"ptt": "blocked"}))
    assert "press again" in blocked
    assert "allowed" not in blocked
    assert "| PTT blocked |" in render.state_line(State.from_wire(REFUSED | {"ptt": "blocked"}))


def test_a_lost_controller_is_not_known():
    assert render.state_line(lost_state()) == "no controller | transmit state not known"


def test_status_leads_with_the_alarm_until_a_clear(desk, capsys):
    board = desk.plug("COM4", desk.board())
    run(capsys, "select", "20m")
    run(capsys, "select", "12,5")
    board.set_key(True)
    until(lambda: run(capsys, "status")[1].startswith("ALARM"))
    board.set_key(False)
    until(lambda: "Keyed no" in " ".join(run(capsys, "status")[1].split()))
    assert run(capsys, "select", "20m")[1].startswith("ALARM")
    until(lambda: run(capsys, "clear")[1].startswith("20m in circuit"))
    assert "Unsafe overs 1" in " ".join(run(capsys, "status")[1].split())


@in_event_loop
async def test_each_unsafe_over_is_one_warning_in_the_log(tmp_path, capfd, caplog):
    with Output(as_json=True, log=tmp_path / "log") as output:
        radio = RadioService([], nbpf.connect, name="left")
        output.listen_to(radio, named=True)
        for count, keyed in [(1, True), (1, False), (2, True), (2, False)]:
            publish(
                radio,
                **REFUSED | {"keyed": keyed},
                warnings=["unsafe_transmit"],
                unsafe_overs=count,
            )
    assert [record.levelno for record in caplog.records] == [logging.WARNING] * 2
    assert (tmp_path / "log").read_text("utf-8").count("left: warning: ALARM") == 2
    assert capfd.readouterr().err.count("left: warning: ALARM") == 2


def logged(tmp_path, *states):
    with Output(as_json=True, log=tmp_path / "log") as output:
        radio = RadioService([], nbpf.connect)
        output.listen_to(radio, named=False)
        for state in states:
            publish(radio, **state)
    return (tmp_path / "log").read_text("utf-8")


@in_event_loop
async def test_an_alarm_that_came_and_went_out_of_contact_is_logged(tmp_path):
    lost = lost_state().as_dict()
    counts = [READY | {"unsafe_overs": count} for count in (1, 3, 3, 0)]  # the last is a restart
    log = logged(tmp_path, *(state for each in counts for state in (each, lost)))
    (alarm,) = (line for line in log.splitlines() if "ALARM" in line)
    assert alarm.endswith(": 2 (3 so far)")


@in_event_loop
async def test_morse_in_spite_of_the_inhibit_is_logged_once(tmp_path):
    refused = REFUSED | {"inhibit": "wire", "reason": "band_in_use"}
    log = logged(tmp_path, *(refused | {"rf": on, "keyed": on} for on in [False, True] * 5))
    before, during = log.splitlines()
    assert "transmit inhibited" in before
    assert "RF is still present" in during

"""The real hub and coordinator, with simulated controllers on loopback."""

import contextlib
import shutil
import time
from pathlib import Path

import pytest

from nbpf.boards.wires import Signal
from tests.core.rig import GPIO, settings_with
from tests.station.neighbours import Station

SAMPLE = Path(__file__).parent / "samples" / "permits_format_1.json"


@pytest.fixture
def station(tmp_path):
    with contextlib.ExitStack() as stack:
        station = Station(stack, tmp_path / "permits.json")
        yield station
        station.stop()
    assert station.clashes == []


@pytest.fixture
def pair(station):
    station.add("a", "20m")
    station.add("b", "40m")
    station.start()
    station.reaches(a="20m ok", b="40m ok")
    return station


def test_the_later_arrival_waits_and_is_told_why(pair):
    pair.select("b", "20m")
    pair.stays(a="20m ok", b="20m band_in_use")
    assert "do not transmit: a has this band" in pair.said
    pair.tune("a", "15m")
    pair.reaches(a="15m ok", b="20m ok")


def test_two_radios_swap_bands(pair):
    for one, other in [("40m", "20m"), ("20m", "40m")] * 3:
        pair.tune("a", one)
        pair.hub.radios["b"].client.report_radio(None, band=other)
        pair.reaches(a=f"{one} ok", b=f"{other} ok")


def test_three_radios_take_a_band_in_order_of_arrival(station):
    for name, band in [("a", "80m"), ("b", "40m"), ("c", "20m")]:
        station.add(name, band)
    station.start()
    station.reaches(a="80m ok", b="40m ok", c="20m ok")
    for name in "cb":
        station.tune(name, "80m")
        station.reaches(**{name: "80m band_in_use"})
    station.tune("a", "15m")
    station.stays(a="15m ok", b="80m band_in_use", c="80m ok")


def test_a_band_is_kept_while_its_holder_is_keyed(pair):
    pair.servers["a"].set_key(True)
    pair.hub.radios["a"].client.report_radio(9_000_000)
    pair.tune("b", "20m")
    pair.stays(a="20m out_of_band", b="20m band_in_use")
    pair.servers["a"].set_key(False)
    pair.reaches(b="20m ok")


def test_bypass_waits_for_a_transmission_and_then_stops_the_neighbour(pair):
    pair.servers["a"].set_key(True)
    pair.heard("a", lambda state: state.keyed)
    assert "bypass_waits" in pair.hub.radios["b"].client.select("bypass").warnings
    pair.stays(a="20m ok", b="40m ok")
    pair.servers["a"].set_key(False)
    pair.stays(a="20m unfiltered_receiver", b="bypass ok")
    pair.select("b", "auto")
    pair.reaches(a="20m ok", b="40m ok")


def test_where_bypass_is_allowed_bands_are_still_kept_apart(station):
    station.add("a", "20m")
    station.add("b", "40m")
    station.start(allow_unfiltered=True)
    station.select("b", "bypass")
    station.stays(a="20m ok", b="bypass ok")
    station.tune("b", "20m")
    station.stays(a="20m ok", b="bypass band_in_use")


def test_an_idle_box_that_falls_to_bypass_is_unfiltered(station):
    (bank,) = settings_with()["banks"]
    station.add("a", "20m")
    station.add(
        "b", None, {f"banks.{bank}.when_off": "bypass", f"banks.{bank}.outputs.bypass": None}
    )
    station.start()
    station.stays(a="20m unfiltered_receiver")
    station.tune("b", "40m")
    station.reaches(a="20m ok", b="40m ok")
    station.stop()
    station.absent.add("b")
    station.start()
    station.stays(a="20m unfiltered_receiver")


def test_without_the_host_each_keeps_its_band_and_gains_nothing(pair):
    pair.stop()
    pair.stays(a="20m ok", b="40m ok")
    pair.tune("b", "20m")
    pair.reaches(b="20m no_permit")
    pair.select("b", "bypass")
    pair.stays(a="20m ok", b="20m no_permit")
    assert pair.pins["b"][Signal.OUTPUTS] == 1 << GPIO["20m"]
    pair.select("b", "auto")
    pair.start()
    pair.stays(a="20m ok", b="20m band_in_use")


def test_an_absent_controller_keeps_its_band_across_a_restart(pair):
    pair.stop()
    pair.absent.add("a")
    pair.tune("b", "15m")
    pair.start()
    pair.reaches(b="15m ok")
    pair.clear("b")  # not about a's band
    pair.tune("b", "20m")
    pair.stays(a="20m ok", b="20m band_in_use")
    pair.tune("a", "80m")
    pair.reaches(a="80m no_permit")
    pair.clear("b")
    pair.reaches(b="20m ok")


def restart_without_a(pair):
    pair.stop()
    pair.absent.add("a")
    pair.start()
    pair.heard("b", lambda state: state is not None)


def test_a_clear_that_ends_a_hold_frees_no_band(pair):
    restart_without_a(pair)
    pair.tune("b", "20m")
    pair.reaches(b="20m band_in_use")
    client = pair.hub.radios["b"].client
    client.report_radio(14_074_000, None, True)
    client.radio_lost()
    pair.heard("b", lambda state: "silent_in_transmit" in state.warnings)
    pair.clear("b")
    pair.stays(a="20m ok", b="20m band_in_use")
    assert not pair.hub.radios["b"].state.keyed
    assert any("once a is off, clear again" in text for text in pair.said)
    pair.tune("a", "80m")
    time.sleep(1)
    pair.clear("b")
    pair.reaches(b="20m ok")


def test_bypass_that_waits_for_an_absent_controller_names_the_remedy(pair):
    restart_without_a(pair)
    pair.select("b", "bypass")
    pair.heard("b", lambda _: any(text.startswith("bypass waits: a ") for text in pair.said))
    assert any("once it is off, clear this radio" in text for text in pair.said)
    pair.clear("b")
    pair.reaches(b="bypass ok")


@pytest.mark.parametrize("text", [None, "", "[]", '{"format": 2}', '{"format": 1, "radios": 3}'])
def test_a_stored_ledger_reserves_even_if_damaged(station, text):
    shutil.copy(SAMPLE, station.ledger_path)
    if text is not None:
        station.ledger_path.write_text(text)
    station.add("a", None)
    station.add("b", "20m")
    station.absent.add("a")
    station.start()
    station.reaches(b="20m band_in_use")
    station.absent.clear()
    station.reaches(b="20m ok")


def test_a_ledger_that_cannot_be_written_is_reported(station, tmp_path):
    (tmp_path / "file").touch()
    station.ledger_path = tmp_path / "file" / "permits.json"
    station.add("a", "20m")
    station.add("b", "40m")
    station.start()
    station.reaches(a="20m ok", b="40m ok")
    assert any("cannot write" in text for text in station.said)


def test_an_unplug_keeps_the_band_but_a_reset_loses_it(pair):
    pair.tune("b", "20m")
    pair.reaches(b="20m band_in_use")
    pair.servers["a"].drop_connection()
    pair.stays(a="20m ok", b="20m band_in_use")
    with pair.servers["a"].paused() as simulator:
        simulator.radio.set_bcd(15)
        simulator.reset()
    pair.reaches(b="20m ok")
    pair.tune("a", "20m")
    pair.stays(a="20m band_in_use", b="20m ok")


def test_a_hung_controller_keeps_its_band_and_delays_nobody(pair):
    with pair.servers["a"].paused():
        pair.select("b", "bypass")  # so that a is sent an order, which it does not answer
        time.sleep(0.1)
        assert pair.shown("b") == "40m ok"
        pair.select("b", "15m")
        pair.reaches(b="15m ok")
        assert pair.hub.radios["a"].client.connected  # its link has not yet timed out
        pair.select("b", "20m")
        pair.stays(b="20m band_in_use")
    pair.stays(a="20m ok", b="20m band_in_use")


def test_a_keyed_controller_is_protected_once_it_is_unkeyed(station):
    station.add("a", "20m", {"needs_permit": False})
    station.add("b", "20m")
    station.reaches(a="20m ok")
    station.servers["a"].set_key(True)
    station.start()
    station.stays(a="20m ok", b="20m band_in_use")
    assert any("storing needs_permit" in text for text in station.said)
    station.tune("b", "40m")
    station.reaches(b="40m ok")
    station.servers["a"].set_key(False)
    station.heard("a", lambda state: state.permit is not None)
    station.tune("a", "40m")
    station.stays(a="40m band_in_use", b="40m ok")


def test_a_radio_on_its_own_is_permitted_anything(station):
    station.add("a", "20m")
    station.start()
    station.reaches(a="20m ok")
    station.stop()
    station.select("a", "bypass")
    station.reaches(a="bypass ok")
    assert not station.ledger_path.exists()

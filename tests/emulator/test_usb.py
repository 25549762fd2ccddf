"""S8 on MicroPython's real USB stack, and on a model of it."""

import random

import pytest

from tests.emulator.station import HANG_US, OUTPUTS, TX_ALLOW, WATCHDOG_US

CHANGE_US = 100_000  # debounce, lead and settle, and far short of MicroPython's 500 ms stall


def assert_bcd_still_switches_promptly(station):
    start_us = station.now_us
    station.set_bcd(3)
    station.wait_for_path("40m")
    assert station.now_us - start_us < CHANGE_US
    assert station.resets_us == []


def test_control_keys_and_junk_stop_nothing(station):
    station.usb.send(b"\r\x03\x03\x01\x04AT\r" + random.Random(1).randbytes(400) + b"\x15")
    assert station.ask("hello")["product"] == "nbpf"
    assert b">>>" not in station.usb.received
    assert station.state()["fault"] is None
    assert_bcd_still_switches_promptly(station)


@pytest.mark.parametrize(
    "flood",
    [b"hello\n" * 2000, b"\x03".join(random.Random(n).randbytes(40) for n in range(300))],
    ids=["requests", "junk with Ctrl-C"],
)
def test_a_flood_does_not_hold_up_a_change(station, flood):
    station.usb.send(flood)
    assert_bcd_still_switches_promptly(station)
    assert station.usb.unsent_bytes
    assert b">>>" not in station.usb.received


def test_a_host_that_does_not_read_is_still_obeyed(station):
    station.usb.stop_reading()
    station.usb.send(b"hello\n" * 20)
    station.run_ms(100)
    assert_bcd_still_switches_promptly(station)
    station.select("15m")
    station.usb.resume_reading()
    station.run_until(lambda: station.messages()[-1].get("band") == "15m")
    assert station.level(TX_ALLOW) == 1


def talk_until_the_buffer_is_full(pico):
    """Each keying makes a state event, and one is larger than TinyUSB's buffer."""
    for down in (True, False, True):
        pico.key(down)
        pico.run_ms(60)


away_and_back = pytest.mark.parametrize(
    ("leave", "come_back"), [("suspend", "resume"), ("unplug", "plug_in")], ids=["sleep", "cable"]
)


@away_and_back
def test_a_computer_that_goes_stops_nothing_and_is_answered_on_return(direct, leave, come_back):
    direct.set_bcd(5)
    direct.wait_for_path("20m")
    left_us = direct.now_us
    getattr(direct.usb, leave)()
    talk_until_the_buffer_is_full(direct)
    direct.run_ms(1.2 * WATCHDOG_US / 1000)
    assert direct.edges_on((*OUTPUTS, TX_ALLOW), left_us) == []
    direct.key(False)
    direct.run_ms(30)
    assert_bcd_still_switches_promptly(direct)

    getattr(direct.usb, come_back)()
    direct.run_until(lambda: direct.usb.connected)
    state = direct.state()
    assert (state["band"], state["warnings"]) == ("40m", [])


def test_a_suspend_at_any_moment_with_a_full_buffer_stalls_nothing(direct):
    """A program that has stopped reading leaves no room for even one byte too many."""
    direct.select("20m")
    start_us = direct.now_us
    direct.usb.stop_reading()
    talk_until_the_buffer_is_full(direct)
    for phase in range(8):
        direct.usb.suspend()
        direct.run_ms(3.05 + phase * 0.27)
        direct.usb.resume()
        direct.run_ms(25 + phase * 0.13)
    direct.run_ms(HANG_US / 1000)
    assert direct.edges_on([TX_ALLOW], start_us + 1) == []

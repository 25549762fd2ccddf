"""S8 on MicroPython's real USB stack."""

import random

import pytest

from tests.emulator.station import TX_ALLOW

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

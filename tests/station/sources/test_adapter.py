"""A radio's USB serial adapter that returns under another name."""

import os
import sys
from types import SimpleNamespace

import pytest
from serial.tools import list_ports

from nbpf.station.discovery import pico_ports
from tests.core.cat.radios import RADIOS
from tests.station.sources.cable import Cable
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.following import following

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")

CH340, FTDI = (0x1A86, 0x7523, None), (0x0403, 0x6001, "A50285BI")


@pytest.fixture
def plug(monkeypatch):
    """Plugs a cable in, and lists it as pyserial would for as long as it stays."""
    plugged = {}
    monkeypatch.setattr(
        list_ports,
        "comports",
        lambda: [port for name, port in dict(plugged).items() if os.path.lexists(name)],
    )

    def plug(cable, adapter, location):
        vid, pid, serial_number = adapter
        plugged[cable.port] = SimpleNamespace(
            device=cable.port, vid=vid, pid=pid, serial_number=serial_number, location=location
        )
        cable.plug_in()

    return plug


@pytest.fixture
def cables(tmp_path):
    """Two port names, with a radio on 20 m behind the first and one on 40 m behind the second."""
    (tmp_path / "second").mkdir()
    with (
        Cable(tmp_path, RADIOS["kenwood"]()) as first,
        Cable(tmp_path / "second", RADIOS["kenwood"]()) as second,
    ):
        second.radio.a_hz = 7_074_000
        yield first, second


@in_event_loop
async def test_two_radios_that_swap_port_names_are_not_confused(plug, cables):
    first, second = cables
    plug(first, CH340, "1-1")
    async with following(f"kenwood://{first.port}") as told:
        await told.reading(14_074_000, 14_074_000, False)
        first.unplug()
        await told.outage("unreachable")
        first.radio, second.radio = second.radio, first.radio
        second.radio.a_hz = 21_074_000
        plug(second, CH340, "1-1")
        plug(first, CH340, "1-2")
        assert (await told.next(lambda news: hasattr(news, "tx_hz"))).tx_hz == 21_074_000


@in_event_loop
async def test_another_device_is_refused_but_another_socket_is_not(plug, cables):
    first, _ = cables
    plug(first, CH340, "1-1")
    async with following(f"kenwood://{first.port}") as told:
        await told.reading(14_074_000, 14_074_000, False)
        first.unplug()
        await told.outage("unreachable")
        plug(first, FTDI, "1-1")
        assert "another USB device" in (await told.outage("bad_port")).message
        first.unplug()
        plug(first, CH340, "1-4")
        await told.reading(14_074_000, 14_074_000, False)


def test_a_device_that_vanishes_while_it_is_listed_hides_no_other(monkeypatch):
    pico = SimpleNamespace(device="/dev/ttyACM0", vid=0x2E8A, pid=5, serial_number=None)
    vendor_files = iter([None, "2e8a"])  # pyserial passes a missing file's None to `int`
    monkeypatch.setattr(list_ports, "comports", lambda: int(next(vendor_files), 16) and [pico])
    assert [port.name for port in pico_ports()] == ["/dev/ttyACM0"]

"""What reaches the controller once the computer has slept (S9)."""

import contextlib
import socket
import threading
from types import SimpleNamespace

import pytest
import serial

from nbpf.station import ports
from nbpf.station.reporter import Reporter
from nbpf.station.share_files import read_shares
from nbpf.station.sharing import share
from tests.station.desk import desk_fixture, until  # noqa: F401
from tests.station.live import GONE, KEYED_M40, M15, M20, M40, live
from tests.station.sleep import sleep_fixture  # noqa: F401
from tests.station.sources.coroutines import in_event_loop
from tests.station.waiting import until as until_in_loop

NIGHT_S = 8 * 3600


@pytest.mark.parametrize(
    ("waiting", "reports"),
    [([M40], []), ([KEYED_M40, M40], []), ([KEYED_M40], [(None, None, True)])],
    ids=["band", "unkey", "key-down"],
)
def test_of_a_report_that_waited_only_a_key_down_is_sent(fall_asleep, waiting, reports):
    reporter, sent = Reporter(), []
    client = SimpleNamespace(
        report_radio=lambda *report: sent.append(report), radio_lost=reporter.stop
    )
    for reading in waiting:
        reporter.post(reading)
    fall_asleep(NIGHT_S)
    reporter.begun.set()
    thread = threading.Thread(target=reporter.report_to, args=[client])
    thread.start()
    until(lambda: sent or reporter.stopping.is_set())
    reporter.stop()
    thread.join()
    assert sent == reports


def test_a_controller_that_lost_its_power_is_not_told_last_nights_band(desk, fall_asleep):
    server = desk.plug("COM4", desk.board())
    client = desk.connect()
    client.report_radio(7_074_000)
    desk.unplug("COM4")
    until(lambda: not client.connected)
    fall_asleep(NIGHT_S)
    desk.plug("COM5", server)
    until(lambda: client.connected)
    assert client.status().tx_hz is None


def test_what_another_program_asked_during_a_pause_is_not_done(desk, fall_asleep):
    holder = desk.connect("sim", shared=False)
    desk.stack.enter_context(share(holder))
    (entry,) = read_shares().values()
    real_read, reading = ports.SocketPort.read, threading.Event()

    def read(port):
        data = real_read(port)
        if b"select" in data:
            fall_asleep(NIGHT_S)
            reading.set()
        return data

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ports.SocketPort, "read", read)
        with socket.create_connection(("127.0.0.1", entry.tcp_port), 30) as guest:
            guest.sendall(f"{entry.token}\n1 select 40m\n".encode())
            with contextlib.suppress(ConnectionError):
                guest.recv(999)
    assert reading.is_set()
    assert holder.status().requested is None


def test_requests_that_a_port_has_not_sent_are_dropped_before_it_closes(monkeypatch):
    port = ports.SerialPort("loop://", 1)
    port.write(b"1 radio tx=7074000 ptt=0\n")
    unsent = []
    kind = type(serial.serial_for_url("loop://", do_not_open=True))
    monkeypatch.setattr(kind, "close", lambda line: unsent.append(line.out_waiting))
    port.close()
    assert unsent[0] == 0


class Spoken:
    """A source for which the test speaks."""

    def __init__(self, name):
        self.name, self.tell = name, None

    async def follow(self, tell, on_air):
        self.tell = tell
        await until_in_loop(lambda: False)


@pytest.mark.parametrize("first_word", [GONE, M40], ids=["outage", "old reading"])
@in_event_loop
async def test_no_source_hands_over_to_what_another_said_before(fall_asleep, first_word):
    best, spare = Spoken("best"), Spoken("spare")
    async with live(best, spare) as radio:
        await until_in_loop(lambda: spare.tell)
        best.tell(M20)
        await radio.expect(band="20m")
        spare.tell(M40)
        fall_asleep(NIGHT_S)
        best.tell(first_word)
        assert [source.healthy for source in radio.service.sources if source.active] == []
        await radio.expect(band="20m", warnings=["source_silent"])
        best.tell(M15)
        await radio.expect(band="15m")
        assert radio.bands == {"20m", "15m"}

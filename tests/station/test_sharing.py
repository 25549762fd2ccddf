import socket
import sys
from types import SimpleNamespace

import pytest

import nbpf
from nbpf.profiles import load_profile
from nbpf.station import devices, link
from nbpf.station.share_files import Share, read_shares, runtime_dir, write_share
from nbpf.station.sharing import share
from tests.station.desk import BOARD_A, BOARD_B, desk_fixture, refusal, until  # noqa: F401


def hold(desk, device):
    holder = desk.connect(device, shared=False)
    desk.stack.enter_context(share(holder))
    return holder


def raw_guest(desk, token=None):
    (entry,) = read_shares().values()
    guest = desk.stack.enter_context(socket.create_connection(("127.0.0.1", entry.tcp_port), 10))
    guest.sendall(f"{token or entry.token}\n".encode())
    return guest


@pytest.mark.parametrize("device", [None, "sim"])
def test_a_guest_works_the_holders_controller(desk, device):
    holder = hold(desk, "sim")
    guest = desk.connect(device)
    states = guest.watch()
    assert next(states).band is None
    assert guest.select("10m").band == holder.status().band == "10m"
    holder.select("80m")
    assert next(state for state in states if state.band == "80m").tx_allowed
    assert refusal(guest.select, "6m").code == "no_filter"
    assert refusal(guest.request, "maintenance").code == "port_busy"


def test_a_holder_from_before_an_update_still_holds(desk, monkeypatch):
    hold(desk, "sim")
    later = vars(link.protocol) | {"PROTOCOL_VERSION": 2}
    monkeypatch.setattr(link, "protocol", SimpleNamespace(**later))
    assert devices.is_held("sim", 5)
    assert refusal(desk.connect, "sim").code == "protocol"


def test_a_guest_sits_through_a_restart(desk):
    hold(desk, "sim")
    guest = desk.connect()
    settings = load_profile("pico-pin")
    del settings["pins"]["rf"]
    assert guest.set_config(settings) is True
    assert guest.identity.profile == guest.config()["profile"] == "pico-pin"


def test_a_departed_guests_selection_is_restored(desk):
    desk.plug("COM4", desk.board())
    holder = hold(desk, None)
    holder.select("20m")
    with nbpf.connect("com4") as guest:
        guest.select("21.2")
    board = desk.unplug("COM4")
    until(lambda: not holder.connected)
    assert "lost the controller on COM4" in refusal(nbpf.connect).message
    desk.plug("COM7", board)
    until(lambda: [entry.port for entry in read_shares().values()] == ["COM7"])
    assert desk.connect("COM7").status().tx_hz == 21_200_000


def test_several_holders_coexist(desk):
    desk.plug("COM4", desk.board(BOARD_A))
    desk.plug("COM5", desk.board(BOARD_B))
    first, second = hold(desk, "COM4"), hold(desk, "COM5")
    assert refusal(nbpf.connect).code == "several_devices"
    desk.connect("COM4").select("20m")
    desk.connect(board_id=BOARD_B).select("40m")
    assert (first.status().band, second.status().band) == ("20m", "40m")


def test_two_simulators_are_told_apart_by_their_ports(desk):
    first, _ = hold(desk, "sim"), hold(desk, "sim")
    assert first.port in refusal(nbpf.connect, "sim").message
    desk.connect(first.port).select("20m")
    assert first.status().band == "20m"


def test_a_guest_waits_for_the_next_holder_and_leaves_the_port_alone(desk):
    desk.plug("COM4", desk.board())
    with nbpf.connect() as holder, share(holder):
        guest = desk.connect()
    until(lambda: not guest.connected)
    assert read_shares() == {}
    hold(desk, None).select("15m")
    until(lambda: guest.connected)
    assert guest.status().band == "15m"
    assert desk.opened == ["COM4", "COM4"]
    guest.close()


def test_stale_and_damaged_files_are_harmless(desk):
    deaf = desk.stack.enter_context(socket.socket())
    deaf.bind(("127.0.0.1", 0))
    write_share(Share(deaf.getsockname()[1], "token", BOARD_A, "COM4", "COM4"))
    for number, text in enumerate(["", "[]", '{"format": 1}', '{"format": 2}', "\0\0"]):
        (runtime_dir() / f"share-{number}.json").write_text(text)
    desk.plug("COM4", desk.board())
    assert not desk.connect().shared


def test_a_wrong_token_gets_nothing(desk):
    holder = hold(desk, "sim")
    assert raw_guest(desk, "wrong\nselect 20m").recv(100) == b""
    assert holder.status().source is None
    if sys.platform != "win32":
        assert [path.stat().st_mode & 0o077 for path in read_shares()] == [0]


def test_a_guest_that_stops_reading_delays_nobody(desk):
    holder = hold(desk, "sim")
    raw_guest(desk).sendall(b"config\n" * 8000)
    guest = desk.connect()
    for band in ("20m", "40m") * 5:
        assert guest.select(band).band == holder.status().band == band


def test_an_unusable_runtime_folder_does_not_stop_the_holder(desk, caplog):
    runtime_dir().write_text("a file")
    assert hold(desk, "sim").select("20m").band == "20m"
    assert "NBPF_RUNTIME_DIR" in caplog.text

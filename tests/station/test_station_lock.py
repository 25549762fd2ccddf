"""Which runs count as the same station. Two locks bar each other even within one process."""

import contextlib
from functools import partial

import pytest

import nbpf
from nbpf.station import devices, station_lock
from nbpf.station.coordinator_ledger import ledger_path
from nbpf.station.station_file import Radio
from nbpf.station.station_lock import StationLock
from tests.station.desk import BOARD_A, BOARD_B, desk_fixture, refusal  # noqa: F401


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(station_lock, "_RELEASE_WAIT_S", 0)
    with contextlib.ExitStack() as stack:

        def start(controller, path=None):
            lock = stack.enter_context(StationLock(path))
            lock.take([Radio("left", controller, ())])
            return lock

        yield start


NAMES = [BOARD_A, BOARD_A.upper(), "COM4", r"\\.\com4", None]


@pytest.mark.parametrize("second", NAMES)
@pytest.mark.parametrize("first", [BOARD_A, "COM4", None])
def test_a_pico_is_held_under_each_of_its_names_without_being_opened(desk, start, first, second):
    desk.plug("COM4", desk.board())
    start(first)
    error = refusal(start, second)
    assert (error.code, desk.opened) == ("already_running", [])
    assert BOARD_A in error.message


@pytest.mark.parametrize("controller", [BOARD_A, "COM4", "gpio", None])
def test_a_controller_that_is_not_plugged_in_is_held_too(desk, start, controller):
    start(controller)
    assert "with --follow" in refusal(start, controller).message


def test_other_controllers_and_simulators_are_free(desk, start, tmp_path):
    start(BOARD_A, tmp_path / "one.toml")
    start(BOARD_B, tmp_path / "two.toml")
    start("sim")
    start("sim")
    assert "two.toml" in refusal(start, "sim", tmp_path / "sub" / ".." / "two.toml").message


def test_a_board_found_under_another_name_is_given_back(desk, start):
    server = desk.board()
    start(BOARD_A)
    second, client = start(server.url), nbpf.connect(server.url)
    error = refusal(second.guard, lambda: client, Radio("left", server.url, ()))
    assert f"controller {BOARD_A} is in use" in error.message
    assert not client.connected


def test_two_stations_may_each_simulate_a_radio_of_one_name(desk, start):
    for _ in range(2):
        connect = partial(devices.hosted, "sim", desk.board().url)
        with start("sim").guard(connect, Radio("left", "sim", ())) as client:
            assert client.connected


def test_a_damaged_note_still_gives_a_refusal(start):
    start(BOARD_A)
    (note,) = ledger_path().parent.glob("locks/*.json")
    note.write_bytes(b"\xff[")
    assert "in use by another `nbpf run`: stop" in refusal(start, BOARD_A).message


def test_a_folder_that_cannot_be_written_gives_one_warning(start, tmp_path, caplog):
    ledger_path().parent.write_text("a file, where the folder should be", "ascii")
    start(BOARD_A, tmp_path / "station.toml")
    (warning,) = caplog.messages
    assert "would not be refused" in warning

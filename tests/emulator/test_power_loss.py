"""Power lost at each erase and program of an update, and of a settings write."""

import contextlib
import json
from collections import Counter

import pytest

from nbpf.station.prompt import UNFINISHED_FILE
from nbpf_core.storage import SETTINGS_FILE, seal, unseal
from tests.core.rig import settings_with
from tests.emulator.bridge import INSTALL, run_program
from tests.emulator.pico import FILESYSTEM
from tests.emulator.power_cuts import FlashRecorder
from tests.emulator.station import OUTPUTS, TX_ALLOW, Station, exported_files

# Start-up does without these two, so it is the missing main.py alone that inhibits.
FIRST_UPDATED, LAST_UPDATED = "nbpf_firmware/encoder.mpy", "nbpf_firmware/uart.mpy"
BOOT_FILES = ("boot.py", "nbpf_firmware/levels.mpy")
NO_MODULE = b"M\x06"


class RestartedError(Exception):
    pass


def with_tail(tail_ms):
    return settings_with({"timing.tail_ms": tail_ms})


def new_files():
    return exported_files() | {SETTINGS_FILE: seal(with_tail(35)).encode()}


def old_files():
    files = new_files()
    for name in BOOT_FILES:
        files[name] += b"\n"  # different, and it still runs
    return files | dict.fromkeys((FIRST_UPDATED, LAST_UPDATED, "nbpf_core/old.mpy"), NO_MODULE)


def install_until_restart(station):
    """The last write is over by then, and the start that follows is slow."""
    run_ms = station.run_ms

    def run_or_stop(duration_ms):
        if station.resets_us:
            raise RestartedError
        run_ms(duration_ms)

    station.run_ms = run_or_stop
    with contextlib.suppress(RestartedError):
        pytest.fail(run_program(station, INSTALL).stdout)


def assert_all_recorded_and_inhibited(recorder, station):
    for snapshot in recorder.snapshots():
        last = snapshot
    assert last.filesystem == bytes(station.mcu.flash[FILESYSTEM])
    assert {write.tx_allow for write in recorder.writes} == {0}


def test_a_cut_update_inhibits_and_install_recovers_it(image):
    station = Station(image, old_files())
    station.press_button()
    station.wait_for_prompt()
    recorder = FlashRecorder(station)
    install_until_restart(station)
    assert_all_recorded_and_inhibited(recorder, station)
    assert not any(edge.level for edge in station.edges_on([TX_ALLOW]))
    assert_files_whole_and_no_main_until_complete(recorder)
    assert_recovers(next(filter(is_half_updated, recorder.snapshots())).power_up(image), level=0)


def test_install_recovers_an_update_cut_where_boot_py_cannot_run(image):
    """Modules of two versions need not fit together. No pin is then driven, which inhibits."""
    files = new_files() | {"nbpf_core/settings.mpy": NO_MODULE}
    del files["main.py"]
    assert_recovers(Station(image, files), level=None)


def assert_files_whole_and_no_main_until_complete(recorder):
    old, new = old_files(), new_files()
    stages = []
    for snapshot in recorder.snapshots():
        files = snapshot.files()
        if "main.py" in files:
            assert files in (old, new), snapshot.label
            stages.append("old" if files == old else "new")
            continue
        stages.append("stopped")
        for name in new.keys() - {"main.py"}:
            assert files.get(name) in (old[name], new[name]), (snapshot.label, name)
    assert list(dict.fromkeys(stages)) == ["old", "stopped", "new"]
    print(len(recorder.writes), "writes:", Counter(stages), flush=True)


def is_half_updated(snapshot):
    """One module is new, and a write was torn while the other was being copied."""
    files, new = snapshot.files(), new_files()
    updated = [files[name] == new[name] for name in (FIRST_UPDATED, LAST_UPDATED)]
    return updated == [True, False] and UNFINISHED_FILE in files and "half" in snapshot.label


def assert_recovers(station, level):
    """`level` is what the outputs and `tx_allow` must be at until it has."""
    station.set_bcd(5)  # running firmware would choose 20m and allow transmit
    station.run_until(lambda: station.usb.connected)
    station.run_ms(100)
    station.usb.send(b"\r")
    station.wait_for_prompt()
    assert [station.level(gpio) for gpio in (*OUTPUTS, TX_ALLOW)] == [level] * 11

    install = run_program(station, INSTALL)

    assert install.returncode == 0, install.stdout
    assert station.read_files() == new_files()
    [restart_us] = station.resets_us
    raised = [edge for edge in station.edges_on((*OUTPUTS, TX_ALLOW)) if edge.level]
    assert all(edge.time_us > restart_us for edge in raised)
    assert station.ask("config")["settings"] == with_tail(35)
    station.select("40m")


def test_a_cut_settings_write_leaves_the_old_settings_or_the_new(station):
    """The first save makes the file, and the second replaces it."""
    station.select("20m")
    old = None
    for new in (with_tail(35), with_tail(50)):
        recorder = FlashRecorder(station)
        assert station.level(TX_ALLOW) == 1
        assert station.ask("config " + json.dumps(new))["ok"]
        station.wait_for_path("20m")
        assert_all_recorded_and_inhibited(recorder, station)
        stages = []
        for snapshot in recorder.snapshots():
            files = snapshot.files()
            stored = unseal(files[SETTINGS_FILE]) if SETTINGS_FILE in files else None
            assert stored in (old, new), snapshot.label
            assert exported_files().items() <= files.items(), snapshot.label
            stages.append("old" if stored == old else "new")
        assert list(dict.fromkeys(stages)) == ["old", "new"]
        print(len(recorder.writes), "writes:", Counter(stages), flush=True)
        old = new

"""Saving files: all of a command's or none, with their modes, and nothing left behind."""

import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from nbpf.station import firmware
from nbpf.textfiles import all_or_none, write_text
from nbpf_core.errors import NbpfError
from tests.command import run

DESIGN = Path(__file__).parent / "design" / "samples" / "design-1.json"

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs modes, signals and limits")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def limit_file_size():
    """The kernel then fails a longer write, as it does on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)

    def within(size_bytes, work):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
        try:
            return work()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return within


def test_an_export_that_runs_out_of_room_changes_nothing(tmp_path, capsys, limit_file_size):
    for name in ("design.json", "build-sheet.html"):
        (tmp_path / name).write_text("old")

    def export_to(folder):
        words = ["export", DESIGN, "20m", "--trials", 0, "--out", folder, "--force"]
        return limit_file_size(20_000, lambda: run(capsys, *words))

    for folder in (tmp_path, tmp_path / "new" / "folder"):
        status, _, err = export_to(folder)
        assert (status, "build-sheet.html" in err) == (1, True)
        assert contents(tmp_path) == {"design.json": b"old", "build-sheet.html": b"old"}


def test_a_firmware_export_that_runs_out_of_room_keeps_the_last(
    tmp_path, monkeypatch, limit_file_size
):
    def export(files):
        monkeypatch.setattr(firmware, "firmware_files", lambda board: files)
        limit_file_size(1000, lambda: firmware.export_firmware(tmp_path))

    export({"nbpf_core/a.mpy": b"old", "nbpf_core/retired.mpy": b"old"})
    with pytest.raises(NbpfError, match="cannot write"):
        export({"nbpf_core/a.mpy": b"new", "nbpf_core/b.mpy": bytes(2000)})
    assert contents(tmp_path / "nbpf_core") == {"a.mpy": b"old", "retired.mpy": b"old"}


def test_tune_saves_its_sweep_and_plot_or_neither(tmp_path, capsys, limit_file_size):
    words = ["tune", DESIGN, "--band", "20m", "--vna", "sim"]
    words += ["--save", tmp_path / "sweep.s2p", "--plot", tmp_path / "plot.png"]
    status, _, err = limit_file_size(30_000, lambda: run(capsys, *words))
    assert (status, "plot.png" in err, contents(tmp_path)) == (1, True, {})


@pytest.mark.parametrize("held", ["a", "c", "d"])
def test_a_file_that_a_spreadsheet_holds_open_undoes_the_rest(tmp_path, monkeypatch, held):
    """Windows refuses to rename such a file, or to rename another over it."""
    for name in "acd":
        (tmp_path / name).write_text("old")
    real_replace = os.replace

    def replace(source, target):
        if held in (Path(source).name, Path(target).name):
            raise PermissionError(13, "Access is denied")
        real_replace(source, target)

    def write_all():
        with all_or_none():
            for name in "abcd":
                write_text(tmp_path / name, "new", replace=True)

    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(NbpfError, match="has the file open"):
        write_all()
    assert contents(tmp_path) == dict.fromkeys("acd", b"old")


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_a_replaced_file_keeps_its_mode_and_its_link(tmp_path, mode):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_text("old")
    file.chmod(mode)
    link.symlink_to(file)
    write_text(link, "new", replace=True)
    assert (stat.S_IMODE(file.stat().st_mode), file.read_text()) == (mode, "new")
    assert link.is_symlink()


@posix_only
def test_the_data_is_synced_before_it_takes_the_name_and_the_folder_after(tmp_path, monkeypatch):
    file, synced = tmp_path / "file", []
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd), file.exists())))
    write_text(file, "new")
    assert [(each.st_ino, named) for each, named in synced] == [
        (file.stat().st_ino, False),
        (tmp_path.stat().st_ino, True),
    ]
    assert synced[0][0].st_size == len("new")


_SIGNALLED = """
import os, signal, sys
from pathlib import Path
from nbpf.textfiles import write_text
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
number = int(sys.argv[2])
sys.addaudithook(lambda event, _: event == "os.rename" and os.kill(os.getpid(), number))
write_text(Path(sys.argv[1]), "new", replace=True)
"""


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_in_mid_save_ends_the_program_and_leaves_no_litter(tmp_path, name):
    file, number = tmp_path / "file", getattr(signal, name)
    file.write_text("old")
    command = [sys.executable, "-c", _SIGNALLED, file, str(int(number))]
    assert subprocess.run(command, capture_output=True, check=False).returncode == -number
    assert contents(tmp_path) == {"file": b"new"}


def test_a_killed_programs_draft_goes_but_one_in_use_stays(tmp_path):
    for name in (".nbpf-11.new", ".nbpf-12.new"):
        (tmp_path / name).write_text("half")
    os.utime(tmp_path / ".nbpf-11.new", (1e9, 1e9))
    write_text(tmp_path / "file", "new")
    assert set(contents(tmp_path)) == {".nbpf-12.new", "file"}


def test_half_a_character_is_refused_in_words(tmp_path):
    with pytest.raises(NbpfError, match=r"'my \? filter' holds a broken character"):
        write_text(tmp_path / "file", "my \ud83d filter")
    assert contents(tmp_path) == {}

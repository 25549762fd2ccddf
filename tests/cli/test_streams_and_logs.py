"""Where a command's words go: closed streams, pipes, and files that are not logs."""

import os
import subprocess

import pytest

from nbpf.cli.run_printer import log_printer
from tests.command import NBPF, run

CHECK = ["run", "--follow", "rigctld://127.0.0.1:4532", "--check", "--log"]
# As release 0.1.0 wrote them.
STARTED = b"2026-12-21 16:11:00 nbpf 0.1.0 started\n"
STATE = b"2026-12-21 16:11:01 radio1: 20m in circuit | 14.074 MHz | transmit allowed\n"
MESSAGE = b"2026-12-21 16:11:02 radio1: cross-band split has ended\n"

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell and FIFOs")


def fill(folder, files):
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder / next(iter(files))


@pytest.mark.parametrize(
    "files",
    [
        {"parts.csv": b"value,qty\n100pF,3\n"},
        {"parts.log": b"value,qty\n" + b"100pF,3\n" * 200_000},
        {"parts.txt": "100 pF\n".encode("utf-16")},
        {"diary.log": b"2026-12-21 16:11:00 worked K1ABC on 20 m\n"},
        {"station.toml": b""},
        {"notes": STARTED, "notes.2": b"my second page of notes\n"},
    ],
    ids=lambda files: next(iter(files)),
)
def test_a_users_file_is_never_logged_to_or_rotated(tmp_path, capfd, files):
    status, _, err = run(capfd, *CHECK, fill(tmp_path, files))
    assert (status, "is not a log" in err) == (1, True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files


@pytest.mark.parametrize(
    "files",
    [
        {"empty.log": b""},
        {"first.txt": STARTED},
        {"rotated.log": MESSAGE + STATE},
        {"messages.log": MESSAGE, "messages.log.1": STARTED},
        {"notepad.log": b"\xef\xbb\xbf" + STARTED.replace(b"\n", b"\r\n")},
        {"power-cut.log": bytes(300) + STARTED},
    ],
    ids=lambda files: next(iter(files)),
)
def test_an_earlier_log_is_added_to(tmp_path, capfd, files):
    log = fill(tmp_path, files)
    assert run(capfd, *CHECK, log)[0] == 0
    assert log.read_bytes().startswith(files[log.name])
    assert log.read_bytes().rstrip().endswith(b" stopped")


@posix_only
def test_a_pipe_that_nobody_reads_holds_up_nothing(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    done = subprocess.run(
        [*NBPF, *CHECK, tmp_path / "pipe"], capture_output=True, timeout=60, check=True
    )
    assert b"Web panel: off" in done.stdout


@posix_only
def test_a_pipes_late_reader_gets_the_first_line(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with log_printer(tmp_path / "pipe") as log:
        log.print("first")
        with (tmp_path / "pipe").open() as reader:
            assert reader.readline() == "first\n"


@posix_only
@pytest.mark.parametrize(
    ("words", "closing", "status"),
    [
        ("status --device sim", ">&-", 0),
        ("config export saved.toml --device sim", "<&- >&- 2>&-", 0),
        ("design --exact --f-lo 6.8 --f-hi 7.5 --c 200pF --topology top --ideal", ">&- 2>&-", 0),
        ("select 11m --device sim", "2>&-", 1),
        ("status --no-such-option", "2</dev/null", 2),
    ],
)
def test_closed_streams_change_no_exit_status(tmp_path, words, closing, status):
    command = ["sh", "-c", f'"$@" {closing}', "sh", *NBPF, *words.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (status, b"", b"")

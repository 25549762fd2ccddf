"""What needs MicroPython itself, but no Pico: its compiler, and the Unix port's `select`."""

import subprocess

import mpy_cross
import pytest

from tests.peers import REPO, require_program

SOURCES = sorted(path for top in ("firmware", "shared") for path in (REPO / top).rglob("*.py"))
PRELUDE = (
    "import sys; sys.path.append('../shared')\n"
    "from nbpf_firmware.usb import UsbPort\n"
    # A host that is awake: a new frame at every look, on a clock that stands still.
    "usb = UsbPort(iter(range(9)).__next__, lambda: 0)\n"
)


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.relative_to(REPO).as_posix())
def test_mpy_cross_compiles(source, tmp_path):
    assert mpy_cross.run("-o", str(tmp_path / "out.mpy"), str(source)).wait() == 0


def run_with_idle_host(script, sent=b""):
    """What `script` prints on standard error, with a host that neither reads nor hangs up."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [require_program("micropython"), "-c", PRELUDE + script]
    with subprocess.Popen(command, cwd=REPO / "firmware", bufsize=0, **pipes) as process:
        try:
            process.stdin.write(sent)
            process.wait(10)
        finally:
            process.kill()
        return process.stderr.read().decode().strip()


def test_reads_end_at_a_line_or_a_limit_and_never_wait():
    script = (
        "first = b''\n"
        "while not first: first = usb.read()\n"
        "print([first] + [usb.read() for _ in range(4)], file=sys.stderr)"
    )
    said = run_with_idle_host(script, b"a\x03\rb\n" + b"x" * 70)
    assert said == repr([b"a\x03\r", b"b\n", b"x" * 64, b"x" * 6, b""])


def test_writes_stop_when_the_host_does_not_read():
    script = "print(usb.write(bytes(200_000), 0, 200_000), usb.write(b'x', 0, 1), file=sys.stderr)"
    accepted, accepted_later = map(int, run_with_idle_host(script).split())
    assert 0 < accepted < 200_000
    assert accepted_later == 0

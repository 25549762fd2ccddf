"""`nbpf run` as a command: its text, its refusals, and readers that misbehave."""

import contextlib
import os
import signal
import subprocess
import sys

import pytest

from nbpf import connect
from nbpf.boards.sim_server import SimServer
from tests.command import NBPF
from tests.end_to_end.processes import Run, nbpf
from tests.station.desk import PATIENCE_S, until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")


def test_text_for_people_leaves_out_the_turning_of_the_dial(radio):
    with Run("--device", "sim", "--follow", radio.url) as run:
        until(lambda: "20m in circuit | 14.074 MHz" in "".join(run.lines), lambda: run.lines)
        radio.do("F 14075000")
        with connect("sim") as second_terminal:
            until(lambda: second_terminal.status().tx_hz == 14_075_000)
        radio.do("F 7074000")
        until(lambda: "40m in circuit | 7.074 MHz | transmit allowed" in run.lines[-1])
        assert run.finish(signal.SIGINT) == 0
    assert "14.075" not in "".join(run.lines)
    assert run.said("following rigctld") == 1


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["--follow", "localhost:4532"], "such as rigctld://"),
        (["--follow", "{radio}", "--follow", "{radio}"], "given twice"),
        (["--follow", "{radio}"], "check the name and the cable"),
    ],
)
def test_bad_input_gets_one_message(radio, tmp_path, arguments, remedy):
    arguments = [argument.format(radio=radio.url) for argument in arguments]
    result = nbpf("run", "--json", "--device", str(tmp_path / "absent"), *arguments)
    assert (result.returncode, result.stdout) == (1, "")
    (message,) = result.stderr.splitlines()
    assert remedy in message


def test_a_station_file_given_as_the_log_is_left_alone(tmp_path):
    station = tmp_path / "station.toml"
    text = '[radios.left]\nfollow = "n1mm://127.0.0.1"\n'
    station.write_text(text, "utf-8")
    result = nbpf("run", "--check", "--station", str(station), "--log", str(station))
    assert (result.returncode, station.read_text("utf-8")) == (1, text)
    assert "is not a log" in result.stderr


@pytest.mark.parametrize("reader", ["stalled", "gone"])
def test_a_reader_stops_neither_the_switching_nor_the_exit(radio, reader):
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(write_end, b"x" * 4096)
    os.set_blocking(write_end, True)
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(SimServer())
        stack.callback(os.close, write_end)
        os.close(read_end) if reader == "gone" else stack.callback(os.close, read_end)
        command = [*NBPF, "run", "--device", server.url, "--follow", radio.url, "--json"]
        process = stack.enter_context(subprocess.Popen(command, stdout=write_end, stderr=write_end))
        stack.callback(process.kill)
        until(lambda: server.monitor.writes == 1)
        radio.do("F 7074000")
        until(lambda: server.monitor.writes == 2)
        process.terminate()
        assert process.wait(PATIENCE_S) == 0

"""`nbpf demo` and `nbpf sim`, as a user runs them."""

import contextlib
import json
import signal
import subprocess
import sys

import pytest

from nbpf.boards.console import work_radio
from nbpf.boards.narrator import Narrator
from nbpf.boards.simulator import Simulator
from nbpf.boards.wires import Signal
from nbpf.profiles import load_profile
from nbpf_core.errors import NbpfError
from nbpf_core.interlock import Interlock
from tests.boards.test_sim_server import connect, hear
from tests.command import NBPF, run

BANDS = ["160m", "80m", "40m", "30m", "20m", "17m", "15m", "12m", "10m"]


@contextlib.contextmanager
def started(*arguments, stdin):
    command = [*NBPF, "sim", *arguments]
    pipes = {"stdin": stdin, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            yield process, process.stdout.readline().split()[-1]
        finally:
            process.kill()


def test_the_demo_crosses_the_bands_holds_a_change_and_inhibits(capsys):
    status, out, _ = run(capsys, "demo", "--json")
    report = json.loads(out)
    tour, held, outside = ([m["what"] for m in scene["timeline"]] for scene in report["scenes"])
    assert [what.split()[0] for what in tour if "transmit allowed" in what] == BANDS
    steps = ["RF flows", "holds the change to 40m", "RF ends", "switching to 40m", "40m in circuit"]
    assert [step for what in held for step in steps if what.startswith(step)] == steps
    assert not any("inhibited" in what for what in tour + held)  # there is no wire yet
    assert sum(what.startswith("ALARM") for what in held) == 1
    assert not any("ALARM" in what for what in outside)
    assert "transmit inhibited: no filter covers the transmit frequency" in outside
    assert "key down" in outside
    assert "RF flows" not in outside
    assert report["monitor"] == {"writes": 10, "transmissions": 2, "hot_switches": 0, "breaches": 0}
    assert status == 0


def test_the_demo_owns_up_to_a_controller_that_ignores_the_key(capsys, monkeypatch):
    def write_at_once(self, _):
        self._board._wires.drive(Signal.OUTPUTS, self.target)

    monkeypatch.setattr(Interlock, "step", write_at_once)
    status, out, err = run(capsys, "demo")
    assert "1  hot switches" in out
    assert "HOT SWITCH" in out
    assert (status, "broke a safety rule" in err) == (1, True)


def test_typing_works_the_radio():
    with started(stdin=subprocess.PIPE) as (process, url), connect(url) as port:
        for typed, state in [
            ("bcd 20m", {"band": "20m"}),
            ("nonsense\n\nKEY", {"rf": True}),
            ("bcd 3", {"band": "20m", "pending": "40m"}),
            ("unkey", {"band": "40m"}),
        ]:
            print(typed, file=process.stdin, flush=True)
            hear(port, **state)
        out, err = process.communicate("quit\n", timeout=10)
    assert process.returncode == 0
    assert "holds the change to 40m" in out
    assert "2  filter changes" in out
    assert err.startswith("nbpf: cannot do 'nonsense'")


@pytest.mark.skipif(sys.platform == "win32", reason="no pty, and no SIGINT to send")
def test_it_serves_with_no_stdin_until_interrupted():
    with started("--pty", "--board", "pico-pin", stdin=subprocess.DEVNULL) as (process, url):
        with connect(url) as port:
            port.write(b"select 20m\n")
            hear(port, band="20m", reason="receive_only")
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [("--pty --port 5000", "give one"), ("--board nope", "pico-direct"), ("--port 70000", "65535")],
)
def test_bad_options_get_one_message(capsys, arguments, words):
    status, out, err = run(capsys, "sim", *arguments.split())
    assert status != 0
    assert (out, len(err.splitlines()), words in err) == ("", 1, True)


@pytest.mark.parametrize(("typed", "code"), [("5", 5), ("20", 5), ("10", 10), ("10 M", 9)])
def test_band_data_is_typed_as_a_code_or_a_band(typed, code):
    simulator = Simulator()
    work_radio(simulator, f"bcd {typed}")
    assert simulator.wires[Signal.BCD] == code


@pytest.mark.parametrize("typed", ["bcd", "bcd 16", "bcd -1", "bcd 60m", "bcd ²", "key 1"])
def test_bad_typing_is_refused(typed):
    with pytest.raises(NbpfError, match=r"0 to 15|type key"):
        work_radio(Simulator(), typed)


def test_the_foot_switch_is_typed_and_narrated():
    simulator = Simulator(load_profile("pico-ptt"))
    moments = []
    Narrator(simulator, moments.append)
    for band, typed in [("20m", "release"), ("20m", "press"), ("40m", "press"), ("40m", "release")]:
        work_radio(simulator, typed)
        simulator.send(f"radio band={band} ptt=0\n".encode())
        simulator.run_ms(100)
    assert [moment.what for moment in moments if "PTT" in moment.what] == [
        "presses PTT",
        "passes PTT on to the radio",
        "releases the radio's PTT",
        "blocks PTT: release it, then press again",
        "releases PTT",
    ]

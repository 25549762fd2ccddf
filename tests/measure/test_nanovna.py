import json
import os
import signal
import time
from types import SimpleNamespace

import numpy as np
import pytest
import serial
import skrf

from nbpf.boards.sim_server import SimServer
from nbpf.cli import main
from nbpf.measure import nanovna, vna_shell
from nbpf.measure.vna import open_vna
from nbpf_core.errors import NbpfError
from tests.command import exit_status

termios = pytest.importorskip("termios")
stand_in = pytest.importorskip("tests.measure.nanovna_stand_in")


@pytest.fixture
def plug(monkeypatch):
    """Plugs stand-ins into a made-up list of ports, so that no real port is ever seen."""
    listed, made = [], []
    monkeypatch.setattr(nanovna.list_ports, "comports", lambda: listed)

    def plug(usb_id=(0x0483, 0x5740), **kind):
        made.append(stand_in.StandIn(**kind))
        listed.append(SimpleNamespace(device=made[-1].port, vid=usb_id[0], pid=usb_id[1]))
        return made[-1]

    yield plug
    for each in made:
        each.close()


def sweep(port=None, points=51):
    with open_vna(port) as vna:
        return vna.sweep(6e6, 8e6, points)


@pytest.mark.parametrize("masked", [True, False])
@pytest.mark.parametrize("points", [2, 101, 102, 401])
def test_segments_are_joined_and_the_instrument_runs_on(plug, masked, points):
    device = plug(masked=masked)
    found = sweep(points=points)
    assert found.freq_hz == pytest.approx(np.linspace(6e6, 8e6, points), abs=1.5)
    assert found.s11 == pytest.approx([stand_in.reflection(hz) for hz in found.freq_hz])
    assert found.s21 == pytest.approx([stand_in.transmission(hz) for hz in found.freq_hz])
    assert found.notes == ()
    assert device.on_its_own_sweep


@pytest.mark.parametrize("masked", [True, False])
def test_an_instrument_set_to_decimal_commas(plug, masked):
    plug(masked=masked).decimal_mark = ","
    found = sweep()
    assert (found.s11[25], found.s21[25]) == pytest.approx((0.07 - 0.25j, -0.5 + 0.035j))


@pytest.mark.parametrize(
    ("status", "uncalibrated"),
    [
        ("load Es Er Et cal'ed ", []),
        ("load open short thru Es Er Et cal'ed ", []),
        ("load Es Er cal'ed ", ["S21"]),
        ("Et cal'ed ", ["S11"]),
        ("Es Er Et cal'ed ", ["S11"]),  # no load
        ("load Er Et cal'ed ", ["S11"]),  # an open or a short, but not both
        ("cal'ed ", ["S11", "S21"]),
    ],
)
def test_a_partial_calibration_is_named(plug, status, uncalibrated):
    plug().calibration = status
    said = [note.partition(":")[0] for note in sweep().notes]
    assert said == [f"The VNA's {trace} is uncalibrated" for trace in uncalibrated]


def test_the_search_passes_a_tinysa_and_never_touches_other_ports(plug):
    radio, analyser, device = plug(usb_id=(0x10C4, 0xEA60)), plug(board="tinySA"), plug()
    with open_vna(None) as vna:
        assert vna.name == f"NanoVNA-H 4 on {device.port}"
    assert radio.commands == []
    assert analyser.commands[1:] == ["info"]


@pytest.mark.parametrize(
    ("kinds", "words"),
    [
        ([], "no NanoVNA was found"),
        ([{"board": "tinySA ULTRA"}], "spectrum analyser"),
        ([{"board": "Flight controller"}], "does not call itself"),
        ([{"usb_id": (0x04B4, 0x0008)}], "V2"),
        ([{}, {}], "choose one"),
    ],
)
def test_what_cannot_be_driven_is_named(plug, kinds, words):
    for kind in kinds:
        plug(**kind)
    with pytest.raises(NbpfError, match=words):
        sweep()


def test_a_missing_port_and_a_busy_one(plug, tmp_path):
    with pytest.raises(NbpfError, match="cannot open"):
        sweep(str(tmp_path / "absent"))
    with open_vna(plug().port), pytest.raises(NbpfError, match="in use"):
        sweep()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda _: ["sweep points exceeds range 51"], "exceeds range"),
        (lambda _: ["frequency range is invalid"], "range is invalid"),
        (lambda lines: lines[1:], "50 points of 51"),
        (lambda lines: ["6000000 nan 0 0 0", *lines[1:]], "nan"),
        (lambda lines: ["6000000 0 0", *lines[1:]], "6000000 0 0"),
        (lambda lines: lines[::-1], "other frequencies"),
        (lambda _: None, "did not answer"),
    ],
)
def test_a_bad_reply_is_refused_and_the_instrument_runs_on(plug, monkeypatch, spoil, words):
    monkeypatch.setattr(vna_shell, "REPLY_S", 1.0)
    monkeypatch.setattr(nanovna, "_POINT_S", 0)
    device = plug()
    device.spoil = spoil
    with pytest.raises(NbpfError, match=words):
        sweep()
    assert device.on_its_own_sweep


def test_ctrl_c_in_a_slow_scan_leaves_the_instrument_running(plug):
    def interrupt(lines):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.3)
        return lines

    device = plug()
    device.spoil = interrupt
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            sweep()
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert device.on_its_own_sweep


def test_unplugging_in_a_scan(plug):
    device = plug()
    device.spoil = device.unplug
    with pytest.raises(NbpfError, match="unplugged"):
        sweep()


@pytest.mark.parametrize("error", [serial.SerialException, OSError, termios.error])
def test_each_way_that_pyserial_tells_of_an_unplug(plug, monkeypatch, error):
    def fail(_):
        raise error(5, "Input/output error")

    with open_vna(plug().port) as vna:
        monkeypatch.setattr(serial.Serial, "reset_input_buffer", fail)
        with pytest.raises(NbpfError, match="unplugged"):
            vna.sweep(6e6, 8e6, 11)


def test_the_command_saves_what_scikit_rf_reads(plug, tmp_path, capsys):
    plug().calibration = ""
    for name in ("a.s2p", "a.s1p"):
        assert exit_status("sweep", "6", "8000 kHz", "-o", tmp_path / name, "--points", 201) == 0
        network = skrf.Network(str(tmp_path / name))
        assert (len(network), network.f[100]) == (201, 7e6)
        assert network.s[100, 0, 0] == pytest.approx(0.07 - 0.25j)
    assert skrf.Network(str(tmp_path / "a.s2p")).s[100, 1, 0] == pytest.approx(-0.5 + 0.035j)
    assert "calibration is off" in capsys.readouterr().err


def test_the_command_prints_json_alone(plug, tmp_path, capsys):
    device, path = plug(), tmp_path / "a.s2p"
    device.calibration = ""
    assert exit_status("sweep", "6", "MHz", "8000", "kHz", "-o", path, "--json") == 0
    report = json.loads(capsys.readouterr().out)
    assert "calibration is off" in report.pop("notes")[0]
    extent = {"points": 101, "start_hz": 6_000_000, "stop_hz": 8_000_000}
    assert report == {"file": str(path), "vna": f"NanoVNA-H 4 on {device.port}", **extent}


@pytest.mark.parametrize(
    "words",
    [
        "8 6 -o a.s2p",
        "6 8 -o a.csv",
        "6 8 -o no/a.s2p",
        "6 8 -o kept.s2p",
        "6 8 -o a.s2p --points 1",
    ],
)
def test_bad_input_is_refused_before_the_instrument_is_touched(plug, tmp_path, monkeypatch, words):
    device = plug()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.s2p").write_text("mine")
    assert exit_status("sweep", *words.split()) == 1
    assert device.commands == []
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_verify_warns_and_fails_a_bank_that_passes_everything(plug, tmp_path, capsys):
    device, design = plug(), tmp_path / "20m.json"
    with pytest.raises(SystemExit):
        main(["design", "20m", "--json"])
    design.write_text(capsys.readouterr().out)
    with SimServer() as server, pytest.raises(SystemExit, match="1"):
        main(["verify", str(design), "--device", server.url, "--json", "--store-windows"])
    printed = capsys.readouterr()
    report = json.loads(printed.out)
    assert (report["passed"], report["simulated"], report["windows_hz"]) == (False, False, {})
    assert printed.err.startswith("Disconnect the transmitter")
    assert device.on_its_own_sweep

import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import nbpf
from nbpf.boards.gpio_board import GpioBoard
from nbpf.boards.gpio_pins import Header
from nbpf.boards.gpio_server import GpioServer
from nbpf.boards.gpio_settings import load_settings
from nbpf.station.sharing import share
from nbpf_core.board import KEY
from tests.boards.blinka import example, plug_fixture  # noqa: F401
from tests.command import run
from tests.station.desk import refusal, until

PI = "raspberry-pi"
PI_KEY, PI_ALLOW, PI_40M, PI_20M = 4, 27, 11, 13
PI_OUTPUTS = range(9, 19)


@pytest.mark.parametrize(
    ("model", "allow", "on_40m", "on_20m", "unpulled"),
    [(PI, 27, 11, 13, None), ("ft232h", 5, 8, 10, "D4"), ("mcp2221", 1, 2, 3, "G0")],
)
def test_a_change_on_each_board(plug, caplog, model, allow, on_40m, on_20m, unpulled):
    pads = plug(model)
    with nbpf.connect("GPIO") as client:
        assert client.select("40m").tx_allowed
        pads.history.clear()
        assert client.select("20m").tx_allowed
        steps = [{pin for pin in step if step[pin]} for step in pads.history]
    assert steps == [{on_40m}, set(), {on_20m}, {on_20m, allow}]
    assert "no PIO gate and no real-time promise" in caplog.text
    if unpulled:
        assert f"{unpulled}: no pull-up" in caplog.text
    else:
        assert PI_KEY in pads.pulled_up
    assert "power-on" not in caplog.text
    assert os.environ["BLINKA_SKIP_DEPENDENCY_CHECK"] == "1"


def test_active_low_paths_are_never_on_together(plug):
    pads = plug(PI, example(PI) + 'active = "low"\n')
    with nbpf.connect("gpio") as client:
        client.select("20m")
        client.select("40m")
        assert set(PI_OUTPUTS) - pads.high() == {PI_40M}
    assert max(sum(step.get(pin) == 0 for pin in PI_OUTPUTS) for step in pads.history) == 1


def test_the_key_holds_a_change_and_bcd_asks_for_one(plug):
    pads = plug(PI)
    pads.inputs = {19: 1, 20: 1, 21: 0, 22: 0}
    with nbpf.connect("gpio") as client:
        until(lambda: pads.high() == {PI_40M, PI_ALLOW})
        pads.inputs[PI_KEY] = 0
        assert client.select("20m").pending == "20m"
        time.sleep(0.1)
        assert pads.high() & set(PI_OUTPUTS) == {PI_40M}
        pads.inputs[PI_KEY] = 1
        until(lambda: pads.high() == {PI_20M, PI_ALLOW})


def test_a_write_looks_at_the_lines_itself_and_once_begun_is_finished(plug):
    pads = plug(PI)
    board = GpioBoard(Header())
    board.fit(load_settings())
    assert board.write_outputs(1 << PI_40M)
    pads.inputs[PI_KEY] = 0
    assert not board.write_outputs(1 << PI_20M)
    pads.inputs[PI_KEY] = 1
    assert (pads.high(), board.sample_lines(), board.sample_lines()) == ({PI_40M}, KEY, 0)
    pads.on_write = lambda: pads.inputs.update({PI_KEY: 0})
    assert board.write_outputs(1 << PI_20M)
    pads.inputs[PI_KEY] = 1
    assert (pads.high(), board.sample_lines()) == ({PI_20M}, KEY)


def test_a_relay_left_on_stays_through_a_keyed_start(plug):
    pads = plug(PI)
    pads.driven[PI_40M], pads.inputs[PI_KEY] = 1, 0
    with nbpf.connect("gpio"):
        time.sleep(0.1)
        assert pads.driven == {PI_40M: 1, PI_ALLOW: 0}
        pads.inputs[PI_KEY] = 1
        until(lambda: pads.driven.get(PI_40M) == 0)


def test_stopping_inhibits_and_outlasts_the_key(plug, caplog):
    pads = plug(PI)
    client = nbpf.connect("gpio")
    client.select("20m")
    pads.inputs[PI_KEY] = 0
    closing = threading.Thread(target=client.close, daemon=True)
    closing.start()
    until(lambda: "unkey the radio" in caplog.text)
    time.sleep(0.1)
    assert (pads.high(), closing.is_alive()) == ({PI_20M}, True)
    pads.inputs[PI_KEY] = 1
    closing.join(5)
    assert pads.driven == {}


def test_an_unplugged_adapter_is_a_fault(plug):
    pads = plug("ft232h")
    with nbpf.connect("gpio") as client:
        client.select("20m")
        pads.error = OSError("No such device")
        until(lambda: client.status().fault)
        pads.error = None
        client.clear()
        until(lambda: "No such device" in str(client.status().fault))
        assert 5 not in pads.high()


def test_the_default_profile_says_what_it_cannot_do(plug, caplog):
    pads = plug(PI, "")
    with nbpf.connect("gpio") as client:
        client.select("20m")
        pads.inputs[12] = 0
        until(lambda: client.status().key)
        assert pads.driven[15] == 0
        pads.inputs[12] = 1
    for name in ("pins.key_out", "panel.knob", "panel.display", "before nbpf runs: 160m, 80m"):
        assert name in caplog.text


@pytest.mark.parametrize(
    ("extra", "named"),
    [
        ("cat = { enabled = true }", "cat.enabled"),
        ("voltage = { enabled = true }", "voltage.enabled"),
        ("latch = { data_pin = 0, clock_pin = 1, latch_pin = 2, bits = 16 }", "latch needs"),
        ("bcd = { enabled = true }", "bcd.pins is pin 16, which FTDI_FT232H lacks"),
        ("format = 1", "gpio.toml"),
    ],
)
def test_run_refuses_by_name_and_touches_no_pin(plug, extra, named):
    pads = plug("ft232h", f"{extra}\n{example('ft232h')}")
    assert named in refusal(GpioServer, print, strict=True).message
    assert pads.history == []


def test_config_mends_settings_that_do_not_fit_and_keeps_them(plug, tmp_path, capsys):
    pads = plug("mcp2221", "")
    assert "pins.key is pin 12" in run(capsys, "status", "-d", "gpio")[1]
    assert pads.history == []
    (tmp_path / "mine.toml").write_text(example("mcp2221"))
    assert run(capsys, "config", "import", tmp_path / "mine.toml", "-d", "gpio")[0] == 0
    assert run(capsys, "config", "set", "timing.tail_ms", "31", "-d", "gpio")[0] == 0
    status, _, error = run(capsys, "config", "set", "pins.rf", "9", "-d", "gpio")
    assert (status, "pins.rf is pin 9" in error) == (1, True)
    stored = load_settings()
    assert (stored["timing"]["tail_ms"], "rf" in stored["pins"]) == (31, False)


def test_pins_in_use_are_left_alone(plug):
    pads = plug(PI)
    with nbpf.connect("gpio") as holder, share(holder):
        assert refusal(nbpf.connect, "gpio", shared=False).code == "port_busy"
    pads.error = OSError("Device or resource busy")
    assert "resource busy" in refusal(GpioServer, print, strict=True).message


def test_a_plain_computer_and_a_missing_extra_are_told_apart(plug, monkeypatch):
    assert "BLINKA_FT232H=1" in refusal(nbpf.connect, "gpio").message
    monkeypatch.setitem(sys.modules, "adafruit_blinka", None)
    assert "install adafruit-blinka" in refusal(nbpf.connect, "gpio").message


@pytest.mark.parametrize("transmitting", [False, True])
def test_run_follows_a_radio_until_ctrl_c(plug, capfd, monkeypatch, transmitting):
    from nbpf.station import sources

    class Radio:
        name = "the radio"

        async def follow(self, tell, _):
            import asyncio

            while pads.high() != {PI_20M, PI_ALLOW}:
                tell(sources.Reading(14_074_000, 14_074_000, False))
                await asyncio.sleep(0.02)
            if transmitting:
                tell(sources.Reading(14_074_000, 14_074_000, True))
                while '"keyed": true' not in capfd.readouterr().out:
                    await asyncio.sleep(0.02)
            handlers[signal.SIGINT]()
            await asyncio.sleep(0.3)
            outlasted.append(PI_20M in pads.high())
            tell(sources.Reading(14_074_000, 14_074_000, False))
            await asyncio.sleep(10)

    pads, handlers, outlasted = plug(PI), {}, []
    monkeypatch.setattr(sources, "source_for", lambda _: Radio())
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    status, _, error = run(capfd, "run", "-d", "gpio", "-f", "radio", "--json")
    assert (status, pads.driven, outlasted) == (0, {}, [True] * transmitting)
    assert ("unkey the radio" if transmitting else "no PIO gate") in error


def test_blinka_is_imported_only_for_gpio():
    script = (
        "import sys, nbpf.cli; nbpf.cli.build_app(); nbpf.connect('sim', shared=False).close();"
        "sys.exit(any('adafruit' in name for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0

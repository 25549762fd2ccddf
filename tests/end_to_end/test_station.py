"""Real rigctld, to a real `nbpf run`, over a pseudo-terminal, to the firmware on MicroPython."""

import json
import signal
import sys
import time

import pytest

from tests.end_to_end.processes import Firmware, Run, nbpf
from tests.peers import require_program

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")

# Band: its GPIO in `pico-direct`, its edges in kHz, and its window: 0.5 % wider, in whole kHz.
BANDS = {
    "160m": (2, (1800, 2000), (1791, 2010)),
    "80m": (3, (3500, 4000), (3483, 4020)),
    "40m": (4, (7000, 7300), (6965, 7336)),
    "30m": (5, (10100, 10150), (10050, 10200)),
    "20m": (6, (14000, 14350), (13930, 14421)),
    "17m": (7, (18068, 18168), (17978, 18258)),
    "15m": (8, (21000, 21450), (20895, 21557)),
    "12m": (9, (24890, 24990), (24766, 25114)),
    "10m": (10, (28000, 29700), (27860, 29848)),
}
GPIO = {band: row[0] for band, row in BANDS.items()} | {"bypass": 11}
KEY_LINE, RF_LINE = 1, 2
TAIL_US, LEAD_US, SETTLE_US = 20_000, 2_000, 15_000
LEASE_S = 3
UNWIRED = "key_line_idle"  # the dummy radio reports PTT, but has no key line
UNSAFE = "unsafe_transmit"  # it changes band during an over
SILENT_IN_TRANSMIT = ["source_silent", "silent_in_transmit"]
HOLD_S = 0.3  # many times as long as a change takes


@pytest.fixture
def board(tmp_path):
    firmware = Firmware(require_program("micropython"), tmp_path).plug_in()
    yield firmware
    firmware.unplug()
    check_every_write(firmware.log())


@pytest.fixture
def run(radio, board):
    with follow(radio, board) as running:
        expect_ready(running, board, "20m")
        yield running
    assert not running.said("Traceback")


def follow(radio, board, *options):
    return Run("--device", board.port, "--follow", radio.url, "--json", *options)


def expect_ready(run, board, band, **more):
    run.expect(band=band, pending=None, keyed=False, tx_allowed=True, reason=None, **more)
    board.expect(GPIO[band], tx_allow=True)


def expect_held(board, band, wait_s=HOLD_S):
    writes = board.levels("outputs")
    time.sleep(wait_s)
    assert board.levels("outputs") == writes
    assert board.pins()[0] == [GPIO[band]]


def check_every_write(log):
    """From the pins alone: one path at a time, inhibited around each write, and never keyed."""
    level, since_us = {}, {}

    def idle_for(pin, now_us, wait_us):
        return not level.get(pin) and now_us - since_us.get(pin, 0) >= wait_us

    for now_us, pin, value in log:
        if pin == "boot":
            level.clear()
        elif pin == "outputs":
            assert value.bit_count() == 1
            assert idle_for("lines", now_us, TAIL_US)
            assert idle_for("tx_allow", now_us, LEAD_US)
        elif pin == "tx_allow" and value:
            assert now_us - since_us["outputs"] >= SETTLE_US
        level[pin], since_us[pin] = value, now_us


def test_both_edges_of_nine_bands(radio, board, run):
    for edge in (0, 1):
        for band, (_, edges_khz, _) in BANDS.items():
            radio.do(f"F {edges_khz[edge] * 1000}")
            expect_ready(run, board, band, tx_hz=edges_khz[edge] * 1000)
    assert board.levels("outputs") == [1 << gpio for gpio in [6, *range(2, 11), *range(2, 11)]]


def test_one_hertz_outside_a_window_keeps_the_filter_and_inhibits(radio, board, run):
    for band, (gpio, _, (low_khz, high_khz)) in BANDS.items():
        for inside_hz, step_hz in ((low_khz * 1000, -1), (high_khz * 1000, 1)):
            radio.do(f"F {inside_hz}")
            expect_ready(run, board, band, tx_hz=inside_hz)
            radio.do(f"F {inside_hz + step_hz}")
            run.expect(band=band, tx_allowed=False, reason="out_of_band")
            board.expect(gpio, tx_allow=False)


def test_cross_band_split_follows_the_transmitter(radio, board, run):
    radio.do("S 1 VFOB", "I 7010000")
    expect_ready(run, board, "40m", tx_hz=7_010_000, rx_hz=14_074_000)
    radio.do("T 1")
    run.expect(band="40m", keyed=True, tx_allowed=True)
    radio.do("T 0", "I 21010000")
    expect_ready(run, board, "15m", rx_hz=14_074_000)
    radio.do("S 0 VFOA")
    expect_ready(run, board, "20m")
    assert board.levels("outputs") == [1 << gpio for gpio in (6, 4, 8, 6)]


@pytest.mark.parametrize("line", [None, KEY_LINE, RF_LINE], ids=["ptt", "key line", "rf"])
def test_a_change_waits_for_the_unkey_and_the_newest_wins(radio, board, run, line):
    def key(down):
        return radio.do(f"T {down}") if line is None else board.set_lines(line * down)

    key(1)
    for freq_hz, band in ((7_074_000, "40m"), (28_074_000, "10m")):
        radio.do(f"F {freq_hz}")
        run.expect(band="20m", pending=band, keyed=True, tx_allowed=False)
    expect_held(board, "20m")
    key(0)
    expect_ready(run, board, "10m")
    assert board.levels("outputs") == [1 << 6, 1 << 10]


def test_rigctld_killed_and_restarted(radio, board, run):
    radio.kill()
    run.expect(band="20m", warnings=["source_silent"])
    expect_held(board, "20m", wait_s=1)
    assert run.said("unreachable") == 1
    radio.start().do("F 3573000")
    expect_ready(run, board, "80m", warnings=[])
    radio.do("\\set_powerstat 0")
    run.expect(band="80m", warnings=["source_silent"])
    expect_held(board, "80m", wait_s=1)
    assert (run.said("unreachable"), run.said("radio off")) == (1, 1)


def test_rigctld_killed_during_a_transmission_is_not_an_unkey(radio, board, run):
    radio.do("T 1", "F 7074000")
    run.expect(pending="40m", keyed=True)
    radio.kill()
    run.expect(pending="40m", keyed=True, warnings=[UNSAFE, UNWIRED, *SILENT_IN_TRANSMIT])
    expect_held(board, "20m")
    radio.start().do("F 7074000")
    expect_ready(run, board, "40m", warnings=[UNSAFE, UNWIRED])


def test_the_controller_unplugged_and_plugged_in_again(radio, board, run):
    for freq_hz, band in ((14_074_000, "20m"), (18_100_000, "17m")):
        board.unplug()
        run.expect(band=None, tx_allowed=False, reason="controller_lost")
        radio.do(f"F {freq_hz}")
        time.sleep(HOLD_S)
        board.plug_in()
        expect_ready(run, board, band)
    assert board.levels("outputs") == [1 << 6, 1 << 6, 1 << 7]


def test_a_controller_that_returns_during_a_transmission_waits(radio, board, run):
    board.unplug()
    run.expect(reason="controller_lost")
    radio.do("T 1")
    time.sleep(HOLD_S)
    board.plug_in()
    run.expect(band=None, pending="20m", keyed=True)
    time.sleep(HOLD_S)
    assert board.pins() == ([], False)
    radio.do("T 0")
    expect_ready(run, board, "20m")


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_nbpf_run_stopped_during_a_transmission_moves_nothing(radio, board, run, stop):
    radio.do("T 1", "F 7074000")
    run.expect(pending="40m", keyed=True, warnings=[UNSAFE, UNWIRED])
    killed = stop == "SIGKILL"
    assert run.finish(signal.Signals[stop]) == (-9 if killed else 0)
    expect_held(board, "20m", wait_s=LEASE_S + HOLD_S if killed else HOLD_S)
    state = json.loads(nbpf("status", "--device", board.port, "--json").stdout)
    assert state["warnings"] == [UNSAFE, UNWIRED, *SILENT_IN_TRANSMIT]
    with follow(radio, board) as again:
        again.expect(band="20m", pending="40m", keyed=True, warnings=[UNSAFE, UNWIRED])
        radio.do("T 0")
        expect_ready(again, board, "40m")


def test_a_quiet_radio_outlasts_the_lease_and_prints_nothing(board, run):
    printed = len(run.lines)
    expect_held(board, "20m", wait_s=LEASE_S + 1)
    assert run.lines[printed:] == []


def test_status_and_select_from_a_second_terminal(radio, board, run):
    status = nbpf("status", "--device", board.port, "--json")
    assert json.loads(status.stdout)["band"] == "20m"
    assert nbpf("select", "bypass", "--device", board.port).returncode == 0
    expect_ready(run, board, "bypass", source="manual")
    radio.do("F 24915000")
    expect_ready(run, board, "bypass", tx_hz=24_915_000)
    assert nbpf("select", "auto", "--device", board.port).returncode == 0
    expect_ready(run, board, "12m", source="host")


def test_nbpf_run_started_before_everything_else(radio, board):
    radio.kill()
    board.unplug()
    with follow(radio, board, "--wait") as run:
        run.expect(band=None, tx_allowed=False, reason="controller_lost")
        board.plug_in()
        run.expect(band=None, reason="no_band")
        radio.start().do("F 10136000")
        expect_ready(run, board, "30m")
        assert run.said("waiting") == 1

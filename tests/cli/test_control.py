import contextlib
import json
import os
import subprocess
import sys

import pytest

from nbpf.cli import MODULES, render
from nbpf.station.sharing import share
from nbpf.station.state import Fault, State
from nbpf_core.errors import NbpfError
from tests.command import NBPF, run
from tests.station.desk import desk_fixture  # noqa: F401


def test_select_says_what_became_of_it(desk, capsys):
    board = desk.plug("COM4", desk.board())
    assert run(capsys, "select", "14074", "kHz") == (
        0,
        "20m in circuit | 14.074 MHz | by manual selection | transmit allowed\n",
        "",
    )
    assert "do not transmit: no filter covers" in run(capsys, "select", "12,5")[1]
    board.set_key(True)
    assert "20m in circuit, 40m held until the radio unkeys" in run(capsys, "select", "40")[1]
    assert "yes (key line" in run(capsys, "status")[1]
    assert json.loads(run(capsys, "status", "--json")[1])["pending"] == "40m"
    assert "unkey" in run(capsys, "clear")[2]


def test_clear_releases_a_silent_radio_beside_the_ports_holder(desk, capsys):
    holder = desk.connect("sim")
    desk.stack.enter_context(share(holder))
    holder.report_radio(7_074_000, transmitting=True)
    holder.radio_lost()
    assert "run `nbpf clear`" in run(capsys, "status")[1]
    assert run(capsys, "clear")[1].startswith("40m in circuit")


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("status", 1, "no controller found"),
        ("status --wat", 2, "--watch"),
        ("select", 2, "Missing argument"),
        ("select 6m -d sim", 1, "not fitted"),
        ("select 20 40 -d sim", 1, "give one band"),
        ("select [bold]x -d sim", 1, "[bold]x"),
        ("stats", 2, "No such command"),
    ],
)
def test_mistakes_get_one_line(desk, capsys, arguments, status, words):
    code, out, err = run(capsys, *arguments.split())
    assert (code, out, err.count("\n")) == (status, "", 1)
    assert words in err


def test_help_lists_exactly_the_table_of_commands(capsys):
    code, out, _ = run(capsys)
    listed = [line.split()[0] for line in out.split("Commands:\n")[1].splitlines()]
    assert code == 0
    assert sorted(listed) == sorted(name for names in MODULES.values() for name in names)


def test_text_from_a_device_cannot_drive_the_terminal():
    fault = Fault("new", "[red]\x1b[2J", "wait")
    state = State(1, None, None, False, False, "fault", fault=fault, warnings=("unheard_of",))
    for text in (render.state_line(state), render.state_table(state)):
        assert "[red]?[2J; wait" in text
        assert "unheard_of" in text


def test_status_imports_nothing_heavy(desk):
    command = [sys.executable, "-X", "importtime", *NBPF[1:], "status", "-d", desk.board().url]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "serial" in imported
    assert not imported & {"numpy", "rich", "asyncio", "mpremote", "nbpf.boards"}


def test_a_windows_code_page_is_survived(desk, tmp_path):
    command = [*NBPF, "config", "export", tmp_path / "50Ω.toml", "-d", "sim"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert subprocess.check_output(command, env=environment).strip().endswith(b"50?.toml")


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.parametrize("ending", ["interrupt", "closed pipe"])
def test_watch_shares_the_port_and_ends_quietly(desk, ending):
    import signal

    with subprocess.Popen(
        [*NBPF, "status", "--watch", "--json", "-d", "sim"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as watch:
        desk.stack.callback(watch.kill)
        assert json.loads(watch.stdout.readline())["reason"] == "no_band"
        with desk.connect() as guest:
            if ending == "closed pipe":
                watch.stdout.close()
            # The change ends a watcher with no reader, which may be gone before it replies.
            excused = [NbpfError] if ending == "closed pipe" else []
            with contextlib.suppress(*excused):
                guest.request("select 20m")
        if ending == "interrupt":
            assert any(json.loads(line)["band"] == "20m" for line in watch.stdout)
            watch.send_signal(signal.SIGINT)
        assert watch.stderr.read() == b""


def test_help_cuts_no_summary_short(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    summaries = run(capsys, "--help")[1].partition("Commands:")[2].strip().splitlines()
    assert len(summaries) == sum(map(len, MODULES.values()))
    assert [line for line in summaries if line.endswith("...")] == []

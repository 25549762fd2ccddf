"""`nbpf clear` in a second terminal, beside a running station of two radios."""

import contextlib
import io
import json
import sys

import pytest

from nbpf.station.coordinator_ledger import ledger_path
from tests.command import run
from tests.station.neighbours import Station


@pytest.fixture
def station():
    with contextlib.ExitStack() as stack:
        station = Station(stack, ledger_path())
        station.add("a", "20m")
        station.add("b", "40m")
        station.start()
        stack.callback(station.stop)
        station.reaches(a="20m ok", b="40m ok")
        yield station


def unplug_a(station):
    station.servers["a"].__exit__()
    station.heard("a", lambda state: state.reason == "controller_lost")


def restart_without_a(station):
    station.stop()
    station.absent.add("a")
    station.start()
    station.heard("b", lambda state: state is not None)


def wait_for_20m(station):
    station.tune("b", "20m")
    station.reaches(b="20m band_in_use")


@pytest.fixture
def clear(capsys, monkeypatch):
    def clear(*options, typed=None):
        """With `typed`, it runs at a terminal."""
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed or ""))
        for stream in (sys.stdin, sys.stderr):
            monkeypatch.setattr(stream, "isatty", lambda: typed is not None)
        status, out, err = run(capsys, "clear", "-d", "b", *options)
        return status, out, " ".join(err.split())

    return clear


@pytest.mark.parametrize("lose", [unplug_a, restart_without_a])
def test_it_asks_before_it_frees_a_band(station, clear, lose):
    lose(station)
    wait_for_20m(station)
    for refusal in ("n\n", "\n", ""):
        status, _, err = clear(typed=refusal)
        assert status != 0
        assert "Clear frees 20m" in err
        assert "switch off a:" in err
    station.stays(b="20m band_in_use")
    assert clear(typed="y\n")[0] == 0
    station.reaches(b="20m ok")


def test_it_asks_before_it_lets_a_bypass_in(station, clear):
    unplug_a(station)
    station.select("b", "bypass")
    station.heard("b", lambda state: "bypass_waits" in state.warnings)
    status, _, err = clear(typed="n\n")
    assert (status, "go unfiltered" in err) == (1, True)
    assert station.shown("b").startswith("40m")


def test_it_asks_even_if_it_cannot_find_the_other_radios_name(
    station, clear, monkeypatch, tmp_path
):
    restart_without_a(station)
    wait_for_20m(station)
    monkeypatch.setenv("NBPF_STATE_DIR", str(tmp_path))
    status, _, err = clear(typed="n\n")
    assert (status, "switch off the other radio" in err) == (1, True)


@pytest.mark.parametrize(
    ("options", "typed", "warned"), [([], None, True), (["--json"], "", True), (["-y"], "", False)]
)
def test_a_script_is_not_asked(station, clear, options, typed, warned):
    unplug_a(station)
    wait_for_20m(station)
    status, out, err = clear(*options, typed=typed)
    assert (status, "Clear frees 20m" in err) == (0, warned)
    assert "--json" not in options or json.loads(out)["band"] == "20m"
    station.reaches(b="20m ok")


def test_nothing_is_asked_where_nothing_would_be_freed(station, clear):
    wait_for_20m(station)
    assert clear(typed="")[::2] == (0, "")  # the holder is in contact
    station.tune("b", "40m")
    station.reaches(b="40m ok")
    unplug_a(station)
    assert clear(typed="")[::2] == (0, "")  # this radio is not waiting
    wait_for_20m(station)

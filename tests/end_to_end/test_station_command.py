"""`nbpf run` on a station file, with real rigctld daemons and simulated controllers."""

import json
import re
import signal
import sys
import urllib.request

import pytest

from nbpf.boards.sim_server import SimServer
from nbpf.cli.run_printer import LOG_BYTES
from nbpf.folders import config_dir
from nbpf.station.coordinator_ledger import ledger_path
from tests.end_to_end.processes import Run, nbpf
from tests.peers import REPO, free_port, require_program
from tests.station.desk import until
from tests.station.sources.daemon import Daemon

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def expect(run, name, **fields):
    def newest():
        return {state["radio"]: state for state in run.states}.get(name, {})

    until(lambda: fields.items() <= newest().items(), lambda: (newest(), run.messages))


def test_two_radios_with_a_panel_and_a_log(radio, tmp_path):
    config_dir().mkdir(exist_ok=True)
    log = tmp_path / "nbpf.log"
    log.write_text("2026-12-21 16:11:00 nbpf 0.1.0 started".ljust(LOG_BYTES), "ascii")
    with Daemon(require_program("rigctld"), "-P", "RIG").start() as other:
        other.do("F 7074000")
        (config_dir() / "station.toml").write_text(
            f"""
            [radios.left]
            controller = "sim"
            follow = ["rigctld://127.0.0.1:{free_port()}", "{radio.url}"]
            [radios.right]
            controller = "sim"
            follow = "{other.url}"
            [web]
            design = '{REPO / "tests/design/samples/design-1.json"}'
            """,
            "utf-8",
        )
        with Run("--json", "--web", "--web-port", "0", "--log", str(log)) as run:
            expect(run, "left", band="20m", tx_allowed=True, cross_band_split=False)
            expect(run, "right", band="40m", tx_allowed=True)
            radio.do("S 1 VFOB", "I 21010000")
            expect(run, "left", band="15m", cross_band_split=True)

            assert json.loads(nbpf("status", "--json", "-d", "right").stdout)["band"] == "40m"
            assert re.search(r"left \(board.*right|right \(board.*left", nbpf("status").stderr)

            url = re.search(r"http://127\.0\.0\.1:\d+", "".join(run.messages))[0]
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with opener.open(f"{url}/api/responses") as reply:
                responses = json.load(reply)["responses"]
            assert all(-3 < max(curve["s21_db"]) < 0 for curve in responses.values())
            assert responses
            assert run.finish(signal.SIGTERM) == 0
    lines = log.read_text("utf-8").splitlines()
    assert all(re.match(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d ", line) for line in lines)
    for words in ("left: 15m in circuit", "do not transmit", "left: cross-band split", " stopped"):
        assert any(words in line for line in lines)
    assert sum("unreachable" in line for line in lines) == 1
    assert log.with_suffix(".log.1").stat().st_size == LOG_BYTES
    assert not ledger_path().exists()  # a trial must not replace what real radios have reserved


def test_only_controllers_that_outlast_nbpf_have_their_bands_stored(tmp_path):
    real_right = {"reserved_hz": [[7000000, 7300000]], "exposed": False, "falls_to_bypass": False}
    ledger_path().parent.mkdir()
    ledger_path().write_text(json.dumps({"format": 1, "radios": {"right": real_right}}))
    station = tmp_path / "station.toml"
    with SimServer(board_id="a" * 16) as outside:
        outside.set_bcd(5)
        station.write_text(
            f"""
            radios.left = {{controller = "{outside.url}", follow = []}}
            radios.right = {{controller = "sim", follow = []}}
            """,
            "utf-8",
        )
        with Run("--json", "--station", str(station)) as run:
            expect(run, "left", band="20m", tx_allowed=True)
            until(lambda: "13930000" in ledger_path().read_text())
            until(lambda: "right: on `sim`, so the real radio's band" in "".join(run.messages))
    assert json.loads(ledger_path().read_text())["radios"]["right"] == real_right

"""`nbpf demo --web`, as a process."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

from nbpf.station.coordinator_ledger import ledger_path
from nbpf_core.bands import BAND_EDGES_HZ, HF_BANDS
from tests.station.desk import until

DEMO = [sys.executable, "-m", "nbpf", "demo", "--web"]


def get(url):
    with build_opener(ProxyHandler({})).open(url, timeout=10) as reply:
        return json.load(reply)


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_it_serves_two_radios_and_their_responses_until_ctrl_c():
    command = [*DEMO, "--web-port", "0", "--radios", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            api = re.search(r"http://127.0.0.1:\d+/", demo.stdout.readline())[0] + "api/"
            until(lambda: all(one["state"]["tx_allowed"] for one in get(api + "radios")["radios"]))
            radios = get(api + "radios")["radios"]
            responses = get(api + "responses")["responses"]
            demo.send_signal(signal.SIGINT)
            farewell = demo.communicate(timeout=15)[0]
        finally:
            demo.kill()
    assert [radio["state"]["band"] for radio in radios] == ["20m", "40m"]
    assert tuple(responses) == HF_BANDS
    for band, curve in responses.items():
        edges_db = np.interp(BAND_EDGES_HZ[band], curve["freq_hz"], curve["s21_db"])
        assert min(edges_db) > -2.5
        assert min(curve["s21_db"]) < -40
    assert demo.returncode == 0
    assert farewell.count(" 0  hot switches") == 2
    assert not ledger_path().exists()  # `nbpf init` gives real radios the same names


def test_a_port_in_use_gets_one_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [*DEMO, "--web-port", str(taken.getsockname()[1])]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (1, "")
    assert re.fullmatch(r"nbpf: .*in use.*--web-port\n", done.stderr)

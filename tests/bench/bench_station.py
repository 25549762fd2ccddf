"""How fast and how light `nbpf run` is, between real rigctld and the simulator. Linux only."""

import json
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from nbpf.boards.sim_server import SimServer
from tests.command import NBPF
from tests.end_to_end.processes import nbpf
from tests.peers import find_program
from tests.station.sources.daemon import Daemon

CHANGES = 60
IDLE_S = 10
STARTS = 9
STOPS = [("40m", 7_074_000), ("10m", 28_074_000), ("20m", 14_074_000)]


def await_band(run, band):
    for line in run.stdout:
        state = json.loads(line)
        if state["band"] == band and state["tx_allowed"]:
            return
    sys.exit("nbpf run ended early")


def change_times_ms(radio, run):
    """Until the line that allows transmit: from rigctld's reply to `F`, and from sending `F`."""
    pauses = random.Random(1)
    for change in range(CHANGES):
        band, freq_hz = STOPS[change % len(STOPS)]
        time.sleep(pauses.uniform(0.05, 0.15))  # so that changes fall anywhere between two polls
        sent_at_s = time.perf_counter()
        radio.do(f"F {freq_hz}")
        set_at_s = time.perf_counter()
        await_band(run, band)
        settled_at_s = time.perf_counter()
        yield (settled_at_s - set_at_s) * 1000, (settled_at_s - sent_at_s) * 1000


def cpu_time_s(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    user_ticks, system_ticks = map(int, fields[11:13])
    return (user_ticks + system_ticks) / os.sysconf("SC_CLK_TCK")


def children_cpu_time_s():
    times = os.times()
    return times.children_user + times.children_system


def idle_percent(pid):
    before_s = cpu_time_s(pid)
    time.sleep(IDLE_S)
    return (cpu_time_s(pid) - before_s) / IDLE_S * 100


def peak_memory_mb(pid):
    peak_kib = Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]
    return int(peak_kib) * 1024 / 1e6


def status_time_s(device):
    started_s = time.perf_counter()
    status = nbpf("status", "--device", device)
    if status.returncode:
        sys.exit(status.stderr)
    return time.perf_counter() - started_s


def show(name, figure, target, unit):
    verdict = "met" if figure <= target else "MISSED"
    print(f"{name:<52}{figure:7.2f} {unit:<3} target {target} {unit}: {verdict}")
    return figure <= target


def measure(radio, device):
    radio.do("F 14074000")
    command = [*NBPF, "run", "--device", device, "--follow", radio.url, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as run:
        try:
            await_band(run, "20m")
            times_ms, from_sending_ms = zip(*change_times_ms(radio, run), strict=True)
            idle, memory_mb = idle_percent(run.pid), peak_memory_mb(run.pid)
            shared_s = statistics.median(status_time_s(device) for _ in range(STARTS))
        finally:
            run.send_signal(signal.SIGINT)
    cpu_before_s = children_cpu_time_s()
    alone_s = statistics.median(status_time_s(device) for _ in range(STARTS))
    status_cpu_s = (children_cpu_time_s() - cpu_before_s) / STARTS
    change = f"rigctld to settled filter, median (worst {max(times_ms):.0f} ms)"
    return [
        show(change, statistics.median(times_ms), 50, "ms"),
        show(
            "  counting the dummy radio's own time to tune",
            statistics.median(from_sending_ms),
            50,
            "ms",
        ),
        show("nbpf run when idle, share of a core", idle, 2, "%"),
        show("nbpf run, peak resident memory", memory_mb, 60, "MB"),
        show("nbpf status, start to exit, median", alone_s, 0.4, "s"),
        show("  processor time alone, mean", status_cpu_s, 0.4, "s"),
        show("nbpf status through nbpf run, median", shared_s, 0.4, "s"),
    ]


def main():
    program = find_program("rigctld")
    if program is None or sys.platform != "linux":
        print("skipped: this benchmark needs Linux and Hamlib's rigctld")
        return
    print(f"Hamlib's dummy radio and the simulator; load average {os.getloadavg()[0]:.1f}")
    with (
        tempfile.TemporaryDirectory() as scratch,
        Daemon(program, "-P", "RIG").start() as radio,
        SimServer(pty=True) as server,
    ):
        os.environ["NBPF_RUNTIME_DIR"] = f"{scratch}/runtime"
        # An installed package has its bytecode, even where a checkout is told to keep none.
        os.environ["PYTHONPYCACHEPREFIX"] = f"{scratch}/bytecode"
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        status_time_s(server.url)
        met = measure(radio, server.url)
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()

"""How much later `tx_allow` rises after a band change when it has to wait for a permit."""

import contextlib
import os
import statistics
import tempfile
from pathlib import Path

from nbpf.boards.wires import Signal
from tests.station.neighbours import Station

CHANGES = 60
SETTLE_MS = 15


def main():
    times_us = {}
    waits_ms = []
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        os.environ["NBPF_RUNTIME_DIR"] = folder
        station = Station(stack, Path(folder) / "permits.json")
        station.add("a", "20m")
        station.add("b", "40m")
        with station.servers["a"].paused() as simulator:
            simulator.wires.watch(lambda now_us, signal, _: times_us.update({signal: now_us}))
        station.start()
        stack.callback(station.stop)
        station.reaches(a="20m ok", b="40m ok")
        for band in ["15m", "20m"] * (CHANGES // 2):
            station.tune("a", band)
            station.reaches(a=f"{band} ok")
            waits_ms.append((times_us[Signal.TX_ALLOW] - times_us[Signal.OUTPUTS]) / 1000)
    print(
        f"relay write to tx_allow, two simulated controllers: median "
        f"{statistics.median(waits_ms):.1f} ms, worst {max(waits_ms):.1f} ms of {CHANGES} "
        f"(target: a median of {SETTLE_MS} ms, the settling time)"
    )


if __name__ == "__main__":
    main()

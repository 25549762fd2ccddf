"""The keys that each command prints with `--json`, on simulated hardware."""

import json
import math
from pathlib import Path

from nbpf.boards.sim_server import SimServer
from tests.released.probes.running import json_from, keys_in, started

# In order: some read the files that others write.
COMMAND_LINES = (
    "demo",
    "doctor --device sim",
    "status --device sim",
    "select 20m --device sim",
    "clear --device sim",
    "config --device sim",
    "config show --device sim",
    "run --check --station station.toml",
    "design 40m 20m --trials 10 -o design.json",
    "design --exact --f-lo 6.8 --f-hi 7.5 --c 200pF --q 180 --topology top",
    "export design.json 20m --trials 10",
    "lowpass design.json",
    "cascade",
    "cascade 20m amp 20m --design design.json --reject 9MHz --tone -20",
    "cascade filter loss=2 floor=70 iip3=57 stop=40 amp gain=5 nf=3 oip3=35 pad loss=3",
    "cascade --tone 5W --imr 40",
    "pin",
    "sweep 12 16.5 -o filter.s2p --vna sim --design design.json",
    "inspect filter.s2p",
    "inspect coil.s1p --at 14.2",
    "tune design.json filter.s2p",
    "tune design.json --vna sim --band 20m --live",
    "verify design.json --vna sim:trimmed --store-windows",
    "verify design.json --vna sim:trimmed,swap=20m/40m",
)

_STATION = """
[radios.left]
controller = "sim"
follow = []
"""


def probe():
    Path("station.toml").write_text(_STATION, "utf-8")
    _write_coil_sweep(Path("coil.s1p"))
    for line in COMMAND_LINES:
        yield f"nbpf {line}", {key for each in json_from(line) for key in keys_in(each)}
    with started("run --station station.toml --json") as lines:
        yield "nbpf run", keys_in(json.loads(lines.readline()))
    with SimServer() as server, started(f"status --watch --json --device {server.url}") as lines:
        yield "nbpf status --watch", keys_in(json.loads(lines.readline()))
        server.drop_connection()
        news = next(each for each in map(json.loads, lines) if each.get("event") != "state")
        yield "nbpf status --watch", keys_in(news)


def _write_coil_sweep(path):
    """2 µH with 3 Ω of loss, from 1 to 30 MHz."""
    lines = ["# MHz S RI R 50"]
    for freq_mhz in range(1, 31):
        ohms = complex(3, 2 * math.pi * freq_mhz * 2)
        s11 = (ohms - 50) / (ohms + 50)
        lines.append(f"{freq_mhz} {s11.real} {s11.imag}")
    path.write_text("\n".join(lines) + "\n", "utf-8")

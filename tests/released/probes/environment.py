"""Environment variables. Each counts only if it has its effect."""

import os
from pathlib import Path

from tests.released.probes.running import json_from, started

_STATION = """
[radios.left]
controller = "sim"
follow = []

[radios.right]
controller = "sim"
follow = []
"""


def probe():
    config, runtime = (Path(os.environ[f"NBPF_{each}_DIR"]) for each in ("CONFIG", "RUNTIME"))
    config.mkdir()
    path = config / "station.toml"
    path.write_text(_STATION, "utf-8")
    named = f"--station {path.relative_to(config.parent).as_posix()}"
    if (found := json_from("run --check")) and found == json_from(f"run --check {named}"):
        yield "NBPF_CONFIG_DIR", ["holds station.toml"]
    with started(f"run --json {named}") as lines:
        lines.readline()
        if any(runtime.glob("*")):
            yield "NBPF_RUNTIME_DIR", ["holds the files of a running station"]
    os.environ["NBPF_WEB_TOKEN"] = "a-token-of-no-use"
    if json_from(f"run --check {named}")[0]["web"]["has_token"]:
        yield "NBPF_WEB_TOKEN", ["gives the panel its token"]

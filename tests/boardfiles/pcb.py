"""Boards as KiCad itself reads them. Its `pcbnew` module lives in the system's Python."""

import functools
import json
import os
import subprocess

from boardfiles.tools.circuit import BOARDFILES
from tests.peers import REPO, require_program

KICAD_PYTHON = os.environ.get("KICAD_PYTHON", "/usr/bin/python3")

_READ_FOOTPRINTS = """
import json, sys, pcbnew
board = pcbnew.LoadBoard(sys.argv[1])
print(json.dumps([
    {
        "reference": part.GetReference(),
        "value": part.GetValue(),
        "footprint": part.GetFPID().GetUniStringLibId(),
        "path": part.GetPath().AsString(),
        "pads": [(pad.GetNumber(), pad.GetNetname()) for pad in part.Pads() if pad.GetNumber()],
    }
    for part in board.GetFootprints()
]))
"""


def pcb_path(name):
    return BOARDFILES / name / f"{name}.kicad_pcb"


def kicad_python(*arguments):
    require_program("pcbnew")
    command = [KICAD_PYTHON, *map(str, arguments)]
    return subprocess.run(command, cwd=REPO, capture_output=True, text=True, check=False)


@functools.cache
def pcb_footprints(name):
    """Each has a reference, value, footprint, path, and pads as (number, net)."""
    result = kicad_python("-c", _READ_FOOTPRINTS, pcb_path(name))
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def pcb_nets(name):
    """{(reference, pad): net}, without the pads that are connected to nothing."""
    return {
        (part["reference"], pad): net
        for part in pcb_footprints(name)
        for pad, net in part["pads"]
        if net and not net.startswith("unconnected-")
    }

"""A board's circuit: the one source of its schematic, its parts list and its PCB's nets."""

import importlib
from dataclasses import dataclass
from pathlib import Path

BOARDFILES = Path(__file__).resolve().parents[1]
BOARDS = ("controller", "filter", "lowpass")


@dataclass(frozen=True)
class Part:
    """`symbol` and `footprint` are KiCad names, `Library:Name`. The library `nbpf` is our own."""

    reference: str
    value: str
    symbol: str
    footprint: str
    nets: dict[str, str]  # by pin number; a pin left out is not connected
    maker_part: str = ""
    note: str = ""  # for the parts list


@dataclass(frozen=True)
class Block:
    """Parts that do one job, drawn and placed together."""

    title: str
    parts: tuple[Part, ...]
    note: str = ""


@dataclass(frozen=True)
class Circuit:
    name: str  # of the folder in boardfiles, and of the KiCad project in it
    title: str
    blocks: tuple[Block, ...]

    @property
    def parts(self) -> list[Part]:
        return [part for block in self.blocks for part in block.parts]


def load_circuit(board: str) -> Circuit:
    if board not in BOARDS:
        raise SystemExit(f"there is no board {board}: choose from {', '.join(BOARDS)}")
    circuit: Circuit = importlib.import_module(f"boardfiles.{board}.circuit").CIRCUIT
    return circuit


def mounting_holes(count: int, screw: str, note: str = "") -> tuple[Part, ...]:
    symbol, footprint = "Mechanical:MountingHole_Pad", "MountingHole:MountingHole_3.2mm_M3_Pad"
    return tuple(
        Part(f"H{number}", screw, symbol, footprint, {"1": "GND"}, note=note)
        for number in range(1, count + 1)
    )

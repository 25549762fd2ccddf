"""Symbols from KiCad's libraries and our own.

A point is a complex number in steps of KiCad's 1.27 mm grid, with y downwards as on the sheet.
"""

import os
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from boardfiles.tools.circuit import BOARDFILES
from boardfiles.tools.sexpr import Node, Quoted, child, children, parse

GRID_MM = 1.27
LEFT, RIGHT, UP, DOWN = -1 + 0j, 1 + 0j, -1j, 1j
KICAD_SYMBOLS = Path(os.environ.get("KICAD6_SYMBOL_DIR", "/usr/share/kicad/symbols"))


@dataclass(frozen=True)
class Pin:
    number: str
    name: str
    kind: str
    at: complex
    outward: complex
    length: float
    hidden: bool
    inverted: bool


@dataclass(frozen=True)
class Shape:
    kind: str  # polyline, circle (by two corners) or arc (by three points)
    points: tuple[complex, ...]
    fill: str


@dataclass(frozen=True)
class Unit:
    """One gate of a package, or the whole of a simple part."""

    symbol: str
    number: int
    pins: tuple[Pin, ...]
    shapes: tuple[Shape, ...]


@cache
def _library(name: str) -> dict[str, str]:
    """Each symbol's text. The libraries are large, so only those in use get parsed."""
    folder = BOARDFILES / "library" if name == "nbpf" else KICAD_SYMBOLS
    path = folder / f"{name}.kicad_sym"
    if not path.exists():
        raise SystemExit(f"{path} is missing. Set KICAD6_SYMBOL_DIR to KiCad 6's symbols folder.")
    text = path.read_text(encoding="utf-8")
    found = re.finditer(r'^  \(symbol "([^"]+)".*?^  \)', text, re.MULTILINE | re.DOTALL)
    return {match[1]: match[0] for match in found}


def power_symbol(net: str) -> str | None:
    return next((f"{name}:{net}" for name in ("power", "nbpf") if _is_power(name, net)), None)


def _is_power(library: str, name: str) -> bool:
    return "(power)" in _library(library).get(name, "")


@cache
def definition(symbol: str) -> Node:
    """The symbol as a schematic embeds it: under its full name, with `extends` flattened."""
    library, name = symbol.split(":")
    if name not in _library(library):
        raise SystemExit(f"There is no symbol {name} in the library {library}.")
    node = parse(_library(library)[name])
    if extends := child(node, "extends"):
        parent = definition(f"{library}:{extends[1]}")
        options = [item for item in parent[2:] if item[0] not in ("property", "symbol")]
        bodies = [
            ["symbol", Quoted(name + body[1].removeprefix(extends[1])), *body[2:]]
            for body in children(parent, "symbol")
        ]
        fields = {f[1]: f for source in (parent, node) for f in children(source, "property")}
        node = [*node[:2], *options, *fields.values(), *bodies]
    return ["symbol", Quoted(symbol), *node[2:]]


@cache
def units(symbol: str) -> list[Unit]:
    items: dict[int, Node] = {}
    for body in children(definition(symbol), "symbol"):
        number, style = map(int, body[1].split("_")[-2:])
        if style < 2:  # 2 is the De Morgan form
            items.setdefault(number, []).extend(body[2:])
    common = items.pop(0, [])
    return [_unit(symbol, n, common + own) for n, own in sorted(items.items()) or [(1, [])]]


def _unit(symbol: str, number: int, items: Node) -> Unit:
    shapes = [item for item in items if item[0] in ("polyline", "rectangle", "circle", "arc")]
    pins = tuple(map(_pin, children(items, "pin")))
    return Unit(symbol, number, pins, tuple(map(_shape, shapes)))


def _point(node: Node) -> complex:
    return complex(round(float(node[1]) / GRID_MM, 3), round(-float(node[2]) / GRID_MM, 3))


def _pin(node: Node) -> Pin:
    at = child(node, "at")
    outward = {"0": LEFT, "90": DOWN, "180": RIGHT, "270": UP}[at[3]]
    length = float(child(node, "length")[1]) / GRID_MM
    number, name = child(node, "number")[1], child(node, "name")[1]
    inverted = node[2].startswith("inverted")
    return Pin(number, name, node[1], _point(at), outward, length, "hide" in node, inverted)


def _shape(node: Node) -> Shape:
    kind, fill = node[0], child(child(node, "fill"), "type")[1]
    if kind == "polyline":
        return Shape(kind, tuple(map(_point, child(node, "pts")[1:])), fill)
    if kind == "circle":
        centre = _point(child(node, "center"))
        corner = float(child(node, "radius")[1]) / GRID_MM * (1 + 1j)
        return Shape(kind, (centre - corner, centre + corner), fill)
    a, b = _point(child(node, "start")), _point(child(node, "end"))
    if kind == "arc":
        return Shape(kind, (a, _point(child(node, "mid")), b), fill)
    return Shape("polyline", (a, complex(a.real, b.imag), b, complex(b.real, a.imag), a), fill)

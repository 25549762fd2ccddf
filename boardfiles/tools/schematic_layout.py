"""Lays a circuit out on a sheet.

A cluster starts with one part and grows along each of its wires: shunt parts hang from the wire,
and a series part carries it on. Whatever finds no room is joined by its net's label instead.
Points and sizes are complex numbers in grid steps: x + yj, with y downwards.
"""

import math
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from boardfiles.tools.circuit import Block, Circuit, Part
from boardfiles.tools.schematic_items import (
    Box,
    Item,
    Line,
    Mark,
    Symbol,
    Text,
    boxes,
    extent,
    moved,
)
from boardfiles.tools.schematic_symbols import DOWN, LEFT, RIGHT, UP, power_symbol, units

MOST_WIRED_PINS = 8  # larger parts read better with labels alone
LONGEST_WIRE = 36
BLOCK_WIDTH = 110
PAPERS = {"A4": 233 + 165j, "A3": 330 + 233j, "A2": 467 + 330j, "A1": 662 + 467j, "A0": 936 + 662j}
MARGIN = 12 + 12j
TITLE_BLOCK = 26j


@dataclass(frozen=True)
class End:
    """The free end of a wire."""

    at: complex
    toward: complex
    net: str
    crowded: bool = False  # other pins are so near that a power symbol must lie along the wire
    pins_joined: int = 1
    lead: int = 2  # the wire to a power symbol

    def label(self, length: int) -> list[Item]:
        """A wire that leads on, with its net's name on it."""
        run = self.toward * length
        start = self.at + run - self.toward * (len(self.net) + 1)
        return [Line(self.at, run), Text(start, self.net, "label", self.toward)]

    def closed(self) -> list[Item]:
        """What ends the wire if no part does: a label, or a power symbol."""
        if not (name := power_symbol(self.net)):
            run = self.toward * (len(self.net) + 1)
            return [Line(self.at, run), Text(self.at + run, self.net, "label", -self.toward)]
        symbol = Symbol(self.at + self.lead * self.toward, units(name)[0], None)
        upright = _upright(self.net)
        pointing = self.toward if self.crowded or self.toward.imag else upright
        angle = next(a for a in (0, 90, 180, 270) if upright * UP ** (a // 90) == pointing)
        reach = 2.2 + (len(self.net) / 2 + 0.3 if pointing.real else 0.9)
        field = Text(pointing * reach, self.net, "field")
        return [
            Line(self.at, self.lead * self.toward),
            replace(symbol, angle=angle, fields=(field,)),
        ]


def _upright(rail: str) -> complex:
    return DOWN if rail.startswith("GND") else UP


def _nets(symbol: Symbol) -> list[str]:
    assert symbol.part
    return [symbol.part.nets.get(pin.number, "") for pin in symbol.unit.pins]


def _rail(symbol: Symbol) -> str:
    """The supply or ground at one end of a two-pin part."""
    rails = sorted(filter(power_symbol, _nets(symbol)), key=lambda net: _upright(net) == UP)
    return rails[0] if rails and len(symbol.unit.pins) == 2 else ""


def _is_inline(symbol: Symbol) -> bool:
    """Like a resistor: a passive pin at each end."""
    passive = [pin.outward for pin in symbol.pins if pin.kind == "passive"]
    return len(symbol.pins) == len(passive) == 2 and passive[0] == -passive[1]


def _facing(symbol: Symbol, net: str, outward: complex) -> Symbol | None:
    """The symbol turned so that its pin on `net` faces `outward` and lies at the origin."""
    if _is_inline(symbol):
        poses = [symbol, replace(symbol, mirrored=True)]
        poses += [replace(symbol, angle=angle) for angle in (90, 180, 270)]
    elif len(symbol.pins) > 3 and all(pin.outward.imag for pin in symbol.unit.pins):
        poses = [replace(symbol, angle=angle) for angle in (270, 90)]  # a relay
    elif any(pin.kind == "input" for pin in symbol.pins):
        poses = [symbol]  # signals run from left to right
    else:
        poses = [symbol, replace(symbol, mirrored=True)]
    for pose in poses:
        for pin, its_net in zip(pose.pins, _nets(pose), strict=True):
            if its_net == net and pin.outward == outward:
                return _captioned(replace(pose, at=-pin.at))
    return None


def _captioned(symbol: Symbol) -> Symbol:
    assert symbol.part
    gate = chr(ord("@") + symbol.unit.number) if len(units(symbol.unit.symbol)) > 1 else ""
    lines = (symbol.part.reference + gate, symbol.part.value)
    box, sides = symbol.box, {pin.outward for pin in symbol.pins}
    on_top = [pin.at.real for pin in symbol.pins if pin.outward == UP]
    side = LEFT if symbol.mirrored else RIGHT
    if sides & {UP, DOWN} and side not in sides:
        corner = box.centre + side * (max(box.size.real / 2, 0.8) + 0.7) - 0.9j
    elif on_top:
        corner, side = complex(max(on_top) + 2.5, box.low.imag - 3.2), RIGHT
    else:
        top = min([box.low.imag, *(pin.at.imag - 1 for pin in symbol.pins)])
        corner, side = complex(box.centre.real, top - 3.2), 0
    fields = [
        Text(corner - symbol.at + side * len(line) / 2 + 1.8j * row, line, "field")
        for row, line in enumerate(lines)
    ]
    unlisted = symbol.part.reference.startswith("#")
    return replace(symbol, fields=tuple(fields[1:] if unlisted else fields))


def _opened(symbol: Symbol, flow: complex, taken: set[complex]) -> tuple[list[Item], list[End]]:
    """The symbol, and an end for each of its pins that is not at a point in `taken`."""
    items: list[Item] = [symbol]
    ends = []
    pins = sorted(zip(symbol.pins, _nets(symbol), strict=True), key=lambda pair: not pair[1])
    for pin, net in pins:
        if pin.at in taken or pin.kind == "no_connect":
            continue
        taken = taken | {pin.at}
        gaps = [abs(p.at - pin.at) for p in symbol.pins if p.outward == pin.outward]
        crowded = any(0 < gap <= 4 for gap in gaps)
        if not net:
            items.append(Mark(pin.at, "no_connect"))
        elif pin.outward.real or crowded or power_symbol(net):
            below = next((n for p, n in pins if p.at == pin.at + 2 * DOWN), "")
            # A power symbol stands clear of the label on the pin below.
            lead = 2 if pin.outward.imag else 3 if power_symbol(below) else len(below) + 3
            ends.append(End(pin.at, pin.outward, net, crowded, lead=lead))
        else:
            items.append(Line(pin.at, 2 * pin.outward))
            ends.append(End(pin.at + 2 * pin.outward, flow, net))
    return items, ends


class Cluster:
    """Parts joined by wires. It takes them out of `waiting`."""

    def __init__(self, waiting: list[Symbol], pin_counts: Counter[str]) -> None:
        self.waiting, self.pin_counts = waiting, pin_counts
        seed = min(waiting, key=lambda symbol: _is_inline(symbol) and bool(_rail(symbol)))
        waiting.remove(seed)
        self.items, self.ends = _opened(self._seed_pose(seed), RIGHT, set())
        finished = 0 if len(seed.pins) <= MOST_WIRED_PINS else len(self.ends)
        while finished < len(self.ends):
            if not self._extend(self.ends[finished]):
                finished += 1
        self.items += [item for end in self.ends for item in end.closed()]

    def _seed_pose(self, seed: Symbol) -> Symbol:
        nets, rail = _nets(seed), _rail(seed)
        if _is_inline(seed) and rail:
            return _facing(seed, rail, _upright(rail)) or seed
        signals = [net for net in nets if net and not power_symbol(net)]
        onward = [net for net in signals if any(net in _nets(s) for s in self.waiting)]
        if onward and len(nets) <= MOST_WIRED_PINS:
            return _facing(seed, onward[-1], RIGHT) or _captioned(seed)
        return (_facing(seed, nets[0], LEFT) if nets else None) or _captioned(seed)

    def _extend(self, end: End) -> bool:
        """Join a waiting part to `end`, which its own ends replace. False if none has room."""
        if power_symbol(end.net) or end.toward.imag:
            return False
        near = [s for s in self.waiting if end.net in _nets(s) and len(s.pins) <= MOST_WIRED_PINS]
        near.sort(key=lambda s: (not _is_inline(s), not _rail(s)))
        others = [item for other in self.ends if other is not end for item in other.closed()]
        obstacles = boxes(self.items + others)
        for symbol in near:
            twins = [s for s in near if _is_inline(s) and set(_nets(s)) == set(_nets(symbol))]
            in_series = symbol in twins and not _rail(symbol) and near[-1] in twins
            group = twins if in_series else [symbol]
            for items, ends in self._tries(end, group, in_series or not _is_inline(symbol)):
                # The first item is the wire from `end`, which may touch what it starts from.
                wire = items[0]
                assert isinstance(wire, Line)
                lead = Line(end.at + end.toward, wire.run - end.toward)
                room = boxes([lead, *items[1:], *(i for new in ends for i in new.closed())])
                bodies = [item.box for item in items if isinstance(item, Symbol)]
                room += [Box.around([body.low, body.high], 0.8) for body in bodies]
                if not any(box.overlaps(other) for box in room for other in obstacles):
                    self.items += items
                    index = self.ends.index(end)
                    self.ends[index : index + 1] = ends
                    self.waiting[:] = [s for s in self.waiting if s not in group]
                    return True
        return False

    def _tries(
        self, end: End, group: list[Symbol], in_series: bool
    ) -> Iterator[tuple[list[Item], list[End]]]:
        """Ways to join `group` to `end`, the nearest first."""
        symbol, named = group[0], len(end.net) + 3
        if in_series and (pose := _facing(symbol, end.net, -end.toward)):
            for length in range(named, LONGEST_WIRE, 2):
                yield _in_series(end, length, pose, group[1:])
            return
        last = end.pins_joined + 1 == self.pin_counts[end.net]
        side = _upright(_rail(symbol) or "GND")
        for hang in (side,) if _rail(symbol) else (side, -side):
            if not (pose := _facing(symbol, end.net, -hang)):
                continue
            for length in range(named if last else 4, LONGEST_WIRE, 2):
                node = end.at + length * end.toward
                foot = node + 2 * hang
                items, ends = _opened(replace(pose, at=pose.at + foot), end.toward, {foot})
                items.append(Line(node, 2 * hang))
                if last:
                    yield [*end.label(length), *items], ends
                else:
                    onward = End(node, end.toward, end.net, pins_joined=end.pins_joined + 1)
                    wire = Line(end.at, node - end.at)
                    yield [wire, Mark(node, "junction"), *items], [onward, *ends]


def _in_series(
    end: End, length: int, pose: Symbol, twins: list[Symbol]
) -> tuple[list[Item], list[End]]:
    """`pose` in line with the wire, and the parts in parallel with it stacked above."""
    node = end.at + length * end.toward
    if not twins:
        items, ends = _opened(replace(pose, at=pose.at + node), end.toward, {node})
        return [*end.label(length), *items], ends
    poses = [pose, *filter(None, (_facing(twin, end.net, -end.toward) for twin in twins))]
    span = 2 * math.ceil(max(extent([each]).size.real for each in poses) / 2) + 4
    items, far = end.label(length), node + span * end.toward
    for row, each in enumerate(poses):
        rise, body = -8j * row, round(each.box.size.real)
        lead = (span - body) // 2 * end.toward
        items += [replace(each, at=each.at + node + rise + lead), Line(node + rise, lead)]
        items.append(Line(far + rise, lead + (body - span) * end.toward))
        for point in (node + rise, far + rise) if row < len(twins) else ():
            items += [Line(point, -8j), Mark(point, "junction")]
    net = next(net for net in _nets(pose) if net != end.net)
    return items, [End(far, end.toward, net, pins_joined=len(poses))]


def _whole(point: complex) -> complex:
    return complex(math.ceil(point.real), math.ceil(point.imag))


def _packed(figures: list[list[Item]], width: float, gap: complex) -> list[Item]:
    """Each figure in turn, as high and then as far left as it fits."""
    items: list[Item] = []
    used: list[Box] = []
    for figure in figures:
        box = extent(figure)
        size = _whole(box.size) + gap
        xs = [0, *sorted(u.high.real for u in used if (u.high + box.size).real <= width)]
        ys = [0, *sorted(u.high.imag for u in used)]
        places = (Box(complex(x, y), complex(x, y) + size) for y in ys for x in xs)
        used.append(next(place for place in places if not any(map(place.overlaps, used))))
        items += moved(figure, _whole(used[-1].low - box.low))
    return items


def _block(block: Block, pin_counts: Counter[str]) -> list[Item]:
    waiting = [Symbol(0, unit, part) for part in block.parts for unit in units(part.symbol)]
    clusters = []
    while waiting:
        clusters.append(Cluster(waiting, pin_counts).items)
    items = _packed(clusters, BLOCK_WIDTH, 4 + 3j)
    notes = textwrap.wrap(block.note, max(50, int(extent(items).size.real)))
    items = moved(items, (5 + 2 * len(notes)) * 1j)
    items.append(Text(2j, block.title, "note", size=1.6))
    items += [Text((5 + 2 * row) * 1j, line, "note") for row, line in enumerate(notes)]
    size, corner = _whole(extent(items).high) + 4 + 4j, -2 - 2j
    for run in (size.real, 1j * size.imag, -size.real, -1j * size.imag):
        items.append(Line(corner, run, "polyline"))
        corner += run
    return items


def _supply_flags(circuit: Circuit) -> Block:
    """KiCad's rule check wants to be told of supplies that no regulator's pin drives."""
    kinds = {
        (part.nets[pin.number], pin.kind)
        for part in circuit.parts
        for unit in units(part.symbol)
        for pin in unit.pins
        if pin.number in part.nets
    }
    nets = {net for net, kind in kinds if kind == "power_in" or power_symbol(net)}
    flags = [
        Part(f"#FLG{number}", "PWR_FLAG", "power:PWR_FLAG", "", {"1": net})
        for number, net in enumerate(sorted(nets - {n for n, k in kinds if k == "power_out"}), 1)
    ]
    return Block("Supply flags", tuple(flags))


def lay_out(circuit: Circuit) -> tuple[str, list[Item]]:
    """The smallest paper that holds the circuit, and what stands on it."""
    pin_counts = Counter(net for part in circuit.parts for net in part.nets.values())
    blocks = [_block(block, pin_counts) for block in (*circuit.blocks, _supply_flags(circuit))]
    for paper, size in PAPERS.items():
        room = size - 2 * MARGIN - TITLE_BLOCK
        items = _packed(blocks, room.real, 2 + 2j)
        spare = room - extent(items).size
        if min(spare.real, spare.imag) >= 0:
            return paper, moved(items, MARGIN)
    raise SystemExit(f"{circuit.name} does not fit on one sheet.")

"""Everything to buy for a bank and its low-pass, merged into one list."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from nbpf.design.circuit import CAPACITOR_NAMES, reference
from nbpf.design.coils import Winding, wind
from nbpf.design.cores import WIRE_MM
from nbpf.design.filters import Design
from nbpf.design.lowpass import low_pass
from nbpf.design.ratings import capacitor_ratings
from nbpf.design.values import format_pf

RELAYS_PER_FILTER = 2
_LOW_PASS = "low-pass"

_Use = tuple[str, str]  # the band or the low-pass, and the part's name on its board


class _Capacitor(NamedTuple):
    use: _Use
    size_pf: float
    rating_volts: int


@dataclass(frozen=True)
class Item:
    """`kind` is Capacitor, Core, Wire or Relay. `unit` is pcs, or cm for wire."""

    kind: str
    value: str
    quantity: int
    unit: str
    details: str
    used_in: tuple[str, ...]  # one for each band, such as "20m C1A C1B"


def shopping_list(design: Design) -> list[Item]:
    windings = list(_each_winding(design))
    return [*_capacitors(design), *_cores(windings), *_wires(windings), _relays(design)]


def parts_csv(design: Design) -> str:
    """The shopping list for a spreadsheet. `stock.read_stock` reads its capacitors back."""
    sheet = io.StringIO()
    writer = csv.writer(sheet)
    writer.writerow(["Part", "Value", "Quantity", "Unit", "Details", "Used in"])
    for item in shopping_list(design):
        used_in = _as_text(", ".join(item.used_in))
        writer.writerow([item.kind, item.value, item.quantity, item.unit, item.details, used_in])
    text = sheet.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel assumes ANSI


def _each_capacitor(design: Design) -> Iterator[_Capacitor]:
    for one in design.filters:
        volts = capacitor_ratings(one, design.power_w)
        for name in CAPACITOR_NAMES:
            use = one.band.name, reference(name, one.topology)
            for piece_pf in one.pieces_pf(name):
                yield _Capacitor(use, piece_pf, volts[name])
    circuit = low_pass(design.filters[0].losses)
    volts = circuit.ratings_volts(design.power_w)
    for name, kind, value in circuit.parts:
        if kind == "C":
            yield _Capacitor((_LOW_PASS, name), value, volts[name])


def _each_winding(design: Design) -> Iterator[tuple[_Use, Winding]]:
    for one in design.filters:
        for name, winding in wind(one, design.power_w).items():
            yield (one.band.name, reference(name, one.topology)), winding
    for name, winding in low_pass(design.filters[0].losses).windings(design.power_w).items():
        yield (_LOW_PASS, name), winding


def _capacitors(design: Design) -> list[Item]:
    """One item for each value as it is printed, at the highest rating that any place needs."""
    by_value: dict[str, list[_Capacitor]] = defaultdict(list)
    for capacitor in _each_capacitor(design):
        by_value[format_pf(capacitor.size_pf)].append(capacitor)
    grade = f"{design.tolerance_percent:g} % " if design.tolerance_percent else ""
    items = []
    for value, alike in sorted(by_value.items(), key=lambda entry: entry[1][0].size_pf):
        details = f"{max(each.rating_volts for each in alike)} V {grade}C0G or silver mica"
        items.append(_counted("Capacitor", value, details, [each.use for each in alike]))
    return items


def _cores(windings: list[tuple[_Use, Winding]]) -> list[Item]:
    kinds = sorted({w.core for _, w in windings}, key=lambda core: (core.mix, core.outer_mm))
    return [
        _counted(
            "Core",
            core.name,
            f"{core.colour} iron-powder toroid",
            [use for use, winding in windings if winding.core == core],
        )
        for core in kinds
    ]


def _wires(windings: list[tuple[_Use, Winding]]) -> list[Item]:
    return [
        Item(
            "Wire",
            f"AWG {awg}",
            round(sum(winding.wire_mm for _, winding in windings if winding.awg == awg) / 10),
            "cm",
            f"enamelled copper, {WIRE_MM[awg]:.2f} mm over the enamel",
            _places([use for use, winding in windings if winding.awg == awg]),
        )
        for awg in sorted({winding.awg for _, winding in windings})
    ]


def _relays(design: Design) -> Item:
    bands = tuple(one.band.name for one in design.filters)
    details = "signal relay such as the Omron G5V-1, one at each end of a filter"
    return Item("Relay", "SPDT", RELAYS_PER_FILTER * len(bands), "pcs", details, bands)


def _counted(kind: str, value: str, details: str, uses: list[_Use]) -> Item:
    return Item(kind, value, len(uses), "pcs", details, _places(uses))


def _places(uses: list[_Use]) -> tuple[str, ...]:
    by_band: dict[str, list[str]] = defaultdict(list)
    for (band, name), count in Counter(uses).items():
        by_band[band].append(name if count == 1 else f"{name} (x{count})")
    return tuple(" ".join([band, *names]) for band, names in by_band.items())


def _as_text(cell: str) -> str:
    """A spreadsheet may start a new cell at a semicolon, tab or line end, so those go too."""
    cell = "".join(char if char.isprintable() and char != ";" else " " for char in cell).strip()
    return cell if cell[:1].isalnum() else "'" + cell

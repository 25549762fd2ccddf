"""Everything to buy for a bank and its low-pass, merged into one list."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from nbpf.design.circuit import reference
from nbpf.design.coils import Winding, wind
from nbpf.design.cores import WIRE_MM
from nbpf.design.filters import Design
from nbpf.design.inventory import Capacitor
from nbpf.design.lowpass import low_pass
from nbpf.design.places import LOW_PASS, Place, bank_places
from nbpf.design.values import format_pf

RELAYS_PER_FILTER = 2

_Use = tuple[str, str]  # the band or the low-pass, and the part's name on its board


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
        details, used_in = _as_text(item.details), _as_text(", ".join(item.used_in))
        writer.writerow([item.kind, item.value, item.quantity, item.unit, details, used_in])
    text = sheet.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel assumes ANSI


def _each_winding(design: Design) -> Iterator[tuple[_Use, Winding]]:
    for one in design.filters:
        for name, winding in wind(one, design.power_w).items():
            yield (one.band.name, reference(name, one.topology)), winding
    for name, winding in low_pass(design.filters[0].losses).windings(design.power_w).items():
        yield (LOW_PASS, name), winding


def _capacitors(design: Design) -> list[Item]:
    """One item for each value as it is printed, at the highest rating that any place needs.

    Parts on hand are kept apart from those to buy, and described only as their list did.
    """
    groups: dict[tuple[str, Capacitor | None], list[Place]] = defaultdict(list)
    for place in bank_places(design):
        fit_for_use = place.on_hand and place.on_hand.most_volts >= place.rating_volts
        groups[format_pf(place.pf), place.on_hand if fit_for_use else None].append(place)
    grade = f"{design.tolerance_percent:g} % " if design.tolerance_percent else ""
    items = []
    for (value, own), alike in sorted(groups.items(), key=lambda entry: entry[1][0].pf):
        volts = f"{max(place.rating_volts for place in alike):g} V"
        details = f"{volts} {grade}C0G or silver mica"
        if own:
            details = f"on hand: {own.description}" + ("" if own.volts else f", needs {volts}")
        uses = [(place.board, place.reference) for place in alike]
        items.append(_counted("Capacitor", value, details, uses))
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

"""The parts lists, and each part's footprint against its symbol."""

import csv
import io

import pytest

from boardfiles.tools.circuit import BOARDFILES, BOARDS, Block, Circuit, Part, load_circuit
from boardfiles.tools.parts_list import parts_csv
from boardfiles.tools.schematic_symbols import units
from tests.boardfiles.pcb import pcb_footprints, pcb_path

# Holes and bare wire are not bought. The build sheet chooses each filter's capacitors and cores.
NOT_BOUGHT = ("MountingHole:", "nbpf:Coax_Bus", "nbpf:Coil_Ground", "nbpf:Wire_Link")
FROM_BUILD_SHEET = ("nbpf:C_Mica_or_C0G", "nbpf:Toroid_")
# Legs that join nothing inside the package, which the symbol leaves out.
NO_PIN = {"4xxx:4050": {"13", "16"}}


@pytest.fixture(params=BOARDS)
def circuit(request):
    return load_circuit(request.param)


def rows(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def listed(*parts):
    return rows(parts_csv(Circuit("test", "Test", (Block("All", parts),))))


def resistor(reference, value="1k", maker_part="Yageo 1K", note=""):
    return Part(reference, value, "Device:R", "Resistor_THT:R", {}, maker_part, note)


def test_the_parts_list_is_current_and_has_each_part_of_the_pcb_once(circuit):
    kept = pcb_path(circuit.name).with_name("parts.csv").read_text("utf-8")
    assert kept == parts_csv(circuit), "run `make boards`"
    references = [name for row in rows(kept) for name in row["References"].split()]
    on_pcb = [part["reference"] for part in pcb_footprints(circuit.name) if part["pads"]]
    assert sorted(references) == sorted(on_pcb)
    assert sum(int(row["Quantity"]) for row in rows(kept)) == len(on_pcb)


def test_every_bought_part_has_a_makers_number(circuit):
    for part in circuit.parts:
        if part.footprint.startswith(FROM_BUILD_SHEET):
            assert part.maker_part or "build sheet" in part.note, part.reference
        elif not part.footprint.startswith(NOT_BOUGHT):
            assert len(part.maker_part.split()) >= 2, part.reference


def test_every_footprint_has_the_pins_of_its_symbol(circuit):
    on_pcb = {part["reference"]: part for part in pcb_footprints(circuit.name)}
    for part in circuit.parts:
        placed = on_pcb[part.reference]
        pins = {pin.number for unit in units(part.symbol) for pin in unit.pins}
        assert placed["footprint"] == part.footprint
        pads = {number for number, _ in placed["pads"]}
        assert pads - NO_PIN.get(part.symbol, set()) == pins, part.reference


def test_every_circuit_is_among_the_boards_and_a_wrong_name_is_refused():
    assert sorted(path.stem for path in BOARDFILES.glob("*/*.kicad_pcb")) == sorted(BOARDS)
    with pytest.raises(SystemExit, match="no board filters: choose from controller"):
        load_circuit("filters")


def test_like_parts_share_a_row_in_counting_order():
    first, second = listed(
        resistor("R10", note="Stand it up"), resistor("R2"), resistor("R3", "2k", "Yageo 2K")
    )
    assert (first["References"], first["Quantity"]) == ("R2 R10", "2")
    assert first["Note"] == "R10: Stand it up"
    assert (second["References"], second["Maker's number"]) == ("R3", "Yageo 2K")


@pytest.mark.parametrize("text", ["=1+1", "+12 V", "-5 V", "@home"])
def test_no_cell_is_a_formula(text):
    (row,) = listed(resistor("R1", value=text, note='1/4", or "so"'))
    assert (row["Value"], row["Note"]) == ("'" + text, '1/4", or "so"')

import itertools

import pytest

from boardfiles.tools.circuit import BOARDS, load_circuit
from boardfiles.tools.schematic import files
from boardfiles.tools.schematic_items import Symbol, Text
from boardfiles.tools.schematic_layout import lay_out
from boardfiles.tools.sexpr import Quoted, child, children, dump, parse
from tests.boardfiles.pcb import pcb_footprints, pcb_nets, pcb_path
from tests.boardfiles.schematic import fields, schematic_nets
from tests.peers import require_program


def read_sheet(name):
    return parse(pcb_path(name).with_suffix(".kicad_sch").read_text("utf-8"))


def circuit(name):
    require_program("eeschema")  # for its symbol libraries
    return load_circuit(name)


@pytest.mark.parametrize("name", BOARDS)
def test_the_schematic_is_current(name):
    stale = [
        file
        for file, text in files(circuit(name)).items()
        if pcb_path(name).with_name(file).read_text("utf-8") != text
    ]
    assert not stale, "run python -m boardfiles.tools.schematic"


@pytest.mark.parametrize("name", BOARDS)
def test_no_text_or_symbol_lies_on_another(name):
    _, items = lay_out(circuit(name))
    symbols = [item for item in items if isinstance(item, Symbol)]
    texts = [item for item in items if isinstance(item, Text)]
    texts += [text for symbol in symbols for text in symbol.texts]
    named = [(t.text, t.box) for t in texts] + [(s.texts[0].text, s.box) for s in symbols]
    pairs = itertools.combinations(named, 2)
    assert [(a, b) for (a, box), (b, other) in pairs if box.overlaps(other)] == []


@pytest.mark.parametrize("name", BOARDS)
def test_schematic_and_pcb_have_the_same_connections(name):
    assert schematic_nets(read_sheet(name)) == pcb_nets(name)


@pytest.mark.parametrize("name", BOARDS)
def test_each_footprint_is_linked_to_its_symbol(name):
    symbols = [
        (field["Reference"], field["Value"], field["Footprint"], "/" + child(symbol, "uuid")[1])
        for symbol in children(read_sheet(name), "symbol")
        if (field := fields(symbol))["Footprint"] and child(symbol, "unit")[1] == "1"
    ]
    footprints = [
        (part["reference"], part["value"], part["footprint"], part["path"])
        for part in pcb_footprints(name)
    ]
    assert sorted(symbols) == sorted(footprints)


def _symbol(sheet, reference):
    return next(s for s in children(sheet, "symbol") if fields(s)["Reference"] == reference)


def lose_a_wire(sheet):
    sheet.remove(child(sheet, "wire"))


def misspell_a_label(sheet):
    child(sheet, "label")[1] += "X"


def turn_a_coil_round(sheet):
    at = child(_symbol(sheet, "L1"), "at")
    at[3] = str((int(at[3]) + 180) % 360)


def nudge_a_capacitor(sheet):
    at = child(_symbol(sheet, "C1"), "at")
    at[1] = str(float(at[1]) + 1.27)


def short_two_nets(sheet):
    ends = [["xy", *child(label, "at")[1:3]] for label in children(sheet, "label")[:2]]
    sheet.append(["wire", ["pts", *ends]])


@pytest.mark.parametrize(
    "fault", [lose_a_wire, misspell_a_label, turn_a_coil_round, nudge_a_capacitor, short_two_nets]
)
def test_a_planted_fault_is_noticed(fault):
    sheet = read_sheet("lowpass")
    assert schematic_nets(sheet) == pcb_nets("lowpass")
    fault(sheet)
    assert schematic_nets(sheet) != pcb_nets("lowpass")


def test_quotes_and_brackets_in_text_stay_text():
    text = 'a 1" (25 mm) \\n lead\nhere'
    assert parse(dump(["text", Quoted(text)])) == ["text", text]

from pathlib import Path

import pytest

from nbpf.design.stock import read_parts_list
from nbpf_core.errors import NbpfError
from tests.design.stock.workbooks import far_corner, ods, ods_row, packed, xlsx, xlsx_rows, zip_bomb

SAMPLES = Path(__file__).parents[1] / "samples"
ONE_ROW = xlsx_rows([["47 pF", 3]])


def read(tmp_path, data):
    (tmp_path / "box").write_bytes(data)
    return read_parts_list(tmp_path / "box")


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_saved_by_gnumeric_reads_as_its_csv_does(suffix):
    text, book = (read_parts_list(SAMPLES / f"junk-box.{end}") for end in ("csv", suffix))
    assert (len(book.taken), book.capacitors[180]) == (33, 6)
    assert (book.taken, book.passed_over) == (text.taken, text.passed_over)


def test_a_number_in_a_cell_has_one_meaning(tmp_path):
    rows = [["Value (nF)", "Qty", "Volts"], [1.125, 1000, 63], ["# 2.2", 1], [0.0047, 2]]
    assert read(tmp_path, xlsx({"A": xlsx_rows(rows)})).capacitors == {1125: 1000, 4.7: 2}


def test_the_sheet_of_capacitors_is_read_and_the_others_are_named(tmp_path):
    other = xlsx_rows([[68, 1]])
    sheets = {"Old caps": other, "Resistors": other, "Blank": "", "Caps": ONE_ROW}
    found = read(tmp_path, xlsx(sheets, hidden=["Old caps"]))
    assert found.capacitors == {47: 3}
    assert "sheet 'Caps': 1 capacitor" in found.report()[0]
    assert found.report()[-1] == "sheets not read: 'Old caps', 'Resistors'"


def test_formatting_to_the_end_of_a_sheet_is_no_content(tmp_path):
    styled = '<row r="1048576"><c r="XFD1048576" s="0"/></row>'
    assert read(tmp_path, xlsx({"A": ONE_ROW + styled})).capacitors == {47: 3}
    rows = ods_row("", rows=2) + ods_row("47 pF", "3") + ods_row("", rows=1048573, columns=16384)
    assert [row.line for row in read(tmp_path, ods(rows)).taken] == [3]


def test_a_unit_that_is_only_a_cells_format_is_not_read_as_picofarads(tmp_path):
    styles = "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='0.0\" nF\"'/></numFmts>"
    data = xlsx({"A": xlsx_rows([[4.7, 3]])}, extra={"xl/styles.xml": styles + "</styleSheet>"})
    with pytest.raises(NbpfError, match=r"line 1: .* only in the cell's format"):
        read(tmp_path, data)


REFUSED = {
    "5,000 rows": far_corner,
    "100 columns": lambda: ods(ods_row("47", columns=16384)),
    "30,000 filled cells": lambda: ods(ods_row("47", rows=4000, columns=90)),
    "formatted cells": lambda: ods(ods_row("", "", columns=2_000_000_000)),
    "characters in a cell": lambda: ods(ods_row('<text:s text:c="2000000000"/>')),
    "characters in a sheet": lambda: ods(ods_row("x" * 900, rows=1000)),
    "bytes once unpacked": lambda: zip_bomb(6),
    "levels of nesting": lambda: xlsx({"A": "<a>" * 100}),
    "20 sheets": lambda: xlsx({f"S{n}": ONE_ROW for n in range(21)}),
    "is empty": lambda: xlsx({"A": ""}),
    "is damaged": lambda: xlsx({"A": ONE_ROW})[:-30],
    "not an .xlsx or .ods workbook": lambda: packed({"word/document.xml": "<document/>"}),
    "save it as CSV": lambda: packed({"content.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_workbook_that_cannot_be_read_is_refused(tmp_path, words):
    with pytest.raises(NbpfError, match=f"box .*{words}"):
        read(tmp_path, REFUSED[words]())

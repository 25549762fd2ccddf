"""What each row is taken to be, and what the report says of it."""

import pytest

from nbpf.design.stock import read_parts_list
from nbpf_core.errors import NbpfError


def read(tmp_path, text):
    (tmp_path / "box.csv").write_text(text, "utf-8")
    return read_parts_list(tmp_path / "box.csv")


@pytest.mark.parametrize(
    "heading",
    ["Qty in box", "Box qty", "Count (drawer 2)", "No. in bin", "Stock in box", "Qty per box"],
)
def test_a_quantity_may_name_its_place(tmp_path, heading):
    assert read(tmp_path, f"Value,{heading}\n100 pF,3\n220 pF,0\n").capacitors == {100: 3}


@pytest.mark.parametrize("heading", ["Box", "Stock location", "Qty per box", "Min qty"])
def test_other_numbers_are_not_the_quantity(tmp_path, heading):
    assert read(tmp_path, f"Value,{heading},Qty\n100 pF,7,3\n").capacitors == {100: 3}


@pytest.mark.parametrize("heading", ["Qty (date 2024)", "Qty ordered", "Qty per package", "MinQty"])
def test_a_quantity_column_that_is_not_read_is_named(tmp_path, heading):
    found = read(tmp_path, f"Value,{heading}\n100 pF,7\n")
    assert found.capacitors == {100: None}
    assert found.report()[-1].startswith(f"column '{heading}' not read: head it Quantity")
    assert heading not in str(read(tmp_path, f"Value,{heading},Qty\n100 pF,7,3\n").report())


@pytest.mark.parametrize(
    "between",
    [
        *("# no trimmers", "# trimmers elsewhere", "No electrolytics", "# not X7R", "Trimmer,lots"),
        *("Toroids\nT50-2,3\nStyroflex", "Toroids\nT50-2,3\nOdds", "Resistors\n47,1"),
        *("Trimmers\n30 pF,1\nFixed", "X7R\n10n,5\nSilver mica", "Caps and trimmers"),
    ],
)
def test_a_remark_or_an_earlier_section_hides_no_capacitor(tmp_path, between):
    found = read(tmp_path, f"Value,Qty\n100 pF,3\n{between}\n330p,5\n4n7,2\n")
    assert found.capacitors == {100: 3, 330: 5, 4700: 2}


@pytest.mark.parametrize(
    "row", ["330p,wire ended", "330,wire-ended", "330p,from relay board", "n33,blue with red core"]
)
def test_a_description_may_mention_other_parts(tmp_path, row):
    assert read(tmp_path, f"Value,Description,Qty\n{row},5\n").capacitors == {330: 5}


def test_n750_in_lower_case_is_a_value(tmp_path):
    assert read(tmp_path, "n750,,mica\n47p,2,N750\n").capacitors == {750: None}


def test_the_report_accounts_for_every_line(tmp_path):
    found = read(
        tmp_path,
        "My box\nType,Value,Qty\nmica,47,\nResistor,47,9\nCoil,470n,2\nSwitch,4P,1\n\n"
        "Y5V,2n7,1\nC0G,68p,0\n# 82 pF,2\nCap,assorted,lots\nTrimmers\nfoil,30 pF,2\n",
    )
    assert found.report() == [
        f"{tmp_path / 'box.csv'}: 1 capacitor; 7 rows passed over: lines 4-6, 8, 9, 11, 13",
        "lines 4-6: not a capacitor",
        "line 8: Y5V is too lossy or unstable for a filter",
        "line 9: none in stock",
        "line 11: no value",
        "line 13: under the heading 'Trimmers'",
        "lines 1, 2, 10, 12: read as headings or comments",
        "line 3: no unit, so read as pF",
        "line 3: no quantity, so no limit",
    ]


@pytest.mark.parametrize(
    ("text", "volts", "dielectric"),
    [
        ("Value,Qty,Voltage,Type\n100p,3,500V,Silver mica", 500, "silver mica"),
        ("Value,Qty,Volts,Dielectric\n100p,3,63,NPO", 63, "C0G"),
        ("Wert;Anzahl;Spannung (kV)\n100p;3;1,5", 1500, None),
        ("Value;Qty;Rating\n100p;3;1.000 V", 1000, None),
        ("Value,Qty,V\n100p,3,50-100V", 50, None),
        ("Value,Qty,Voltage,Type\n100p,3,?,ceramic", None, None),
        ("Value,Qty\n100 pF 1kV 5% C0G,3", 1000, "C0G"),
        ("100p;3;6V3;Styroflex", 6.3, "polystyrene"),
        ("100 pF 3 50 V NP0", 50, "C0G"),
        ("Mica 300 V\n100p,3", 300, "mica"),
        ("n100;2;50V\n100p;1;50V", 50, None),
        ("C0G\n50V\n100p,3", 50, "C0G"),
        ("C0G 50V\nOthers\n100p,3", None, None),
        ("Mostly C0G\n100p,3", None, None),
        ("Value,Qty,Type\n100p,3,C0G?", None, None),
        ("Value,Qty,Type\n100p,3,not C0G", None, None),
        ("Value,Qty,Notes\n100p,3,only 50V", 50, None),
        ("Value,Qty,Notes\n100p,3,swap for C0G in the 12V supply", None, None),
        ("Value,Qty,Type,Notes\n100p,3,C0G,replaces the X7R", None, "C0G"),
    ],
)
def test_voltage_and_dielectric_are_what_the_list_says(tmp_path, text, volts, dielectric):
    ((part, count),) = read(tmp_path, text).capacitors.lots()
    assert (part.pf, count, part.volts, part.dielectric) == (100, 3, volts, dielectric)


@pytest.mark.parametrize(
    "rows",
    [
        *("2n7,1,Y5V ceramic,", "2n7 X7R,1,,", "2n7,1,,z5u I think", "2n7,1,class 2,"),
        *("2n7,1,Mylar,", "2n7,1,,K272K15X7RF5TL2", "2n7,1,,tantalum", "2n7,1,N750,"),
        *("X7R 50V\n2n7,1", "# X7R\n2n7,1", "X7R caps for bypass use\n# old caps\nBlue\n2n7,1"),
    ],
)
def test_an_unsuitable_dielectric_is_passed_over(tmp_path, rows):
    found = read(tmp_path, f"Value,Qty,Type,Notes\n100p,3\n{rows}")
    assert found.capacitors == {100: 3}
    assert [row.line for row in found.passed_over] == [3 + rows.count("\n")]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("100p,3,50,C0G/X7R", "is this C0G or X7R"),
        ("100p,3,2A7,C0G", "cannot read the voltage"),
        ("100p,3" + ",x" * 100, "100 columns"),
    ],
)
def test_a_doubtful_grade_is_refused_by_line(tmp_path, row, words):
    with pytest.raises(NbpfError, match=f"line 2: .*{words}"):
        read(tmp_path, f"Value,Qty,Volts,Type\n{row}")

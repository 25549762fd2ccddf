import pytest

from nbpf.design.stock import MAX_STOCK_BYTES, read_stock
from nbpf_core.errors import NbpfError

EXPECTED = {4.7: 3, 100.0: 10, 2200.0: 4}
SAME_LIST = [
    "value,qty\n4.7pF,3\n100pF,10\n2n2,4\n",
    "Wert;Anzahl\r\n4,7 pF;3\r\n100 pF;10\r\n2,2 nF;4\r\n",
    "sep=;\nQty;Value (nF)\n3;0,0047\n10;0,1\n4;2,2",
    "value\tunit\tcount\n4.7\tpF\t3\n0.1\tnF\t10\n0.0022\t\u00b5F\t4\n",
    "My caps, 2024\nUpdated,2024-07-04\n\nValue,Qty\n4p7,3\n,\nn10,10\n2200,4\nTotal,17\n",
    "4.7,3\n100,10\n2200,4\n",
    "Capacitors\n4.7,pF,3\n100,pF,10\n2.2,nF,4\n",
    "mica,4.7,3\nresistor,47,9\nC0G,100,10\nC0G,2200,4\n",
    "3;4p7\n10;100p\n4;2n2\n",
    "4.7 pF 3\n10 x 100 pF\n2n2 x4  # from a rally\n",
    'Value,On hand,Notes\n"4,7",3,"two\nlines"\n100,6,1/4" leads\n100p,4\n2n2,4\n33,0\n',
    "# value_nf,qty\n0.0047,3\n# 47 pF,2\n0.1,10\n2.2,4\n",
    "All values in nF\nValue,Qty\n0.0047,3\n0.1,10\n2.2,4\n",
    "| Value | Qty |\n|---|---|\n| 4p7 | 3 |\n| 100p | 10 |\n| 2n2 | 4 pcs |\n",
    "Part,Qty\n4.7pF 500V mica,3\nCapacitor 100 pF 5% C0G,10\n2n2 (NP0),4\nT50-2,9\n",
    "Type,Value,Qty\nCap,4.7,3\nResistor,47,9\nCap,100,10\nCoil,470n,2\nCap,2n2,4\nTrimmer,30pF,1",
    "4p7,3\n1N4148,50\n4.7uH,2\n10k,5\n4R7,1\n100p,10\nBC547,2\n2n2,4\n",
    "Value,Qty\nResistors\n47,9\nCapacitors\n4.7,3\n100,10\n2200,4\nTrimmers\n30 pF,2\n",
    "Value (pF),Qty\n4.7,3\n100,10\n\nQty,Value (nF)\n4,2.2\n",
    "Value (pF)  Qty\n4.7  3\n100  10\n2200  4\n",
    "Caps under 3 nF\nValue,Qty\n4.7,3\n# relay board\n100,10\n# buy more nF sizes\n2200,4\n",
    "Voltage,Value,Qty,Price\n500,4.7,3,0.20\n50,100,10,1\n100,2200,4,2\n",
]


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "stock.csv"
    path.write_bytes(text.encode(encoding))
    return read_stock(path)


@pytest.mark.parametrize("text", SAME_LIST)
def test_every_way_of_writing_a_list_reads_the_same(tmp_path, text):
    assert read(tmp_path, text) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert read(tmp_path, "Kapazität\tStück\r\n0,001 µF\t2\r\n", encoding) == {1000.0: 2}


@pytest.mark.parametrize("count", ["1200", "1.200", "1,200", "1\xa0200", "1,20E+03", "1200.0"])
def test_a_quantity_in_any_number_format(tmp_path, count):
    assert read(tmp_path, f"value;qty\n47;{count}\n") == {47.0: 1200}


def test_no_quantity_means_no_limit(tmp_path):
    assert read(tmp_path, "47\n100 pF\n") == {47.0: None, 100.0: None}
    assert read(tmp_path, "value,qty\n47,\n47,2\n68,lots\n") == {47.0: None, 68.0: None}


def test_a_unit_in_the_header_settles_a_bare_number(tmp_path):
    assert read(tmp_path, "pF,qty\n104,1\n0.5,2\n1,5\n") == {0.5: 2, 1.0: 5, 104.0: 1}


@pytest.mark.parametrize(
    "row",
    [
        *('"1,000",2', "1.000,2", "1,000,2", "1,000", "104,2", "101K,2", "0.001,2", "1e-9,2"),
        *("4,7,2", "4,7", "4,7pF,2", "0,001uF,2", "47pF,1,000"),
        *("04-Jul,2", "4. Jul,2", "Jul-04,2", "04.07.2024,2", "7/4/2024,2", "45477,2"),
        *("4x7,2", "-47,2", "0,2", "nan,2", "47,-2", "47,2.5", "47,few", "#REF!,2", '"47,2', ",2"),
    ],
)
def test_a_doubtful_row_is_refused_by_line(tmp_path, row):
    with pytest.raises(NbpfError, match=r"stock\.csv, line 4: ") as refusal:
        read(tmp_path, f"value,qty\n100,1\n\n{row}\n220,1\n")
    assert refusal.value.code == "bad_file"


@pytest.mark.parametrize(
    "row", ["4,7", "4,7pF", "1,500", "1,500pF", "4,7,2", "12,5,2", "47pF,500,2", "4x7,2", "104"]
)
@pytest.mark.parametrize("line", [1, 2])
def test_a_doubtful_row_is_refused_with_no_header(tmp_path, row, line):
    with pytest.raises(NbpfError, match=f"line {line}: "):
        read(tmp_path, "100pF,1\n" * (line - 1) + f"{row}\n220pF,1\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no capacitors"),
        ("value,qty\n47,0\n", "no capacitors"),
        ("value,qty,value,qty\n47,1,68,1\n", "line 1: two columns"),
        ("value,qty\nabout 4.7,3\n47,1\n", "line 2: cannot read"),
        ("about 4.7,3\n47,1\n", "line 1: "),
        ("value;qty\n47;1.000\n", "line 2: cannot read the quantity"),
        ("value,lkm\n47,3\n", "line 2: is '3' a quantity"),
        ("PK\x03\x04\0\0" + "x" * 50, "save it as CSV"),
        pytest.param("47,1\n" * (MAX_STOCK_BYTES // 5 + 1), "limit of 250,000", id="large"),
    ],
)
def test_a_file_that_is_no_list_is_refused(tmp_path, text, message):
    with pytest.raises(NbpfError, match=message):
        read(tmp_path, text)

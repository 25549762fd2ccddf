import csv
import io
from dataclasses import replace

import pytest

from nbpf.design import coils, ratings
from nbpf.design.circuit import Parts
from nbpf.design.filters import Band, Design, Filter
from nbpf.design.lowpass import low_pass
from nbpf.design.shopping import parts_csv, shopping_list
from nbpf.design.stock import read_stock

# A 40 m filter: 100 pF and 470 pF in series, plus 4.7 pF, resonate with 5.68 µH at 7.15 MHz.
FORTY = Filter(
    Band("40m", 7_000_000, 7_300_000),
    "top",
    Parts(470, 100, 5.68, 4.7, 5.68, 100, 470),
    fitted={"c2_out_pf": (370, 100)},
)
BANK = Design((FORTY, replace(FORTY, band=replace(FORTY.band, name="spare"))))


@pytest.mark.parametrize(
    ("peak", "rating"), [(0, 50), (33, 50), (34, 100), (300, 500), (4e3, 6000)]
)
def test_a_rating_is_half_as_much_again_as_the_peak(peak, rating):
    assert ratings.rating_volts(peak) == rating


def test_ratings_follow_the_divider():
    """10 W is 32 V peak at the port, and the divider steps it up about six times."""
    volts = ratings.capacitor_ratings(FORTY, 10)
    assert volts["c2_in_pf"] <= 100
    assert 200 <= volts["c1_in_pf"] <= 500


def test_a_filters_coils_share_a_kind_of_core():
    windings = coils.wind(replace(FORTY, parts=replace(FORTY.parts, l_out_uh=0.5)), 10)
    assert windings["l_in_uh"].core == windings["l_out_uh"].core


def test_the_list_is_merged_across_the_bank():
    items = {item.value: item for item in shopping_list(BANK)}
    winding = coils.wind(FORTY, 10)["l_in_uh"]
    low_pass_coil = low_pass().windings(10)["L1"]
    assert {value: item.quantity for value, item in items.items()} == {
        **{"4.7 pF": 2, "100 pF": 6, "370 pF": 2, "470 pF": 2, "SPDT": 4},
        winding.core.name: 4,
        f"AWG {winding.awg}": 4 * winding.wire_mm / 10,
        **{"82 pF": 2, "180 pF": 2},
        low_pass_coil.core.name: 3,
        f"AWG {low_pass_coil.awg}": 3 * low_pass_coil.wire_mm / 10,
    }
    assert items["100 pF"].used_in == ("40m C1A C1B C2B", "spare C1A C1B C2B")
    highest = ratings.capacitor_ratings(FORTY, 10)["c1_in_pf"]
    assert items["100 pF"].details.startswith(f"{highest} V 2 %")


def test_the_csv_has_the_low_pass_and_merges_it_with_the_filters():
    sharing = replace(FORTY, parts=replace(FORTY.parts, c1_in_pf=82))
    rows = {row["Value"]: row for row in csv.DictReader(io.StringIO(parts_csv(Design((sharing,)))))}
    assert (rows["82 pF"]["Quantity"], rows["82 pF"]["Used in"]) == ("3", "40m C1A, low-pass C1 C4")
    assert rows["180 pF"]["Used in"] == "low-pass C2 C3"
    coil_rows = [row["Part"] for row in rows.values() if "low-pass L1 L2 L3" in row["Used in"]]
    assert coil_rows == ["Core", "Wire"]


@pytest.mark.parametrize("name", ["40m", "=1+1", " @SUM(1)", "a;=1+1", "a\n-1", 'Süd", +1'])
def test_the_csv_holds_no_formula_and_reads_back(tmp_path, name):
    text = parts_csv(Design((replace(FORTY, band=replace(FORTY.band, name=name)),)))
    for delimiter in ",;\t":
        rows = csv.reader(io.StringIO(text), delimiter=delimiter)
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    assert text.startswith("\ufeff") != name.isascii()
    path = tmp_path / "parts.csv"
    path.write_bytes(text.encode())
    assert read_stock(path) == {4.7: 1, 82: 2, 100: 3, 180: 2, 370: 1, 470: 1}

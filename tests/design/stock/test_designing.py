"""Designs from a list of parts on hand, and what their sheet and parts list then say."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from nbpf.design import design, load_design, save_design
from nbpf.design.inventory import Capacitor, Inventory
from nbpf.design.report import design_report, warning_lines
from nbpf.design.sheet import build_sheet
from nbpf.design.shopping import parts_csv
from nbpf.design.stock import read_stock
from nbpf.design.stress import stress
from tests.command import run

JUNK_BOX = Path(__file__).parents[1] / "samples/junk-box.csv"
FOR_12M = {120: 2, 680: 2, 2700: 1}


def test_a_junk_box_is_kept_to_across_the_bank_and_the_low_pass():
    rows = list(csv.reader(JUNK_BOX.read_text("utf-8").splitlines()))[3:41]
    listed = {
        round(float(value[:-2]) * (1000 if "n" in value else 1), 1): (int(count), volts, kind)
        for _, value, count, volts, kind in rows
    }
    bank = design("all", "60m", region=1, stock=read_stock(JUNK_BOX))
    used = Counter({82: 2, 180: 2})
    for one in bank.filters:
        for name, pieces_pf in one.fitted.items():
            used.update(pieces_pf)
            for _, volts, kind in map(listed.get, pieces_pf):
                assert int(volts[:-1]) >= 1.5 * stress(one, 10)[name].volts_peak
                assert not re.search("X7R|Y5V|Z5U", kind)
    assert {pf: count for pf, count in used.items() if count > listed[pf][0]} == {}
    for row in csv.DictReader(io.StringIO(parts_csv(bank))):
        if row["Part"] == "Capacitor":
            kind = listed[float(row["Value"][:-3])][2]
            assert ("C0G" in row["Details"]) == bool(re.search("C0G|NP0", kind))


def test_an_unsuitable_part_is_not_used_and_the_refusal_says_so(capsys, tmp_path):
    path = tmp_path / "box.csv"
    path.write_text("Value,Qty,Type\n120 pF,2,Silver mica\n680 pF,2,C0G\n2.7 nF,1,Y5V ceramic\n")
    code, out, err = run(capsys, "design", "12m", "--stock", str(path))
    assert (code, out) == (1, "")
    assert "2 capacitors; 1 row passed over: line 4\n  line 4: Y5V" in err


def test_the_command_says_what_it_took_and_what_to_check(capsys, tmp_path):
    path = tmp_path / "box.csv"
    path.write_text("120 pF,2\n680 pF,2\n2.7 nF,1\n82 pF,2\nT50-2,4\n")
    code, _, err = run(capsys, "design", "12m", "--stock", str(path), "--trials", "0")
    assert code == 0
    assert "4 capacitors; 1 row passed over: line 5" in err
    assert "low-pass: The parts on hand do not cover C2 (180 pF, 100 V), C3 (180 pF, 100 V)" in err
    assert "no dielectric for 7 of" in err
    assert "no voltage for 7 of" in err


def test_a_part_of_unknown_dielectric_is_never_called_c0g(tmp_path):
    bank = design("12m", stock=FOR_12M | {82: 2, 180: 2})
    save_design(bank, tmp_path / "bank.json")
    assert load_design(tmp_path / "bank.json") == bank
    assert "C0G" not in re.sub(r"(?s)<svg.*?</svg>", "", build_sheet(bank)) + parts_csv(bank)
    (tmp_path / "parts.csv").write_text(parts_csv(bank))
    assert {part.volts for part, _ in read_stock(tmp_path / "parts.csv").lots()} == {None}


def test_each_place_gets_the_lowest_rating_that_will_do_and_more_power_is_warned_of():
    lots = [(Capacitor(pf, volts, "mica"), 2) for pf in FOR_12M for volts in (25, 63, 500)]
    bank = design("12m", stock=Inventory(lots))
    volts = [part.volts for parts in bank.filters[0].on_hand.values() for part in parts]
    # 10 W is 32 V peak at a port, and the divider steps it up about six times.
    assert volts[:2] == volts[:-3:-1] == [63, 500]
    louder = warning_lines(design_report(replace(bank, power_w=100), trials=0))
    assert any(re.match(r"12m: .* rated too low for 100 W.* C1A \(120 pF", it) for it in louder)


@pytest.mark.parametrize("volts", [None, 500])
def test_a_sound_list_gives_the_design_of_the_first_release(volts):
    values = [pf * 10**n for pf in (10, 15, 22, 33, 47, 68) for n in range(3)]
    bank = design("40m", "17m", stock=Inventory((Capacitor(pf, volts), 4) for pf in values))
    assert [list(one.fitted.values()) for one in bank.filters] == [
        [(2200,), (470, 220), (15, 15), (680,), (2200, 47)],
        [(1000, 100), (220,), (4700,), (150, 47), (1000,)],
    ]

"""Instruments' and people's tables: what is taken, what is passed over and what is refused."""

from pathlib import Path

import numpy as np
import pytest

from nbpf.measure import read_sweep
from nbpf_core.errors import NbpfError

SAMPLES = Path(__file__).parent / "samples"
ROWS = "13500000,-22\n14000000,-2\n14500000,-42\n"
OTHER_ROWS = "13400000,-1\n14100000,-9\n14600000,-3\n"


@pytest.fixture
def read(tmp_path):
    def read(text, trace=None):
        (tmp_path / "a.csv").write_text(text, "utf-8")
        return read_sweep(tmp_path / "a.csv", *([] if trace is None else [trace]))

    return read


def gain_db(sweep):
    return 20 * np.log10(abs(sweep.s21))


def passed_over(sweep):
    return {each.what: each.lines for each in sweep.read.passed_over}


@pytest.mark.parametrize(
    ("name", "peak_db"),
    [
        ("sweep_vpp_vrms.csv", -1.5),
        ("sweep_input_return_loss.csv", -1.5),
        ("sweep_thousands.tsv", 0),
        ("sweep_analyser_settings.csv", 0),
    ],
)
def test_samples_peak_at_14_2_mhz(name, peak_db):
    sweep = read_sweep(SAMPLES / name)
    assert (len(sweep.freq_hz), sweep.freq_hz[gain_db(sweep).argmax()]) == (7, 14.2e6)
    assert gain_db(sweep).max() == pytest.approx(peak_db, abs=0.01)
    assert sweep.is_relative == (peak_db == 0)


# Each is 22, 2 and 42 dB down at 13.5, 14 and 14.5 MHz.
LAYOUTS = {
    "settings right above": "Start Frequency,1000\nRBW,10 kHz\nPoints,3\n" + ROWS,
    "settings below": "Hz,dB\n" + ROWS + "Marker 1,14000000,-2\nAverage,16\n",
    "markers above": "Marker,1,2\nMarker X,13e6,14e6\nMarker Y,-1,-2\nTrace Data\n" + ROWS,
    "a table of markers": "No,Freq,Level\n1,14e6,-1\n2,15e6,-3\nFreq (Hz),Level (dB)\n" + ROWS,
    "a setting in a comment": "# RBW 10 kHz, Att 10 dB\n" + ROWS,
    "unit settings": "Type;FSV;\nx-Unit;kHz;\ny-Unit;dB;\nValues;3;\n"
    "13500;-22;\n14000;-2;\n14500;-42;\n",
    "units in comments": f"! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n{ROWS}END\n",
    "columns of units": "Freq,Unit,Level,Unit\n13500,kHz,-22,dB\n14,MHz,-2,dB\n14.5,MHz,-42,dB\n",
    "untitled units": "Freq,Level\n13.5,MHz,-22,dB\n14,MHz,-2,dB\n14.5,MHz,-42,dB\n",
    "units and no heading": "13.5,MHz,-22,dB\n14,MHz,-2,dB\n14500,kHz,-42,dB\n",
    "units last": "F,Level,F unit,Unit\n13500,-22,kHz,dB\n14,-2,MHz,dB\n14.5,-42,MHz,dB\n",
    "a row of units": "Freq,Loss\n(kHz),(dB)\n13500,22\n14000,2\n14500,42\n",
    "a separator to a row": "MHz,dB\n13.5;-22\n14.0\t-2\n14.5 -42\n",
    "one row of semicolons": "MHz,dB\n13.5,-22\n14,0;-2,0\n14.5,-42\n",
    "commas in the heading alone": "Freq (kHz),Loss (dB)\n13500\t22\n14000\t2\n14500\t42\n",
    "spaces in the heading alone": "Freq (kHz) Loss (dB)\n13500,22\n14000,2\n14500,42\n",
    "comma and tab": "13.5,\t-22\n14.0,\t-2\n14.5,\t-42\n",
    "a remark": "MHz,dB\n13.5,-22\nthe peak\n14,-2\n14.5,-42\n",
    "remarks after spaces": "MHz dB\n13.5 -22\n14 -2 peak\n14.5 -42\n",
    "numbered rows": "No,x,Loss (dB)\n1,13.5,22\n2,14,2\n3,14.5,42\n",
    "units alone, between spaces": "kHz dB\n13500 -22\n14000 -2\n14500 -42\n",
    "labels": "Where,MHz,dB\nlow,13.5,-22\n,14,-2\nhigh,14.5,-42\n",
    "from 0 Hz": "Hz,dB\n0,-80\n" + ROWS,
    "S21 below S11": f"Trace,S11\n{OTHER_ROWS}Trace,S21\n{ROWS}",
    "S21 below S11, in comments": f"# S11\n{OTHER_ROWS}# S21\n{ROWS}",
    "S21 under its own heading": f"Hz,S11 (dB)\n{OTHER_ROWS}\nHz,S21 (dB)\n{ROWS}",
    "an empty trace": "MHz,Trace 1,Trace 2\n13.5,-200,-22\n14,-200,-2\n14.5,-200,-42\n",
    "frequencies to each trace": "Hz,S11 dB,Hz,S21 dB\n"
    "1e6,-1,13.5e6,-22\n2e6,-9,14e6,-2\n3e6,-1,14.5e6,-42\n",
    "drive beside a ratio": "MHz,Input (dBm),S21 (dB)\n13.5,7,-22\n14,7,-2\n14.5,7,-42\n",
    "two reflections": "MHz,S11 dB,Return loss dB,dB\n13.5,-1,1,-22\n14,-9,9,-2\n14.5,-1,1,-42\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    sweep = read(LAYOUTS[layout])
    assert sweep.freq_hz.tolist() == [13.5e6, 14e6, 14.5e6]
    assert gain_db(sweep) == pytest.approx([-22, -2, -42])


def test_dbm_after_mhz_is_a_heading_of_its_own(read):
    assert read("MHz dBm\n13 -22\n14 -2\n15 -42\n").is_relative


@pytest.mark.parametrize(
    ("heading", "cells", "expected_db"),
    [
        ("In (V p-p);Out (V RMS)", "2.828;0.5", -6.02),
        ("In (Vrms);Out (mVpk)", "1;707.1", -6.02),
        ("Input, peak-to-peak volts;Output (Vp)", "2;0.5", -6.02),
        ("In;Out", "2.828 Vpp;500 mV rms", -6.02),
        ("In (Vpp);Out (V)", "1;0.5", -6.02),
        ("In (V);Out (mVpp)", "1;500", -6.02),
        ("In (V);Out (mV) at 1 W", "1;500", -6.02),
        ("In (mV);Out (mV)", "2,000;200", -20),
    ],
)
def test_input_and_output_volts(read, heading, cells, expected_db):
    sweep = read(f"MHz;{heading}\n" + "".join(f"{mhz};{cells}\n" for mhz in (13.5, 14, 14.5)))
    assert gain_db(sweep) == pytest.approx([expected_db] * 3, abs=0.01)
    assert any("both are read so" in note for note in sweep.notes) == (
        "(V)" in heading and "pp" in heading
    )


@pytest.mark.parametrize(
    ("rows", "is_noted"),
    [
        ("13.5;150\n14;1,500\n14.5;15", True),
        ("13,5;150\n14;1.500\n14,5;15", True),
        ("13.5;0,15\n14;1,500\n14.5;0,015", False),
        ("13,5;0.15\n14;1.500\n14,5;0.015", False),
    ],
)
def test_the_other_numbers_say_whether_a_mark_groups_thousands(read, rows, is_noted):
    sweep = read("MHz;mV\n" + rows)
    assert gain_db(sweep) == pytest.approx([-20, 0, -40])
    assert any("read as 1500 (line 3)" in note for note in sweep.notes) == is_noted


def test_kilohertz_with_three_decimals(read):
    sweep = read("kHz,dB\n9.000,-60\n500.000,-9\n14000.000,-1\n")
    assert sweep.freq_hz.tolist() == [9e3, 500e3, 14e6]


def test_only_the_inputs_return_loss_is_s11(read):
    text = "MHz,Output return loss (dB),Input return loss (dB),S21 (dB)\n"
    sweep = read(text + "13,3,0,-9\n14,3,20,-1\n15,3,0,-9\n")
    assert sweep.s11 == pytest.approx([1, 0.1, 1])
    assert list(passed_over(sweep)) == ["column 2 'output return loss (db)'"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("kHz;mV\n13500;150\n14000;1,500\n14500;15\n", "line 3: 1,500 could mean two things"),
        ("kHz;mV\n13500;150\n14000;1.500\n14500;15\n", "line 3: 1.500 could mean two things"),
        ("MHz,dB\n13,-9\npeak,-1\n15,-9\n16,-20\n", "line 3"),
        ("MHz,dB\n13,-9\n14.2x,over\n15,-9\n16,-20\n", "line 3"),
        ("MHz,dB\n13,-9\n14,-1\n15,-9\n16\n", "line 5: a reading is missing"),
        ("MHz;mV\n13,5;150\n14;1,500\n14,5;15\n", "line 3: 1,500 could mean two things"),
        ("MHz,dB\nabout 13.0,-9\n14,-1\n15,-9\n16,-20\n", "line 2"),
        ("MHz,dB\nl3,-9\n14,-1\n15,-9\n16,-20\n", "line 2"),
        ("MHz;dB\n13;-9\n14,2\n15;-9\n16;-20\n", "line 3: a reading is missing"),
        ("MHz,dB,Note\n13,-9\n14,2,-1\n15,-9\n", "line 3: more numbers"),
        ("13,1 Vpp\n14,2 Vrms\n15,1 V\n", "line 3: peak or RMS"),
        ("F,Level,Unit\n13,1,mV\n14,2,mX\n15,1,mV\n", "line 3: cannot read '2 mx'"),
        ("Y Axis Unit,deg\n" + ROWS, "line 2: the level needs a unit"),
        ("Measurement,S11\n" + ROWS, "line 2: cannot tell which column"),
        ("MHz,a,b\n13,-9,-1\n14,-1,-9\n15,-9,-1\n", r"--trace 1 \(column 2 'a'.*2 \(column 3 'b'"),
        ("MHz,dB" + ",x" * 999 + "\n" + ROWS, "line 1: .*limit of 1,000 columns"),
        (("1," * 500 + "\n") * 6001, "limit of 3,000,000 cells"),
    ],
    ids=range(17),
)
def test_refusals(read, text, words):
    with pytest.raises(NbpfError, match=words):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        f"Trace Name,A\n{ROWS}Trace Name,B\n{OTHER_ROWS}",
        "MHz,Trace 1,Trace 2\n13.5,-22,-1\n14,-2,-9\n14.5,-42,-3\n",
    ],
)
def test_of_several_traces_the_first_is_read_unless_another_is_asked_for(read, text):
    first = read(text)
    assert gain_db(first) == pytest.approx([-22, -2, -42])
    assert "For another, give --trace 2" in first.notes[0]
    assert gain_db(read(text, trace=2)) == pytest.approx([-1, -9, -3])
    with pytest.raises(NbpfError, match="no trace 3"):
        read(text, trace=3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "13 MHz,5\n14 MHz,9 mV\n15 MHz,4 mV\n",
            "read as mV, like the others in their column (line 1)",
        ),
        ("Number of Points,751\n" + ROWS, "states 751 points, and the trace has 3"),
        (f"Hz,dB\n{ROWS}\n{OTHER_ROWS}", "turns back at line 6"),
        ("MHz,dB\n13.5,-9\n14000,-1\n14.5,-9\n", "lines 3-4 are far apart"),
        ("kHz;dB\n13.500;-9\n14.000;-1\n14.500;-9\n", "13.500 is read as 13500 (lines 2-4)"),
    ],
)
def test_doubts_are_noted(read, text, words):
    assert words in read(text).notes[0]


def test_every_line_is_accounted_for(read):
    sweep = read(
        "Span,2000000\n# by hand\nMHz,S21 (dB),Phase\n0,-90,0\n13,-9,1\n14,-1,2\n14,-2,3\n"
        "upper skirt\n15,-9,4\nMHz,S11 (dB)\n13,-1\n14,-9\n15,-1\n"
    )
    assert sweep.read.sentences() == [
        "Read 3 points from lines 5-6, 9: frequency from column 1 'mhz' in MHz; "
        "level from column 2 's21 (db)' in dB; headings from line 3.",
        "Passed over: settings and text (lines 1, 8); comments (line 2); "
        "other traces or tables (lines 10-13); the reading at 0 Hz (line 4); column 3 'phase'; "
        "repeated frequencies (line 7).",
    ]

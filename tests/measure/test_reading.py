"""Sweep files as instruments, spreadsheets and people write them."""

import pickle

import numpy as np
import pytest

from nbpf.measure.formats import limits
from nbpf.measure.reading import read_sweep, write_touchstone
from nbpf_core.errors import NbpfError

FREQ_HZ = np.linspace(13e6, 15e6, 21)
S21 = 0.9 / (1 + 1j * (FREQ_HZ - 14e6) / 2.5e5)
S11 = 1 - S21
HERTZ = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}


def touchstone(form="RI", unit="Hz", traces=(S11, S21, None, None)):
    columns = [FREQ_HZ / HERTZ[unit]]
    for s in traces:
        if s is None:
            columns += [0 * FREQ_HZ] * 2
        elif form == "RI":
            columns += [s.real, s.imag]
        else:
            columns += [abs(s) if form == "MA" else 20 * np.log10(abs(s)), np.angle(s, deg=True)]
    rows = [" ".join(f"{value:.10g}" for value in row) for row in np.column_stack(columns)]
    return "\n".join([f"# {unit} S {form} R 50", *rows, ""])


CLEAN = touchstone()
OPTION, _, BODY = CLEAN.partition("\n")
VERSION_2 = (
    "[Version] 2.0\n# Hz S RI R 75\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
    "[Number of Frequencies] 21\n[Reference]\n50\n50\n[Network Data]\n"
    + touchstone(traces=(S11, S21 / 2, S21, S11)).partition("\n")[2]
    + "[End]\n"
)


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.s2p", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_sweep(tmp_path / name)

    return read


def assert_is_the_network(sweep):
    np.testing.assert_allclose(sweep.freq_hz, FREQ_HZ)
    np.testing.assert_allclose([sweep.s11, sweep.s21], [S11, S21], atol=1e-8)
    assert sweep.port_ohms == 50


@pytest.mark.parametrize("unit", HERTZ)
@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
def test_every_format_and_unit_gives_one_network(read, form, unit):
    sweep = read(touchstone(form, unit))
    assert_is_the_network(sweep)
    assert (sweep.s22, sweep.notes) == (None, ())


SAVED = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "decimal commas": touchstone("DB", "MHz").replace(".", ","),
    "indented": "  " + CLEAN.replace("\n", "\n  "),
    "lower case": CLEAN.lower(),
    "float ohms and a comment": "# Hz S RI R 50.0 ! ok \n" + BODY,
    "options in another order": "#S RI R 50 HZ\n" + BODY,
    "hfss comments": f"!! HFSS\n{OPTION}\n" + BODY.replace("\n", "\n! Port Impedance 0 0 0 0\n"),
    "no option line": BODY,
    "no option line, dB": touchstone("DB").partition("\n")[2],
    "tabs": CLEAN.replace(" ", "\t"),
    "spreadsheet commas": CLEAN.replace(" ", ","),
    "spreadsheet semicolons": CLEAN.replace(" ", ";").replace(".", ","),
    "segment join": CLEAN + BODY.splitlines(True)[-1],
    "wrapped": CLEAN.replace(" 0 0 0 0\n", "\n 0 0 0 0\n"),
    "noise data": CLEAN + "13000000 1 0.5 20 0.4\n",
    "falling": "\n".join([OPTION, *BODY.splitlines()[::-1], ""]),
    "version 2": VERSION_2,
}


@pytest.mark.parametrize("how", SAVED)
def test_mended_touchstone(read, how):
    assert_is_the_network(read(SAVED[how]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert_is_the_network(read("! 25 °C\n" + CLEAN, encoding=encoding))


@pytest.mark.parametrize("name", ["A.S2P", "a.s1p", "a.s2p.txt", "a.csv", "a"])
def test_the_suffix_does_not_matter(read, name):
    assert_is_the_network(read(CLEAN, name))


@pytest.mark.parametrize("form", ["RI", "DB"])
def test_no_s11(read, form):
    sweep = read(touchstone(form, traces=(None, S21, None, None)))
    assert sweep.s11 is None
    np.testing.assert_allclose(sweep.s21, S21)


def test_doubtful_files_are_read_with_a_note(read):
    assert "S21 equals S11" in read(touchstone(traces=(S11, S11, None, None))).notes[0]
    assert read(touchstone(traces=(S11 / abs(S11) * 1.02,)), "a.s1p").notes == ()
    assert "1.19" in read(touchstone(traces=(S11 / abs(S11) * 1.19,)), "a.s1p").notes[0]
    assert "cut short" in read(touchstone(traces=(S11,))[:-8], "a.s1p").notes[0]
    assert read(CLEAN.replace("R 50", "R 75")).port_ohms == 75


@pytest.mark.parametrize(("version", "value"), [("", 3), ("[Version] 2.0\n", 150)])
def test_impedance_is_normalised_in_version_1_only(read, version, value):
    rows = "".join(f"{mhz} {value} 0\n" for mhz in (1, 2, 3))
    np.testing.assert_allclose(read(f"{version}# MHz Z RI R 50\n{rows}", "a.s1p").s11, 0.5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN[:-20], "line 22: .*cut short"),
        (CLEAN.replace("13100000 ", ""), "line 3"),
        (CLEAN.replace("0 0 0 0\n", "0 nan 0 0\n"), "line 2: .*not a number"),
        (CLEAN.replace("13100000", "131OOOOO"), "line 3"),
        (CLEAN + BODY, "line 23: .*turns back"),
        (CLEAN.replace("RI", "XY"), "line 1"),
        (CLEAN.replace("Hz", "GHz"), "line 2: .*unit"),
        (touchstone("DB").replace("DB", "MA"), "line 2: .*negative magnitude"),
        (touchstone("RI", "MHz").partition("\n")[2], "line 1: no option line"),
        (VERSION_2.replace("] 21", "] 30"), "21 frequencies"),
        (OPTION, "no readings"),
        ("", "no sweep"),
        ("MHz,dB\n13,-9\n14,\n15,-9\n", "line 3: a reading is missing"),
        ("MHz,dB\n13,NaN\n14,-1\n15,-9\n16,-20\n", "line 2"),
        ("MHz,dB\n13,5,-9\n14,5,-1\n15,5,-9\n", "line 2: more numbers"),
        ("13,0.1\n14,0.9\n15,0.1\n", "line 1: .*needs a unit"),
        ("13,-9 dB\n14,1 V\n15,-9 dB\n", "line 2"),
        ("MHz,a,b\n13,-9,-1\n14,-1,-9\n15,-9,-1\n", "which column"),
        ("MHz,dB\nn/a,-9\n14,-1\n15,-9\n16,-20\n", "line 2"),
        ("MHz,S21 dB,other dB\n13,NaN,-1\n14,-1,-9\n15,-9,-1\n", "line 2"),
    ],
    ids=range(20),
)
def test_refusals(read, text, words):
    with pytest.raises(NbpfError, match=words):
        read(text)


def test_a_pickle_is_never_loaded(tmp_path):
    (tmp_path / "a.s2p").write_bytes(pickle.dumps(FREQ_HZ))
    with pytest.raises(NbpfError, match="not text"):
        read_sweep(tmp_path / "a.s2p")


def test_size_limit(read):
    with pytest.raises(NbpfError, match="limit"):
        read(CLEAN + "\n" * limits.MAX_LINES)


def test_written_files_read_back(read, tmp_path):
    write_touchstone(read(touchstone("DB", "MHz")), tmp_path / "b.s2p")
    assert_is_the_network(read_sweep(tmp_path / "b.s2p"))


@pytest.mark.parametrize(
    ("text", "peak_db"),
    [
        ("Frequency (MHz),S21 (dB)\n13.5,-22\n14,-2\n14.5,-42\n", -2),
        ("My filter\n\nMHz;dB\n14,5;-42\n13,5;-22,0\n14;-2\n", -2),
        ("13.5 MHz  \u221222 dB\n14 MHz  -2 dB\n14500 kHz  -42 dB\n", -2),
        ("Freq (kHz) Loss (dB)\n13500 22\n14000 2\n14500 42\n", -2),
        ("MHz,dB\n13.5,22\n14,2\n14.5,42\n", -2),
        ("13500000,-22\n14000000,-2\n14500000,-42\n", -2),
        ("1.35e1,-22\n1.4e1,-2\n1.45e1,-42\n", -2),
        ("dB\tkHz\n-22\t13,500\n-2\t14,000\n-42\t14,500\n", -2),
        ("Hz,S11 dB,S21 dB,S21 deg\n13.5e6,-1,-22,5\n14e6,-9,-2,5\n14.5e6,-1,-42,5\n", -2),
        ("MHz,Vin (V),Vout (mV)\n13.5,2,20\n14,2,200\n14.5,2,2\n", -20),
        ("MHz,dBm\n13.5,-10\n14,10\n14.5,-30\n", None),
        ("13.5,100 mV\n14,1 V\n14.5,10mV\n", None),
    ],
    ids=range(12),
)
def test_typed_levels(read, text, peak_db):
    sweep = read(text, "a.csv")
    assert sweep.freq_hz.tolist() == [13.5e6, 14e6, 14.5e6]
    np.testing.assert_allclose(
        20 * np.log10(abs(sweep.s21)) - (peak_db or 0), [-20, 0, -40], atol=1e-9
    )
    assert (sweep.has_phase, sweep.is_relative) == (False, peak_db is None)


@pytest.mark.parametrize("title", ["Reflected (V)", "Reflected (dBm)"])
def test_a_reflected_level_is_not_taken_for_a_ratio(read, title):
    sweep = read(f"MHz,Out (V),{title}\n13.5,0.1,9\n14,1,2\n14.5,0.1,9\n", "a.csv")
    assert sweep.s11 is None
    assert "left out" in sweep.notes[-1]


def test_typed_return_loss_is_s11(read):
    sweep = read("MHz,S21 (dB),Return loss (dB)\n13.5,-22,0\n14,-2,20\n14.5,-42,6.0206\n", "a.csv")
    assert sweep.s11 == pytest.approx([1, 0.1, 0.5])


@pytest.mark.parametrize(
    ("text", "left"),
    [
        (CLEAN, {}),
        (CLEAN.replace("\n", "\n0 1 0 0 0 0 0 0 0\n", 1), {"the reading at 0 Hz": ((2, 2),)}),
        ("! mine\n" + CLEAN, {"comments": ((1, 1),)}),
        (SAVED["noise data"], {"noise figures": ((23, 23),)}),
        (SAVED["segment join"], {"repeated frequencies": ((23, 23),)}),
        (
            VERSION_2.replace("[End]", "[Noise Data]\n1 2 3 4 5\n[Mine] 7"),
            {
                "noise figures": ((32, 32),),
                "other keywords": ((33, 33),),
                "S12, since S21 is used": (),
            },
        ),
    ],
    ids=range(6),
)
def test_touchstone_says_what_it_passed_over(read, text, left):
    report = read(text).read
    assert report.points == 21
    assert {each.what: each.lines for each in report.passed_over} == left


def test_a_falling_sweeps_cut_row_is_not_taken_for_noise(read):
    with pytest.raises(NbpfError, match=r"line 22: .*cut short"):
        read(SAVED["falling"].removesuffix(" 0 0 0 0\n"))


def test_a_grouped_frequency_is_not_taken_for_three_numbers(read):
    with pytest.raises(NbpfError, match=r"line 2: .*one number or several"):
        read(OPTION + "".join(f"\n{mhz},000,000 0.1 0.2" for mhz in (13, 14, 15)), "a.s1p")

import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nbpf.design import values
from nbpf_core.errors import NbpfError

PARSERS = [
    values.parse_number,
    values.parse_capacitance_pf,
    values.parse_inductance_uh,
    values.parse_resistance_ohms,
    values.parse_power_w,
]


@pytest.mark.parametrize(
    ("parse", "expected", "texts"),
    [
        (values.parse_capacitance_pf, 2200, ["2n2", "2N2", "2.2 nF", "2 200 pF", "2.2e-9 F"]),
        (values.parse_capacitance_pf, 1000, ["0.001uF", ".001 µF", "0,001 \u03bcF", "1n", "1000"]),
        (values.parse_capacitance_pf, 4.7, ["4,7 pF", "4p7", " 4.7\xa0PF ", "4.7 picofarads"]),
        (values.parse_capacitance_pf, 470, ["n47", "0n47", "470p"]),
        (values.parse_inductance_uh, 4.7, ["4.7µH", "4.7\u03bcH", "4u7", "4700 nH", "4.700 uH"]),
        (values.parse_resistance_ohms, 1500, ["1k5", "1.5 k\u2126", "1500 ohms", "1500R"]),
        (values.parse_resistance_ohms, 4.7, ["4R7", "4,7 \u03a9"]),
        (values.parse_power_w, 1.5, ["1.5", "1,5 W", "1.500W", "1.5 watts", "1500 mW"]),
        (values.parse_number, 1234.5, ["1234,5", "1,234.5", "1.234,5", "1.2345e3"]),
    ],
)
def test_values_as_typed(parse, expected, texts):
    assert [parse(text) for text in texts] == [expected] * len(texts)


@pytest.mark.parametrize("parse", PARSERS)
@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "-1", "1e999", "1_0", "1.2.3", "4 7", "10²", "1,000", "9" * 400]
)
def test_nonsense_is_refused(parse, text):
    with pytest.raises(NbpfError):
        parse(text)


@pytest.mark.parametrize("text", ["4.7uH", "1k5", "1 mF", "2n2p"])
def test_another_unit_is_no_capacitance(text):
    with pytest.raises(NbpfError, match="give a capacitance"):
        values.parse_capacitance_pf(text)


@pytest.mark.parametrize(
    ("text", "remedy"), [("1.500", "1500 or 1.5"), ("1,234", "1234 or 1.2340")]
)
def test_an_ambiguous_number_is_offered_both_ways(text, remedy):
    with pytest.raises(NbpfError, match=f"write {remedy}$"):
        values.parse_capacitance_pf(text)


@given(st.sampled_from(PARSERS), st.text("0123456789.,eE+- pnuFHkRµ", max_size=9))
def test_any_text_gives_a_finite_number_or_a_refusal(parse, text):
    with contextlib.suppress(NbpfError):
        assert 0 <= parse(text) < math.inf


@given(st.floats(0.01, 1e6))
def test_what_is_printed_reads_back(value):
    assert values.parse_capacitance_pf(values.format_pf(value)) == pytest.approx(value, rel=0.006)
    assert values.parse_inductance_uh(values.format_uh(value)) == pytest.approx(value, rel=0.006)


def test_formats():
    assert [values.format_pf(pf) for pf in (4.7, 100.0, 22000)] == ["4.7 pF", "100 pF", "22000 pF"]
    assert values.format_uh(0.47123) == "0.471 µH"
    assert [values.format_hz(hz) for hz in (5330500, 455e3)] == ["5.3305 MHz", "455 kHz"]

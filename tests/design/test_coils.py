"""Expected figures are from the sources credited in docs/guides/parts.md."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nbpf.design import coils, cores
from nbpf.design.cores import CORES
from tests.peers import REPO


def test_amidons_worked_flux_example():
    assert cores.flux_gauss(25 * math.sqrt(2), 7e6, 15, 0.133) == pytest.approx(40.3, abs=0.05)
    assert cores.guideline_gauss(7e6) == pytest.approx(57)


@pytest.mark.parametrize(
    ("freq_hz", "gauss", "mw_per_cm3"), [(1e6, 150, 228.0), (7e6, 57, 286.2), (14e6, 42, 453.6)]
)
def test_core_loss(freq_hz, gauss, mw_per_cm3):
    assert cores.core_loss_mw_per_cm3(2, freq_hz, gauss) == pytest.approx(mw_per_cm3, abs=0.05)


@pytest.mark.parametrize(
    ("name", "datasheet"),
    [("T50-2", (15, 20, 25, 32, 41, 51, 64)), ("T68-2", (20, 25, 32, 40, 51, 64, 80))],
)
def test_a_layer_never_holds_more_than_the_datasheet_says(name, datasheet):
    for awg, turns in zip(range(18, 31, 2), datasheet, strict=True):
        assert turns - 3 <= CORES[name].layer_turns(awg) <= turns


def test_a_measured_coil():
    """29 turns on a T50-2 measured 4.30 µH, and AL is good to 5 %."""
    winding = coils.wind_coil(4.30, 7.9e6, 10, core=CORES["T50-2"])
    assert abs(winding.turns - 29) <= 1
    assert CORES["T50-2"].inductance_uh(29) == pytest.approx(4.30, rel=0.05)


def test_a_winding_worked_by_hand():
    winding = coils.wind_coil(2.0, 14e6, 100, heat_w=0.5, core=CORES["T68-6"])
    assert (winding.turns, winding.awg) == (21, 22)  # 20 AWG holds only 24
    assert winding.squeeze_percent == pytest.approx(-3.5, abs=0.05)  # from 2.073 µH
    assert winding.flux_gauss == pytest.approx(30.2, abs=0.1)
    assert winding.rise_c == pytest.approx(27.6, abs=0.2)  # 500 mW on 9.3 cm²
    assert 21 * 17.8 + 100 < winding.wire_mm < 700  # the bare core's girth, and two leads
    assert not winding.warnings


@given(st.floats(1.5e6, 54e6), st.sampled_from([0.1, 10, 100]), st.floats(0, 1))
def test_everything_in_the_range_can_be_wound_and_squeezed(freq_hz, power_w, position):
    low_uh, high_uh = coils.inductance_range_uh(freq_hz, power_w)
    l_uh = low_uh * (high_uh / low_uh) ** position
    winding = coils.wind_coil(l_uh, freq_hz, 30 * power_w**0.5, power_w=power_w)
    assert winding.turns >= 8
    assert winding.fill <= 0.8
    assert abs(winding.squeeze_percent) < 13


@pytest.mark.parametrize(
    ("l_uh", "volts", "heat_w", "warning"),
    [
        (0.001, 0, 0, "too few turns"),
        (500, 1, 0, "no room"),
        (2, 1, 5, "warms"),
        (2, 2000, 0, "flux"),
    ],
)
def test_a_poor_coil_gets_a_best_attempt_and_a_warning(l_uh, volts, heat_w, warning):
    (text,) = coils.wind_coil(l_uh, 14e6, volts, heat_w).warnings
    assert warning in text


def test_the_manuals_example_prints_what_it_says(capsys):
    page = (REPO / "docs/guides/parts.md").read_text("utf-8")
    code = re.search(r"```python\n(.*?)```", page, re.S)[1]
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]


def test_the_core_grows_with_the_power():
    chosen = [
        coils.wind_coil(2, 7e6, 55 * power_w**0.5, 0.1 * power_w, power_w).core.name
        for power_w in (0.1, 10, 100)
    ]
    # At 10 W even a T80 is over the flux guideline, but it is the largest that fits the board.
    assert chosen == ["T37-6", "T80-6", "T106-6"]

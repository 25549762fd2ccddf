"""The solver and the figures, against published filters and the laws of physics."""

from dataclasses import asdict, replace
from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nbpf.design import figures
from nbpf.design.circuit import TOPOLOGIES, Element, Losses, Parts, ladder
from nbpf.design.filters import Band, Filter
from nbpf.design.solver import decibels, respond, solve
from nbpf.design.spice import netlist
from nbpf_core.errors import NbpfError
from tests.design import ngspice
from tests.design.circuits import SHUNT, TOP, ideal, lopsided


def double_tuned(end_pf, coupling_pf, tank_pf, l_uh, q, centre_hz):
    """No C2, and the tank capacitor across the coil."""
    parts = Parts(1e-9, end_pf, l_uh, coupling_pf, l_uh, end_pf, 1e-9)
    return Filter(Band("case", centre_hz, centre_hz), "top", parts, Losses(q, tank_pf))


# From bandpass/README.md in pmaroti/RP2040_websdr. Simulated there with ngspice.
@pytest.mark.parametrize(
    ("values", "loss_db", "edges_mhz", "rejection_db"),
    [
        ((100, 22, 220, 1.5, 150, 7_100_000), 0.9, (6.77, 7.44), {14.2: 31, 21.3: 31}),
        ((39, 6.8, 82, 1.0, 150, 14_175_000), 1.1, (13.62, 14.73), {7.1: 70, 42.5: 34}),
    ],
)
def test_published_top_coupled_filters(values, loss_db, edges_mhz, rejection_db):
    reject = tuple(Band(str(mhz), int(mhz * 1e6), int(mhz * 1e6)) for mhz in rejection_db)
    found = figures.measure(replace(double_tuned(*values), reject=reject))
    assert found.loss_db == pytest.approx(loss_db, abs=0.05)
    assert (found.f_lo_hz / 1e6, found.f_hi_hz / 1e6) == pytest.approx(edges_mhz, abs=0.02)
    assert list(found.rejection_db.values()) == pytest.approx(list(rejection_db.values()), abs=0.6)
    assert found.least_rejection_db == pytest.approx(min(rejection_db.values()), abs=0.6)


def test_haywards_double_tuned_example():
    """The reference holds the coils' resistance fixed, not their Q, so it differs a little."""
    design = double_tuned(71.20, 9.553, 257.87, 3.0, 200, 5_000_000)
    least_db = figures.least_attenuation_db(design, Band("peak", 4_950_000, 5_050_000))
    assert least_db == pytest.approx(1.672, abs=0.01)
    found = figures.measure(design)
    assert found.loss_db == pytest.approx(1.690, abs=0.005)  # the closed form, at the centre
    assert (found.f_lo_hz, found.f_hi_hz) == pytest.approx((4.9041e6, 5.1046e6), abs=1000)


def test_a_series_resistor_between_unequal_ports():
    response = solve([Element("r", "R", True, 25.0)], 1e6, 100.0, 25.0)
    assert np.ravel(response) == pytest.approx([-1 / 3, 2 / 3, 2 / 3])


def test_leakage_sets_the_floor():
    assert decibels(respond(TOP, 1e6).s21) == pytest.approx(-70, abs=0.01)
    assert decibels(respond(ideal(TOP), 1e6).s21) < -100


def test_the_lead_of_a_shunt_capacitor_makes_a_notch():
    notch_hz = 1 / (2 * pi * (3e-9 * 1233e-12) ** 0.5)
    freq_hz = np.linspace(60e6, 90e6, 3001)
    s21 = solve(SHUNT.ladder(), freq_hz).s21
    assert freq_hz[np.abs(s21).argmin()] == pytest.approx(notch_hz, rel=1e-3)


def test_many_builds_at_once_equal_each_alone():
    coils_uh = np.array([2.2, 2.3, 2.4])
    freq_hz = [6e6, 7e6, 8e6]
    together = solve(ladder("top", asdict(TOP.parts) | {"l_in_uh": coils_uh}, TOP.losses), freq_hz)
    for l_uh, s21 in zip(coils_uh, together.s21, strict=True):
        alone = replace(TOP, parts=replace(TOP.parts, l_in_uh=l_uh))
        assert s21 == pytest.approx(solve(alone.ladder(), freq_hz).s21)


def test_figures_agree_with_ngspice():
    design = lopsided(TOP)
    sweep = ngspice.sweep(netlist(design).replace("ac dec 500", "ac dec 10000"))

    def within(low_hz, high_hz):
        return (sweep.freq_hz >= low_hz) & (sweep.freq_hz <= high_hz)

    found, in_band_db = figures.measure(design), sweep.s21_db[within(7e6, 7.3e6)]
    assert found.loss_db == pytest.approx(-in_band_db.min(), abs=0.03)
    assert found.flatness_db == pytest.approx(np.ptp(in_band_db), abs=0.03)
    assert found.return_loss_db <= -sweep.s11_db[within(7e6, 7.3e6)].max()
    least_db = -sweep.s21_db[within(3.5e6, 4e6)].max()
    assert found.rejection_db["80m"] == pytest.approx(least_db, abs=0.03)
    passing_hz = sweep.freq_hz[sweep.s21_db > -4.5]
    assert figures.passband_hz(design, 4.5) == pytest.approx(passing_hz[[0, -1]], rel=3e-4)


def test_of_two_ranges_with_one_name_the_weaker_rejection_counts():
    near, far = Band("IF", 9_000_000, 9_000_000), Band("IF", 455_000, 455_000)
    found = figures.measure(replace(TOP, reject=(near, far)))
    assert found.least_rejection_db == pytest.approx(-decibels(respond(TOP, 9e6).s21)[0])


def test_a_passband_does_not_span_the_dip_of_an_overcoupled_filter():
    design = replace(TOP, parts=replace(TOP.parts, coupling_pf=40.0))
    low_hz, high_hz = figures.passband_hz(design, 2.0)
    assert figures.attenuation_db(design, np.linspace(low_hz, high_hz, 200)).max() < 2.001
    assert figures.measure(design).f_lo_hz < 0.95 * low_hz


def test_no_passband_is_explained():
    with pytest.raises(NbpfError, match=r"no passband at 0\.1 dB"):
        figures.passband_hz(TOP, 0.1)


pf, uh, ohms = st.floats(1, 1e4), st.floats(0.05, 50), st.floats(5, 2000)
filters = st.builds(
    Filter,
    band=st.just(TOP.band),
    topology=st.sampled_from(TOPOLOGIES),
    parts=st.builds(Parts, pf, pf, uh, pf, uh, pf, pf),
    losses=st.builds(
        Losses,
        st.floats(10, 1e4),
        st.floats(0, 5),
        st.none() | st.floats(100, 1e4),
        st.floats(0, 10),
        st.just(0.0) | st.floats(0.01, 1),
        st.none() | st.floats(40, 100),
    ),
    r_in_ohms=ohms,
    r_out_ohms=ohms,
)
WIDE_HZ = np.geomspace(1e5, 3e8, 300)


@given(filters)
def test_no_drive_gets_out_more_power_than_it_puts_in(design):
    s11, s21, s22 = respond(design, WIDE_HZ)
    matrices = np.moveaxis(np.array([[s11, s21], [s21, s22]]), -1, 0)
    assert np.linalg.svd(matrices, compute_uv=False).max() <= 1 + 1e-9


@given(filters)
def test_reciprocal(design):
    forward = solve(design.ladder(), WIDE_HZ, design.r_in_ohms, design.r_out_ohms)
    backward = solve(design.ladder()[::-1], WIDE_HZ, design.r_out_ohms, design.r_in_ohms)
    np.testing.assert_allclose(backward.s21, forward.s21, rtol=1e-6)
    np.testing.assert_allclose(backward.s11, forward.s22, atol=1e-6)

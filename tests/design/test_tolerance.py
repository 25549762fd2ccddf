from dataclasses import replace
from math import nan

import numpy as np
import pytest
from scipy.optimize import minimize

from nbpf.design.figures import band_points_hz, measure
from nbpf.design.solver import decibels, respond
from nbpf.design.tolerance import MAX_TRIALS, draw_builds, monte_carlo, s21_db, trim
from nbpf_core.errors import NbpfError
from tests.design.circuits import SHUNT, TOP, lopsided


def worst_loss_db(design, **values):
    build = replace(design, parts=replace(design.parts, **values))
    return -decibels(respond(build, band_points_hz(design.band, 21)).s21).min()


def test_perfect_parts_pass_or_fail_together():
    loss_db = measure(TOP).loss_db
    exact = {"trials": 10, "tolerance_percent": 0, "coil_percent": 0}
    assert monte_carlo(TOP, loss_limit_db=loss_db + 0.01, **exact).as_built == 1
    assert monte_carlo(TOP, loss_limit_db=loss_db - 0.01, **exact).as_built == 0
    assert monte_carlo(TOP, loss_limit_db=0.5, **exact).trimmed == 0


def test_yield_is_the_share_of_a_grid_of_coils_that_passes():
    scales = np.linspace(0.95, 1.05, 61)[1::2] * TOP.parts.l_in_uh
    passing = [worst_loss_db(TOP, l_in_uh=a, l_out_uh=b) <= 2 for a in scales for b in scales]
    found = monte_carlo(TOP, trials=4000, tolerance_percent=0)
    assert 0.1 < found.as_built < 0.9
    assert found.as_built == pytest.approx(np.mean(passing), abs=0.03)
    assert found.trimmed == 1


@pytest.mark.parametrize("design", [TOP, SHUNT, lopsided(SHUNT)], ids=["top", "shunt", "lopsided"])
def test_trimming_is_as_good_as_a_general_optimiser(design):
    builds = draw_builds(design, np.random.default_rng(1), 8, 5.0, 5.0)
    trimmed_db = -s21_db(design, trim(design, builds), band_points_hz(design.band, 21)).min(axis=1)
    for index, ours_db in enumerate(trimmed_db):
        build = {name: values[index] for name, values in builds.items()}

        def loss_db(uh, build=build):
            return worst_loss_db(design, **build | {"l_in_uh": uh[0], "l_out_uh": uh[1]})

        best = minimize(loss_db, [design.parts.l_in_uh] * 2, method="Nelder-Mead")
        assert ours_db <= best.fun + 0.01


def test_errors_are_uniform_and_independent():
    builds = draw_builds(TOP, np.random.default_rng(0), 20_000, 2.0, 5.0)
    assert (builds["c1_in_pf"].min(), builds["c1_in_pf"].max()) == pytest.approx(
        (235.2, 244.8), abs=0.01
    )
    assert builds["l_in_uh"].std() == pytest.approx(2.33 * 0.05 / 3**0.5, rel=0.02)
    assert builds["c2_in_pf"].std() == pytest.approx(np.hypot(20, 1.12) / 3**0.5, rel=0.02)
    assert np.abs(np.corrcoef(list(builds.values())) - np.eye(7)).max() < 0.03


def test_the_envelope_surrounds_the_design_and_leaves_the_yield_alone():
    freq_hz = np.linspace(6e6, 8e6, 101)
    found, nominal_db = monte_carlo(TOP, freq_hz=freq_hz), decibels(respond(TOP, freq_hz).s21)
    assert ((found.low_db < nominal_db) & (nominal_db < found.high_db) & (found.high_db < 0)).all()
    assert replace(found, low_db=None, high_db=None) == monte_carlo(TOP)
    assert monte_carlo(TOP, seed=1) != monte_carlo(TOP)


def test_progress_reaches_the_end():
    calls = []
    monte_carlo(TOP, trials=600, progress=lambda *call: calls.append(call))
    assert len(calls) > 1
    assert calls[-1] == (600, 600)


@pytest.mark.parametrize(
    "bad",
    [
        {"trials": 0},
        {"trials": MAX_TRIALS + 1},
        {"tolerance_percent": -1},
        {"coil_percent": 100},
        {"tolerance_percent": nan},
        {"loss_limit_db": nan},
        {"seed": -1},
    ],
    ids=str,
)
def test_bad_requests_are_refused(bad):
    with pytest.raises(NbpfError) as refusal:
        monte_carlo(TOP, **bad)
    assert refusal.value.code == "bad_argument"

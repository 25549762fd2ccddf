"""Advice for builds that ngspice measures, judged by ngspice."""

import re
from dataclasses import replace

import numpy as np
import pytest

from nbpf.design.filters import Limits
from nbpf.measure import diagnosis
from nbpf.measure.advice import advise
from nbpf.measure.sweep import Sweep
from nbpf_core.errors import NbpfError
from tests.measure.spice_builds import WITHIN_DB, bank, exact, filter_of, trials

TOP = bank("top")
RIGHT = exact(filter_of("top", "20m"))
LOPSIDED = RIGHT.scaled(l_in_uh=1.04, l_out_uh=0.98)


def said(advice):
    return " ".join((*advice.steps, *advice.cautions))


def levels(sweep, gain=1.0):
    return Sweep(sweep.freq_hz, gain * np.abs(sweep.s21) + 0j, has_phase=False)


@pytest.mark.parametrize("coil_share", [0.06, 0.15])
def test_one_round_brings_builds_near_their_best(coil_share):
    near = []
    for seed, (design, build) in enumerate(trials(6, 1, coil_share)):
        advice = advise(design, build.sweep(seed=seed))
        assert advice.designed == build.design
        near.append(build.shortfall_db(advice.adjust_percent) <= WITHIN_DB)
    assert np.mean(near) >= 0.95


def test_the_judge_fails_no_advice_and_swapped_advice():
    assert LOPSIDED.shortfall_db({}) > 1
    assert LOPSIDED.shortfall_db({"l_in": 2, "l_out": -4}) > 1


def test_it_names_the_coil_and_recovers_q_cables_and_loss():
    build = replace(LOPSIDED, coil_q=(140, 140), cable_ns=(4, 9))
    advice = advise(TOP, sweep := build.sweep())
    assert (advice.verdict, advice.confidence, advice.coupling_pf) == ("adjust", "high", 0)
    assert "input coil" in advice.steps[0]
    assert "high: spread" in advice.steps[0]
    assert "output coil" in advice.steps[1]
    assert "low: squeeze" in advice.steps[1]
    assert advice.coil_q == pytest.approx(140, rel=0.08)
    assert advice.delay_ns == pytest.approx(4 + 9, abs=0.5)
    assert advice.loss_now_db == pytest.approx(build.loss_db(), abs=0.1)
    after_db = build.adjusted(advice.adjust_percent).loss_db()
    assert advice.loss_after_db == pytest.approx(after_db, abs=0.1)
    assert advise(TOP, sweep) == advice


@pytest.mark.parametrize("name", ["top", "shunt", "ideal"])
@pytest.mark.parametrize(("band", "ratio"), [("12m", 0.94), ("12m", 0.85), ("10m", 1.15)])
def test_a_build_is_not_taken_for_its_neighbour(name, band, ratio):
    build = exact(filter_of(name, band)).scaled(l_in_uh=ratio, l_out_uh=ratio)
    assert advise(bank(name), build.sweep()).designed.band.name == band


@pytest.mark.parametrize(
    ("span", "points"), [((0.99, 1.01), 101), ((0.07, 2.1), 101), ((0.07, 4), 25_000)]
)
def test_narrow_wide_and_dense_sweeps(span, points):
    advice = advise(TOP, LOPSIDED.sweep(span, points))
    assert LOPSIDED.shortfall_db(advice.adjust_percent) <= WITHIN_DB


@pytest.mark.parametrize("lead_nh", [3.8, 4.1, 4.5, 5])
def test_leads_that_cancel_cs_need_no_search_for_a_wrong_part(monkeypatch, lead_nh):
    """That search takes ten times as long. At 12 m, 4.1 nH resonates with this CS of 10 nF."""
    monkeypatch.setattr(diagnosis, "fit_with_wrong_part", lambda *_: pytest.fail("it searched"))
    build = exact(filter_of("ideal", "12m")).scaled(l_in_uh=1.03, l_out_uh=1.05)
    advice = advise(bank("ideal"), replace(build, cs_lead_nh=lead_nh).sweep())
    assert advice.built.losses.cs_lead_nh == pytest.approx(lead_nh, abs=0.3)


def test_a_coil_far_out_loses_a_turn():
    turn = filter_of("top", "160m")
    advice = advise(TOP, exact(turn).scaled(l_in_uh=1.15).sweep())
    assert "take" in advice.steps[0]
    assert "off" in advice.steps[0]


@pytest.mark.parametrize("typed", [False, True])
def test_s21_alone_offers_both_ways_round(typed):
    sweep = levels(LOPSIDED.sweep((0.94, 1.06), 12)) if typed else LOPSIDED.sweep()
    advice = advise(TOP, replace(sweep, s11=None))
    assert (advice.verdict, advice.confidence) == ("undecided", "low")
    assert "cannot tell the two ends apart" in said(advice)
    assert "S11" in said(advice)
    one, other = advice.adjust_percent.values()
    ways = [{"l_in": one, "l_out": other}, {"l_in": other, "l_out": one}]
    assert min(map(LOPSIDED.shortfall_db, ways)) <= WITHIN_DB


def test_a_coil_that_is_right_is_left_out_of_the_choice():
    advice = advise(TOP, replace(RIGHT.best().scaled(l_in_uh=1.05).sweep(), s11=None))
    assert advice.verdict == "undecided"
    assert re.search(r"only the (in|out)put coil by -4\.\d %", said(advice))
    assert "0.0 %" not in said(advice)


@pytest.mark.parametrize("gain", [1.0, 0.1, 3.0])
def test_a_dozen_readings_tune_coils_that_are_equally_off(gain):
    build = RIGHT.scaled(l_in_uh=1.04, l_out_uh=1.04)
    advice = advise(TOP, levels(build.sweep((0.92, 1.04), 12), gain))
    assert build.shortfall_db(advice.adjust_percent) <= WITHIN_DB
    assert ("through" in said(advice)) == (gain != 1)


def test_readings_with_no_drive_level_are_judged_by_their_shape():
    build = RIGHT.scaled(l_in_uh=1.04, l_out_uh=1.04)
    sweep = build.sweep((0.92, 1.04), 12)
    advice = advise(TOP, replace(levels(sweep, 1 / abs(sweep.s21).max()), is_relative=True))
    assert build.shortfall_db(advice.adjust_percent) <= WITHIN_DB
    assert advice.loss_after_db > 1
    assert "shape alone" in said(advice)


def test_a_filter_within_its_limits_is_done():
    advice = advise(replace(TOP, limits=Limits(2.3, 0.5, 12)), RIGHT.sweep())
    assert (advice.verdict, advice.meets_limits) == ("done", True)
    assert advice.adjust_percent == {"l_in": 0, "l_out": 0}


def test_a_filter_at_its_best_is_not_sent_round_again():
    build = replace(RIGHT.scaled(c1_in_pf=1.02, c2_out_pf=0.98), coil_q=(100, 100)).best()
    advice = advise(TOP, build.sweep())
    assert (advice.verdict, advice.meets_limits) == ("done", False)
    assert "as well as these capacitors allow" in said(advice)
    assert "Q is about" in said(advice)


def test_weak_coupling_earns_a_capacitor_and_the_coils_stand_alone():
    build = LOPSIDED.scaled(coupling_pf=0.8)
    advice = advise(TOP, build.sweep())
    assert advice.coupling_pf == pytest.approx(0.2 * RIGHT.values["coupling_pf"], rel=0.25)
    assert "pF to CT" in said(advice)
    assert build.shortfall_db(advice.adjust_percent) <= WITHIN_DB


def misfit(sweep, design=TOP, band=None):
    advice = advise(design, sweep, band)
    assert (advice.verdict, advice.confidence) == ("misfit", "low")
    assert advice.adjust_percent == {"l_in": 0, "l_out": 0}
    return said(advice)


@pytest.mark.parametrize(
    ("part", "ratio", "label"),
    [
        ("c2_in_pf", 0.1, "C2A"),
        ("c2_out_pf", 2.2, "C2B"),
        ("c1_in_pf", 0.68, "C1A"),
        ("coupling_pf", 3, "CT"),
    ],
)
def test_a_wrong_part_is_named(part, ratio, label):
    assert label in misfit(RIGHT.scaled(**{part: ratio}).sweep())


@pytest.mark.parametrize(("name", "band", "ratio"), [("top", "15m", 10), ("shunt", "12m", 2.2)])
def test_a_wrong_c1_does_not_pass_for_a_coil_unremarked(name, band, ratio):
    advice = advise(bank(name), exact(filter_of(name, band)).scaled(c1_in_pf=ratio).sweep())
    assert advice.confidence == "low"
    assert "C1" in said(advice)


def test_an_open_joint():
    assert "open joint" in misfit(RIGHT.scaled(c1_out_pf=1e-4).sweep())


def test_a_bypassed_filter():
    hz = RIGHT.sweep().freq_hz
    assert "bypassed" in misfit(Sweep(hz, np.full(hz.size, 0.99 + 0j)))


def test_the_wrong_band():
    twelve = exact(filter_of("top", "12m")).sweep()
    assert "looks like the 12m" in misfit(twelve, band="10")
    assert "right filter" in misfit(twelve, replace(TOP, filters=TOP.filters[-1:]))
    with pytest.raises(NbpfError, match="suits no filter"):
        advise(replace(TOP, filters=TOP.filters[:2]), twelve)


@pytest.mark.parametrize(("tracking", "directivity"), [(0.6, 0), (0.9, 0.2j), (2, 0)])
def test_no_calibration(tracking, directivity):
    sweep = LOPSIDED.sweep()
    raw = Sweep(sweep.freq_hz, tracking * sweep.s21, directivity + tracking * sweep.s11)
    assert "Calibrate" in misfit(raw)


def test_sweeps_that_cannot_be_used_are_refused():
    with pytest.raises(NbpfError, match="no S21"):
        advise(TOP, replace(RIGHT.sweep(), s21=None))
    with pytest.raises(NbpfError, match="at least 6"):
        advise(TOP, RIGHT.sweep(points=4))
    with pytest.raises(NbpfError, match="it holds 160m"):
        advise(TOP, RIGHT.sweep(), "6m")

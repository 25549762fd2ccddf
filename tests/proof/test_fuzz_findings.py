"""The fuzz targets on their seeds, and inputs that once broke a parser. No atheris is needed."""

import random

import pytest

from nbpf.measure import read_sweep
from nbpf.tables import read_table
from nbpf_core.errors import NbpfError
from tests.proof.fuzz_mutator import Mutator
from tests.proof.fuzz_targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_seeds_give_results_and_their_stumps_do_no_harm(name, tmp_path):
    target = TARGETS[name]
    assert not target.run(b"", tmp_path)
    for seed in target.seeds:
        assert target.run(seed, tmp_path), seed
        for length in range(1, len(seed), 1 + len(seed) // 20):
            target.run(seed[:length], tmp_path)


@pytest.mark.parametrize("name", TARGETS)
def test_changed_seeds_do_no_harm_and_some_still_give_results(name, tmp_path):
    target, dice = TARGETS[name], random.Random(1)
    mutator = Mutator(target)
    changed = {mutator.change(seed, dice) for seed in dice.choices(target.seeds, k=100)}
    results = [target.run(data, tmp_path) for data in sorted(changed - set(target.seeds))]
    assert sum(results) >= 10


def saved(folder, text):
    path = folder / "input.txt"
    path.write_text(text)
    return path


def test_touchstone_that_ends_in_blank_lines_and_a_space(tmp_path):
    path = saved(tmp_path, "# Hz S RI R 50\n1 .1 0\n2 .2 0\n3 .3 0" + "\n" * 8 + " ")
    sweep = read_sweep(path)
    assert (sweep.s11.tolist(), sweep.notes) == ([0.1, 0.2, 0.3], ())


@pytest.mark.timeout(20)  # a pattern that backtracks takes hours over this
def test_a_very_long_resistance_is_refused(tmp_path):
    path = saved(tmp_path, "# Hz S RI R " + "1" * 1_000_000 + "x\n1 .1 0\n")
    with pytest.raises(NbpfError, match="does not fit an option line"):
        read_sweep(path)


def test_a_frequency_under_one_hertz_is_refused(tmp_path):
    path = saved(tmp_path, "1.3e-7 Hz,-9\n1.4e-7 Hz,-1\n1.5e-7 Hz,-9\n")
    with pytest.raises(NbpfError, match=r"line 1.*is not a frequency"):
        read_sweep(path)


def test_a_quote_is_never_the_delimiter(tmp_path):
    """From Python 3.13 the csv module raises ValueError for one."""
    assert read_table(saved(tmp_path, 'sep="\n"47 pF",3\n'), 100).rows[-1].cells == ("47 pF", "3")

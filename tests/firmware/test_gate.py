"""The real PIO programs and their driver, on an emulated PIO block."""

import itertools

import pytest

from nbpf_core.board import KEY, RF

KEY_PIN, RF_PIN = 12, 13
FIRST_OUTPUT, OUTPUT_COUNT = 2, 10
OFF = 0b11_0000_0000
GATE_MACHINE = 3
CYCLES_PER_US = 125


class Bench:
    def __init__(self, chip, key, rf):
        self.chip = chip
        self._lines = {KEY: key, RF: rf}
        lines = [key, rf] if rf else [key]
        for gpio, active_level in lines:
            chip.drive(gpio, not active_level)
        mask = (1 << OUTPUT_COUNT) - 1
        self.gate = chip.firmware("gate").Gate(lines, mask << FIRST_OUTPUT, OFF << FIRST_OUTPUT)

    def write(self, levels):
        return self.gate.write(levels << FIRST_OUTPUT)

    @property
    def outputs(self):
        return self.chip.levels(FIRST_OUTPUT, OUTPUT_COUNT)

    def set(self, line, active, cycles=100 * CYCLES_PER_US):
        gpio, active_level = self._lines[line]
        self.chip.drive(gpio, active == active_level)
        self.chip.run(cycles)

    def pulse(self, line):
        self.set(line, True)
        self.set(line, False)


@pytest.fixture(params=itertools.product((0, 1), repeat=2), ids="key{0[0]}-rf{0[1]}".format)
def bench(request, chip):
    key_level, rf_level = request.param
    return Bench(chip, (KEY_PIN, key_level), (RF_PIN, rf_level))


either_line = pytest.mark.parametrize("line", [KEY, RF], ids=["key", "rf"])


def test_outputs_start_off_and_follow_each_write(bench):
    assert bench.outputs == OFF
    for levels in (1, 0, 0b11_1111_1111, 0b10_0101_0000):
        assert bench.write(levels)
        assert bench.outputs == levels


@either_line
def test_a_pulse_is_latched_for_one_sample(bench, line):
    assert bench.gate.sample_lines() == 0
    bench.pulse(line)
    assert [bench.gate.sample_lines() for _ in range(2)] == [line, 0]


@either_line
@pytest.mark.parametrize(("width_us", "counts"), [(0.008, False), (5, False), (100, True)])
def test_a_spike_is_ignored_and_a_pulse_counts_at_any_phase(bench, line, width_us, counts):
    for phase in range(0, 63, 3):
        bench.chip.run(phase)
        bench.set(line, True, cycles=round(width_us * CYCLES_PER_US))
        bench.set(line, False)
        assert bench.gate.sample_lines() == line * counts


@either_line
def test_a_held_line_shows_until_the_sample_after_its_release(bench, line):
    bench.set(line, True)
    assert [bench.gate.sample_lines() for _ in range(3)] == [line] * 3
    bench.chip.run()
    bench.set(line, False)
    assert [bench.gate.sample_lines() for _ in range(2)] == [line, 0]


@either_line
def test_a_refused_word_is_never_applied(bench, line):
    bench.set(line, True)
    assert not bench.write(1)
    bench.set(line, False)
    bench.gate.sample_lines()
    bench.chip.run(1000)
    assert bench.outputs == OFF
    assert bench.write(2)
    assert bench.outputs == 2


@either_line
def test_the_gate_refuses_by_itself_with_the_latches_stopped(bench, line):
    bench.chip.machines[0].active(0)
    bench.chip.machines[1].active(0)
    assert bench.write(4)
    bench.set(line, True)
    assert bench.gate.sample_lines() == 0
    assert not bench.write(1)
    bench.set(line, False, cycles=1000)
    assert bench.outputs == 4


@either_line
def test_a_pulse_at_any_moment_before_the_word_refuses_it(bench, line):
    """Python may pause, for a collection, between any two of its calls to the hardware."""
    calls_up_to_the_word = 5
    for unlucky_call in range(calls_up_to_the_word):
        calls = itertools.count()

        def pause(calls=calls, unlucky_call=unlucky_call):
            bench.chip.run()
            if next(calls) == unlucky_call:
                bench.pulse(line)

        bench.chip.between_calls = pause
        assert not bench.write(1)
        assert bench.outputs == OFF
        assert bench.gate.sample_lines() == line


@either_line
def test_no_output_moves_later_than_100_ns_after_an_edge(bench, line):
    machine = bench.chip.machines[GATE_MACHINE]
    bench.chip.between_calls = lambda: None
    answers = set()
    for levels, (phase, edge_cycle) in enumerate(itertools.product(range(13), range(30))):
        before = bench.outputs
        machine.put(0)
        bench.chip.run(20 + phase)
        machine.put(1 << 29 | levels + 1)
        bench.chip.run(edge_cycle)
        bench.set(line, True, cycles=CYCLES_PER_US // 10)
        soon_after = bench.outputs
        bench.set(line, False, cycles=40)
        written = machine.get() != 0
        assert bench.outputs == soon_after == (levels + 1 if written else before)
        answers.add(written)
    assert answers == {True, False}


def test_a_word_without_arming_is_refused(bench):
    machine = bench.chip.machines[GATE_MACHINE]
    machine.put(1 << 29 | 1)
    bench.chip.run()
    assert (machine.get(), bench.outputs) == (0, OFF)


def test_a_silent_gate_raises_and_stays_shut(bench):
    bench.chip.between_calls = lambda: None
    with pytest.raises(OSError, match="does not answer"):
        bench.write(1)
    bench.chip.between_calls = bench.chip.run
    for _ in range(5):
        with pytest.raises(OSError, match="does not answer"):
            bench.write(2)
    bench.chip.run(1000)
    assert bench.outputs == OFF


@pytest.mark.parametrize(
    ("key", "rf", "line"),
    [((0, 0), None, KEY), ((28, 0), (0, 1), KEY), ((28, 0), (0, 1), RF)],
)
def test_lines_may_be_on_any_pin_and_rf_absent(chip, key, rf, line):
    bench = Bench(chip, key, rf)
    assert bench.write(1)
    bench.set(line, True)
    assert bench.gate.sample_lines() == line
    assert not bench.write(2)
    assert bench.outputs == 1


def test_an_unused_pin_among_the_outputs_is_not_driven(chip):
    chip.drive(KEY_PIN, 1)
    assert chip.firmware("gate").Gate([(KEY_PIN, 0)], 0b1010, 0).write(0b1000)
    assert [pin.output_enable for pin in chip.mcu.gpio[:5]] == [False, True, False, True, False]
    assert chip.levels(0, 5) == 0b1000

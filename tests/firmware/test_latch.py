"""The latch driver and its real PIO program, on an emulated PIO block and a modelled chain."""

import itertools

import pytest

from nbpf_core.board import KEY, RF
from tests.emulator.pins import CYCLE_NS, DRIVEN_LEVELS
from tests.firmware.shift_register import CLOCK, DATA, LATCH, ShiftRegister

LINE_PINS = {KEY: 12, RF: 13}
GATE_MACHINE = 3

either_line = pytest.mark.parametrize("line", [KEY, RF], ids=["key", "rf"])


class Bench:
    def __init__(self, chip):
        self.chip = chip
        self.latch_edges = []
        chip.modules["machine"].SoftSPI = self._soft_spi
        chip.mcu.gpio[LATCH].add_listener(self._on_latch)
        for line in LINE_PINS:
            self.set(line, False)

    def start(self, register):
        self.register = register
        self.chip.programs[0].clear()
        pins = {"clock_pin": CLOCK, "data_pin": DATA, "latch_pin": LATCH}
        lines = [(gpio, 0) for gpio in LINE_PINS.values()]
        module = self.chip.firmware("latch")
        self.latch = module.Latch(lines, pins | {"bits": len(register.stages)})

    def set(self, line, active, cycles=12_500):
        self.chip.drive(LINE_PINS[line], not active)
        self.chip.run(cycles)

    def _soft_spi(self, baudrate, sck, mosi, miso):
        self._sck, self._mosi = sck.gpio, mosi.gpio
        return self

    def write(self, data):
        """SPI mode 0, top bit first."""
        for byte, bit in itertools.product(data, reversed(range(8))):
            self.register.see(self._mosi, byte >> bit & 1)
            self.register.see(self._sck, 1)
            self.register.see(self._sck, 0)

    def _on_latch(self, state, _previous):
        level = DRIVEN_LEVELS.get(state, 0)
        self.latch_edges.append((self.chip.cycles, level))
        self.register.see(LATCH, level)


@pytest.fixture
def bench(chip):
    bench = Bench(chip)
    bench.start(ShiftRegister())
    return bench


@pytest.mark.parametrize("bits", [8, 32, 64])
def test_each_bit_reaches_its_output(bench, bits):
    bench.start(ShiftRegister(bits))
    for bit in range(bits):
        assert bench.latch.write(1 << bit)
        assert (bench.register.sinking(), bench.register.latches) == ([bit], bit + 1)


def test_the_pulse_is_wide_and_over_when_the_write_returns(bench):
    assert bench.latch.write(1)
    (rose, high), (fell, low) = bench.latch_edges[-2:]
    assert (high, low) == (1, 0)
    assert (fell - rose) * CYCLE_NS >= 500


def test_starting_again_makes_no_latch_edge(bench):
    assert bench.register.latches == 0
    assert bench.latch.write(1 << 31 | 1)
    bench.start(bench.register)
    bench.chip.run(1000)
    assert (bench.register.sinking(), bench.register.latches) == ([0, 31], 1)


@either_line
def test_a_refused_word_is_never_latched_even_by_noise(bench, line):
    assert bench.latch.write(1 << 4)
    bench.set(line, True)
    assert not bench.latch.write(1 << 2)
    bench.set(line, False, cycles=1000)
    assert bench.latch.sample_lines() == line
    assert bench.register.latches == 1
    bench.register.see(LATCH, 1)
    assert bench.register.sinking() == [4]


@either_line
def test_the_gate_refuses_by_itself(bench, line):
    bench.chip.machines[0].active(0)
    bench.chip.machines[1].active(0)
    bench.set(line, True)
    assert not bench.latch.write(1)
    bench.set(line, False, cycles=1000)
    assert bench.register.latches == 0
    assert bench.latch.write(2)
    assert bench.register.sinking() == [1]


@either_line
def test_an_edge_at_any_cycle_gives_a_prompt_whole_pulse_or_none(bench, line):
    machine = bench.chip.machines[GATE_MACHINE]
    bench.chip.between_calls = lambda: None
    answers = set()
    for phase, edge_cycle in itertools.product(range(13), range(30)):
        before = bench.register.latches
        machine.put(0)
        bench.chip.run(20 + phase)
        machine.put(1 << 29 | 1)
        bench.chip.run(edge_cycle)
        bench.set(line, True, cycles=100 // CYCLE_NS)
        soon_after = bench.register.latches
        bench.set(line, False, cycles=100)
        written = machine.get() != 0
        assert bench.register.latches == soon_after == before + written
        assert bench.chip.levels(LATCH) == 0
        answers.add(written)
    assert answers == {True, False}

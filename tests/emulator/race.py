"""Sweeps the key edge across one band change, forking the emulated Pico for each edge.

rp2040py runs at most one PIO instruction for each CPU instruction, which takes one cycle or
more, so the gate is slower here than on a chip. It leaves out the chip's input synchroniser,
which adds two cycles.
"""

from typing import NamedTuple

from tests.emulator.branch import branch
from tests.emulator.station import BUTTON, OUTPUTS, SPARE, TAIL_US, TX_ALLOW, Station, files_with
from tests.firmware.shift_register import LATCH

COLLECT, BLIND, COLLECTING = 0, 1, SPARE  # the first two are free while CAT is off
COARSE_STEP_US = 3000
# Round the write: nanoseconds before it, and after it, and the step. A cycle is 8 ns.
FINE_WINDOWS_NS = ((300_000, 0, 50_000), (1_500, 0, 100), (280, 16, 8))
WATCH_US = 200

# COLLECT puts a collection after Python's last look at the lines, with the gate already armed.
# BLIND makes every look find them idle. With neither, `Gate.write` runs as it is shipped.
PROBES = f"""
import gc
from machine import Pin, mem32
from nbpf_firmware import gate
collect, blind = Pin({COLLECT}, Pin.IN), Pin({BLIND}, Pin.IN)
collecting = Pin({COLLECTING}, Pin.OUT)
real_write, real_sample = gate.Gate.write, gate.Gate.sample_lines

class LastLook:
    def __getitem__(self, address):
        flags = 0 if blind() else mem32[address]
        if collect():
            collecting(1)
            gc.collect()
            collecting(0)
        return flags

def write(self, levels):
    gate.mem32 = LastLook() if collect() or blind() else mem32
    written = real_write(self, levels)
    gate.mem32 = mem32
    return written

gate.Gate.write = write
gate.Gate.sample_lines = lambda self: 0 if blind() else real_sample(self)
"""

PIO_INSTRUCTIONS_OFFSET = 0x48
JUMP_MASK, JUMP_IF_X, NO_OPERATION = 0xE0E0, 0x0040, 0xA042


class Change(NamedTuple):
    """When things happen if the key is left alone."""

    write_us: float
    allow_us: float
    collection_us: float


class Trial(NamedTuple):
    key_us: float
    changes_us: list[float]  # of the outputs, before the key edge or after it


class Sweep(NamedTuple):
    change: Change
    trials: list[Trial]

    @property
    def refused(self):
        return [trial for trial in self.trials if not trial.changes_us]

    @property
    def lags_ns(self):
        """From key edge to last output change, wherever the key came first."""
        lags_us = (max(t.changes_us) - t.key_us for t in self.trials if t.changes_us)
        return [round(lag_us * 1000) for lag_us in lags_us if lag_us >= 0]

    def __str__(self):
        return (
            f"longest {max(self.lags_ns, default=None)} ns; {len(self.trials)} edges, "
            f"{len(self.refused)} refused, {len(self.lags_ns)} written after the edge; "
            f"collection {self.change.collection_us / 1000:.1f} ms"
        )


class Race:
    """A change from 20 m to 40 m, about to be asked for."""

    def __init__(self, station, latched=False):
        self.station = station
        self._latched = latched
        station.send("radio tx=14074000 ptt=0")
        station.run_until(lambda: station.level(TX_ALLOW))
        station.run_ms(10)
        self._start_us = station.now_us

    @classmethod
    def with_probes(cls, image, board):
        latched = board == "pico-latched"
        files = files_with(board, latch={"start_wait_ms": 0}) if latched else files_with(board)
        station = Station(image, files | {"probes.py": PROBES.encode()})
        station.press_button()
        station.wait_for_prompt()
        for gpio, level in ((BUTTON, 1), (COLLECT, 0), (BLIND, 0)):
            station.drive(gpio, level)
        return cls(station.start_with("import probes"), latched)

    def start(self, collect=False, blind=False):
        self.station.drive(COLLECT, collect)
        self.station.drive(BLIND, blind)
        self.station.send("radio tx=7074000 ptt=0")

    def disable_gate(self):
        """Take out the jumps by which the gate acts on a line, so that it writes every word."""
        pio = self.station.mcu.pio[0]
        for slot, instruction in enumerate(list(pio.instructions)):
            if instruction & JUMP_MASK == JUMP_IF_X:
                pio.write_uint32(PIO_INSTRUCTIONS_OFFSET + 4 * slot, NO_OPERATION)

    def changes_us(self):
        """When the outputs have changed. On a chain, that is when its latch clock rises."""
        if self._latched:
            return [e.time_us for e in self.station.edges_on([LATCH], self._start_us) if e.level]
        return [e.time_us for e in self.station.edges_on(OUTPUTS, self._start_us)]

    def sweep(self, collect=False, blind=False):
        """Key down at each of many instants from the request until transmit is allowed."""
        self.start(collect, blind)
        change = branch(self._undisturbed)
        trials = []
        for key_us, end_us in _schedule(self._start_us, change):
            self._run_to(key_us - 1)
            trials.append(branch(self._trial, key_us, end_us))
        assert self.changes_us()[0] == change.write_us, "the change must repeat exactly"
        return Sweep(change, trials)

    def _undisturbed(self):
        station = self.station
        station.run_until(lambda: self.changes_us() and station.level(TX_ALLOW))
        marks_us = [edge.time_us for edge in station.edges_on([COLLECTING], self._start_us)]
        return Change(
            write_us=self.changes_us()[0],
            allow_us=station.edges_on([TX_ALLOW])[-1].time_us,
            collection_us=marks_us[1] - marks_us[0] if marks_us else 0,
        )

    def _trial(self, key_us, end_us):
        station = self.station
        assert key_us > station.now_us
        station.after_us(key_us - station.now_us, lambda: station.key(True))
        self._run_to(end_us)
        return Trial(key_us, self.changes_us())

    def _run_to(self, time_us):
        if time_us > self.station.now_us:
            self.station.run_ms((time_us - self.station.now_us) / 1000)


def _schedule(start_us, change):
    """Each key edge in order, with the time until which the key is held and the pins watched."""
    write_us, allow_us, collection_us = change
    keys_us = {*range(int(start_us) + 2, int(allow_us), COARSE_STEP_US)}
    for before_ns, after_ns, step_ns in FINE_WINDOWS_NS:
        keys_us |= {write_us + ns / 1000 for ns in range(-before_ns, after_ns, step_ns)}
    ends_us = {
        key_us: (write_us if key_us < write_us + 1 else allow_us) + WATCH_US for key_us in keys_us
    }
    # One late refusal is watched past the tail time, after which a blind Python tries again.
    ends_us[write_us - 1] = write_us + TAIL_US + collection_us + 4000
    return sorted(ends_us.items())

"""The key edge against the write, on the emulated Pico. `pytest -s` prints the figures."""

import pytest

from tests.emulator.branch import branch
from tests.emulator.race import COLLECTING, Race
from tests.emulator.station import KEY, TAIL_US

TARGET_NS = 1000


@pytest.fixture(scope="module", params=["pico-direct", "pico-latched"])
def race(request, image):
    return Race.with_probes(image, request.param)


def check(name, sweep):
    print(f"\n{name}: {sweep}")
    assert sweep.refused, "the sweep must start before the point of no return"
    assert sweep.lags_ns, "the sweep must have an edge that comes just too late"
    assert max(sweep.lags_ns) < TARGET_NS


def start_and_run_into_collection(race, blind):
    race.start(collect=True, blind=blind)
    race.station.run_until(lambda: race.station.level(COLLECTING))
    return race.station.now_us


@pytest.mark.parametrize("collect", [False, True], ids=["no collection", "collection"])
@pytest.mark.parametrize("blind", [False, True], ids=["both checks", "gate alone"])
def test_no_output_moves_a_microsecond_after_the_key(race, blind, collect, request):
    sweep = branch(race.sweep, collect, blind)
    check(request.node.callspec.id, sweep)
    assert (sweep.change.collection_us > 1000) == collect


def test_the_gate_alone_remembers_a_pulse_during_a_collection(race):
    def wait_after_pulse_us():
        pulse_us = start_and_run_into_collection(race, blind=True)
        race.station.pulse(KEY, 0, 100)
        race.station.run_ms(0.2)
        assert race.station.level(COLLECTING), "the collection must outlast the pulse"
        return race.station.run_until(race.changes_us)[0] - pulse_us

    assert branch(wait_after_pulse_us) >= 100 + TAIL_US


def test_python_alone_loses_the_race(race, request):
    def lag_without_gate_us():
        race.disable_gate()
        key_us = start_and_run_into_collection(race, blind=False)
        race.station.key(True)
        return race.station.run_until(race.changes_us, timeout_ms=50)[0] - key_us

    lag_us = branch(lag_without_gate_us)
    print(f"\n{request.node.callspec.id}-Python alone-collection: {lag_us:.0f} us")
    assert lag_us * 1000 > TARGET_NS


def test_the_firmware_as_shipped_wins_the_race(station):
    check("pico-direct-no probes", Race(station).sweep())

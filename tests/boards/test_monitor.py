"""The monitor must be able to fail a controller. Here a script works the pins, badly."""

import pytest

from nbpf.boards.monitor import MAX_KEPT_BREACHES, Monitor
from nbpf.boards.simulator import Simulator
from nbpf.boards.switches import SwitchModel
from nbpf.boards.wires import Signal
from nbpf_core.interlock import Interlock
from tests.boards.stations import STATIONS, ask

ON_40M, ON_20M = 1 << 4, 1 << 6
READY = f"0 outputs {ON_20M}, 5 contacts {ON_20M}, 15 tx_allow 1"
OVER = f"{READY}, 20 ptt_in 1, 20 key_out 1, 35 ptt_out 1"


def watch(script, station="relay"):
    """`script` is a list of edges, each `milliseconds signal level`."""
    monitor = Monitor(STATIONS[station])
    for edge in script.split(","):
        at_ms, signal, level = edge.split()
        monitor.observe(round(float(at_ms) * 1000), Signal(signal), int(level))
    monitor.pass_time(10**9)
    return monitor


def test_a_change_that_keeps_each_wait_to_the_microsecond_passes():
    monitor = watch(
        f"{READY}, 20 key 1, 20.1 key_out 1, 25 rf 1, 30 key 0, 37 rf 0, 40 key_out 0,"
        f"55 tx_allow 0, 57 outputs {ON_40M}, 62 contacts {ON_40M}, 72 tx_allow 1"
    )
    assert monitor.counts() == {"writes": 2, "transmissions": 1, "hot_switches": 0, "breaches": 0}


@pytest.mark.parametrize(
    ("script", "rule", "words"),
    [
        (f"0 key 1, 50 outputs {ON_20M}", "S1", "while keyed"),
        (f"0 rf 1, 50 outputs {ON_20M}", "S1", "while keyed"),
        (f"0 key 1, 0.1 key 0, 20.099 outputs {ON_20M}", "S1", "tail time"),
        (f"0 key 1, 5 rf 1, 9 key 0, 16 rf 0, 35 outputs {ON_20M}", "S1", "tail time"),
        (f"0 outputs {ON_20M | ON_40M}", "S3", "more than one path"),
        (f"{READY}, 50 outputs {ON_40M}", "S4", "output changed while tx_allow"),
        (f"{READY}, 50 tx_allow 0, 51.999 outputs {ON_40M}", "S4", "lead time"),
        (f"{READY}, 16 contacts 0", "S4", "contact moved"),
        ("0 tx_allow 1", "S4", "no path driven"),
        (f"0 outputs {ON_20M}, 5 contacts {ON_20M}, 14.999 tx_allow 1", "S4", "settle time"),
        (f"0 outputs {ON_20M}, 50 tx_allow 1", "S4", "contacts had followed"),
        ("0 key 1, 0.05 key_out 1", "S5", "started other than"),
        (
            f"0 outputs {ON_20M}, 5 contacts {ON_20M}, 9 key 1, 15 tx_allow 1, 15 key_out 1",
            "S5",
            "started",
        ),
        (f"{READY}, 20 key 1", "S5", "did not follow"),
        (f"{READY}, 20 key 1, 20 key_out 1, 30 key 0", "S5", "stayed on"),
        (f"{READY}, 20 key 1, 20 key_out 1, 30 key 0, 39.9 key_out 0", "S5", "within its tail"),
        (f"{READY}, 20 key 1, 20 key_out 1, 25 rf 1, 30 key 0, 30 key_out 0", "S5", "under RF"),
        (f"{READY}, 20 hung 1, 70.1 tx_allow 0", "S4", "into a hang"),
        ("0 hung 1, 5 key 1, 1000 reset 1", "S11", "key line down"),
        (f"{READY}, 20 key 1, 20 key_out 1, 30 tx_allow 0, 30 key_out 0", "S5", "ended before"),
        ("0 key 1, 1 flash 1", "S8", "while keyed"),
        (f"{READY}, 20 flash 1", "S8", "while tx_allow was high"),
        (f"0 outputs {ON_20M}, 5 contacts {ON_20M}, 9 flash 1, 15 tx_allow 1", "S8", "rose while"),
    ],
)
def test_each_breach_is_counted_once_under_its_rule(script, rule, words):
    (breach,) = watch(script).breaches
    assert breach.rule == rule
    assert words in str(breach)


@pytest.mark.parametrize(
    ("station", "script", "words"),
    [
        ("receive_only", READY, "no transmit-rated path"),
        ("break_ms", f"0 outputs {ON_20M}, 50 outputs 0, 57.9 outputs {ON_40M}", "break time"),
        ("break_ms", f"0 outputs {ON_20M}, 50 outputs {ON_40M}", "break time"),
        ("active_low", "0 outputs 0", "more than one path"),
        ("ptt", f"{READY}, 20 ptt_out 1, 30 ptt_out 0", "with ptt_in released"),
        ("ptt", "0 ptt_in 1, 20 ptt_out 1, 30 ptt_out 0", "with transmit inhibited"),
        ("ptt", f"{READY}, 20 ptt_in 1, 20 key_out 1, 34.9 ptt_out 1, 50 ptt_out 0", "had led"),
        ("ptt", f"{READY}, 20 ptt_in 1, 35 ptt_out 1, 50 ptt_out 0", "had led"),
        ("ptt", f"{OVER}, 40 ptt_in 0, 91 ptt_out 0, 101 key_out 0", "after ptt_in was released"),
        (
            "ptt",
            f"{OVER}, 40 tx_allow 0, 41 ptt_out 0, 51 key_out 0",
            "stayed on with transmit inhibited",
        ),
        ("ptt", f"{OVER}, 40 ptt_out 0, 45 ptt_out 1, 50 ptt_out 0", "no new press"),
        ("ptt", f"{OVER}, 40 ptt_out 0, 40 tx_allow 0, 200 key_out 0", "after its tail"),
        ("ptt", OVER, "past max_transmit_s"),
    ],
)
def test_the_settings_say_what_is_a_breach(station, script, words):
    (breach,) = watch(script, station).breaches
    assert words in breach.what


def test_a_bouncing_contact_under_rf_is_one_hot_switch_and_not_a_breach():
    monitor = watch(
        f"0 outputs {ON_20M}, 1 rf 1, 5 contacts {ON_20M}, 6 contacts 0, 7 contacts {ON_20M}"
    )
    assert (monitor.hot_switches, monitor.breach_count) == (1, 0)


def test_a_receive_bank_carries_no_rf():
    assert watch(f"0 rf 1, 1 contacts {1 << 7}", "two_banks").hot_switches == 0
    assert watch(f"0 rf 1, 1 contacts {1 << 3}", "two_banks").hot_switches == 1


def test_breaches_are_counted_past_the_number_kept():
    monitor = watch("0 key 1" + ", 1 flash 1" * (MAX_KEPT_BREACHES + 5))
    assert len(monitor.breaches) == MAX_KEPT_BREACHES == monitor.breach_count - 5


def test_a_controller_with_no_interlock_is_caught_hot_switching(monkeypatch):
    simulator = Simulator()
    ask(simulator, "select 20m")
    simulator.run_ms(100)
    simulator.radio.set_key(True)
    simulator.run_ms(50)
    monkeypatch.setattr(Interlock, "step", lambda *_: simulator.wires.drive(Signal.OUTPUTS, ON_40M))
    simulator.step()
    simulator.run_ms(50)
    assert simulator.monitor.hot_switches == 1
    assert {breach.rule for breach in simulator.monitor.breaches} == {"S1", "S4"}


def test_relays_slower_than_the_settle_time_are_caught():
    simulator = Simulator(switches={"relay": SwitchModel(operate_us=25_000, release_us=5000)})
    ask(simulator, "select 20m")
    simulator.run_ms(100)
    assert "before the contacts had followed" in simulator.monitor.breaches[0].what

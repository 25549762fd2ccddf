"""S10: `ptt_out` follows `ptt_in`, and the time limit on an over."""

import pytest

from nbpf_core.board import KEY, RF
from nbpf_core.errors import NbpfError
from tests.core.rig import GPIO, Rig, settings_with

NO_AMPLIFIER = {"pins.key_out": None}


class Operator(Rig):
    """On 20 m with transmit allowed, unless `band` is None."""

    def __init__(self, changes=NO_AMPLIFIER, band="20m"):
        super().__init__(changes, "pico-ptt")
        if band:
            self.ask(f"select {band}")

    def press(self, ms=0.1, pressed=True, step_us=100):
        self.board.pressed = pressed
        self.run(ms, step_us)

    def release(self, ms=0.1):
        self.press(ms, pressed=False)

    @property
    def keying(self):
        return self.board.key_out_held, self.board.ptt_out, self.state["ptt"]


def test_with_no_amplifier_the_radio_is_keyed_at_the_next_step():
    rig = Operator()
    rig.press()
    assert (rig.keying, rig.heard[-1]["keyed"]) == ((False, True, "on"), True)
    rig.release()
    assert (rig.keying, rig.heard[-1]["ptt"]) == ((False, False, "idle"), "idle")


@pytest.mark.parametrize("lead_ms", [15, 40])
def test_the_amplifier_leads_the_radio(lead_ms):
    rig = Operator({"timing.key_out_lead_ms": lead_ms})
    rig.press()
    rig.run(lead_ms)
    assert rig.keying == (True, False, "waiting")
    rig.run(0.1)
    assert rig.keying == (True, True, "on")
    rig.release()
    assert rig.keying == (False, False, "idle")


def test_a_release_in_the_lead_never_keys_the_radio():
    rig = Operator({})
    rig.press(14)
    rig.release(5)
    assert rig.keying == (False, False, "idle")


@pytest.mark.parametrize("lines", [KEY, RF])
def test_the_radio_cannot_hold_its_own_ptt(lines):
    rig = Operator()
    rig.press()
    rig.board.lines = lines
    rig.release(100)
    assert not rig.board.ptt_out


@pytest.mark.parametrize("after_ms", [0.1, 1, 3, 10, 16])
def test_a_press_during_a_change_waits_for_it(after_ms):
    rig = Operator()
    rig.ask("select 40m", after_ms)
    rig.press()
    while not rig.board.tx_allow:
        assert rig.keying == (False, False, "waiting")
        rig.run(0.1)
    assert (rig.high, rig.board.ptt_out) == ([GPIO["40m"]], True)


@pytest.mark.parametrize("wait", ["banks.main.settle_ms", "timing.tail_ms"])
@pytest.mark.parametrize("step_us", [1000, 1_100_000], ids=["prompt", "stalled"])
def test_a_press_outwaits_a_change_of_any_length(wait, step_us):
    rig = Operator(NO_AMPLIFIER | {wait: 3000}, band=None)
    rig.ask("select 40m", 5)
    rig.press(1)
    rig.run(2200, step_us)
    rig.run(900, 1000)
    assert rig.board.ptt_out


def test_no_relay_moves_while_ptt_is_passed_on_even_with_no_key_line():
    rig = Operator()
    rig.press()
    rig.ask("select 40m", 200)
    assert rig.shows("band", "pending", "deferred", "ptt") == ("20m", "40m", 1, "on")
    rig.release()
    released_us = rig.board.now_us
    rig.run(30)
    # The tail starts at the next step, and it and the lead each end a step after their time.
    assert rig.board.writes[-1] == (released_us + 22_300, 1 << GPIO["40m"])


def test_the_shortest_over_has_a_tail():
    rig = Operator()
    rig.press()
    rig.controller.trip("crash", "a bug")
    rig.ask("clear", 0)
    rig.ask("select 40m", 19)
    assert rig.high == [GPIO["20m"]]


def test_a_press_joins_an_over_that_is_holding_up_a_change():
    rig = Operator()
    rig.board.lines = KEY
    rig.ask("select 40m")
    rig.press()
    assert rig.board.ptt_out


def test_nothing_is_reported_while_the_switch_stays_as_it_is():
    rig = Operator({})
    for pressed in (True, False):
        earlier = rig.controller.fingerprint()
        rig.press(50, pressed)
        later = rig.controller.fingerprint()
        rig.run(50)
        assert earlier < later == rig.controller.fingerprint()


def test_a_change_that_waits_for_the_tail_goes_ahead_of_the_next_press():
    rig = Operator()
    rig.press()
    rig.ask("select 40m")
    rig.release(5)
    rig.press(5)
    assert rig.keying == (False, False, "waiting")
    rig.run(40)
    assert (rig.high, rig.board.ptt_out) == ([GPIO["40m"]], True)


def test_an_inhibit_ends_the_over_and_the_next_needs_a_new_press():
    rig = Operator({}, band=None)
    rig.ask("radio tx=14074000 ptt=0")
    rig.press(20)
    rig.ask("radio tx=7074000 ptt=0", 0.1)
    assert rig.keying == (False, False, "blocked")
    rig.run(100)
    assert (rig.high, rig.board.tx_allow, rig.state["ptt"]) == ([GPIO["40m"]], True, "blocked")
    rig.release(10)  # contact bounce
    rig.press(20)
    assert rig.state["ptt"] == "blocked"
    rig.release(10.1)
    rig.press(20)
    assert rig.board.ptt_out


@pytest.mark.parametrize(("held_ms", "phase"), [(1000, "on"), (1000.5, "blocked")])
def test_a_press_waits_a_second_for_a_band_and_then_gives_up(held_ms, phase):
    rig = Operator(band=None)
    rig.press()
    rig.run(held_ms, step_us=500)
    rig.ask("select 20m")
    assert rig.state["ptt"] == phase


def test_clearing_a_fault_does_not_key_the_radio():
    rig = Operator()
    rig.controller.trip("crash", "a bug")
    rig.press(5)
    rig.ask("clear")
    assert (rig.board.tx_allow, rig.keying) == (True, (False, False, "blocked"))


def test_a_switch_that_is_stuck_at_start_up_keys_nothing():
    rig = Operator(band=None)
    rig.board.pressed = True
    rig.controller = type(rig.controller)(rig.board, rig.controller.settings)
    rig.session = type(rig.session)(rig.controller)
    rig.ask("select 20m", 100)
    assert (rig.board.tx_allow, rig.keying) == (True, (False, False, "blocked"))


def test_settings_are_not_saved_while_ptt_is_passed_on():
    rig = Operator()
    rig.press()
    assert rig.ask("maintenance")["error"] == "keyed"


def test_the_hang_timer_ends_the_over_and_leaves_a_warning():
    rig = Operator()
    rig.press()
    rig.board.hang_timer_ran_out = True
    rig.run(5)
    assert rig.heard[-1]["warnings"] == ["stalled"]
    assert (rig.board.tx_allow, rig.keying) == (True, (False, False, "blocked"))
    rig.ask("clear")
    assert rig.heard[-1]["warnings"] == []
    rig.board.hang_timer_ran_out = True
    rig.run(5)
    assert (rig.heard[-1]["warnings"], rig.controller.interlock.stalls) == (["stalled"], 2)


def test_the_hang_timer_is_not_heeded_while_transmit_is_inhibited():
    rig = Operator(band=None)
    rig.board.hang_timer_ran_out = True
    rig.run(5)
    assert rig.state["warnings"] == []


def test_an_over_past_the_time_limit_is_a_fault_that_drops_ptt_and_no_relay():
    rig = Operator(NO_AMPLIFIER | {"max_transmit_s": 3})
    for _ in range(2):  # each over is timed by itself
        rig.release(20)
        rig.press(2990, step_us=10_000)
        assert rig.board.ptt_out
    rig.run(30)
    assert (rig.board.ptt_out, rig.board.tx_allow, rig.high) == (False, False, [GPIO["20m"]])
    assert rig.state["fault"]["code"] == "max_transmit"


@pytest.mark.parametrize(
    ("profile", "changes", "trips_after_s"),
    [
        ("pico-ptt", {"max_transmit_s": None}, 600),
        ("pico-ptt", {"max_transmit_s": 0}, None),
        ("pico-direct", {}, None),
        ("pico-direct", {"max_transmit_s": 1500}, 1500),  # longer than the clock's period
    ],
)
def test_the_time_limit_counts_the_key_line_too(profile, changes, trips_after_s):
    rig = Rig(changes, profile)
    rig.ask("select 20m")
    rig.board.lines = KEY
    rig.run(0.1)
    seconds = 0
    while rig.board.tx_allow and seconds < 2000:
        rig.run(1000, 500_000)
        seconds += 1
    assert seconds == (trips_after_s or 2000)


def test_ptt_out_needs_ptt_in():
    with pytest.raises(NbpfError, match=r"pins\.ptt_out.*ptt_in"):
        settings_with({"pins.ptt_in": None}, "pico-ptt")


def test_no_relay_moves_while_the_amplifier_is_in_a_long_tail():
    rig = Operator({"timing.key_out_tail_ms": 100})
    rig.run(100)
    rig.press(20)
    rig.ask("select 40m")
    rig.release(100)
    assert rig.high == [GPIO["20m"]]
    rig.run(5)
    assert rig.high == [GPIO["40m"]]

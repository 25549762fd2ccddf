"""The PIO programs behind `key_out`, `tx_allow`, `ptt_out` and the reset that waits."""

import pytest

from tests.emulator.pins import CYCLES_PER_MS

KEY, TX_ALLOW, KEY_OUT, PTT_OUT = 12, 14, 15, 17
either_level = pytest.mark.parametrize("active_level", [0, 1])


def run_ms(chip, duration_ms):
    chip.run(round(duration_ms * CYCLES_PER_MS))


def follower_on(chip, active_level, tail_ms=10):
    chip.drive(KEY, not active_level)
    follower = chip.firmware("keying").KeyFollower((KEY, active_level), TX_ALLOW, KEY_OUT)
    follower.set_tail(tail_ms)
    return follower


@either_level
@pytest.mark.parametrize(
    "steps",
    [
        # Each step: key down, held, tx_allow, the key_out that S5 asks for, and after how many ms.
        pytest.param("0010:1 1011:0.04 0011:9.9 0010:0.3 1011:0.04", id="follows, with a tail"),
        pytest.param("1000:1 1010:20 0010:11 1011:1", id="never starts in an over"),
        pytest.param("1000:1 0010:9 1010:1", id="nor in the tail of one"),
        pytest.param("1011:1 1001:20 0001:9.9 0000:0.3 1000:1", id="never ends in an over"),
        pytest.param("1011:1 0011:9 1011:0.1 0011:9.9 0010:0.3", id="a new dit restarts the tail"),
        pytest.param("0111:0.04 1111:5 1011:20 0011:9.9 0010:0.3", id="held ahead of the key"),
        pytest.param("0111:30 0011:9.9 0010:0.3", id="held with no key line"),
        pytest.param("0100:1 0010:1", id="held while inhibited"),
    ],
)
def test_key_out(chip, active_level, steps):
    follower = follower_on(chip, active_level)
    for step in steps.split():
        down, held, allowed, key_out = map(int, step[:4])
        chip.drive(TX_ALLOW, allowed)
        chip.drive(KEY, down == active_level)
        follower.hold(held)
        run_ms(chip, float(step[5:]))
        assert chip.level(KEY_OUT) == key_out, step


@either_level
@pytest.mark.parametrize("tail_ms", [1, 35])
def test_the_tail_is_never_short_at_any_phase(chip, active_level, tail_ms):
    follower_on(chip, active_level).set_tail(tail_ms)
    chip.drive(TX_ALLOW, 1)
    for phase in range(0, 3400, 230):
        chip.drive(KEY, active_level)
        chip.run(12_500 + phase)
        chip.drive(KEY, not active_level)
        released_us = chip.now_us
        run_ms(chip, tail_ms + 1)
        [fell] = chip.edges_on([KEY_OUT], released_us)
        assert 0 <= fell.time_us - released_us - tail_ms * 1000 < 100


@either_level
def test_an_inhibit_ends_the_hold_with_no_help_from_the_loop(chip, active_level):
    chip.drive(TX_ALLOW, 1)
    follower_on(chip, active_level).hold(True)
    run_ms(chip, 30)
    chip.drive(TX_ALLOW, 0)
    run_ms(chip, 9.9)
    assert chip.level(KEY_OUT) == 1
    run_ms(chip, 0.3)
    assert chip.level(KEY_OUT) == 0


@pytest.fixture
def timer(chip):
    return chip.firmware("keying").HangTimer(TX_ALLOW, PTT_OUT)


def test_a_timer_that_is_kept_alive_lowers_nothing(chip, timer):
    run_ms(chip, 60)
    timer.set_tx_allow(True)
    timer.set_ptt_out(True)
    for _ in range(5):
        run_ms(chip, 47)
        assert timer.keep_alive()
    assert [edge.level for edge in chip.edges_on([TX_ALLOW, PTT_OUT])] == [0, 0, 1, 1]


def test_a_timer_that_has_run_out_stays_out_until_transmit_is_allowed_afresh(chip, timer):
    timer.set_tx_allow(True)
    timer.set_ptt_out(True)
    run_ms(chip, 50)
    assert [edge[1:] for edge in chip.edges[-2:]] == [(PTT_OUT, 0), (TX_ALLOW, 0)]
    ran_out_us = chip.now_us
    for _ in range(3):
        assert not timer.keep_alive()
        timer.set_ptt_out(True)
        run_ms(chip, 1)
    assert chip.edges_on([TX_ALLOW, PTT_OUT], ran_out_us) == []
    timer.set_tx_allow(True)
    run_ms(chip, 40)
    assert (timer.keep_alive(), chip.level(TX_ALLOW), chip.level(PTT_OUT)) == (True, 1, 0)


def test_an_inhibit_lowers_ptt_out_first(chip, timer):
    timer.set_tx_allow(True)
    timer.set_ptt_out(True)
    timer.set_tx_allow(False)
    assert [edge[1:] for edge in chip.edges[-2:]] == [(PTT_OUT, 0), (TX_ALLOW, 0)]


def test_with_no_ptt_out_the_timer_touches_no_other_pin(chip):
    timer = chip.firmware("keying").HangTimer(TX_ALLOW, None)
    timer.set_tx_allow(True)
    run_ms(chip, 50)
    assert [edge[1:] for edge in chip.edges] == [(TX_ALLOW, 0), (TX_ALLOW, 1), (TX_ALLOW, 0)]


@either_level
@pytest.mark.parametrize(("tail_ms", "waits_ms"), [(20, 1000), (3000, 3000)])
def test_the_reset_waits_for_the_unkey_and_the_tail(chip, active_level, tail_ms, waits_ms):
    chip.drive(KEY, not active_level)
    watchdog = chip.firmware("watchdog").Watchdog()
    watchdog.wait_for_unkey((KEY, active_level))
    watchdog.start()
    watchdog.outlast(tail_ms)
    run_ms(chip, waits_ms - 2)
    chip.drive(KEY, active_level)
    run_ms(chip, 20_000)
    chip.drive(KEY, not active_level)
    run_ms(chip, max(tail_ms, 990))
    assert chip.resets_us == []
    run_ms(chip, 20)
    assert len(chip.resets_us) == 1


def test_keying_does_not_shorten_the_timeout_of_a_save(chip):
    module = chip.firmware("watchdog")
    watchdog = module.Watchdog()
    watchdog.wait_for_unkey((KEY, 0))
    watchdog.start(module.SAVE_TIMEOUT_MS)
    chip.pulse(KEY, 0, 50_000)
    run_ms(chip, 7000)
    assert chip.resets_us == []

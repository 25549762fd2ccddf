"""S5, S10 and S11 at the pins: the amplifier key, PTT routing, and a hang while keyed."""

from tests.emulator.stalls import do_ordinary_work
from tests.emulator.station import (
    HANG_US,
    KEY_OUT,
    KEY_OUT_LEAD_US,
    KEY_OUT_TAIL_US,
    OUTPUTS,
    PTT_OUT,
    SETTLE_US,
    TX_ALLOW,
    WATCHDOG_US,
)


def start_an_over(routed):
    routed.answer_ptt()
    routed.select("20m")
    routed.foot_switch(True)
    routed.run_until(lambda: routed.level(PTT_OUT))
    routed.run_ms(10)


def test_key_out_never_starts_or_ends_within_a_transmission(direct):
    def key_out_after(down):
        direct.key(down)
        direct.run_ms(0.1 if down else KEY_OUT_TAIL_US / 1000 + 0.1)
        return direct.level(KEY_OUT)

    direct.ask("radio tx=14074000 ptt=0")
    direct.wait_for_path("20m")
    assert key_out_after(down=True) == 1
    direct.ask("radio tx=9000000 ptt=0")
    assert (direct.level(TX_ALLOW), direct.level(KEY_OUT)) == (0, 1)
    assert key_out_after(down=False) == 0
    assert key_out_after(down=True) == 0
    direct.ask("radio tx=14074000 ptt=0")
    assert (direct.level(TX_ALLOW), direct.level(KEY_OUT)) == (1, 0)
    assert key_out_after(down=False) == 0
    assert key_out_after(down=True) == 1


def test_key_out_outlasts_the_key_line_by_its_tail(direct):
    direct.select("20m")
    direct.key(True)
    direct.run_ms(5)
    released_us = direct.now_us
    direct.key(False)
    direct.run_ms(15)
    [fell] = direct.edges_on([KEY_OUT], released_us)
    assert 0 <= fell.time_us - released_us - KEY_OUT_TAIL_US < 100


def test_a_radio_that_answers_its_own_ptt_is_keyed_after_the_amplifier_and_unkeys(routed):
    start_us = routed.now_us
    start_an_over(routed)
    routed.foot_switch(False)
    routed.run_ms(60)
    edges = routed.edges_on([KEY_OUT, PTT_OUT], start_us)
    assert [edge[1:] for edge in edges] == [(KEY_OUT, 1), (PTT_OUT, 1), (PTT_OUT, 0), (KEY_OUT, 0)]
    assert edges[1].time_us - edges[0].time_us >= KEY_OUT_LEAD_US
    assert edges[3].time_us - edges[2].time_us >= KEY_OUT_TAIL_US
    assert routed.state()["keyed"] is False


def test_a_press_during_a_change_waits_for_it(routed):
    routed.answer_ptt()
    routed.send("select 20m")
    routed.run_until(routed.paths_high)
    routed.foot_switch(True)
    routed.run_until(lambda: routed.level(PTT_OUT))
    written_us = routed.edges_on(OUTPUTS)[-1].time_us
    assert routed.edges_on([KEY_OUT])[-1].time_us - written_us >= SETTLE_US


def test_a_hang_with_the_key_down_inhibits_at_once_and_holds_the_relays(direct):
    direct.select("20m")
    direct.key(True)
    direct.run_ms(10)
    hung_us = direct.now_us
    direct.hang()
    direct.run_ms(3 * WATCHDOG_US / 1000)
    [fell] = direct.edges_on((*OUTPUTS, TX_ALLOW, KEY_OUT), hung_us)
    assert (fell.gpio, direct.resets_us) == (TX_ALLOW, [])
    assert fell.time_us - hung_us < HANG_US
    released_us = direct.now_us
    direct.key(False)
    direct.wait_for_reset()
    assert 0.99 < (direct.resets_us[0] - released_us) / WATCHDOG_US < 1.01


def test_a_hang_unkeys_the_radio_before_the_reset_drops_a_relay(routed):
    start_an_over(routed)
    hung_us = routed.now_us
    routed.hang()
    routed.run_ms(HANG_US / 1000)
    assert (routed.level(PTT_OUT), routed.level(TX_ALLOW)) == (0, 0)
    routed.run_ms(15)
    assert routed.level(KEY_OUT) == 0
    routed.wait_for_reset()
    assert routed.edges_on(OUTPUTS, hung_us)[0].time_us - hung_us > WATCHDOG_US


def test_after_a_stall_the_radio_is_not_keyed_again_without_a_new_press(routed):
    start_an_over(routed)
    stalled_us = routed.now_us
    routed.hang(80)
    routed.run_ms(150)
    assert [edge.level for edge in routed.edges_on([PTT_OUT], stalled_us)] == [0]
    state = routed.state()
    assert (state["tx_allowed"], state["ptt"], state["warnings"]) == (True, "blocked", ["stalled"])


def test_ordinary_work_never_trips_the_hang_timer(station):
    do_ordinary_work(station)
    assert "stalled" not in station.state()["warnings"]

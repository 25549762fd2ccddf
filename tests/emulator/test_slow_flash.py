"""A flash that takes as long as a real one, under the panel's memory and a settings save."""

import json

from nbpf.profiles import load_profile
from tests.emulator.pico import WORST_ERASE_MS
from tests.emulator.station import KEY_OUT, OUTPUTS, PTT_OUT, TX_ALLOW


def test_once_transmit_is_allowed_the_manual_band_is_stored_and_no_over_is_lost(station):
    station.erase_ms = WORST_ERASE_MS
    station.select("20m")
    allowed_us = station.now_us
    assert b"20m" in station.read_files()["memory.json"]
    station.run_ms(2100)
    station.key(True)
    station.run_ms(0.1)
    assert (station.level(KEY_OUT), station.edges_on([TX_ALLOW], allowed_us)) == (1, [])


def test_few_choices_need_an_erase_and_a_press_outwaits_it(ptt_station):
    pico = ptt_station
    pico.erase_ms = WORST_ERASE_MS
    pico.answer_ptt()
    choices = 0
    while not pico.erases_us:
        choices += 1
        pico.send(f"select {('20m', '40m')[choices % 2]}")
        pico.run_until(lambda: not pico.level(TX_ALLOW))
        pico.run_until(lambda: pico.erases_us or pico.level(TX_ALLOW))
    print(f"the first erase came at choice {choices}", flush=True)
    assert choices > 1
    pico.foot_switch(True)
    pico.run_until(lambda: pico.level(PTT_OUT))
    assert pico.now_us - pico.erases_us[0] > WORST_ERASE_MS * 1000
    assert pico.state()["warnings"] == []


def test_keying_during_the_slowest_save_resets_nothing_and_moves_no_relay(station):
    station.erase_ms = WORST_ERASE_MS
    station.select("20m")
    settings = load_profile("pico-direct")
    settings["timing"]["key_out_tail_ms"] = 30
    start_us, erases = station.now_us, len(station.erases_us)
    request = station.send("config " + json.dumps(settings))
    station.run_until(lambda: len(station.erases_us) > erases)
    station.key(True)
    assert station.run_until(lambda: station.reply_to(request))["ok"]
    station.wait_for_path("20m")
    assert (station.resets_us, station.edges_on((*OUTPUTS, KEY_OUT), start_us)) == ([], [])
    assert station.state()["warnings"] == []

"""The whole product with no USB host: knob, CAT, key line, display and LED."""

import pytest

from nbpf_core.panel import Panel
from nbpf_core.storage import SETTINGS_FILE, unseal
from tests.core.rig import Rig
from tests.emulator.station import (
    ENCODER_A,
    ENCODER_B,
    LED,
    OUTPUTS,
    TAIL_US,
    TX_ALLOW,
    Station,
    cat_frame,
    files_with,
)

PAST_THE_DWELL_MS = 400


def report(pico, freq_hz):
    pico.uart.send(cat_frame(freq_hz))


def writes_since(pico, start_us):
    return len({edge.time_us for edge in pico.edges_on(OUTPUTS, start_us)})


def large_type_for(band):
    """The pages in which the core, on CPython, draws the band."""
    rig = Rig({"panel.display": "ssd1306"})
    rig.ask(f"select {band}", ms=100)
    panel = Panel(rig.controller, None)
    pages = dict(filter(None, (panel.next_page() for _ in range(1000))))
    return [pages[number] for number in (1, 2, 3)]


def test_cat_changes_band_and_the_display_and_led_show_it(alone):
    for freq_hz, band in ((14_074_000, "20m"), (7_030_000, "40m")):
        report(alone, freq_hz)
        alone.wait_for_path(band)
    expected = large_type_for("40m")
    assert expected != large_type_for("20m")
    alone.run_until(lambda: alone.oled.picture()[1:4] == expected, 1000)
    assert alone.level(LED) == 1
    assert alone.uart.received == b""


def test_a_spin_across_five_bands_moves_the_relays_once(alone):
    alone.set_bcd(2)  # the knob may overrule band data, but never a known frequency
    alone.wait_for_path("80m")
    start_us = alone.now_us
    alone.turn(5, bounces=2)
    alone.wait_for_path("15m")
    assert writes_since(alone, start_us) == 1


@pytest.mark.parametrize(
    "ask_for_40m",
    [lambda pico: report(pico, 7_030_000), lambda pico: pico.turn(-2)],
    ids=["cat", "knob"],
)
def test_the_key_line_holds_a_change(alone, ask_for_40m):
    alone.set_bcd(5)
    alone.wait_for_path("20m")
    start_us = alone.now_us
    alone.key(True)
    ask_for_40m(alone)
    alone.run_ms(PAST_THE_DWELL_MS)
    released_us = alone.now_us
    alone.key(False)
    alone.wait_for_path("40m")
    assert alone.edges_on(OUTPUTS, start_us)[0].time_us - released_us >= TAIL_US


def test_up_and_down_buttons_step_through_the_bands(image):
    pico = Station(image, files_with(panel={"knob": "buttons"}), usb_host=False).wait_for_loop()
    pico.set_bcd(5)
    pico.wait_for_path("20m")
    up, down = ENCODER_A, ENCODER_B
    for presses, band in (([up, up], "15m"), ([down], "17m")):
        for gpio in presses:
            pico.pulse(gpio, 0, 50_000)
            pico.run_ms(100)
        pico.wait_for_path(band)


def test_a_band_switch_selects_where_it_rests(image):
    pico = Station(image, files_with(panel={"knob": "switch"}), usb_host=False).wait_for_loop()
    # Ten positions, auto first, on eleven resistors, into a converter of 12 bits.
    for position, band in ((2, "160m"), (10, "10m")):
        pico.mcu.adc.channel_values[0] = 4095 * position // 11
        pico.wait_for_path(band)


def test_the_menu_saves_a_baud_rate_and_the_port_takes_it(alone):
    alone.hold_button(900)
    for clicks in (3, 2, -1, 2):  # Radio, Baud, from 38400 to 19200, Save
        alone.run_ms(40)
        alone.turn(clicks)
        alone.run_ms(10)
        alone.hold_button(40)
    alone.run_until(lambda: alone.uart.baud == pytest.approx(19200, rel=0.01))
    assert unseal(alone.read_files()[SETTINGS_FILE])["cat"]["baud"] == 19200
    report(alone, 7_030_000)
    alone.wait_for_path("40m")


def test_manual_survives_a_power_cut_and_the_button_ends_it(alone):
    files = alone.read_files()
    alone.turn(3)
    alone.wait_for_path("40m")
    while alone.read_files() == files or not alone.level(TX_ALLOW):
        alone.run_ms(100)
        assert alone.now_us < 6e6, "the choice was never stored"
    alone.power_cycle()
    alone.wait_for_loop().wait_for_path("40m")
    report(alone, 14_074_000)
    alone.run_ms(60)
    assert alone.paths_high() == ["40m"]
    alone.hold_button(60)
    alone.wait_for_path("20m")


@pytest.mark.parametrize("trouble", ["absent", "sda_low", "scl_low"])
def test_a_display_in_trouble_is_harmless_and_is_found_again(alone, trouble):
    alone.oled.trouble = trouble
    for freq_hz, band in ((14_074_000, "20m"), (7_030_000, "40m")):
        report(alone, freq_hz)
        alone.wait_for_path(band)
        assert alone.now_us - alone.uart.last_byte_us < 25_000
        alone.run_ms(150)
    alone.oled.power_up()
    alone.oled.mend()
    alone.run_until(lambda: alone.oled.lit, 2000)
    assert alone.oled.picture()[1:4] == large_type_for("40m")
    assert (alone.resets_us, alone.level(TX_ALLOW)) == ([], 1)

"""The panel in headless Chromium, against the real server and simulated controllers."""

import asyncio

from selenium.webdriver import ActionChains, Keys

from nbpf.cli.web_demo import SimulatedRadio
from nbpf.station.sources import Outage, Reading
from tests.browser import console_errors
from tests.station.page.panel import backstage
from tests.station.web.served import TOKEN

MARKUP = '<img src="x"><b>A&amp;/#?' + "w" * 50
RESPONSES = {"20m": ([7e6, 14e6, 14.148e6, 28e6], [-60, -1, -2, -50])}


def test_it_follows_the_radio_and_loads_nothing_from_outside(panel, stage):
    url = stage.serve(responses=RESPONSES, demo=None)
    panel.open(url)
    panel.sees(".loss", "20m: 1.5 dB loss at 14.074 MHz")
    assert panel.text(".sources") == "simulated radio: followed"
    assert not panel.button("Latch key").is_displayed()
    stage.do(stage.station.tune, "left", 7_012_340)
    panel.sees(".band", "40m")
    assert panel.text(".frequency") == "7.01234 MHz"
    panel.sees(".loss", "the design has no 40m filter")
    panel.sees("#events li:first-child", "40m in circuit")
    panel.until(lambda: panel.all(".timeline .moving"))
    stage.do(stage.station.tune, "left", 50_313_000)
    panel.sees(".verdict[aria-live]", "No filter covers the transmit frequency")
    script = "return performance.getEntriesByType('resource').map(entry => entry.name)"
    assert {name[: len(url)] for name in panel.driver.execute_script(script)} == {url}
    assert console_errors(panel.driver) == []


def test_buttons_select_and_bypass_needs_a_confirmation(panel, stage):
    panel.open(stage.serve())
    assert not panel.all(".response")[0].is_displayed()
    panel.button("Bypass").click()
    panel.press(Keys.ENTER)  # the safe answer has the focus
    assert panel.focus() == panel.button("Bypass")
    panel.button("15m").click()
    panel.sees(".band", "15m")
    assert panel.text(".mode") == "MANUAL"
    assert panel.button("15m").get_attribute("aria-pressed") == "true"
    assert "bypass" not in panel.text("#events")
    panel.button("Bypass").click()
    panel.all("dialog .risky")[0].click()
    panel.sees(".band", "BYPASS")
    panel.sees(".warnings", "no band-pass filter protects the receiver")
    panel.button("Auto").click()
    panel.sees(".band", "20m")
    assert (panel.text(".mode"), panel.text(".warnings")) == ("AUTO", "")


def test_a_change_is_held_while_keyed(panel, stage):
    panel.open(stage.serve())
    panel.button("Latch key").click()
    panel.sees(".keyed", "TX")
    panel.button("7.074").click()
    panel.sees(".pending", "40m held until unkeyed")
    panel.sees(".verdict", "Transmit inhibited")
    panel.until(lambda: panel.all(".timeline .key") and panel.all(".timeline .refused"))
    panel.button("Clear").click()
    panel.sees(".controls .refusal", "unkey")
    assert panel.text(".band") == "20m"
    panel.button("Latch key").click()
    panel.sees(".band", "40m")
    panel.sees("#events", "transmissions 1, hot switches 0")
    assert stage.station.radios["left"].server.monitor.writes == 2


def test_hold_to_key_ends_wherever_the_pointer_is_released(panel, stage):
    panel.open(stage.serve())
    ActionChains(panel.driver).click_and_hold(panel.button("Hold to key")).perform()
    panel.sees(".keyed", "TX")
    ActionChains(panel.driver).move_to_element(panel.button("Auto")).release().perform()
    panel.sees(".keyed", "RX")
    ActionChains(panel.driver).key_down(Keys.SPACE).perform()
    panel.sees(".keyed", "TX")
    ActionChains(panel.driver).key_up(Keys.SPACE).perform()
    panel.sees(".keyed", "RX")


def test_it_works_by_keyboard_and_keeps_the_focus(panel, stage):
    panel.open(stage.serve())
    panel.press(Keys.TAB, Keys.TAB, Keys.ENTER)
    panel.sees(".band", "80m")
    assert panel.focus() == panel.button("80m")
    assert panel.focus().value_of_css_property("outline-style") == "solid"
    panel.press(Keys.TAB * 8, Keys.SPACE)
    panel.sees(".band", "20m")
    panel.press(Keys.TAB * 13, "21,2", Keys.ENTER)
    panel.sees(".frequency", "21.200 MHz")
    panel.press("x", Keys.ENTER)
    panel.sees(".demo .refusal", "cannot read '21,2x'")


def assert_greyed_out(panel):
    panel.sees("#lost", "No contact")
    assert "grayscale" in panel.all("main")[0].value_of_css_property("filter")
    assert panel.text(".verdict strong") == "Transmit state not known"
    assert panel.all("main button:enabled") == []


def test_it_greys_out_and_recovers(panel, stage):
    panel.open(stage.serve())
    panel.press(Keys.TAB)
    stage.stop_serving()
    assert_greyed_out(panel)
    stage.do(stage.station.tune, "left", 28_400_000)
    stage.serve()
    panel.sees(".band", "10m")
    assert panel.text("#lost") == ""
    assert panel.focus() == panel.button("160m")


def test_it_notices_a_link_that_is_open_but_silent(panel, stage):
    panel.open(stage.serve())
    panel.button("Bypass").click()
    with stage.frozen():
        assert_greyed_out(panel)
        assert panel.all("dialog[open]") == []
    panel.sees(".verdict", "Transmit allowed")
    assert panel.button("20m").is_enabled()


def test_split_a_dead_source_and_a_fault_are_put_in_words(panel, monkeypatch):
    news = [Reading(14_025_000, 7_025_000, False, ("cannot see PTT",))]

    async def follow(self, tell, on_air):
        while True:
            tell(news[-1])
            await asyncio.sleep(0.05)

    monkeypatch.setattr(SimulatedRadio, "follow", follow)
    with backstage("left") as stage:
        panel.open(stage.serve())
        panel.sees(".warnings", "Cross-band split")
        panel.sees(".chosen-by", "RX 7.025 MHz")
        panel.sees(".sources", "cannot see PTT")
        news.append(Outage("radio_off", MARKUP))
        panel.sees(".sources", f"simulated radio: down\n{MARKUP}")
        panel.sees(".warnings", "gone silent")
        with stage.station.radios["left"].server.paused() as simulator:
            simulator.send(b"select 40m\n")
            while simulator.monitor.writes < 2:
                simulator.run_ms(1)
            simulator.radio.set_stray_rf(True)
            simulator.run_ms(20)
            simulator.radio.set_stray_rf(False)
        panel.sees(".verdict", "wire the inhibit line")
        panel.sees(".counts", "hot switches 1")
        panel.sees(".keyed", "RX")
        panel.button("Clear").click()
        panel.sees(".verdict", "Transmit allowed")


def test_two_radios_each_show_their_own_inhibit_and_lost_controller(panel):
    with backstage("left", "right") as stage:
        panel.open(stage.serve())
        panel.until(lambda: panel.text(".verdict").count("allowed") == 2)
        panel.button("14.074", 1).click()
        panel.sees(".radio:last-child .band", "20m")
        panel.sees(".radio:last-child .verdict", "nother radio")
        assert "allowed" in panel.text(".radio:first-child .verdict")
        stage.station.radios["right"].server.__exit__()
        panel.sees(".radio:last-child .pending", "No controller")
        assert [panel.button("Auto", index).is_enabled() for index in (0, 1)] == [True, False]


def test_it_asks_for_the_token_and_remembers_it(panel, stage):
    panel.driver.get(stage.serve(token=TOKEN))
    panel.sees("#link", "Locked")
    panel.press("not-the-right-token", Keys.ENTER)
    panel.sees("#token-refusal", "not this station's token")
    panel.press(f" {TOKEN} ", Keys.ENTER)
    panel.sees(".band", "20m")
    panel.driver.refresh()
    panel.sees(".band", "20m")
    panel.button("10m").click()
    panel.sees(".band", "10m")


def test_a_token_in_the_address_is_used_and_removed(panel, stage):
    url = stage.serve(token=TOKEN)
    panel.open(f"{url}#token={TOKEN}")
    assert panel.driver.current_url == url


def test_markup_stays_text_and_nothing_overflows_a_phone(panel):
    with backstage(MARKUP, "right") as stage:
        panel.resize(360)
        panel.open(stage.serve(responses=RESPONSES))
        stage.do(stage.station.hub.radios[MARKUP].say, MARKUP)
        panel.sees("#events", f"{MARKUP} {MARKUP}")
        panel.button("28.074").click()
        panel.sees(".band", "10m")
        panel.button("Bypass").click()
        assert MARKUP in panel.text("dialog h2")
        panel.all("dialog .risky")[0].click()
        panel.sees(".band", "BYPASS")
        assert panel.text(".name") == f"{MARKUP}\nright"
        assert panel.all("main img, dialog img") == []
        overflowing = """return [...document.querySelectorAll('html, .card, .display, button')]
            .filter(node => node.scrollWidth > node.clientWidth).map(node => node.outerHTML)"""
        assert panel.driver.execute_script(overflowing) == []
        assert console_errors(panel.driver) == []

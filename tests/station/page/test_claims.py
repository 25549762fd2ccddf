"""The panel claims no more than is known (S12)."""

import asyncio

import pytest
from selenium.webdriver import Keys

from nbpf.boards.wires import Signal
from nbpf.cli.web_demo import SimulatedRadio
from nbpf.profiles import load_profile
from nbpf.station import coordinator
from nbpf.station.sources import Outage, Reading
from tests.station.page.panel import backstage

LEFT, RIGHT = ".radio:first-child", ".radio:last-child"


@pytest.fixture
def news(monkeypatch):
    """The simulated radio repeats the last of these, and never reports a transmission."""
    news = [Reading(14_074_000, 14_074_000, False)]

    async def follow(self, tell, on_air):
        while True:
            tell(news[-1])
            await asyncio.sleep(0.05)

    monkeypatch.setattr(SimulatedRadio, "follow", follow)
    return news


def cut_link(stage, name):
    """The controller's last outputs stay, as on a board with its own supply."""
    server = stage.station.radios[name].server
    server.__exit__()
    with server.paused() as simulator:
        return simulator.wires[Signal.TX_ALLOW]


def set_inhibit_wired(stage, wired):
    client = stage.station.hub.radios["left"].client
    client.set_config(client.config() | {"inhibit_wired": wired})


def verdict_colour(panel):
    return panel.all(".verdict")[0].value_of_css_property("color")


def test_a_lost_controller_is_not_called_inhibited(panel, stage):
    panel.open(stage.serve(responses={"20m": ([7e6, 28e6], [-60, -50])}))
    panel.sees(".loss", "20m")
    assert cut_link(stage, "left") == 1
    panel.sees(".pending", "No controller")
    assert panel.text(".verdict strong") == "Transmit state not known"
    assert (panel.text(".counts"), panel.text(".loss")) == ("", "")
    panel.until(lambda: len(panel.all(".timeline .unknown")) >= 3)


def test_clear_asks_before_it_frees_the_band_of_a_lost_radio(panel, monkeypatch):
    monkeypatch.setattr(coordinator, "_CALM_S", 0)
    with backstage("left", "right") as stage:
        panel.open(stage.serve())
        panel.until(lambda: panel.text(".verdict").count("allowed") == 2)
        assert cut_link(stage, "left") == 1
        panel.sees(f"{LEFT} .pending", "No controller")
        panel.button("14.074", 1).click()
        panel.sees(f"{RIGHT} .verdict", "nother radio has this band")
        panel.button("Clear", 1).click()
        panel.sees("dialog[open]", "Clear frees 20m")
        assert "switch off left" in panel.text("dialog[open]")
        panel.press(Keys.ENTER)  # the safe answer has the focus
        panel.button("21.074", 1).click()
        panel.sees(f"{RIGHT} .band", "15m")
        panel.button("14.074", 1).click()
        panel.sees(f"{RIGHT} .verdict", "nother radio has this band")
        panel.button("Clear", 1).click()
        panel.sees("dialog[open]", "Clear frees 20m")
        panel.button("It is switched off").click()
        panel.sees(f"{RIGHT} .verdict", "Transmit allowed")
        assert panel.text(f"{RIGHT} .band") == "20m"


def test_hot_switches_are_counted_only_once_the_detector_has_seen_rf(panel, stage):
    panel.open(stage.serve())
    assert "hot switches not measured" in panel.text(".counts")
    panel.button("Latch key").click()
    panel.sees(".counts", "hot switches 0")


def test_with_no_inhibit_wire_an_over_out_of_band_raises_the_alarm(panel, stage):
    panel.open(stage.serve())
    set_inhibit_wired(stage, False)
    panel.button("50.313").click()
    panel.sees(".verdict", "No filter covers")
    assert panel.text(".verdict strong") == "Do not transmit"
    assert panel.text(".alarm") == ""
    panel.button("Latch key").click()
    panel.sees(".alarm[role=alert]", "ALARM")
    panel.button("Latch key").click()
    panel.sees(".keyed", "RX")
    assert panel.driver.title.startswith("ALARM")
    assert "unsafe overs 1" in panel.text(".counts")
    assert panel.text("#events").count("ALARM") == 1
    assert panel.text(".warnings") == ""
    panel.button("Clear").click()
    panel.until(lambda: panel.text(".alarm") == "")
    assert "unsafe overs 1" in panel.text(".counts")


@pytest.mark.parametrize(
    ("choice", "advice"),
    [("40m", "Nothing confirms that the radio is on 40m"), ("bypass", "Choose a band by hand")],
)
def test_auto_with_the_source_down_is_not_green(panel, news, stage, choice, advice):
    panel.open(stage.serve())
    green = verdict_colour(panel)
    news.append(Outage("radio_off", "the radio is off"))
    panel.sees(".warnings", "gone silent")
    stage.wait_for(stage.station.hub.radios["left"].select(choice))
    panel.sees(".mode", "MANUAL")
    panel.button("Auto").click()
    panel.sees(".mode", "AUTO")
    panel.sees(".verdict", advice)
    assert verdict_colour(panel) != green
    news.append(news[0])
    panel.until(lambda: (panel.text(".band"), verdict_colour(panel)) == ("20m", green))


def route_ptt(panel, stage, **settings):
    """Returns the simulated controller, restarted with PTT passing through it."""
    stage.station.hub.radios["left"].client.set_config(load_profile("pico-ptt") | settings)
    panel.sees(".ptt", "PTT IDLE")
    panel.sees(".verdict", "Transmit allowed")
    return stage.station.radios["left"].server


def test_routed_ptt_is_shown_and_not_called_an_inhibit(panel, stage):
    panel.open(stage.serve())
    assert not panel.all(".ptt")[0].is_displayed()
    server = route_ptt(panel, stage)
    server.set_ptt(True)
    panel.sees(".ptt", "PTT ON")
    panel.button("7.074").click()
    panel.sees(".ptt", "PTT BLOCKED")
    panel.sees(".band", "40m")
    panel.sees(".verdict", "Release it, then press again")
    assert panel.text("#events").count("PTT blocked") == 1
    server.set_ptt(False)
    panel.sees(".verdict", "Transmit allowed")
    panel.button("50.313").click()
    panel.sees(".verdict", "No filter covers")
    assert "VOX" in panel.text(".verdict")
    assert "inhibited" not in panel.text(".radio")


def test_the_time_limit_and_a_stall_stand_until_clear(panel, stage):
    panel.open(stage.serve())
    server = route_ptt(panel, stage, max_transmit_s=10)
    with server.paused() as simulator:
        simulator.hang()
        simulator.run_ms(100)
        simulator.recover()
    panel.sees(".warnings", "stood still")
    panel.sees(".verdict", "Transmit allowed")
    with server.paused() as simulator:
        simulator.radio.set_ptt(True)
        simulator.run_ms(10_500)
        simulator.radio.set_ptt(False)
        simulator.run_ms(100)
    panel.sees(".verdict", "press Clear; for longer overs, raise max_transmit_s")
    assert panel.text(".verdict strong") == "Do not transmit"
    panel.button("Clear").click()
    panel.sees(".verdict", "Transmit allowed")
    assert "stood still" not in panel.text(".warnings")

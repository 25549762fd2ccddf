"""Start-up, the watchdog, stored settings and the ways into maintenance."""

import json

from nbpf.profiles import load_profile
from tests.emulator.station import LED, OUTPUTS, TX_ALLOW, WATCHDOG_US, Station, exported_files


def test_a_hung_loop_is_reset_and_says_so(stopped):
    """The button is held throughout: only at power-up does that mean recovery."""
    stopped.start_with(
        "import time; from nbpf_core.session import Session",
        "Session._help = lambda *_: time.sleep(60)",
    )
    stopped.select("20m")
    hung_us = stopped.now_us
    stopped.send("help")
    stopped.wait_for_reset()
    assert 0.9 < (stopped.resets_us[0] - hung_us) / WATCHDOG_US < 1.1
    assert not stopped.level(TX_ALLOW)
    assert stopped.wait_for_start().ask("hello")["reset_cause"] == "watchdog"


def test_saved_settings_survive_a_power_cut(station):
    settings = load_profile("pico-direct")
    settings["timing"]["tail_ms"] = 35
    station.select("20m")
    start_us = station.now_us
    assert station.ask("config " + json.dumps(settings))["restarting"] is False
    station.wait_for_path("20m")
    assert station.edges_on(OUTPUTS, start_us) == []
    station.power_cycle()
    assert station.wait_for_start().ask("config")["settings"] == settings


def test_cat_opens_its_port_only_once_it_is_turned_on(station):
    assert station.uart.baud is None
    settings = load_profile("pico-direct")
    settings["cat"] |= {"enabled": True, "radio": "kenwood", "mode": "poll"}
    assert station.ask("config " + json.dumps(settings))["restarting"] is False
    station.run_until(lambda: station.uart.received == b"IF;")


def test_damaged_settings_give_a_named_fault_and_touch_no_pin(image):
    files = exported_files()
    damaged = files["profile.json"].replace(b'"20m":6', b'"20m":7')
    station = Station(image, files | {"settings.json": damaged}).wait_for_start()
    fault = station.state()["fault"]
    assert (fault["code"], fault["cause"].split(":")[0]) == ("settings", "settings.json")
    assert station.ask("select 20m")["error"] == "fault"
    assert {edge.gpio for edge in station.edges} <= {LED}

    assert station.ask("config " + json.dumps(load_profile("pico-direct")))["restarting"]
    station.wait_for_reset()
    assert station.wait_for_start().ask("hello")["reset_cause"] == "restart"
    station.select("20m")


def test_maintenance_is_refused_while_keyed(station):
    station.select("20m")
    station.key(True)
    assert station.ask("maintenance")["error"] == "keyed"
    assert (station.paths_high(), station.level(TX_ALLOW)) == (["20m"], 1)

    station.key(False)
    station.run_ms(20)
    assert station.ask("maintenance")["ok"]
    assert (station.paths_high(), station.level(TX_ALLOW)) == ([], 0)
    station.wait_for_prompt()
    station.run_ms(2 * WATCHDOG_US / 1000)
    assert len(station.resets_us) == 1
    assert station.type_at_prompt("6 * 7") == "42"


def test_the_recovery_button_gives_an_inhibited_prompt(stopped):
    assert b"stopped for maintenance" in stopped.usb.received
    assert [stopped.level(gpio) for gpio in (*OUTPUTS, TX_ALLOW)] == [0] * 11
    stopped.usb.send(b"\x04")
    stopped.wait_for_start().select("20m")

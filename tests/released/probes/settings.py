"""Shipped profiles, and the keys and choices of the settings and of the station file."""

import tomllib
from pathlib import Path

import nbpf
from nbpf.boards.simulator import Simulator
from tests.released.probes.running import json_from, keys_in, run
from tests.released.probes.serial import ask

_PROFILES = "pico-direct pico-latched pico-pin pico-relay8 pico-relay16 pico-six-band"

_SMALLEST = """
format = 1
pins.key = 12
pins.tx_allow = 14
banks.main.transmit_rated = true
banks.main.outputs = { 40m = 2, 20m = 3, bypass = 4 }
"""

# Each is tried alone, on top of the smallest settings.
_ADDITIONS = [
    "pins.rf = 13",
    "pins.key_out = 15",
    "pins.button = 22",
    "cat.pins = [0, 1]",
    "voltage.ranges_mv.20m = [3800, 4700]",
    "windows_hz.20m = [13900000, 14400000]",
    'panel.switch_positions = ["auto", "20m"]',
    "latch = { clock_pin = 2, data_pin = 3, latch_pin = 4, bits = 8, leds.20m = 7 }",
    'banks.box = { transmit_rated = true, when_off = "bypass", outputs = { 40m = 5, 20m = 6 } }',
    'banks.rx = { transmit_rated = false, follows = "receive", outputs = { 40m = 5, 20m = 6 } }',
]
_CHOICES = {
    "out_of_band": "keep bypass open",
    "pins.key_active": "low high",
    "pins.rf_active": "low high",
    "bcd.active": "low high",
    "cat.radio": "kenwood elecraft yaesu ft817 icom xiegu",
    "cat.mode": "poll listen",
    "voltage.radio": "icom ft817 xiegu",
    "panel.knob": "none encoder buttons switch",
    "panel.display": "none ssd1306 sh1106",
    "banks.main.switch": "relay pin",
    "banks.main.follows": "transmit",
    "banks.main.active": "low high",
    "banks.main.when_off": "open",
}

_STATION_LINES = (
    "format = 1",
    "allow_unfiltered = true",
    'radios.left.follow = "rigctld://127.0.0.1:4532"',
    'radios.left.follow = ["rigctld://127.0.0.1:4532"]',
    'radios.left = { controller = "sim", follow = [] }',
    "web.enabled = true",
    'web.host = "127.0.0.1"',
    "web.port = 8080",
    'web.token = "a-token-of-no-use"',
    'web.design = "design.json"',
)


def probe():
    yield "profiles", [name for name in _PROFILES.split() if _is_shipped(name)]
    choices = [f'{key} = "{each}"' for key, words in _CHOICES.items() for each in words.split()]
    for line in _ADDITIONS + choices:
        try:
            simulator = Simulator(tomllib.loads(_SMALLEST + line))
        except nbpf.NbpfError:
            continue
        yield "settings keys", keys_in(ask(simulator, "config")["settings"])
        yield "settings taken", [line]
    run("design --exact --f-lo 6.8 --f-hi 7.5 --c 200pF --topology top -o design.json")
    for line in _STATION_LINES:
        radio = "" if line.startswith("radios") else "radios.left.follow = []"
        Path("station.toml").write_text(f"{line}\n{radio}\n", "utf-8")
        if json_from("run --check --station station.toml"):
            yield "station file", [line]


def _is_shipped(profile):
    return run(f"config import {profile} --device sim")[0] == 0

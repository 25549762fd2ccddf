import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nbpf.profiles import load_profile, profile_names
from nbpf_core.errors import NbpfError
from nbpf_core.settings import validate
from nbpf_core.storage import seal, unseal
from tests.core.rig import GPIO, changed, settings_with

SAMPLES = Path(__file__).parent / "samples"
DIRECT = load_profile("pico-direct")


def assert_is_pico_direct(settings):
    assert settings["banks"]["main"]["outputs"] == GPIO
    pins = [settings["pins"][name] for name in ("key", "rf", "tx_allow", "key_out", "button")]
    assert pins == [12, 13, 14, 15, 22]
    assert (settings["bcd"]["enabled"], settings["bcd"]["pins"]) == (True, [16, 17, 18, 19])
    amplifier = {"key_out_lead_ms": 15, "key_out_tail_ms": 10}
    assert settings["timing"] == {"tail_ms": 20, "lead_ms": 2, "break_ms": 0} | amplifier
    assert "max_transmit_s" not in settings
    assert settings["banks"]["main"]["settle_ms"] == 15


def test_the_default_profile():
    assert_is_pico_direct(DIRECT)


def test_format_1_still_opens():
    assert_is_pico_direct(unseal((SAMPLES / "settings_format_1.json").read_bytes()))
    assert_is_pico_direct(load_profile(SAMPLES / "profile_format_1.toml"))


@pytest.mark.parametrize("name", profile_names())
def test_profiles_bear_their_names_and_survive_storage(name):
    settings = load_profile(name)
    assert settings["profile"] == name
    assert unseal(seal(settings).encode()) == settings
    assert json.loads(seal(settings))["settings"] == settings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_profile_as_windows_saves_it(tmp_path, encoding):
    text = "# 4.7 µH\n" + (SAMPLES / "profile_format_1.toml").read_text()
    (tmp_path / "mine.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert_is_pico_direct(load_profile(tmp_path / "mine.toml"))


def test_any_flipped_bit_or_lost_tail_is_damage():
    stored = seal(DIRECT).encode()
    for at in range(len(stored)):
        flipped = stored[:at] + bytes([stored[at] ^ 1 << at % 8]) + stored[at + 1 :]
        for data in (flipped, stored[:at]):
            with pytest.raises(NbpfError, match="damaged"):
                unseal(data)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "update nbpf"),
        ({"format": None}, "format must be"),
        ({"timing.tail": 5}, "'timing.tail' is not a setting; choose from: break_ms"),
        ({"timing.tail_ms": 0}, "timing.tail_ms must be a whole number from 1"),
        ({"timing.tail_ms": True}, "timing.tail_ms must be"),
        ({"timing.tail_ms": 20.5}, "timing.tail_ms must be"),
        ({"timing.break_ms": 5}, "needs inhibit_wired"),
        ({"pins.key": None}, "pins.key must be"),
        ({"pins.key": 14}, "pins.tx_allow is GPIO 14, which pins.key already uses"),
        ({"pins.key": 25}, "not on the Pico's header"),
        ({"pins.key": 29}, "from 0 to 28"),
        ({"banks.main.outputs.40m": 6}, "already uses"),
        ({"banks.main.outputs.40m": 28}, "among the filter outputs"),
        ({"banks.main.outputs.60": 1}, "must spell the band as 60m"),
        ({"banks.main.outputs.auto": 1}, "reserved"),
        ({"banks.main.outputs.mars": 1}, "windows_hz.mars must be a list"),
        ({"banks.main.transmit_rated": None}, "transmit_rated must be true or false"),
        ({"banks.main": None}, "banks must hold"),
        ({"windows_hz.40m": [7000000, 10100000]}, "windows_hz.30m overlaps windows_hz.40m"),
        ({"windows_hz.40m": [7000, 7300]}, "in hertz"),
        ({"out_of_band": "bypass", "banks.main.outputs.bypass": None}, "has no bypass output"),
        ({"bcd.codes.16": "20m"}, "not a BCD code"),
        ({"pins.button": 0}, "cat.pins is GPIO 0, which pins.button already uses"),
        ({"cat.pins": [1, 0]}, "cat.pins must be one UART's TX and RX"),
        ({"cat.pins": [0, 21], "panel.display": "none"}, "cat.pins must be one UART's"),
        ({"cat.pins": [24, 25]}, "cat.pins is GPIO 24, which is not on the Pico's header"),
        ({"panel.display_pins": [21, 20]}, "panel.display_pins must be one I2C block's"),
        ({"panel.display_pins": [20, 27], "panel.knob": "none"}, "display_pins must be one I2C"),
        ({"voltage.enabled": True, "voltage.pin": 26}, "knob_pins is GPIO 26, which voltage.pin"),
        ({"voltage.pin": 22}, "voltage.pin must be a whole number from 26 to 28"),
        ({"panel.knob": "switch", "pins.button": 26}, "panel.switch_pin is GPIO 26, which pins"),
        ({"banks.main.when_off": "bypass"}, "remove the bypass output"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(NbpfError, match=message):
        settings_with(changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"cat.pins": [28, 1]},
        {"cat.pins": [20, 21], "panel.display_pins": [0, 1]},
        {"panel.display_pins": [26, 27], "panel.knob_pins": [20, 21]},
        {"panel.knob": "switch", "pins.button": 27},
        {"cat.pins": None, "pins.button": 0},
    ],
)
def test_other_possible_pins_are_taken(changes):
    assert settings_with(changes) != DIRECT


def dotted_keys(table, prefix=""):
    for name, value in table.items():
        yield prefix + name
        if isinstance(value, dict):
            yield from dotted_keys(value, prefix + name + ".")


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=6,
)


@given(st.sampled_from(list(dotted_keys(DIRECT))), JSON_VALUES)
def test_any_value_is_refused_cleanly_or_stored_faithfully(key, value):
    try:
        settings = validate(changed(DIRECT, {key: value}))
    except NbpfError:
        return
    assert unseal(seal(settings).encode()) == settings

"""The settings of `--device gpio`: where they are kept, and which of them it cannot honour."""

import os
from pathlib import Path
from typing import Any

from nbpf.boards.gpio_pins import Header
from nbpf.folders import config_dir
from nbpf.profiles import load_profile, save_profile
from nbpf_core.errors import NbpfError

_PI_FIRST_PULLED_DOWN = 9  # at power-on a Raspberry Pi pulls GPIO 0 to 8 up, and the rest down


def settings_path() -> Path:
    return config_dir() / "gpio.toml"


def load_settings() -> dict[str, Any]:
    path = settings_path()
    return load_profile(path) if os.path.lexists(path) else load_profile()


def store_settings(settings: dict[str, Any]) -> None:
    path = settings_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    save_profile(settings, path, replace=True)


def check_usable(settings: dict[str, Any], header: Header) -> None:
    """Refuse, by name, a setting that the station would be wrong without."""
    if settings.get("latch"):
        raise _refuse("latch needs the Pico's PIO gate: give each path a pin of its own")
    if "ptt_out" in settings["pins"]:
        raise _refuse("pins.ptt_out needs the Pico's hang timer, or it could stick on: remove it")
    if settings["cat"]["enabled"]:
        raise _refuse("cat.enabled needs the Pico's UART: turn it off and use --follow kenwood://…")
    if settings["voltage"]["enabled"]:
        raise _refuse("voltage.enabled needs the Pico's ADC: turn it off")
    for key, number in _pins_used(settings):
        if number not in header.names:
            usable = f"{min(header.names)} to {max(header.names)}" if header.names else "none"
            raise _refuse(f"{key} is pin {number}, which {header.model} lacks (it has {usable})")


def limits(settings: dict[str, Any], header: Header) -> list[str]:
    """What the operator must be told at each start."""
    said = [
        f"gpio on {header.model} has no PIO gate and no real-time promise: "
        "it can miss a short key pulse, or switch just as the radio is keyed"
    ]
    if "key_out" in settings["pins"]:
        said.append("pins.key_out is held low on gpio: key the amplifier from the radio")
    panel = [f"panel.{key}" for key in ("knob", "display") if settings["panel"][key] != "none"]
    if "button" in settings["pins"]:
        panel.append("pins.button")
    if panel:
        said.append(f"gpio has no front panel, so these do nothing: {', '.join(panel)}")
    if header.unpulled:
        said.append(f"{', '.join(header.unpulled)}: no pull-up, so fit 10 kΩ from each to 3.3 V")
    if header.model.startswith("RASPBERRY_PI") and (wrong := _on_at_power_up(settings)):
        said.append(f"a Pi's power-on pulls can turn these on before nbpf runs: {', '.join(wrong)}")
    return said


def _on_at_power_up(settings: dict[str, Any]) -> list[str]:
    pins = settings["pins"]
    outputs = [(f"pins.{key}", pins[key], "high") for key in ("tx_allow", "key_out") if key in pins]
    for bank in settings["banks"].values():
        outputs += [(path, number, bank["active"]) for path, number in bank["outputs"].items()]
    outputs.sort(key=lambda output: output[1])
    return [name for name, n, on in outputs if (n < _PI_FIRST_PULLED_DOWN) == (on == "high")]


def _pins_used(settings: dict[str, Any]) -> list[tuple[str, int]]:
    pins = settings["pins"]
    used = [(f"pins.{k}", pins[k]) for k in ("key", "rf", "tx_allow", "key_out") if k in pins]
    if settings["bcd"]["enabled"]:
        used += [("bcd.pins", number) for number in settings["bcd"]["pins"]]
    for name, bank in settings["banks"].items():
        used += [(f"banks.{name}.outputs.{path}", n) for path, n in bank["outputs"].items()]
    return used


def _refuse(message: str) -> NbpfError:
    return NbpfError("bad_settings", message)

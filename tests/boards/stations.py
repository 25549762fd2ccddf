"""The kinds of station that the simulator's tests run on, and a way to talk to one."""

import json

from nbpf.profiles import load_profile
from nbpf_core.settings import validate


def _variant(profile="pico-direct", bank=(), **top):
    settings = load_profile(profile) | top
    settings["banks"]["main"].update(bank)
    return validate(settings)


def _two_banks():
    settings = load_profile()
    settings["banks"]["main"]["outputs"] = {"80m": 2, "40m": 3, "20m": 4, "bypass": 5}
    settings["banks"]["rx"] = {
        "switch": "pin",
        "follows": "receive",
        "transmit_rated": False,
        "active": "low",
        "outputs": {"80m": 6, "40m": 7, "20m": 8, "bypass": 9},
    }
    return validate(settings)


def _with_ptt():
    """PTT routing on the UART's pins, which leaves BCD its own."""
    settings = load_profile() | {"cat": {}}
    settings["pins"] |= {"ptt_in": 0, "ptt_out": 1}
    return validate(settings)


def _latched(**top):
    settings = load_profile("pico-latched") | top
    settings["latch"]["start_wait_ms"] = 150
    return validate(settings)


STATIONS = {
    "relay": _variant(),
    "inhibit_wire": _variant(inhibit_wired=True, out_of_band="bypass"),
    "pin": _variant("pico-pin", {"transmit_rated": True}, out_of_band="open"),
    "receive_only": _variant("pico-pin"),
    "two_banks": _two_banks(),
    "active_low": _variant(bank={"active": "low"}),
    "break_ms": _variant(inhibit_wired=True, timing={"break_ms": 8}),
    "ptt": _with_ptt(),
    "latched": _latched(),
    "latched_break_ms": _latched(inhibit_wired=True, out_of_band="open", timing={"break_ms": 8}),
}


def lines_from(simulator):
    return [json.loads(line) for line in simulator.read().splitlines()]


def ask(simulator, command):
    simulator.send(f"1 {command}\n".encode())
    return next(line for line in lines_from(simulator) if line.get("id") == 1)


def state_of(simulator):
    return ask(simulator, "status")["state"]

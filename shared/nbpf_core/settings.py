"""The controller's settings: one schema for profiles, the wire and flash.

Settings are plain dicts, as JSON and TOML give them. docs/reference/settings.md describes each key.
"""

from nbpf_core.bands import BAND_EDGES_HZ, BYPASS, MAX_FREQ_HZ, default_window_hz
from nbpf_core.fields import MAX_WAIT_MS, Fields, check_path_name, refuse
from nbpf_core.input_settings import read_bcd, read_cat, read_voltage
from nbpf_core.panel_settings import read_panel
from nbpf_core.pins import LATCH_PINS, MAX_GPIO, check_pins

FORMAT = 1
MAX_BANKS = 4
MAX_SLOTS = 32
MAX_LATCH_BITS = 128

_DEFAULT_SETTLE_MS = {"relay": 15, "pin": 1}
_OPTIONAL_PINS = ("rf", "key_out", "button", "ptt_in", "ptt_out")
_MAX_START_WAIT_MS = 60_000
_DEFAULT_MAX_TRANSMIT_S = 600
_LONGEST_MAX_TRANSMIT_S = 86_400


def validate(raw: object) -> dict:
    """Complete settings from `raw`, or NbpfError naming the first key that is wrong."""
    top = Fields(raw)
    version = top.raw.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise refuse("format", f"is {version}, but this nbpf reads up to {FORMAT}: update nbpf")
    top.integer("format", None, 1, FORMAT)
    top.name("profile", "custom")
    top.choice("out_of_band", ("keep", BYPASS, "open"))
    top.integer("bypass_max_hz", 32_000_000, 1, MAX_FREQ_HZ)
    top.flag("inhibit_wired", False)
    top.flag("needs_permit", False)
    _read_timing(top.table("timing"))
    _read_pins(top.table("pins"))
    if "max_transmit_s" in top.raw or "ptt_out" in top.values["pins"]:
        top.integer("max_transmit_s", _DEFAULT_MAX_TRANSMIT_S, 0, _LONGEST_MAX_TRANSMIT_S)
    top.integer("transverter_offset_hz", 0, -MAX_FREQ_HZ, MAX_FREQ_HZ)
    read_bcd(top.table("bcd"))
    read_voltage(top.table("voltage"))
    read_cat(top.table("cat"))
    read_panel(top.table("panel"))
    max_output = _read_latch(top.table("latch")) if "latch" in top.raw else MAX_GPIO
    banks = top.table("banks")
    if not 1 <= len(banks.raw) <= MAX_BANKS:
        raise refuse("banks", f"must hold from 1 to {MAX_BANKS} banks")
    for name in banks.names():
        _read_bank(banks.table(name), max_output)
    _read_windows(top.table("windows_hz"), banks.values)
    top.finish(("latch", "max_transmit_s"))

    settings = top.values
    if settings["timing"]["break_ms"] and not settings["inhibit_wired"]:
        raise refuse("timing.break_ms", "leaves the radio with no load, so needs inhibit_wired")
    for name in banks.values:
        _check_bank(name, settings)
    check_pins(settings)
    return settings


def unconfigured() -> dict:
    """What a controller runs on when its settings cannot be read: no banks, and no pins."""
    return {
        "profile": None,
        "out_of_band": "keep",
        "inhibit_wired": False,
        "timing": {"tail_ms": 20, "lead_ms": 2, "break_ms": 0},
        "pins": {},
        "transverter_offset_hz": 0,
        "bcd": {"enabled": False},
        "voltage": {"enabled": False},
        "cat": {"enabled": False},
        "panel": {"knob": "none", "display": "none"},
        "banks": {},
    }


def wiring(settings: dict) -> tuple:
    """The part of the settings that a board is built from. Changing it takes a restart."""
    banks = {n: (b["active"], b["when_off"], b["outputs"]) for n, b in settings["banks"].items()}
    bcd = settings["bcd"]
    bcd_wiring = (bcd["pins"], bcd["active"], bcd["codes"]) if bcd["enabled"] else None
    voltage_pin = settings["voltage"]["enabled"] and settings["voltage"]["pin"]
    inputs = bcd_wiring, voltage_pin, settings["cat"].get("pins"), settings["panel"]
    return settings["pins"], inputs, banks, settings.get("latch")


def timing_in_force(settings: dict) -> dict[str, int]:
    """The waits, with the tail long enough that no relay moves while `key_out` is on (S5)."""
    timing = dict(settings["timing"])
    if "key_out" in settings["pins"]:
        timing["tail_ms"] = max(timing["tail_ms"], timing["key_out_tail_ms"] + 1)
    return timing


def _read_timing(timing: Fields) -> None:
    timing.integer("tail_ms", 20, 1, MAX_WAIT_MS)
    timing.integer("lead_ms", 2, 1, MAX_WAIT_MS)
    timing.integer("break_ms", 0, 0, MAX_WAIT_MS)
    timing.integer("key_out_lead_ms", 15, 1, MAX_WAIT_MS)
    timing.integer("key_out_tail_ms", 10, 1, MAX_WAIT_MS)
    timing.finish()


def _read_pins(pins: Fields) -> None:
    for name in ("key", "tx_allow") + _OPTIONAL_PINS:
        if name in pins.raw or name not in _OPTIONAL_PINS:
            pins.integer(name, None, 0, MAX_GPIO)
    pins.choice("key_active", ("low", "high"))
    pins.choice("rf_active", ("low", "high"))
    pins.finish(_OPTIONAL_PINS)
    if "ptt_out" in pins.values and "ptt_in" not in pins.values:
        raise refuse("pins.ptt_out", "follows pins.ptt_in, so set that first")


def _read_latch(latch: Fields) -> int:
    """Returns the number of the chain's last bit."""
    for name in LATCH_PINS:
        latch.integer(name, None, 0, MAX_GPIO)
    latch.integer("bits", None, 8, MAX_LATCH_BITS)
    bits: int = latch.values["bits"]
    if bits % 8:
        raise refuse(latch.key("bits"), "must be 8 for each chip in the chain")
    latch.integer("start_wait_ms", 3000, 0, _MAX_START_WAIT_MS)
    leds = latch.table("leds")
    for path in leds.names():
        leds.integer(path, None, 0, bits - 1)
    latch.finish()
    return bits - 1


def _read_bank(bank: Fields, max_output: int) -> None:
    bank.choice("switch", ("relay", "pin"))
    bank.choice("follows", ("transmit", "receive"))
    bank.flag("transmit_rated", None)
    bank.choice("active", ("high", "low"))
    bank.choice("when_off", ("open", BYPASS))
    bank.integer("settle_ms", _DEFAULT_SETTLE_MS[bank.values["switch"]], 1, MAX_WAIT_MS)
    outputs = bank.table("outputs")
    if not 1 <= len(outputs.raw) <= MAX_SLOTS:
        raise refuse(bank.key("outputs"), f"must name from 1 to {MAX_SLOTS} paths")
    for path in outputs.names():
        check_path_name(outputs.key(path), path)
        outputs.integer(path, None, 0, max_output)
    bank.finish()


def _read_windows(windows: Fields, banks: dict) -> None:
    slots = set(windows.names())
    for bank in banks.values():
        slots.update([path for path in bank["outputs"] if path != BYPASS])
    if len(slots) > MAX_SLOTS:
        raise refuse("windows_hz", f"may hold at most {MAX_SLOTS} windows, one for each slot")
    for slot in sorted(slots):
        check_path_name(windows.key(slot), slot)
        default_hz = default_window_hz(slot) if slot in BAND_EDGES_HZ else None
        windows.integers(slot, default_hz, 2, MAX_FREQ_HZ)
        low_hz, high_hz = windows.values[slot]
        if not 10_000 <= low_hz < high_hz:
            raise refuse(windows.key(slot), "must be [low, high] in hertz, from 10000 up")


def _check_bank(name: str, settings: dict) -> None:
    paths = settings["banks"][name]["outputs"]
    if settings["banks"][name]["when_off"] == BYPASS:
        if BYPASS in paths:
            raise refuse(f"banks.{name}.when_off", "is bypass, so remove the bypass output")
        if settings["out_of_band"] == "open":
            raise refuse("out_of_band", f"is open, but banks.{name} can only fall to bypass")
    elif settings["out_of_band"] == BYPASS and BYPASS not in paths:
        raise refuse("out_of_band", f"is bypass, but banks.{name} has no bypass output")
    windows = sorted((settings["windows_hz"][path], path) for path in paths if path != BYPASS)
    for index in range(1, len(windows)):
        (below_hz, below), (above_hz, above) = windows[index - 1], windows[index]
        if above_hz[0] <= below_hz[1]:
            raise refuse("windows_hz." + above, f"overlaps windows_hz.{below}: narrow one of them")

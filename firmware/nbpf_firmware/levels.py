"""The levels at which the pins start."""

from machine import Pin

from nbpf_core.banks import Banks
from nbpf_core.pins import output_gpios


def make_safe(settings: dict) -> None:
    """Inhibit, turn every path off and pull the inputs up, in that order.

    Paths on a latch are left as they are: the radio may be transmitting through one.
    """
    pins = settings["pins"]
    for name in ("ptt_out", "tx_allow", "key_out"):
        if name in pins:
            Pin(pins[name], Pin.OUT, value=0)
    if "latch" in settings:
        Pin(settings["latch"]["latch_pin"], Pin.OUT, value=0)
    off_levels = Banks(settings).levels(0)
    for gpio in output_gpios(settings):
        Pin(gpio, Pin.OUT, value=off_levels >> gpio & 1)
    # Never down, even for an active-high line: a broken wire then reads as keyed, and an
    # RP2350's pull-downs can stick half-way (erratum E9).
    inputs = [pins[name] for name in ("key", "rf", "button", "ptt_in") if name in pins]
    for gpio in inputs + bcd_gpios(settings):
        Pin(gpio, Pin.IN, Pin.PULL_UP)


def bcd_gpios(settings: dict) -> list[int]:
    bcd = settings["bcd"]
    return list(bcd["pins"]) if bcd["enabled"] else []

"""Which GPIO does what, and whether a Pico can be wired that way."""

from nbpf_core.fields import refuse

MAX_GPIO = 28
LATCH_PINS = ("data_pin", "clock_pin", "latch_pin")

_ON_BOARD_GPIOS = (23, 24, 25)  # power save, VBUS sense and the LED: not on the header


def output_gpios(settings: dict) -> list[int]:
    """The GPIOs that drive filters, in order. With a latch there are none."""
    if "latch" in settings:
        return []
    return sorted(n for bank in settings["banks"].values() for n in bank["outputs"].values())


def uart_number(gpio: int) -> int:
    """The UART that can reach a pin. RP2040 datasheet, section 1.4.3."""
    return (gpio + 4) >> 3 & 1


def i2c_number(gpio: int) -> int:
    """The I2C block that can reach a pin, from the same table."""
    return gpio >> 1 & 1


def check_pins(settings: dict) -> None:
    claims = _gpio_claims(settings)
    if "latch" in settings:
        _check_bits(settings)
    else:
        claims += _output_claims(settings)
    for key, gpio in claims:
        if gpio in _ON_BOARD_GPIOS:
            raise refuse(key, f"is GPIO {gpio}, which is not on the Pico's header")
    users = _sole_users(claims, "GPIO")
    _check_pairs(settings)
    # The PIO gate writes one unbroken run of pins.
    outputs = output_gpios(settings)
    for gpio in range(outputs[0], outputs[-1]) if outputs else ():
        if gpio not in outputs and (gpio in users or gpio in _ON_BOARD_GPIOS):
            raise refuse(
                users.get(gpio, "the Pico itself"),
                f"uses GPIO {gpio}, among the filter outputs ({outputs[0]} to {outputs[-1]}): "
                "keep those in one block",
            )


def _sole_users(claims: list[tuple[str, int]], kind: str) -> dict[int, str]:
    users: dict[int, str] = {}
    for key, number in claims:
        if number in users:
            raise refuse(key, f"is {kind} {number}, which {users[number]} already uses")
        users[number] = key
    return users


def _check_bits(settings: dict) -> None:
    leds = settings["latch"]["leds"]
    for path in leds:
        if not any(path in bank["outputs"] for bank in settings["banks"].values()):
            raise refuse("latch.leds." + path, "is not an output of any bank: remove it")
    claims = _output_claims(settings)
    _sole_users(claims + [("latch.leds." + path, leds[path]) for path in sorted(leds)], "bit")


def _check_pairs(settings: dict) -> None:
    """A UART's or an I2C block's two signals each come out on certain pins only."""
    if "pins" in settings["cat"]:
        tx, rx = settings["cat"]["pins"]
        if tx % 4 != 0 or rx % 4 != 1 or uart_number(tx) != uart_number(rx):
            raise refuse("cat.pins", "must be one UART's TX and RX, such as [0, 1] or [4, 5]")
    if settings["panel"]["display"] != "none":
        sda, scl = settings["panel"]["display_pins"]
        if sda % 2 != 0 or scl % 2 != 1 or i2c_number(sda) != i2c_number(scl):
            raise refuse(
                "panel.display_pins", "must be one I2C block's SDA and SCL, such as [20, 21]"
            )


def _gpio_claims(settings: dict) -> list[tuple[str, int]]:
    pins, panel = settings["pins"], settings["panel"]
    claims = [("pins." + name, pins[name]) for name in sorted(pins) if isinstance(pins[name], int)]
    for table, name, in_use in (
        ("bcd", "pins", settings["bcd"]["enabled"]),
        ("cat", "pins", "pins" in settings["cat"]),
        ("voltage", "pin", settings["voltage"]["enabled"]),
        ("panel", "knob_pins", panel["knob"] in ("encoder", "buttons")),
        ("panel", "switch_pin", panel["knob"] == "switch"),
        ("panel", "display_pins", panel["display"] != "none"),
    ):
        if in_use:
            key, value = table + "." + name, settings[table][name]
            claims += [(key, gpio) for gpio in (value if isinstance(value, list) else [value])]
    if "latch" in settings:
        claims += [("latch." + name, settings["latch"][name]) for name in LATCH_PINS]
    return claims


def _output_claims(settings: dict) -> list[tuple[str, int]]:
    claims = []
    for name in sorted(settings["banks"]):
        outputs = settings["banks"][name]["outputs"]
        claims += [(f"banks.{name}.outputs.{path}", outputs[path]) for path in sorted(outputs)]
    return claims

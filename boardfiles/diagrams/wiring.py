"""A Pico wired to relay drivers and to the radio, with the GPIO numbers of a profile."""

from schemdraw import elements

from boardfiles.diagrams.sheet import Point, Sheet
from nbpf.profiles import load_profile

_GPIO_PINS = (1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17, 19, 20, 21, 22, 24, 25, 26, 27, 29)
_HEADER_PINS = dict(enumerate(_GPIO_PINS)) | {26: 31, 27: 32, 28: 34}
_WIDTH, _BOTTOM = 7.0, -16.5  # of the Pico
_CHANNELS = 8  # of a ULN2803


def driver_svg() -> str:
    return _with_drivers("pico-direct")


def ptt_svg() -> str:
    return _with_drivers("pico-ptt")


def _with_drivers(profile_name: str) -> str:
    sheet, paths = _pico(profile_name)
    _uln2803(sheet, paths[:_CHANNELS], top=0)
    _uln2803(sheet, paths[_CHANNELS:], top=-12.5)
    return sheet.svg()


def relay_module_svg() -> str:
    sheet, paths = _pico("pico-relay8")
    sheet.box(12, 1, 18, _BOTTOM, "Active-low relay module, JD-VCC jumper removed")
    sheet.text((_WIDTH - 0.2, 0), "3V3 (36)", "right")
    sheet.wire((_WIDTH, 0), (12, 0))
    sheet.dot((8, 0))
    for row, (path, gpio) in enumerate(paths, 1):
        y = -1.7 * row
        _output(sheet, gpio, y, 12)
        sheet.wire((8, min(0, y + 2.3)), (8, y + 0.6))
        sheet.part(elements.Resistor(), (8, y + 0.6), (11, y + 0.6))
        sheet.wire((11, y + 0.6), (11, y))
        sheet.dot((8, y + 0.6), (11, y))
        sheet.text((12.2, y), f"IN{row}", "left")
        sheet.text((17.8, y), f"NO{row}", "right")
        _coil(sheet, path, 18, y, rail_y=y + 1.7)
    sheet.text((9.5, -14.6), "Pull-ups: 4.7 kΩ")
    sheet.terminal((24, 0), "+12 V, fused", "top")
    sheet.text((12.2, 0), "VCC", "left")
    sheet.text((17.8, -15.5), "JD-VCC", "right")
    sheet.wire((18, -15.5), (19, -15.5))
    sheet.terminal((19, -15.5), "+5 V", "right")
    sheet.text((15, _BOTTOM + 0.4), "GND and every COM")
    sheet.ground((15, _BOTTOM))
    sheet.text((21, -17.4), "Fit a 1N4148 across each RF relay's coil,\ncathode to +12 V")
    return sheet.svg()


def _name(gpio: int) -> str:
    return f"GP{gpio} ({_HEADER_PINS[gpio]})"


def _output(sheet: Sheet, gpio: int, y: float, to_x: float) -> None:
    sheet.text((_WIDTH - 0.2, y), _name(gpio), "right")
    sheet.wire((_WIDTH, y), (to_x, y))


def _coil(sheet: Sheet, path: str, x: float, y: float, rail_y: float) -> None:
    sheet.part(elements.Inductor(), (x, y), (x + 6, y))
    sheet.text((x + 0.3, y + 0.3), path, "left")
    sheet.wire((x + 6, y), (x + 6, rail_y))
    sheet.dot((x + 6, y))


def _uln2803(sheet: Sheet, paths: list[tuple[str, int]], top: float) -> None:
    bottom = top - 1.1 * len(paths) - 1.2
    sheet.box(9.5, top + 0.6, 14, bottom, "ULN2803A")
    sheet.text((13.8, top), "COM (10)", "right")
    sheet.wire((14, top), (21, top))
    sheet.dot((20, top))
    sheet.terminal((21, top), "+12 V, fused", "right")
    for channel, (path, gpio) in enumerate(paths, 1):
        y = top - 1.1 * channel
        _output(sheet, gpio, y, 9.5)
        sheet.text((9.7, y), f"{channel}B ({channel})", "left")
        sheet.text((13.8, y), f"{channel}C ({19 - channel})", "right")
        _coil(sheet, path, 14, y, rail_y=y + 1.1)
    sheet.text((11.75, bottom + 0.4), "GND (9)")
    sheet.ground((11.75, bottom))


def _pico(profile_name: str) -> tuple[Sheet, list[tuple[str, int]]]:
    """The Pico and the radio's lines, and the paths still to be drawn, in order of GPIO."""
    profile = load_profile(profile_name)
    pins = profile["pins"]
    sheet = Sheet()
    sheet.box(0, 1, _WIDTH, _BOTTOM, f"Pico with {profile_name} (pin numbers in brackets)")
    sheet.text((_WIDTH / 2, _BOTTOM + 0.4), "GND (38)")
    sheet.ground((_WIDTH / 2, _BOTTOM))
    _supply(sheet, 0)
    _input(sheet, pins["key"], -1.7, "Radio's key line", "1 nF")
    _switch(sheet, pins["key_out"], -4.7, "Amplifier's key input,\nnever the radio")
    if "ptt_out" in pins:
        _ptt_input(sheet, pins["ptt_in"], -10)
        _ptt_output(sheet, pins["ptt_out"], -14)
    else:
        _switch(sheet, pins["tx_allow"], -7.7, "Radio's inhibit input")
        for row, (letter, gpio) in enumerate(zip("ABCD", profile["bcd"]["pins"], strict=True)):
            _input(sheet, gpio, -10.5 - 1.9 * row, f"Band data {letter}", "100 nF")
    outputs = profile["banks"]["main"]["outputs"]
    return sheet, sorted(outputs.items(), key=lambda output: output[1])


def _supply(sheet: Sheet, y: float) -> None:
    sheet.text((0.2, y), "VSYS (39)", "left")
    sheet.wire((0, y), (-2.5, y))
    sheet.part(elements.Diode(), (-7, y), (-2.5, y), "1N5819")
    sheet.terminal((-7, y), "+5 V, made from\nthe coils' 12 V")


def _ptt_input(sheet: Sheet, gpio: int, y: float) -> None:
    _input(sheet, gpio, y, "Foot switch or logger,\ncloses to ground", "10 nF")
    sheet.part(elements.Resistor(), (-2.5, y), (-2.5, y + 1.6), "4.7 kΩ")
    sheet.terminal((-2.5, y + 1.6), "3V3 (36)", "top")


def _ptt_output(sheet: Sheet, gpio: int, y: float) -> None:
    transistor = sheet.put(elements.BjtNpn().reverse().anchor("base"), (-4.5, y))
    collector = transistor["collector"]
    _pulled_down(sheet, gpio, y, (-2.5, y))
    sheet.part(elements.Resistor(), (-2.5, y), transistor["base"], "1 kΩ")
    sheet.ground(transistor["emitter"])
    sheet.text((collector[0] - 0.2, y), "2N2222A", "right")
    sheet.wire(collector, (-7, collector[1]))
    sheet.terminal((-7, collector[1]), "Radio's PTT")


def _pulled_down(sheet: Sheet, gpio: int, y: float, to: Point) -> None:
    sheet.text((0.2, y), _name(gpio), "left")
    sheet.wire((0, y), to)
    sheet.part(elements.Resistor(), (-2.5, y), (-2.5, y - 1.5), "4.7 kΩ")
    sheet.dot((-2.5, y))
    sheet.ground((-2.5, y - 1.5))


def _input(sheet: Sheet, gpio: int, y: float, signal: str, capacitor: str) -> None:
    sheet.text((0.2, y), _name(gpio), "left")
    sheet.wire((0, y), (-2.5, y))
    sheet.part(elements.Diode(), (-2.5, y), (-7, y), "BAT85")
    sheet.part(elements.Capacitor(), (-2.5, y), (-2.5, y - 0.9), capacitor)
    sheet.dot((-2.5, y))
    sheet.ground((-2.5, y - 0.9))
    sheet.terminal((-7, y), signal)


def _switch(sheet: Sheet, gpio: int, y: float, signal: str) -> None:
    fet = sheet.put(elements.NFet().anchor("gate"), (-3.4, y))
    _pulled_down(sheet, gpio, y, fet["gate"])
    sheet.ground(fet["source"])
    sheet.text((fet["drain"][0] - 0.2, y), "2N7000", "right")
    sheet.wire(fet["drain"], (-7, fet["drain"][1]))
    sheet.terminal((-7, fet["drain"][1]), signal)

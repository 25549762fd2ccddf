"""The controller board for profile `pico-latched`. See docs/guides/boards/controller.md."""

from boardfiles.controller import outputs, radio
from boardfiles.controller.stock import capacitor, diode, header, in_order, reservoir, resistor
from boardfiles.tools.circuit import Block, Circuit, Part, mounting_holes

_POWER = Block(
    "Power",
    (
        Part(
            "J1",
            "13.8 V",
            "Connector:Screw_Terminal_01x02",
            "TerminalBlock_Phoenix:TerminalBlock_Phoenix_MKDS-1,5-2-5.08_1x02_P5.08mm_Horizontal",
            in_order(["SUPPLY_IN", "GND"]),
            "Phoenix Contact 1715721",
        ),
        Part(
            "F1",
            "0.7 A",
            "Device:Polyfuse",
            "Fuse:Fuse_Bourns_MF-RHT070",
            in_order(["SUPPLY_IN", "SUPPLY_FUSED"]),
            "Bourns MF-RHT070-0",
            "Resettable",
        ),
        capacitor("C1", "100n", "SUPPLY_FUSED"),
        diode("D1", "1N5819", anode="SUPPLY_FUSED", cathode="+12V"),
        diode("D2", "P6KE20A", anode="GND", cathode="+12V"),
        reservoir("C2", "+12V"),
        capacitor("C3", "1u", "+12V"),
        Part(
            "U9",
            "L7805",
            "Regulator_Linear:L7805",
            "Package_TO_SOT_THT:TO-220-3_Vertical",
            in_order(["+12V", "GND", "+5V"]),
            "STMicroelectronics L7805CV",
            "Give it a clip-on heat sink",
        ),
        capacitor("C4", "1u", "+5V"),
        diode("D3", "1N5819", anode="+5V", cathode="VSYS"),
    ),
    "+12V is the supply less D1's drop. D3 lets USB power the Pico, but nothing else.",
)

# By the number of the Pico's pin.
_PICO_NETS = {
    **dict.fromkeys((3, 8, 13, 18, 23, 28, 33, 38), "GND"),
    1: "CAT_TX",
    2: "CAT_RX",
    4: "CLOCK",
    5: "DATA",
    6: "LATCH",
    16: "KEY",
    17: "RF",
    19: "TX_ALLOW",
    20: "KEY_OUT",
    21: "BCD_A",
    22: "BCD_B",
    24: "BCD_C",
    25: "BCD_D",
    26: "SDA",
    27: "SCL",
    29: "BUTTON",
    30: "RUN",
    31: "KNOB_A",
    32: "KNOB_B",
    34: "BAND_VOLTAGE",
    36: "+3V3",
    39: "VSYS",
}

_PICO = Block(
    "Pico",
    (
        Part(
            "A1",
            "Pico",
            "nbpf:Pico",
            "nbpf:Pico",
            {str(pin): net for pin, net in sorted(_PICO_NETS.items())},
            "Raspberry Pi SC0917",
            "Pico H, in two 20-way sockets",
        ),
    ),
)

SUPPLY_WATCH = Block(
    "Supply watch",
    (diode("D7", "BAT85", anode="RUN", cathode="+5V"), resistor("R29", "1k", "+5V", "GND")),
    "With no 13.8 V the Pico is held in reset, or on USB it would believe its filter in circuit.",
)

_PANEL = Block(
    "Panel",
    (
        header("J10", "Display", ["GND", "+3V3", "SCL", "SDA"]),
        resistor("R27", "4.7k", "+3V3", "SCL"),
        resistor("R28", "4.7k", "+3V3", "SDA"),
        header("J11", "Knob", ["KNOB_A", "KNOB_B", "BUTTON", "+3V3", "GND"]),
        capacitor("C53", "10n", "KNOB_A"),
        capacitor("C54", "10n", "KNOB_B"),
        capacitor("C55", "10n", "BUTTON"),
    ),
)

_MOUNTING = Block(
    "Mounting", mounting_holes(4, "M3"), "Metal pillars join the ground plane to the box."
)

CIRCUIT = Circuit(
    "controller",
    "nbpf controller",
    (
        _POWER,
        _PICO,
        SUPPLY_WATCH,
        outputs.ENABLE,
        outputs.REGISTERS,
        outputs.RELAYS,
        outputs.PIN_BIAS,
        outputs.BAND_LEDS,
        radio.KEYING,
        radio.INHIBIT,
        radio.ANALOGUE,
        radio.BAND_DATA,
        radio.CAT,
        _PANEL,
        _MOUNTING,
    ),
)

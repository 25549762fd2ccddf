"""One band-pass filter of either topology, between two relays. A is the input end.

KiCad wants every reference to end in a digit, so the build sheet's `CS` is `CS_1` here, and
the second capacitor of the pair is `CS_2`. The silkscreen has the sheet's names.
"""

from boardfiles.tools.circuit import Block, Circuit, Part, mounting_holes

ON_SHEET = "see sheet"
MOUNTING = Block(
    "Mounting",
    mounting_holes(5, "#4-40 or M3", "Screw with a metal spacer"),
    "H5, at the centre, grounds the board to the chassis.",
)


def coax(reference: str, value: str, net: str) -> Part:
    nets = {"1": net, "2": "GND"}
    note = "Holes for RG-316 or RG-174"
    return Part(reference, value, "Connector:Conn_Coaxial", "nbpf:Coax_Bus", nets, note=note)


def capacitor(reference: str, one: str, other: str, value: str = ON_SHEET) -> Part:
    nets = {"1": one, "2": other}
    note = "C0G or silver mica, rated as on the build sheet"
    return Part(reference, value, "Device:C", "nbpf:C_Mica_or_C0G", nets, note=note)


def _pair(name: str, one: str, other: str) -> tuple[Part, Part]:
    return capacitor(f"{name}_1", one, other), capacitor(f"{name}_2", one, other)


def _relay(reference: str, end: str) -> Part:
    # Pins 5 and 6 are the pole, which rests on pin 1. The coil has no polarity.
    contacts = {"5": f"PORT_{end}", "6": f"PORT_{end}", "1": "GND", "10": f"BUS_{end}"}
    return Part(
        reference,
        "G5V-1 12 V",
        "Relay:G5V-1",
        "Relay_THT:Relay_SPDT_Omron_G5V-1",
        {**contacts, "2": "COIL_SUPPLY", "9": "COIL_DRIVE"},
        "Omron G5V-1-DC12",
    )


def _resonator(end: str) -> tuple[Part, ...]:
    return (
        *_pair(f"C2{end}", f"PORT_{end}", "GND"),
        *_pair(f"C1{end}", f"PORT_{end}", f"HOT_{end}"),
        Part(
            f"L{end}_1",
            ON_SHEET,
            "Device:L",
            "nbpf:Toroid_T80_Upright",
            {"1": f"HOT_{end}", "2": "SHUNT"},
            note="Toroid up to T80, wound as on the build sheet",
        ),
        Part(
            f"G{end}_1",
            f"L{end} ground",
            "Connector:TestPoint",
            "nbpf:Coil_Ground",
            {"1": "GND"},
            note="Hole for the coil's cold end in a top-coupled filter",
        ),
    )


def _link(reference: str, end: str) -> Part:
    nets = {"1": f"HOT_{end}", "2": f"TOP_{end}"}
    note = "Bare wire, in a top-coupled filter only"
    return Part(reference, "link", "Jumper:Jumper_2_Open", "nbpf:Wire_Link", nets, note=note)


def _decoupling(reference: str, net: str) -> Part:
    footprint = "Capacitor_THT:C_Disc_D3.8mm_W2.6mm_P2.50mm"
    nets = {"1": net, "2": "GND"}
    return Part(reference, "10n", "Device:C", footprint, nets, "Vishay K103K15X7RH5TL2", "100 V")


_COIL_HEADER = Part(
    "J3",
    "COIL",
    "Connector_Generic:Conn_01x02",
    "Connector_PinHeader_2.54mm:PinHeader_1x02_P2.54mm_Vertical",
    {"1": "COIL_SUPPLY", "2": "COIL_DRIVE"},
    "Wurth 61300211121",
)

CIRCUIT = Circuit(
    "filter",
    "Band-pass filter",
    (
        Block(
            "Input end",
            (coax("J1", "IN", "BUS_A"), _relay("K1", "A"), *_resonator("A")),
            "Top-coupled: pin 2 of LA goes into hole GA instead.",
        ),
        Block(
            "Output end",
            (coax("J2", "OUT", "BUS_B"), _relay("K2", "B"), *_resonator("B")),
            "Top-coupled: pin 2 of LB goes into hole GB instead.",
        ),
        Block(
            "Top coupling",
            (_link("W1", "A"), *_pair("CT", "TOP_A", "TOP_B"), _link("W2", "B")),
            "Shunt-coupled: fit none of these.",
        ),
        Block("Shunt coupling", _pair("CS", "SHUNT", "GND"), "Top-coupled: a link in place of CS."),
        Block(
            "Relay coils",
            (
                _COIL_HEADER,
                _decoupling("CB1", "COIL_SUPPLY"),
                _decoupling("CB2", "COIL_DRIVE"),
                _decoupling("CB3", "COIL_SUPPLY"),
                _decoupling("CB4", "COIL_DRIVE"),
            ),
            "The clamp is on the controller.",
        ),
        MOUNTING,
    ),
)

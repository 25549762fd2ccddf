from boardfiles.diagrams.pin_switch import pin_switch_svg
from boardfiles.diagrams.wiring import driver_svg, ptt_svg, relay_module_svg
from boardfiles.tools.circuit import BOARDFILES

IMAGES = BOARDFILES.parent / "docs" / "images"
DIAGRAMS = {
    "wiring-direct.svg": driver_svg,
    "wiring-ptt.svg": ptt_svg,
    "wiring-relay-module.svg": relay_module_svg,
    "pin-switch.svg": pin_switch_svg,
}

if __name__ == "__main__":
    for name, draw in DIAGRAMS.items():
        (IMAGES / name).write_text(draw(), "utf-8", newline="\n")

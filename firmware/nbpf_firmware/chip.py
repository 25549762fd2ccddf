"""The registers that MicroPython has no call for. Addresses are from the Pico SDK 2.2 headers."""

import sys

from machine import mem32

IS_RP2350 = "RP2350" in sys.implementation._machine
WATCHDOG_BASE = 0x400D_8000 if IS_RP2350 else 0x4005_8000
# Each PIO block's IRQ flags. Writing a 1 clears that flag.
PIO0_FLAGS = 0x5020_0030
PIO1_FLAGS = 0x5030_0030

_USB_SOF_RD = 0x5011_0048
_ACCESSCTRL_WATCHDOG = 0x4006_00D8
_ACCESSCTRL_PASSWORD = 0xACCE_0000
_ACCESSCTRL_DMA = 0x40


def read_usb_frame() -> int:
    frame: int = mem32[_USB_SOF_RD]
    return frame


def let_dma_reach_watchdog() -> None:
    """An RP2350 starts with that barred."""
    if IS_RP2350:
        mem32[_ACCESSCTRL_WATCHDOG] |= _ACCESSCTRL_PASSWORD | _ACCESSCTRL_DMA

"""From main.py to the loop, or to MicroPython's prompt for an update."""

import gc

from machine import Pin

from nbpf_core.controller import Controller
from nbpf_firmware import flash, heap, levels, loop, resets
from nbpf_firmware.chip import read_usb_frame
from nbpf_firmware.extras import Extras
from nbpf_firmware.pico import Pico, UnwiredPico
from nbpf_firmware.usb import UsbPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nbpf_firmware.extras import Step


def start() -> None:
    """Returns only for maintenance: inhibited, every path off, and the watchdog not running."""
    cause = resets.last_cause()
    resets.set_next_cause(resets.RESTART)
    built = None if cause == resets.MAINTENANCE else _build(cause)
    if built is None:
        print("nbpf is stopped for maintenance. Run `nbpf install`, or press Ctrl-D to start it.")
        return
    board, controller = built
    usb = UsbPort(read_usb_frame, board.ticks_us)
    extras = Extras(controller, _make_cat, _make_front)
    heap.make_room()
    gc.collect()
    loop.run(controller, usb, extras, board.watchdog.start().feed, usb.wait)
    causes = {None: resets.CRASH, "maintenance": resets.MAINTENANCE}
    resets.reset(causes.get(controller.restart, resets.RESTART))


def _build(cause: str) -> tuple[UnwiredPico, Controller] | None:
    """None if the recovery button is held."""
    try:
        settings = flash.load_settings()
        levels.make_safe(settings)  # boot.py has, unless it is missing
        button = settings["pins"].get("button")
        # Only at power-up: at any other reset, the operator may just be using the panel.
        if button is not None and cause == resets.POWER_ON and not Pin(button).value():
            return None
        board: UnwiredPico = Pico(cause, settings)
        return board, Controller(board, settings)
    except Exception as error:
        board = UnwiredPico(cause)
        return board, Controller(board, None, str(error))


def _make_cat(controller: Controller) -> "Step":
    from nbpf_core.cat.input import CatInput
    from nbpf_firmware.uart import CatPort

    return CatInput(controller, CatPort).step


def _make_front(controller: Controller) -> "Step":
    from nbpf_firmware.front import Front

    return Front(controller).step

"""The front panel's hardware: knob, button, display and the on-board LED."""

import sys
import time

from machine import Pin

from nbpf_core.controller import Controller
from nbpf_core.panel import Panel
from nbpf_core.ticks import Timer
from nbpf_firmware import flash

_LED_GPIO = 25
_CONTROLS_MS = 4


class Front:
    """Only the drivers that the settings call for are imported."""

    def __init__(self, controller: Controller) -> None:
        settings = controller.settings["panel"]
        self._board = controller.board
        self._panel = Panel(controller, flash.load_memory())
        self._due = Timer()
        self._drawing = self._just_read = False
        # A Pico W's LED hangs on its wireless chip, which is slow to start and takes a PIO machine.
        wireless = " W " in sys.implementation._machine
        self._led = None if wireless else Pin(_LED_GPIO, Pin.OUT, value=0)

        button_gpio = controller.settings["pins"].get("button")
        self._button = None if button_gpio is None else _input(button_gpio)

        knob = settings["knob"]
        self._switch_gpio = settings["switch_pin"] if knob == "switch" else None
        self._encoder = self._up_down = None
        if knob in ("encoder", "buttons"):
            self._a, self._b = map(_input, settings["knob_pins"])
        if knob == "encoder":
            from nbpf_firmware.encoder import Encoder

            self._encoder = Encoder(self._a, self._b, settings["steps_per_detent"])
        if knob == "buttons":
            from nbpf_core.panel.updown import UpDownButtons

            self._up_down = UpDownButtons()

        self._display = None
        if settings["display"] != "none":
            from nbpf_firmware.display import Display

            self._display = Display(self._panel, settings)

    def step(self) -> bool:
        """Read the controls, or else serve the display. True while it is being drawn."""
        now_us: int = time.ticks_us()  # type: ignore[assignment]
        if self._due.running(now_us) or self._just_read:  # a slow loop must not starve the display
            self._just_read = False
            self._drawing = self._display is not None and self._display.step()
            return self._drawing
        self._due.start(now_us, _CONTROLS_MS)
        self._just_read = True
        pressed = self._button is not None and not self._button()
        detents = 0 if self._encoder is None else self._encoder.detents()
        if self._up_down is not None:
            detents = self._up_down.step(not self._a(), not self._b(), now_us)
            pressed = pressed or self._up_down.both
        level = None if self._switch_gpio is None else self._board.read_adc(self._switch_gpio)
        self._panel.step(detents, pressed, level)
        if self._led is not None:
            self._led(self._panel.led())
        return self._drawing


def _input(gpio: int) -> Pin:
    return Pin(gpio, Pin.IN, Pin.PULL_UP)

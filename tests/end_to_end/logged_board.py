"""Runs under MicroPython: the firmware's loop on a board whose pins are two files.

`lines` holds one digit, the key and RF bits. `pins.log` gets a line for every change. Unlike the
Pico's gate, this board refuses nothing, so a write at the wrong time shows in the log.
"""

import time

from nbpf_core.board import Board
from nbpf_core.controller import Controller
from nbpf_firmware import flash, loop
from nbpf_firmware.extras import Extras
from nbpf_firmware.usb import UsbPort


class LoggedBoard(Board):
    board_id = "e2e0000000000001"

    def __init__(self, lines_file, log_file):
        self._lines_file = lines_file
        self._log_file = log_file
        self._lines = 0
        self._log("boot", 0)

    def ticks_us(self):
        return time.ticks_us()

    def sample_lines(self):
        self._lines_file.seek(0)
        lines = int(self._lines_file.read(1))
        if lines != self._lines:
            self._lines = lines
            self._log("lines", lines)
        return lines

    def read_bcd(self):
        return 0b1111  # nothing connected

    def write_outputs(self, levels):
        self._log("outputs", levels)
        return True

    def set_tx_allow(self, allowed):
        self._log("tx_allow", int(allowed))

    def save_settings(self, text):
        flash.save_settings(text)

    def _log(self, name, value):
        self._log_file.write(f"{time.ticks_us()} {name} {value}\n")


with open("lines") as lines_file, open("pins.log", "a") as log_file:
    usb = UsbPort(time.ticks_ms, time.ticks_us)  # a frame each millisecond: always awake
    controller = Controller(LoggedBoard(lines_file, log_file), flash.load_settings())
    no_panel = Extras(controller, None, lambda _: lambda: False)
    loop.run(controller, usb, no_panel, lambda: None, usb.wait)

"""The heaviest ordinary work, and how near it brings the hang timer to running out."""

import json

from tests.emulator.station import TX_ALLOW

COUNTS_PER_MS = 10


class HangTimerWatch:
    def __init__(self, pico):
        self.longest_ms = 0
        self._pico = pico
        self._timer = pico.mcu.pio[1].machines[3]
        self._look()

    def _look(self):
        if self._pico.level(TX_ALLOW):
            timer = self._timer
            run_down = (timer.output_shift_reg - timer.y) % 2**32
            self.longest_ms = max(self.longest_ms, run_down / COUNTS_PER_MS)
        self._pico.after_us(100, self._look)


def do_ordinary_work(pico):
    """Every command, the menu, and saves that turn CAT off and on."""
    pico.send("radio tx=14074000 ptt=0")
    pico.select("20m")
    for command in ("hello", "status", "inputs", "help", "clear", "x" * 5000, "config {"):
        pico.ask(command)
    for _ in range(4):
        settings = pico.ask("config")["settings"]
    pico.hold_button(900)
    pico.turn(1)
    pico.run_ms(100)
    for enabled in (False, True):
        settings["cat"] |= {"enabled": enabled, "radio": "icom", "address": 0x94}
        assert pico.ask("config " + json.dumps(settings).ljust(4000))["ok"]
        pico.wait_for_path("20m")
        pico.run_ms(50)

"""A bare board for the core's tests: it records every pin change and its time."""

import copy
import json

from nbpf.profiles import load_profile
from nbpf_core.board import Board
from nbpf_core.controller import Controller
from nbpf_core.session import Session
from nbpf_core.settings import validate
from nbpf_core.state import describe

STEP_US = 100
# From the pin table in docs/guides/wiring.md, not from the profile.
GPIO = {"160m": 2, "80m": 3, "40m": 4, "30m": 5, "20m": 6, "17m": 7, "15m": 8, "12m": 9}
GPIO |= {"10m": 10, "bypass": 11}


def changed(settings, changes):
    """A copy of `settings` with dotted keys set, or removed where the value is None."""
    settings = copy.deepcopy(settings)
    for key, value in changes.items():
        *parents, name = key.split(".")
        table = settings
        for parent in parents:
            table = table.setdefault(parent, {})
        if value is None:
            del table[name]
        else:
            table[name] = value
    return settings


def settings_with(changes=None, profile="pico-direct"):
    return validate(changed(load_profile(profile), changes or {}))


class RecordingBoard(Board):
    board_id = "e6614103e7452d2f"

    def __init__(self, start_us=0):
        self.now_us = start_us
        self.lines = 0
        self.latched = 0
        self.bcd = 15
        self.adc = 0
        self.levels = None
        self.tx_allow = False
        self.writes = []
        self.allows = []
        self.saved = []
        self.pressed = self.ptt_out = self.key_out_held = self.hang_timer_ran_out = False

    def ticks_us(self):
        return self.now_us % 2**30

    def sample_lines(self):
        seen, self.latched = self.lines | self.latched, 0
        return seen

    def read_bcd(self):
        return self.bcd

    def read_adc(self, gpio):
        return self.adc

    def write_outputs(self, levels):
        if self.lines | self.latched:
            return False
        self.levels = levels
        self.writes.append((self.now_us, levels))
        return True

    def set_tx_allow(self, allowed):
        self.tx_allow = allowed
        self.allows.append((self.now_us, allowed))
        self.hang_timer_ran_out = False

    def keep_alive(self):
        return not self.hang_timer_ran_out

    def read_ptt(self):
        return self.pressed

    def set_ptt_out(self, on):
        self.ptt_out = on

    def hold_key_out(self, held):
        self.key_out_held = held

    def save_settings(self, text):
        self.saved.append((self.now_us, text))


class Rig:
    """A controller and session on a RecordingBoard, past the start-up tail."""

    def __init__(self, changes=None, profile="pico-direct", start_us=0, damaged=False):
        self.board = RecordingBoard(start_us)
        settings = None if damaged else settings_with(changes, profile)
        self.controller = Controller(self.board, settings)
        self.session = Session(self.controller)
        self.heard = []
        self.run(25)

    def run(self, ms, step_us=STEP_US):
        for _ in range(round(ms * 1000 / step_us)):
            self.board.now_us += step_us
            self.session.step()
            self.heard += [json.loads(line) for line in self.session.outbox]
            self.session.outbox.clear()

    def ask(self, line, ms=50):
        """Send a line, run on, and give its reply."""
        before = len(self.heard)
        self.session.receive(line.encode() + b"\n")
        self.run(ms)
        replies = [message for message in self.heard[before:] if "ok" in message]
        return replies[0] if replies else None

    def bcd(self, code, ms=60):
        self.board.bcd = code
        self.run(ms)

    @property
    def state(self):
        return describe(self.controller)

    def shows(self, *keys):
        return tuple(self.state[key] for key in keys)

    @property
    def high(self):
        """The GPIOs that are high."""
        return [n for n in range(30) if (self.board.levels or 0) >> n & 1]

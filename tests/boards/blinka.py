"""Pins for Blinka's real `board` and `digitalio` to drive, in place of its lowest layer."""

import re
import sys
from types import ModuleType

import pytest

from nbpf.folders import config_dir
from tests.peers import REPO

_CHIPS = "adafruit_blinka.microcontroller."
# Blinka's chip and board, the module that touches the hardware, and the pins that this defines.
MODELS = {
    "raspberry-pi": ("BCM2XXX", "RASPBERRY_PI_3B", "generic_linux.raspberry_pi_pin", {}),
    "ft232h": ("FT232H", "FTDI_FT232H", "ftdi_mpsse.mpsse.pin", {}),
    "mcp2221": (
        "MCP2221",
        "MICROCHIP_MCP2221",
        "mcp2221.pin",
        {"G0": 0, "G1": 1, "G2": 2, "G3": 3, "SCL": None, "SDA": None},
    ),
}


def example(model):
    """The settings that the manual gives for `model`."""
    blocks = re.findall(
        r"```toml\n(.*?)```", (REPO / "docs/guides/gpio.md").read_text("utf-8"), re.S
    )
    return next(block for block in blocks if f'profile = "{model}"' in block)


class Pads:
    def __init__(self, has_pulls):
        self.has_pulls = has_pulls
        self.inputs = {}  # high unless set
        self.driven = {}
        self.pulled_up = set()
        self.history = []  # `driven` after each change
        self.on_write = lambda: None
        self.error = None

    def high(self):
        return {number for number, level in dict(self.driven).items() if level}

    def drive(self, number, level):
        if self.driven.get(number) != level:
            self.driven.pop(number) if level is None else self.driven.update({number: level})
            self.history.append(dict(self.driven))
            self.on_write()

    def pin_class(self):
        pads = self

        class Pin:
            IN, OUT, PULL_UP = "in", "out", "up"

            def __init__(self, pin_id=None):
                self.id = pin_id

            def init(self, mode=IN, pull=None):
                if pads.error:
                    raise pads.error
                if pull and not pads.has_pulls:
                    raise NotImplementedError("Internal pullups and pulldowns not supported")
                if pull:
                    pads.pulled_up.add(self.id)
                pads.drive(self.id, pads.driven.get(self.id, 0) if mode == self.OUT else None)

            def value(self, val=None):
                if pads.error:
                    raise pads.error
                return pads.inputs.get(self.id, 1) if val is None else pads.drive(self.id, val)

            def deinit(self):
                pads.drive(self.id, None)

        return Pin


def _forget_blinka():
    for name in list(sys.modules):
        if name.startswith("adafruit_") or name in ("board", "digitalio", "microcontroller"):
            del sys.modules[name]


@pytest.fixture(name="plug")
def plug_fixture(monkeypatch):
    """`plug(model)` gives its Pads, with the manual's settings stored unless others are given."""
    monkeypatch.setenv("BLINKA_SKIP_DEPENDENCY_CHECK", "")
    monkeypatch.setenv("BLINKA_FORCECHIP", "GENERIC_X86")
    monkeypatch.setenv("BLINKA_FORCEBOARD", "GENERIC_LINUX_PC")

    def plug(model, settings=None):
        chip, board, lowest, pins = MODELS[model]
        monkeypatch.setenv("BLINKA_FORCECHIP", chip)
        monkeypatch.setenv("BLINKA_FORCEBOARD", board)
        pads = Pads(has_pulls=model == "raspberry-pi")
        module = sys.modules[_CHIPS + lowest] = ModuleType(_CHIPS + lowest)
        module.Pin = pads.pin_class()
        vars(module).update({name: module.Pin(number) for name, number in pins.items()})
        if settings != "":
            config_dir().mkdir(exist_ok=True)
            (config_dir() / "gpio.toml").write_text(settings or example(model))
        return pads

    _forget_blinka()
    yield plug
    _forget_blinka()

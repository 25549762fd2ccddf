"""Pins by number, through adafruit-blinka. Nothing else imports Blinka, and this only on use."""

import importlib
import os
from typing import Any

from nbpf_core.errors import NbpfError

# Blinka's id for an adapter, and its name for each number. Other boards call pin n `Dn`.
_ADAPTER_PINS = {
    "FTDI_FT232H": {n: f"D{n}" if n < 8 else f"C{n - 8}" for n in range(4, 16)},
    "MICROCHIP_MCP2221": {n: f"G{n}" for n in range(4)},
}
_PLAIN_COMPUTERS = (None, "GENERIC_LINUX_PC")
_MISSING_PACKAGES = {
    "adafruit_blinka": "run `pip install adafruit-blinka` or `pipx inject nbpf adafruit-blinka`",
    "hid": "for an MCP2221, run `pip install hidapi` or `pipx inject nbpf hidapi`",
}


class Header:
    """The pins of whatever board Blinka finds. Opening a USB adapter resets its pins."""

    def __init__(self) -> None:
        os.environ["BLINKA_SKIP_DEPENDENCY_CHECK"] = "1"  # or `import board` offers to run pip
        _load("adafruit_blinka")
        self.model: str = _load("adafruit_blinka.agnostic").board_id
        if self.model in _PLAIN_COMPUTERS:
            raise NbpfError(
                "no_gpio",
                "this computer has no GPIO pins that Blinka knows: use a Raspberry Pi, or plug in "
                "an adapter and set BLINKA_FT232H=1 or BLINKA_MCP2221=1",
            )
        board, self._digitalio = _load("board"), _load("digitalio")
        names = _ADAPTER_PINS.get(self.model) or {n: f"D{n}" for n in range(64)}
        self.names = {n: name for n, name in names.items() if hasattr(board, name)}
        self._pins = {n: getattr(board, name) for n, name in self.names.items()}
        self._claimed: list[Any] = []
        self.unpulled: list[str] = []  # inputs that this board could not pull up

    def input(self, number: int) -> Any:
        pin = self._claim(number)
        try:
            pin.pull = self._digitalio.Pull.UP
        except NotImplementedError:
            self.unpulled.append(self.names[number])
        return pin

    def output(self, number: int, level: bool) -> Any:
        """Blinka drives a new output low before it takes `level`."""
        pin = self._claim(number)
        pin.switch_to_output(level)
        return pin

    def release(self) -> None:
        self.unpulled.clear()
        while self._claimed:
            self._claimed.pop().deinit()

    def _claim(self, number: int) -> Any:
        self._claimed.append(self._digitalio.DigitalInOut(self._pins[number]))
        return self._claimed[-1]


def _load(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except Exception as error:  # each of Blinka's back ends fails in its own way
        remedy = _MISSING_PACKAGES.get(getattr(error, "name", ""), "see docs/guides/gpio.md")
        cause = " ".join(str(error).split())
        raise NbpfError("no_gpio", f"Blinka cannot reach any pins ({cause}): {remedy}") from error

"""The real controller, with a stand-in radio on its UART."""

from nbpf_core.cat.input import CatInput
from tests.core.rig import Rig, settings_with


class Station(Rig):
    def __init__(self, family, radio=None, mode="poll"):
        address = getattr(radio, "address", 0x94)
        self.cat = {"cat.enabled": True, "cat.radio": family, "cat.mode": mode}
        super().__init__(self.cat | {"cat.address": address})
        self.radio, self.incoming, self.sent, self.opened = radio, b"", [], []
        self.input = CatInput(self.controller, self.open)

    def open(self, cat, stop_bits):
        self.opened.append((cat["radio"], stop_bits))
        return self

    def read(self):
        data, self.incoming = self.incoming, b""
        return data or None

    def write(self, data):
        self.sent.append(data)
        self.incoming += self.radio.exchange(data) if self.radio else b""

    def go(self, ms, data=b"", step_us=2000):
        self.incoming += data
        for _ in range(ms * 1000 // step_us):
            self.input.step()
            self.run(step_us / 1000, step_us)
        return self

    def change(self, changes):
        self.controller.adopt(settings_with(self.cat | changes))

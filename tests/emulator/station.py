"""The exported firmware on an emulated Pico, wired as the shipped profiles have it."""

import json
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from rp2040py.gpio_pin import GPIOPinState

from nbpf.profiles import load_profile
from nbpf.station.firmware import export_firmware
from nbpf_core.settings import validate
from nbpf_core.storage import PROFILE_FILE, seal
from tests.emulator.pico import Pico

BANDS = ("160m", "80m", "40m", "30m", "20m", "17m", "15m", "12m", "10m")
PATH_GPIOS = {path: gpio for gpio, path in enumerate((*BANDS, "bypass"), 2)}
OUTPUTS = tuple(PATH_GPIOS.values())
KEY, RF, TX_ALLOW, KEY_OUT, BUTTON = 12, 13, 14, 15, 22
BCD = (16, 17, 18, 19)
PTT_IN, PTT_OUT = 16, 17  # in pico-ptt
ENCODER_A, ENCODER_B, LED = 26, 27, 25
SPARE = 28  # for probes
KENWOOD = {"enabled": True, "radio": "kenwood", "mode": "listen", "baud": 38400}
# The default timing, from docs/guides/safety.md and docs/develop/firmware.md.
TAIL_US, LEAD_US, SETTLE_US, WATCHDOG_US = 20_000, 2_000, 15_000, 1_000_000
KEY_OUT_LEAD_US, KEY_OUT_TAIL_US, HANG_US = 15_000, 10_000, 50_000
WATCHDOG_ENABLED = 1 << 30


@cache
def exported_files(board="pico-direct"):
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch) / "pico"
        export_firmware(root, board)
        paths = (path for path in root.rglob("*") if path.is_file())
        return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}


def cat_frame(freq_hz):
    """A Kenwood's answer to `IF;`: receiving on VFO A, with no split."""
    return b"IF%011d     +000000000030000000;" % freq_hz


def files_with(board="pico-direct", **tables):
    """The exported files, with some keys changed in the named tables of the profile."""
    settings = load_profile(board)
    for name, changes in tables.items():
        settings[name] |= changes
    return exported_files(board) | {PROFILE_FILE: seal(validate(settings)).encode()}


class Operated:
    """What an operator and a radio do to a Pico. Mixed in ahead of a kind of `Pins`."""

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self._last_id = 0
        self._parsed_bytes = 0
        self._messages = []

    def messages(self):
        """Every whole line of JSON that has come over USB."""
        *lines, partial = self.usb.received[self._parsed_bytes :].split(b"\n")
        self._parsed_bytes = len(self.usb.received) - len(partial)
        for line in lines:
            with suppress(ValueError if self.usb.was_unplugged else ()):  # that loses a packet
                self._messages += [json.loads(line)] if line.startswith(b"{") else []
        return self._messages

    def _reset(self, from_watchdog):
        self.messages()
        self._parsed_bytes = len(self.usb.received)  # a line cut short is never finished
        super()._reset(from_watchdog)

    def wait_for_start(self):
        """Run until the firmware pushes its first state after a reset."""
        seen = len(self.messages())
        self.run_until(lambda: any(m.get("seq") == 1 for m in self.messages()[seen:]))
        return self

    def wait_for_loop(self):
        """Run until the main loop starts the watchdog, which needs no USB host to be seen."""
        self.run_until(lambda: self.mcu.watchdog.read_uint32(0) & WATCHDOG_ENABLED)
        return self

    def send(self, command):
        self._last_id += 1
        self.usb.send(f"{self._last_id} {command}\n".encode())
        return self._last_id

    def reply_to(self, request_id):
        return next((m for m in reversed(self.messages()) if m.get("id") == request_id), None)

    def ask(self, command):
        request_id = self.send(command)
        return self.run_until(lambda: self.reply_to(request_id))

    def state(self):
        return self.ask("status")["state"]

    def set_bcd(self, code):
        for bit, gpio in enumerate(BCD):
            self.drive(gpio, code >> bit & 1)

    def paths_high(self):
        return [path for path, gpio in PATH_GPIOS.items() if self.level(gpio)]

    def wait_for_path(self, path):
        """Run until `path` alone is driven and transmit is allowed."""
        self.run_until(lambda: self.paths_high() == [path] and self.level(TX_ALLOW))

    def select(self, path):
        self.send(f"select {path}")
        self.wait_for_path(path)

    def key(self, down):
        self.drive(KEY, not down)

    def answer_ptt(self, delay_us=1000):
        """Be a radio that grounds its key line for as long as `ptt_out` keys it."""

        def follow(state, _previous):
            self.after_us(delay_us, lambda: self.key(state == GPIOPinState.HIGH))

        self.mcu.gpio[PTT_OUT].add_listener(follow)

    def foot_switch(self, pressed):
        self.drive(PTT_IN, not pressed)

    def press_button(self):
        self.drive(BUTTON, 0)

    def hold_button(self, duration_ms):
        self.press_button()
        self.run_ms(duration_ms)
        self.drive(BUTTON, 1)

    def turn(self, clicks, click_ms=8, bounces=0):
        """Turn the encoder, clockwise if positive. Each contact bounces as it opens and closes."""
        first, second = (ENCODER_A, ENCODER_B) if clicks > 0 else (ENCODER_B, ENCODER_A)
        for gpio, level in ((first, 0), (second, 0), (first, 1), (second, 1)) * abs(clicks):
            for bounced in (level, 1 - level) * bounces:
                self.drive(gpio, bounced)
                self.run_ms(0.01)
            self.drive(gpio, level)
            self.run_ms(click_ms / 4)

    def wait_for_reset(self):
        resets = len(self.resets_us)
        self.run_until(lambda: len(self.resets_us) > resets)

    def wait_for_prompt(self):
        self.run_until(lambda: self.usb.received.endswith(b">>> "))

    def start_with(self, *lines):
        """From the prompt, start the firmware after `lines` of Python have planted a probe."""
        for line in lines:
            assert self.type_at_prompt(line) == ""
        self.usb.send(b"import main\r")
        return self.wait_for_start()

    def type_at_prompt(self, line):
        """What MicroPython's prompt prints for one line."""
        self.wait_for_prompt()
        start = len(self.usb.received)
        self.usb.send(line.encode() + b"\r")
        self.run_until(lambda: self.usb.received[start:].endswith(b"\r\n>>> "))
        return "\n".join(self.usb.received[start:].decode().splitlines()[1:-1])


class Station(Operated, Pico):
    pass

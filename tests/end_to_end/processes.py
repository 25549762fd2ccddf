"""The firmware under MicroPython on a pseudo-terminal, and `nbpf` as a user starts it."""

import json
import os
import subprocess
import threading
from pathlib import Path

from nbpf.profiles import load_profile
from nbpf_core.storage import PROFILE_FILE, seal
from tests.command import NBPF
from tests.peers import REPO
from tests.station.desk import PATIENCE_S, until


def nbpf(*arguments):
    return subprocess.run(
        [*NBPF, *arguments], capture_output=True, encoding="utf-8", timeout=PATIENCE_S
    )


class Firmware:
    """`port` is a link to a new pseudo-terminal at each `plug_in`, as udev would make it."""

    def __init__(self, micropython, folder):
        self._micropython = micropython
        self._folder = folder
        self._process = None
        self.port = str(folder / "ttyNBPF")
        (folder / PROFILE_FILE).write_text(seal(load_profile()), encoding="utf-8")
        (folder / "lines").write_bytes(b"0")
        (folder / "pins.log").touch()

    def plug_in(self):
        import tty  # not on Windows

        master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self._process = subprocess.Popen(
            [self._micropython, str(Path(__file__).with_name("logged_board.py"))],
            stdin=master,
            stdout=master,
            cwd=self._folder,
            env={"MICROPYPATH": f"{REPO / 'shared'}:{REPO / 'firmware'}"},
        )
        os.close(master)
        os.symlink(os.ttyname(self._slave), self.port)
        return self

    def unplug(self):
        if self._process is not None:
            os.unlink(self.port)
            self._process.kill()
            self._process.wait()
            os.close(self._slave)
            self._process = None

    def set_lines(self, bits):
        with open(self._folder / "lines", "r+b") as file:
            file.write(b"%d" % bits)
        until(lambda: self.levels("lines")[-1:] == [bits])

    def log(self):
        whole_lines = (self._folder / "pins.log").read_text("ascii").split("\n")[:-1]
        return [(int(us), name, int(level)) for us, name, level in map(str.split, whole_lines)]

    def levels(self, pin):
        return [level for _, name, level in self.log() if name == pin]

    def pins(self):
        """The coil GPIOs that are high now, and `tx_allow`."""
        now = {}
        for _, name, level in self.log():
            now = {} if name == "boot" else {**now, name: level}
        high = [gpio for gpio in range(30) if now.get("outputs", 0) >> gpio & 1]
        return high, bool(now.get("tx_allow"))

    def expect(self, gpio, tx_allow):
        until(lambda: self.pins() == ([gpio], tx_allow), self.pins)


class Run:
    """`nbpf run`, with what it has printed so far."""

    def __init__(self, *arguments, program=NBPF, **popen_options):
        self.process = subprocess.Popen(
            [*program, "run", *arguments],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            **popen_options,
        )
        self.lines, self.messages = [], []
        self._readers = [
            threading.Thread(target=into.extend, args=[pipe], daemon=True)
            for into, pipe in (
                (self.lines, self.process.stdout),
                (self.messages, self.process.stderr),
            )
        ]
        for reader in self._readers:
            reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.finish()
        self.process.stdout.close()
        self.process.stderr.close()

    def finish(self, signal_number=None):
        if signal_number is not None:
            self.process.send_signal(signal_number)
        self.process.wait(PATIENCE_S)
        for reader in self._readers:
            reader.join()
        return self.process.returncode

    @property
    def states(self):
        return [json.loads(line) for line in self.lines]

    def expect(self, **fields):
        """Wait until the newest state line has these values."""
        until(
            lambda: self.lines and fields.items() <= json.loads(self.lines[-1]).items(),
            lambda: (fields, self.lines[-1:], self.messages),
        )

    def said(self, words):
        return sum(words in message for message in self.messages)

    def expect_message(self, words, times=1):
        until(lambda: self.said(words) >= times, lambda: (words, self.messages))

"""A NanoVNA's shell on a pseudo-terminal, behaving as its firmware's main.c does.

`masked` is DiSlord/NanoVNA-D. Without it, this is the older firmware: `scan` takes no mask and
keeps the count of points, and `data` lists the whole buffer.
"""

import contextlib
import os
import select
import threading
import tty

OWN_SWEEP = (50_000, 900_000_000, 101)


def reflection(freq_hz):
    return complex(freq_hz / 1e8, -0.25)


def transmission(freq_hz):
    return complex(-0.5, freq_hz / 2e8)


class StandIn:
    def __init__(self, board="NanoVNA-H 4", masked=True):
        self.board, self.masked = board, masked
        self.start_hz, self.stop_hz, self.points = OWN_SWEEP
        self.paused = False
        self.calibration = "load isoln Es Er Et cal'ed "  # after all five standards
        self.decimal_mark = "."
        self.spoil = lambda lines: lines  # None for silence
        self.commands = []
        self._swept_hz = []
        self._line = "swe"  # left by another program
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.port = os.ttyname(self._slave)
        self._plugged = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    @property
    def on_its_own_sweep(self):
        return not self.paused and (self.start_hz, self.stop_hz, self.points) == OWN_SWEEP

    def unplug(self, *_):
        self._plugged = False

    def close(self):
        self.unplug()
        self._thread.join()
        os.close(self._slave)

    def _serve(self):
        with contextlib.suppress(OSError):
            while self._plugged:
                if select.select([self._master], [], [], 0.01)[0]:
                    for char in os.read(self._master, 64).decode():
                        self._take(char)
        os.close(self._master)

    def _take(self, char):
        if char >= " ":
            self._line += char
            self._send(char)
        elif char == "\r":
            line, self._line = self._line, ""
            self.commands.append(line)
            self._send("\r\n")
            if (lines := self._run(*line.split()) if line else []) is not None:
                self._send("".join(f"{each}\r\n" for each in lines) + "ch> ")

    def _send(self, text):
        os.write(self._master, text.encode())

    def _run(self, name, *words):
        numbers = [int(word) for word in words]
        if name == "info":
            return [f"Board: {self.board}", "2019-2024 Copyright", "Version: 1.2.52"]
        if name == "cal":
            return [self.calibration]
        if name == "sweep" and not numbers:
            return [f"{self.start_hz} {self.stop_hz} {self.points}"]
        if name == "frequencies":
            return self._swept_hz
        if name == "data":
            ratios = map((reflection, transmission)[numbers[0]], (self._swept_hz * 101)[:101])
            return [self._pair(ratio) for ratio in ratios]
        if name == "scan":
            return self._scan(*numbers)
        if name == "sweep":
            self.start_hz, self.stop_hz, self.points = numbers
        elif name == "resume":
            self.paused = False
        else:
            return [f"{name}?"]
        return []

    def _scan(self, start_hz, stop_hz, points, mask=0):
        if mask and not self.masked:
            return ["usage: scan {start(Hz)} {stop(Hz)} [points]"]
        if not 0 < start_hz <= stop_hz:
            return ["frequency range is invalid"]
        if not 0 < points <= 101:
            return ["sweep points exceeds range 101"]
        steps = points - 1
        span_hz = stop_hz - start_hz
        self._swept_hz = [start_hz + (span_hz * n + steps // 2) // steps for n in range(points)]
        self.paused = True
        if self.masked:
            self.points = points
        rows = [(hz, reflection(hz), transmission(hz)) for hz in self._swept_hz if mask == 7]
        return self.spoil([f"{hz} {self._pair(a)} {self._pair(b)} " for hz, a, b in rows])

    def _pair(self, ratio):
        return f"{ratio.real:.9f} {ratio.imag:.9f}".replace(".", self.decimal_mark)

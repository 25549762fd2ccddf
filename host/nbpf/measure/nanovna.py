"""The NanoVNA, -H and -H4. The facts are from their firmware's source; see docs/guides/vna.md."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from serial.tools import list_ports

from nbpf.measure.sweep import Sweep
from nbpf.measure.sweep_range import sweep_points_hz
from nbpf.measure.vna_shell import Shell
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

_SHELL_USB_ID = (0x0483, 0x5740)  # the tinySA has it too
_V2_USB_ID = (0x04B4, 0x0008)
_SEGMENT_POINTS = 101  # every model takes this many
_MASK = 7  # frequency, S11 and S21
_POINT_S = 0.3  # at the narrowest bandwidth, with some to spare
_BY_FILE = "save a Touchstone file with its own software, and give that to `nbpf tune`"
_V2_REFUSAL = f"is a NanoVNA V2 or LiteVNA, whose USB data is uncalibrated: {_BY_FILE}"
_UNCALIBRATED = "The VNA's calibration is off: calibrate it, with open, short, load and through."
# The error terms that `cal` lists: Es needs both open and short, and Et the through.
_TERMS = {"S11": {"load", "Es", "Er"}, "S21": {"Et"}}
_STANDARDS = {"S11": "open, short and load", "S21": "a through connection"}


class NanoVna:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._has_mask = True
        shell.end_line()
        self.name = f"{_model(shell)} on {shell.port}"
        self._own_sweep = shell.ask("sweep")

    def sweep(self, start_hz: float, stop_hz: float, points: int) -> Sweep:
        """However it ends, the instrument is left running on its own sweep."""
        freq_hz = sweep_points_hz(start_hz, stop_hz, points)
        notes = _calibration_notes(set(" ".join(self._shell.ask("cal")).split()))
        try:
            segments = np.array_split(freq_hz, math.ceil(points / _SEGMENT_POINTS))
            rows = np.vstack([self._scan(segment) for segment in segments])
        except BaseException:
            with contextlib.suppress(NbpfError):  # the first error is the one to tell
                self._resume()
            raise
        self._resume()
        s11, s21 = (rows[:, column] + 1j * rows[:, column + 1] for column in (1, 3))
        return Sweep(rows[:, 0], s21=s21, s11=s11, notes=notes)

    def _resume(self) -> None:
        """`scan` pauses the instrument, and newer firmware keeps its count of points as well."""
        try:
            self._shell.ask("resume")
        except KeyboardInterrupt:
            self._shell.ask("resume")
            raise
        finally:
            if self._has_mask and self._own_sweep and self._shell.ask("sweep") != self._own_sweep:
                self._shell.ask(f"sweep {self._own_sweep[0]}")

    def _scan(self, freq_hz: NDArray[np.float64]) -> NDArray[np.float64]:
        """A row for each point: hertz, then S11 and S21 as real and imaginary parts."""
        ask, count = self._shell.ask, len(freq_hz)
        command = f"scan {freq_hz[0]:.0f} {freq_hz[-1]:.0f} {count}"
        if self._has_mask:
            lines = ask(f"{command} {_MASK}", count * _POINT_S)
            self._has_mask = bool(lines) and not lines[0].startswith(("usage", "scan?"))
        if self._has_mask:
            rows = self._numbers(lines, count, 5)
        else:
            if lines := ask(command, count * _POINT_S):
                raise self._bad_reply(f"answered {quoted(lines[0])}")
            # Older firmware lists its whole buffer, however few points were swept.
            tables = (("frequencies", 1), ("data 0", 2), ("data 1", 2))
            rows = np.hstack([self._numbers(ask(name)[:count], count, n) for name, n in tables])
        # Older firmware works out its steps in single precision.
        if not np.allclose(rows[:, 0], freq_hz, rtol=1e-6, atol=count):
            raise self._bad_reply("swept other frequencies than it was asked to")
        return rows

    def _numbers(self, lines: list[str], count: int, columns: int) -> NDArray[np.float64]:
        rows = []
        for line in lines:
            try:
                # The instrument's choice of decimal mark applies to its shell too.
                rows.append([float(word) for word in line.replace(",", ".").split()])
            except ValueError:
                raise self._bad_reply(f"answered {quoted(line)}") from None
            if len(rows[-1]) != columns or not all(map(math.isfinite, rows[-1])):
                raise self._bad_reply(f"answered {quoted(line)}")
        if len(rows) != count:
            raise self._bad_reply(f"sent {len(rows)} points of {count}")
        return np.array(rows)

    def _bad_reply(self, what: str) -> NbpfError:
        remedy = "switch it off and on and calibrate it; if that fails, update its firmware"
        return NbpfError("vna_reply", f"the {self.name} {what}: {remedy}")


def _calibration_notes(status: set[str]) -> tuple[str, ...]:
    """The firmware says "cal'ed" once any calibration is applied, however few its standards."""
    if "cal'ed" not in status:
        return (_UNCALIBRATED,)
    return tuple(
        f"The VNA's {trace} is uncalibrated: calibrate it again, including {_STANDARDS[trace]}."
        for trace, terms in _TERMS.items()
        if not terms <= status
    )


def _model(shell: Shell) -> str:
    lines = shell.ask("info")
    if "tinysa" in " ".join(lines).lower():
        message = f"{shell.port} is a tinySA, a spectrum analyser: connect a NanoVNA, -H or -H4"
        raise NbpfError("no_vna", message)
    for line in sorted(lines, key=lambda line: not line.startswith("Board:")):
        if "nanovna" in line.lower() and line.isprintable():
            return line.removeprefix("Board:").strip()
    raise NbpfError("no_vna", f"{shell.port} does not call itself a NanoVNA: {_BY_FILE}")


@contextlib.contextmanager
def open_nanovna(port: str | None) -> Iterator[NanoVna]:
    """With no `port`, only those with the NanoVNA's USB id are opened: others may key a radio."""
    usb_ids = {each.device: (each.vid, each.pid) for each in list_ports.comports()}
    ports = [port] if port else sorted(p for p in usb_ids if usb_ids[p] == _SHELL_USB_ID)
    ports = ports or [name for name in usb_ids if usb_ids[name] == _V2_USB_ID]
    refusal = NbpfError(
        "no_vna",
        "no NanoVNA was found: switch it on and use a USB data cable, name its port with --vna, "
        "or try `--vna sim`",
    )
    with contextlib.ExitStack() as stack:
        found = {}
        for name in ports:
            try:
                if usb_ids.get(name) == _V2_USB_ID:
                    raise NbpfError("no_vna", f"{name} {_V2_REFUSAL}")
                found[name] = NanoVna(stack.enter_context(contextlib.closing(Shell(name))))
            except NbpfError as error:
                refusal = error
        if len(found) > 1:
            message = f"there are NanoVNAs on {' and '.join(found)}: choose one with --vna"
            raise NbpfError("no_vna", message)
        if not found:
            raise refusal
        yield next(iter(found.values()))

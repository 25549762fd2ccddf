"""The NanoVNA's text shell: a command is echoed, answered in lines, and followed by a prompt."""

import contextlib
import errno
import time
from collections.abc import Iterator

import serial

from nbpf.serial_errors import PORT_ERRORS
from nbpf_core.errors import NbpfError

REPLY_S = 3.0

_OPEN_ERRORS = (*PORT_ERRORS, ValueError)
_PROMPT = b"ch> "
_POLL_S = 0.1
_MAX_REPLY_BYTES = 200_000


class Shell:
    def __init__(self, port: str) -> None:
        self.port = port
        self._owed_until = 0.0  # a command that was cut short may keep the instrument busy
        try:
            self._serial = serial.Serial(
                port, 115200, timeout=_POLL_S, write_timeout=REPLY_S, exclusive=True
            )
        except _OPEN_ERRORS as error:
            raise _cannot_open(port, error) from error

    def close(self) -> None:
        with contextlib.suppress(*PORT_ERRORS):
            self._serial.close()

    def end_line(self) -> None:
        """Finish whatever another program left half typed."""
        with self._unplugging():
            self._serial.write(b"\r")

    def ask(self, command: str, work_s: float = 0.0) -> list[str]:
        """The reply's lines. Whatever comes ahead of the command's echo is stale."""
        echo = command.encode() + b"\r\n"
        deadline = self._owed_until = max(time.monotonic(), self._owed_until) + REPLY_S + work_s
        heard = bytearray()
        with self._unplugging():
            self._serial.reset_input_buffer()
            self._serial.write(command.encode() + b"\r")
            while _PROMPT not in (reply := heard.partition(echo)[2]):
                if time.monotonic() > deadline or len(heard) > _MAX_REPLY_BYTES:
                    self._owed_until = 0.0
                    raise NbpfError(
                        "no_answer",
                        f"{self.port} did not answer `{command}` as a NanoVNA, -H or -H4 does: "
                        "check the port, or switch the instrument off and on",
                    )
                heard += self._serial.read(self._serial.in_waiting or 1)
        self._owed_until = 0.0
        lines = reply.partition(_PROMPT)[0].decode("ascii", "replace").splitlines()
        return [line.strip() for line in lines if line.strip()]

    @contextlib.contextmanager
    def _unplugging(self) -> Iterator[None]:
        try:
            yield
        except PORT_ERRORS as error:
            message = f"the VNA on {self.port} was unplugged or switched off: connect it again"
            raise NbpfError("link", message) from error


def _cannot_open(port: str, error: Exception) -> NbpfError:
    number = getattr(error, "errno", None)
    if number in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):  # as Windows says
        return NbpfError("port_busy", f"{port} is in use: close NanoVNA-Saver or the like")
    remedy = "check the name and the cable, or leave out --vna to search"
    if number == errno.EACCES:
        remedy = "join the group that owns it (often dialout), then log in again"
    return NbpfError("no_vna", f"cannot open the VNA on {port}: {remedy}")

"""Lines on their way to a console, a pipe or a log file, none of which can hold up the caller."""

import contextlib
import logging
import logging.handlers
import os
import queue
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Self, TextIO

from nbpf_core.errors import NbpfError

LOG_BYTES = 1_000_000

_OLD_LOGS = 5
_STORED_SUFFIXES = (".toml", ".json")  # station, settings and design files
_MAX_UNREAD_LINES = 1000
_DRAIN_S = 1.0
_FULL_PIPE_PAUSE_S = 0.05


class Printer:
    """Writes lines on its own thread: a full pipe or a paused console must not stop switching."""

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self._lines: queue.Queue[str | None] = queue.Queue()
        self._thread = threading.Thread(target=self._drain, name="nbpf-print", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._lines.put(None)
        self._thread.join(_DRAIN_S)

    def print(self, line: str) -> None:
        if self._lines.qsize() >= _MAX_UNREAD_LINES:
            with contextlib.suppress(queue.Empty):
                self._lines.get_nowait()
        self._lines.put(line)

    def _drain(self) -> None:
        while (line := self._lines.get()) is not None:
            self._write(line)


def stream_printer(stream: TextIO | None) -> Printer:
    return Printer(partial(_write_past_buffer, stream))


@contextlib.contextmanager
def log_printer(path: Path) -> Iterator[Printer]:
    if path.suffix.lower() in _STORED_SUFFIXES and os.path.exists(path):
        raise NbpfError("bad_file", f"{path} is not a log, and would be spoilt: give another --log")
    try:
        file = _QuietFile(path, maxBytes=LOG_BYTES, backupCount=_OLD_LOGS, encoding="utf-8")
    except OSError as error:
        raise NbpfError(
            "bad_file", f"cannot write the log {path} ({error.strerror}): give another --log"
        ) from error
    with (
        contextlib.closing(file),
        Printer(lambda line: file.emit(logging.makeLogRecord({"msg": line}))) as printer,
    ):
        yield printer


def _write_past_buffer(stream: TextIO | None, line: str) -> None:
    """A stalled write would hold the lock of the stream's buffer until after exit."""
    if stream is None:  # pythonw has no console
        return
    unsent = (line + os.linesep).encode(stream.encoding, "replace")
    while unsent:
        try:
            unsent = unsent[os.write(stream.fileno(), unsent) :]
        except BlockingIOError:
            time.sleep(_FULL_PIPE_PAUSE_S)
        except OSError:  # the reader has gone, or the disk is full
            break


class _QuietFile(logging.handlers.RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        """A full disk loses the line, and must not bring a traceback for each one."""

    def close(self) -> None:
        with contextlib.suppress(OSError):
            super().close()

"""Lines on their way to a console, a pipe or a log file, none of which can hold up the caller."""

import codecs
import contextlib
import logging
import logging.handlers
import os
import queue
import re
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO, Self, TextIO

from nbpf_core.errors import NbpfError

LOG_BYTES = 1_000_000

_OLD_LOGS = 5
_STORED_SUFFIXES = (".toml", ".json")  # station, settings and design files
_DATED_LINE = re.compile(rb"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d ")
_OUR_WORDS = re.compile(rb":\d\d nbpf \S+ started| \| (?:do not )?transmit\b")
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
    """Lines for a log file, a pipe or a device. Refuses a file that holds anything else."""
    if os.path.exists(path) and not (path.is_file() or path.is_dir()):
        with contextlib.closing(_Pipe(path)) as pipe, Printer(pipe.write) as printer:
            yield printer
        return
    try:
        _refuse_unless_log(path)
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


def _refuse_unless_log(path: Path) -> None:
    """Rotation renames and deletes FILE.1 to FILE.5, so those must be logs too."""
    rotated = [Path(f"{path}.{number}") for number in range(1, _OLD_LOGS + 1)]
    heads = {each: _head(each) for each in (path, *rotated) if each.is_file()}
    strangers = [each for each, head in heads.items() if head and not _DATED_LINE.match(head)]
    if path in heads:
        # A station's diary has dated lines too. A rotated log may hold nothing but messages.
        ours = not heads[path] or _OUR_WORDS.search(heads[path]) or len(heads) > 1
        if not ours or path.suffix.lower() in _STORED_SUFFIXES:
            strangers.append(path)
    if strangers:
        raise NbpfError(
            "bad_file",
            f"{strangers[0]} is not a log of nbpf, and would be spoilt: give another --log",
        )


def _head(path: Path) -> bytes:
    """The file's start, less what an editor or a power cut may have put before it."""
    with path.open("rb") as file:
        return file.read(LOG_BYTES).removeprefix(codecs.BOM_UTF8).lstrip(b"\0\r\n ")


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


class _Pipe:
    """A named pipe or a device. Opening one can wait for a reader, so the first write does it."""

    def __init__(self, path: Path) -> None:
        if not os.access(path, os.W_OK):
            raise NbpfError("bad_file", f"cannot write the log {path}: give another --log")
        self._path = path
        self._file: BinaryIO | None = None

    def write(self, line: str) -> None:
        try:
            self._file = self._file or self._path.open("ab", buffering=0)
            self._file.write((line + os.linesep).encode(errors="replace"))
        except OSError:  # the reader has gone: the next line waits for another
            self.close()

    def close(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            file.close()


class _QuietFile(logging.handlers.RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        """A full disk loses the line, and must not bring a traceback for each one."""

    def close(self) -> None:
        with contextlib.suppress(OSError):
            super().close()

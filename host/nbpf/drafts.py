"""Putting a set of files on disk: all of them, or none.

Each is first written in full beside its place, as a draft. Only then is any file replaced.
"""

import contextlib
import os
import signal
import stat
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from nbpf_core.errors import NbpfError

STOP_SIGNALS = tuple(
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
)

_OWNER_ONLY = 0o600
_USUAL_MODE = 0o666  # less the umask
_ABANDONED_AFTER_S = 3600


class Change(NamedTuple):
    path: Path
    data: bytes | None  # None removes the file
    private: bool = False  # for its owner's eyes only, whatever its mode was


def apply_changes(changes: Sequence[Change], make_folders: bool = False) -> None:
    """Make every change and sync it, or raise NbpfError with everything as it was."""
    places = [_place(change) for change in changes]
    drafts: list[Path | None] = []
    set_aside = []
    with _stop_signals_held(), contextlib.ExitStack() as undo:
        for change, place in zip(changes, places, strict=True):
            with _explained(change.path):
                if make_folders:
                    _make_folders_for(place, undo)
                drafts.append(_write_draft(change, place, undo))
        for change, place, draft in zip(changes, places, drafts, strict=True):
            with _explained(change.path):
                # Nothing can fail after the last draft, so it replaces its file in one step.
                if os.path.lexists(place) and (draft is None or change is not changes[-1]):
                    set_aside.append(place.replace(_spare_name(place.parent, "old")))
                    undo.callback(_quietly, os.replace, set_aside[-1], place)
                if draft is not None:
                    draft.replace(place)
                    undo.callback(_quietly, os.unlink, place)
        undo.pop_all()
        for old in set_aside:
            _quietly(os.unlink, old)
        _settle({place.parent for place in places})


def try_writing_in(folder: Path) -> None:
    """Raises OSError if no file can be made there. `os.access` ignores Windows permissions."""
    probe = _spare_name(folder, "new")
    with _stop_signals_held():
        probe.touch()
        probe.unlink()


def _place(change: Change) -> Path:
    """A link is written through, but removed itself."""
    return change.path if change.data is None else Path(os.path.realpath(change.path))


def _make_folders_for(place: Path, undo: contextlib.ExitStack) -> None:
    for folder in reversed(place.parents):
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            undo.callback(_quietly, os.rmdir, folder)


def _write_draft(change: Change, place: Path, undo: contextlib.ExitStack) -> Path | None:
    if change.data is None:
        return None
    old = place.stat() if place.exists() else None
    mode = _OWNER_ONLY if old or change.private else _USUAL_MODE
    draft = _spare_name(place.parent, "new")
    undo.callback(_quietly, os.unlink, draft)
    with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        file.write(change.data)
        file.flush()
        if old and hasattr(os, "chown"):  # a memory stick, like Windows, has no owners or modes
            _quietly(os.chown, draft, old.st_uid, old.st_gid)
            _quietly(os.chmod, draft, mode if change.private else stat.S_IMODE(old.st_mode))
        os.fsync(file.fileno())
    return draft


def _settle(folders: Iterable[Path]) -> None:
    """Remove the drafts that a killed program left, and sync the new names."""
    for folder in folders:
        with contextlib.suppress(OSError):
            for draft in folder.glob(".nbpf-*.new"):
                if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_S:
                    draft.unlink()
        with contextlib.suppress(OSError):  # Windows cannot open a folder
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


def _quietly(action: Callable[..., object], *arguments: object) -> None:
    with contextlib.suppress(OSError):
        action(*arguments)


def _spare_name(folder: Path, suffix: str) -> Path:
    return folder / f".nbpf-{os.urandom(6).hex()}.{suffix}"


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise NbpfError(
            "bad_file",
            f"cannot write {path}: {error.strerror}. No file was changed: check that the disk "
            "has room and that no other program has the file open, or choose another place",
        ) from error


@contextlib.contextmanager
def _stop_signals_held() -> Iterator[None]:
    """Ctrl-C and its like take effect afterwards. Only the main thread can arrange that."""
    caught: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in STOP_SIGNALS:
            if signal.getsignal(number) is not None:  # None was set outside Python
                handlers[number] = signal.signal(number, lambda which, _: caught.append(which))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for which in caught:
            signal.raise_signal(which)

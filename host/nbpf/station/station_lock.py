"""Keeps a second `nbpf run` away from a station file and its controllers.

Two runs know nothing of each other's permits, so they could put two radios on one band. The
locks are the operating system's, which frees them when their holder ends, even by a crash.
"""

import contextlib
import hashlib
import json
import logging
import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Self

import filelock

from nbpf.station.client import Client
from nbpf.station.coordinator_ledger import ledger_path
from nbpf.station.devices import read_device
from nbpf.station.discovery import canonical, pico_ports
from nbpf.station.station_file import Radio
from nbpf.textfiles import read_json
from nbpf_core.errors import NbpfError

_MAX_NOTE_BYTES = 65_536
_RELEASE_WAIT_S = 0.5  # Windows may free a dead program's locks a moment late
_ANY_ON_USB = "the controller on USB"


class StationLock:
    """Holds what it has locked until the `with` ends. `path` is the station file, if any."""

    def __init__(self, path: Path | None) -> None:
        self._path = path and Path(os.path.realpath(path))
        # Not the runtime folder: a service and a terminal may each have their own.
        self._folder = ledger_path().with_name("locks")
        self._started = time.strftime("%Y-%m-%d %H:%M:%S")
        self._held: dict[str, filelock.BaseFileLock] = {}
        self._warned = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for lock in list(self._held.values()):
            lock.release()

    def take(self, radios: Iterable[Radio]) -> None:
        """Lock the file and each controller, opening none. Raises NbpfError if one is held."""
        if self._path is not None:
            self._lock(os.path.normcase(self._path), f"the station {self._path}")
        for radio in radios:
            for name in _names_of(radio.controller):
                self._lock_controller(name, radio)

    def guard(self, connect: Callable[[], Client], radio: Radio) -> Client:
        """Connect, and lock the board that answers: behind a URL, its id was not known before."""
        with contextlib.ExitStack() as on_refusal:
            client = on_refusal.enter_context(connect())
            _, board_id = read_device(client.identity.board_id, None)
            if board_id is not None and client.device != "sim":  # only a Pico's id is unique
                self._lock_controller(board_id, radio)
            on_refusal.pop_all()
        return client

    def _lock_controller(self, name: str, radio: Radio) -> None:
        words = name if name == _ANY_ON_USB else f"controller {name}"
        self._lock(name, f"{words} (radios.{radio.name})" if self._path else words)

    def _lock(self, name: str, description: str) -> None:
        if name in self._held:
            return
        path = self._folder / f"{hashlib.sha256(os.fsencode(name)).hexdigest()[:32]}.lock"
        note = path.with_suffix(".json")  # a file of its own: Windows cannot read a locked one
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            lock = filelock.FileLock(path, thread_local=False)
            lock.acquire(timeout=_RELEASE_WAIT_S)
        except filelock.Timeout:
            raise NbpfError(
                "already_running",
                f"{description} is in use by another `nbpf run`{_holder(note)}: "
                "stop that one first; it may be in a minimised window, or run as a service",
            ) from None
        except OSError as error:  # no reason to leave the filters unswitched
            self._warn(error)
            return
        self._held[name] = lock
        station = str(self._path) if self._path else None
        holder = {"process": os.getpid(), "started": self._started, "station": station}
        with contextlib.suppress(OSError):
            note.write_text(json.dumps(holder), "ascii")

    def _warn(self, error: OSError) -> None:
        if not self._warned:
            self._warned = True
            logging.getLogger("nbpf").warning(
                "a second `nbpf run` would not be refused, because %s cannot be written (%s): "
                "set NBPF_STATE_DIR to a folder of your own",
                self._folder,
                error.strerror,
            )


def _names_of(controller: str | None) -> list[str]:
    """Each name by which another run could ask for this controller."""
    device, board_id = read_device(controller, None)
    if board_id is not None:
        return [board_id]
    if device == "sim":  # each run has its own
        return []
    picos = pico_ports()
    if device is None:
        name, meant = _ANY_ON_USB, picos if len(picos) == 1 else []
    else:
        name = canonical(device)
        meant = [pico for pico in picos if canonical(pico.name) == name]
    return [*(pico.board_id for pico in meant if pico.board_id), name]


def _holder(note: Path) -> str:
    try:
        holder = read_json(note, _MAX_NOTE_BYTES)
        origin = holder["station"] or "--follow"
        return f" (process {holder['process']}, started {holder['started']} with {origin})"
    except (NbpfError, KeyError, TypeError):
        return ""

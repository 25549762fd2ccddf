"""The reservations on disk, so that an unreachable controller keeps its band across a restart."""

import json
import os
import threading
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import platformdirs

from nbpf.station.coordinator_rules import Seat
from nbpf.textfiles import all_or_none, read_json, write_text
from nbpf_core.errors import NbpfError

FORMAT = 1

_MAX_BYTES = 1_000_000


def ledger_path() -> Path:
    usual = platformdirs.user_state_path("nbpf", appauthor=False)
    return Path(os.environ.get("NBPF_STATE_DIR") or usual) / "permits.json"


class Ledger:
    """`note` on the event loop, then `flush` on any thread.

    The radios named in `simulated` are left out: a trial must not replace what the real radio of
    the same name has reserved.
    """

    def __init__(self, path: Path, simulated: Collection[str] = ()) -> None:
        self.path = path
        self._simulated = simulated
        self._noted: dict[str, Any] = {}
        self._written: dict[str, Any] = {}
        self._writing = threading.Lock()

    def load(self) -> dict[str, Seat]:
        if not os.path.exists(self.path):
            return {}
        raw = read_json(self.path, _MAX_BYTES)
        try:
            if raw["format"] != FORMAT:
                raise NbpfError("bad_file", f"{self.path} is from another version of nbpf")
            seats = {
                name: Seat(
                    {(int(low), int(high)) for low, high in entry["reserved_hz"]},
                    bool(entry["exposed"]),
                    bool(entry["falls_to_bypass"]),
                )
                for name, entry in raw["radios"].items()
                if name not in self._simulated
            }
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
            raise NbpfError("bad_file", f"{self.path} is damaged") from error
        self._noted = self._written = raw["radios"]
        return seats

    def note(self, seats: Mapping[str, Seat]) -> bool:
        """True if there is something new to flush. Other stations' radios are kept."""
        before = self._noted
        self._noted = before | {
            name: {
                "reserved_hz": [list(span) for span in sorted(seat.reserved)],
                "exposed": seat.exposed,
                "falls_to_bypass": seat.falls_to_bypass,
            }
            for name, seat in seats.items()
            if name not in self._simulated
        }
        return self._noted != before

    def flush(self) -> None:
        with self._writing:
            radios = self._noted
            if radios == self._written:
                return
            with all_or_none(make_folders=True):
                text = json.dumps({"format": FORMAT, "radios": radios})
                write_text(self.path, text, replace=True)
            self._written = radios

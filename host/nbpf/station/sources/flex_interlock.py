"""A FlexRadio's network interlock, held ready only while the controller allows transmit."""

import asyncio
import re
import secrets
from collections.abc import Callable

from nbpf.station.sources import pushed
from nbpf.station.sources.base import Reading
from nbpf_core.controller import HOST_LEASE_MS

# After a change of band, an "allowed" may be one that was already on its way for the old band.
OVERTAKE_S = 0.15
# If nothing at all is said, the old word stands once a dead controller would have been noticed.
UNANSWERED_S = HOST_LEASE_MS / 1000

_REFUSED = "refused the interlock, so nbpf cannot stop it from transmitting"
_ID = re.compile(r"(0x)?[0-9A-Fa-f]{1,16}")
_MAX_ORPHANS = 16

OnReply = Callable[[bool, str], None]
Send = Callable[[str, OnReply | None], None]


class Interlock:
    """Outlives connections. The radio's own object is made anew on each."""

    def __init__(self, antennas: str) -> None:
        self.limits: tuple[str, ...] = ()
        self._antennas = antennas
        self._allowed = False
        self._own_region: pushed.Region = None  # where the radio says that it will transmit
        self._judged_region: pushed.Region = None  # where the controller has been told so
        self._region: pushed.Region = None  # None unless those two are known, and agree
        self._answered = False  # the controller has spoken since the region changed
        self._waits: dict[str, asyncio.TimerHandle] = {}
        self._send: Send | None = None
        self._name = ""
        self._id: str | None = None
        self._ready = True
        self._leaving = False
        self._orphans: dict[str, str] = {}  # the id of each lost connection's interlock, by name

    def set_allowed(self, allowed: bool) -> None:
        self._allowed, self._answered = allowed, True
        self._update()

    def set_tx_hz(self, tx_hz: int | None) -> None:
        self._own_region = pushed.region(tx_hz)
        self._compare_regions()

    def set_passed_on(self, reading: Reading | None) -> None:
        self._judged_region = None
        if reading is not None:
            tx_hz = reading.tx_hz
            self._judged_region = reading.band if tx_hz is None else pushed.region(tx_hz)
        self._compare_regions()

    def _compare_regions(self) -> None:
        region = self._own_region if self._own_region == self._judged_region else None
        if region == self._region:
            return
        self._region, self._answered = region, False
        for timer in self._waits.values():
            timer.cancel()
        later = asyncio.get_running_loop().call_later
        waits_s = {} if region is None else {"overtake": OVERTAKE_S, "answer": UNANSWERED_S}
        self._waits = {name: later(s, self._waited, name) for name, s in waits_s.items()}
        self._update()

    def create(self, send: Send) -> None:
        self._send, self._leaving, self.limits = send, False, ()
        self._name = f"nbpf-{secrets.token_hex(3)}"
        self._create(["name", "model"])  # the radio's documents use both words

    def note_blocker(self, reason: str) -> None:
        """Remove an interlock of a lost connection, once the radio names it as in the way.

        Its id alone is no proof: after a restart, the radio may have given that to an amplifier.
        """
        if self._send is not None and (self._id is not None or self.limits):
            for name in [name for name in self._orphans if name in reason]:
                self._send(f"interlock remove {self._orphans.pop(name)}", None)

    def remove(self) -> None:
        """For a clean stop: the radio must be able to transmit without nbpf."""
        self._leaving = True
        if self._send is not None and self._id is not None:
            self._send(f"interlock remove {self._id}", None)
            self._id = None

    def disconnect(self) -> None:
        self.set_tx_hz(None)
        if self._id is not None:
            self._orphans[self._name] = self._id
            self._orphans = dict(list(self._orphans.items())[-_MAX_ORPHANS:])
        self._send = self._id = None

    def _create(self, words: list[str]) -> None:
        def on_reply(accepted: bool, text: str) -> None:
            if accepted and _ID.fullmatch(text):
                self._id, self._ready = text, True  # type ANT starts ready
                if self._leaving:
                    self.remove()
                else:
                    self._update()
            elif not accepted and words[1:] and not self._leaving:
                self._create(words[1:])
            else:
                self.limits = (_REFUSED,)

        if self._send is not None:
            identity = f"{words[0]}={self._name} serial={self._name}"
            self._send(
                f"interlock create type=ANT {identity} valid_antennas={self._antennas}", on_reply
            )

    def _waited(self, name: str) -> None:
        del self._waits[name]
        self._update()

    def _update(self) -> None:
        current = "overtake" not in self._waits and (self._answered or not self._waits)
        ready = self._allowed and current and self._region is not None
        if self._send is not None and self._id is not None and ready != self._ready:
            self._ready = ready
            self._send(f"interlock {'ready' if ready else 'not_ready'} {self._id}", self._check)

    def _check(self, accepted: bool, _: str) -> None:
        self.limits = () if accepted else (_REFUSED,)

"""What a FlexRadio's status lines add up to. Each carries only the keys that have changed."""

import re
import time
from dataclasses import dataclass

from nbpf.station.sources import pushed
from nbpf.station.sources.base import NO_PTT, Reading
from nbpf_core.bands import MAX_FREQ_HZ

_KEYED = ("PTT_REQUESTED", "TRANSMITTING", "UNKEY_REQUESTED")
_UNKEYED = ("RECEIVE", "READY", "NOT_READY", "TX_FAULT", "TIMEOUT", "STUCK_INPUT")
_NO_TX_SLICE = "has no transmit slice, so the filter stays where it is"
_RIVALS = "has transmit slices on several bands, so the filter follows the last one keyed"

_SLICE = re.compile(r"slice ([0-9]{1,2}) ")
_MHZ = re.compile(r"[0-9]{1,6}(\.[0-9]{0,12})?")
_XIT_HZ = re.compile(r"-?[0-9]{1,5}")


@dataclass
class _Slice:
    freq_hz: int | None = None
    tx: bool = False
    active: bool = False
    xit_on: bool = False
    xit_hz: int = 0
    client: str = ""
    rx_antenna: str = ""
    tx_antenna: str = ""

    @property
    def tx_hz(self) -> int | None:
        if self.freq_hz is None:
            return None
        return pushed.with_xit_hz(self.freq_hz, self.xit_hz if self.xit_on else 0)

    def update(self, keys: dict[str, str]) -> None:
        if _MHZ.fullmatch(mhz := keys.get("RF_frequency", "")):
            freq_hz = round(float(mhz) * 1e6)
            self.freq_hz = freq_hz if 0 < freq_hz <= MAX_FREQ_HZ else None
        if _XIT_HZ.fullmatch(xit := keys.get("xit_freq", "")):
            self.xit_hz = int(xit)
        for name in ("tx", "active", "xit_on"):
            if keys.get(name) in ("0", "1"):
                setattr(self, name, keys[name] == "1")
        self.client = _handle(keys.get("client_handle", self.client))
        self.rx_antenna = keys.get("rxant", self.rx_antenna)
        self.tx_antenna = keys.get("txant", self.tx_antenna)


class FlexStatus:
    def __init__(self, was_keyed: bool) -> None:
        self.keyed = was_keyed  # a new connection is no unkey (S9)
        self.may_be_half = False  # of the last line
        self.blocked_by = ""
        self._tells_ptt = False
        self._subscribed_s: float | None = None
        self._slices: dict[int, _Slice] = {}
        self._client = ""  # under multiFLEX, each client has a transmit slice

    def subscribed(self) -> None:
        self._subscribed_s = time.monotonic()

    def feed(self, status: str) -> None:
        keys = dict(word.split("=", 1) for word in status.split() if "=" in word)
        self.may_be_half = False
        if named := _SLICE.match(status):
            self._take_slice(int(named[1]), keys)
        elif status.startswith("interlock ") and keys.get("state") in _KEYED + _UNKEYED:
            self.keyed, self._tells_ptt = keys["state"] in _KEYED, True
            self.blocked_by = keys.get("reason", "")
            if self.keyed:
                self._client = _handle(keys.get("tx_client_handle", "")) or self._client

    def reading(self) -> Reading | None:
        """None until the radio has told how things stand."""
        since_s = self._subscribed_s
        overdue = since_s is not None and time.monotonic() - since_s >= pushed.PATIENCE_S
        sender = self._sender()
        if not overdue and (since_s is None or not self._tells_ptt or sender is None):
            return Reading(None, None, True) if self.keyed and self._tells_ptt else None
        limits: tuple[str, ...] = () if self._tells_ptt else (NO_PTT,)
        if sender is None or sender.tx_hz is None:
            return Reading(
                None, None, self.keyed, (*limits, _NO_TX_SLICE), sees_ptt=self._tells_ptt
            )
        if self.has_rivals():
            limits += (_RIVALS,)
        return Reading(
            sender.tx_hz,
            self._receiver(sender).freq_hz,
            self.keyed,
            limits,
            sees_ptt=self._tells_ptt,
        )

    def has_rivals(self) -> bool:
        """Whether the next key-down could be on either of two bands."""
        return len({pushed.region(each.tx_hz) for each in self._slices.values() if each.tx}) > 1

    def _take_slice(self, number: int, keys: dict[str, str]) -> None:
        # In split, or as the transmitter is handed over, other slices' lines may be on their way.
        self.may_be_half = not keys.keys().isdisjoint(("tx", "in_use", "active"))
        if keys.get("in_use") == "0":
            self._slices.pop(number, None)
            return
        changed = self._slices.setdefault(number, _Slice())
        changed.update(keys)
        for other in self._slices.values():
            if other is not changed and other.client == changed.client:
                other.tx &= keys.get("tx") != "1"
                other.active &= keys.get("active") != "1"
        if len(self._slices) == 1 and changed.tx:
            self.may_be_half = False
        elif changed.tx and not changed.active:
            self.may_be_half |= self._receiver(changed) is not changed
        if changed.tx and not self._client:
            self._client = changed.client

    def _sender(self) -> _Slice | None:
        senders = [each for each in self._slices.values() if each.tx]
        return min(senders, key=lambda each: each.client != self._client, default=None)

    def _receiver(self, sender: _Slice) -> _Slice:
        """The selected slice, unless it listens on an antenna that is not behind the filter."""
        for each in self._slices.values():
            beside = each.client == sender.client and each.rx_antenna == sender.tx_antenna
            if each.active and each.freq_hz and beside:
                return each
        return sender


def _handle(text: str) -> str:
    return text.lower().removeprefix("0x").lstrip("0")

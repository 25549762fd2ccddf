"""Follow the Status datagrams of WSJT-X and JTDX.

Status comes only on events, so any message counts as a sign of life. The one message that is
ever sent back is Replay, which makes the program repeat its decodes and its Status.
"""

import io
import struct
import time
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

from nbpf.station.sources.base import Listener, OnAir, Outage, Reading, keep_trying
from nbpf.station.sources.senders import MAX_STALE_S, Senders, without_frequency
from nbpf.station.sources.udp import Datagram, Endpoint
from nbpf.station.sources.url import FollowUrl
from nbpf_core.bands import MAX_FREQ_HZ, quoted

DEFAULT_PORT = 2237
STALE_S = 35  # a heartbeat comes every 15 s

_MAGIC = 0xADBCCBDA
_SCHEMA = 2
_HEARTBEAT, _STATUS, _DECODE, _QSO_LOGGED, _CLOSE, _REPLAY = 0, 1, 2, 5, 6, 7
_WSPR_DECODE, _LOGGED_ADIF = 10, 12
# What the program itself sends. In a multicast group, other listeners' requests may be heard too.
_FROM_THE_PROGRAM = (_HEARTBEAT, _STATUS, _DECODE, _QSO_LOGGED, _CLOSE, _WSPR_DECODE, _LOGGED_ADIF)
_NULL_LENGTH = 0xFFFFFFFF
_REPLAY_PAUSE_S = 5.0
_ADVICE = "start it, and set its UDP Server to this address under Settings, Reporting"
_LIMITS = (
    "cannot see split, so the filter follows the dial frequency",
    "sees only its own transmissions, so wire the key line",
)


def from_url(url: FollowUrl) -> "Wsjtx":
    stale_s = url.number("stale_s", 0, MAX_STALE_S)
    return Wsjtx(
        Endpoint.from_url(url, DEFAULT_PORT),
        instance=url.label("id"),
        stale_s=STALE_S if stale_s is None else stale_s,
    )


@dataclass
class Wsjtx:
    endpoint: Endpoint
    instance: str | None
    stale_s: float

    def __post_init__(self) -> None:
        instance = f" {quoted(self.instance)}" if self.instance else ""
        self.name = f"WSJT-X{instance} on {self.endpoint}"
        self._replay_due_at_s = 0.0

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        senders = Senders(self.name, "id", self.instance, _ADVICE)
        await keep_trying(partial(self._listen, senders), tell)

    async def _listen(self, senders: Senders, tell: Listener) -> None:
        receive = partial(self._receive, senders)
        await self.endpoint.listen(receive, partial(senders.tell, tell), senders.forget)

    def _receive(self, senders: Senders, datagram: Datagram) -> None:
        message = io.BytesIO(datagram.data)
        try:
            magic, _schema, kind = _unpack(message, ">III")
            raw_id = _string(message)
            if magic != _MAGIC or kind not in _FROM_THE_PROGRAM:
                return
            news = self._status(message) if kind == _STATUS else None
        except struct.error:
            return
        instance = raw_id.decode("utf-8", "replace")
        if not senders.is_wanted(instance):
            return
        sender = (instance, datagram.sender)
        if kind == _CLOSE:
            senders.part(sender)
        else:
            senders.hear(sender, self.stale_s, news, datagram.late)
        now_s = time.monotonic()
        due = kind == _HEARTBEAT and not datagram.late and now_s >= self._replay_due_at_s
        if due and not senders.has_reported(sender):
            self._replay_due_at_s = now_s + _REPLAY_PAUSE_S
            datagram.answer(struct.pack(">IIII", _MAGIC, _SCHEMA, _REPLAY, len(raw_id)) + raw_id)

    def _status(self, message: io.BytesIO) -> Reading | Outage:
        """Reads no further than `transmitting`: the two programs differ after it."""
        (dial_hz,) = _unpack(message, ">Q")
        for _field in ("mode", "DX call", "report", "TX mode"):
            _string(message)
        _tx_enabled, transmitting = map(bool, _unpack(message, ">BB"))
        if not 0 < dial_hz <= MAX_FREQ_HZ:
            return without_frequency(self.name, transmitting, _LIMITS)
        return Reading(dial_hz, dial_hz, transmitting, _LIMITS, sees_ptt=False)


def _unpack(message: io.BytesIO, layout: str) -> tuple[int, ...]:
    return struct.unpack(layout, message.read(struct.calcsize(layout)))


def _string(message: io.BytesIO) -> bytes:
    (length,) = _unpack(message, ">I")
    if length == _NULL_LENGTH:
        return b""
    text = message.read(length)
    if len(text) < length:
        raise struct.error("the string is cut short")
    return text

"""Follow the RadioInfo datagrams of N1MM Logger+, DXLog, TR4W and Not1MM."""

from dataclasses import dataclass
from functools import partial
from typing import NoReturn

from nbpf.station.sources.base import (
    NO_PTT,
    NO_SPLIT,
    Listener,
    OnAir,
    Outage,
    Reading,
    keep_trying,
)
from nbpf.station.sources.flat_xml import frequency_hz, read_fields
from nbpf.station.sources.senders import MAX_STALE_S, Senders, without_frequency
from nbpf.station.sources.udp import Datagram, Endpoint
from nbpf.station.sources.url import FollowUrl
from nbpf_core.bands import quoted

DEFAULT_PORT = 12060
STALE_S = 25  # the loggers repeat themselves every 10 s

_ACTIVE = "active"
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_ADVICE = "start the logger, and have it send its radio data to this address"
_OWN_PTT = "may not see PTT from a microphone or footswitch, so wire the key line"
_NO_HEARTBEAT = "cannot tell a quiet logger from a closed one, so the last frequency stands"


def from_url(url: FollowUrl) -> "N1mm":
    return N1mm(
        Endpoint.from_url(url, DEFAULT_PORT),
        radio=url.word("radio", ("1", "2", _ACTIVE)) or "1",
        station=url.label("station"),
        unit_hz=url.one_of("unit_hz", (1, 10)) or 10,
        stale_s=url.number("stale_s", 0, MAX_STALE_S),
    )


@dataclass
class N1mm:
    endpoint: Endpoint
    radio: str
    station: str | None
    unit_hz: int
    stale_s: float | None  # None: as suits the logger

    def __post_init__(self) -> None:
        station = f" of {quoted(self.station)}" if self.station else ""
        self.name = f"N1MM radio {self.radio}{station} on {self.endpoint}"

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        senders = Senders(self.name, "station", self.station, _ADVICE)
        await keep_trying(partial(self._listen, senders), tell)

    async def _listen(self, senders: Senders, tell: Listener) -> None:
        receive = partial(self._receive, senders)
        await self.endpoint.listen(receive, partial(senders.tell, tell), senders.forget)

    def _receive(self, senders: Senders, datagram: Datagram) -> None:
        fields = read_fields(datagram.data)
        if next(iter(fields), None) != "RadioInfo" or not fields.keys() & {"Freq", "TXFreq"}:
            return
        station = fields.get("StationName") or fields.get("Station", "")
        if not senders.is_wanted(station):
            return
        number = fields.get("RadioNr") or "1"
        active = fields.get("ActiveRadioNr") or "1"
        if number != (active if self.radio == _ACTIVE else self.radio):
            senders.note_stranger(f"radio {quoted(number)}")
            return
        sender = (station, datagram.sender)
        is_not1mm = fields.get("app", "").lower() == "not1mm"
        stale_s = (0 if is_not1mm else STALE_S) if self.stale_s is None else self.stale_s
        ptt = _truth(fields, "IsTransmitting")
        limits: tuple[str, ...] = (NO_PTT if ptt is None or is_not1mm else _OWN_PTT,)
        if is_not1mm or ("TXFreq" not in fields and _truth(fields, "IsSplit") is None):
            limits += (NO_SPLIT,)
        keyed = senders.is_keyed(sender) if ptt is None else ptt
        news = self._news(fields, keyed, limits if stale_s else (*limits, _NO_HEARTBEAT))
        senders.hear(sender, stale_s, news, datagram.late)

    def _news(
        self, fields: dict[str, str], keyed: bool, limits: tuple[str, ...]
    ) -> Reading | Outage:
        rx_hz = frequency_hz(fields.get("Freq", ""), self.unit_hz)
        tx_hz = frequency_hz(fields.get("TXFreq", ""), self.unit_hz)
        if "TXFreq" not in fields and not _truth(fields, "IsSplit"):
            tx_hz = rx_hz
        if tx_hz is None or _truth(fields, "IsConnected") is False:
            return without_frequency(self.name, keyed, limits)
        return Reading(tx_hz, rx_hz or tx_hz, keyed, limits, sees_ptt=False)


def _truth(fields: dict[str, str], tag: str) -> bool | None:
    return _TRUTH.get(fields.get(tag, "").lower())

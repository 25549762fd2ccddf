"""Follow a radio on its own serial port, through the decoders that the Pico uses."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import NoReturn

from nbpf.station.sources.base import (
    HOLD,
    NO_PTT,
    Listener,
    OnAir,
    Outage,
    Reading,
    after_pause,
    keep_trying,
)
from nbpf.station.sources.serial_line import (
    BacklogError,
    LineSettings,
    SerialLine,
    baud_in,
    open_line,
)
from nbpf.station.sources.url import FollowUrl
from nbpf_core.cat import decoder_for
from nbpf_core.cat.decoder import PTT_UNKNOWN, SILENCE_MS, SPLIT_UNKNOWN, Decoder
from nbpf_core.input_settings import MAX_CIV_ADDRESS
from nbpf_core.ticks import TICKS_MASK

_TICK_S = 0.025
_REPEAT_S = 0.25
_PATIENCE_S = SILENCE_MS / 1000

_USUAL_BAUD = {
    "kenwood": 9600,
    "elecraft": 38400,
    "yaesu": 4800,
    "ft817": 4800,
    "icom": 19200,
    "xiegu": 19200,
}
_ON_CIV = ("icom", "xiegu")
_MAY_WAIT_FOR_RTS = ("kenwood", "yaesu")
_LIMITS = {
    PTT_UNKNOWN: NO_PTT,
    SPLIT_UNKNOWN: "does not tell its split transmit frequency, so the filter follows the display",
}


def from_url(url: FollowUrl) -> "CatPort":
    family = url.scheme
    baud = baud_in(url, _USUAL_BAUD[family])
    address = url.hex_byte("address", 1, MAX_CIV_ADDRESS) if family in _ON_CIV else None
    new_decoder = partial(decoder_for, family, not url.flag("listen"), address or 0, baud)
    return CatPort(family, LineSettings.from_url(url, baud, new_decoder().stop_bits), new_decoder)


class CatPort:
    def __init__(self, family: str, line: LineSettings, new_decoder: Callable[[], Decoder]) -> None:
        self.name = f"{family} on {line.port}"
        self._family = family
        self._line = line
        self._new_decoder = new_decoder
        self._holding = False  # the last reading was of a transmission; outlives a connection
        self._limits_since_s: dict[str, float] = {}

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        await keep_trying(partial(self._attempt, on_air), tell)

    async def _attempt(self, on_air: OnAir, tell: Listener) -> None:
        """Silence never ends the connection: each open may key the radio."""
        async with open_line(self._line) as line:
            while True:
                decoder = self._new_decoder()
                try:
                    await self._decode(line, decoder, on_air, tell)
                except BacklogError as backlog:
                    decoder.feed(backlog.data, _ticks_us())
                    if decoder.transmitting:
                        self._holding = True
                        tell(HOLD)
                    tell(after_pause(self.name))

    async def _decode(
        self, line: SerialLine, decoder: Decoder, on_air: OnAir, tell: Listener
    ) -> NoReturn:
        self._limits_since_s = {}
        started_s = time.monotonic()
        told_s = -math.inf
        while True:
            data = await line.read(_TICK_S)
            now_s, now_us = time.monotonic(), _ticks_us()
            decoder.keyed = on_air()
            if decoder.feed(data, now_us) or now_s - told_s >= _REPEAT_S:
                told_s = now_s
                if not self._is_known(decoder, now_us):
                    if now_s - started_s >= _PATIENCE_S:
                        tell(self._silence(decoder))
                elif decoder.tx_hz is not None or decoder.transmitting:
                    tell(self._reading(decoder, now_s))
            # The first call may only begin a new round of questions.
            if request := decoder.next_request(now_us) or decoder.next_request(now_us):
                await line.write(request)

    def _is_known(self, decoder: Decoder, now_us: int) -> bool:
        """After a transmit report, a frequency alone is no unkey (S9)."""
        return decoder.fresh(now_us) and not (self._holding and PTT_UNKNOWN in decoder.limits)

    def _reading(self, decoder: Decoder, now_s: float) -> Reading:
        """A limit is told once it has lasted: most pass with the radio's next answers."""
        self._holding = decoder.transmitting
        since_s = {code: self._limits_since_s.get(code, now_s) for code in decoder.limits}
        self._limits_since_s = since_s
        lasting = tuple(_LIMITS[code] for code in since_s if now_s - since_s[code] >= _PATIENCE_S)
        sees_ptt = PTT_UNKNOWN not in decoder.limits
        return Reading(
            decoder.tx_hz, decoder.rx_hz, decoder.transmitting, lasting, sees_ptt=sees_ptt
        )

    def _silence(self, decoder: Decoder) -> Outage:
        if self._holding and not decoder.poll:
            return Outage(
                "bad_reply",
                f"{self.name} was last heard transmitting: "
                "if it has stopped, have the logger read its PTT, or restart `nbpf run`",
            )
        checks = ["its power and cable", f"that its baud rate is {self._line.baud}"]
        if self._family in _ON_CIV:
            checks.append("that address= is its CI-V address")
        if not decoder.poll:
            checks.append("that the logger is reading it")
        elif self._family in _MAY_WAIT_FOR_RTS and not self._line.rts:
            checks.append("whether it waits for RTS (add rts=on only if RTS does not key it)")
        advice = f"{', '.join(checks[:-1])}, and {checks[-1]}"
        return Outage("radio_off", f"radio not answering as {self.name}: check {advice}")


def _ticks_us() -> int:
    return time.perf_counter_ns() // 1000 & TICKS_MASK  # monotonic() is coarse on Windows

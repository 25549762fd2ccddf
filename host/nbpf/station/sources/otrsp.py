"""Be an OTRSP device on a serial port, to which a logger sends each radio's band as a code."""

import asyncio
import re
import time
from collections.abc import Callable
from typing import NoReturn

from nbpf.station.sources.base import (
    NO_PTT,
    Listener,
    OnAir,
    Outage,
    Reading,
    after_pause,
    keep_trying,
)
from nbpf.station.sources.serial_line import BacklogError, LineSettings, open_line
from nbpf.station.sources.url import FollowUrl
from nbpf_core.bands import BAND_EDGES_HZ, HF_BANDS, parse_band

MAX_LINE_BYTES = 64
BAND_DUE_S = 1.0  # after a code for another band, from a logger that sends both

_REPEAT_S = 0.5
_BAND_CODES = dict(enumerate((*HF_BANDS, "6m"), start=1))  # as in Yaesu's band data
_BAND_WORDS = (*BAND_EDGES_HZ, *(band.removesuffix("m") for band in BAND_EDGES_HZ))
_LIMITS = (NO_PTT, "cannot see the frequency, split, or whether the logger is still running")
_AUX = re.compile(r"AUX([12])([0-9]{1,3})")
_BAND = re.compile(r"BAND([12])([0-9]{1,5}(?:\.[0-9]*)?)")
_FOCUS = re.compile(r"TX[12]|RX[12][SR]?")

_devices: dict[tuple[asyncio.AbstractEventLoop, str], "_Device"] = {}


def from_url(url: FollowUrl) -> "Otrsp":
    words = {code: url.word(f"code{code}", _BAND_WORDS) for code in range(16)}
    codes = {code: band for code, word in words.items() if (band := parse_band(word or ""))}
    line = LineSettings.from_url(url, baud=9600, stop_bits=1)
    return Otrsp(line, url.number("radio", 1, 2) or 1, codes or _BAND_CODES)


class Otrsp:
    def __init__(self, line: LineSettings, radio: int, codes: dict[int, str]) -> None:
        self.name = f"OTRSP radio {radio} on {line.port}"
        self._line = line
        self._radio = radio
        self._codes = codes

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        """The first radio to come opens the port, and the last to go closes it."""

        def listener(heard: "_Heard | Outage") -> None:
            tell(heard if isinstance(heard, Outage) else self._news(heard))

        key = asyncio.get_running_loop(), self._line.port
        while key in _devices and _devices[key].line != self._line:
            problem = "shares its port with a radio that sets it up differently"
            tell(Outage("bad_port", f"{self.name} {problem}: give both the same serial options"))
            await asyncio.sleep(_REPEAT_S)
        device = _devices[key] = _devices.get(key) or _Device(self._line)
        device.listeners.append(listener)
        try:
            await asyncio.shield(device.task)
        finally:
            device.listeners.remove(listener)
            if not device.listeners:
                del _devices[key]
                device.task.cancel()
                await asyncio.wait([device.task])

    def _news(self, heard: "_Heard") -> Reading | Outage:
        """A band outranks a code, which may stand for an antenna."""
        if (mhz := heard.bands_mhz.get(self._radio)) is not None:
            band, problem = _band_at(mhz), f"is on {mhz:g} MHz, which is no band that nbpf knows"
            if band is not None and self._codes_have_left(heard, band):
                problem = f"was sent a code for another band than {band}, and no BAND"
                return Outage("bad_reply", f"{self.name} {problem}: change band in the logger")
        elif self._radio in heard.codes and self._radio not in heard.bands_mhz:
            code = heard.codes[self._radio]
            band = self._codes.get(code)
            problem = (
                f"was sent code {code}, which is no band: map it in the URL, as in ?code1=160m"
            )
        elif heard.was_paused:
            return Outage("paused", f"{after_pause(self.name).message}; change band in the logger")
        else:
            return Outage("radio_off", f"{self.name} has no band yet: change band in the logger")
        if band is None:
            return Outage("bad_reply", f"{self.name} {problem}")
        return Reading(None, None, transmitting=False, limits=_LIMITS, band=band, sees_ptt=False)

    def _codes_have_left(self, heard: "_Heard", band: str) -> bool:
        """Whether codes that agreed with the last BAND have moved on without it."""
        named = [self._codes.get(code) for code in heard.codes_since_band.get(self._radio, ())]
        now_named = self._codes.get(heard.codes.get(self._radio, -1))
        if band not in named or now_named in (band, None):
            return False
        return time.monotonic() - heard.code_changed_at_s[self._radio] >= BAND_DUE_S


def _band_at(mhz: float) -> str | None:
    """Loggers round down: 3.5 or 3 for 80 m, and 24 for 12 m."""
    for band, (low_hz, high_hz) in BAND_EDGES_HZ.items():
        if low_hz // 1_000_000 <= mhz <= high_hz / 1e6:
            return band
    return None


class _Device:
    """One port, for every radio that follows it."""

    def __init__(self, line: LineSettings) -> None:
        self.line = line
        self.listeners: list[Callable[[_Heard | Outage], None]] = []
        self.task = asyncio.create_task(keep_trying(self._attempt, self._on_news))

    def _on_news(self, news: Reading | Outage) -> None:
        if isinstance(news, Outage):
            self._publish(news)

    def _publish(self, heard: "_Heard | Outage") -> None:
        for listener in self.listeners:
            listener(heard)

    async def _attempt(self, _: Listener) -> None:
        heard = _Heard()  # the band may have changed while the port was away
        async with open_line(self.line) as line:
            data = b""
            while True:
                answers = heard.feed(data)
                self._publish(heard)
                if answers:
                    await line.write(answers)
                try:
                    data = await line.read(_REPEAT_S)
                except BacklogError as backlog:
                    heard.pass_over(backlog.data)
                    data = b""


class _Heard:
    """What the logger has set since the port was opened."""

    def __init__(self) -> None:
        self.codes: dict[int, int] = {}
        self.bands_mhz: dict[int, float | None] = {}  # None: forgotten, but codes still yield
        self.codes_since_band: dict[int, set[int]] = {}  # with the one that stood at the time
        self.code_changed_at_s: dict[int, float] = {}
        self._focus = {"TX": "TX1", "RX": "RX1"}  # which radio has the key; it is not PTT
        self._partial = b""
        self.was_paused = False

    def pass_over(self, backlog: bytes) -> None:
        """Forget the bands. The backlog is still read, so that a line that it cuts stays whole."""
        self.feed(backlog)
        self.codes.clear()
        self.bands_mhz = dict.fromkeys(self.bands_mhz)
        self.was_paused = True

    def feed(self, data: bytes) -> bytes:
        """Returns the answers to any queries."""
        *lines, partial = re.split(b"[\r\n]", self._partial + data)
        self._partial = partial[: MAX_LINE_BYTES + 1]
        texts = (line.decode("latin-1").strip() for line in lines if len(line) <= MAX_LINE_BYTES)
        answers = [self._take(t.upper()) for t in texts if t.isascii() and t.isprintable()]
        return "".join(f"{answer}\r" for answer in answers if answer).encode("ascii")

    def _take(self, command: str) -> str | None:
        if command.startswith("?"):
            known = {f"AUX{radio}": f"AUX{radio}{self.codes.get(radio, 0)}" for radio in (1, 2)}
            return (known | self._focus | {"NAME": "NAMEnbpf"}).get(command[1:], command)
        if aux := _AUX.fullmatch(command):
            radio, code = int(aux[1]), int(aux[2])
            if self.codes.get(radio) != code:
                self.code_changed_at_s[radio] = time.monotonic()
            self.codes[radio] = code
            self.codes_since_band.setdefault(radio, set()).add(code)
        elif band := _BAND.fullmatch(command):
            radio = int(band[1])
            self.bands_mhz[radio] = float(band[2])
            self.codes_since_band[radio] = {self.codes[radio]} if radio in self.codes else set()
        elif _FOCUS.fullmatch(command):
            self._focus[command[:2]] = command
        return None

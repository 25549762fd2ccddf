"""Yaesu FT-817, 818, 857 and 897: commands of five bytes, replies with no framing at all.

Sends only `00 00 00 00 03` (frequency) and `00 00 00 00 F7` (PTT), each in one write. After a
missing reply it stays quiet for longer than the 200 ms in which the radio drops a partial command,
so the two are back in step. A byte lost on the way to the radio can at worst make it read `00`,
which locks the dial; no byte that keys it or writes its memory is ever sent. A frequency needs
decimal digits, and a new band must be read twice running. A poller takes a reply with an unknown
mode once it is repeated; a listener never does, as it may be one of the logger's commands.

Cannot tell: the transmit frequency in split, ever, before keying. Only the displayed VFO is read.

A listener finds replies by the pauses between them, so it needs a logger that reads the frequency
again and again, and a pause of 4 ms (8 ms at 4800 baud) around each reply. Replies that run
together select nothing; a USB adapter's buffering can cause that, and a lower baud rate helps.
Replies of one byte all look alike, so it knows PTT only if it also hears the logger's requests.
"""

from nbpf_core.cat.decoder import FREQUENCY_REPORT, PTT_REPORT, Decoder, bcd_number, near, plausible
from nbpf_core.ticks import TICKS_MASK

_ASK_FREQUENCY = b"\x00\x00\x00\x00\x03"
_ASK_PTT = b"\x00\x00\x00\x00\xf7"
_ROUND = (_ASK_PTT, _ASK_FREQUENCY)
_MODES = (0x00, 0x01, 0x02, 0x03, 0x04, 0x06, 0x08, 0x0A, 0x0C, 0x7C)  # bit 7 is "narrow"
_TOO_LONG = 11  # for a request and its reply
_PAUSE_BITS = 39
_MIN_PAUSE_US = 4000


class Ft817(Decoder):
    stop_bits = 2
    _probes = (_ASK_FREQUENCY,)
    _ask_ptt = _ASK_PTT
    _essential = _ROUND

    def __init__(self, poll: bool, baud: int) -> None:
        super().__init__(poll, baud)
        self._pause_us = max(_MIN_PAUSE_US, _PAUSE_BITS * 1_000_000 // baud)
        self._burst = b""
        self._burst_us = 0
        self._overheard = b""  # the burst before this one
        self._last_reply = b""
        self._read_hz: int | None = None
        self._shown_hz: int | None = None

    def feed(self, data: bytes, now_us: int) -> bool:
        heard = self._collect(data, now_us) if self.poll else self._overhear(data, now_us)
        return (heard or self._unsettled) and self._publish(True, now_us)

    def next_request(self, now_us: int) -> bytes:
        request = Decoder.next_request(self, now_us)
        if request:
            self._burst = b""
        return request

    def _round(self) -> tuple[bytes, ...]:
        return _ROUND

    def _forget(self, request: bytes) -> None:
        if request == _ASK_FREQUENCY:
            self._shown_hz = None

    def _frequencies(self) -> tuple[int | None, int | None, bool]:
        return self._shown_hz, self._shown_hz, False

    def _collect(self, data: bytes, now_us: int) -> bool:
        if not (data and self._asked):
            return False
        self._burst = (self._burst + data)[:_TOO_LONG]
        return self._decode(self._asked, self._burst, now_us)

    def _overhear(self, data: bytes, now_us: int) -> bool:
        heard = False
        burst = self._burst
        if burst and (now_us - self._burst_us) & TICKS_MASK > self._pause_us:
            if len(burst) > 5:
                heard = self._decode(burst[:5], burst[5:], now_us)
            else:
                request = self._overheard if len(burst) == 1 else _ASK_FREQUENCY
                heard = self._decode(request, burst, now_us)
            self._overheard, self._burst = burst, b""
        if data:
            self._burst = (self._burst + data)[:_TOO_LONG]
            self._burst_us = now_us
        return heard

    def _decode(self, request: bytes, reply: bytes, now_us: int) -> bool:
        if request == _ASK_PTT and len(reply) == 1:
            self._ptt = reply[0] < 0x80
            self._note(PTT_REPORT, self.poll, now_us)
            return True
        if request != _ASK_FREQUENCY or len(reply) != 5:
            return False
        before, self._last_reply = self._last_reply, reply
        if reply[4] & 0x7F not in _MODES and not (self.poll and reply == before):
            return False
        freq_hz = plausible(10 * bcd_number(reply[:4]))
        if freq_hz is None:
            return False
        if self.poll or near(freq_hz, self._read_hz):  # a poller confirms by asking again
            self._shown_hz = freq_hz
        self._read_hz = freq_hz
        self._note(FREQUENCY_REPORT, self.poll, now_us)
        return True

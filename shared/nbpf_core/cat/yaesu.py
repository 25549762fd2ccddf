"""Yaesu's ASCII CAT: frames that end in `;`, with frequencies of 8 or 9 digits.

Sends only `FA;`, `FB;`, `FT;`, `VS;`, `ST;` and `TX;`; `IF;` and `OI;` when `FA;` and `FB;` fail;
and `ID;` at first and while VFO B is selected. `TX;` reads PTT here but keys a Kenwood or an
Elecraft, so it is sent only straight after an answer to `FA;` of Yaesu's length, and only when
three frequencies in a row have had that length.

The transmit VFO comes from `FT`, or from `ST` where there is no `FT` (FT-891). `ST` is ignored on
8-digit radios: it is the tuning step on an FT-450. The first frequency fixes the number of digits,
so that a lost digit is seen; three in a row of the other length change it.

With VFO B selected, `FT0` means A on an FTDX101 and B on an FT-710, so `ID` settles it.
`FT1` with `ST0` means Sub on an FTX-1. From another model, `FT1` may be left from an ended split.

Cannot tell: clarifier offsets and memory channels; where a radio of unknown model transmits when
`FT` and `ST` disagree, or an FT-450 with B selected, if the VFOs are on different bands; a digit
lost from the very first frame.
A listener needs `FT` or `ST` and both VFOs for split, and `TX` for PTT.
"""

from nbpf_core.cat.decoder import (
    FREQUENCY_REPORT,
    JUNK,
    PTT_REPORT,
    REFUSAL,
    REPORT,
    near,
    plausible,
)
from nbpf_core.cat.framed import PROOF_FRAMES, FramedDecoder, Layout, name_and_digits

_ROUND = (b"FB;", b"FT;", b"ST;", b"VS;", b"FA;", b"TX;")
_ROUND_WITH_ID = (b"ID;", b"FB;", b"FT;", b"ST;", b"VS;", b"FA;", b"TX;")
_VFO_READ_BY = {b"FA;": 0, b"IF;": 0, b"FB;": 1, b"OI;": 1}
# Where the frequency starts in IF and OI, by where the clarifier's sign ends it. 16 is the FTX-1.
_STATUS_STARTS = {13: 5, 14: 5, 16: 7}
_STATUS_TAIL = 13  # from the sign on; an FT-991 can send as many again
_FT_NAMES_THE_VFO = (b"0681", b"0682")  # FTDX101D and MP
_ONE_RECEIVER = (b"0761", b"0800")  # FTDX10 and FT-710
_FT_450 = (b"0241", b"0244")
_FTX_1 = b"0840"


class Yaesu(FramedDecoder):
    stop_bits = 2
    _probes = (b"FB;", b"FA;", b"IF;")  # FB selects no band before split is known
    _ask_ptt = b"TX;"
    _essential = (b"FA;", b"FB;")

    def __init__(self, poll: bool, baud: int) -> None:
        super().__init__(poll, baud)
        self._vfo_hz: list[int | None] = [None, None]
        self._selected = 0
        self._tx_vfo: int | None = None
        self._split: bool | None = None
        self._ft_lead = 0  # above 0 while FT1 is repeated between one ST0 and the next
        self._model = b""  # as ID gives it
        self._status_layout = Layout()
        self._digits = 0
        self._last_digits = 0
        self._run = 0  # frequencies in a row that had `_last_digits`

    def _round(self) -> tuple[bytes, ...]:
        requests: tuple[bytes, ...] = _ROUND
        if self._selected or (self._digits == 9 and not self._model):
            requests = _ROUND_WITH_ID
        if self._misses.get(b"FB;"):
            requests += (b"OI;",)
        if self._misses.get(b"FA;"):
            requests += (b"IF;",)
        return requests

    def _forget(self, request: bytes) -> None:
        if request in _VFO_READ_BY:
            vfo = _VFO_READ_BY[request]
            if self._misses.get(b"OI;" if vfo else b"IF;") != 0:
                self._vfo_hz[vfo] = None
        elif request == b"FT;":
            self._tx_vfo = None
        elif request == b"ST;":
            self._split = None
        elif request == b"VS;":
            self._selected = 0
        elif request == b"ID;":
            self._model = b""

    def _worth_asking(self, request: bytes) -> bool:
        if request == b"TX;":
            proved = self._run == PROOF_FRAMES and self._last_digits == self._digits
            if not proved or self._misses.get(b"FA;") != 0:
                return False
        elif request == b"ST;" and self._digits == 8:
            return False
        return super()._worth_asking(request)

    def _state(self) -> tuple:
        vfos = (self._vfo_hz[0], self._vfo_hz[1], self._selected, self._tx_vfo, self._split)
        runs = (self._run, self._status_layout.run, self._ft_lead)
        return vfos, runs, self._ptt, self._last_digits, self._model

    def _frequencies(self) -> tuple[int | None, int | None, bool]:
        rx_hz, other_hz = self._vfo_hz[self._selected], self._vfo_hz[1 - self._selected]
        split = self._split if self._digits == 9 else None
        if self._tx_vfo is None:
            if split is None:  # VS1 alone may be half of a split, so it waits for FT
                return (None if self._selected else rx_hz), rx_hz, False
            return (other_hz if split else rx_hz), rx_hz, True
        if self._selected and self._digits == 8:
            if self._model in _FT_450:
                return rx_hz, rx_hz, near(rx_hz, other_hz)
            return self._vfo_hz[self._tx_vfo], rx_hz, bool(self._model) or near(rx_hz, other_hz)
        if self._ft_names_the_vfo(split):
            return self._vfo_hz[self._tx_vfo], rx_hz, True
        if split and self._model in _ONE_RECEIVER:
            return other_hz, rx_hz, True
        if split is False and self._selected:
            return rx_hz, rx_hz, self._model in _ONE_RECEIVER or near(rx_hz, other_hz)
        return (other_hz if near(rx_hz, other_hz) else None), rx_hz, True

    def _ft_names_the_vfo(self, split: bool | None) -> bool:
        if not self._selected:
            if self._tx_vfo and split is False:
                return self._model == _FTX_1 or self._ft_lead > 0
            return self._tx_vfo == 1 or not split
        if self._digits != 9 or self._model in _FT_NAMES_THE_VFO:
            return True
        return split == (self._tx_vfo == 0)  # ST agrees

    def _decode(self, frame: bytes) -> int:
        name, digits = name_and_digits(frame)
        if name in (b"FA", b"FB"):
            return self._decode_frequency(name == b"FB", digits) if digits else JUNK
        if len(digits) == 1 and name in (b"TX", b"FT", b"ST", b"VS"):
            return self._decode_switch(name, int(digits))
        if frame == b"?":
            return REFUSAL
        if name == b"ID" and len(digits) == 4:
            self._model = digits
            return REPORT
        start = max(frame.rfind(b"IF"), frame.rfind(b"OI"))
        return JUNK if start < 0 else self._decode_status(frame[start:])

    def _decode_status(self, status: bytes) -> int:
        """`IF` or `OI`: a memory channel, the frequency, then a signed offset and more."""
        sign_at = max(status.find(b"+", 0, 17), status.find(b"-", 0, 17))
        if sign_at not in _STATUS_STARTS:
            return JUNK
        layout = self._status_layout
        surplus = (len(status) - sign_at) % _STATUS_TAIL
        if not (layout.usual or surplus):
            layout.usual = sign_at
        if not layout.accepts(sign_at + 100 * surplus):
            return JUNK
        digits = status[_STATUS_STARTS[sign_at] : sign_at]
        return self._decode_frequency(status[:2] == b"OI", digits)

    def _decode_frequency(self, vfo: int, digits: bytes) -> int:
        count = len(digits)
        self._run = min(self._run + 1, PROOF_FRAMES) if count == self._last_digits else 1
        self._last_digits = count
        freq_hz = plausible(int(digits)) if count in (8, 9) and digits.isdigit() else None
        if freq_hz is None or (self._digits not in (0, count) and self._run < PROOF_FRAMES):
            return JUNK
        self._digits = count
        vfo_hz = self._vfo_hz
        if vfo == self._selected and (self._split or self._tx_vfo == 1 - vfo):
            vfo_hz[1 - vfo] = self._unless_stale(vfo_hz[1 - vfo], vfo_hz[vfo], freq_hz)
        vfo_hz[vfo] = freq_hz
        return FREQUENCY_REPORT

    def _decode_switch(self, name: bytes, value: int) -> int:
        if name == b"TX" and value <= 3:
            self._ptt = value != 0
            return PTT_REPORT
        # When one of FT and ST changes, what the other last said is out of date.
        if name == b"FT" and value <= 3:  # a logger sets with 2 and 3
            if self._tx_vfo not in (None, value & 1):
                self._split = None
            self._tx_vfo = value & 1
            self._ft_lead = 2 if value == 1 and self._split is False else 0
        elif name == b"ST" and value <= 2 and self._digits != 8:
            if self._split not in (None, value != 0):
                self._tx_vfo = None
            self._split = value != 0
            self._ft_lead = max(self._ft_lead - 1, 0)
        elif name == b"VS" and value <= 1:
            self._selected = value
        else:
            return JUNK
        return REPORT

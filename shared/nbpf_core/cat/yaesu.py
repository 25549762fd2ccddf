"""Yaesu's ASCII CAT: frames that end in `;`, with frequencies of 8 or 9 digits.

Sends only `FA;`, `FB;`, `FT;`, `VS;`, `ST;` and `TX;`. `TX;` reads PTT here but keys a Kenwood or
an Elecraft, so it is sent only straight after an answer to `FA;` of Yaesu's length, and only when
three frequencies in a row have had that length. `IF` and `OI` are understood but not asked for.

The transmit VFO comes from `FT`, or from `ST` where there is no `FT` (FT-891). `ST` is ignored on
8-digit radios: it is the tuning step on an FT-450. The first frequency fixes the number of digits,
so that a lost digit is seen; three in a row of the other length change it.

Cannot tell: clarifier offsets and memory channels; where the radio transmits when `FT` and `ST`
disagree, as they may with VFO B selected, and the VFOs are on different bands; a digit lost from
the very first frame. A listener needs `FT` or `ST` and both VFOs for split, and `TX` for PTT.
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
from nbpf_core.cat.framed import FramedDecoder, name_and_digits

_PROOF_FRAMES = 3
_ROUND = (b"FB;", b"FT;", b"ST;", b"VS;", b"FA;", b"TX;")
_STATUS_DIGITS = {26: 8, 27: 9, 40: 9}  # by length; an FT-991 can send surplus bytes


class Yaesu(FramedDecoder):
    stop_bits = 2
    _probe = b"FB;"  # its answer selects no band before split is known
    _essential = (b"FA;", b"FB;")

    def __init__(self, poll: bool, baud: int) -> None:
        super().__init__(poll, baud)
        self._vfo_hz: list[int | None] = [None, None]
        self._selected = 0
        self._tx_vfo: int | None = None
        self._split: bool | None = None
        self._digits = 0
        self._last_digits = 0
        self._run = 0  # frequencies in a row that had `_last_digits`

    def _round(self) -> tuple[bytes, ...]:
        return _ROUND

    def _worth_asking(self, request: bytes) -> bool:
        if request == b"TX;":
            proved = self._run == _PROOF_FRAMES and self._last_digits == self._digits
            if not proved or self._misses.get(b"FA;") != 0:
                return False
        elif request == b"ST;" and self._digits == 8:
            return False
        return super()._worth_asking(request)

    def _state(self) -> tuple:
        vfos = (self._vfo_hz[0], self._vfo_hz[1], self._selected, self._tx_vfo, self._split)
        return vfos, self._ptt, self._last_digits, self._run

    def _frequencies(self) -> tuple[int | None, int | None, bool]:
        rx_hz, other_hz = self._vfo_hz[self._selected], self._vfo_hz[1 - self._selected]
        split = self._split if self._digits == 9 else None
        if self._tx_vfo is None:
            if split is None:  # VS1 alone may be half of a split, so it waits for FT
                return (None if self._selected else rx_hz), rx_hz, False
            return (other_hz if split else rx_hz), rx_hz, True
        if split is None or split == (self._tx_vfo != self._selected):
            return self._vfo_hz[self._tx_vfo], rx_hz, True
        if self._selected and not split:  # FT counts from the selected VFO
            return rx_hz, rx_hz, True
        return (other_hz if near(rx_hz, other_hz) else None), rx_hz, True

    def _decode(self, frame: bytes) -> int:
        name, digits = name_and_digits(frame)
        if name in (b"FA", b"FB"):
            return self._decode_frequency(name == b"FB", digits) if digits else JUNK
        if len(digits) == 1 and name in (b"TX", b"FT", b"ST", b"VS"):
            return self._decode_switch(name, int(digits))
        if frame == b"?":
            return REFUSAL
        status = frame[max(frame.rfind(b"IF"), frame.rfind(b"OI"), 0) :]
        end = 5 + _STATUS_DIGITS.get(len(status), 0)
        if status[:2] in (b"IF", b"OI") and end > 5 and status[end : end + 1] in b"+-":
            return self._decode_frequency(status[:2] == b"OI", status[5:end])
        return JUNK

    def _decode_frequency(self, vfo: int, digits: bytes) -> int:
        count = len(digits)
        self._run = min(self._run + 1, _PROOF_FRAMES) if count == self._last_digits else 1
        self._last_digits = count
        freq_hz = plausible(int(digits)) if count in (8, 9) and digits.isdigit() else None
        if freq_hz is None or (self._digits not in (0, count) and self._run < _PROOF_FRAMES):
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
        elif name == b"ST" and value <= 2 and self._digits != 8:
            if self._split not in (None, value != 0):
                self._tx_vfo = None
            self._split = value != 0
        elif name == b"VS" and value <= 1:
            self._selected = value
        else:
            return JUNK
        return REPORT

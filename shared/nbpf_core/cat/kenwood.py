"""Kenwood and Elecraft: ASCII frames that end in `;`, with frequencies of 11 digits.

Sends only `IF;`, `FA;`, `FB;`, `FR;`, `FT;` and, to a Kenwood, `TB;`. `IF` gives the frequency,
split and PTT at once; in split the transmit VFO is then read. A radio whose `IF` is refused,
missing or unreadable is asked for the rest one by one, and tells PTT only if it pushes it.
Auto-information is never turned on, but what it pushes is used: those frames, and `TX`, `RX` and
Elecraft's `TQ`.

Cannot tell: RIT and XIT offsets, and the transmit frequency of a split memory channel. A listener
follows split only if it hears `IF`, `FT` or `TB`, and the transmit VFO's `FA` or `FB`. Until it
hears which VFO is in use it takes A.
"""

from nbpf_core.cat.decoder import (
    FREQUENCY_REPORT,
    JUNK,
    PTT_REPORT,
    REFUSAL,
    REPORT,
    STATUS_REPORT,
    plausible,
)
from nbpf_core.cat.framed import FramedDecoder, name_and_digits

_MEMORY = 2  # VFO A is 0 and B is 1
_IF_LENGTH = 37
_IF_FILLER = b" +-0123456789"
_QMX_POINT = 20  # a QMX may put a decimal point in the RIT offset, which lengthens the frame
_SIMPLEX_ROUND = (b"IF;",)
_SPLIT_ROUND = (b"IF;", b"FT;", b"FA;", b"FB;")


class Kenwood(FramedDecoder):
    _piecemeal = False
    _probes = (b"IF;", b"FB;", b"FA;")
    _ask_ptt = b"IF;"
    _essential = (b"FA;", b"FB;")
    _round_without_if: tuple[bytes, ...] = (b"IF;", b"FR;", b"FT;", b"TB;", b"FB;", b"FA;")
    _shows_tx_vfo = True  # in IF, while transmitting in split

    def __init__(self, poll: bool, baud: int) -> None:
        super().__init__(poll, baud)
        self.stop_bits = 2 if baud <= 4800 else 1  # the TS-480 needs them; others do not mind
        self._vfo_hz: list[int | None] = [None, None, None]
        self._rx_vfo = 0
        self._tx_vfo: int | None = None
        self._split_untold = False  # in split, but not known on which VFO

    def _round(self) -> tuple[bytes, ...]:
        self._piecemeal = self._misses.get(b"IF;") != 0
        if self._piecemeal:
            return self._round_without_if
        simplex = self._tx_vfo == self._rx_vfo and not self._split_untold
        return _SIMPLEX_ROUND if simplex and self._doubted != b"FT;" else _SPLIT_ROUND

    def _forget(self, request: bytes) -> None:
        if request in self._essential:
            self._vfo_hz[request == b"FB;"] = None
        elif self._misses.get(b"IF;") != 0:
            self._vfo_hz[_MEMORY] = None
            self._split_untold = False
            if self._misses.get(b"FR;") != 0:
                self._rx_vfo = 0
            if self._misses.get(b"FT;") != 0 and self._misses.get(b"TB;") != 0:
                self._tx_vfo = None

    def _state(self) -> tuple:
        return tuple(self._vfo_hz), self._rx_vfo, self._tx_vfo, self._split_untold, self._ptt

    def _frequencies(self) -> tuple[int | None, int | None, bool]:
        rx_hz = self._vfo_hz[self._rx_vfo]
        if self._split_untold:
            return None, rx_hz, False
        if self._tx_vfo is None:  # FR1 alone may be half of a split, so it waits for FT
            return (None if self._rx_vfo else rx_hz), rx_hz, False
        return self._vfo_hz[self._tx_vfo], rx_hz, True

    def _decode(self, frame: bytes) -> int:
        if frame[-_IF_LENGTH : 2 - _IF_LENGTH] == b"IF" and len(frame) >= _IF_LENGTH:
            return self._decode_status(frame[-_IF_LENGTH:])
        name, digits = name_and_digits(frame)
        if name in (b"FA", b"FB") and len(digits) == 11:
            freq_hz = plausible(int(digits))
            if freq_hz is None:
                return JUNK
            self._tune(name == b"FB", freq_hz)
            return FREQUENCY_REPORT
        if len(frame) > _IF_LENGTH:
            status = frame[-_IF_LENGTH - 1 :]
            if status[:2] == b"IF" and status[_QMX_POINT] == 0x2E:
                return self._decode_status(status[:_QMX_POINT] + status[_QMX_POINT + 1 :])
        if len(digits) < 2:
            return REFUSAL if frame in (b"?", b"E", b"O") else self._decode_switch(name, digits)
        return JUNK

    def _decode_switch(self, name: bytes, digit: bytes) -> int:
        if name in (b"TX", b"RX") or (name == b"TQ" and digit in (b"0", b"1")):
            self._ptt = name == b"TX" or (name == b"TQ" and digit == b"1")
            return PTT_REPORT
        if digit not in (b"0", b"1", b"2"):
            return JUNK
        if name == b"FR":
            self._rx_vfo = int(digit)
        elif name == b"FT":
            self._transmit_on(int(digit))
            self._split_untold = self._split_untold and self._tx_vfo == self._rx_vfo
        elif name == b"TB" and digit != b"2":
            self._note_split(digit == b"1")
        else:
            return JUNK
        return REPORT

    def _decode_status(self, frame: bytes) -> int:
        """`IF`: the frequency at 2, and PTT, VFO and split from 28.

        Models divide what lies between in their own ways. Anything but filler there is damage,
        such as the start of another frame.
        """
        flags = frame[28:29] + frame[30:31] + frame[32:33]
        if not (frame[2:13] + flags).isdigit() or frame[13:28].strip(_IF_FILLER):
            return JUNK
        freq_hz = plausible(int(frame[2:13]))
        ptt, vfo, split = flags[0] - 48, min(flags[1] - 48, _MEMORY), flags[2] - 48
        if freq_hz is None or ptt > 1 or split > 1:
            return JUNK
        self._ptt = ptt == 1
        if not (split and ptt):
            self._rx_vfo = vfo
            self._tune(vfo, freq_hz)
            self._note_split(split == 1)
        elif self._tx_vfo in (None, self._rx_vfo):  # else keep the VFOs as known before keying
            if vfo != _MEMORY:
                self._rx_vfo = 1 - vfo if self._shows_tx_vfo else vfo
            self._note_split(True)
        if split and ptt and self._shows_tx_vfo and vfo == self._tx_vfo:
            self._vfo_hz[vfo] = self._vfo_hz[vfo] or freq_hz
        return STATUS_REPORT

    def _tune(self, vfo: int, freq_hz: int) -> None:
        vfo_hz, tx_vfo = self._vfo_hz, self._tx_vfo
        if vfo == self._rx_vfo and tx_vfo is not None and tx_vfo != vfo:
            vfo_hz[tx_vfo] = self._unless_stale(vfo_hz[tx_vfo], vfo_hz[vfo], freq_hz)
        vfo_hz[vfo] = freq_hz

    def _note_split(self, split: bool) -> None:
        self._split_untold = split and self._rx_vfo == _MEMORY and self._tx_vfo in (None, _MEMORY)
        if not split:
            self._tx_vfo = self._rx_vfo
        elif self._rx_vfo != _MEMORY and self._tx_vfo != _MEMORY:
            self._transmit_on(1 - self._rx_vfo)

    def _transmit_on(self, vfo: int) -> None:
        if vfo != self._tx_vfo and vfo != self._rx_vfo and (self.poll or vfo == _MEMORY):
            self._vfo_hz[vfo] = None  # it has not been read since it was last in use
        self._tx_vfo = vfo


class Elecraft(Kenwood):
    _round_without_if = (b"IF;", b"FR;", b"FT;", b"FB;", b"FA;")  # TB would consume decoded text
    _shows_tx_vfo = False

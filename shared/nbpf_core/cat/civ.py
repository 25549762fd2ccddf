"""Icom CI-V, and Xiegu's subset of it: `FE FE to from command data FD`.

Sends, from address E0, only the reads `03` (frequency) and `1C 00` (PTT), and to an Icom `1C 03`
(transmit frequency), `0F` (split) and `25 01` (the other VFO). `1C 03` is preferred; a radio that
refuses it is followed by `0F` and `25 01`; one that refuses those, by `03` alone. What was refused
is tried again now and then.

On a radio with Main and Sub the display may be Sub while Main transmits, so the display never
overrules `1C 03` for a poller. A listener holds its band for GRACE_MS, to hear `1C 03` again.
Frequencies have five bytes, or four on an IC-735 and on a radio set to imitate one.

Only frames from the radio's address count, whoever they are for, so echo, other radios and other
controllers do no harm. A frame with the collision code is dropped and asked for again.

Cannot tell: split on a Xiegu or on an Icom with neither `1C 03` nor `25`. Transceive pushes carry
neither split nor PTT, so a listener knows those only if the logger asks for them; nor does a radio
push a frequency that the logger sets, so the logger must read it back. The VFOs trade places
during split transmit, so they are not believed then, and a listener takes GRACE_MS to follow a
real exchange of the two. It forgets `1C 03` and the other VFO when the display changes band. It
forgets `1C 03` also when split starts or the VFO behind it moves, and when other frequencies are
still reported after some 10 s without it.
"""

from nbpf_core.cat.decoder import (
    FREQUENCY_REPORT,
    GRACE_MS,
    JUNK,
    PTT_REPORT,
    REFUSAL,
    REPORT,
    bcd_number,
    near,
    plausible,
)
from nbpf_core.cat.framed import FramedDecoder, Layout
from nbpf_core.ticks import Timer

_START = b"\xfe\xfe"
_COLLISION = b"\xfc"
_CONTROLLER = 0xE0
_IC_735 = 0x04
# IC-7800, 7600, 9100, 7851, 7610 and 7760. Main transmits unless in split, and 25 00 reads it.
_MAIN_AND_SUB = (0x6A, 0x7A, 0x7C, 0x8E, 0x98, 0xB2)
_BUS_IDLE_MS = 10
_TOLD_LIFE = 5  # in steps of GRACE_MS


class Icom(FramedDecoder):
    _end = b"\xfd"
    _knows_tx = True  # 1C 03 is worth asking

    def __init__(self, poll: bool, baud: int, address: int) -> None:
        super().__init__(poll, baud)
        self._address = address
        head = _START + bytes((address, _CONTROLLER))
        self._reply_head = bytes((_CONTROLLER, address))
        self._ask_shown = head + b"\x03\xfd"
        self._ask_ptt = head + b"\x1c\x00\xfd"
        self._ask_tx = head + b"\x1c\x03\xfd"
        self._ask_split = head + b"\x0f\xfd"
        self._ask_other = head + b"\x25\x01\xfd"
        self._essential = self._probes = (self._ask_shown,)
        if self._knows_tx:
            self._probes += (self._ask_tx,)
        self._has_sub = address in _MAIN_AND_SUB
        self._frequency_bytes = Layout(4 if address == _IC_735 else 5)
        self._bus_busy = Timer()

        self._shown_hz: int | None = None
        self._other_hz: int | None = None
        self._told_hz: int | None = None  # by 1C 03, or by 25 00 as Main
        self._told_age = 0
        self._age_step = Timer()
        self._main_hz: int | None = None
        self._split: bool | None = None
        self._looks_split = False  # 1C 03 and the display were on different bands
        self._display_read = False
        self._before_trade: tuple[int | None, int | None] | None = None

    def feed(self, data: bytes, now_us: int) -> bool:
        news = FramedDecoder.feed(self, data, now_us)
        if not self.poll:
            if not self._age_step.running(now_us):
                self._age_step.start(now_us, GRACE_MS)
                self._told_age = min(self._told_age + 1, _TOLD_LIFE + 1)
                self._idle_frames.clear()  # or a repeat would go unseen
        elif data:
            self._bus_busy.start(now_us, _BUS_IDLE_MS if self._partial else 0)
            if self._asked and self._awake and _COLLISION in data:
                self._misses[self._asked] = -1  # no sign that the radio lacks the command
        return news

    def next_request(self, now_us: int) -> bytes:
        if self._bus_busy.running(now_us):
            return b""
        return FramedDecoder.next_request(self, now_us)

    def _round(self) -> tuple[bytes, ...]:
        if self._misses.get(self._ask_tx, 0) <= 0:
            return self._ask_ptt, self._ask_tx, self._ask_split, self._ask_shown
        return self._ask_ptt, self._ask_tx, self._ask_split, self._ask_other, self._ask_shown

    def _forget(self, request: bytes) -> None:
        if request == self._ask_tx:
            self._told_hz = None
        elif request == self._ask_split:
            self._split = self._before_trade = None
        elif request == self._ask_other:
            self._other_hz = None
        elif request == self._ask_shown:
            self._shown_hz = None

    def _answers(self, frame: bytes, kind: int) -> bool:
        body = b"\xfa" if kind == REFUSAL else self._asked[4:-1]
        return self._reply_head + body in frame

    def _state(self) -> tuple:
        vfos = (self._shown_hz, self._other_hz, self._told_hz, self._main_hz, self._before_trade)
        run = self._frequency_bytes.run
        return vfos, self._split, self._looks_split, self._display_read, self._ptt, run

    def _frequencies(self) -> tuple[int | None, int | None, bool]:
        if self._told_hz is not None:
            return self._told_hz, self._shown_hz, True
        if not self._split:
            tx_hz = None if self._looks_split else self._shown_hz
            return tx_hz, self._shown_hz, self._split is not None and not self._has_sub
        return (None if self._before_trade else self._other_hz), self._shown_hz, True

    def _decode(self, frame: bytes) -> int:
        start = frame.rfind(_START)
        frame = frame[start + 2 :]
        if start < 0 or len(frame) < 3 or frame[1] != self._address or _COLLISION in frame:
            return JUNK
        command, data = frame[2], frame[3:]
        if command == 0xFA or (command == 0x03 and data == b"\xff"):  # NG, or an empty memory
            return REFUSAL
        if command == 0x0F and len(data) == 1 and (data[0] <= 1 or 0x10 <= data[0] <= 0x13):
            self._note_split(data[0] == 1)
            return REPORT
        if command == 0x1C and data in (b"\x00\x00", b"\x00\x01"):
            self._ptt = data[1] == 1
            if self._ptt and self._before_trade is not None:
                self._shown_hz, self._other_hz = self._before_trade
                self._before_trade = None
            return PTT_REPORT
        if command in (0x00, 0x03):
            return self._decode_frequency(b"", data)
        return self._decode_frequency(frame[2:4], data[1:])

    def _decode_frequency(self, name: bytes, data: bytes) -> int:
        if not 4 <= len(data) <= 5:
            return JUNK
        freq_hz = plausible(bcd_number(bytes(reversed(data))))
        if freq_hz is None or name not in (b"", b"\x1c\x03", b"\x25\x00", b"\x25\x01"):
            return JUNK
        layout = self._frequency_bytes
        if (len(data) != layout.usual or layout.run) and not layout.accepts(len(data)):
            return JUNK
        if not (self.poll or self._ptt or self.keyed):
            self._outdate_told(name, freq_hz)
        if name == b"\x1c\x03":
            self._told_hz, self._told_age = freq_hz, 0
        elif self._split and (self._ptt or self.keyed) and self._shown_hz is not None:
            pass  # the VFOs may have traded places
        elif name == b"\x25\x01":
            self._watch_for_trade(freq_hz, self._other_hz, self._shown_hz)
            self._other_hz = freq_hz
        elif not (name and self._display_read and self._has_sub):
            self._display_read = self._display_read or not name
            self._watch_for_trade(freq_hz, self._shown_hz, self._other_hz)
            self._show(freq_hz)
        if self._has_sub and self._split is False and name == b"\x25\x00":
            self._told_hz, self._told_age = freq_hz, 0
        return FREQUENCY_REPORT

    def _outdate_told(self, name: bytes, freq_hz: int) -> None:
        """A listener may never hear 1C 03 again."""
        moved = self._split and name == b"\x25\x01" and freq_hz != self._other_hz
        if self._has_sub and name == b"\x25\x00" and freq_hz != self._main_hz:
            self._main_hz = freq_hz
            if self._split is None and self._told_hz and not near(freq_hz, self._told_hz):
                moved = self._looks_split = True
        if moved or self._told_age > _TOLD_LIFE:
            self._told_hz = None

    def _show(self, freq_hz: int) -> None:
        if freq_hz != self._shown_hz and self._told_hz is not None and not self._split:
            self._question_told(freq_hz)
        if self._before_trade is None:
            self._told_hz = self._unless_stale(self._told_hz, self._shown_hz, freq_hz)
            self._other_hz = self._unless_stale(self._other_hz, self._shown_hz, freq_hz)
        self._shown_hz = freq_hz

    def _question_told(self, shown_hz: int) -> None:
        """The display has moved outside split, which may or may not have moved the transmitter."""
        if self.poll and self._misses.get(self._ask_tx, 0) < 2:
            return  # the next answer will tell
        if near(self._told_hz, shown_hz):
            self._looks_split = False
            self._told_hz = shown_hz if self._has_sub or shown_hz == self._told_hz else None
        else:
            self._looks_split = self._has_sub or not near(self._told_hz, self._shown_hz)
            self._told_hz = None

    def _note_split(self, split: bool) -> None:
        if self._split not in (None, split):
            self._told_hz = self._before_trade = None
        elif split and not (self._split or self.poll) and near(self._told_hz, self._shown_hz):
            self._told_hz = None  # it may date from simplex
        if split != self._split and (split or not self._has_sub):
            self._looks_split = False
        self._split = split

    def _watch_for_trade(self, freq_hz: int, was_hz: int | None, opposite_hz: int | None) -> None:
        """One VFO showing the other's frequency may be a transmission not yet reported."""
        if self._before_trade is None:
            if self._split and freq_hz == opposite_hz and was_hz and not near(freq_hz, was_hz):
                self._before_trade = (self._shown_hz, self._other_hz)
        elif freq_hz != was_hz and freq_hz not in self._before_trade:
            self._before_trade = None

    def _publish(self, polled: bool, now_us: int) -> bool:
        if self._before_trade is not None:
            undone = self._before_trade == (self._shown_hz, self._other_hz)
            if undone or (self._in_doubt and not self._grace.running(now_us)):
                self._before_trade = None
                self._idle_frames.clear()
        return FramedDecoder._publish(self, polled, now_us)


class Xiegu(Icom):
    """Its `0F` only sets, and its `25` is unreliable."""

    _knows_tx = False

    def _round(self) -> tuple[bytes, ...]:
        return self._ask_ptt, self._ask_shown

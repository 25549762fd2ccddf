"""Cuts a stream at a terminator, and decodes only the frames that could bring news."""

from nbpf_core.cat.decoder import JUNK, REFUSAL, Decoder

_LONGEST_FRAME = 48
_MAX_REMEMBERED = 16
_DIGITS = b"0123456789"
PROOF_FRAMES = 3  # alike and in a row, to tell another model's layout from damage


class FramedDecoder(Decoder):
    _end = b";"

    def __init__(self, poll: bool, baud: int) -> None:
        super().__init__(poll, baud)
        self._partial = b""
        self._idle_frames: dict[bytes, int] = {}  # known to change nothing as things stand

    def feed(self, data: bytes, now_us: int) -> bool:
        if self._end not in data:
            if not data:
                return self._unsettled and self._publish(True, now_us)
            self._partial += data
            if len(self._partial) > 2 * _LONGEST_FRAME:
                self._partial = self._partial[-_LONGEST_FRAME:]
            return False
        frames = (self._partial + data).split(self._end)
        self._partial = frames.pop()[-_LONGEST_FRAME:]
        changed = polled = False
        for frame in frames:
            kind = self._idle_frames.get(frame)
            is_news = False
            if kind is None:
                kind, is_news = self._learn(frame[-_LONGEST_FRAME:])
            if kind != JUNK:
                is_answer = self._asked != b"" and self._answers(frame, kind)
                self._note(kind, is_answer, now_us)
                polled = polled or (is_news and is_answer)
            changed = changed or is_news
        return (changed or self._unsettled) and self._publish(polled or not changed, now_us)

    def release(self) -> None:
        super().release()
        self._idle_frames.clear()

    def _expire_lapsed(self) -> None:
        super()._expire_lapsed()
        self._idle_frames.clear()

    def _learn(self, frame: bytes) -> tuple[int, bool]:
        before = self._state()
        kind = self._decode(frame)
        is_news = self._state() != before
        if is_news or len(self._idle_frames) >= _MAX_REMEMBERED:
            self._idle_frames.clear()
        if not is_news and not self.keyed:
            self._idle_frames[frame] = kind
        return kind, is_news

    def _decode(self, frame: bytes) -> int:
        """Take in a frame, which may have noise before it, and say what kind it was."""
        raise NotImplementedError

    def _state(self) -> tuple:
        """Everything that `_decode` can change."""
        raise NotImplementedError

    def _answers(self, frame: bytes, kind: int) -> bool:
        return kind == REFUSAL or self._asked[:2] in frame


class Layout:
    """Which of a frame's layouts this radio uses. `usual` is 0 until one is known."""

    def __init__(self, usual: int = 0) -> None:
        self.usual = usual
        self.run = 0  # frames in a row in one other layout
        self._other = 0

    def accepts(self, layout: int) -> bool:
        """Another layout is taken for damage, until PROOF_FRAMES in a row have had it."""
        if layout != self.usual:
            self.run = self.run + 1 if layout == self._other else 1
            self._other = layout
            if self.run < PROOF_FRAMES:
                return False
        self.usual, self.run = layout, 0
        return True


def name_and_digits(frame: bytes) -> tuple[bytes, bytes]:
    """The two letters and the digits that end an ASCII frame. No name if it is part of a text."""
    head = frame.rstrip(_DIGITS)
    digits = frame[len(head) :]
    # A space or a capital before the two letters makes them the end of a longer word.
    if len(head) > 2 and len(digits) < 2 and (head[-3] == 0x20 or 0x41 <= head[-3] <= 0x5A):
        return b"", b""
    return head[-2:], digits

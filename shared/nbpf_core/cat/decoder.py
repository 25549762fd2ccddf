"""What every CAT decoder shares: the order of questions, freshness, and when to believe a move.

Pass what arrives to `feed`, and b"" ten times a second when nothing does. Send what
`next_request` gives, in one write. Read `tx_hz`, `rx_hz`, `transmitting` and `limits` when `feed`
returns True, and take them as current while `fresh` does.

`limits` may hold:
- `split_unknown`: the radio has not told where it transmits, so `tx_hz` is the displayed
  frequency. If the radio is known to be in split, the last `tx_hz` first stays for GRACE_MS.
- `ptt_unknown`: the radio has not told whether it transmits.

A listener sends nothing, and knows only what the logger asks for or the radio pushes. Its last
frequency stays fresh on a quiet line. A transmit report stands until the radio takes it back or
`release` is called, but is stale unless repeated within SILENCE_MS. If the display
changes band in split, it forgets the transmit frequency until it hears it again.

A poller believes a jump or an unkey only when the same question has been answered again.
Meanwhile the jump is in `candidate_hz`. What the radio pushes is believed at once.
A poller forgets what a question told it once the radio has left that question unanswered for four
rounds while answering others. With no frequency left, it is no longer fresh.

No CAT protocol has a checksum. A frame of the wrong length, with a bad digit, or outside 30 kHz
to 1.3 GHz is dropped. In a frame that is pushed or overheard, a digit that noise turns into another
cannot be seen, nor can a loss that joins two frames into one; the next good frame corrects either.
"""

from nbpf_core import const
from nbpf_core.ticks import Timer

SPLIT_UNKNOWN = "split_unknown"
PTT_UNKNOWN = "ptt_unknown"
SILENCE_MS = 2000
GRACE_MS = 2000

# What a frame turned out to be.
JUNK = 0
REFUSAL = 1
REPORT = 2
PTT_REPORT = 3
FREQUENCY_REPORT = 4
STATUS_REPORT = 5  # both

_ROUND_GAP_MS = const(50)
_REPLY_MS = const(250)  # an FT-817, chosen or not, drops a partial command after 200 ms
_LONGEST_EXCHANGE_BITS = const(41 * 11)
_MISSES_TO_SKIP = const(2)
_ROUNDS_TO_FORGET = const(4)
_RETRY_ROUNDS = const(32)
_SAME_BAND_HZ = const(500_000)


def plausible(freq_hz: int) -> int | None:
    return freq_hz if 30_000 <= freq_hz <= 1_300_000_000 else None


def near(one_hz: int | None, other_hz: int | None) -> bool:
    """Closer together than any two bands are."""
    return one_hz is not None and other_hz is not None and abs(one_hz - other_hz) <= _SAME_BAND_HZ


def bcd_number(most_significant_first: bytes) -> int:
    """0 if a digit is not decimal."""
    number = 0
    for pair in most_significant_first:
        if pair > 0x99 or pair & 15 > 9:
            return 0
        number = number * 100 + (pair >> 4) * 10 + (pair & 15)
    return number


class Decoder:
    stop_bits = 1
    # A family that needs several answers to place the transmitter can catch the radio halfway
    # through a change. It asks all its other questions before it repeats a doubted one.
    _piecemeal = True
    # Sent in turn, and nothing else, until something answers as this family does.
    _probes: tuple[bytes, ...] = ()
    _ask_ptt = b""
    _essential: tuple[bytes, ...] = ()  # asked however often they are refused

    def __init__(self, poll: bool, baud: int) -> None:
        self.poll = poll
        self.tx_hz: int | None = None
        self.rx_hz: int | None = None
        self.candidate_hz: int | None = None
        self.transmitting = False
        self.limits: tuple[str, ...] = ()
        self.heard = False  # the radio has made at least one report
        self.frequency_heard = False  # for the caller to reset
        self.keyed = False  # set by a caller that can see the key line

        self._ptt: bool | None = None
        self._alive = Timer()
        self._ptt_alive = Timer()
        self._grace = Timer()
        self._in_doubt = False
        self._unsettled = False  # time alone may bring news
        self._doubted = b""  # the question whose next answer confirms the candidate
        self._last_answered = b""
        self._unkey_proved = False
        self._unkey_heard = False

        self._reply_ms = _REPLY_MS + _LONGEST_EXCHANGE_BITS * 1000 // baud
        self._pause = Timer()
        self._awake = False
        self._answered = False  # in this round
        self._informed = False  # in this round, by more than a refusal
        self._silent_rounds = 0
        self._asked = b""
        self._queue: tuple[bytes, ...] = ()
        self._next = 0
        self._rounds = 0
        self._misses: dict[bytes, int] = {}
        self._lapsed_rounds: dict[bytes, int] = {}  # of questions that used to be answered
        self._frequency_lost = False

    def feed(self, data: bytes, now_us: int) -> bool:
        """Take bytes, cut anywhere. True if a public attribute has changed."""
        raise NotImplementedError

    def fresh(self, now_us: int) -> bool:
        """Call at least once a minute, since the clock wraps."""
        alive = self._alive.running(now_us)
        if self.transmitting:
            return self._ptt_alive.running(now_us)
        return (alive and not self._frequency_lost) or (self.heard and not self.poll)

    def release(self) -> None:
        """The operator vouches that a stale transmit report is over."""
        self._ptt = None
        self.transmitting = False

    def next_request(self, now_us: int) -> bytes:
        if not self.poll or self._pause.running(now_us):
            return b""
        if self._asked:
            self._missed()
        while self._next < len(self._queue):
            request = self._queue[self._next]
            self._next += 1
            if self._worth_asking(request):
                self._asked = request
                self._pause.start(now_us, self._reply_ms)
                return request
        self._start_round(now_us)
        return b""

    def _round(self) -> tuple[bytes, ...]:
        """The requests to make next. All of them only read."""
        raise NotImplementedError

    def _frequencies(self) -> tuple[int | None, int | None, bool]:
        """Transmit (None if in doubt), receive, and whether the radio told the first."""
        raise NotImplementedError

    def _forget(self, request: bytes) -> None:
        """Drop what the answers to `request` told, other than PTT."""
        raise NotImplementedError

    def _start_round(self, now_us: int) -> None:
        if self._lapsed_rounds and self._informed:
            self._expire_lapsed()
        was_awake, self._awake = self._awake, self._answered
        if self._awake:
            if not self._unsettled:
                self._pause.start(now_us, _ROUND_GAP_MS)
            self._silent_rounds = 0
            self._queue = self._round()
            if self._doubted and self._doubted not in self._queue:
                if was_awake:
                    self._doubted = b""  # another answer now places the transmitter, and agrees
                else:
                    self._queue += (self._doubted,)
        else:
            self._misses.clear()
            turn = max(self._silent_rounds - 1, 0)  # the usual probe gets two tries
            self._queue = (self._probes[turn],)
            self._piecemeal = turn > 0 or type(self)._piecemeal
            self._silent_rounds = (self._silent_rounds + 1) % (len(self._probes) + 1)
        self._answered = self._informed = False
        self._next = 0
        self._rounds = (self._rounds + 1) % _RETRY_ROUNDS

    def _expire_lapsed(self) -> None:
        for request, rounds in list(self._lapsed_rounds.items()):
            if self._misses.get(request) == 0:
                del self._lapsed_rounds[request]
            elif request in self._queue:
                self._lapsed_rounds[request] = rounds + 1
                if rounds + 1 == _ROUNDS_TO_FORGET:
                    del self._lapsed_rounds[request]
                    if request == self._ask_ptt and not self._ptt:  # silence is no unkey
                        self._ptt = None
                    self._forget(request)
                    self._frequency_lost = not any(self._frequencies()[:2])
                    self._unsettled = True

    def _worth_asking(self, request: bytes) -> bool:
        if self._misses.get(request, 0) < _MISSES_TO_SKIP or request in self._essential:
            return True
        if request == self._doubted or request in self._lapsed_rounds:
            return True
        return not self._rounds or self.transmitting

    def _missed(self) -> None:
        if self._misses.get(self._asked) == 0:
            self._lapsed_rounds[self._asked] = 0
        self._misses[self._asked] = min(self._misses.get(self._asked, 0) + 1, _MISSES_TO_SKIP)
        self._asked = b""

    def _note(self, kind: int, is_answer: bool, now_us: int) -> None:
        """Account for a frame that came from the radio."""
        if kind >= REPORT:
            self.heard = True
            self._alive.start(now_us, SILENCE_MS)
            if kind >= FREQUENCY_REPORT:
                self.frequency_heard = True
            if kind in (PTT_REPORT, STATUS_REPORT):
                self._ptt_alive.start(now_us, SILENCE_MS)
                self._unkey_proved = self._unkey_heard or not is_answer
                self._unkey_heard = not self._ptt
        if is_answer:
            self._answered = True
            self._pause.stop()
            if kind == REFUSAL:
                self._missed()
            else:
                if self._asked == self._doubted:
                    self._doubted = b""
                self._informed = True
                self._last_answered = self._asked
                self._misses[self._asked] = 0
                self._asked = b""

    def _publish(self, polled: bool, now_us: int) -> bool:
        """Work out the public attributes afresh. True if they changed."""
        tx_hz, rx_hz, told = self._frequencies()
        if self._frequency_lost and (tx_hz or rx_hz):
            self._frequency_lost = False
        holding = self._holding(tx_hz is None and rx_hz is not None, now_us)
        if tx_hz is None:
            tx_hz, told = (self.tx_hz if holding else rx_hz or self.tx_hz), False
        before = (self.tx_hz, self.rx_hz, self.candidate_hz, self.transmitting, self.limits)
        waiting = self.poll and self._confirming(tx_hz, polled)
        self._unsettled = holding or waiting

        if not waiting:
            self.tx_hz, self.rx_hz = tx_hz, rx_hz or tx_hz
            # A poller that is holding is about to be told; a listener may never be.
            untold = not self.poll if holding else tx_hz is not None and not told
            self.limits = (SPLIT_UNKNOWN,) if untold else ()
            if self._ptt is None and self.heard:
                self.limits += (PTT_UNKNOWN,)
        self.transmitting = bool(self._ptt) or (waiting and self.transmitting)
        return before != (self.tx_hz, self.rx_hz, self.candidate_hz, self.transmitting, self.limits)

    def _holding(self, in_doubt: bool, now_us: int) -> bool:
        if in_doubt and (self._ptt or not self._in_doubt):
            self._grace.start(now_us, GRACE_MS)
        self._in_doubt = in_doubt
        return in_doubt and self._grace.running(now_us)

    def _confirming(self, tx_hz: int | None, polled: bool) -> bool:
        unkey = self.transmitting and not (self._ptt or self._unkey_proved)
        ask_again = unkey and not self._unsettled
        if tx_hz is None or near(tx_hz, self.tx_hz) or not (self.tx_hz or self._piecemeal):
            self._doubted = b""
        elif not near(tx_hz, self.candidate_hz):
            self._doubted = self._last_answered if polled else b""
            ask_again = self._doubted == self._probes[0]  # no other answer tells everything
        waiting = unkey or self._doubted != b""
        self.candidate_hz = tx_hz if waiting and not near(tx_hz, self.tx_hz) else None
        if ask_again and self._next and not (self._piecemeal or self._asked):
            self._next -= 1
        return waiting

    def _unless_stale(self, tx_hz: int | None, was_hz: int | None, shown_hz: int) -> int | None:
        """The display has changed band: a listener may have missed the end of split."""
        if self.poll or was_hz is None or near(was_hz, shown_hz) or near(tx_hz, shown_hz):
            return tx_hz
        return None

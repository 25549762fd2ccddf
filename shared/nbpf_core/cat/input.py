"""CAT on the controller's own UART: joins a port and a decoder to the controller."""

from nbpf_core import const
from nbpf_core.arbitration import BCD, CAT, VOLTAGE
from nbpf_core.cat import decoder_for
from nbpf_core.cat.decoder import PTT_UNKNOWN, SILENCE_MS, SPLIT_UNKNOWN, Decoder
from nbpf_core.controller import Controller
from nbpf_core.ticks import TICKS_MASK, Timer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_TICK_MS = const(100)
_DIAL_MS = const(20)
_DIAL_STEP_HZ = const(10_000)
_LEASE_MS = const(3000)
_FIRST_ANSWER_MS = const(3000)
_SAME_MOVE_MS = const(250)  # band data settles a little after the frame that told of the same move
_READ_GAP_US = const(2000)  # each read costs the same, however few its bytes
_BYTES_A_STEP = const(32)  # a backlog must not hold up the interlock


class CatInput:
    """Call `step` on each pass of the loop.

    `open_port(cat_settings, stop_bits)` gives an object whose `read()` and `write(data)` never
    block. It is called again when the CAT settings change.

    A listener's last frequency stands, unless band data moves after it and no other comes for
    SILENCE_MS: the logger has probably been closed, so band data rules until the next frequency.
    """

    def __init__(self, controller: Controller, open_port: "Callable[[dict, int], Any]") -> None:
        self.decoder: Decoder | None = None
        self._controller = controller
        self._source = controller.arbiter.sources[CAT]
        self._open_port = open_port
        self._port: Any = None
        self._settings: dict | None = None
        self._cat: dict | None = None
        self._backlog = b""
        self._read_us = 0
        self._told_hz = 0
        self._just_told = Timer()
        self._news_waits = False
        self._tick = Timer()
        self._first_answer = Timer()
        self._same_move = Timer()
        self._frequency_recent = Timer()
        self._band_data_seen_at = 0
        self._holding = False  # the controller was last told that the radio transmits
        self._adopt()

    def step(self) -> bool:
        """True if bytes arrived."""
        controller = self._controller
        if controller.settings is not self._settings:
            self._adopt()
        decoder = self.decoder
        if decoder is None:
            return False
        if self._holding and not self._source.transmitting:  # the operator has cleared it
            self._holding = False
            decoder.release()
        now_us = controller.board.ticks_us()
        if (now_us - self._read_us) & TICKS_MASK < _READ_GAP_US and not self._backlog:
            return False
        data = self._backlog or self._port.read()
        if data:
            self._read_us = now_us
            self._backlog = b""
            if len(data) > _BYTES_A_STEP:
                data, self._backlog = data[:_BYTES_A_STEP], data[_BYTES_A_STEP:]
            decoder.keyed = controller.interlock.lines != 0
            if decoder.feed(data, now_us) and not self._can_wait(decoder, now_us):
                self._report(decoder, now_us, True)
                return True
        self._attend(decoder, now_us)
        return bool(data)

    def _attend(self, decoder: Decoder, now_us: int) -> None:
        """Renew the lease, or ask the next question."""
        if not self._tick.running(now_us):
            self._tick.start(now_us, _TICK_MS)
            if self._outdated(decoder, now_us):
                self.decoder = decoder = self._new_decoder()
                self._controller.arbiter.forget(CAT)
                self._controller.warn(SPLIT_UNKNOWN, False)
            self._report(decoder, now_us, decoder.feed(b"", now_us) or self._news_waits)
            overdue = decoder.poll and not self._first_answer.running(now_us)
            self._controller.warn("cat_silent", overdue and not decoder.heard)
        elif decoder.poll and not self._backlog:
            request = decoder.next_request(now_us)
            if request:
                self._port.write(request)

    def _can_wait(self, decoder: Decoder, now_us: int) -> bool:
        """A spinning dial would have the controller plan afresh for every frame."""
        if not self._just_told.running(now_us) or decoder.transmitting != self._holding:
            return False
        if decoder.candidate_hz or abs((decoder.tx_hz or 0) - self._told_hz) > _DIAL_STEP_HZ:
            return False
        if not self._news_waits:
            self._news_waits = True
            self._tick.start(now_us, _DIAL_MS)
        return True

    def _outdated(self, decoder: Decoder, now_us: int) -> bool:
        if decoder.poll:
            return False
        sources = self._controller.arbiter.sources
        moved_at = max(sources[BCD].changed_at, sources[VOLTAGE].changed_at)
        if decoder.frequency_heard:
            decoder.frequency_heard = False
            self._same_move.start(now_us, _SAME_MOVE_MS)
            self._frequency_recent.start(now_us, SILENCE_MS)
        if self._same_move.running(now_us):
            self._band_data_seen_at = moved_at
        if self._frequency_recent.running(now_us) or decoder.transmitting or not decoder.tx_hz:
            return False
        return moved_at > self._band_data_seen_at

    def _new_decoder(self) -> Decoder:
        cat = self._controller.settings["cat"]
        return decoder_for(cat["radio"], cat["mode"] == "poll", cat["address"], cat["baud"])

    def _report(self, decoder: Decoder, now_us: int, news: bool) -> None:
        controller = self._controller
        fresh = decoder.fresh(now_us)
        # A hold left by an earlier decoder ends only on this one's word, or the operator's.
        inherited = self._source.transmitting and PTT_UNKNOWN in decoder.limits
        if news or (fresh and not inherited):
            transmitting = decoder.transmitting or inherited
            candidate_hz = decoder.candidate_hz
            tx_hz = None if candidate_hz else decoder.tx_hz  # a doubted band must not be revived
            controller.report_cat(tx_hz, decoder.rx_hz, transmitting, _LEASE_MS, candidate_hz)
            self._holding = decoder.transmitting
        if news:
            self._news_waits = False
            self._told_hz = decoder.tx_hz or 0
            self._just_told.start(now_us, _DIAL_MS)
            controller.warn(SPLIT_UNKNOWN, SPLIT_UNKNOWN in decoder.limits)
        if inherited or not fresh:
            controller.arbiter.silence(CAT)

    def _adopt(self) -> None:
        controller = self._controller
        self._settings = controller.settings
        cat = controller.settings["cat"]
        if cat == self._cat:
            return
        self._cat = cat
        if self.decoder is not None:
            controller.arbiter.silence(CAT)
            controller.arbiter.forget(CAT)
            controller.warn(SPLIT_UNKNOWN, False)
            controller.warn("cat_silent", False)
        self.decoder = None
        self._backlog = b""
        self._holding = self._news_waits = False
        if cat["enabled"]:
            decoder = self._new_decoder()
            self._port = self._open_port(cat, decoder.stop_bits)
            self._first_answer.start(controller.board.ticks_us(), _FIRST_ANSWER_MS)
            self.decoder = decoder

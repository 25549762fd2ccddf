"""What the screen shows outside the menu, as a style and a text for each of its eight rows."""

from nbpf_core.bands import BYPASS
from nbpf_core.errors import NbpfError
from nbpf_core.panel.words import split_row, spread, words_for
from nbpf_core.state import inhibit_reason, inhibit_route, standing_warnings
from nbpf_core.ticks import Timer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nbpf_core.panel.front import Panel

    Rows = Iterator[tuple[int, bytes] | None]  # None is a rest between pieces of work

# A style's low byte is the background of each column.
PLAIN = 0
INVERSE = 0xFF
LARGE = 0x100

_TURN_MS = 2500
_SOURCES = {"host": b"USB", "cat": b"CAT", "bcd": b"BCD", "voltage": b"VOLTAGE"}
_STOPPED = {"wire": b"TX INHIBITED", "ptt": b"PTT BLOCKED", None: b"DO NOT TX"}


class Status:
    """The reason and the warnings share the last rows, so they take turns."""

    def __init__(self, panel: "Panel") -> None:
        self._panel = panel
        self._controller = panel.controller
        self._codes: list[str] = []
        self._turns = 0
        self._turn = Timer()

    def turn_is_over(self) -> bool:
        if len(self._codes) < 2:
            return False
        now_us = self._controller.board.ticks_us()
        if self._turn.running(now_us):
            return False
        self._turn.start(now_us, _TURN_MS)
        self._turns = (self._turns + 1) % len(self._codes)
        return True

    def rows(self) -> "Rows":
        notice = self._panel.notice
        return _refusal(notice) if notice else self._home()

    def _home(self) -> "Rows":
        controller = self._controller
        interlock, banks = controller.interlock, controller.banks
        yield self._heading()

        fitted = banks.band_in_circuit(interlock.applied)
        yield None
        coming = self._panel.picked
        band = coming or fitted
        if not coming and controller.wanted != interlock.applied:
            coming = banks.band_in(controller.wanted) or "open"
        large = (LARGE | INVERSE, b"BYPASS") if band == BYPASS else (LARGE, (band or "--").encode())
        yield large
        yield large
        yield large

        text = self._frequency()
        if coming:
            yield None
            text = spread(text, b"selecting" if coming == band else b"next " + coming.encode()[:6])
        yield PLAIN, text
        yield from self._messages(fitted == BYPASS)

    def _heading(self) -> tuple[int, bytes]:
        controller = self._controller
        source = controller.arbiter.ruling()
        name = source.name if source else ""
        mode = b"MANUAL" if name == "manual" else b"AUTO " + _SOURCES.get(name, b"")
        if controller.interlock.keyed:
            return INVERSE, spread(mode, b"TX")
        return PLAIN, mode

    def _frequency(self) -> bytes:
        for want in self._controller.wants:
            if isinstance(want, int):
                return b"%d.%03d MHz" % divmod(want // 1000, 1000)
        return b""

    def _messages(self, bypassed: bool) -> "Rows":
        controller = self._controller
        interlock = controller.interlock
        codes = standing_warnings(controller)
        stopped = _STOPPED[inhibit_route(controller)]
        yield None
        if interlock.fault:
            codes.insert(0, interlock.fault[0])
            yield PLAIN, b"FAULT! " + stopped
        elif not interlock.tx_allowed:
            codes.insert(0, inhibit_reason(controller))
            yield PLAIN, b">>> " + stopped + b" <<<"
        else:
            state = b"NO FILTER" if bypassed else b"Ready"
            yield PLAIN, spread(state, b"WARNING") if codes else state
        if codes != self._codes:
            self._codes, self._turns = codes, 0
            self._turn.start(controller.board.ticks_us(), _TURN_MS)
        text = b""
        if codes:
            code = codes[self._turns]
            text = words_for(code)
            if code == "ambiguous_band":
                text = " or ".join(controller.choices).encode() + b"? " + text
        yield from _wrapped(text, 2)


def _refusal(error: NbpfError) -> "Rows":
    yield PLAIN, b">>> NOT DONE <<<"
    yield PLAIN, b""
    text = words_for("keyed") if error.code == "keyed" else error.message.encode()
    yield from _wrapped(text[:1].upper() + text[1:], 6)


def _wrapped(text: bytes, rows: int) -> "Rows":
    for _ in range(rows):
        row, text = split_row(text)
        yield PLAIN, row

"""What the knob and the button do."""

from nbpf_core import const
from nbpf_core.arbitration import MANUAL
from nbpf_core.bands import BYPASS
from nbpf_core.controller import Controller
from nbpf_core.errors import NbpfError
from nbpf_core.panel.button import HOLD, Button
from nbpf_core.panel.memory import Memory
from nbpf_core.ticks import Timer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nbpf_core.panel.ladder import Ladder
    from nbpf_core.panel.menu import Menu
    from nbpf_core.panel.screen import Screen

_DWELL_MS = const(300)
_BUTTONS_DWELL_MS = const(600)  # a finger taps more slowly than a knob spins
_CONFIRM_MS = const(1000)  # a press this soon after a turn means "that one", not "auto"
_NOTICE_MS = const(4000)

# One bit for each 131 ms, from the lowest: 16 of them divide the clock's wrap exactly.
_LED_READY = const(0xFFFF)
_LED_PENDING = const(0x3333)
_LED_INHIBITED = const(0x0001)
_LED_FAULT = const(0x0015)


class Panel:
    """Call `step` every few milliseconds. `memory` is the content of storage.MEMORY_FILE."""

    def __init__(self, controller: Controller, memory: bytes | None) -> None:
        self.controller = controller
        self.picked: str | None = None  # shown at once, and selected after the dwell
        self.notice: NbpfError | None = None
        self.menu: Menu | None = None
        self._edits = 0  # counts changes to those three
        self._button = Button()
        self._dwell = Timer()
        self._confirm = Timer()
        self._confirming = False
        self._notice_time = Timer()

        settings = controller.settings["panel"]
        self._knob: str = settings["knob"]
        self._bands = _bands_by_frequency(controller)
        self._ladder: Ladder | None = None
        self._memory: Memory | None = None
        if self._knob == "switch":  # which is its own memory
            from nbpf_core.panel import ladder

            self._ladder = ladder.Ladder(settings["switch_positions"])
        else:
            self._memory = Memory(controller, memory)
        self._screen: Screen | None = None
        if settings["display"] != "none":
            # The menu too: importing it while in service would trip the hang timer.
            from nbpf_core.panel import menu, screen

            self._make_menu = menu.Menu
            self._screen = screen.Screen(self)

    def step(self, detents: int, pressed: bool, switch_level: int | None = None) -> None:
        now_us = self.controller.board.ticks_us()
        button = self._button
        event = button.step(pressed, now_us) if pressed or button.down or button.level else 0
        if pressed:
            detents = 0  # pushing a knob often turns it a little
        try:
            if event or detents or self.menu or self.notice:
                self._act(detents, event, now_us)
            if self._confirming:
                self._follow_turn(now_us)
            if self._ladder and switch_level is not None:
                self._follow_switch(self._ladder, switch_level, now_us)
            if self._memory:
                self._memory.step(now_us)
        except NbpfError as error:
            self.notice = error
            self._notice_time.start(now_us, _NOTICE_MS)
            self._edits += 1

    def led(self) -> bool:
        controller = self.controller
        interlock = controller.interlock
        if interlock.fault:
            pattern = _LED_FAULT
        elif self.picked or interlock.moving or controller.wanted != interlock.applied:
            pattern = _LED_PENDING
        else:
            serving = interlock.applied and not controller.banks.transmit_rated
            pattern = _LED_READY if interlock.tx_allowed or serving else _LED_INHIBITED
        return pattern >> (controller.board.ticks_us() >> 17 & 15) & 1 == 1

    def next_page(self) -> tuple[int, bytes] | None:
        """Draw a little. Now and then gives a changed page: 0 to 7, and its 128 columns."""
        return self._screen.next_page(self._edits) if self._screen else None

    def redraw(self) -> None:
        """Give every page again, for a display that has lost them."""
        if self._screen:
            self._screen.forget()

    def _act(self, detents: int, event: int, now_us: int) -> None:
        if event or detents or (self.notice and not self._notice_time.running(now_us)):
            if self.notice and self.menu:
                detents = event = 0  # the menu was hidden, so this only brings it back
            self.notice = None
            self._edits += 1
        if self.menu:
            if self.menu.step(detents, event, now_us):
                self.menu = None
                self._edits += 1
        elif detents:
            self._turn(detents, now_us)
        elif event:
            self._push(event, now_us)

    def _turn(self, detents: int, now_us: int) -> None:
        controller = self.controller
        bands = self._bands
        if not bands:
            raise NbpfError("no_filter", "no filter is fitted")
        start = self.picked or controller.banks.band_in(controller.wanted)
        choices = [band for band in bands if band in controller.choices]
        way = 1 if detents > 0 else -1
        if choices and not self.picked:
            index = bands.index(choices[-1 if way > 0 else 0]) + detents - way
        elif start in bands:
            index = bands.index(start) + detents
        else:
            index = detents - 1 if way > 0 else len(bands) + detents
        self.picked = bands[max(0, min(index, len(bands) - 1))]
        self._dwell.start(now_us, _BUTTONS_DWELL_MS if self._knob == "buttons" else _DWELL_MS)
        self._confirm.start(now_us, _CONFIRM_MS)
        self._confirming = True

    def _follow_turn(self, now_us: int) -> None:
        self._confirming = self._confirm.running(now_us)
        band = self.picked
        if band and not self._dwell.running(now_us):
            self.picked = None
            self._edits += 1
            self.controller.select(band)

    def _follow_switch(self, ladder: "Ladder", level: int, now_us: int) -> None:
        arrived = ladder.step(level, now_us)
        if ladder.passing != self.picked:
            self.picked = ladder.passing
            self.notice = None
            self._edits += 1
        if arrived and ladder.position:
            self.controller.select(ladder.position)

    def _push(self, event: int, now_us: int) -> None:
        controller = self.controller
        if event == HOLD and self._screen:
            self.menu = self._make_menu(controller, self._knob in ("encoder", "buttons"), now_us)
        elif event == HOLD:
            controller.clear()
        elif self._confirming:
            self._dwell.stop()
        elif self._ladder:
            controller.select(self._ladder.position or "auto")
        elif controller.arbiter.sources[MANUAL].tx_want is not None:
            controller.select("auto")
        else:
            keep_band(controller)


def keep_band(controller: Controller) -> None:
    """Go to manual on the present band."""
    band = controller.banks.band_in(controller.wanted)
    if band is None or band == BYPASS or controller.choices:
        raise NbpfError("no_band", "choose a band first")
    controller.arbiter.choose_manually(band)


def _bands_by_frequency(controller: Controller) -> list[str]:
    """The knob's stops. Bypass is not one, so no slip can reach it."""
    banks = controller.banks.chosen_from
    bands = [
        path
        for path in controller.banks.path_names()
        if path != BYPASS and all(path in bank.bits for bank in banks)
    ]
    return sorted(bands, key=lambda band: controller.settings["windows_hz"][band])

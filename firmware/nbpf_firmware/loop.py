"""The main loop. Everything that touches hardware is handed in."""

import gc

from nbpf_core import const
from nbpf_core.controller import Controller
from nbpf_core.session import MAX_QUEUED_LINES, Session
from nbpf_core.ticks import Timer
from nbpf_firmware.extras import Extras, report_crash
from nbpf_firmware.usb import UsbPort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# A byte out takes about 50 µs, during which the interlock is not stepped.
_BYTES_PER_PASS = const(16)
_BYTES_PER_PASS_IN_CHANGE = const(2)
_PASS_US = const(1500)
_SPARE_MS = const(1)
# The panel is left alone this close to the end of a wait.
_CLEAR_US = const(3000)
# Roughly the garbage that each piece of work leaves, and how much is let lie, in bytes.
_LINE_LITTER = const(1000)
_CAT_LITTER = const(50)
_DRAWING_LITTER = const(40)
_MAX_LITTER = const(8000)
_MAX_FAILED_PASSES = const(10)
_DRAIN_MS = const(500)  # for a host that does not read its last reply
_LINGER_MS = const(50)  # for the last bytes to leave the USB buffer


def run(
    controller: Controller,
    usb: UsbPort,
    extras: Extras,
    feed_watchdog: "Callable[[], object]",
    sleep: "Callable[[], object]",
) -> None:
    """Serve until the board must reset, and it is safe to.

    `controller.restart` then says why; None means that the loop could not go on.
    `sleep` should return within a millisecond, and sooner if input arrives.
    """
    task: _Service | _Hold = _Service(controller, usb, extras)
    hold = _Hold(controller)  # made now: memory may be what runs out
    failed_passes = 0
    while not task.finished:
        try:
            busy = task.run_pass()
        except Exception as error:
            failed_passes += 1
            if not _trip(controller, error) or failed_passes == _MAX_FAILED_PASSES:
                task = hold
            continue
        failed_passes = 0
        feed_watchdog()
        if not busy:
            sleep()


def _trip(controller: Controller, error: Exception) -> bool:
    """Inhibit, and report `error` as a fault. False if even that fails."""
    controller.board.set_tx_allow(False)
    try:
        report_crash(controller, error)
    except Exception:
        return False
    return True


class _Service:
    """Each pass steps the interlock, and gives USB, CAT and the panel one short turn each."""

    def __init__(self, controller: Controller, usb: UsbPort, extras: Extras) -> None:
        self.finished = False
        self._controller = controller
        self._session = Session(controller)
        self._usb = usb
        self._extras = extras
        self._settings = controller.settings
        self._sent_bytes = 0  # of the first line in the outbox
        self._host_is_reading = False
        self._litter = 0
        self._restarting = False
        self._spare = Timer()
        self._drain = Timer()
        self._linger = Timer()

    def run_pass(self) -> bool:
        """True if there is more to do at once."""
        controller, session = self._controller, self._session
        interlock, outbox = controller.interlock, session.outbox
        if controller.settings is not self._settings:
            self._settings = controller.settings
            self._extras.step_cat()  # it may import a decoder, so go before transmit is allowed
        # A host that is reading waits for its replies; one that is not must still be obeyed.
        behind = self._host_is_reading and len(outbox) >= MAX_QUEUED_LINES // 2
        listening = not (behind or self._restarting)
        data = self._usb.read() if listening else b""
        if data:
            self._litter += _LINE_LITTER
            session.receive(data)
        if interlock.leading or interlock.moving:
            self._keep_time()
        heard = self._extras.step_cat()
        if heard:
            self._litter += _CAT_LITTER
        session.step()

        changing = interlock.leading or interlock.moving
        if outbox:
            self._send(_BYTES_PER_PASS_IN_CHANGE if changing else _BYTES_PER_PASS)
        if controller.restart is not None:
            self._wind_down()
        if changing and (interlock.leading or interlock.due_in(_CLEAR_US)):
            return True
        busy = bool(data or changing or (outbox and self._host_is_reading))
        if listening and not data and self._usb.has_input():
            return True  # the panel has its turn in the pass that reads it
        drawing = controller.restart is None and self._serve_panel(not (busy or heard))
        if busy or controller.arbiter.changed:
            return True
        return (self._litter >= _MAX_LITTER and self._collect()) or heard or drawing

    def _serve_panel(self, idle: bool) -> bool:
        """One turn, or when idle as many as fit in the time that the loop would have slept."""
        step, ticks_us = self._extras.step_front, self._controller.board.ticks_us
        if not step():
            return False
        self._litter += _DRAWING_LITTER
        self._spare.start(ticks_us(), _SPARE_MS)
        while idle and self._spare.running(ticks_us()) and not self._usb.has_input() and step():
            self._litter += _DRAWING_LITTER
        return True

    def _keep_time(self) -> None:
        """If a wait would end during this pass, step the interlock the moment that it does."""
        controller = self._controller
        interlock, ticks_us = controller.interlock, controller.board.ticks_us
        for _ in range(2):  # the lead, and then a settling time as short as a PIN diode's
            wait = interlock.due_in(_PASS_US)
            if wait is None:
                return
            running = wait.running
            while running(ticks_us()):
                pass
            interlock.step(controller.arbiter.keyed)
            if interlock.moving:
                controller.step()  # judges the new path while it settles

    def _send(self, limit_bytes: int) -> None:
        outbox, start = self._session.outbox, self._sent_bytes
        line = outbox[0]
        self._sent_bytes = self._usb.write(line, start, min(start + limit_bytes, len(line)))
        self._host_is_reading = self._sent_bytes > start
        if self._sent_bytes == len(line):
            outbox.pop(0)
            self._sent_bytes = 0
            self._litter += _LINE_LITTER

    def _collect(self) -> bool:
        """Collect in a lull, so that the heap never fills in the middle of a change."""
        interlock = self._controller.interlock
        if interlock.target != interlock.applied and not interlock.keyed:
            return False  # a change is due as soon as the tail ends
        if self._usb.has_input() and self._litter < 2 * _MAX_LITTER:
            return True  # a request goes first
        self._litter = 0
        gc.collect()
        return True

    def _wind_down(self) -> None:
        interlock = self._controller.interlock
        now_us = self._controller.board.ticks_us()
        if not self._restarting:
            self._restarting = True
            self._drain.start(now_us, _DRAIN_MS)
        if self._drain.running(now_us) and self._session.outbox:
            self._linger.start(now_us, _LINGER_MS)
        # A fault may have kept a path in circuit, and the reset will drop it (S1).
        safe = interlock.at_rest or not interlock.applied
        self.finished = not self._linger.running(now_us) and safe


class _Hold:
    """The last resort. A reset drops the relays, so it waits for the tail time (S1, S7).

    USB is no longer served, so a reported transmission holds until the power is cycled (S9).
    """

    def __init__(self, controller: Controller) -> None:
        self.finished = False
        self._board = controller.board
        self._arbiter = controller.arbiter
        self._tail_ms: int = controller.interlock.timing["tail_ms"]
        self._tail = Timer()
        self._started = False

    def run_pass(self) -> bool:
        board = self._board
        now_us = board.ticks_us()
        if board.sample_lines() or self._arbiter.keyed or not self._started:
            self._started = True
            self._tail.start(board.ticks_us(), self._tail_ms)
        else:
            self.finished = not self._tail.running(now_us)
        return self.finished

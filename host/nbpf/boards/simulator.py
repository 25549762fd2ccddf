"""A whole station in virtual time: the real controller, with simulated hardware around it."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Any

from nbpf.boards.monitor import Monitor
from nbpf.boards.radio import PttWiring, Radio, RadioModel
from nbpf.boards.sim_board import SimBoard
from nbpf.boards.switches import SWITCH_MODELS, Switches, SwitchModel
from nbpf.boards.wires import Signal, Wires
from nbpf.profiles import load_profile
from nbpf_core.controller import Controller
from nbpf_core.errors import NbpfError
from nbpf_core.session import Session
from nbpf_core.settings import validate
from nbpf_core.storage import seal, unseal

TICK_US = 1000

_WATCHDOG_US = 1_000_000
_USB_PACKET_BYTES = 64
_MAX_UNREAD_BYTES = 65_536


class Simulator:
    """Work `radio`, `send` protocol lines, `run_ms`, then `read` the replies and ask `monitor`.

    The controller is stepped every TICK_US while anything is in motion. Otherwise time jumps to
    the hardware's next event, or by `idle_tick_us`, which is how late a heartbeat or the end of
    a lease can be.
    """

    def __init__(
        self,
        settings: Mapping[str, Any] | None = None,
        *,
        radio: RadioModel | None = None,
        switches: Mapping[str, SwitchModel] = SWITCH_MODELS,
        start_ticks_us: int = 0,
    ) -> None:
        self.settings: dict[str, Any] = load_profile() if settings is None else validate(settings)
        self.idle_tick_us = 100_000
        self.host_reading = True  # False leaves the controller's outbox undrained
        self.restarts = 0
        self.on_change: Callable[[], None] = lambda: None  # the controller's state may be new

        self.wires = Wires()
        self.clock = self.wires.clock
        self.monitor = Monitor(self.settings)
        self.wires.watch(self.monitor.observe)
        self.radio = Radio(self.wires, radio or RadioModel())
        self.board = SimBoard(self.wires, seal(self.settings).encode(), start_ticks_us)
        self._switches = Switches(self.wires, switches)

        self._unread = bytearray()
        self._stepped_at_us = -TICK_US
        self._stirred_at_us = 0
        self._fingerprint = -1
        self._fed_at_us = 0
        self._held_input = b""
        self._ptt_pin: int | None = None
        self.wires.connect(Signal.KEY, self._feed_watchdog)
        self.wires.watch(self._stir)
        self._boot()

    def send(self, data: bytes) -> None:
        """Bytes from the host. They take effect at once, unless the controller is hung."""
        if self.wires[Signal.HUNG]:
            self._held_input += data
            return
        for start in range(0, len(data), _USB_PACKET_BYTES):
            self.session.receive(data[start : start + _USB_PACKET_BYTES])
            self._drain()
            self.step()

    def read(self) -> bytes:
        """What the controller has sent since the last call."""
        data = bytes(self._unread)
        self._unread.clear()
        return data

    def hang(self) -> None:
        """Stop the controller's loop, until `recover` or the watchdog's reset."""
        self._feed_watchdog()
        self.wires.drive(Signal.HUNG, 1)

    def recover(self) -> None:
        self.wires.drive(Signal.HUNG, 0)
        data, self._held_input = self._held_input, b""
        self.send(data)

    def run_ms(self, duration_ms: float) -> None:
        self.run_until(self.clock.now_us + round(duration_ms * 1000))

    def run_until(self, end_us: int) -> None:
        clock = self.clock
        while (step_us := self.next_step_us()) <= end_us:
            clock.advance(step_us - clock.now_us)
            self.step()
        clock.advance(max(0, end_us - clock.now_us))
        self.monitor.pass_time(clock.now_us)

    def next_step_us(self) -> int:
        """When the controller next needs to run, if nothing from outside comes first."""
        step_us = self._stepped_at_us + TICK_US
        if self._stepped_at_us > self._stirred_at_us + self._longest_wait_us:
            idle_us = self._stepped_at_us + self.idle_tick_us
            event_us = self.clock.next_event_us()
            step_us = max(step_us, idle_us if event_us is None else min(idle_us, event_us))
        return max(step_us, self.clock.now_us)

    def step(self) -> None:
        """One turn of the firmware's loop."""
        if self.wires[Signal.HUNG]:
            self._stepped_at_us = self.clock.now_us
            self._run_watchdog()
            return
        self.session.step()
        self._stepped_at_us = self.clock.now_us
        self._drain()
        controller = self.controller
        if controller.fingerprint() != self._fingerprint or controller.arbiter.changed:
            self._fingerprint = controller.fingerprint()
            self._stir(self.clock.now_us)
            self.on_change()
        if controller.restart is not None:
            # There are no files to update here, so maintenance ends as soon as it begins.
            self.reset("restart")
        elif self.board.flash != self._fitted_flash:
            self._fit()

    def reset(self, cause: str = "power_on") -> None:
        """Reset the chip and boot from flash. Outputs drop, unless latched and still powered."""
        self.wires.drive(Signal.RESET, 1)
        self.wires.drive(Signal.HUNG, 0)
        self._held_input = b""
        if cause == "power_on" or "latch" not in self.settings:
            self.wires.drive(Signal.OUTPUTS, self._switches.off_levels)
        self.wires.drive(Signal.RESET, 0)
        self.board.reset_cause = cause
        self.restarts += 1
        self._boot()

    def _feed_watchdog(self) -> None:
        self._fed_at_us = self.clock.now_us

    def _run_watchdog(self) -> None:
        """S11: the key line feeds the watchdog too."""
        timeout_us = max(_WATCHDOG_US, self.settings["timing"]["tail_ms"] * 1000)
        if not self.wires[Signal.KEY] and self.clock.now_us - self._fed_at_us > timeout_us:
            self.reset("watchdog")

    def _boot(self) -> None:
        off_levels = self._switches.off_levels
        self._fit()
        if self._switches.off_levels != off_levels:  # other hardware has been fitted
            self.wires.drive(Signal.OUTPUTS, self._switches.off_levels)
        try:
            self.controller = Controller(self.board, unseal(self.board.flash))
        except NbpfError as error:
            self.controller = Controller(self.board, None, error.message)
        self.session = Session(self.controller)
        self._fingerprint = -1
        self._stir(self.clock.now_us)

    def _fit(self) -> None:
        """The hardware is always what the stored settings describe; damage changes none of it."""
        self._fitted_flash = self.board.flash
        with contextlib.suppress(NbpfError):
            self.settings = unseal(self.board.flash)
        settings = self.settings
        self.monitor.expect(settings)
        self.board.fit(settings)
        self._switches.fit(settings)
        self.radio.wire_inhibit(settings["inhibit_wired"])
        if settings["pins"].get("ptt_out") != self._ptt_pin:
            self._ptt_pin = settings["pins"].get("ptt_out")
            self.radio.wire_ptt(PttWiring.DIRECT if self._ptt_pin is None else PttWiring.PTT_OUT)
        waits_ms = [bank["settle_ms"] for bank in settings["banks"].values()]
        waits_ms += [*settings["timing"].values(), settings["bcd"]["debounce_ms"]]
        if settings["voltage"]["enabled"]:
            waits_ms.append(settings["voltage"]["debounce_ms"])
        # A wait can start a step or two after its cause, and ends on the step after it is over.
        self._longest_wait_us: int = max(waits_ms) * 1000 + 4 * TICK_US

    def _stir(self, now_us: int, *_: object) -> None:
        self._stirred_at_us = now_us

    def _drain(self) -> None:
        outbox = self.session.outbox
        while outbox and self.host_reading and len(self._unread) < _MAX_UNREAD_BYTES:
            self._unread += outbox.pop(0)

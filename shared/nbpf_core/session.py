"""The controller's end of the serial link: bytes in, bytes out, and never a wait (S8)."""

from nbpf_core import __version__, protocol
from nbpf_core.arbitration import HOST
from nbpf_core.bands import MAX_FREQ_HZ, parse_band, quoted
from nbpf_core.controller import HOST_LEASE_MS, Controller
from nbpf_core.errors import NbpfError
from nbpf_core.state import describe, describe_inputs
from nbpf_core.ticks import Timer
from nbpf_core.upkeep import Upkeep

MAX_QUEUED_LINES = 16
_MAX_QUEUED_BYTES = 8192
_REPORT_US = 5000  # what a Pico takes to build a state event and finish its pass


class Session:
    """Pass input to `receive`, call `step` in place of the controller's, and drain `outbox`.

    While the outbox is not drained, state changes merge into the newest and replies past its
    limit are dropped whole. Commands still take effect.
    """

    def __init__(self, controller: Controller) -> None:
        self.controller = controller
        self.outbox: list[bytes] = []
        self._splitter = protocol.LineSplitter()
        self._seq = 0
        self._state: dict = {}
        self._pushed_seq = 0
        self._fingerprint = -1
        self._heartbeat = Timer()
        self._upkeep: Upkeep | None = None
        self._upkeep_id: int | None = None
        self._commands = {
            b"hello": self._hello,
            b"status": self._status,
            b"inputs": self._inputs,
            b"select": self._select,
            b"radio": self._radio,
            b"permit": self._permit,
            b"clear": self._clear,
            b"config": self._config,
            b"maintenance": self._maintenance,
            b"help": self._help,
        }

    def receive(self, data: bytes) -> None:
        for line in self._splitter.feed(data):
            report = protocol.read_plain_report(line)
            if report is not None:
                self.controller.report_radio(report[1], report[2], False)
                self.controller.step()
                self._send(protocol.encode_reply(report[0]))
            # A port that echoes hands our own JSON back; answering it would never end.
            elif line.strip()[:1] not in (b"", b"{"):
                self._handle(line)

    def step(self) -> None:
        controller = self.controller
        controller.step()
        if self._upkeep is not None:
            self._advance(self._upkeep)
        interlock = controller.interlock
        if self.outbox or interlock.leading or (interlock.moving and interlock.due_in(_REPORT_US)):
            return  # building a report now would only queue stale news, or delay the change
        if controller.fingerprint() != self._fingerprint:
            self._refresh()
        now_us = controller.board.ticks_us()
        if self._seq != self._pushed_seq:
            self._pushed_seq = self._seq
            self._send(protocol.encode_event("state", self._seq, self._state))
        elif self._heartbeat.running(now_us):
            return
        else:
            self._send(protocol.encode_event("heartbeat", self._seq))
        self._heartbeat.start(now_us, protocol.HEARTBEAT_MS)

    def _refresh(self) -> None:
        self._fingerprint = self.controller.fingerprint()
        state = describe(self.controller)
        if state != self._state:
            self._state = state
            self._seq += 1

    def _send(self, line: bytes) -> None:
        outbox = self.outbox
        if len(outbox) < MAX_QUEUED_LINES and sum(map(len, outbox)) < _MAX_QUEUED_BYTES:
            outbox.append(line)

    def _handle(self, line: bytes) -> None:
        request_id, request = protocol.split_id(line)
        upkeep = self._upkeep
        try:
            if len(line) > protocol.MAX_LINE_BYTES:
                raise protocol.too_long()
            name, arguments = protocol.split_command_bytes(request)
            if name not in self._commands:
                typed = quoted(protocol.as_text(name))
                raise NbpfError("unknown_command", typed + " is no command; type `help`")
            if arguments and name not in (b"radio", b"select", b"config", b"permit"):
                raise NbpfError("bad_argument", name.decode() + " takes no arguments")
            fields = self._commands[name](arguments)
        except NbpfError as error:
            self._send(protocol.encode_error(request_id, error))
            return
        self.controller.step()  # act first, talk afterwards
        if self._upkeep is upkeep:
            self._send(protocol.encode_reply(request_id, fields))
        else:
            self._upkeep_id = request_id

    def _advance(self, upkeep: Upkeep) -> None:
        self._upkeep = None
        try:
            if upkeep.advance():
                restarting = {"restarting": self.controller.restart is not None}
                self._send(protocol.encode_reply(self._upkeep_id, restarting))
            else:
                self._upkeep = upkeep
        except NbpfError as error:
            self._send(protocol.encode_error(self._upkeep_id, error))

    def _hello(self, _: bytes) -> dict | None:
        controller = self.controller
        return {
            "product": protocol.PRODUCT,
            "protocol": protocol.PROTOCOL_VERSION,
            "version": __version__,
            "board_id": controller.board.board_id,
            "reset_cause": controller.board.reset_cause,
            "profile": controller.settings["profile"],
            "paths": controller.banks.path_names(),
            "max_line_bytes": protocol.MAX_LINE_BYTES,
            "lease_ms": HOST_LEASE_MS,
        }

    def _status(self, _: bytes) -> dict | None:
        self.controller.step()
        self._refresh()
        return {"seq": self._seq, "state": self._state}

    def _inputs(self, _: bytes) -> dict | None:
        return describe_inputs(self.controller)

    def _select(self, choice: bytes) -> dict | None:
        if not choice:
            raise NbpfError("bad_argument", "select needs a band, a frequency, bypass or auto")
        self.controller.select(protocol.as_text(choice))
        return None

    def _radio(self, arguments: bytes) -> dict | None:
        if arguments == b"lost":
            self.controller.arbiter.silence(HOST)
            return None
        tx_hz = rx_hz = band = ptt = None
        for word in arguments.split():
            prefix = word[:3]
            if prefix == b"tx=":
                tx_hz = protocol.parse_whole_number(b"tx", word[3:], MAX_FREQ_HZ)
            elif prefix == b"rx=":
                rx_hz = protocol.parse_whole_number(b"rx", word[3:], MAX_FREQ_HZ)
            elif word in (b"ptt=0", b"ptt=1"):
                ptt = word == b"ptt=1"
            elif word[:5] == b"band=":
                band = parse_band(protocol.as_text(word[5:]))
                if band is None:
                    raise NbpfError("bad_argument", "band must be one such as 20m")
            else:
                raise NbpfError("bad_argument", "radio takes tx=, rx=, band= and ptt=0|1, or lost")
        # An unkey must be said in full: a line that was cut short cannot be taken for one.
        if ptt is None or (rx_hz and not tx_hz):
            raise NbpfError("bad_argument", "radio needs ptt=0|1, and tx=HZ wherever rx=HZ is")
        self.controller.report_radio(tx_hz or band, rx_hz, ptt)
        return None

    def _permit(self, arguments: bytes) -> dict | None:
        controller = self.controller
        if controller.permit is None:
            raise NbpfError("bad_argument", "needs_permit is not set")
        controller.permit.replace(arguments.split())
        controller.arbiter.changed = True
        return self._status(b"")  # after a step, so the reply vouches for the pin

    def _clear(self, _: bytes) -> dict | None:
        self.controller.clear()
        return None

    def _config(self, settings_json: bytes) -> dict | None:
        if settings_json:
            self._upkeep = Upkeep(self.controller, protocol.as_text(settings_json))
            return None
        self.controller.refuse_damaged_settings()
        return {"settings": self.controller.settings}

    def _maintenance(self, _: bytes) -> dict | None:
        self._upkeep = Upkeep(self.controller, None)
        return None

    def _help(self, _: bytes) -> dict | None:
        return {"commands": sorted(name.decode() for name in self._commands)}

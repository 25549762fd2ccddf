"""A link that mends itself: the thread that reads it, and the requests that wait on it."""

import contextlib
import threading
import time
from dataclasses import dataclass

from nbpf.station.feed import Feed
from nbpf.station.link import Link, Message, Route, reply_fields
from nbpf.station.pauses import PAUSE_S, clock_s
from nbpf.station.standing import StandingRequest
from nbpf.station.state import Event, Identity, LinkChange, State
from nbpf_core.errors import NbpfError
from nbpf_core.protocol import HEARTBEAT_MS, encode_request

_RETRY_FIRST_S = 0.05
_RETRY_LONGEST_S = 0.5


@dataclass
class _Request:
    command: str
    reply: Message | None = None
    announce: bool = False  # the reply's state rules, whatever its `seq`


class Connection:
    """`changed` guards everything here, and is notified on each reply and event."""

    def __init__(self, route: Route, timeout_s: float) -> None:
        self.changed = threading.Condition()
        self.identity = route.link.identity
        self.port_name = route.link.name
        self.guest = route.link.guest
        self.state = route.link.first_state
        self.outage: LinkChange | None = None
        self.returns = 0
        self._just_returned = False  # so `seq` may have started again
        self._link: Link | None = route.link
        self._reopen = route.reopen
        self._silence_limit_s = 2 * HEARTBEAT_MS / 1000 + timeout_s
        self._requests: dict[int, _Request] = {}
        self._feeds: list[Feed] = []
        self._standing = StandingRequest()
        self._standing.note_state(self.state)
        self._write_error: NbpfError | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="nbpf-link", daemon=True)
        self._thread.start()

    @property
    def up(self) -> bool:
        return self.outage is None and not self._closing.is_set()

    def request(self, command: str, timeout_s: float) -> Message:
        encode_request(0, command)  # refuse a bad line before it is remembered
        request = _Request(command)
        with self.changed:
            self._standing.note_sent(command, clock_s())
            link = self._link
            if link is None or self._closing.is_set():
                raise self._unreachable()
            request_id = self._send(link, request)
            self.changed.wait_for(lambda: request.reply or self._link is not link, timeout_s)
            if request.reply is not None:
                return reply_fields(request.reply)
            if self._link is not link:
                raise self._unreachable()
            self._requests.pop(request_id, None)
        raise NbpfError(
            "timeout", f"{self.port_name} gave no answer in {timeout_s:g} s: check the cable"
        )

    def open_feed(self) -> Feed:
        """Events from now on, after one that tells how things stand."""
        feed = Feed()
        with self.changed:
            if self._closing.is_set():
                raise self._unreachable()
            feed.put(self.outage or self.state)
            self._feeds.append(feed)
        return feed

    def close_feed(self, feed: Feed) -> None:
        feed.end(discard=True)
        with self.changed, contextlib.suppress(ValueError):
            self._feeds.remove(feed)

    def close(self) -> None:
        self._closing.set()
        with self.changed:
            if self._link is not None:
                self._link.port.interrupt()
        self._thread.join()

    def _unreachable(self) -> NbpfError:
        if self._closing.is_set() or self.outage is None:
            return NbpfError("closed", "this connection is closed: connect again")
        return NbpfError("link", self.outage.message)

    def _send(self, link: Link, request: _Request) -> int:
        request_id, line = link.encode(request.command)
        self._requests[request_id] = request
        if self._write_error is None:
            try:
                link.port.write(line)
            except NbpfError as error:
                self._write_error = error
                link.port.interrupt()
        return request_id

    def _run(self) -> None:
        link = self._link
        try:
            while link is not None:
                cause = self._listen(link)
                with self.changed:
                    self._drop_link()
                    if not self._closing.is_set():
                        message = f"lost the controller on {link.name} ({cause}); looking for it"
                        self._announce(LinkChange(False, message))
                link = self._reconnect()
        finally:
            self._closing.set()
            with self.changed:
                self._drop_link()
                for feed in self._feeds:
                    feed.end()

    def _drop_link(self) -> None:
        if self._link is not None:
            self._link.port.close()  # while it is open, the board would return under a new name
        self._link = self._write_error = None
        self._requests.clear()
        self.changed.notify_all()

    def _listen(self, link: Link) -> str:
        """Handle messages for as long as the link lasts, then say what ended it."""
        heard_at_s = time.monotonic()
        try:
            while not self._closing.is_set() and self._write_error is None:
                asked_at_s = time.monotonic()
                message = link.receive()
                if time.monotonic() - asked_at_s >= PAUSE_S:  # we were not listening
                    heard_at_s = time.monotonic()
                if message is not None:
                    heard_at_s = time.monotonic()
                    # A line damaged on the way may still be JSON; the next heartbeat mends that.
                    with self.changed, contextlib.suppress(KeyError, TypeError):
                        self._handle(link, message)
                elif time.monotonic() - heard_at_s > self._silence_limit_s:
                    return "its heartbeat stopped"
        except NbpfError as error:
            return error.message
        return str(self._write_error)

    def _handle(self, link: Link, message: Message) -> None:
        event = message.get("event")
        if event is None:
            request = self._requests.pop(message["id"])
            request.reply = message
            self.changed.notify_all()
            if message["ok"]:
                self._note_reply(request, message)
        elif event == "link" and link.guest:
            self.identity = Identity.from_wire(message["identity"])
            self._announce(LinkChange(message["up"], message["message"]))
        elif event == "state" and link.guest:
            if message["seq"] > self.state.seq or self._just_returned:
                self._announce(State.from_wire(message))
        elif event in ("state", "heartbeat") and message["seq"] != self.state.seq:
            if message["seq"] < self.state.seq and not link.guest:
                raise NbpfError("link", "it restarted")
            if event == "state":
                self._announce(State.from_wire(message))
            else:
                self._send(link, _Request("status", announce=True))

    def _note_reply(self, request: _Request, reply: Message) -> None:
        self._standing.note_accepted(request.command, clock_s(), self._lease_s())
        name = request.command.strip().lower()
        if name == "maintenance":
            self._closing.set()  # the port now belongs to whoever updates the board
        elif name == "hello":
            self.identity = Identity.from_wire(reply)
        elif name == "status":
            state = State.from_status(reply)
            self._standing.note_state(state)
            # The reply can outrun the push, and listeners must not lag what a caller has seen.
            if state.seq > self.state.seq or (request.announce and state != self.state):
                self._announce(state)

    def _announce(self, event: Event) -> None:
        self._just_returned = isinstance(event, LinkChange)
        if isinstance(event, State):
            self.state = event
            if not self._restoring():
                self._standing.note_state(event)
        elif event.up:
            self.outage = None
            self.returns += 1
        else:
            self.outage = event
        for feed in self._feeds:
            feed.put(event)
        self.changed.notify_all()

    def _restoring(self) -> bool:
        """While a selection is unanswered, states from before it must not erase it."""
        return any(each.command.startswith("select ") for each in self._requests.values())

    def _reconnect(self) -> Link | None:
        wait_s = _RETRY_FIRST_S
        while not self._closing.wait(wait_s):
            try:
                link = self._reopen()
            except NbpfError:
                wait_s = min(2 * wait_s, _RETRY_LONGEST_S)
                continue
            with self.changed:
                self._link, self.identity, self.port_name = link, link.identity, link.name
                if not link.guest:  # the port's holder restores for everyone
                    now_s = clock_s()
                    for command in self._standing.commands(
                        link.first_state, now_s, self._lease_s()
                    ):
                        self._send(link, _Request(command))
                self._announce(LinkChange(True, f"the controller is back on {link.name}"))
                self._announce(link.first_state)
            return link
        return None

    def _lease_s(self) -> float:
        return self.identity.lease_ms / 1000

"""The thread on which a radio's service opens its controller, shares it and reports to it."""

import asyncio
import contextlib
import threading
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from functools import partial
from typing import Any

from nbpf.station.client import Client
from nbpf.station.reporter import Reporter
from nbpf.station.sharing import share
from nbpf.station.state import Event
from nbpf_core.arbitration import HOST
from nbpf_core.errors import NbpfError

_SEARCH_PAUSE_S = 0.5
_GUEST_CLEAR_S = 1.0  # the longest that another terminal's `clear` waits for the event loop
# A board that has just been plugged in may be booting, or be probed by a modem manager.
_WORTH_WAITING = ("no_device", "no_answer", "port_busy", "link", "timeout")


@dataclass(frozen=True)
class Callbacks:
    """Each is called on the event loop."""

    say: Callable[[str], object]
    on_waiting: Callable[[NbpfError], object]
    on_event: Callable[[Event], object]
    on_guest_clear: Callable[[], Coroutine[Any, Any, None]]


class ControllerThread:
    """Make it on the event loop. It runs until `reporter` is stopped, or until it fails."""

    def __init__(
        self,
        name: str,
        connect: Callable[[], Client],
        wait: bool,
        reporter: Reporter,
        callbacks: Callbacks,
    ) -> None:
        self._name = name
        self._connect = connect
        self._wait = wait
        self._reporter = reporter
        self._callbacks = callbacks
        self._loop = asyncio.get_running_loop()
        self.client: Client | None = None
        self.host_was_keyed = False  # known before the first event
        self.ended: asyncio.Future[Exception | None] = self._loop.create_future()
        threading.Thread(target=self._work, name="nbpf-radio", daemon=True).start()

    def _work(self) -> None:
        failure = None
        try:
            if (client := self._open()) is not None:
                with client, contextlib.ExitStack() as stack:
                    self._serve(client, stack)
                    self._reporter.report_to(client)
        except Exception as error:
            failure = error
        self._on_loop(self.ended.set_result, failure)

    def _open(self) -> Client | None:
        cause = None
        while True:
            try:
                return self._connect()
            except NbpfError as error:
                if not self._wait or error.code not in _WORTH_WAITING:
                    raise
                if error.code != cause:
                    cause = error.code
                    self._on_loop(self._callbacks.on_waiting, error)
            if self._reporter.stopping.wait(_SEARCH_PAUSE_S):
                return None

    def _serve(self, client: Client, stack: contextlib.ExitStack) -> None:
        self.client = client
        stack.callback(setattr, self, "client", None)
        say = partial(self._on_loop, self._callbacks.say)
        say(f"controller {client.identity.board_id} on {client.device}")
        try:
            stack.enter_context(share(client, self._name, self._on_guest_clear))
        except NbpfError as error:  # a second terminal matters less than the filters
            say(error.message)
        self.host_was_keyed = _host_was_keyed(client)
        stack.callback(client.subscribe(partial(self._on_loop, self._callbacks.on_event)))

    def _on_guest_clear(self) -> None:
        """Waits, so that the other terminal is shown what its `clear` has done."""
        with contextlib.suppress(Exception):  # the loop is closing
            clearing = self._callbacks.on_guest_clear()
            asyncio.run_coroutine_threadsafe(clearing, self._loop).result(_GUEST_CLEAR_S)

    def _on_loop(self, callback: Callable[..., object], argument: object) -> None:
        with contextlib.suppress(RuntimeError):  # the loop gave up waiting, and has closed
            self._loop.call_soon_threadsafe(callback, argument)


def _host_was_keyed(client: Client) -> bool:
    """Whether the program before this one last reported transmit. In doubt, it did.

    If it was killed, `silent_in_transmit` tells so only once its lease has run out.
    """
    try:
        return bool(client.request("inputs")["sources"][HOST]["transmitting"])
    except (NbpfError, KeyError, TypeError):  # a damaged line may still be JSON
        return True

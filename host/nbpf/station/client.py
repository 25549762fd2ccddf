"""The client library. docs/reference/python.md is its manual."""

import json
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self

from nbpf.station.state import Event, Identity, State
from nbpf_core.errors import NbpfError

if TYPE_CHECKING:
    from nbpf.station.link import Route

DEFAULT_TIMEOUT_S = 2.0

# Beyond the timeout, for whatever waits on relays, flash or a restart.
SLOW_WORK_S = 15.0
_PERMIT_WAIT_S = 0.5  # a running station has answered by then


class Client:
    """A controller, from `nbpf.connect`. Any thread may call any method.

    While the link is down, calls raise NbpfError with the code `link`, and the client goes on
    looking for the same board.
    """

    def __init__(
        self,
        route: "Route",
        timeout_s: float,
        *,
        device: str | None = None,
        on_close: Callable[[], object] = lambda: None,
    ) -> None:
        from nbpf.station.connection import Connection  # keeps pyserial out of `import nbpf`

        self._connection = Connection(route, timeout_s)
        self._timeout_s = timeout_s
        self._device = device
        self._on_close = on_close
        self._listeners: list[threading.Thread] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def identity(self) -> Identity:
        return self._connection.identity

    @property
    def device(self) -> str:
        """The port, or `sim`."""
        return self._device or self.port

    @property
    def port(self) -> str:
        """Where the controller was last found."""
        return self._connection.port_name

    @property
    def shared(self) -> bool:
        """Whether another program holds the port, and this client goes through it."""
        return self._connection.guest

    @property
    def connected(self) -> bool:
        return self._connection.up

    def request(self, command: str) -> dict[str, Any]:
        """Send one line of docs/reference/protocol.md, with no id; return the reply's fields."""
        words = command.lower().split(None, 1)
        if not words:
            raise NbpfError("bad_line", "the command is empty; try `help`")
        slow = words[0] == "maintenance" or (words[0] == "config" and len(words) > 1)
        return self._connection.request(command, self._timeout_s + (SLOW_WORK_S if slow else 0))

    def status(self) -> State:
        return State.from_status(self.request("status"))

    def select(self, choice: str | float, wait: bool = True) -> State:
        """Choose a band, a frequency, `bypass` or `auto`.

        With `wait`, return once the path has settled, or keying or a fault holds the change.
        """
        self.request("select " + " ".join(str(choice).split()))
        return self._settled() if wait else self.status()

    def clear(self) -> State:
        """Clear a fault, and vouch that a radio whose source went silent is unkeyed."""
        self.request("clear")
        return self._settled()

    def config(self) -> dict[str, Any]:
        settings: dict[str, Any] = self.request("config")["settings"]
        return settings

    def set_config(self, settings: Mapping[str, Any]) -> bool:
        """Check and store whole settings. True if the controller restarted, and is back."""
        from nbpf.station.older_settings import for_firmware
        from nbpf_core.mistyped import find_mistyped, refuse_mistyped
        from nbpf_core.settings import validate

        checked = for_firmware(validate(dict(settings)), self.identity.version)
        if find_mistyped(checked):  # firmware 0.1.0 would store it
            refuse_mistyped(checked, self._readable_config())
        text = json.dumps(checked, separators=(",", ":"))
        connection = self._connection
        returns = connection.returns
        if not self.request("config " + text)["restarting"]:
            self.request("hello")  # the profile's name may have changed
            return False
        with connection.changed:
            limit_s = self._timeout_s + SLOW_WORK_S
            if connection.changed.wait_for(lambda: connection.returns > returns, limit_s):
                return True
        raise NbpfError(
            "link", "the settings are stored, but the controller has not returned: plug it in again"
        )

    def report_radio(
        self,
        tx_hz: int | None,
        rx_hz: int | None = None,
        transmitting: bool = False,
        band: str | None = None,
    ) -> None:
        """Tell of the radio; repeat it every second.

        `band` serves where there is no `tx_hz`. With neither, the last report stands.
        """
        tuning = "" if tx_hz is None else f"tx={round(tx_hz)} "
        if tuning and rx_hz and rx_hz != tx_hz:  # the short line is 1 ms quicker on a Pico
            tuning += f"rx={round(rx_hz)} "
        if not tuning and band is not None:
            tuning = f"band={''.join(band.split())} "
        self.request(f"radio {tuning}ptt={bool(transmitting):d}")

    def radio_lost(self) -> None:
        """Say that the radio can no longer be heard. A reported transmission still holds."""
        self.request("radio lost")

    def subscribe(self, callback: Callable[[Event], object]) -> Callable[[], None]:
        """Call back with the present State, then with each new State and LinkChange.

        Each callback has its own thread, and may use the client. Call the result to stop.
        """
        feed = self._connection.open_feed()

        def deliver() -> None:
            for event in feed:
                try:
                    callback(event)
                except Exception:
                    import logging

                    logging.getLogger("nbpf").exception("a subscriber failed")

        listener = threading.Thread(target=deliver, name="nbpf-subscriber", daemon=True)
        listener.start()
        with self._connection.changed:
            self._listeners = [each for each in self._listeners if each.is_alive()] + [listener]
        return lambda: self._connection.close_feed(feed)

    def events(self) -> Iterator[Event]:
        """What `subscribe` delivers, as an iterator that ends when the client is closed."""
        feed = self._connection.open_feed()
        try:
            yield from feed
        finally:
            self._connection.close_feed(feed)

    def watch(self) -> Iterator[State]:
        """The present state and each new one, until the client is closed."""
        return (event for event in self.events() if isinstance(event, State))

    def close(self) -> None:
        """Let go of the port. The controller keeps its filter and any manual selection."""
        self._connection.close()
        deadline = time.monotonic() + self._timeout_s
        for listener in self._listeners:
            if listener is not threading.current_thread():
                listener.join(max(0, deadline - time.monotonic()))
        self._on_close()

    def _readable_config(self) -> dict[str, Any]:
        """The stored settings, or none if they are damaged."""
        try:
            return self.config()
        except NbpfError as error:
            if error.code != "fault":
                raise
            return {}

    def _settled(self) -> State:
        connection = self._connection
        deadline = time.monotonic() + self._timeout_s + SLOW_WORK_S
        permit_due = time.monotonic() + _PERMIT_WAIT_S
        while True:
            before = connection.state
            state = self.status()
            moving = state.pending is not None or state.reason == "switching"
            wait_s = self._timeout_s
            if state.reason == "no_permit" or "bypass_waits" in state.warnings:
                wait_s = permit_due - time.monotonic()
                moving = wait_s > 0
            if not moving or state.keyed or state.fault or time.monotonic() > deadline:
                return state
            with connection.changed:
                if connection.state is before:
                    connection.changed.wait(wait_s)

"""One radio, followed on behalf of one controller.

The sources and the listeners run on the event loop. Every call to the controller is made on a
thread of its own, so a controller that hangs holds up neither them nor another radio.
"""

import asyncio
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import Any

from nbpf.station.client import Client
from nbpf.station.failover import Failover
from nbpf.station.failover_disagreements import on_different_bands
from nbpf.station.failover_source import SourceHealth
from nbpf.station.listeners import call_each
from nbpf.station.pauses import PauseWatch, too_late
from nbpf.station.reporter import Reporter
from nbpf.station.service_thread import Callbacks, ControllerThread
from nbpf.station.sources import Outage, Reading, Source
from nbpf.station.sources.base import HOLD, Inhibitor
from nbpf.station.state import CONTROLLER_LOST, Event, State
from nbpf_core.errors import NbpfError

_ON_AIR_HANG_S = 1.0  # longer than the gap between two words of Morse
_REVIEW_S = 0.1
_RELEASE_S = 0.5  # for the controller to hear that a hold was cleared
_RELEASE_POLL_S = 0.005
_GOODBYE_S = 3.0


class RadioService:
    """Add listeners, then await `run` until it is cancelled. A listener must not block.

    `sources` are in order of preference. `connect` opens the controller. With `wait`, it is tried
    until there is one.
    """

    def __init__(
        self,
        sources: Source | Sequence[Source],
        connect: Callable[[], Client],
        wait: bool = False,
        name: str = "radio",
    ) -> None:
        self.name = name
        self.state: State | None = None
        self.cross_band_split = False
        self.state_listeners: list[Callable[[State], object]] = []
        self.message_listeners: list[Callable[[str], object]] = []
        self.health_listeners: list[Callable[[list[SourceHealth]], object]] = []
        self.cleared_listeners: list[Callable[[], object]] = []
        self._sources = list(sources) if isinstance(sources, Sequence) else [sources]
        self._inhibitors = [each for each in self._sources if isinstance(each, Inhibitor)]
        self._connect = connect
        self._wait = wait
        self._reporter = Reporter()
        self._watch = PauseWatch()
        self._passed_on: Reading | None = None
        self._failover = Failover([each.name for each in self._sources], self._pass_on, self.say)
        self.sources = self._failover.health()
        self._commands = ThreadPoolExecutor(1, "nbpf-command")  # one, to keep them in order
        self._on_air_until_s = 0.0
        self._kept_inhibitors: dict[int, asyncio.Task[None]] = {}  # by the source's index
        self._thread: ControllerThread | None = None

    @property
    def client(self) -> Client | None:
        """None until the controller has been opened. Another thread sets it."""
        return self._thread.client if self._thread else None

    async def run(self, keep_inhibitors: bool = False) -> None:
        """Raises NbpfError if the controller cannot be opened. Stopping moves no relay.

        It may be run again after it has ended. With `keep_inhibitors`, sources that can inhibit
        start at once and go on inhibiting between runs, until `stop_inhibitors`.
        """
        self._started = asyncio.Event()  # set with the first state, even a lost controller's
        reporter = self._reporter = Reporter()
        self._passed_on = None
        callbacks = Callbacks(self.say, self._on_waiting, self._on_event, self._on_cleared)
        self._thread = ControllerThread(self.name, self._connect, self._wait, reporter, callbacks)
        kept = self._kept_inhibitors
        following = [asyncio.create_task(self._review())]
        for index, source in enumerate(self._sources):
            if not (keep_inhibitors and isinstance(source, Inhibitor)):
                following.append(asyncio.create_task(self._follow(index)))
            elif index not in kept or kept[index].done():
                kept[index] = asyncio.create_task(self._follow(index, at_once=True))
        every: list[asyncio.Future[Any]] = [*following, self._thread.ended]
        try:
            done, _ = await asyncio.wait(
                [*every, *kept.values()], return_when=asyncio.FIRST_COMPLETED
            )
            for future in done:
                if error := future.result():
                    raise error
        finally:
            for inhibitor in self._inhibitors:
                inhibitor.set_tx_allowed(False)
            for task in following:
                task.cancel()
            reporter.stop()
            await asyncio.wait(every, timeout=_GOODBYE_S)
            self._commands.shutdown(wait=False)
            self._commands = ThreadPoolExecutor(1, "nbpf-command")

    async def stop_inhibitors(self) -> None:
        kept, self._kept_inhibitors = self._kept_inhibitors.values(), {}
        for task in kept:
            task.cancel()
        await asyncio.gather(*kept, return_exceptions=True)

    async def select(self, choice: str | float) -> State:
        """Choose a band, a frequency, `bypass` or `auto`."""
        return await self._command(lambda client: client.select(choice))

    async def clear(self) -> State:
        """Clear a fault, and vouch that a radio whose source went silent is unkeyed."""
        mark = self._watch.mark()
        await self._command(Client.clear)
        if self._watch.has_paused_since(mark):  # the operator vouched for the radio as it was then
            raise too_late()
        await self._on_cleared()
        return await self._command(Client.status)

    def say(self, text: str) -> None:
        call_each(self.message_listeners, text)

    def note_stopped(self) -> None:
        """Show that nothing is known, after `run` has failed."""
        self._failover.start(time.monotonic())
        self._show_health()
        if self.state is None or self.state.reason != CONTROLLER_LOST:
            self._publish(lost_state())

    async def _command(self, call: Callable[[Client], State]) -> State:
        if (client := self.client) is None:
            raise NbpfError("link", f"{self.name} has no controller: plug it in")
        watch, mark = self._watch, self._watch.mark()

        def call_in_turn() -> State:
            if watch.has_paused_since(mark):
                raise too_late()
            return call(client)

        return await asyncio.get_running_loop().run_in_executor(self._commands, call_in_turn)

    async def _on_cleared(self) -> None:
        self._forget_if_paused()
        released = self._failover.clear(time.monotonic())
        call_each(self.cleared_listeners)
        deadline_s = time.monotonic() + _RELEASE_S
        while released and self.state and self.state.keyed and time.monotonic() < deadline_s:
            await asyncio.sleep(_RELEASE_POLL_S)

    async def _follow(self, index: int, at_once: bool = False) -> None:
        def hear(news: Reading | Outage) -> None:
            if not self._started.is_set() or self._reporter.stopping.is_set():
                return
            # The pause may have begun after the source last looked for one.
            if self._forget_if_paused() and isinstance(news, Reading):
                if not news.transmitting:
                    return
                news = HOLD
            self._failover.hear(index, news, time.monotonic())
            self._show_health()

        if not at_once:
            await self._started.wait()  # so that a wrong device gets one message, and no more
        await self._sources[index].follow(hear, lambda: time.monotonic() < self._on_air_until_s)

    async def _review(self) -> None:
        with PauseWatch() as self._watch:
            await self._started.wait()
            while True:
                await asyncio.sleep(_REVIEW_S)
                self._forget_if_paused()
                self._failover.review(time.monotonic())
                self._show_health()

    def _forget_if_paused(self) -> bool:
        if paused := self._watch.has_paused():
            self._failover.note_pause(time.monotonic())
            self._show_health()
        return paused

    def _pass_on(self, news: Reading | Outage) -> None:
        self._reporter.post(news)
        self._passed_on = news if isinstance(news, Reading) else None
        for inhibitor in self._inhibitors:
            inhibitor.set_passed_on(self._passed_on)

    def _show_health(self) -> None:
        if (health := self._failover.health()) != self.sources:
            self.sources = health
            call_each(self.health_listeners, health)

    def _on_event(self, event: Event) -> None:
        self._forget_if_paused()  # so that a queued state cannot make an inhibitor ready
        if isinstance(event, State):
            self._publish(event)
            if not self._reporter.begun.is_set():
                if self._finds_hold(event):
                    self._failover.inherit_hold(time.monotonic())
                self._reporter.begun.set()
            return
        self.say(event.message)
        if not event.up:
            self._publish(lost_state())

    def _finds_hold(self, first: State) -> bool:
        """Whether a transmission was reported before this run, and nobody has reported its end."""
        host_was_keyed = self._thread is not None and self._thread.host_was_keyed
        return "silent_in_transmit" in first.warnings or (first.keyed and host_was_keyed)

    def _on_waiting(self, error: NbpfError) -> None:
        self.say(f"waiting for the controller: {error}")
        self._publish(lost_state())

    def _publish(self, state: State) -> None:
        was_lost = self.state is None or self.state.reason == CONTROLLER_LOST
        self.state = state
        if not self._started.is_set():
            self._failover.start(time.monotonic())
            self._started.set()
        for inhibitor in self._inhibitors:
            if was_lost:  # the controller has yet to hear the band, so it counts as a new one
                inhibitor.set_passed_on(None)
                inhibitor.set_passed_on(self._passed_on)
            inhibitor.set_tx_allowed(state.tx_allowed and not self._reporter.stopping.is_set())
        if state.key or state.rf:
            self._on_air_until_s = math.inf
        else:
            self._on_air_until_s = min(self._on_air_until_s, time.monotonic() + _ON_AIR_HANG_S)
        was_split = self.cross_band_split
        self.cross_band_split = on_different_bands(state.tx_hz, state.rx_hz)
        call_each(self.state_listeners, state)
        if self.cross_band_split and not was_split:
            has_own = state.rx_band is not None
            behind = "has its own filter" if has_own else "is behind the transmit band's filter"
            self.say(f"cross-band split: the receiver {behind}")
        elif was_split and not self.cross_band_split and state.reason != CONTROLLER_LOST:
            self.say("cross-band split has ended")


def lost_state() -> State:
    """The usual keys, with nothing known."""
    blank = asdict(State(0, None, None, keyed=False, tx_allowed=False, reason=CONTROLLER_LOST))
    del blank["_wire"], blank["rx_band"], blank["choices"]
    return State.from_wire(blank)

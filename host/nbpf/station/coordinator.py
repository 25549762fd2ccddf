"""Carries out coordinator_rules for a station's radios. docs/guides/two-radios.md says what holds.

Decisions are made on the event loop. Each controller is spoken to from a thread of its own.
"""

import asyncio
import contextlib
import math
import time
from collections.abc import Callable, Coroutine, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from nbpf.station.client import Client
from nbpf.station.coordinator_ledger import Ledger
from nbpf.station.coordinator_rules import BAND_IN_USE, UNFILTERED_RECEIVER, Rules, Seat
from nbpf.station.coordinator_view import ANYWHERE, Order, view_of
from nbpf.station.listeners import listen
from nbpf.station.service import RadioService
from nbpf.station.state import CONTROLLER_LOST, State
from nbpf_core.errors import NbpfError

_Result = TypeVar("_Result")

_ROLL_CALL_S = 2.0  # at the start, how long new permits wait for a controller to answer
_RETRY_S = 0.2
_RF_TAIL_S = 0.1  # between the last neighbour falling silent and leave to enter bypass
_CALM_S = 1.0  # the state that a clear brings can arrive ahead of the news of that clear
_PASSING_TROUBLES = ("keyed", "busy", "link", "timeout", "closed")
_UNREACHABLE = "its controller is unreachable: once it is off, clear this radio"
_OBJECTIONS = {BAND_IN_USE: "has this band", UNFILTERED_RECEIVER: "may have no filter"}


class Coordinator:
    def __init__(
        self, radios: Mapping[str, RadioService], allow_unfiltered: bool, ledger: Ledger | None
    ) -> None:
        self._radios = radios
        self._rules = Rules(radios, allow_unfiltered)
        self._ledger = ledger if len(radios) > 1 else None
        self._ledger_writable = True
        self._losses = dict.fromkeys(radios, 0)  # how often each controller has been lost
        self._protecting: set[str] = set()  # those in which `needs_permit` is being stored
        self._objections: dict[str, str] = {}
        self._calm_from_s = dict.fromkeys(radios, -math.inf)  # when a clear may free a band

    async def run(self) -> None:
        """Until cancelled. Stopping withdraws nothing: each radio may go on on its band."""
        self._load()
        with contextlib.ExitStack() as stack:
            self._threads: dict[str | None, ThreadPoolExecutor] = {}
            for owner in (None, *self._radios):  # None is the ledger
                self._threads[owner] = ThreadPoolExecutor(1, "nbpf-permit")
                stack.callback(self._threads[owner].shutdown, wait=False, cancel_futures=True)
            async with asyncio.TaskGroup() as self._tasks:
                self._running = True
                try:
                    for name, radio in self._radios.items():
                        listen(stack, radio.state_listeners, partial(self._on_state, name))
                        listen(stack, radio.cleared_listeners, partial(self._on_cleared, name))
                        if radio.state is not None:
                            self._on_state(name, radio.state)
                    await asyncio.sleep(_ROLL_CALL_S)
                    for name in self._radios:
                        self._note_absent(name)
                    self._decide()
                    await asyncio.Event().wait()
                finally:
                    self._running = False

    def _load(self) -> None:
        try:
            stored = self._ledger.load() if self._ledger else {}
        except NbpfError as error:
            self._say_to_all(f"{error}; permits wait for every controller, or for a clear")
            stored = {name: Seat({ANYWHERE}) for name in self._radios}
        self._rules.seats |= {name: stored[name] for name in self._radios if name in stored}

    def _on_state(self, name: str, state: State) -> None:
        if state.reason == CONTROLLER_LOST:
            self._losses[name] += 1
            self._rules.lose(name)
            self._note_absent(name)
        else:
            if state.fault or state.keyed:  # a hold shows as keyed
                self._calm_from_s[name] = math.inf
            elif self._calm_from_s[name] == math.inf:
                self._calm_from_s[name] = time.monotonic() + _CALM_S
            view, seat = view_of(state), self._rules.seats[name]
            before = replace(seat, reserved=set(seat.reserved))
            self._rules.see(name, view)
            if view.order is None and len(self._radios) > 1 and name not in self._protecting:
                self._protecting.add(name)
                self._start(self._protect(name))
            if seat == before:
                return  # a turn of the dial
        self._decide()

    def _note_absent(self, name: str) -> None:
        """From now on, the ledger speaks for a controller that has not answered."""
        self._rules.seats[name].unknown = False

    def _on_cleared(self, name: str) -> None:
        """A clear meant for a fault or a hold is nobody's word that another radio is off."""
        if time.monotonic() < self._calm_from_s[name]:
            for other in self._rules.unreachable_in_way(name):
                self._radios[name].say(
                    f"{other} keeps its band, since this radio was keyed, held or had a fault: "
                    f"once {other} is off, clear again"
                )
            return
        for freed in self._rules.clear(name):
            self._radios[freed].say("cleared: its band is no longer reserved")
        self._decide()

    def _decide(self) -> None:
        if not self._running:
            return
        orders = self._rules.orders()
        news = self._ledger is not None and self._ledger.note(self._rules.seats)
        for name, order in orders:
            self._start(self._send(name, order))
        if news:
            self._start(self._record())
        for name in self._radios:
            self._explain(name)

    async def _send(self, name: str, order: Order) -> None:
        losses, reply = self._losses[name], None
        view = self._rules.seats[name].view
        if order.span is not None or order.may_bypass:
            await self._record()  # first, in case the host dies with the order on its way
        if order.may_bypass and view is not None and view.wants_bypass:
            await asyncio.sleep(_RF_TAIL_S)
        try:
            fields = await self._call(name, lambda client: client.request(order.command))
            reply = view_of(State.from_status(fields))
        except (NbpfError, KeyError, TypeError):  # a damaged line may still be JSON
            await asyncio.sleep(_RETRY_S)
        self._rules.answered(name, reply if losses == self._losses[name] else None)
        self._decide()

    async def _record(self) -> None:
        if self._ledger is None:
            return
        try:
            await asyncio.get_running_loop().run_in_executor(
                self._threads[None], self._ledger.flush
            )
        except NbpfError as error:
            if self._ledger_writable:
                self._say_to_all(f"{error}; restart nbpf only with every controller connected")
            self._ledger_writable = False
        else:
            self._ledger_writable = True

    async def _protect(self, name: str) -> None:
        """Store `needs_permit`. Each try inhibits for a moment, so none is made in vain."""
        radio, hopeless_at = self._radios[name], None
        radio.say("storing needs_permit: this controller will transmit only where nbpf run permits")
        while (view := self._rules.seats[name].view) is None or view.order is None:
            # A refusal is final until the controller returns, or a fault comes or goes.
            attempt = (self._losses[name], radio.state is not None and radio.state.fault is None)
            if view is not None and not view.keyed and attempt != hopeless_at:
                try:
                    await self._call(name, _store_needs_permit)
                except NbpfError as error:
                    if error.code not in _PASSING_TROUBLES:
                        hopeless_at = attempt
                        radio.say(f"NOT PROTECTED from the other radios: {error}")
            await asyncio.sleep(_RETRY_S)
        self._protecting.remove(name)

    async def _call(self, name: str, work: Callable[[Client], _Result]) -> _Result:
        client = self._radios[name].client
        if client is None:
            raise NbpfError("link", "the controller is not connected")
        return await asyncio.get_running_loop().run_in_executor(self._threads[name], work, client)

    def _explain(self, name: str) -> None:
        order, objectors = self._rules.verdict(name)
        text = ""
        if order.denial in _OBJECTIONS:
            other = objectors[0]
            text = f"do not transmit: {other} {_OBJECTIONS[order.denial]}"
            if self._rules.seats[other].view is None:
                text += f"; {_UNREACHABLE}"
        elif absent := self._rules.unreachable_barring_bypass(name):
            text = f"bypass waits: {absent[0]} may be transmitting; {_UNREACHABLE}"
        if text and text != self._objections.get(name):
            self._radios[name].say(text)
        self._objections[name] = text

    def _start(self, work: Coroutine[Any, Any, None]) -> None:
        if self._running:
            self._tasks.create_task(work)
        else:
            work.close()

    def _say_to_all(self, text: str) -> None:
        for radio in self._radios.values():
            radio.say(text)


def _store_needs_permit(client: Client) -> None:
    settings = client.config()
    if not settings.get("needs_permit"):
        client.set_config(settings | {"needs_permit": True})

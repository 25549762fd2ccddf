"""What the checks have in common: choosing a filter, and having the operator key the radio."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

from nbpf.station.client import Client
from nbpf.station.state import State
from nbpf.station.stepping import OUTSIDE_EVERY_WINDOW, select_manually
from nbpf.station.wording import UNSAFE_TRANSMIT, fault_words
from nbpf_core.errors import NbpfError

_CATCH_UP_S = 5.0
_ALSO_ENDED_BY_CLEAR = ("silent_in_transmit", "stalled", "keyed_during_change")


class Operator(Protocol):
    def tell(self, text: str) -> None: ...

    def confirm(self, question: str) -> bool: ...

    def transmit(self, band: str) -> None:
        """Return once the radio has been keyed and unkeyed again."""

    def press_ptt(self, band: str) -> None:
        """Return once the switch on `ptt_in` has been pressed and released."""

    def watch(self, read: Callable[[], str]) -> None:
        """Show what `read` gives as it changes, until the operator has seen enough."""


@dataclass(frozen=True)
class Over:
    """What the controller saw while the operator keyed the radio."""

    key_moved: bool
    rf_seen: bool
    ptt_pressed: bool
    ptt_passed: bool


class LockedOnError(Exception):
    """The operator has let go, and one of the controller's outputs still keys the radio."""

    def __init__(self, output: str) -> None:
        super().__init__(output)
        self.output = output


class Bench:
    def __init__(self, client: Client, operator: Operator) -> None:
        self.client = client
        self.operator = operator
        self.settings = client.config()
        self.selected = False
        self.key_proved = False
        self.may_be_keyed = False  # and the key line cannot be trusted to hold the relays

    def select(self, choice: str) -> State:
        while True:
            self.wait_for_unkey()
            self.selected = True
            state = select_manually(self.client, choice)
            if fault := fault_words(state):
                raise NbpfError("fault", fault)
            if not state.keyed:
                return state

    def wait_for_unkey(self) -> None:
        while self.client.status().keyed:
            if not self.operator.confirm("The radio is keyed. Unkey it; go on?"):
                remedy = "if it is not, check the key line, pins.key_active and pins.rf_active"
                raise NbpfError("keyed", f"the radio seems to be transmitting: {remedy}")

    def observe(self, keying: Callable[[str], None], band: str) -> Over:
        """Have the operator do `keying`. Raises LockedOnError if the radio then stays keyed."""
        allowed = self.client.status().tx_allowed  # otherwise neither output can start
        key_downs = self.client.request("inputs")["key_downs"]
        with self._states() as states:
            self.may_be_keyed = not self.key_proved
            keying(band)
            if allowed:
                self._detect_lock()
            self.may_be_keyed = False
            self.wait_for_unkey()
        return Over(
            key_moved=self.client.request("inputs")["key_downs"] != key_downs,
            rf_seen=any(state.rf for state in states),
            ptt_pressed=any(state.ptt not in (None, "idle") for state in states),
            ptt_passed=any(state.ptt == "on" for state in states),
        )

    def observe_refused(self, keying: Callable[[str], None], band: str) -> Over:
        """As `observe`, with `tx_allow` low and the filter for `band` still in circuit."""
        state = self.select(OUTSIDE_EVERY_WINDOW)
        if state.band != band or state.tx_allowed:
            raise NbpfError("busy", "something else is choosing filters: stop it and try again")
        self.operator.tell(
            f"The controller now refuses transmit, with {band} still in circuit. Watch the power "
            "meter. This test may set off the wrong-filter alarm, though the filter is right."
        )
        over = self.observe(keying, band)
        self._end_false_alarm()
        return over

    def _detect_lock(self) -> None:
        while self._holding_output() is not None:
            let_go = self.operator.confirm(
                "The radio is still keyed. Have you let go of every key and switch?"
            )
            if let_go and (output := self._holding_output()):
                self.may_be_keyed = True  # the operator may now pull out the key line too
                raise LockedOnError(output)

    def _holding_output(self) -> str | None:
        state = self.client.status()
        if state.ptt == "on":
            return "ptt_out"
        return "key_out" if state.key and "key_out" in self.settings["pins"] else None

    def _end_false_alarm(self) -> None:
        """A clear also ends faults and other warnings, and can free another radio's band."""
        state = self.client.status()
        if UNSAFE_TRANSMIT not in state.warnings:
            return
        other_warnings = any(code in state.warnings for code in _ALSO_ENDED_BY_CLEAR)
        if state.keyed or state.fault or state.permit is not None or other_warnings:
            self.operator.tell("That alarm ends with your next normal transmission.")
        else:
            self.client.clear()

    @contextlib.contextmanager
    def _states(self) -> Iterator[list[State]]:
        """Every state from here to the end of the block, with none still on its way."""
        states: list[State] = []
        caught_up = threading.Condition()

        def note(event: object) -> None:
            with caught_up:
                if isinstance(event, State):
                    states.append(event)
                caught_up.notify()

        unsubscribe = self.client.subscribe(note)
        try:
            yield states
            seq = self.client.status().seq
            with caught_up:
                if not caught_up.wait_for(lambda: states and states[-1].seq >= seq, _CATCH_UP_S):
                    raise NbpfError("link", "the controller was lost during the test: try again")
        finally:
            unsubscribe()

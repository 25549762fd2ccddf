"""The checks of `nbpf doctor` that an operator takes part in. They move relays."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Protocol

from nbpf.station.client import Client
from nbpf.station.doctor_checks import Finding, input_words
from nbpf.station.state import State
from nbpf.station.stepping import (
    OUTSIDE_EVERY_WINDOW,
    EarlierSelection,
    can_inhibit,
    select_manually,
)
from nbpf_core.bands import BYPASS
from nbpf_core.errors import NbpfError
from nbpf_core.reasons import REASONS

_FIRST_CHOICE = "20m"  # for keying, when no filter was in circuit
_CATCH_UP_S = 5.0


class Operator(Protocol):
    def tell(self, text: str) -> None: ...

    def confirm(self, question: str) -> bool: ...

    def transmit(self, band: str) -> None:
        """Return once the radio has been keyed and unkeyed again."""

    def watch(self, read: Callable[[], str]) -> None:
        """Show what `read` gives as it changes, until the operator has seen enough."""


class Doctor:
    """`run` hands each finding to `report`, and puts the selection back however it ends."""

    def __init__(
        self, client: Client, operator: Operator, report: Callable[[Finding], object]
    ) -> None:
        self._client = client
        self._operator = operator
        self._report = report
        self._settings = client.config()
        self._filters = [path for path in client.identity.paths if path != BYPASS]
        self._earlier = EarlierSelection(client)
        self._selected = False
        self._blind = False  # the radio may be keyed, on a key line that is not proved
        self._key_proved = self._detector_proved = False

    def run(self) -> None:
        try:
            self._check_outputs()
            if band := self._prepare_radio():
                self._check_key_line(band)
                self._check_inhibit(band)
        finally:
            self._restore()
        self._operator.watch(lambda: input_words(self._client))

    def _check_outputs(self) -> None:
        confirm = self._operator.confirm
        if not confirm("Step through the outputs? Relays will move, so do not transmit."):
            self._report(Finding("outputs", "skip", "not tried"))
            return
        paths = list(self._filters)
        if BYPASS in self._client.identity.paths and confirm(
            "Include the bypass? It leaves the receiver unfiltered: no one nearby may transmit."
        ):
            paths.insert(0, BYPASS)
        wrong, untried = [], []
        for path in paths:
            try:
                self._select(path)
            except NbpfError as error:
                if error.code != "no_filter":
                    raise
                untried.append(path)
                continue
            if not confirm(f"Is {path} on, and nothing else? ({self._outputs_of(path)})"):
                wrong.append(path)
        if wrong:
            remedy = "check the wiring, and the bank's `outputs` and `active` in `nbpf config`"
            self._report(Finding("outputs", "fail", f"wrong: {', '.join(wrong)}; {remedy}"))
        elif tried := [path for path in paths if path not in untried]:
            self._report(Finding("outputs", "pass", "you confirmed " + " ".join(tried)))
        if untried:
            missing = f"not in every transmit bank, so not tried: {', '.join(untried)}"
            self._report(Finding("outputs", "skip", missing))

    def _outputs_of(self, path: str) -> str:
        banks = sorted(self._settings["banks"].items())
        numbers = [(name, bank["outputs"].get(path)) for name, bank in banks]
        return ", ".join(f"{name} output {n}" for name, n in numbers if n is not None)

    def _prepare_radio(self) -> str | None:
        """The band on which the radio can now be keyed safely, with its filter in circuit."""
        banks = [bank for bank in self._settings["banks"].values() if bank["follows"] == "transmit"]
        bands = [
            band
            for band in (self._earlier.band, _FIRST_CHOICE, *self._filters)
            if band in self._filters and all(band in bank["outputs"] for bank in banks)
        ]
        if not (bands and banks and all(bank["transmit_rated"] for bank in banks)):
            why = "no filter is rated for transmit"
        elif not self._operator.confirm(
            f"Test the key line? First set the radio to {bands[0]}, CW or FM, at 5 W or less, "
            "with a dummy load after the filters and any amplifier off."
        ):
            why = "not tried, and nothing else keeps the relays still while you transmit"
        else:
            state = self._select(bands[0])
            if state.reason == "wrong_band" or "band_data_differs" in state.warnings:
                why = f"the radio reports a band other than {bands[0]}, so keying it is not safe"
            elif not state.tx_allowed:
                why = f"transmit is inhibited: {REASONS.get(state.reason or '', state.reason)}"
            else:
                return state.band
        self._report(Finding("key_line", "skip", why))
        self._report(Finding("inhibit", "skip", "needs the key line test"))
        return None

    def _check_key_line(self, band: str) -> None:
        self._key_proved, self._detector_proved = self._transmit(band)
        pins = self._settings["pins"]
        if self._key_proved:
            self._report(Finding("key_line", "pass", "it followed the radio"))
        else:
            wire = f"wire the radio's amplifier keying output to GPIO {pins['key']}"
            remedy = f"{wire}, and enable it in the radio's menu. Until then relays can hot switch"
            self._report(Finding("key_line", "fail", f"it never moved: {remedy}"))
        if self._detector_proved:
            self._report(Finding("rf_detector", "pass", "it saw the RF"))
        elif "rf" in pins and self._operator.confirm("No RF was seen. Is an RF detector fitted?"):
            remedy = f"check that the radio made power, and the wire to GPIO {pins['rf']}"
            self._report(Finding("rf_detector", "fail", f"it saw nothing: {remedy}"))
        else:
            self._report(Finding("rf_detector", "skip", "none is fitted"))

    def _check_inhibit(self, band: str) -> None:
        confirm, relied_on = self._operator.confirm, self._settings["inhibit_wired"]
        if not self._key_proved:
            self._report(Finding("inhibit", "skip", "mend the key line first"))
        elif not confirm("Is tx_allow wired to the radio's inhibit input, or into its PTT line?"):
            risk = "not wired, so keying during a change is detected but not prevented"
            self._report(Finding("inhibit", "fail" if relied_on else "warn", risk))
            self._offer_setting(False)
        elif not can_inhibit(self._settings):
            remedy = "run `nbpf config set out_of_band keep` for this test"
            self._report(Finding("inhibit", "skip", remedy))
        else:
            self._prove_inhibit(band)

    def _prove_inhibit(self, band: str) -> None:
        state = self._select(OUTSIDE_EVERY_WINDOW)
        if state.band != band or state.tx_allowed:
            raise NbpfError("busy", "something else is choosing filters: stop it and try again")
        self._operator.tell(
            f"Transmit is inhibited, with {band} in circuit. Watch the power meter."
        )
        keyed, rf_seen = self._transmit(band)
        confirm = self._operator.confirm
        if not (keyed or rf_seen or confirm("The key line stayed idle. Did you key the radio?")):
            self._report(Finding("inhibit", "skip", "the radio was not keyed"))
            return
        measured = keyed and self._detector_proved
        holds = not rf_seen and (measured or confirm("Did the radio's power stay at zero?"))
        if holds:
            witness = "the detector" if measured else "you"
            self._report(Finding("inhibit", "pass", f"{witness} saw no RF while inhibited"))
        else:
            wire = f"the wire from GPIO {self._settings['pins']['tx_allow']}"
            remedy = f"check {wire}, its polarity, and the radio's inhibit menu"
            self._report(Finding("inhibit", "fail", f"the radio made RF while inhibited: {remedy}"))
        self._offer_setting(holds)

    def _offer_setting(self, wired: bool) -> None:
        change = f"inhibit_wired to {str(wired).lower()}"
        if wired == self._settings["inhibit_wired"] or not self._operator.confirm(f"Set {change}?"):
            return
        settings = self._client.config()
        settings["inhibit_wired"] = wired
        if not wired and settings["timing"]["break_ms"]:
            settings["timing"]["break_ms"] = 0
            change += ", and timing.break_ms, which needs it, to 0"
        self._wait_for_unkey()
        self._client.set_config(settings)
        self._report(Finding("settings", "pass", f"set {change}"))

    def _transmit(self, band: str) -> tuple[bool, bool]:
        """Have the radio keyed. Whether the key line moved, and whether RF was seen."""
        key_downs = self._client.request("inputs")["key_downs"]
        with self._states() as states:
            self._blind = not self._key_proved
            self._operator.transmit(band)
            self._blind = False
            self._wait_for_unkey()
        keyed = self._client.request("inputs")["key_downs"] != key_downs
        return keyed, any(state.rf for state in states)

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

        unsubscribe = self._client.subscribe(note)
        try:
            yield states
            seq = self._client.status().seq
            with caught_up:
                if not caught_up.wait_for(lambda: states and states[-1].seq >= seq, _CATCH_UP_S):
                    raise NbpfError("link", "the controller was lost during the test: try again")
        finally:
            unsubscribe()

    def _select(self, choice: str) -> State:
        while True:
            self._wait_for_unkey()
            self._selected = True
            state = select_manually(self._client, choice)
            if state.fault is not None:
                raise NbpfError("fault", f"{state.fault.cause}; {state.fault.remedy}")
            if not state.keyed:
                return state

    def _wait_for_unkey(self) -> None:
        while self._client.status().keyed:
            if not self._operator.confirm("The radio is keyed. Unkey it; go on?"):
                remedy = "if it is not, check the key line, pins.key_active and pins.rf_active"
                raise NbpfError("keyed", f"the radio seems to be transmitting: {remedy}")

    def _restore(self) -> None:
        if not self._selected:
            return
        done = None
        try:
            if not self._blind or self._operator.confirm("Relays may move. Is the radio unkeyed?"):
                done = self._earlier.put_back()
        finally:
            if done is None:
                self._report(Finding("selection", "fail", f"not put back: {self._earlier.remedy}"))
            else:
                self._operator.tell(done.message)
                if done.doubt:
                    self._report(Finding("selection", "warn", done.doubt))

"""The guided checks, in their order."""

from collections.abc import Callable

from nbpf.station.client import Client
from nbpf.station.doctor import ptt
from nbpf.station.doctor.bench import Bench, LockedOnError, Operator
from nbpf.station.doctor_checks import BREAK_THE_LOCK, POWER_LIMIT, Finding, input_words
from nbpf.station.stepping import EarlierSelection, can_inhibit
from nbpf.station.wording import verdict_of
from nbpf_core.bands import BYPASS
from nbpf_core.errors import NbpfError

_FIRST_CHOICE = "20m"  # for keying, when no filter was in circuit


class Doctor:
    """`run` hands each finding to `report`, and puts the selection back however it ends."""

    def __init__(
        self, client: Client, operator: Operator, report: Callable[[Finding], object]
    ) -> None:
        self._client = client
        self._operator = operator
        self._report = report
        self._bench = Bench(client, operator)
        self._settings = self._bench.settings
        self._routes_ptt = "ptt_out" in self._settings["pins"]
        self._filters = [path for path in client.identity.paths if path != BYPASS]
        self._earlier = EarlierSelection(client)
        self._detector_proved = False

    def run(self) -> None:
        try:
            safe_to_key = self._ask_about_hazards()
            self._check_outputs()
            if band := self._prepare_radio(safe_to_key):
                self._check_key_line(band)
                if self._routes_ptt:
                    self._report(ptt.check_routing(self._bench, band))
                self._check_inhibit(band)
        except LockedOnError as lock:
            self._report(ptt.locked_on(self._bench, lock.output))
            self._report(Finding("stopped", "skip", "mend the loop, then run `nbpf doctor` again"))
            return
        finally:
            self._restore()
        self._operator.watch(lambda: input_words(self._client))

    def _ask_about_hazards(self) -> bool:
        """False if keying the radio could burn a filter or lock the transmitter on."""
        power = self._ask_about_power()
        self._report(power)
        if loop := ptt.ask_about_loop(self._bench):
            self._report(loop)
        return power.result != "fail" and loop is None

    def _ask_about_power(self) -> Finding:
        confirm = self._operator.confirm
        if self._keying_band() is None:
            return Finding("power", "skip", "no filter is rated for transmit")
        self._operator.tell(f"{POWER_LIMIT}. Any amplifier goes after the filters.")
        if confirm("Can your filters take the radio's full power?"):
            return Finding("power", "pass", "you confirmed that the filters take its full power")
        if confirm("Is it turned down to what they can take, on every band and in every mode?"):
            risk = "only the radio's power setting protects the filters, and nbpf cannot see it"
            return Finding("power", "warn", f"{risk}: check it before you transmit")
        return Finding("power", "fail", f"{POWER_LIMIT}: turn the radio down before you key it")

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
                self._bench.select(path)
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

    def _keying_band(self) -> str | None:
        """None if no filter may be transmitted through."""
        banks = [bank for bank in self._settings["banks"].values() if bank["follows"] == "transmit"]
        if not (banks and all(bank["transmit_rated"] for bank in banks)):
            return None
        for band in (self._earlier.band, _FIRST_CHOICE, *self._filters):
            if band in self._filters and all(band in bank["outputs"] for bank in banks):
                return band
        return None

    def _prepare_radio(self, safe_to_key: bool) -> str | None:
        """The band on which the radio can now be keyed safely, with its filter in circuit."""
        band = self._keying_band()
        if band is None:
            why = "no filter is rated for transmit"
        elif not safe_to_key:
            why = "keying the radio is not safe: mend what failed first"
        elif not self._operator.confirm(
            f"Test the key line? First set the radio to {band}, CW or FM, at 5 W or less, "
            "with a dummy load after the filters and any amplifier off."
        ):
            why = "not tried, and nothing else keeps the relays still while you transmit"
        else:
            state = self._bench.select(band)
            if state.reason == "wrong_band" or "band_data_differs" in state.warnings:
                why = f"the radio reports a band other than {band}, so keying it is not safe"
            elif not state.tx_allowed:
                why = str(verdict_of(state))
            else:
                return state.band
        self._report(Finding("key_line", "skip", why))
        for check in ("ptt", "inhibit") if self._routes_ptt else ("inhibit",):
            self._report(Finding(check, "skip", "needs the key line test"))
        return None

    def _check_key_line(self, band: str) -> None:
        pins = self._settings["pins"]
        can_lock = "key_out" in pins or self._routes_ptt
        if can_lock:
            self._operator.tell(f"A wiring loop would keep the radio keyed. {BREAK_THE_LOCK}.")
        self._ask_for_own_keying()
        over = self._bench.observe(self._operator.transmit, band)
        self._bench.key_proved, self._detector_proved = over.key_moved, over.rf_seen
        if over.key_moved:
            self._report(Finding("key_line", "pass", "it followed the radio"))
            if can_lock:
                self._report(Finding("ptt_loop", "pass", "the radio unkeyed when you let go"))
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

    def _ask_for_own_keying(self) -> None:
        if self._routes_ptt:
            self._operator.tell("Use the radio's own key or microphone now, not the foot switch.")

    def _check_inhibit(self, band: str) -> None:
        if not self._bench.key_proved:
            self._report(Finding("inhibit", "skip", "mend the key line first"))
        elif not self._operator.confirm("Is tx_allow wired to the radio's inhibit input?"):
            risk = "not wired, so keying during a change is detected but not prevented"
            if self._routes_ptt:
                risk = f"not wired, so nothing stops {ptt.UNROUTED_KEYING}: they bypass PTT routing"
            relied_on = self._settings["inhibit_wired"]
            self._report(Finding("inhibit", "fail" if relied_on else "warn", risk))
            self._offer_setting(False)
        elif not can_inhibit(self._settings):
            self._report(Finding("inhibit", "skip", ptt.KEEP_FOR_THE_TEST))
        else:
            self._prove_inhibit(band)

    def _prove_inhibit(self, band: str) -> None:
        confirm = self._operator.confirm
        self._ask_for_own_keying()
        over = self._bench.observe_refused(self._operator.transmit, band)
        if not (over.key_moved or over.rf_seen):
            if over.ptt_pressed:
                why = "the foot switch is blocked anyway, so it proves nothing: use the radio's key"
                self._report(Finding("inhibit", "skip", why))
                return
            if not confirm("The key line stayed idle. Did you key the radio?"):
                self._report(Finding("inhibit", "skip", "the radio was not keyed"))
                return
        measured = over.key_moved and self._detector_proved
        holds = not over.rf_seen and (measured or confirm("Did the radio's power stay at zero?"))
        if holds:
            witness = "the detector" if measured else "you"
            self._report(Finding("inhibit", "pass", f"{witness} saw no RF while inhibited"))
        else:
            wire = f"the wire from GPIO {self._settings['pins']['tx_allow']}"
            remedy = f"check {wire}, its polarity, and the radio's inhibit menu"
            self._report(Finding("inhibit", "fail", f"it did not stop the radio's RF: {remedy}"))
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
        self._bench.wait_for_unkey()
        self._client.set_config(settings)
        self._report(Finding("settings", "pass", f"set {change}"))

    def _restore(self) -> None:
        if not self._bench.selected:
            return
        done, confirm = None, self._operator.confirm
        try:
            if not self._bench.may_be_keyed or confirm("Relays may move. Is the radio unkeyed?"):
                done = self._earlier.put_back()
        finally:
            if done is None:
                self._report(Finding("selection", "fail", f"not put back: {self._earlier.remedy}"))
            else:
                self._operator.tell(done.message)
                if done.doubt:
                    self._report(Finding("selection", "warn", done.doubt))

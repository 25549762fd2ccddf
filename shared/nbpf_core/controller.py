"""The controller: sources in, interlock out. The Pico and the simulator both run this class."""

from nbpf_core.arbitration import CAT, HOST, MANUAL, Arbiter, is_ambiguous
from nbpf_core.band_data import UNKNOWN, BandData
from nbpf_core.bands import BYPASS, parse_band, parse_frequency_hz
from nbpf_core.banks import Banks
from nbpf_core.board import KEY, RF, Board
from nbpf_core.errors import NbpfError
from nbpf_core.interlock import Interlock
from nbpf_core.key_watch import KeyWatch
from nbpf_core.mistyped import find_mistyped
from nbpf_core.overs import OverTimer, UnsafeOvers
from nbpf_core.routing import refusal, transmit_wants, wanted_word
from nbpf_core.settings import timing_in_force, unconfigured

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nbpf_core.panel.memory import Memory
    from nbpf_core.permit import Permit
    from nbpf_core.ptt import Ptt

HOST_LEASE_MS = 3000

_UNSUITABLE = ("wrong_band", "out_of_band", "no_band")


class Controller:
    """Call `step` about once a millisecond. Other methods take effect at the next step.

    `settings` must have been validated. If they could not be read, pass None and the cause.
    """

    def __init__(self, board: Board, settings: dict | None, damage: str = "") -> None:
        self.board = board
        self.configured = settings is not None
        self.settings = settings or unconfigured()
        self.settings_warnings = _warnings_about(self.settings)
        self.banks = Banks(self.settings)
        self.arbiter = Arbiter()
        ptt = _ptt(board, self.settings)
        self.interlock = Interlock(board, self.banks, timing_in_force(self.settings), ptt)
        self.band_data = _band_data(self.arbiter, board, self.settings)
        self.key_watch = KeyWatch()
        self.unsafe_overs = UnsafeOvers()
        self._over_timer = OverTimer()
        self.memory: Memory | None = None  # the panel's, where there is one
        self.permit = _permit(None, self.banks, self.settings)
        self.covered = True  # by the permit, if one is needed

        self.warnings: list[str] = []
        self.choices: tuple[str, ...] = ()  # for the operator, while band data is ambiguous
        self.wanted = 0  # the word that the sources call for
        self.wants: list[str | int] = []  # the bands and frequencies that it has to suit
        self.deferred = 0
        self._may_defer = False  # a request is unserved, and not yet counted as deferred
        self.keyed_changes_seen = self.stalls_seen = 0
        self.paused = False
        self.pause_is_brief = False  # it may be ended by whoever needs a pause of their own
        self._opening = False
        self._opened = 0  # the word to go back to if the opening is called off
        self._planned_for = 0  # the word that was in circuit at the last plan
        self._revision = 0  # counts plans and warnings, for `fingerprint`
        self.restart: str | None = None  # "settings" or "maintenance": the board must now reset
        if settings is None:
            self.trip("settings", damage or "the stored settings are damaged")

    def step(self) -> None:
        arbiter, interlock = self.arbiter, self.interlock
        if arbiter.changed and interlock.tx_allowed:
            self._inhibit_early()
        now_us = self.board.ticks_us()
        arbiter.expire(now_us)
        for band_data in self.band_data:
            band_data.update(interlock.keyed, now_us)
        if arbiter.changed or interlock.applied != self._planned_for:
            self._plan()
        interlock.step(arbiter.keyed)
        if interlock.keyed or self.key_watch.busy:
            self._note_keying(now_us)

    def fingerprint(self) -> int:
        """A number that changes whenever the state may have. Cheap, and allocates nothing."""
        lock = self.interlock
        events = self._revision + lock.faults + lock.gate_refusals + lock.keyed_changes
        events += lock.stalls + (lock.ptt.phase_changes if lock.ptt else 0)
        flags = lock.keyed + 2 * lock.moving + 4 * lock.tx_allowed + 8 * lock.leading
        return ((events + lock.hot_switches) & 0xFFFFF) << 6 | lock.lines << 4 | flags

    def select(self, text: str) -> None:
        """The operator's choice: a band, a frequency, `bypass`, or `auto` to end it.

        One of the bands that ambiguous band data may stand for settles that, and stays in auto.
        """
        name = text.strip().lower()
        if name == "auto":
            self.arbiter.forget(MANUAL)
            return
        self.refuse_damaged_settings()
        name = parse_band(name) or name
        band_data = self._ruling_band_data()
        if band_data is not None and name in band_data.candidates:
            band_data.choose(name)
        elif any(name in bank.bits for bank in self.banks.chosen_from):
            if not all(name in bank.bits for bank in self.banks.transmit):
                raise NbpfError("no_filter", f"not every bank in the transmit path has {name}")
            self.arbiter.choose_manually(name)
        elif name == BYPASS or parse_band(name) or name in self.banks.path_names():
            fitted = ", ".join(self.banks.path_names())
            raise NbpfError("no_filter", f"{name} is not fitted; choose from: {fitted}")
        else:
            self.arbiter.choose_manually(parse_frequency_hz(text))

    def report_radio(
        self, tx_want: str | int | None, rx_want: str | int | None, transmitting: bool
    ) -> None:
        """The host's word on the radio. It must be repeated within HOST_LEASE_MS."""
        self._report(HOST, tx_want, rx_want, transmitting, HOST_LEASE_MS)
        if self.interlock.inherited:
            self.interlock.start_wait.stop()

    def report_cat(
        self,
        tx_hz: int | None,
        rx_hz: int | None,
        transmitting: bool,
        lease_ms: int,
        candidate_hz: int | None = None,
    ) -> None:
        """The radio's own word. It must be repeated within `lease_ms`.

        A candidate is a transmit frequency not yet confirmed: it can inhibit, but moves nothing.
        """
        self._report(CAT, tx_hz, rx_hz, transmitting, lease_ms)
        source = self.arbiter.sources[CAT]
        candidate = candidate_hz and _shifted(candidate_hz, self.settings["transverter_offset_hz"])
        if candidate != source.candidate:
            source.candidate = candidate
            self.arbiter.changed = True

    def warn(self, code: str, standing: bool) -> None:
        """Raise a warning, or take it down."""
        if standing != (code in self.warnings):
            (self.warnings.append if standing else self.warnings.remove)(code)
            self._revision += 1

    def trip(self, code: str, cause: str) -> None:
        self.interlock.trip(code, cause)

    def clear(self) -> None:
        """The operator's word that a fault is mended and that silent radios are unkeyed."""
        self.refuse_active_lines()
        self.arbiter.release_silent_holds()
        self.refuse_damaged_settings()
        self.interlock.clear()
        self.keyed_changes_seen = self.interlock.keyed_changes
        self.stalls_seen = self.interlock.stalls
        self.warn("unsafe_transmit", False)
        self._revision += 1

    def passing_ptt(self) -> bool:
        """Whether `ptt_in` is keying the amplifier or the radio."""
        return self.interlock.ptt is not None and self.interlock.ptt.keyed

    def refuse_damaged_settings(self) -> None:
        if not self.configured:
            raise NbpfError("fault", "the stored settings are damaged: run `nbpf config import`")

    def refuse_active_lines(self) -> None:
        """Names the line, since one with the wrong polarity looks keyed for ever."""
        if self.interlock.lines:
            name = "key" if self.interlock.lines & KEY else "rf"
            pins = self.settings["pins"]
            gpio, active = pins.get(name), pins[name + "_active"]
            raise NbpfError(
                "keyed",
                f"the radio is transmitting ({name} input, GPIO {gpio}, is {active}): "
                "unkey it and try again",
            )

    def pause(self, open_paths: bool = False) -> None:
        """Inhibit and hold the outputs, or open every path, until `resume`."""
        self.paused = True
        self._opening = open_paths
        if open_paths:
            self._opened = self.interlock.applied
            self.interlock.start_wait.stop()
        self.arbiter.changed = True

    def resume(self) -> None:
        self.paused = self.pause_is_brief = self._opening = False
        self.arbiter.changed = True

    def adopt(self, settings: dict) -> None:
        """Run on new settings that have the same wiring."""
        self.settings = settings
        self.settings_warnings = _warnings_about(settings)
        self.banks.load(settings)
        self.permit = _permit(self.permit, self.banks, settings)
        self.covered = True
        self.warn("bypass_waits", False)
        self.interlock.timing = timing_in_force(settings)
        self.board.adopt(self.interlock.timing)
        if self.interlock.ptt is not None:
            self.interlock.ptt.lead_ms = _amplifier_lead_ms(settings)
        for band_data in self.band_data:
            band_data.adopt(settings[band_data.source.name])
        self.arbiter.changed = True

    def _report(
        self,
        name: str,
        tx_want: str | int | None,
        rx_want: str | int | None,
        transmitting: bool,
        lease_ms: int,
    ) -> None:
        offset_hz = self.settings["transverter_offset_hz"]
        if offset_hz:
            tx_want, rx_want = _shifted(tx_want, offset_hz), _shifted(rx_want, offset_hz)
        self.arbiter.report(name, tx_want, rx_want, transmitting)
        self.arbiter.lease(name, self.board.ticks_us(), lease_ms)

    def _note_keying(self, now_us: int) -> None:
        lines, reported, watch = self.interlock.lines, self.arbiter.keyed, self.key_watch
        passing = self.passing_ptt()
        if self._may_defer and (lines or reported or passing):
            self._may_defer = False
            self.deferred += 1
        keyings = watch.keyings
        watch.update(lines, reported or passing, now_us)
        self.warn("key_line_idle", watch.suspect)

        # A hold left by a silent source says nothing of what the radio is doing now.
        transmitting = lines != 0 or passing or self.arbiter.live_keyed()
        limit_s = self.settings.get("max_transmit_s")
        if limit_s and self._over_timer.seconds(transmitting, now_us) >= limit_s:
            self.trip("max_transmit", f"the radio transmitted for {limit_s} s without a break")
        if self.interlock.tx_allowed:
            if watch.keyings != keyings:
                self.warn("unsafe_transmit", False)
        elif transmitting and self._rf_meets_wrong_filter():
            self._revision += self.unsafe_overs.note(now_us)
            self.warn("unsafe_transmit", True)

    def _rf_meets_wrong_filter(self) -> bool:
        interlock = self.interlock
        stopped = self.settings["inhibit_wired"] and not interlock.lines & RF
        if stopped or interlock.inherited or not self.configured:
            return False
        wants = self.wants
        if self.wanted != interlock.applied:  # a choice that waits is not where the radio is
            wants = [want for want in wants if want != self.arbiter.sources[MANUAL].tx_want]
        return refusal(self.banks, interlock.applied, wants) in _UNSUITABLE

    def _ruling_band_data(self) -> BandData | None:
        ruling = self.arbiter.ruling()
        for band_data in self.band_data:
            if band_data.source is ruling:
                return band_data
        return None

    def _inhibit_early(self) -> None:
        """Start a change's lead time, so that planning runs within it. This cannot write."""
        for band_data in self.band_data:
            if band_data.provisional:
                return
        if self.paused or "bypass_waits" in self.warnings:
            return
        interlock = self.interlock
        applied = interlock.applied
        wanted = wanted_word(self.arbiter, self.banks, self.settings["out_of_band"], applied)
        if wanted != applied and not interlock.keyed:
            interlock.request(wanted, (applied,))
            interlock.step(self.arbiter.keyed)

    def _plan(self) -> None:
        """Tell the interlock where to go, and whether the word in circuit may carry transmit."""
        arbiter, interlock, banks = self.arbiter, self.interlock, self.banks
        applied = interlock.applied
        wanted = wanted_word(arbiter, banks, self.settings["out_of_band"], applied or self._opened)
        if not self.paused and (applied or not wanted):
            self._opened = 0
        self._may_defer = wanted != applied and (self._may_defer or wanted != self.wanted)
        self.wanted = wanted
        self.wants = wants = transmit_wants(arbiter)
        if self.memory is not None and wanted == applied != self._planned_for:
            self.memory.join_change()

        band_data = self._ruling_band_data()
        ambiguous = band_data is not None and is_ambiguous(band_data.source.tx_want)
        self.choices = band_data.candidates if band_data is not None and ambiguous else ()

        permit, barred = self.permit, False
        if permit is not None:
            self.covered = permit.judge(
                applied, self.settings["windows_hz"], wants, arbiter.radio()
            )
            barred = permit.bars(wanted, applied)
            self.warn("bypass_waits", barred)

        if self.paused:
            interlock.request(0 if self._opening else applied, (), self._opening)
        else:
            held = barred or (band_data is not None and band_data.provisional)
            # Only the word in circuit is judged: each write is followed by a new plan.
            permitted = (applied,) if self.covered and not refusal(banks, applied, wants) else ()
            opens = self.settings["out_of_band"] == "open" and arbiter.ruling() is not None
            interlock.request(applied if held else wanted, permitted, opens and not held)
        arbiter.changed = False
        self._planned_for = applied
        self._revision += 1


def _warnings_about(settings: dict) -> list[str]:
    return ["mistyped_setting"] if find_mistyped(settings) else []


def _band_data(arbiter: Arbiter, board: Board, settings: dict) -> list[BandData]:
    """An input that is off is not imported: a Pico's heap is small."""
    inputs: list[BandData] = []
    if settings["bcd"]["enabled"]:
        from nbpf_core.bcd import BcdInput

        inputs.append(BcdInput(arbiter, board, settings["bcd"]))
    if settings["voltage"]["enabled"]:
        from nbpf_core.voltage import VoltageInput

        inputs.append(VoltageInput(arbiter, board, settings["voltage"]))
    return inputs


def _ptt(board: Board, settings: dict) -> "Ptt | None":
    if "ptt_out" not in settings["pins"]:
        return None
    from nbpf_core.ptt import Ptt

    return Ptt(board, _amplifier_lead_ms(settings))


def _amplifier_lead_ms(settings: dict) -> int:
    lead_ms: int = settings["timing"]["key_out_lead_ms"]
    return lead_ms if "key_out" in settings["pins"] else 0


def _permit(kept: "Permit | None", banks: Banks, settings: dict) -> "Permit | None":
    if not settings.get("needs_permit"):
        return None
    from nbpf_core.permit import Permit

    return kept or Permit(banks)


def _shifted(want: str | int | None, offset_hz: int) -> str | int | None:
    if not isinstance(want, int):
        return want
    return want + offset_hz if want + offset_hz > 0 else UNKNOWN

"""A simulated transmitter, as its accessory socket and its antenna socket show it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import partial

from nbpf.boards.wires import Signal, Wires
from nbpf_core.errors import NbpfError

_UNPLUGGED_BCD = 15


@dataclass(frozen=True)
class RadioModel:
    """By default, as quick to make RF and as slow to end it as any radio we know of."""

    # A TS-940, as recalled from scope readings on the Amps list at contesting.com, August 1998.
    key_to_rf_us: int = 5000
    # From the CQ-Contest list, March 2001: an FT-1000MP's envelope falls in 1 to 2 ms, and an
    # FT-1000D in QSK sends a spike, under 1 ms long, 4 ms after its envelope ends.
    rf_tail_us: int = 7000
    # From inhibit to no RF. Assumed: that same envelope.
    inhibit_us: int = 1500


class PttWiring(StrEnum):
    """What the radio's PTT input is wired to."""

    DIRECT = "direct"  # the foot switch
    PTT_OUT = "ptt_out"  # `ptt_out`, with the foot switch on `ptt_in`
    KEY_OUT = "key_out"  # `key_out`, with the foot switch on the key line: this locks up


class Radio:
    """It grounds its key line for as long as anything holds its PTT."""

    def __init__(self, wires: Wires, model: RadioModel, inhibit_wired: bool = False) -> None:
        self.model = model
        self._wires = wires
        self._inhibit_wired = inhibit_wired
        self._ptt_wiring = PttWiring.DIRECT
        self._foot_switch = self._keys_itself = self._transmitting = False
        self._sending = False  # keyed and not inhibited; RF follows this, late
        self._bursts = 0
        self._live_burst = 0  # the newest burst whose RF has begun and not ended
        wires.drive(Signal.BCD, _UNPLUGGED_BCD)
        wires.connect(Signal.TX_ALLOW, self._follow_inhibit)
        wires.connect(Signal.PTT_OUT, self._follow_ptt)
        wires.connect(Signal.KEY_OUT, self._follow_ptt)

    def wire_inhibit(self, wired: bool) -> None:
        """With the wire, the radio makes no RF while `tx_allow` is low."""
        self._inhibit_wired = wired
        self._follow_inhibit()

    def wire_ptt(self, wiring: PttWiring) -> None:
        self._ptt_wiring = wiring
        self._follow_ptt()

    def set_ptt(self, pressed: bool) -> None:
        """Work the foot switch, wherever it is wired."""
        self._foot_switch = pressed
        self._follow_ptt()

    def set_key(self, down: bool) -> None:
        """Key the radio from within, as its microphone, VOX, keyer or CAT PTT does."""
        self._keys_itself = down
        self._follow_ptt()

    def set_stray_rf(self, present: bool) -> None:
        """RF that the key line does not announce and the inhibit wire does not stop."""
        self._wires.drive(Signal.STRAY_RF, present)
        self._emit()

    def set_bcd(self, code: int, skew_us: int = 0) -> None:
        """Put out a band code. With skew, the lines change one after another, A first."""
        if not 0 <= code <= 15:
            raise NbpfError("bad_argument", f"{code} is not a BCD code: use 0 to 15")
        if not skew_us:
            self._wires.drive(Signal.BCD, code)
            return
        for line in range(4):
            self._wires.clock.after(line * skew_us, partial(self._set_bcd_line, 1 << line, code))

    def _set_bcd_line(self, bit: int, code: int) -> None:
        self._wires.drive(Signal.BCD, self._wires[Signal.BCD] & ~bit | code & bit)

    def _follow_ptt(self) -> None:
        wires, wiring, pressed = self._wires, self._ptt_wiring, self._foot_switch
        held = pressed if wiring == PttWiring.DIRECT else wires[Signal(wiring)]
        self._transmitting = bool(held) or self._keys_itself
        wires.drive(Signal.PTT_IN, pressed and wiring == PttWiring.PTT_OUT)
        wires.drive(Signal.KEY, self._transmitting or (pressed and wiring == PttWiring.KEY_OUT))
        self._update(self.model.rf_tail_us)

    def _follow_inhibit(self) -> None:
        self._update(self.model.inhibit_us)

    def _update(self, fall_us: int) -> None:
        wires = self._wires
        inhibited = self._inhibit_wired and not wires[Signal.TX_ALLOW]
        sending = self._transmitting and not inhibited
        if sending and not self._sending:
            self._bursts += 1
            wires.clock.after(self.model.key_to_rf_us, partial(self._begin, self._bursts))
        elif self._live_burst and (self._sending or inhibited) and not sending:
            wires.clock.after(fall_us, partial(self._end, self._live_burst))
        self._sending = sending

    def _begin(self, burst: int) -> None:
        if self._sending and burst == self._bursts:
            self._live_burst = burst
            self._emit()

    def _end(self, burst: int) -> None:
        if burst == self._live_burst:
            self._live_burst = 0
            self._emit()

    def _emit(self) -> None:
        self._wires.drive(Signal.RF, bool(self._live_burst or self._wires[Signal.STRAY_RF]))

"""A referee that sees only pins, contacts and RF.

It shares no code with the controller and is never shown its state. It reads the settings as
a technician reads a wiring list: which pin is which, and what waits were promised.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nbpf.boards.keying_rules import LONG_AGO_US, KeyingRules
from nbpf.boards.wires import Signal

MAX_KEPT_BREACHES = 1000


@dataclass(frozen=True)
class Breach:
    at_us: int
    rule: str
    what: str

    def __str__(self) -> str:
        return f"{self.rule} at {self.at_us / 1000:.3f} ms: {self.what}"


@dataclass(frozen=True)
class _Bank:
    name: str
    mask: int
    active_low: bool
    falls_to_bypass: bool
    carries_rf: bool
    transmit_rated: bool
    settle_us: int


class Monitor:
    """Pass every edge to `observe`, then read `counts` and `breaches`.

    A hot switch is a contact in the transmit path making or breaking under RF, counted once for
    each write to the outputs. It is not always a breach: without the inhibit wire, no controller
    can stop a radio from keying just after a write.
    """

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.writes = 0
        self.transmissions = 0
        self.hot_switches = 0
        self.breach_count = 0
        self.breaches: list[Breach] = []  # the first MAX_KEPT_BREACHES

        self._now_us = 0
        self._levels = dict.fromkeys(Signal, 0)
        self._driven = 0
        self._write_was_hot = False
        self._unkeyed_at_us = self._tail_ends_us = self._lead_ends_us = LONG_AGO_US
        self._settles_at_us = LONG_AGO_US
        self._gap_ends_us: dict[str, int] = {}
        self._keying = KeyingRules(self._levels, self._breach)
        self.expect(settings)

    def expect(self, settings: Mapping[str, Any]) -> None:
        """Judge by these settings from now on."""
        self._banks = [_read_bank(name, bank) for name, bank in settings["banks"].items()]
        self._has_detector = "rf" in settings["pins"]
        self._keying.expect(settings)
        timing = settings["timing"]
        self._tail_us: int = timing["tail_ms"] * 1000
        self._lead_us: int = timing["lead_ms"] * 1000
        self._break_us: int = timing["break_ms"] * 1000
        self._tail_ends_us = min(self._tail_ends_us, self._unkeyed_at_us + self._tail_us)

    def counts(self) -> dict[str, int]:
        return {
            "writes": self.writes,
            "transmissions": self.transmissions,
            "hot_switches": self.hot_switches,
            "breaches": self.breach_count,
        }

    def pass_time(self, now_us: int) -> None:
        """Notice an edge that should have come by now."""
        self._now_us = now_us
        self._keying.pass_time(now_us)

    def observe(self, now_us: int, signal: Signal, level: int) -> None:
        self.pass_time(now_us)
        was_keyed = self._keyed()
        changed = self._levels[signal] ^ level
        self._levels[signal] = level
        if was_keyed and not self._keyed():
            self._unkeyed_at_us = now_us
            self._tail_ends_us = now_us + self._tail_us
        if changed:
            self._keying.observe(signal, level)
        match signal:
            case Signal.OUTPUTS:
                self._on_outputs(level)
            case Signal.CONTACTS:
                self._on_contacts(changed)
            case Signal.TX_ALLOW if changed:
                self._on_tx_allow(level)
            case Signal.KEY if changed:
                self.transmissions += level
            case Signal.FLASH if level:
                self._on_flash()

    def _keyed(self) -> bool:
        levels = self._levels
        detected = self._has_detector and levels[Signal.RF]
        return bool(levels[Signal.KEY] or levels[Signal.PTT_OUT] or detected)

    def _breach(self, rule: str, what: str) -> None:
        self.breach_count += 1
        if len(self.breaches) < MAX_KEPT_BREACHES:
            self.breaches.append(Breach(self._now_us, rule, what))

    def _on_outputs(self, levels: int) -> None:
        driven = sum((~levels if bank.active_low else levels) & bank.mask for bank in self._banks)
        before, self._driven = self._driven, driven
        if driven == before:
            return
        self.writes += 1
        self._write_was_hot = False
        if self._keyed():
            self._breach("S1", "an output changed while keyed")
        elif self._now_us < self._tail_ends_us:
            self._breach("S1", "an output changed within the tail time")
        if self._levels[Signal.TX_ALLOW]:
            self._breach("S4", "an output changed while tx_allow was high")
        elif self._now_us < self._lead_ends_us:
            self._breach("S4", "an output changed within the lead time")
        for bank in self._banks:
            if (driven ^ before) & bank.mask:
                self._on_bank(bank, before & bank.mask, driven & bank.mask)

    def _on_bank(self, bank: _Bank, before: int, after: int) -> None:
        now_us = self._now_us
        self._settles_at_us = max(self._settles_at_us, now_us + bank.settle_us)
        if after.bit_count() > 1:
            self._breach("S3", f"bank {bank.name} had more than one path driven")
        if before & ~after:
            # Pins cannot tell one change with a gap from two changes, the first of them to open.
            self._gap_ends_us[bank.name] = now_us + min(self._break_us, bank.settle_us)
        if after & ~before and now_us < self._gap_ends_us.get(bank.name, LONG_AGO_US):
            self._breach("break_ms", f"bank {bank.name} made a path within the break time")

    def _on_contacts(self, moved: int) -> None:
        if self._levels[Signal.TX_ALLOW]:
            self._breach("S4", "a contact moved while tx_allow was high")
        in_rf_path = any(bank.carries_rf and bank.mask & moved for bank in self._banks)
        if in_rf_path and self._levels[Signal.RF] and not self._write_was_hot:
            self._write_was_hot = True
            self.hot_switches += 1

    def _on_tx_allow(self, high: int) -> None:
        if not high:
            self._lead_ends_us = self._now_us + self._lead_us
            return
        path = [bank for bank in self._banks if bank.carries_rf]
        if not path or not all(bank.transmit_rated for bank in path):
            self._breach("S4", "tx_allow rose with no transmit-rated path")
        elif not all(self._driven & bank.mask or bank.falls_to_bypass for bank in path):
            self._breach("S4", "tx_allow rose with no path driven")
        elif self._now_us < self._settles_at_us:
            self._breach("S4", "tx_allow rose within the settle time")
        elif self._levels[Signal.CONTACTS] != self._driven:
            self._breach("S4", "tx_allow rose before the contacts had followed")
        if self._levels[Signal.FLASH]:
            self._breach("S8", "tx_allow rose while flash was written")

    def _on_flash(self) -> None:
        if self._keyed():
            self._breach("S8", "flash was written while keyed")
        if self._levels[Signal.TX_ALLOW]:
            self._breach("S8", "flash was written while tx_allow was high")


def _read_bank(name: str, bank: Mapping[str, Any]) -> _Bank:
    return _Bank(
        name=name,
        mask=sum(1 << gpio for gpio in bank["outputs"].values()),
        active_low=bank["active"] == "low",
        falls_to_bypass=bank["when_off"] == "bypass",
        carries_rf=bank["follows"] == "transmit",
        transmit_rated=bank["transmit_rated"],
        settle_us=bank["settle_ms"] * 1000,
    )

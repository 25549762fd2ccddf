"""What a controller reports, as typed values. docs/reference/protocol.md describes each field."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

CONTROLLER_LOST = "controller_lost"  # the `reason` while nothing is known; no controller sends it


def _known(kind: type, wire: Mapping[str, Any]) -> dict[str, Any]:
    return {each.name: wire[each.name] for each in fields(kind) if each.name in wire}


@dataclass(frozen=True)
class Identity:
    product: str
    protocol: int
    version: str
    board_id: str
    reset_cause: str
    profile: str | None
    paths: tuple[str, ...]
    max_line_bytes: int
    lease_ms: int

    @classmethod
    def from_wire(cls, wire: Mapping[str, Any]) -> Self:
        return cls(**_known(cls, {**wire, "paths": tuple(wire["paths"])}))


@dataclass(frozen=True)
class Fault:
    code: str
    cause: str
    remedy: str


@dataclass(frozen=True)
class State:
    seq: int
    band: str | None
    pending: str | None
    keyed: bool
    tx_allowed: bool
    reason: str | None
    requested: str | None = None
    source: str | None = None
    tx_hz: int | None = None
    rx_hz: int | None = None
    rx_band: str | None = None
    key: bool = False
    rf: bool = False
    fault: Fault | None = None
    warnings: tuple[str, ...] = ()
    changes: int = 0
    deferred: int = 0
    faults: int = 0
    hot_switches: int = 0
    keyed_changes: int = 0
    gate_refusals: int = 0
    choices: tuple[str, ...] = ()
    _wire: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    # Firmware 0.1.0 sends none of these.
    inhibit: str | None = None
    rf_seen: bool = False
    unsafe_overs: int | None = None
    ptt: str | None = None

    @classmethod
    def from_wire(cls, wire: Mapping[str, Any]) -> Self:
        fault = wire.get("fault")
        converted: dict[str, Any] = {
            "fault": Fault(**_known(Fault, fault)) if fault else None,
            "warnings": tuple(wire.get("warnings", ())),
            "choices": tuple(wire.get("choices", ())),
            "_wire": {key: value for key, value in wire.items() if key != "event"},
        }
        if wire.get("ptt") is None:  # the key's presence says that PTT is routed
            converted["_wire"].pop("ptt", None)
        return cls(**_known(cls, wire) | converted)

    @classmethod
    def from_status(cls, reply: Mapping[str, Any]) -> Self:
        return cls.from_wire({"seq": reply["seq"], **reply["state"]})

    @property
    def permit(self) -> dict[str, Any] | None:
        """None unless the controller's `needs_permit` is set."""
        return copy.deepcopy(self._wire.get("permit"))

    def as_dict(self) -> dict[str, Any]:
        """`seq` and every key as the controller sent it, even those newer than this library."""
        return copy.deepcopy(self._wire)


@dataclass(frozen=True)
class LinkChange:
    """The link to the controller was lost or is back. `message` says so to a person."""

    up: bool
    message: str


Event = State | LinkChange

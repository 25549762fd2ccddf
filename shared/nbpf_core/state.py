"""The controller's state as a table of plain values. See docs/reference/protocol.md."""

from nbpf_core.arbitration import BCD, MANUAL, VOLTAGE
from nbpf_core.band_data import BandData
from nbpf_core.bands import BYPASS
from nbpf_core.board import KEY, RF
from nbpf_core.controller import Controller
from nbpf_core.routing import refusal

OPEN = "open"

REMEDIES = {
    "hot_switch": "wire the inhibit line or lengthen the radio's TX delay, then run `nbpf clear`",
    "settings": "restore them with `nbpf config import`, or run `nbpf install --board NAME`",
    "flash": "run `nbpf clear` and try again; if it recurs, run `nbpf install`",
    "crash": "unkey the radio and run `nbpf clear`; if it recurs, please report it",
    "max_transmit": "release the PTT and run `nbpf clear`; for longer overs, raise max_transmit_s",
}


def describe(controller: Controller) -> dict:
    interlock, banks = controller.interlock, controller.banks
    source, radio = controller.arbiter.ruling(), controller.arbiter.radio()
    tuned = radio if radio is not None and isinstance(radio.tx_want, int) else source
    unsettled = interlock.moving or not interlock.certain
    band = None if unsettled else banks.band_in_circuit(interlock.applied)
    wanted = banks.band_in(controller.wanted)
    changing = unsettled or controller.wanted != interlock.applied
    if interlock.inherited and not interlock.asked:
        changing = wanted is not None
    fault = interlock.fault
    state = {
        "band": band,
        "requested": wanted,
        "pending": (wanted or OPEN) if changing else None,
        "source": source and source.name,
        "tx_hz": _hertz(tuned and tuned.tx_want),
        "rx_hz": _hertz(tuned and tuned.rx_want),
        "keyed": bool(interlock.lines) or controller.arbiter.keyed or controller.passing_ptt(),
        "key": bool(interlock.lines & KEY),
        "rf": bool(interlock.lines & RF),
        "tx_allowed": interlock.tx_allowed,
        "inhibit": inhibit_route(controller),
        "rf_seen": controller.key_watch.rf_seen,
        "reason": None if interlock.tx_allowed else inhibit_reason(controller),
        "fault": fault and {"code": fault[0], "cause": fault[1], "remedy": REMEDIES[fault[0]]},
        "warnings": standing_warnings(controller),
        "changes": interlock.changes,
        "deferred": controller.deferred,
        "faults": interlock.faults,
        "hot_switches": interlock.hot_switches,
        "keyed_changes": interlock.keyed_changes,
        "gate_refusals": interlock.gate_refusals,
        "unsafe_overs": controller.unsafe_overs.count,
    }
    if interlock.ptt is not None:
        state["ptt"] = "waiting" if interlock.ptt.phase == "leading" else interlock.ptt.phase
    if banks.receive:
        state["rx_band"] = None if unsettled else banks.receive[0].in_circuit(interlock.applied)
    if controller.permit is not None:
        state["permit"] = controller.permit.describe()
    if controller.choices:
        state["choices"] = list(controller.choices)
    return state


def describe_inputs(controller: Controller) -> dict:
    """The inputs as they are now, before any debouncing or ranking."""
    lines = controller.interlock.lines
    readings = {data.source.name: data.reading() for data in controller.band_data}
    return {
        "key": bool(lines & KEY),
        "rf": bool(lines & RF),
        "key_downs": controller.key_watch.key_downs,
        "keyings": controller.key_watch.keyings,
        "bcd_code": readings.get(BCD),
        "voltage_mv": readings.get(VOLTAGE),
        "sources": {
            name: {"want": each.tx_want, "live": each.live, "transmitting": each.transmitting}
            for name, each in controller.arbiter.sources.items()
        },
    }


def _hertz(want: object) -> int | None:
    return want if isinstance(want, int) else None


def inhibit_route(controller: Controller) -> str | None:
    """How an inhibit reaches the radio: by its `wire`, by breaking its `ptt`, or not at all."""
    if controller.settings["inhibit_wired"]:
        return "wire"
    return None if controller.interlock.ptt is None else "ptt"


def inhibit_reason(controller: Controller) -> str:
    interlock = controller.interlock
    if interlock.fault is not None:
        return "fault"
    if controller.paused:
        return "switching" if controller.pause_is_brief else "maintenance"
    if interlock.moving or interlock.leading or (interlock.inherited and interlock.asked):
        return "switching"
    permit = controller.permit
    otherwise = "switching" if permit is None or controller.covered else permit.denial
    return refusal(controller.banks, interlock.applied, controller.wants) or otherwise


def standing_warnings(controller: Controller) -> list[str]:
    arbiter = controller.arbiter
    source = arbiter.ruling()
    warnings = list(controller.warnings)
    unguided = bool(controller.wanted) if source is None else not source.live
    if unguided:
        warnings.append("source_silent" if source or arbiter.lost_a_source() else "no_source")
    if _bypass_is_left_over(controller):
        warnings.append("bypass_kept")
    if controller.interlock.stalls != controller.stalls_seen:
        warnings.append("stalled")
    if controller.interlock.inherited:
        warnings.append("outputs_unknown")
    if arbiter.silent_in_transmit():
        warnings.append("silent_in_transmit")
    # With a live frequency to go by, band data that follows the other VFO is no news.
    if not (source is not None and source.live and isinstance(source.tx_want, int)):
        for band_data in controller.band_data:
            if band_data.source is not source and _differs(band_data, controller):
                warnings.append("band_data_differs")
                break
    unseen = controller.interlock.keyed_changes != controller.keyed_changes_seen
    if unseen and not controller.settings["inhibit_wired"]:
        warnings.append("keyed_during_change")
    return warnings + controller.settings_warnings  # last, so that they hide nothing on the panel


def _bypass_is_left_over(controller: Controller) -> bool:
    """Whether the bypass is in circuit only because nothing has called for a filter since."""
    if controller.banks.band_in(controller.wanted) != BYPASS:
        return False
    source = controller.arbiter.ruling()
    return source is None or (
        source.name != MANUAL and controller.settings["out_of_band"] != BYPASS
    )


def _differs(band_data: BandData, controller: Controller) -> bool:
    banks, wanted, source = controller.banks, controller.wanted, band_data.source
    if not source.live or source.tx_want is None or banks.band_in(wanted) in band_data.candidates:
        return False
    return refusal(banks, wanted, [source.tx_want]) not in (None, "receive_only", "no_band")

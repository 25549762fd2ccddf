"""What `nbpf verify` does: it joins the controller to the VNA."""

import contextlib
import sys
from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime
from typing import Any

import typer

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.boards.wires import Signal
from nbpf.cli.layout import printable
from nbpf.cli.signals import stop_as_on_ctrl_c
from nbpf.cli.verify_steps import holding, refuse_unless_idle, selection_kept
from nbpf.design.filters import Band, Design, name_meant
from nbpf.measure.measured_windows import with_measured_windows
from nbpf.measure.sim_vna import SimVna
from nbpf.measure.sweep import Sweep
from nbpf.measure.verify import Sweeps, Verdict, judge, sweep_filter
from nbpf.measure.vna import Vna, is_simulated, open_vna
from nbpf.station import devices
from nbpf.station.stepping import can_inhibit
from nbpf_core.bands import BYPASS
from nbpf_core.errors import NbpfError

_WARNING = "Disconnect the transmitter: relays will move, and its power would destroy the VNA."
_NOT_INHIBITED = "warning: out_of_band is not `keep`, so transmit stays allowed during the sweeps"
_SIMULATED = (
    "All of this is simulated. `--vna sim` is the bank as wound, and `sim:trimmed` after tuning."
)


def verify_bank(
    design: Design, device: str | None, vna_port: str | None, store_windows: bool, may_ask: bool
) -> dict[str, Any]:
    simulated = is_simulated(vna_port)
    if simulated and devices.read_device(device, None) not in ((None, None), ("sim", None)):
        raise NbpfError(
            "bad_argument", "a simulated VNA cannot see a real bank: use it with `--device sim`"
        )
    with contextlib.ExitStack() as stack:
        stop_as_on_ctrl_c(stack)
        vna = stack.enter_context(open_vna(vna_port, design))
        if isinstance(vna, SimVna):
            # Always a controller of its own, so made-up windows reach no other.
            server = stack.enter_context(SimServer())
            client = stack.enter_context(devices.hosted("sim", server.url))
            vna.connect_bank(lambda: closed_slots(server))
        else:
            client = stack.enter_context(nbpf.connect(device))
            _tell(_WARNING)
            if may_ask and sys.stdin is not None and sys.stdin.isatty():
                typer.confirm("Is it disconnected?", default=None, abort=True, err=True)
        report = check_bank(design, client, vna, store_windows)
    if simulated:
        report["notes"].append(_SIMULATED)
    return report | {"simulated": simulated}


def closed_slots(server: SimServer) -> list[str]:
    """The slots of the simulator's first bank whose contacts are touching."""
    with server.paused() as simulator:
        contacts = simulator.wires[Signal.CONTACTS]
        outputs = next(iter(simulator.settings["banks"].values()))["outputs"]
    return [slot for slot, number in outputs.items() if contacts >> number & 1]


def check_bank(
    design: Design, client: nbpf.Client, vna: Vna, store_windows: bool
) -> dict[str, Any]:
    paths = _selectable(client)
    bands = {one.band.name: one.band for one in design.filters}
    slots = {name: slot for name in bands if (slot := name_meant(name, paths))}
    if not slots:
        raise NbpfError(
            "no_filter",
            f"no filter in the design is named after a slot ({', '.join(paths)}): rename the "
            "filters, or add their slots to the settings",
        )
    sweeps = _sweep_slots(design, client, vna, slots)
    verdicts = {verdict.band: verdict for verdict in judge(design, sweeps)}
    doubts = list(dict.fromkeys(note for each in sweeps.values() for note in each.band.notes))
    passed = {slots[n]: (sweeps[n].skirts, bands[n]) for n in slots if not verdicts[n].fault}
    windows_hz, windows_error = {}, None
    if store_windows and passed and doubts:
        windows_error = " ".join(doubts)
    elif store_windows and passed:
        try:
            windows_hz = _store_windows(client, passed, design.limits.loss_db)
        except NbpfError as error:  # the measurements are still worth reporting
            windows_error = error.message
    notes = list(doubts)
    if unswept := [path for path in paths if path not in slots.values()]:
        notes.append(f"Not in the design, so not checked: {', '.join(unswept)}.")
    if store_windows and len(passed) < len(slots):
        notes.append("The windows of the filters that failed are unchanged.")
    if windows_error:
        notes.append(f"The windows were not stored: {windows_error}")
    return {
        "time": datetime.now().astimezone().isoformat(" ", "seconds"),
        "controller": client.device,
        "vna": vna.name,
        "passed": len(passed) == len(slots),
        "filters": [_row(name, verdicts.get(name)) for name in bands],
        "windows_hz": windows_hz,
        "windows_error": windows_error,
        "notes": notes,
    }


def _selectable(client: nbpf.Client) -> list[str]:
    """The filters' slots that every bank in the transmit path has."""
    banks = [bank for bank in client.config()["banks"].values() if bank["follows"] == "transmit"]
    slots = [path for path in client.identity.paths if path != BYPASS]
    return [slot for slot in slots if all(slot in bank["outputs"] for bank in banks)]


def _sweep_slots(
    design: Design, client: nbpf.Client, vna: Vna, slots: Mapping[str, str]
) -> dict[str, Sweeps]:
    """`slots` and the result are both by the filter's name in the design."""
    refuse_unless_idle(client.status())
    inhibit = can_inhibit(client.config())
    if not inhibit:
        _tell(_NOT_INHIBITED)
    bands = [one.band for one in design.filters if one.band.name in slots]
    sweeps = {}
    with selection_kept(client, inhibit, _tell):
        for number, band in enumerate(bands, 1):
            if sys.stderr.isatty():
                _tell(f"Sweeping {band.name} ({number} of {len(bands)})")
            with holding(client, slots[band.name], inhibit):
                sweeps[band.name] = sweep_filter(vna, design, band)
    return sweeps


def _store_windows(
    client: nbpf.Client, measured: Mapping[str, tuple[Sweep, Band]], loss_db: float
) -> dict[str, list[int]]:
    settings = with_measured_windows(client.config(), measured, loss_db)
    client.set_config(settings)
    return {slot: settings["windows_hz"][slot] for slot in measured}


def _row(band: str, verdict: Verdict | None) -> dict[str, Any]:
    if verdict is None:
        unswept = Verdict(band, {}, message="the controller cannot select a slot of this name")
        return asdict(unswept) | {"result": "skip"}
    return asdict(verdict) | {"result": "fail" if verdict.fault else "pass"}


def _tell(text: str) -> None:
    print(printable(text), file=sys.stderr)

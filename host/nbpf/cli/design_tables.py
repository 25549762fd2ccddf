"""A design report as plain tables that fit 80 columns."""

from collections.abc import Sequence
from typing import Any

from nbpf.cli.layout import columns, paragraphs, sentence
from nbpf.design.circuit import CAPACITOR_NAMES

COIL_HEADS = ("uH", "Core", "Turns", "AWG", "Wire cm", "Then", "Rise C")
_NAME_CHARS = 12

Entry = dict[str, Any]


def design_tables(report: dict[str, Any]) -> str:
    entries = report["filters"]
    return paragraphs(
        *(_steps(entry) for entry in entries if "steps" in entry),
        _response(entries),
        _rejection(entries[0]) if len(entries) == 1 else "",
        _capacitors(entries),
        _coils(entries, report["power_w"]),
        _yields(report),
    )


def coil_cells(coil: Entry) -> tuple[str, ...]:
    """A `coil_report` under `COIL_HEADS`."""
    percent = round(coil["squeeze_percent"])
    return (
        f"{coil['l_uh']:.4g}",
        coil["core"],
        str(coil["turns"]),
        str(coil["awg"]),
        f"{coil['wire_mm'] / 10:.0f}",
        f"{'squeeze' if percent > 0 else 'spread'} {abs(percent)}%" if percent else "-",
        f"{coil['rise_c']:.0f}",
    )


def _steps(entry: Entry) -> str:
    rows = [
        (step["symbol"], f"{step['value']:.6g}", step["unit"], f"Eq {step['equation']}")
        for step in entry["steps"].values()
    ]
    return _titled("The article's equations, unrounded", ("Symbol", "Value", "Unit", "From"), rows)


def _response(entries: Sequence[Entry]) -> str:
    rows = []
    for entry in entries:
        figures = entry["figures"]
        rejection_db = figures["rejection_db"]
        least = min(rejection_db, key=rejection_db.get, default=None)
        rows.append(
            (
                _short(entry["band"]),
                f"{entry['low_hz'] / 1e6:.5g}-{entry['high_hz'] / 1e6:.5g}",
                entry["topology"],
                f"{figures['loss_db']:.2f}",
                f"{figures['flatness_db']:.2f}",
                f"{figures['return_loss_db']:.1f}",
                "-" if least is None else f"{rejection_db[least]:.1f}",
                _short(least or "-"),
            )
        )
    each_q = dict.fromkeys(f"{entry['losses']['coil_q']:g}" for entry in entries)
    title = f"Simulated with coil Q {', '.join(each_q)}: the worst across each band, in dB"
    return _titled(
        title, ("Band", "MHz", "Type", "Loss", "Flat", "Return", "Rejection", "On"), rows
    )


def _rejection(entry: Entry) -> str:
    figures = entry["figures"]
    edges = f"3 dB edges: {figures['f_lo_hz'] / 1e6:.3f} to {figures['f_hi_hz'] / 1e6:.3f} MHz"
    rows = [(_short(name), f"{db:.1f}") for name, db in figures["rejection_db"].items()]
    return paragraphs(edges, columns(("Rejection", "dB"), rows) if len(rows) > 1 else "")


def _capacitors(entries: Sequence[Entry]) -> str:
    rows = []
    for entry in entries:
        values = [
            "+".join(f"{pf:.5g}" for pf in entry["fitted"].get(name) or [entry["parts"][name]])
            for name in CAPACITOR_NAMES
        ]
        rows.append((_short(entry["band"]), *values, str(max(entry["rating_volts"].values()))))
    title = "Capacitors in pF from input (A) to output (B), and the highest rating needed"
    return _titled(title, ("Band", "C2A", "C1A", "CT or CS", "C1B", "C2B", "Volts"), rows)


def _coils(entries: Sequence[Entry], power_w: float) -> str:
    rows = []
    for entry in entries:
        alike: dict[tuple[str, ...], list[str]] = {}
        for coil in entry["coils"].values():
            alike.setdefault(coil_cells(coil), []).append(coil["reference"])
        for cells, references in alike.items():
            rows.append((_short(entry["band"]), " ".join(references), *cells))
    title = f"Coils, and their temperature rise at {power_w:g} W"
    return _titled(title, ("Band", "Coil", *COIL_HEADS), rows)


def _yields(report: dict[str, Any]) -> str:
    entries = [entry for entry in report["filters"] if entry["yield"]]
    if not entries:
        return ""
    rows = []
    for entry in entries:
        shares = (f"{entry['yield'][key]:.1%}" for key in ("as_built", "trimmed"))
        rows.append((_short(entry["band"]), *shares))
    title = (
        f"Builds within {report['limits']['loss_db']:g} dB with {report['tolerance_percent']:g}% "
        f"capacitors, of {entries[0]['yield']['trials']:,} simulated"
    )
    return _titled(title, ("Band", "As wound", "Coils trimmed"), rows)


def _titled(title: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return f"{sentence(title)}\n{columns(heads, rows)}"


def _short(name: str) -> str:
    return name if len(name) <= _NAME_CHARS else name[: _NAME_CHARS - 3] + "..."

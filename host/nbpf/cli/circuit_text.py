"""The reports of `nbpf lowpass`, `nbpf cascade` and `nbpf pin` in plain words."""

from typing import Any

from nbpf.cli.design_tables import COIL_HEADS, coil_cells
from nbpf.cli.layout import columns, labelled, paragraphs, sentence

Report = dict[str, Any]

_POWER_CAUSES = {
    "stored_charge": "more current or a longer lifetime",
    "reverse_bias": "more reverse bias",
    "breakdown": "a higher-voltage diode",
    "heat": "a larger diode",
}


def low_pass_text(report: Report) -> str:
    capacitors = [
        (part["reference"], f"{part['c_pf']:g}", str(part["rating_volts"]))
        for part in report["capacitors"]
    ]
    coils = [(coil["reference"], *coil_cells(coil)) for coil in report["coils"]]
    return paragraphs(
        f"32 MHz low-pass for 50 ohms and {report['power_w']:g} W: C1 L1 C2 L2 C3 L3 C4",
        columns(("To ground", "pF", "Volts"), capacitors),
        columns(("In series", *COIL_HEADS), coils),
        _band_figures("Low-pass alone", report["alone"]),
        _band_figures("With each filter", report["bank"]),
        "Figures are simulated, in dB, and the worst across each band.",
        *(
            sentence(f"Warning: {coil['reference']}: {warning}")
            for coil in report["coils"]
            for warning in coil["warnings"]
        ),
        sentence(f"Saved {report['netlist']}") if report["netlist"] else "",
    )


def cascade_text(report: Report) -> str:
    keys = ("gain_db", "noise_figure_db", "iip3_dbm")
    rows = [
        (
            stage["name"],
            *(_db(stage[key]) for key in (*keys, "floor_db")),
            *(_db(stage["so_far"][key]) for key in keys),
        )
        for stage in report["stages"]
    ]
    totals = [
        ("Gain", _db(report["gain_db"], " dB")),
        ("Noise figure", _db(report["noise_figure_db"], " dB")),
        ("Input IP3", _db(report["iip3_dbm"], " dBm")),
        ("Output IP3", _db(report["oip3_dbm"], " dBm")),
    ]
    if report["imr_db"] is not None:
        totals.append((f"IMR at {report['tone_dbm']:.1f} dBm a tone", _db(report["imr_db"], " dB")))
    rejection = [*report["rejection_db"].items(), ("ultimate", report["ultimate_rejection_db"])]
    heads = ("Stage", "Gain", "NF", "IIP3", "Floor", "Gain so far", "NF so far", "IIP3 so far")
    return paragraphs(
        columns(heads, rows),
        labelled(totals),
        columns(("Rejection", "dB below the passband"), [(n, _db(db)) for n, db in rejection]),
    )


def intercept_text(report: Report) -> str:
    return labelled(
        [
            ("Each tone", _db(report["tone_dbm"], " dBm")),
            ("Tone to product (IMR)", _db(report["imr_db"], " dB")),
            ("Third-order intercept", _db(report["ip3_dbm"], " dBm")),
        ]
    )


def pin_text(report: Report) -> str:
    power = f"{report['power_w']:g} W"
    resistor = f"{report['bias_resistor_ohms']:.0f} ohms for each diode, behind an RF choke"
    figures = [
        ("Bias resistor", resistor),
        ("Resistor heat", f"{report['bias_resistor_w']:.2g} W: fit twice that rating"),
        (
            "Loss",
            f"{report['loss_db']:.2f} dB for both diodes, {report['diode_ohms']:.3g} ohms each",
        ),
        ("Isolation", f"{report['isolation_db']:.1f} dB for each diode"),
        ("IP3", f"about {report['ip3_dbm']:.0f} dBm"),
        ("Lowest frequency", f"{report['lowest_hz'] / 1e6:.3g} MHz"),
        ("Reverse bias", f"{report['reverse_needed_volts']:.3g} V or more for {power}"),
        ("Power limit", f"{report['power_limit_w']:.3g} W"),
    ]
    for cause, watts in report["power_limits_w"].items():
        remedy = f": needs {_POWER_CAUSES[cause]}" if watts < report["power_w"] else ""
        figures.append(("  " + cause.replace("_", " "), f"{watts:.3g} W{remedy}"))
    verdict = f"Not fit for {power}: leave transmit_rated false."
    if report["carries_power"]:
        verdict = (
            f"{power} is within the estimate. Before you set transmit_rated, check the diode's "
            "data sheet, and test for heat and harmonics into a dummy load."
        )
    unverified = ", ".join(report["unverified"])
    return paragraphs(
        sentence(
            f"{report['diode']} at each end of a filter, {report['low_hz'] / 1e6:g} to "
            f"{report['high_hz'] / 1e6:g} MHz: {report['bias_ma']:g} mA from "
            f"{report['supply_volts']:g} V, {report['reverse_volts']:g} V reverse"
        ),
        labelled(figures),
        *(sentence(f"Warning: {warning}.") for warning in report["warnings"]),
        sentence(f"Not verified against a data sheet: {unverified}.") if unverified else "",
        "IP3, lowest frequency and power limit are rules of thumb, not measurements.",
        sentence(verdict),
    )


def _band_figures(title: str, bands: dict[str, dict[str, float]]) -> str:
    rows = []
    for name, figures in bands.items():
        loss_db, *others = figures.values()
        rows.append((name, f"{loss_db:.2f}", *map(_db, others)))
    return columns((title, "Loss", "Return", "2f", "3f", "50-150 MHz"), rows) if rows else ""


def _db(value: float | None, unit: str = "") -> str:
    return "-" if value is None else f"{round(value, 1) + 0:.1f}{unit}"  # + 0 drops a zero's sign

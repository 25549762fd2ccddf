"""From what was typed to the JSON of `nbpf lowpass`, `nbpf cascade` and `nbpf pin`."""

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from nbpf.cli.typed import read_option
from nbpf.design import cascade, equations, lowpass, plans
from nbpf.design.diodes import Diode, find_diode
from nbpf.design.figures import least_by_name
from nbpf.design.files import checked, load_design
from nbpf.design.filters import DEFAULT_POWER_W, Band
from nbpf.design.pin import FORWARD_VOLTS, pin_switch
from nbpf.design.report import coil_report
from nbpf.design.spice import ladder_netlist
from nbpf.design.stages import parse_db, parse_stages
from nbpf.design.values import (
    parse_capacitance_pf,
    parse_number,
    parse_power_w,
    parse_resistance_ohms,
)
from nbpf.textfiles import typed_path, write_text
from nbpf_core.bands import HF_BANDS, quoted
from nbpf_core.errors import NbpfError

Report = dict[str, Any]


def low_pass_report(
    file: Path | None, power: str | None, spice: Path | None, force: bool
) -> Report:
    design = load_design(file) if file else None
    power_w = design.power_w if design else DEFAULT_POWER_W
    if power is not None:
        power_w = _watts("--power", power)
    circuit = lowpass.low_pass()
    windings, volts = circuit.windings(power_w), circuit.ratings_volts(power_w)
    if spice:
        floor_db = circuit.losses.leakage_db
        netlist = ladder_netlist("32 MHz low-pass", circuit.ladder(), leakage_db=floor_db)
        write_text(typed_path(spice), netlist, force)
    return {
        "power_w": power_w,
        "capacitors": [
            {"reference": name, "c_pf": value, "rating_volts": volts[name]}
            for name, kind, value in circuit.parts
            if kind == "C"
        ],
        "coils": [coil_report(name, winding) for name, winding in windings.items()],
        "alone": {name: circuit.figures(plans.amateur_band(name))._asdict() for name in HF_BANDS},
        "bank": {
            one.band.name: lowpass.bank_figures(one)._asdict()
            for one in (design.filters if design else ())
        },
        "netlist": str(spice) if spice else None,
    }


def cascade_report(typed: str, file: Path | None, reject: list[str], tone: str | None) -> Report:
    design = load_design(file) if file else None
    if not typed:
        first = design.filters[0].band.name if design else "filter"
        typed = f"{first} amp {first}"
    stages = parse_stages(typed, design)
    designed = next((stage.filter for stage in stages if stage.filter), None)
    rejection_db = {}
    if designed:
        bands = designed.reject
        if reject or not bands:
            (bands,) = plans.bands_to_reject([designed.band], reject)
        rejection_db = least_by_name(bands, partial(cascade.rejection_db, stages))
    elif design or reject:
        raise _bad("name a filter from the design, as in: 20m amp 20m --design FILE")
    elif any(stage.stop_db is not None for stage in stages):
        rejection_db["unwanted"] = cascade.rejection_db(stages)
    totals = cascade.accumulate(stages)
    iip3_dbm, tone_dbm = totals[-1].iip3_dbm, None if tone is None else _tone_dbm(tone)
    imr_db = None
    if iip3_dbm is not None and tone_dbm is not None:
        imr_db = equations.intermod_ratio_db(iip3_dbm, tone_dbm)
    keys = ("name", "gain_db", "noise_figure_db", "iip3_dbm", "stop_db", "floor_db")
    return {
        "stages": [
            {key: getattr(stage, key) for key in keys} | {"so_far": total._asdict()}
            for stage, total in zip(stages, totals, strict=True)
        ],
        **totals[-1]._asdict(),
        "rejection_db": rejection_db,
        "ultimate_rejection_db": cascade.ultimate_rejection_db(stages),
        "tone_dbm": tone_dbm,
        "imr_db": imr_db,
    }


def intercept_report(tone: str | None, imr: str | None, ip3: str | None) -> Report:
    if tone is not None and imr is not None and ip3 is None:
        tone_dbm, imr_db = _tone_dbm(tone), read_option("--imr", imr, parse_db)
    elif tone is not None and imr is None and ip3 is not None:
        tone_dbm = _tone_dbm(tone)
        imr_db = equations.intermod_ratio_db(read_option("--ip3", ip3, parse_db), tone_dbm)
    elif tone is None and imr is not None and ip3 is not None:
        imr_db = read_option("--imr", imr, parse_db)
        tone_dbm = equations.tone_level_dbm(read_option("--ip3", ip3, parse_db), imr_db)
    else:
        raise _bad("give two of --tone, --imr and --ip3, and Eq 1 finds the third")
    if imr is not None and imr_db < 0:
        raise _bad(f"--imr is how far the products lie below the tones: write {-imr_db:g}")
    ip3_dbm = equations.intercept_dbm(tone_dbm, imr_db)
    return {"tone_dbm": tone_dbm, "imr_db": imr_db, "ip3_dbm": ip3_dbm}


def pin_report(
    name: str,
    data: dict[str, str | None],
    band: str,
    current: str,
    supply: str,
    reverse: str,
    power: str,
) -> Report:
    bias_ma = _amount("--current", current, "mA", 0.01, 10_000)
    supply_volts = _amount("--supply", supply, "V", FORWARD_VOLTS + 0.1, 1000)
    reverse_volts = _amount("--reverse", reverse, "V", 0, 10_000)
    power_w = _watts("--power", power)
    bands = plans.bands_to_pass([band])
    span = Band("", min(one.low_hz for one in bands), max(one.high_hz for one in bands))
    diode = _diode(name, {key: text for key, text in data.items() if text is not None}, bias_ma)
    return {
        "diode": diode.name,
        "unverified": diode.unverified,
        "low_hz": span.low_hz,
        "high_hz": span.high_hz,
        "bias_ma": bias_ma,
        "supply_volts": supply_volts,
        "reverse_volts": reverse_volts,
        "power_w": power_w,
        **asdict(pin_switch(diode, span, bias_ma, supply_volts, reverse_volts, power_w)),
    }


def _diode(name: str, typed: dict[str, str], bias_ma: float) -> Diode:
    fields: dict[str, Any] = {}
    if "lifetime" in typed:
        fields["lifetime_us"] = _amount("--lifetime", typed["lifetime"], "us", 1e-3, 100)
        fields["lifetime_at_ma"] = bias_ma
    if "resistance" in typed:
        ohms = _amount("--rs", typed["resistance"], "ohms", 0.01, 1e4, parse_resistance_ohms)
        fields["ohms_at_ma"] = ((bias_ma, ohms),)
    if "capacitance" in typed:
        fields["capacitance_pf"] = _amount(
            "--capacitance", typed["capacitance"], "pF", 1e-3, 1e4, parse_capacitance_pf
        )
    if "breakdown" in typed:
        fields["breakdown_volts"] = _amount("--breakdown", typed["breakdown"], "V", 1, 10_000)
    if "dissipation" in typed:
        fields["dissipation_mw"] = _amount("--dissipation", typed["dissipation"], "mW", 20, 1e6)
    if name.strip().lower() != "custom":
        diode = find_diode(name)
        unverified = tuple(key for key in diode.unverified if key not in typed)
        return replace(diode, unverified=unverified, **fields)
    if len(typed) < 5:
        raise _bad("custom needs --lifetime, --rs, --capacitance, --breakdown and --dissipation")
    return Diode("custom", most_ma=None, **fields)


def _amount(
    flag: str,
    text: str,
    unit: str,
    least: float,
    most: float,
    parse: Callable[[str], float] | None = None,
) -> float:
    value = read_option(flag, text, parse or partial(parse_number, unit=unit))
    if not least <= value <= most:
        raise _bad(f"{flag} is {quoted(text)}: give {least:g} to {most:g} {unit}")
    return value


def _watts(flag: str, text: str) -> float:
    return checked("power_w", read_option(flag, text, parse_power_w), flag)


def _tone_dbm(text: str) -> float:
    if "w" in text.lower():
        return 10 * math.log10(1000 * _watts("--tone", text))
    return read_option("--tone", text, parse_db)


def _bad(message: str) -> NbpfError:
    return NbpfError("bad_argument", message)

"""Tuning advice as a JSON document, and that document in words for someone holding a coil."""

import math
from dataclasses import asdict
from typing import Any

from nbpf.cli.layout import columns, paragraphs, printable, sentence
from nbpf.design.figures import measure
from nbpf.design.filters import Limits
from nbpf.measure.advice import Advice
from nbpf.measure.sweep import Sweep

Report = dict[str, Any]

_HEADLINES = {
    "done": "done.",
    "adjust": "adjust, then sweep again.",
    "undecided": "this sweep cannot decide what to move.",
    "misfit": "this sweep does not fit the design. Move no coil yet.",
}
_FIGURES = {"loss_db": "Loss", "flatness_db": "Flatness", "return_loss_db": "Return loss"}


def tuning_report(advice: Advice, sweep: Sweep, limits: Limits) -> Report:
    """After a misfit the fitted values describe no real filter, so none is passed on."""
    fits = advice.verdict != "misfit"
    stages = {"now": advice.built, "after": advice.predicted, "designed": advice.designed}
    figures = {stage: _judged(asdict(measure(one))) for stage, one in stages.items()}
    fitted = {
        "uncertainty_percent": advice.uncertainty_percent,
        "loss_now_db": advice.loss_now_db,
        "loss_after_db": advice.loss_after_db,
        "coil_q": advice.coil_q,
        "delay_ns": advice.delay_ns,
        "parts": asdict(advice.built.parts),
        "figures": figures | {"limit": _judged(asdict(limits))},
    }
    report = {
        "band": advice.designed.band.name,
        "verdict": advice.verdict,
        "adjust_percent": advice.adjust_percent,
        "coupling_pf": advice.coupling_pf,
        "meets_limits": advice.meets_limits,
        "confidence": advice.confidence,
        "steps": list(advice.steps),
        "cautions": list(dict.fromkeys([*advice.cautions, *sweep.notes])),
        "residual": advice.residual,
        **(fitted if fits else dict.fromkeys(fitted)),
    }
    return {key: _plain(value) for key, value in report.items()}


def advice_text(report: Report) -> str:
    steps = [sentence(step, f"  {number}. ") for number, step in enumerate(report["steps"], 1)]
    headline = _HEADLINES[report["verdict"]]
    if report["verdict"] == "done" and not report["meets_limits"]:
        headline = "done as far as the coils go, but outside its limits."
    closing = [_confidence(report), *map(caution_text, report["cautions"])]
    return paragraphs(
        "\n".join([sentence(f"{report['band']}: {headline}"), *steps]),
        _figure_table(report),
        "\n".join(filter(None, closing)),
    )


def advice_line(report: Report) -> str:
    """One sweep of many, on one line."""
    words = [report["verdict"]]
    if report["loss_now_db"] is not None:
        words.append(f"loss {report['loss_now_db']:.2f} dB")
    return printable(" | ".join([*words, " ".join(report["steps"])]).removesuffix(" | "))


def caution_text(words: str) -> str:
    return sentence(words, "Caution: ")


def _figure_table(report: Report) -> str:
    if report["figures"] is None:
        return ""
    moves = any(report["adjust_percent"].values())
    stages = [stage for stage in report["figures"] if moves or stage != "after"]
    rows = []
    for key, label in _FIGURES.items():
        places = 1 if key == "return_loss_db" else 2
        values = (report["figures"][stage][key] for stage in stages)
        rows.append([label, *("-" if each is None else f"{each:.{places}f}" for each in values)])
    return columns(["Worst in band, dB", *map(str.title, stages)], rows)


def _confidence(report: Report) -> str:
    if report["verdict"] == "misfit":
        return ""
    words = f"Confidence: {report['confidence']}."
    spreads = [each for each in report["uncertainty_percent"].values() if each is not None]
    if spreads and report["verdict"] == "adjust":
        words += f" Each change is good to {max(*spreads, 0.1):.1f} %."
    if report["coil_q"] is not None and report["confidence"] != "low":
        words += f" Coil Q is about {report['coil_q']:.0f}."
    return sentence(words)


def _judged(figures: dict[str, Any]) -> dict[str, float]:
    return {key: figures[key] for key in _FIGURES}


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, and no use for sixteen digits."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, float):
        return round(float(value), 4) + 0.0 if math.isfinite(value) else None
    return value

"""A design together with the figures that follow from it: what `--json` prints."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from nbpf.design.circuit import COIL_NAMES, reference
from nbpf.design.coils import Winding, wind
from nbpf.design.equations import resonator_ohms
from nbpf.design.figures import measure
from nbpf.design.files import design_to_dict
from nbpf.design.filters import Design, Filter
from nbpf.design.places import (
    LOW_PASS,
    filter_places,
    low_pass_places,
    place_warnings,
    unstated_warnings,
)
from nbpf.design.ratings import capacitor_ratings
from nbpf.design.tolerance import monte_carlo

DEFAULT_TRIALS = 500


def design_report(
    design: Design,
    trials: int = DEFAULT_TRIALS,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """A valid design file. `progress` is given the trials done and their total."""
    document = design_to_dict(design)
    count = len(design.filters)
    for index, (one, entry) in enumerate(zip(design.filters, document["filters"], strict=True)):

        def advance(done: int, _: int, before: int = index * trials) -> None:
            if progress:
                progress(before + done, count * trials)

        windings = wind(one, design.power_w)
        entry["figures"] = asdict(measure(one)) | {"r_ohms": list(resonator_ohms(one))}
        entry["coils"] = {
            name: coil_report(reference(name, one.topology), windings[name]) for name in COIL_NAMES
        }
        entry["rating_volts"] = capacitor_ratings(one, design.power_w)
        entry["yield"] = _yield(one, design, trials, advance)
    if cautions := _stock_warnings(design):
        document["stock_warnings"] = cautions
    return document


def _stock_warnings(design: Design) -> list[str]:
    boards = [(one.band.name, filter_places(one, design.power_w)) for one in design.filters]
    boards.append((LOW_PASS, low_pass_places(design)))
    lines = [
        f"{name}: {text}" for name, places in boards for text in place_warnings(places, design)
    ]
    return [*lines, *unstated_warnings(design)]


def coil_report(coil_reference: str, winding: Winding) -> dict[str, Any]:
    return {
        "reference": coil_reference,
        **asdict(winding),
        "core": winding.core.name,
        "warnings": list(winding.warnings),
    }


def warning_lines(report: dict[str, Any]) -> list[str]:
    """Each warning once, with its band."""
    lines = [
        f"{entry['band']}: {warning}"
        for entry in report["filters"]
        for holder in (entry, *entry["coils"].values())
        for warning in holder["warnings"]
    ]
    return list(dict.fromkeys([*lines, *report.get("stock_warnings", ())]))


def _yield(
    one: Filter, design: Design, trials: int, progress: Callable[[int, int], None]
) -> dict[str, float] | None:
    if not trials or not design.tolerance_percent:
        return None
    found = monte_carlo(
        one,
        trials=trials,
        tolerance_percent=design.tolerance_percent,
        loss_limit_db=design.limits.loss_db,
        progress=progress,
    )
    return {"trials": found.trials, "as_built": found.as_built, "trimmed": found.trimmed}

"""The build sheet: one printable HTML file that needs nothing else."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple
from xml.etree import ElementTree

import jinja2
from markupsafe import Markup

from nbpf.design import coils, figures, lowpass, plots, ratings, schematic, shopping, tolerance
from nbpf.design.circuit import PORT_OHMS, Losses, reference
from nbpf.design.filters import Band, Design, Filter
from nbpf.design.places import (
    Place,
    filter_places,
    low_pass_places,
    place_warnings,
    unstated_warnings,
)
from nbpf.design.stress import Stress, stress
from nbpf.design.values import format_hz, format_pf, format_uh
from nbpf_core import __version__

_TRIALS = 1000
_MATRIX_COLUMNS = 12  # as many as fit across the page
_WARNING_LINE_CHARS = 105
_WARNING_LINE_INCHES = 0.17
_LONG_DECIMALS = re.compile(r"(\.\d\d)\d+")


class _Capacitor(NamedTuple):
    pieces_pf: tuple[float, ...]
    rating_volts: int
    stress: Stress
    places: list[Place]


def build_sheet(design: Design) -> str:
    """The same design always gives the same text."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("nbpf.design"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(hz=format_hz, pf=format_pf, uh=format_uh, copper_mm=_copper_mm)
    pages = [_filter_page(each, design, f"f{index}") for index, each in enumerate(design.filters)]
    return templates.get_template("sheet.html").render(
        design=design,
        pages=pages,
        overlay=_overlay(design, "overlay", through_low_pass=False) if len(pages) > 1 else None,
        matrices=_rejection_matrices(design),
        low_pass=_low_pass_page(design),
        to_check=list(unstated_warnings(design)),
        purchases=shopping.shopping_list(design),
        models=_loss_models(design),
        trials=_TRIALS,
        coil_percent=tolerance.COIL_PERCENT,
        trim_percent=tolerance.TRIM_PERCENT,
        voltage_margin=ratings.VOLTAGE_MARGIN,
        version=__version__,
    )


def _filter_page(each: Filter, design: Design, page_id: str) -> dict[str, Any]:
    simulate = partial(
        tolerance.monte_carlo,
        each,
        trials=_TRIALS,
        tolerance_percent=design.tolerance_percent,
        loss_limit_db=design.limits.loss_db,
        freq_hz=plots.passband_sweep_hz(each.band),
    )
    spread, with_exact_coils = simulate(), simulate(coil_percent=0)
    stresses = stress(each, design.power_w)
    windings = {
        reference(name, each.topology): winding
        for name, winding in coils.wind(each, design.power_w).items()
    }
    places = filter_places(each, design.power_w)
    warnings = _warnings([*each.warnings, *place_warnings(places, design)], windings)
    with plots.new_figure(_plot_inches(warnings)) as figure:
        plots.draw_filter(figure, each, design.limits, (spread, with_exact_coils))
        plot = plots.render(figure, "svg").decode()
    return {
        "id": page_id,
        "filter": each,
        "figures": figures.measure(each),
        "spread": spread,
        "schematic": _inline(schematic.filter_schematic(each), f"{page_id}s", "Schematic"),
        "plot": _inline(plot, f"{page_id}p", "Response, loss and return loss"),
        "windings": windings,
        "capacitors": {
            reference(name, each.topology): _Capacitor(
                each.pieces_pf(name),
                volts,
                stresses[name],
                _at(places, reference(name, each.topology)),
            )
            for name, volts in ratings.capacitor_ratings(each, design.power_w).items()
        },
        "warnings": warnings,
    }


def _at(places: list[Place], part_reference: str) -> list[Place]:
    return [place for place in places if place.reference == part_reference]


def _plot_inches(warnings: list[str]) -> float:
    """The plot gives way to the warnings, so that a filter keeps to one page."""
    lines = sum(1 + len(text) // _WARNING_LINE_CHARS for text in warnings)
    return min(3.2, max(2.1, 3.45 - _WARNING_LINE_INCHES * lines))


def _low_pass_page(design: Design) -> dict[str, Any]:
    circuit = lowpass.low_pass(design.filters[0].losses)
    stresses = circuit.stress(design.power_w)
    windings, volts = circuit.windings(design.power_w), circuit.ratings_volts(design.power_w)
    places = low_pass_places(design)
    capacitors, symbols = {}, []
    for name, kind, value in circuit.parts:
        is_coil = kind == "L"
        if not is_coil:
            capacitors[name] = _Capacitor((value,), volts[name], stresses[name], _at(places, name))
        text = format_uh(value) if is_coil else format_pf(value)
        symbols.append(schematic.Symbol(name, is_coil, is_coil, (text,)))
    drawing = schematic.ladder_schematic(symbols, PORT_OHMS, PORT_OHMS)
    return {
        "cutoff_hz": lowpass.CUTOFF_HZ,
        "band": lowpass.PASSBAND,
        "figures": circuit.figures(lowpass.PASSBAND),
        "schematic": _inline(drawing, "lps", "Schematic"),
        "plot": _overlay(design, "lpp", through_low_pass=True),
        "windings": windings,
        "capacitors": capacitors,
        "warnings": _warnings(
            [*_low_pass_misfits(design), *place_warnings(places, design)], windings
        ),
    }


def _low_pass_misfits(design: Design) -> Iterator[str]:
    for each in design.filters:
        if each.band.high_hz > lowpass.CUTOFF_HZ:
            yield f"{each.band.name} reaches above the cut-off, so it must bypass the low-pass."
    if any(each.r_out_ohms != PORT_OHMS for each in design.filters):
        yield f"The low-pass needs {PORT_OHMS:g} Ω, and so mismatches a filter with another load."


def _copper_mm(awg: int) -> float:
    """The definition of the gauge. Metric wire is sold by this diameter."""
    return float(0.127 * 92 ** ((36 - awg) / 39))


def _warnings(given: Iterable[str], windings: dict[str, coils.Winding]) -> list[str]:
    """What is wrong with both coils is said once."""
    texts = list(given)
    coils_by_text: dict[str, list[str]] = {}
    for name, winding in windings.items():
        for text in winding.warnings:
            if not any(text in said for said in texts):
                coils_by_text.setdefault(text, []).append(name)
    return texts + [f"{' and '.join(names)}: {text}." for text, names in coils_by_text.items()]


def _overlay(design: Design, prefix: str, through_low_pass: bool) -> Markup:
    with plots.new_figure(3.1) as figure:
        plots.draw_overlay(figure, design.filters, through_low_pass)
        return _inline(plots.render(figure, "svg").decode(), prefix, "Responses overlaid")


def _rejection_matrices(design: Design) -> list[dict[str, Any]]:
    """Each filter against every band that any of them passes or rejects. None marks its own."""
    bands = {band for each in design.filters for band in (each.band, *each.reject)}
    ordered = sorted(bands, key=lambda band: (band.low_hz, band.high_hz, band.name))
    # Every filter has a 2f of its own, so such a column needs its frequencies as well.
    shared_names = {name for name, count in Counter(b.name for b in bands).items() if count > 1}

    def matrix(columns: list[Band]) -> dict[str, Any]:
        rows = [
            [None if b == each.band else figures.least_attenuation_db(each, b) for b in columns]
            for each in design.filters
        ]
        return {"bands": columns, "rows": rows, "shared_names": shared_names}

    starts = range(0, len(ordered), _MATRIX_COLUMNS)
    return [matrix(ordered[start : start + _MATRIX_COLUMNS]) for start in starts]


def _loss_models(design: Design) -> dict[Losses, list[str]]:
    models: dict[Losses, list[str]] = {}
    for each in design.filters:
        models.setdefault(each.losses, []).append(each.band.name)
    return models


def _inline(svg: str, prefix: str, description: str) -> Markup:
    """An SVG file as part of a page: sized by the page's style, with ids of its own."""
    root = ElementTree.fromstring(svg)
    links = "{http://www.w3.org/1999/xlink}href"
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        if links in element.attrib:
            element.set("href", f"#{prefix}-{element.attrib.pop(links)[1:]}")
        for name, value in list(element.attrib.items()):
            if name == "id":
                element.set(name, f"{prefix}-{value}")
            elif name == "d":
                element.set(name, _LONG_DECIMALS.sub(r"\1", " ".join(value.split())))
            else:
                element.set(name, value.replace("url(#", f"url(#{prefix}-"))
        if element.tag == "g":
            element.attrib.pop("id", None)  # nothing refers to a group
        # An inline style sheet would apply to the whole page.
        element[:] = [child for child in element if not child.tag.endswith("}style")]
        element.tail = None
        if element.text and element.text.isspace():
            element.text = None
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": description}
    return Markup(ElementTree.tostring(root, encoding="unicode"))

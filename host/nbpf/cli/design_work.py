"""What `nbpf design` and `nbpf export` do with their options, which come by parameter name."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nbpf.cli.design_tables import design_tables
from nbpf.cli.layout import paragraphs, printable
from nbpf.cli.typed import read_option
from nbpf.design import exports, plans
from nbpf.design.cautions import with_warnings
from nbpf.design.circuit import TOPOLOGIES, Losses, Topology
from nbpf.design.equations import Step, exact_design
from nbpf.design.files import checked, read_design, to_json
from nbpf.design.filters import Design, Limits, filter_named
from nbpf.design.report import DEFAULT_TRIALS, design_report, warning_lines
from nbpf.design.stock import PartsList, read_parts_list
from nbpf.design.tolerance import MAX_TRIALS
from nbpf.design.values import (
    parse_capacitance_pf,
    parse_number,
    parse_power_w,
    parse_resistance_ohms,
)
from nbpf.textfiles import all_or_none, typed_path
from nbpf_core.bands import parse_band, parse_frequency_hz, quoted
from nbpf_core.errors import NbpfError

Options = Mapping[str, Any]
Numbers = dict[str, tuple[str, Callable[[str], float]]]

_parse_db = partial(parse_number, unit="dB")


def _parse_percent(text: str) -> float:
    return parse_number(text.strip().removeprefix("±"), "%")


# For each option that takes a number: its key in the design file, and how it is read.
_LIMITS: Numbers = {
    "max_loss": ("loss_db", _parse_db),
    "flatness": ("flatness_db", _parse_db),
    "return_loss": ("return_loss_db", _parse_db),
    "r_min": ("r_min_ohms", parse_resistance_ohms),
    "r_max": ("r_max_ohms", parse_resistance_ohms),
}
_CIRCUIT: Numbers = {
    "q": ("coil_q", parse_number),
    "r_in": ("r_in_ohms", parse_resistance_ohms),
    "r_out": ("r_out_ohms", parse_resistance_ohms),
}
_POWER: Numbers = {"power": ("power_w", parse_power_w)}
_TOLERANCE: Numbers = {"tolerance": ("tolerance_percent", _parse_percent)}
_OUTPUT_KINDS = {"output": "design", "plot_shapes": "shapes"} | {
    kind: kind for kind in ("sheet", "plot", "csv", "touchstone", "spice")
}


def optimised(options: Options) -> None:
    """`nbpf design`."""
    _refuse(options, ["c"], "needs --exact: otherwise the capacitors are chosen for you")
    if options["stock"] is not None:
        _refuse(options, ["series"], "does not apply with --stock: drop one")
    region = _read(options, "region", _region)
    typed = list(options["bands"] or ())
    if options["f_lo"] is not None or options["f_hi"] is not None:
        _require(options, ["f_lo", "f_hi"], "a range needs both edges")
        if len(typed) > 1 or (typed and not parse_band(typed[0])):
            raise _bad("--f-lo and --f-hi give one band's edges: for more, write NAME=LOW-HIGH")
        typed = [plans.range_between(*_edges_hz(options), *typed)]
    if not typed:
        raise _bad("name a band, as in `nbpf design 20m` or `nbpf design all`")
    bands = plans.bands_to_pass(typed, region)
    settings: dict[str, Any] = _numbers(options, _CIRCUIT) | _conditions(options)
    if options["series"] is not None:
        settings["series"] = options["series"]
    stock_path = _read(options, "stock", typed_path)
    parts_list = None if stock_path is None else read_parts_list(stock_path)
    if parts_list:
        settings["stock"] = parts_list.capacitors
    trials = _trials(options)
    outputs = _plan(options, [band.name for band in bands], stock_path)
    with _reporting(parts_list), _progress("Designing") as progress:
        design = plans.design(
            *bands,
            ideal=options["ideal"],
            topology=_read(options, "topology", _topology),
            region=region,
            reject=options["reject"] or (),
            limits=Limits(**_numbers(options, _LIMITS)),
            progress=progress,
            **settings,
        )
    _finish(options, design, outputs, trials)


def exact(options: Options) -> None:
    """`nbpf design --exact`."""
    unused = ["region", "reject", "series", "stock", *_LIMITS]
    _refuse(options, unused, "does not apply with --exact, which optimises nothing: drop one")
    if options["bands"]:
        raise _bad("--exact takes no band: give the 3 dB edges as --f-lo and --f-hi")
    _require(options, ["f_lo", "f_hi", "c", "topology"], "--exact starts from your own choices")
    found = exact_design(
        *_edges_hz(options),
        _read(options, "c", parse_capacitance_pf),
        topology=_read(options, "topology", _topology),
        **{"coil_q": Losses.coil_q} | _numbers(options, _CIRCUIT),
    )
    one = replace(found.filter, reject=plans.bands_to_reject([found.filter.band])[0])
    conditions: dict[str, Any] = _conditions(options)
    design = Design((one,), Limits(), **conditions)
    _finish(options, design, _plan(options, [one.band.name]), _trials(options), found.steps)


def saved(options: Options) -> None:
    """`nbpf export`."""
    path = typed_path(options["file"])
    file_warnings: list[str] = []
    design = with_warnings(read_design(path, file_warnings.append))  # parts may have been edited
    typed = options["bands"] or ()
    named = [filter_named(design, name) for name in typed if name.casefold() != "all"]
    if typed and len(named) == len(typed):  # no `all` among them
        design = replace(design, filters=tuple(one for one in design.filters if one in named))
    design = replace(design, power_w=_numbers(options, _POWER).get("power_w", design.power_w))
    if not design.tolerance_percent:
        _refuse(options, ["trials"], f"does not apply: {path} has a tolerance of 0")
    names = [one.band.name for one in design.filters]
    _finish(options, design, _plan(options, names, path), _trials(options))
    _warn(file_warnings)


def _finish(
    options: Options,
    design: Design,
    outputs: Sequence[exports.Output],
    trials: int,
    steps: Sequence[Step] = (),
) -> None:
    with _progress("Trying builds") as progress:
        report = design_report(design, trials, progress)
    if steps:
        report["filters"][0]["steps"] = {
            key: {"symbol": symbol, "value": value, "unit": unit, "equation": equation}
            for key, symbol, value, unit, equation in steps
        }
    with _progress("Saving") as progress, all_or_none(make_folders=True):
        for done, output in enumerate(outputs):
            progress(done, len(outputs))
            exports.write_output(output, design, report, options["force"])
    if options["as_json"]:
        print(to_json(report), end="")
    else:
        print(paragraphs(design_tables(report), "\n".join(_saved_lines(outputs))))
    sys.stdout.flush()
    _warn(warning_lines(report))


def _warn(lines: Iterable[str]) -> None:
    for line in lines:
        print(printable(f"warning: {line}"), file=sys.stderr)


@contextmanager
def _reporting(parts_list: PartsList | None) -> Iterator[None]:
    """Say what was taken from the list: after the design, or as part of its refusal."""
    try:
        yield
    except NbpfError as error:
        if parts_list and error.code == "stock_too_small":
            raise parts_list.refusal(error.code, error.message) from error
        raise
    if parts_list:
        print("\n  ".join(map(printable, parts_list.report())), file=sys.stderr)


def _saved_lines(outputs: Sequence[exports.Output]) -> Iterator[str]:
    groups: dict[tuple[str, Path], list[Path]] = {}
    for kind, path, _ in outputs:
        groups.setdefault((kind, path.parent), []).append(path)
    for first, *others in groups.values():
        yield printable(f"Saved {first}" + (f" and {len(others)} more" if others else ""))


def _plan(options: Options, names: list[str], source: Path | None = None) -> list[exports.Output]:
    paths = {kind: _read(options, name, Path) for name, kind in _OUTPUT_KINDS.items()}
    folder = _read(options, "out", Path)
    return exports.plan_outputs(names, paths, folder, options["force"], source)


@contextmanager
def _progress(doing: str) -> Iterator[Callable[[int, int], None]]:
    """One line that is rubbed out afterwards, and only on a terminal."""
    width = len(doing) + len("... 100%")
    shown = sys.stderr.isatty()

    def show(done: int, total: int) -> None:
        if shown:
            print(f"\r{doing}... {done / total:4.0%}", end="", file=sys.stderr, flush=True)

    show(0, 1)
    try:
        yield show
    finally:
        if shown:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def _read(options: Options, name: str, parse: Callable[[str], Any]) -> Any:
    """None if the option was not given. A refusal names the option."""
    return None if options[name] is None else read_option(_flag(name), options[name], parse)


def _numbers(options: Options, numbers: Numbers) -> dict[str, float]:
    """Those of `numbers` that were given, by their keys in the design file."""
    return {
        key: checked(key, _read(options, name, parse), _flag(name))
        for name, (key, parse) in numbers.items()
        if options[name] is not None
    }


def _conditions(options: Options) -> dict[str, float]:
    """The power and the tolerance. Without a tolerance there are no builds to try."""
    found = _numbers(options, _POWER | _TOLERANCE)
    if options["ideal"]:
        _refuse(options, ["tolerance", "trials"], "does not apply with --ideal: drop one")
        found["tolerance_percent"] = 0.0
    elif found.get("tolerance_percent") == 0:
        _refuse(options, ["trials"], "does not apply with --tolerance 0: drop one")
    return found


def _edges_hz(options: Options) -> tuple[int, int]:
    low_hz, high_hz = (_read(options, name, parse_frequency_hz) for name in ("f_lo", "f_hi"))
    if low_hz >= high_hz:
        raise _bad(f"--f-lo ({low_hz:,} Hz) must be below --f-hi ({high_hz:,} Hz)")
    return low_hz, high_hz


def _trials(options: Options) -> int:
    text = options["trials"]
    if text is None:
        return DEFAULT_TRIALS
    # A count has no decimals, so 10,000 and 10.000 are both ten thousand.
    grouped = re.fullmatch(r"[1-9]\d{0,2}([,._]\d{3})+", text)
    count = read_option("--trials", re.sub(r"\D", "", text) if grouped else text, parse_number)
    if count > MAX_TRIALS or count != int(count):
        raise _bad(f"--trials is {quoted(text)}: give a whole number from 0 to {MAX_TRIALS:,}")
    return int(count)


def _region(text: str) -> int:
    if match := re.fullmatch(r"(?i)\s*(?:r|region)?\s*([123])\s*", text):
        return int(match[1])
    raise _bad(f"there is no IARU region {quoted(text)}: give 1, 2 or 3")


def _topology(text: str) -> Topology:
    for topology in TOPOLOGIES:
        if text.strip().lower() == topology:
            return topology
    raise _bad(f"there is no topology {quoted(text)}: give {' or '.join(TOPOLOGIES)}")


def _refuse(options: Options, names: Iterable[str], why: str) -> None:
    for name in names:
        if options[name] not in (None, (), []):
            raise _bad(f"{_flag(name)} {why}")


def _require(options: Options, names: Iterable[str], why: str) -> None:
    if missing := [_flag(name) for name in names if options[name] is None]:
        raise _bad(f"{why}: add {', '.join(missing)}")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _bad(message: str) -> NbpfError:
    return NbpfError("bad_argument", message)

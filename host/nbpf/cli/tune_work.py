"""What `nbpf tune` does: it gets a sweep from a file or the NanoVNA, and passes on the advice."""

import contextlib
import itertools
from dataclasses import dataclass
from pathlib import Path

from nbpf.cli.layout import printable
from nbpf.cli.sweep_files import read_keys, say_what_was_read
from nbpf.cli.tune_text import advice_text, tuning_report
from nbpf.cli.vna_options import check_output
from nbpf.design.figures import edges_hz
from nbpf.design.files import load_design, to_json
from nbpf.design.filters import Design, Filter, filter_named, name_meant
from nbpf.measure.advice import Advice, advise
from nbpf.measure.reading import read_sweep, write_touchstone
from nbpf.measure.sim_vna import SimVna
from nbpf.measure.sweep import Sweep
from nbpf.measure.vna import Vna, open_vna
from nbpf.textfiles import all_or_none, typed_path
from nbpf_core.bands import parse_band, parse_frequency_hz
from nbpf_core.errors import NbpfError

_SWEEP_SUFFIXES = (".s1p", ".s2p", ".ts", ".csv")
_POINTS = 101  # one segment on every NanoVNA
_SKIRT_DB = 15.0
_MISTUNING = 1.04  # a coil that is 8 % out moves its resonance this far
_MOST_SIMULATED_ROUNDS = 20


@dataclass(frozen=True)
class Request:
    """The command line."""

    design: str
    sweep: str | None
    band: str | None
    vna: str | None
    live: bool
    plot: str | None
    save: str | None
    force: bool
    as_json: bool
    trace: int | None


def tune(request: Request) -> None:
    design = _design(request)
    _check_options(request)
    if request.sweep is None:
        _from_instrument(request, design)
    else:
        band = None if request.band is None else _chosen(design, request.band).band.name
        sweep = read_sweep(request.sweep, request.trace)
        _once(request, design, sweep, band)


def _from_instrument(request: Request, design: Design) -> None:
    designed = _chosen(design, request.band)
    band = designed.band
    with open_vna(request.vna, design) as vna:
        if isinstance(vna, SimVna):
            vna.connect_filter(band.name)
        if request.live:
            _live(request, design, vna, designed)
            return
        sweep = vna.sweep(*_span_hz(designed), _POINTS)
    _once(request, design, sweep, band.name)


def _span_hz(designed: Filter) -> tuple[float, float]:
    """Both skirts, even of a mistuned build."""
    low_hz, high_hz = edges_hz(designed, _SKIRT_DB)
    return round(low_hz / _MISTUNING, -3), round(high_hz * _MISTUNING, -3)


def _once(request: Request, design: Design, sweep: Sweep, band: str | None) -> None:
    try:
        advice = advise(design, sweep, band)
    except NbpfError:
        _save_sweep(request, sweep)  # so that a sweep which is refused can be looked at
        raise
    _save(request, design, advice, sweep)
    report = tuning_report(advice, sweep, design.limits)
    if request.as_json:
        print(to_json(report | read_keys(sweep)), end="")
    else:
        say_what_was_read(sweep)
        print(advice_text(report))
    _say_saved(request)


def _live(request: Request, design: Design, vna: Vna, designed: Filter) -> None:
    from nbpf.cli.tune_live import SimulatedBuilder, live_display

    band, span_hz = designed.band, _span_hz(designed)
    builder = SimulatedBuilder()
    last: tuple[Advice, Sweep] | None = None
    try:
        with (
            contextlib.suppress(KeyboardInterrupt),
            live_display(vna.name, request.as_json) as show,
        ):
            for number in itertools.count(1):
                sweep = vna.sweep(*span_hz, _POINTS)
                advice = advise(design, sweep, band.name)
                last = advice, sweep
                show(number, tuning_report(advice, sweep, design.limits))
                if isinstance(vna, SimVna):
                    if advice.verdict != "adjust" or number == _MOST_SIMULATED_ROUNDS:
                        break
                    vna.bank.adjust(band.name, builder.moves_percent(advice.adjust_percent))
    finally:  # a pulled cable does not cost the last good sweep
        if last is not None:
            _save(request, design, *last)
            _say_saved(request)


def _design(request: Request) -> Design:
    try:
        return load_design(request.design)
    except NbpfError as error:
        if request.sweep is not None and _is_design(request.sweep):
            swapped = f"nbpf tune {_as_typed(request.sweep)} {_as_typed(request.design)}"
            if typed_path(request.design).is_file():
                raise _bad(f"the design comes first, then the sweep: try `{swapped}`") from error
        if Path(request.design).suffix.lower() in _SWEEP_SUFFIXES:
            raise _bad(
                f"{request.design} looks like a sweep, and the design file comes first: "
                f"`nbpf tune DESIGN {_as_typed(request.design)}`. "
                "`nbpf inspect` shows a sweep without one"
            ) from error
        raise


def _is_design(path: str) -> bool:
    try:
        return bool(load_design(path))
    except NbpfError:
        return False


def _as_typed(path: str) -> str:
    return f'"{path}"' if " " in path else path


def _check_options(request: Request) -> None:
    """Before any sweep, so that an evening of tuning does not end in a refusal."""
    if request.sweep is not None:
        if not typed_path(request.sweep).exists() and parse_band(request.sweep):
            raise _bad(f"there is no file {request.sweep}: for a band, put --band before it")
        if _is_design(request.sweep):
            raise _bad(f"{request.sweep} is a design: give a Touchstone or CSV file as the sweep")
        given = {"--vna": request.vna, "--live": request.live, "--save": request.save}
        if flag := next((flag for flag, value in given.items() if value), None):
            raise _bad(f"{flag} is for sweeps from the NanoVNA: drop it, or drop {request.sweep}")
    elif request.trace is not None:
        raise _bad("--trace is for a CSV file: drop it, or give the file after the design")
    for name, suffixes in ((request.plot, (".png", ".svg")), (request.save, (".s2p",))):
        if name is not None:
            check_output(name, suffixes, request.force)


def _chosen(design: Design, band: str | None) -> Filter:
    """`band` is a filter's name, or a frequency in it."""
    names = [one.band.name for one in design.filters]
    if band is None:
        if len(names) == 1:
            return design.filters[0]
        raise _bad(f"say which filter is on the NanoVNA: add --band and one of {', '.join(names)}")
    if not name_meant(band, names):
        with contextlib.suppress(NbpfError):
            freq_hz = parse_frequency_hz(band)
            for one in design.filters:
                if one.band.low_hz <= freq_hz <= one.band.high_hz:
                    return one
    return filter_named(design, band)


def _outputs(request: Request) -> list[Path]:
    return [typed_path(name) for name in (request.save, request.plot) if name is not None]


def _save(request: Request, design: Design, advice: Advice, sweep: Sweep) -> None:
    with all_or_none():
        _save_sweep(request, sweep)
        _save_plot(request, design, advice, sweep)


def _save_sweep(request: Request, sweep: Sweep) -> None:
    if request.save is not None:
        write_touchstone(sweep, typed_path(request.save), request.force)


def _save_plot(request: Request, design: Design, advice: Advice, sweep: Sweep) -> None:
    if request.plot is not None:
        from nbpf.measure.tuning_plot import save_tuning_plot

        save_tuning_plot(advice, sweep, design.limits, typed_path(request.plot), request.force)


def _say_saved(request: Request) -> None:
    if not request.as_json and (paths := _outputs(request)):
        print(printable(f"Saved {' and '.join(map(str, paths))}"))


def _bad(message: str) -> NbpfError:
    return NbpfError("bad_argument", message)

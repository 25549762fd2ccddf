"""The files made from a design: named and checked before the work, and written after it."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from nbpf.design.files import to_json
from nbpf.design.filters import Design
from nbpf.design.report import design_report
from nbpf.textfiles import all_or_none, check_writable, typed_path, write_text
from nbpf_core.errors import NbpfError

FOLDER_NAMES = {
    "design": "design.json",
    "sheet": "build-sheet.html",
    "plot": "response.png",
    "csv": "parts.csv",
}
FILTER_SUFFIXES = {"touchstone": ".s2p", "spice": ".cir"}
_PLOTS = ("plot", "shapes")
_FOR_EACH_FILTER = (*FILTER_SUFFIXES, "shapes")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


class Output(NamedTuple):
    kind: str
    path: Path
    filter_index: int | None = None  # None for a file about the whole bank


def plan_outputs(
    band_names: Sequence[str],
    paths: Mapping[str, Path | None],
    folder: Path | None = None,
    replace: bool = False,
    source: Path | None = None,
) -> list[Output]:
    """What to write, from a path for each kind and a folder for every kind.

    Refuses now whatever would fail later. `source`, the file that was read, is never written.
    """
    stems = file_stems(band_names)
    outputs = []
    if folder is not None:
        folder = typed_path(folder)
        outputs = [Output(kind, folder / name) for kind, name in FOLDER_NAMES.items()]
        if source is not None and _same(source, outputs[0].path):
            del outputs[0]
        for kind, suffix in FILTER_SUFFIXES.items():
            outputs += [Output(kind, folder / (stem + suffix), i) for i, stem in enumerate(stems)]
    for kind, path in paths.items():
        if path is not None:
            outputs += _named_outputs(kind, typed_path(path), stems)
    for number, output in enumerate(outputs):
        if source is not None and _same(source, output.path):
            raise NbpfError("bad_file", f"{output.path} is being read: write to another name")
        if any(_same(output.path, other.path) for other in outputs[:number]):
            raise NbpfError("bad_file", f"{output.path} is named twice: give each its own name")
        check_writable(output.path, replace, output.path.parent == folder)
    return outputs


def write_output(output: Output, design: Design, report: dict[str, Any], replace: bool) -> None:
    """Each kind imports what it needs, because Matplotlib alone takes a second."""
    kind, path, index = output
    with all_or_none(make_folders=True):
        if kind in _PLOTS:
            from nbpf.design import plots

            if index is None:
                plots.save_plot(design, path, replace)
            else:
                plots.save_three_responses(design.filters[index], path, replace)
        else:
            text = to_json(report) if kind == "design" else _text(output, design)
            write_text(path, text, replace)


def export(design: Design, folder: str | os.PathLike[str], replace: bool = False) -> list[Path]:
    """Write every kind of file into `folder`, as `--out` does, and return their paths."""
    outputs = plan_outputs([one.band.name for one in design.filters], {}, Path(folder), replace)
    report = design_report(design)
    with all_or_none(make_folders=True):
        for output in outputs:
            write_output(output, design, report, replace)
    return [output.path for output in outputs]


def file_stems(names: Sequence[str]) -> list[str]:
    """Names that every file system takes, and keeps apart even if it ignores case."""
    stems: list[str] = []
    for name in names:
        base = re.sub(r"[^A-Za-z0-9.-]+|\.\.+", "_", name).strip("._-") or "filter"
        stem = base = f"filter-{base}" if _WINDOWS_DEVICE.match(base) else base
        count = 1
        while stem.lower() in map(str.lower, stems):
            count += 1
            stem = f"{base}-{count}"
        stems.append(stem)
    return stems


def _text(output: Output, design: Design) -> str:
    if output.kind == "sheet":
        from nbpf.design.sheet import build_sheet

        return build_sheet(design)
    if output.kind == "csv":
        from nbpf.design.shopping import parts_csv

        return parts_csv(design)
    from nbpf.design.spice import netlist
    from nbpf.design.touchstone import touchstone

    one = design.filters[output.filter_index or 0]
    return netlist(one) if output.kind == "spice" else touchstone(one)


def _named_outputs(kind: str, path: Path, stems: Sequence[str]) -> list[Output]:
    if os.path.isdir(path):
        raise NbpfError("bad_file", f"{path} is a folder: give a file's name, or use --out")
    if kind in _PLOTS:
        from nbpf.design.plots import plot_format

        plot_format(path)
    if kind == "design" and path.suffix.lower() in (".html", ".png", ".svg", ".csv", ".s2p"):
        raise NbpfError("bad_file", f"the design file is JSON: end its name in .json, not {path}")
    if kind not in _FOR_EACH_FILTER:
        return [Output(kind, path)]
    if len(stems) == 1:
        return [Output(kind, path, 0)]
    names = [f"{path.stem}-{stem}{path.suffix}" for stem in stems]
    return [Output(kind, path.parent / name, index) for index, name in enumerate(names)]


def _same(one: Path, other: Path) -> bool:
    return os.path.realpath(one).casefold() == os.path.realpath(other).casefold()

"""Check a board with KiCad, then write the files that a board maker needs.

Run it with the Python that has KiCad's `pcbnew`: `python3 -m boardfiles.tools.fabricate filter`.
"""

import argparse
import re
import shutil
import sys
import tempfile
from pathlib import Path

import pcbnew

from boardfiles.tools.circuit import BOARDFILES
from boardfiles.tools.picture import write_picture

GERBER_LAYERS = ("F.Cu", "B.Cu", "F.Mask", "B.Mask", "F.SilkS", "B.SilkS", "Edge.Cuts")


def load_filled(path: Path) -> pcbnew.BOARD:
    """KiCad reads the rules from the project beside the board. Saved fills may be stale."""
    for needed in (path, path.with_suffix(".kicad_pro")):
        if not needed.is_file():
            sys.exit(f"{needed} is missing: name a board that has its KiCad project beside it")
    try:
        board = pcbnew.LoadBoard(str(path))
    except OSError as error:
        sys.exit(f"KiCad {pcbnew.Version()} cannot read {path}: {error}")
    board.BuildConnectivity()
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    return board


def check(board: pcbnew.BOARD, report: Path) -> tuple[list[str], list[str]]:
    """The errors and the warnings. A missing connection is an error whatever the project says."""
    if not pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True):
        sys.exit(f"KiCad could not write {report}")
    errors: list[str] = []
    warnings: list[str] = []
    for finding in re.findall(r"^\[.*(?:\n +.*)*", report.read_text("utf-8"), re.MULTILINE):
        is_mild = re.search("Severity: (warning|ignore)", finding) is not None
        (warnings if is_mild and "[unconnected" not in finding else errors).append(finding)
    return errors, warnings


def write_gerbers(board: pcbnew.BOARD, folder: Path) -> None:
    plotter = pcbnew.PLOT_CONTROLLER(board)
    options = plotter.GetPlotOptions()
    options.SetOutputDirectory(str(folder))
    options.SetPlotFrameRef(False)
    options.SetUseAuxOrigin(False)
    options.SetExcludeEdgeLayer(True)
    options.SetUseGerberProtelExtensions(True)
    options.SetUseGerberX2format(False)
    options.SetIncludeGerberNetlistInfo(False)
    options.SetSubtractMaskFromSilk(True)
    options.SetDrillMarksType(pcbnew.PCB_PLOT_PARAMS.NO_DRILL_SHAPE)
    for layer in GERBER_LAYERS:
        suffix = layer.replace(".", "_")
        plotter.SetLayer(getattr(pcbnew, suffix))
        plotter.OpenPlotfile(suffix, pcbnew.PLOT_FORMAT_GERBER, layer)
        plotter.PlotLayer()
    plotter.ClosePlot()


def write_drills(board: pcbnew.BOARD, folder: Path) -> None:
    """Millimetres from the Gerbers' origin, with plated and bare holes in separate files."""
    writer = pcbnew.EXCELLON_WRITER(board)
    writer.SetFormat(True)
    writer.CreateDrillandMapFilesSet(str(folder), True, False)


def fabricate(path: Path, folder: Path) -> bool:
    archive = folder / f"{path.stem}-gerbers.zip"
    archive.unlink(missing_ok=True)  # an older one must not be ordered by mistake
    board = load_filled(path)
    folder.mkdir(parents=True, exist_ok=True)
    errors, warnings = check(board, folder / "drc.txt")
    for finding in warnings + errors:
        print(finding)
    print(f"{path.stem}: {len(errors)} errors, {len(warnings)} warnings")
    write_picture(board, folder / f"{path.stem}.png")
    write_picture(board, folder / f"{path.stem}-back.png", back=True)
    if errors:
        print(f"No Gerber files for {path.stem}: mend the errors in KiCad first", file=sys.stderr)
        return False
    with tempfile.TemporaryDirectory() as plots:
        write_gerbers(board, Path(plots))
        write_drills(board, Path(plots))
        shutil.make_archive(str(archive.with_suffix("")), "zip", plots)
    print(f"Saved {archive}")
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", nargs="+", help="a folder of boardfiles, or a .kicad_pcb file")
    parser.add_argument("--out", type=Path, default=BOARDFILES.parent / "build" / "boards")
    arguments = parser.parse_args()
    passed = []
    for name in arguments.boards:
        is_file = name.endswith(".kicad_pcb")
        path = Path(name).resolve() if is_file else BOARDFILES / name / f"{name}.kicad_pcb"
        passed.append(fabricate(path, arguments.out.resolve() / path.stem))
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()

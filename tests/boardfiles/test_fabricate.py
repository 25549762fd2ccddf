"""KiCad's own design-rule check, and the files that go to the board maker."""

import re
import shutil
import zipfile

import pytest
from PIL import Image

from boardfiles.tools.circuit import BOARDS
from tests.boardfiles.pcb import kicad_python, pcb_path
from tests.peers import require_program

# Protel's extensions, by which board makers tell the layers apart.
LAYERS = {"gtl", "gbl", "gts", "gbs", "gto", "gbo", "gm1"}


def fabricate(board, out):
    require_program("rsvg-convert")
    return kicad_python("-m", "boardfiles.tools.fabricate", board, "--out", out)


def flashes_mm(gerber):
    assert "%FSLAX46Y46*%" in gerber
    assert "%MOMM*%" in gerber
    found = re.findall(r"X(-?\d+)Y(-?\d+)D03", gerber)
    return [complex(int(x), int(y)) / 1e6 for x, y in found]


@pytest.fixture(scope="module", params=BOARDS)
def made(request, tmp_path_factory):
    out = tmp_path_factory.mktemp("boards")
    return request.param, fabricate(request.param, out), out / request.param


@pytest.fixture
def files(made):
    name, _, folder = made
    with zipfile.ZipFile(folder / f"{name}-gerbers.zip") as archive:
        return {
            entry.removeprefix(f"{name}-"): archive.read(entry).decode()
            for entry in archive.namelist()
        }


def test_kicad_finds_no_errors_and_nothing_unconnected(made):
    _, result, folder = made
    assert result.returncode == 0, result.stdout + result.stderr
    report = (folder / "drc.txt").read_text()
    assert "Found 0 unconnected pads" in report
    assert "Severity: error" not in report


def test_the_gerber_set_is_complete(files):
    gerbers = {name[-3:]: text for name, text in files.items() if not name.endswith(".drl")}
    assert set(gerbers) == LAYERS
    assert {"PTH.drl", "NPTH.drl"} <= set(files)
    for layer, text in gerbers.items():
        assert text.rstrip().endswith("M02*")
        assert layer == "gbo" or re.search(r"D0[13]\*", text), f"{layer} is blank"


def test_every_plated_hole_has_copper_on_both_sides(files):
    found = re.findall(r"^X(-?[\d.]+)Y(-?[\d.]+)$", files["PTH.drl"], re.MULTILINE)
    holes = [complex(float(x), float(y)) for x, y in found]
    assert len(holes) > 10
    for side in ("F_Cu.gtl", "B_Cu.gbl"):
        pads = flashes_mm(files[side])
        # A transistor's pad may be offset from its hole.
        assert [hole for hole in holes if all(abs(hole - pad) > 0.45 for pad in pads)] == []


def test_the_picture_in_the_manual_has_the_shape_of_the_board(made):
    name, _, folder = made
    kept_path = pcb_path(name).with_suffix(".png")
    with Image.open(folder / f"{name}.png") as new, Image.open(kept_path) as kept:
        assert kept.size == new.size, "run `make boards`"


@pytest.fixture
def copy(tmp_path):
    folder = shutil.copytree(pcb_path("filter").parent, tmp_path / "my board")
    return folder / "filter.kicad_pcb"


def edit(path, code):
    script = (
        "import pcbnew, sys\nboard = pcbnew.LoadBoard(sys.argv[1])\n"
        f"{code}\npcbnew.SaveBoard(sys.argv[1], board)"
    )
    result = kicad_python("-c", script, path)
    assert result.returncode == 0, result.stderr


CUT_TRACKS = "for track in list(board.GetTracks()): board.Delete(track)"
SHORT_TWO_NETS = """
pads = list({pad.GetNetname(): pad for pad in board.GetPads() if pad.GetNetname()}.values())
track = pcbnew.PCB_TRACK(board)
track.SetStart(pads[0].GetPosition())
track.SetEnd(pads[1].GetPosition())
track.SetWidth(pcbnew.FromMM(0.5))
track.SetNet(pads[0].GetNet())
board.Add(track)
"""


@pytest.mark.parametrize(
    ("fault", "finding"),
    [(CUT_TRACKS, r"\[unconnected_items\]"), (SHORT_TWO_NETS, r"\[(clearance|shorting_items)\]")],
    ids=["open", "short"],
)
def test_a_faulty_board_gets_no_gerbers_and_loses_its_old_ones(copy, tmp_path, fault, finding):
    old = tmp_path / "filter" / "filter-gerbers.zip"
    old.parent.mkdir()
    old.write_bytes(b"from before the fault")
    edit(copy, fault)
    result = fabricate(copy, tmp_path)
    assert result.returncode == 1
    assert re.search(finding, result.stdout)
    assert not old.exists()


def test_the_rules_are_those_of_the_project(copy, tmp_path):
    project = copy.with_suffix(".kicad_pro")
    rule = r'"min_track_width": [\d.]+'
    project.write_text(re.sub(rule, '"min_track_width": 9.0', project.read_text()))
    assert "[track_width]" in fabricate(copy, tmp_path).stdout


def test_zones_are_filled_before_the_check(copy, tmp_path):
    edit(copy, "for zone in board.Zones(): zone.UnFill()")
    assert "filled_polygon" not in copy.read_text()
    assert fabricate(copy, tmp_path).returncode == 0


@pytest.mark.parametrize("suffix", [".kicad_pro", ".kicad_pcb"])
def test_a_missing_file_is_named(copy, tmp_path, suffix):
    copy.with_suffix(suffix).unlink()
    result = fabricate(copy, tmp_path)
    assert result.returncode == 1
    assert f"filter{suffix} is missing" in result.stderr

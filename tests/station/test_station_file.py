import json
import subprocess
from pathlib import Path

import pytest

from nbpf.cli import main
from nbpf.folders import config_dir
from nbpf.station.station_file import Radio, Station, Web, load_station
from tests.peers import require_program
from tests.station.desk import BOARD_A, BOARD_B, desk_fixture, refusal  # noqa: F401

SAMPLE = Path(__file__).with_name("samples") / "station_format_1.toml"
LEFT = '[radios.left]\nfollow = "rigctld://"\n'


@pytest.fixture
def path():
    config_dir().mkdir(exist_ok=True)
    return config_dir() / "station.toml"


@pytest.fixture
def nbpf(capfd):
    def call(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(arguments)
        return stopped.value.code, "".join(capfd.readouterr())

    return call


def test_format_1():
    assert load_station(SAMPLE) == Station(
        (
            Radio("left", BOARD_A, ("rigctld://127.0.0.1:4532", "n1mm://127.0.0.1:12060?radio=1")),
            Radio("Süd", "COM4", ("icom://COM3?address=94",)),
        ),
        allow_unfiltered=True,
        web=Web(True, "127.0.0.1", 8080, "sample-token-of-no-use"),
    )


def test_the_design_file_is_relative_to_the_station_file(path):
    path.write_text(LEFT + "[web]\ndesign = 'bank.json'", "utf-16")
    assert load_station(path).web.design == path.with_name("bank.json")


def two(left, right):
    return f"{LEFT}controller = '{left}'\n{LEFT.replace('left', 'right')}controller = '{right}'"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LEFT + "controler = 'sim'", "radios.left.controler is not a setting: did you mean contr"),
        (LEFT + "board_id = 'sim'", "did you mean controller?"),
        (LEFT + "allow_unfiltered = true", "it belongs at the top"),
        ("allow_unfiltered = 'false'\n" + LEFT, "allow_unfiltered must be true or false"),
        ("[radio.left]", "radio is not a setting: did you mean radios?"),
        ("[[radios]]\nfollow = []", "headed like [radios.left]"),
        ("", "radios needs a table"),
        ("format = 2\nnovelty = 1", "upgrade nbpf"),
        ("[radios.left]", "radios.left.follow must list"),
        ("[radios.left]\nfollow = 'rigctl://'", "radios.left.follow: cannot follow"),
        ("[radios.COM3]\nfollow = []", "choose another"),
        (LEFT + "controller = 'e6614103e7452d2'", "16 hexadecimal digits"),
        (two(BOARD_A, BOARD_A.upper()), "right.controller is also that of radios.left"),
        (two("com4", r"\\.\COM4"), "is also that of"),
        (two(BOARD_A, ""), "radios.right.controller is missing"),
        (LEFT + "[web]\nport = 70000", "web.port must be from"),
        (LEFT + '[web]\ndesign = "C:\\Users\\me\\bank.json"', "in single quotes"),
        (LEFT + '[web]\ndesign = "C:\\new\\bank.json"', "in single quotes"),
    ],
)
def test_a_mistake_is_named(path, text, words):
    path.write_text(text, "utf-8")
    error = refusal(load_station, path)
    assert error.code == "bad_file"
    assert words in error.message
    assert str(path) in error.message


@pytest.mark.parametrize("boards", [[], [BOARD_A, BOARD_B]])
def test_init_writes_a_valid_file_with_the_boards_found_and_opens_none(desk, path, nbpf, boards):
    for number, board_id in enumerate(boards):
        desk.plug(f"COM{number}", desk.board(board_id))
    assert nbpf("init")[0] == 0
    assert [radio.controller for radio in load_station(path).radios] == (boards or [None])
    assert desk.opened == []


def test_init_replaces_a_file_only_when_told_to(path, nbpf):
    path.write_text(LEFT, "utf-8")
    status, said = nbpf("init")
    assert (status, "--force" in said, path.read_text("utf-8")) == (1, True, LEFT)
    assert nbpf("init", "--force")[0] == 0
    assert load_station(path).radios[0].name == "radio1"


def test_init_says_how_to_run_a_file_that_is_not_in_the_usual_place(tmp_path, nbpf):
    assert "--station" not in nbpf("init")[1]
    elsewhere = str(tmp_path / "shack.toml")
    assert "--station" in nbpf("init", "--station", elsewhere)[1].splitlines()[-1]


def test_init_explains_a_folder_that_it_cannot_make(tmp_path, nbpf):
    (tmp_path / "file").touch()
    status, said = nbpf("init", "--station", str(tmp_path / "file" / "shack.toml"))
    assert (status, "cannot make the folder" in said, "--station" in said) == (1, True, True)


@pytest.mark.parametrize(
    ("setting", "words"), [("host = '0.0.0.0'", "needs a token"), ("token = 'short'", "16 to 200")]
)
def test_check_refuses_a_panel_that_run_would_refuse(path, nbpf, setting, words):
    path.write_text(f"{LEFT}[web]\n{setting}", "utf-8")
    assert nbpf("run", "--check")[0] == 0
    status, said = nbpf("run", "--check", "--web")
    assert (status, words in said) == (1, True)


def test_options_outrank_the_file_and_the_token_is_not_shown(nbpf):
    _, said = nbpf("run", "--check", "--json", "--station", str(SAMPLE), "--web-port", "9000")
    assert json.loads(said)["web"]["port"] == 9000
    assert "sample-token" not in said


def test_systemd_accepts_the_unit(tmp_path, nbpf):
    _, unit = nbpf("autostart", "systemd", "--station", str(tmp_path / "50% $x.toml"))
    assert f'--station "{tmp_path}/50%% $$x.toml"' in unit
    (tmp_path / "nbpf.service").write_text(unit, "utf-8")
    command = [require_program("systemd-analyze"), "verify", str(tmp_path / "nbpf.service")]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert (result.returncode, "nbpf" in result.stderr) == (0, False)


def test_the_udev_rule_names_the_pico(nbpf):
    _, rule = nbpf("autostart", "udev")
    assert '=="2e8a", ATTRS{idProduct}=="0005", ENV{ID_MM_DEVICE_IGNORE}="1"' in rule

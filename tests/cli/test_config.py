import json
import tomllib

import pytest

from nbpf.profiles import load_profile, to_toml
from tests.command import run
from tests.station.desk import desk_fixture  # noqa: F401


@pytest.fixture
def board(desk):
    return desk.plug("COM4", desk.board())


def stored(capsys):
    return json.loads(run(capsys, "config", "--json")[1])


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("timing.tail_ms", "35", 35),
        ("Timing.Tail-ms", "35", 35),
        ("inhibit_wired", "Yes", True),
        ("out_of_band", "bypass", "bypass"),
        ("profile", "2024", "2024"),
        ("windows_hz.20m", "13900000, 14400000", [13_900_000, 14_400_000]),
        ("bcd.pins", "[19,18,17,16]", [19, 18, 17, 16]),
        ("bcd.codes.11", "bypass", "bypass"),
        ("pins.rf", "none", None),
    ],
)
def test_set(board, capsys, key, typed, value):
    assert run(capsys, "config", "set", key, *typed.split())[0] == 0
    found = stored(capsys)
    for name in key.lower().replace("-", "_").split("."):
        found = found.get(name)
    assert found == value


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("timing.tail_ms", "-5"),
        ("timing.tail_ms", "soon"),
        ("timing.tail", "5"),
        ("timming.tail_ms", "5"),
        ("timing.tail_ms.x", "5"),
        ("timing", "5"),
        ("pins.key", "none"),
    ],
)
def test_a_bad_value_names_its_key_and_changes_nothing(board, capsys, key, typed):
    code, _, err = run(capsys, "config", "set", key, typed)
    assert code == 1
    assert key in err.replace("'", "")
    assert stored(capsys) == load_profile()


def test_export_and_import_round_trip(board, capsys, tmp_path):
    file = tmp_path / "my station.toml"
    run(capsys, "config", "set", "timing.tail_ms", "44")
    assert run(capsys, "config", "export", file)[0] == 0
    assert "restarted" in run(capsys, "config", "set", "pins.rf", "none")[1]
    assert run(capsys, "config", "import", "pico-pin")[0] == 0

    assert "--force" in run(capsys, "config", "export", file)[2]
    assert run(capsys, "config", "import", file)[0] == 0
    assert tomllib.loads(run(capsys, "config")[1])["timing"]["tail_ms"] == 44

    file.write_text("old")
    assert run(capsys, "config", "export", "--force", file)[0] == 0
    assert load_profile(file) == stored(capsys)
    assert "folder" in run(capsys, "config", "export", "--force", tmp_path)[2]
    assert "cannot write" in run(capsys, "config", "export", tmp_path / "no" / "x.toml")[2]


def test_import_mends_damaged_settings(board, capsys):
    with board.paused() as simulator:
        simulator.board.flash = b"junk"
        simulator.reset()
    board.drop_connection()  # or the restart would drop the next one
    assert "nbpf config import" in run(capsys, "status")[1]
    assert "nbpf config import" in run(capsys, "config")[2]
    assert run(capsys, "config", "import", "pico-direct")[0] == 0
    assert "transmit allowed" in run(capsys, "select", "20m")[1]


def test_nothing_is_stored_while_keyed(board, capsys):
    board.set_key(True)
    assert "unkey" in run(capsys, "config", "set", "timing.tail_ms", "30")[2]
    assert stored(capsys)["timing"]["tail_ms"] == 20


def test_json_is_refused_where_none_would_be_printed(board, capsys):
    code, out, err = run(capsys, "config", "--json", "set", "timing.tail_ms", "30")
    assert (code, out, "leave it out" in err) == (1, "", True)
    assert json.loads(run(capsys, "config", "--json", "show")[1])["timing"]["tail_ms"] == 20


def test_settings_pasted_from_a_page_and_saved_by_notepad(tmp_path):
    text = to_toml(load_profile()).replace(" = ", "\xa0=\xa0").replace('"keep"', "\u201ckeep\u201d")
    file = tmp_path / "pasted.toml"
    file.write_text(f"```toml\n{text}```\n", encoding="utf-16", newline="\r\n")
    assert load_profile(file) == load_profile()


def test_the_order_of_keys_on_the_wire_does_not_show():
    settings = load_profile("pico-pin")
    assert to_toml(json.loads(json.dumps(settings, sort_keys=True))) == to_toml(settings)

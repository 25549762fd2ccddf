import subprocess

import pytest

from nbpf.station import firmware
from nbpf.station.firmware import export_firmware
from nbpf_core.errors import NbpfError
from tests.peers import REPO, require_program


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def modules_in(folder):
    sources = (REPO / folder).glob("nbpf_*/**/*.py")
    return [source.relative_to(REPO / folder).with_suffix("").as_posix() for source in sources]


def run_micropython(folder, code):
    command = [require_program("micropython"), "-c", code]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=30)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.split()


def test_export_is_the_start_files_the_profile_and_every_module(tmp_path):
    written = export_firmware(tmp_path / "new" / "Pico für 20 m")
    files = files_in(tmp_path / "new" / "Pico für 20 m")
    modules = {f"{name}.mpy" for name in modules_in("shared") + modules_in("firmware")}
    assert set(files) == {"boot.py", "main.py", "profile.json", *modules}
    assert sorted(written) == sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert files["main.py"] == (REPO / "firmware/main.py").read_bytes()
    # Version 6, and no native code, which would tie it to one release and one processor.
    assert {files[name][:3] for name in modules} == {b"M\x06\x00"}


def test_export_repeats_exactly_and_names_no_folder_of_this_computer(tmp_path):
    export_firmware(tmp_path / "a")
    export_firmware(tmp_path / "b")
    files = files_in(tmp_path / "a")
    assert files == files_in(tmp_path / "b")
    assert b"nbpf_core.interlock" in files["nbpf_core/interlock.mpy"]
    assert not [name for name in files if str(REPO).encode() in files[name]]


@pytest.mark.parametrize("board", ["pico-direct", "pico-pin"])
def test_micropython_loads_the_bytecode_and_the_profile(tmp_path, board):
    export_firmware(tmp_path, board)
    code = f"""
for name in {modules_in("shared")}:
    __import__(name.replace("/__init__", "").replace("/", "."))
from nbpf_firmware import flash, loop
print(flash.load_settings()["profile"], loop.__file__)
"""
    profile, module = run_micropython(tmp_path, code)
    assert profile == board
    assert module.startswith("nbpf_firmware/loop.")


def test_board_may_be_a_file(tmp_path):
    text = (REPO / "boardfiles/profiles/pico-direct.toml").read_text()
    (tmp_path / "mine.toml").write_text(text.replace('"pico-direct"', '"shack"'), "utf-16")
    export_firmware(tmp_path / "out", tmp_path / "mine.toml")
    assert b'"profile":"shack"' in (tmp_path / "out/profile.json").read_bytes()


def test_second_export_drops_stale_modules_and_keeps_other_files(tmp_path):
    export_firmware(tmp_path, "pico-pin")
    others = {"notes.txt": b"73", "other.mpy": b"M", "nbpf_core/notes.txt": b"88"}
    for name, content in {**others, "nbpf_core/retired.mpy": b"M"}.items():
        (tmp_path / name).write_bytes(content)
    export_firmware(tmp_path)
    assert files_in(tmp_path) == firmware.firmware_files() | others


@pytest.mark.parametrize("name", ["main.py", "boot.py", "profile.json", "nbpf_core/bands.py"])
def test_somebody_elses_file_is_never_overwritten(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(b"mine")
    with pytest.raises(NbpfError, match="another folder"):
        export_firmware(tmp_path)
    assert files_in(tmp_path) == {name: b"mine"}


def test_unknown_board_writes_nothing_and_lists_the_boards(tmp_path):
    with pytest.raises(NbpfError, match="pico-direct, pico-latched, pico-pin"):
        export_firmware(tmp_path / "out", "pico-drect")
    assert not (tmp_path / "out").exists()


def test_a_tilde_that_the_shell_left_means_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    export_firmware("~/pico")
    assert (tmp_path / "home/pico/main.py").is_file()


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(NbpfError, match="cannot write"):
        export_firmware(tmp_path / "out")


def test_missing_compiler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(firmware.mpy_cross, "mpy_cross", str(tmp_path / "absent"))
    with pytest.raises(NbpfError, match="mpy-cross cannot compile"):
        export_firmware(tmp_path)

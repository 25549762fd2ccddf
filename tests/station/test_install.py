"""Real mpremote and the real installer, against a stand-in for the Pico."""

import json
import shutil

import pytest

import nbpf
from nbpf.profiles import load_profile
from nbpf.station import discovery, update
from nbpf.station import install as installer
from nbpf.station.discovery import PicoPort
from nbpf.station.firmware import export_firmware, firmware_files
from nbpf.station.install import install
from nbpf.station.prompt import Interpreter, Prompt
from nbpf.station.share_files import Share, write_share
from nbpf_core import session as controller_session
from nbpf_core.board import KEY
from nbpf_core.errors import NbpfError
from nbpf_core.storage import seal
from tests.command import run
from tests.core.rig import settings_with
from tests.peers import REPO, free_port
from tests.station.stand_in_pico import StandInPico
from tests.station.test_firmware import files_in

MY_SETTINGS = settings_with({"profile": "shack", "timing.tail_ms": 77}, "pico-pin")
OUTDATED = "nbpf_core/ticks.mpy"


@pytest.fixture(autouse=True)
def computer(tmp_path, monkeypatch):
    """No real port is listed, and backups go to a scratch folder."""
    monkeypatch.setattr(discovery, "pico_ports", list)
    monkeypatch.setattr(update.platformdirs, "user_data_path", lambda *_, **__: tmp_path / "data")
    monkeypatch.setattr(installer, "_FIRST_HANDSHAKE_S", 0.2)


@pytest.fixture
def blank(tmp_path):
    (tmp_path / "flash").mkdir()
    pico = StandInPico(tmp_path / "flash")
    yield pico
    pico.close()


@pytest.fixture
def running(blank):
    """A controller with its owner's settings, and one module out of date."""
    export_firmware(blank.flash, "pico-pin")
    (blank.flash / "settings.json").write_text(seal(MY_SETTINGS))
    (blank.flash / OUTDATED).write_bytes(b"old")
    blank.reset()
    return blank


def backups(tmp_path):
    (folder,) = (tmp_path / "data/backups").iterdir()
    return folder


def refusal(pico, **options):
    """The error, having checked that no file changed."""
    before = files_in(pico.flash)
    with pytest.raises(NbpfError) as raised:
        install(pico.url, **options)
    assert files_in(pico.flash) == before
    return raised.value


def speak_protocol(pico, version):
    """Until it is reset, with a handshake and a state that this version could not read."""

    def translate(lines):
        lines = lines.replace(b'"protocol":1', b'"protocol":%d' % version)
        return lines.replace(b'"paths"', b'"slots"').replace(b'"state":', b'"now":')

    pico.before_sending = translate


def test_blank_pico_gets_exactly_the_exported_files(blank, tmp_path, capsys):
    status, out, _ = run(capsys, "install", "--device", blank.url)
    assert status == 0
    export_firmware(tmp_path / "export")
    assert files_in(blank.flash) == files_in(tmp_path / "export")
    assert "e6614103e7452d2f, with the profile pico-direct" in out


def test_update_keeps_settings_and_clears_out_old_modules(running, tmp_path):
    (running.flash / "nbpf_core/retired.mpy").write_bytes(b"old")
    (running.flash / "nbpf_core/bands.py").write_bytes(b"# my experiment")
    edited = (running.flash / "boot.py").read_bytes() + b"print('hello')"
    (running.flash / "boot.py").write_bytes(edited)
    (running.flash / "log.txt").write_bytes(b"73")
    identity, state = install(running.url)
    kept = {"settings.json": seal(MY_SETTINGS).encode(), "log.txt": b"73"}
    assert files_in(running.flash) == firmware_files("pico-pin") | kept
    assert (identity.profile, state.fault) == ("shack", None)
    assert files_in(backups(tmp_path)) == {
        "nbpf_core-bands.py": b"# my experiment",
        "boot.py": edited,
    }


@pytest.fixture
def released(blank, monkeypatch):
    """Release 0.1.0's settings and version, with the modules that it alone has and lacks."""
    export_firmware(blank.flash)
    settings = json.loads((REPO / "tests/station/samples/settings_0.1.0.json").read_bytes())
    (blank.flash / "profile.json").write_text(seal(settings))
    for name in ("chip", "keying", "watchdog"):
        (blank.flash / f"nbpf_firmware/{name}.mpy").unlink()
    for name in ("trim", "unload"):
        (blank.flash / f"nbpf_firmware/{name}.mpy").write_bytes(b"old")
    monkeypatch.setattr(controller_session, "__version__", "0.1.0")
    blank.reset()
    return blank


def test_release_0_1_0_is_updated_whole_and_its_owner_is_told_to_rewire(released):
    kept, news = {"profile.json": (released.flash / "profile.json").read_bytes()}, []
    _, state = install(released.url, say=news.append)
    assert files_in(released.flash) == firmware_files() | kept
    assert state.fault is None
    said = " ".join(news)
    assert "Take key_out off the radio's PTT" in said
    assert "Do not transmit" in said
    assert "inhibited" not in said


def test_the_ptt_profile_is_offered_and_replaces_release_0_1_0(released, capsys):
    assert "pico-ptt" in run(capsys, "install", "--help")[1]
    identity, state = install(released.url, "pico-ptt")
    assert (identity.profile, state.inhibit) == ("pico-ptt", "ptt")
    assert files_in(released.flash) == firmware_files("pico-ptt")


def test_up_to_date_controller_is_not_written(running):
    export_firmware(running.flash, "pico-pin")
    news, steps = [], []
    install(running.url, say=news.append, advance=lambda *step: steps.append(step))
    assert "The firmware is up to date." in news
    assert steps == []


def test_new_board_replaces_settings_and_the_backup_restores_them(running, tmp_path):
    news = []
    identity, _ = install(running.url, "pico-direct", say=news.append)
    assert identity.profile == "pico-direct"
    assert files_in(running.flash) == firmware_files("pico-direct")
    assert str(backups(tmp_path)) in "".join(news)
    assert load_profile(backups(tmp_path) / "settings.toml") == MY_SETTINGS


def test_settings_stay_if_they_cannot_be_backed_up(running, tmp_path):
    (tmp_path / "data").write_text("not a folder")
    assert "backup" in refusal(running, board="pico-direct").message
    assert running.session is not None


@pytest.mark.parametrize("version", [0, 2])
def test_controller_of_another_protocol_is_updated(running, version):
    speak_protocol(running, version)
    with pytest.raises(NbpfError, match=f"speaks protocol {version}"):
        nbpf.connect(running.url)
    assert install(running.url)[0].profile == "shack"
    assert (running.flash / OUTDATED).read_bytes() != b"old"


@pytest.mark.parametrize("version", [0, 1, 2])
def test_keyed_controller_is_left_running(running, version):
    speak_protocol(running, version)
    session = running.session
    running.board.lines = KEY
    assert refusal(running).code == "keyed"
    assert running.session is session
    assert not session.controller.paused


def test_power_may_fail_between_any_two_commands(running):
    (running.flash / "nbpf_core/retired.mpy").write_bytes(b"old")
    before, after = files_in(running.flash), firmware_files("pico-direct")
    moments = []

    def look(code):
        if (files := files_in(running.flash)) not in moments:
            moments.append(files)
        return code

    running.before_command = look
    install(running.url, "pico-direct")
    running.before_command = lambda code: code
    partial = [files for files in moments if files not in (before, after)]
    assert len(partial) >= 8
    for files in partial:
        assert "main.py" not in files
        whole = {name: content for name, content in files.items() if name != "~nbpf.new"}
        assert all(content in (before.get(n), after.get(n)) for n, content in whole.items())
        ruling = files.get("settings.json", files["profile.json"])
        assert ruling in (before["settings.json"], after["profile.json"])
    for files in partial[::4]:
        shutil.rmtree(running.flash)
        for name, content in files.items():
            (running.flash / name).parent.mkdir(exist_ok=True)
            (running.flash / name).write_bytes(content)
        running.reset()
        install(running.url, "pico-direct")
        assert files_in(running.flash) == after


@pytest.mark.parametrize(
    "mishap",
    [lambda code: None, lambda code: code.replace(b"b'M", b"b'N")],
    ids=["power cut", "corrupt copy"],
)
def test_failed_copy_inhibits_and_a_second_run_recovers(running, mishap):
    running.before_command = lambda code: mishap(code) if code.startswith(b"w(") else code
    with pytest.raises(NbpfError, match=r"Do not transmit until .* repeat the command"):
        install(running.url)
    assert not (running.flash / "main.py").exists()
    assert (running.flash / OUTDATED).read_bytes() == b"old"
    running.before_command = lambda code: code
    assert install(running.url)[0].profile == "shack"
    assert "~nbpf.new" not in files_in(running.flash)


def test_another_program_needs_force_and_is_backed_up(blank, tmp_path):
    theirs = {"main.py": b"print('keyer')", "boot.py": b"pass", "settings.json": b'{"wpm": 25}'}
    for name, content in theirs.items():
        (blank.flash / name).write_bytes(content)
    assert "--force" in refusal(blank).message
    assert install(blank.url, force=True)[1].fault is None
    assert files_in(blank.flash) == firmware_files()
    assert files_in(backups(tmp_path)) == theirs


@pytest.mark.parametrize(
    ("claims", "words"),
    [
        ({"version": (1, 23, 0)}, "MicroPython 1.23.0 and nbpf needs 1.24"),
        ({"platform": "esp32", "machine": "Generic ESP32"}, "Generic ESP32"),
    ],
)
def test_unsuitable_board_is_refused(blank, claims, words):
    blank.claims |= claims
    assert words in refusal(blank).message


def test_full_flash_is_refused_and_the_controller_restarted(running, monkeypatch):
    full = Interpreter("micropython", (1, 26, 1), 6, "rp2", "Pico", 4096, free_blocks=3)
    monkeypatch.setattr(Prompt, "describe", lambda _: full)
    assert refusal(running).code == "no_space"
    with nbpf.connect(running.url) as client:
        assert client.identity.profile == "shack"


def test_lost_profile_is_not_guessed(running):
    for name in ("profile.json", "settings.json"):
        (running.flash / name).unlink()
    assert "--board" in refusal(running).message


def test_damaged_settings_are_kept_and_reported(running, capsys):
    (running.flash / "settings.json").write_bytes(b"\xff\xff")
    status, _, error = run(capsys, "install", "--device", running.url)
    assert (status, "nbpf install --board" in error) == (1, True)
    assert (running.flash / "settings.json").read_bytes() == b"\xff\xff"


def test_settings_of_a_later_release_are_backed_up(running, tmp_path):
    later = seal(MY_SETTINGS | {"format": 99}).encode()
    (running.flash / "settings.json").write_bytes(later)
    assert install(running.url)[1].fault.code == "settings"
    assert files_in(backups(tmp_path)) == {"settings.json": later}


def test_port_is_followed_to_its_new_name(running, monkeypatch):
    port_name, opened, news = running.url, [], []
    new_name = port_name + "?logging=error"  # the same socket

    def pico_ports():
        renamed = any(line.startswith("Stopped") for line in news)
        return [PicoPort(new_name if renamed else port_name, running.board.board_id)]

    monkeypatch.setattr(discovery, "pico_ports", pico_ports)
    monkeypatch.setattr(installer, "Prompt", lambda name: opened.append(name) or Prompt(name))
    assert install(say=news.append)[0].profile == "shack"
    assert set(opened) == {new_name}


def test_without_a_pico_it_says_how_to_load_micropython(capsys):
    status, _, error = run(capsys, "install")
    assert (status, "BOOTSEL" in error) == (1, True)


@pytest.mark.parametrize("device", ["sim", "gpio"])
def test_a_controller_on_this_computer_takes_no_firmware(device):
    with pytest.raises(NbpfError, match="needs no firmware"):
        install(device)


def test_it_does_not_choose_between_two_picos(running, monkeypatch):
    ports = [PicoPort(running.url, "aa" * 8), PicoPort(running.url, "bb" * 8)]
    monkeypatch.setattr(discovery, "pico_ports", lambda: ports)
    with pytest.raises(NbpfError, match="choose with --device"):
        install()


def test_it_says_when_run_holds_the_port(running):
    held = f"socket://127.0.0.1:{free_port()}"
    tcp_port = int(running.url.rpartition(":")[2])
    write_share(Share(tcp_port, "token", running.board.board_id, held, held))
    with pytest.raises(NbpfError, match="another nbpf command is using"):
        install(held)


def test_controller_that_never_returns_is_no_success(running, monkeypatch):
    monkeypatch.setattr(installer, "_START_PATIENCE_S", 1)
    monkeypatch.setattr(Prompt, "restart", lambda _: None)
    monkeypatch.setattr(installer, "_HINT_AFTER_S", 0)
    news = []
    with pytest.raises(NbpfError, match="has not come back"):
        install(running.url, say=news.append)
    (hint,) = [line for line in news if "Still waiting" in line]
    assert "firmware is copied" in hint
    assert "does not answer" in hint

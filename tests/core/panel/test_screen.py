import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from nbpf_core.board import KEY
from nbpf_core.panel.words import words_for
from nbpf_core.reasons import REASONS, WARNINGS
from nbpf_core.state import REMEDIES
from nbpf_core.storage import seal
from tests.core.panel import font
from tests.core.panel.desk import PANEL, Desk
from tests.core.panel.pictures import path_of, pictures
from tests.core.rig import settings_with
from tests.peers import REPO, require_program


def test_the_screen_shows_band_frequency_source_and_why_transmit_is_inhibited():
    desk = Desk({"inhibit_wired": True})
    assert desk.text == "AUTO TX INHIBITED No band chosen yet"
    desk.ask("radio tx=14074900 ptt=0", 150)
    assert (desk.large, desk.text) == ("20m", "AUTO USB 14.074 MHz Ready")
    desk.turn(1)
    assert desk.text == "MANUAL 14.074 MHz TX INHIBITED The radio is on another band"


@pytest.mark.parametrize(
    ("profile", "words"), [("pico-direct", "DO NOT TX"), ("pico-ptt", "PTT BLOCKED")]
)
def test_the_screen_says_inhibited_only_where_the_inhibit_is_wired(profile, words):
    assert Desk(profile=profile).text == f"AUTO {words} No band chosen yet"


@pytest.mark.parametrize("code", sorted({*REASONS, *WARNINGS, *REMEDIES} - {"fault"}))
def test_every_code_has_words_of_its_own_that_fit(code):
    desk = Desk()
    desk.bcd(5)
    desk.controller.warnings.append(code)
    desk.panel.redraw()
    desk.run(60)
    words = words_for(code).decode()
    assert words != code.replace("_", " ")
    assert desk.text.endswith(words)


def test_an_unknown_code_is_shown_as_itself_in_turn_with_the_reason():
    desk = Desk()
    desk.controller.warn("other_radio_here", True)
    seen = []
    for _ in range(3):
        desk.run(2000)
        seen.append(desk.row(6))
    assert seen == ["No band chosen yet", "other radio here", "No band chosen yet"]


def test_only_changed_pages_are_sent_until_a_redraw():
    desk = Desk()
    desk.bcd(5, 200)
    desk.pages_sent = 0
    desk.run(3000)
    assert desk.pages_sent == 0
    desk.board.lines = KEY
    desk.run(100)
    assert desk.pages_sent == 1
    desk.panel.redraw()
    desk.run(100)
    assert desk.pages_sent == 9


def test_the_led_tells_four_states_apart():
    def flashes_and_share():
        levels = []
        for _ in range(64):
            desk.board.now_us += 2**15
            levels.append(desk.panel.led())
        return sum(levels[n] > levels[n - 1] for n in range(64)), sum(levels) / 64

    desk = Desk()
    assert flashes_and_share() == (1, 1 / 16)
    desk.bcd(5)
    assert flashes_and_share() == (0, 1)
    desk.board.lines = KEY
    desk.turn(1)
    assert flashes_and_share() == (4, 1 / 2)
    desk.controller.trip("crash", "a bug")
    assert flashes_and_share() == (3, 3 / 16)


def test_the_font_is_as_drawn():
    assert font.MODULE.read_text() == font.module_text(), "run python -m tests.core.panel.font"


def test_the_pictures_in_the_manual_are_current():
    manual = (REPO / "docs/guides/panel.md").read_text(encoding="utf-8")
    for name, picture in pictures():
        assert path_of(name).name in manual
        with Image.open(path_of(name)) as committed:
            same = committed.tobytes() == picture.tobytes()
        assert same, "run python -m tests.core.panel.pictures"


def test_micropython_draws_and_does_the_same():
    def play(interpreter):
        return subprocess.run(
            [interpreter, Path(__file__).with_name("scenario.py"), REPO / "shared"],
            input=seal(settings_with(PANEL | {"bcd.enabled": False, "cat.pins": [0, 1]})),
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        ).stdout.splitlines()

    lines = play(require_program("micropython"))
    assert lines == play(sys.executable)
    deeds = [line for line in lines if not line.startswith("page")]
    assert deeds == ["outputs 64", "remembered 20m", f"saved address {0xA2}"]
    assert len(lines) > 50

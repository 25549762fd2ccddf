import json
from pathlib import Path

import pytest

from nbpf_core import storage
from nbpf_core.board import KEY
from nbpf_core.storage import seal_memory, unseal_memory
from tests.core.panel.desk import Desk
from tests.core.rig import changed

SAMPLE = (Path(__file__).parent / "samples" / "memory_format_1.json").read_bytes()


def paused_for_the_memory():
    """The relays have just moved to 40 m, and the write is still to come."""
    desk = Desk()
    desk.ask("select 40m", 8)
    assert desk.controller.paused
    return desk


@pytest.mark.parametrize("choice", ["17m", "18.1"])
def test_a_manual_choice_and_then_auto_survive_a_power_cut(choice):
    desk = Desk()
    desk.ask("select " + choice, 2200)
    assert (len(desk.memories), len(desk.board.writes), desk.board.tx_allow) == (1, 1, True)
    desk = Desk(memory=desk.memories[0])
    desk.bcd(5)
    assert desk.shows("band", "source") == ("17m", "manual")
    desk.press()
    desk.run(2200)
    assert Desk(memory=desk.memories[0]).state["source"] is None


def test_the_write_is_part_of_the_change_so_it_cannot_cut_into_the_first_over():
    desk = Desk()
    desk.ask("select 40m")
    assert desk.memories == [SAMPLE]
    desk.run(40_000)
    assert ([allowed for _, allowed in desk.board.allows], desk.memories) == ([True], [SAMPLE])


def test_a_change_that_waited_for_an_over_is_written_with_it():
    desk = Desk({"inhibit_wired": True}, memory=seal_memory("20m").encode())
    desk.board.lines = KEY
    desk.ask("select 40m")
    desk.board.allows.clear()
    desk.board.lines = 0
    desk.run(60)
    assert (desk.memories, desk.board.tx_allow) == ([SAMPLE], True)
    assert [allowed for _, allowed in desk.board.allows].count(True) == 1


def test_bypass_and_a_return_to_what_is_stored_write_nothing():
    desk = Desk(memory=SAMPLE)
    assert desk.state["band"] == "40m"
    for choice in ("bypass", "40m"):
        desk.ask("select " + choice, 2200)
    assert desk.memories == []


def test_a_frequency_that_fits_no_filter_does_not_replace_the_stored_choice():
    desk = Desk(memory=SAMPLE)
    desk.ask("select 1 Hz", 2200)
    assert (desk.state["reason"], desk.memories) == ("out_of_band", [])


def test_a_choice_that_moves_no_relay_is_not_written_between_the_overs_of_a_contact():
    desk = Desk()
    desk.bcd(3)
    desk.board.lines = KEY
    desk.ask("select 40m")
    for lines, ms in ((0, 15_000), (KEY, 100), (0, 29_900)):
        desk.board.lines = lines
        desk.run(ms)
    assert (desk.memories, len(desk.board.allows)) == ([], 1)
    desk.run(200)
    assert desk.memories == [SAMPLE]


def test_keying_calls_the_write_off():
    desk = paused_for_the_memory()
    desk.board.lines = KEY
    desk.run(20)
    assert (desk.memories, desk.board.tx_allow) == ([], True)


def test_a_press_that_waits_for_the_change_calls_the_write_off():
    desk = Desk(profile="pico-ptt")
    desk.ask("select 40m", 8)
    desk.board.pressed = True
    desk.run(40)
    assert (desk.memories, desk.board.ptt_out) == ([], True)


def test_a_config_that_arrives_in_the_pause_is_saved_and_so_is_the_memory():
    desk = paused_for_the_memory()
    settings = changed(desk.controller.settings, {"timing.tail_ms": 33})
    assert desk.ask("config " + json.dumps(settings))["ok"]
    assert desk.controller.settings["timing"]["tail_ms"] == 33
    assert (desk.memories, desk.board.tx_allow) == ([SAMPLE], True)


def test_the_memory_never_ends_the_pause_before_a_restart():
    desk = paused_for_the_memory()
    assert desk.ask("maintenance", 200)["ok"]
    assert (desk.controller.paused, desk.high, desk.memories) == (True, [], [])


def test_a_failed_write_is_shown_once_and_transmit_goes_on():
    desk, tries = Desk(), []

    def full(text):
        tries.append(text)
        raise OSError(28)

    desk.board.save_memory = full
    desk.ask("select 40m", 500)
    assert "could not be stored" in desk.text
    desk.run(5000)
    assert (len(tries), desk.board.tx_allow) == (1, True)


@pytest.mark.parametrize("want", ["60m", "bypass", 5_357_000, ["40m"], True])
def test_a_memory_that_fits_no_filter_is_ignored(want):
    assert Desk(memory=seal_memory(want).encode()).shows("source", "fault") == (None, None)


def test_damage_and_later_formats_are_ignored(monkeypatch):
    for at in range(len(SAMPLE)):
        assert unseal_memory(SAMPLE[:at]) is None
        for bit in range(8):
            assert not unseal_memory(
                SAMPLE[:at] + bytes([SAMPLE[at] ^ 1 << bit]) + SAMPLE[at + 1 :]
            )
    with monkeypatch.context() as later:
        later.setattr(storage, "_MEMORY_FORMAT", 2)
        sealed = seal_memory("40m").encode()
    assert unseal_memory(sealed) is None

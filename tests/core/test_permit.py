import pytest

from nbpf_core.board import KEY
from nbpf_core.panel.words import split_row, words_for
from tests.core.rig import GPIO, Rig

TWENTY = "permit 13900000 14500000"


@pytest.fixture
def rig():
    rig = Rig({"needs_permit": True})
    rig.bcd(5)
    return rig


def test_with_no_permit_the_pin_never_rises(rig):
    assert rig.shows("band", "reason") == ("20m", "no_permit")
    assert rig.board.allows == []


def test_a_permit_is_for_one_band_and_has_no_lease(rig):
    assert rig.ask(TWENTY)["state"]["tx_allowed"]
    rig.run(60_000, step_us=100_000)
    assert rig.board.tx_allow
    rig.bcd(3)
    assert rig.shows("band", "reason") == ("40m", "no_permit")
    assert [allowed for _, allowed in rig.board.allows] == [True, False]


def test_a_permit_must_cover_the_whole_window(rig):
    rig.ask("permit 14000000 14100000")
    assert not rig.board.tx_allow


@pytest.mark.parametrize("reason", ["band_in_use", "unfiltered_receiver", "no_permit"])
def test_a_withdrawal_acts_before_its_reply_even_while_keyed(rig, reason):
    rig.ask(TWENTY)
    rig.board.lines = KEY
    rig.session.receive(f"permit {reason}\n".encode())
    assert not rig.board.tx_allow
    assert rig.state["reason"] == reason
    assert len(split_row(words_for(reason))[1]) <= 21


def test_a_denial_does_not_follow_the_radio_to_another_band(rig):
    rig.ask("permit band_in_use")
    rig.bcd(3)
    assert rig.state["reason"] == "no_permit"


@pytest.mark.parametrize("words", ["", "bypass", "13900000", "13900000 145", "0 9", "1 2 3", "x y"])
def test_a_bad_permit_changes_nothing(rig, words):
    before = rig.state
    assert rig.ask("permit " + words)["error"] == "bad_argument"
    assert rig.state == before


def test_bypass_waits_for_leave(rig):
    rig.ask("select bypass")
    assert rig.high == [GPIO["20m"]]
    assert rig.shows("pending", "warnings") == ("bypass", ["bypass_waits"])
    rig.ask("permit no_permit bypass")
    assert rig.high == [GPIO["bypass"]]


def test_in_bypass_the_permit_must_cover_a_live_frequency(rig):
    rig.ask(TWENTY + " bypass")
    rig.ask("select bypass")
    rig.ask("radio tx=14074000 ptt=0")
    assert rig.board.tx_allow
    rig.session.receive(b"radio tx=7074000 ptt=0\n")
    assert not rig.board.tx_allow
    rig.ask("radio tx=14074000 ptt=0")
    assert rig.board.tx_allow
    rig.ask("radio lost")
    assert not rig.board.tx_allow


def test_with_the_setting_off_there_is_no_permit():
    rig = Rig()
    rig.ask("radio band=20m ptt=0")
    assert rig.shows("band", "tx_allowed") == ("20m", True)
    assert "permit" not in rig.state
    assert rig.ask("permit band_in_use")["error"] == "bad_argument"
    assert rig.ask("radio band=21m ptt=0")["error"] == "bad_argument"

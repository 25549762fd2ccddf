import json

import pytest

from nbpf_core.board import KEY
from nbpf_core.storage import unseal
from tests.core.rig import GPIO, Rig, settings_with


def config(changes):
    return "config " + json.dumps(settings_with(changes))


@pytest.fixture
def rig():
    rig = Rig()
    rig.ask("select 20m")
    return rig


def test_settings_are_saved_while_inhibited_and_no_relay_moves(rig):
    assert rig.ask("4 " + config({"timing.tail_ms": 50})) == {
        "id": 4,
        "ok": True,
        "restarting": False,
    }
    ((saved_us, text),) = rig.board.saved
    _, (inhibit_us, _), (allow_us, _) = rig.board.allows
    assert inhibit_us + 2000 <= saved_us <= allow_us
    assert unseal(text.encode())["timing"]["tail_ms"] == 50
    assert rig.ask("config")["settings"]["timing"]["tail_ms"] == 50
    assert (len(rig.board.writes), rig.state["tx_allowed"]) == (1, True)


def test_new_windows_apply_at_once(rig):
    rig.ask("radio tx=14300000 ptt=0")
    rig.ask(config({"windows_hz.20m": [14_000_000, 14_100_000]}))
    assert rig.shows("band", "reason") == ("20m", "out_of_band")


@pytest.mark.parametrize(
    ("line", "restart"),
    [("maintenance", "maintenance"), (config({"banks.main.active": "low"}), "settings")],
)
def test_paths_open_and_settle_before_a_restart(rig, line, restart):
    rig.ask(line, ms=17)
    assert (rig.high, rig.controller.restart) == ([], None)
    rig.ask("select 40m", ms=100)
    assert (rig.high, rig.controller.restart, rig.board.tx_allow) == ([], restart, False)


@pytest.mark.parametrize("line", ["maintenance", config({"pins.rf": None}), config({})])
@pytest.mark.parametrize("key_after_ms", [None, 1])
def test_refused_while_keyed(rig, line, key_after_ms):
    if key_after_ms:
        assert rig.ask(line, ms=key_after_ms) is None
        rig.board.lines = KEY
        rig.run(5)
    else:
        rig.board.lines = KEY
        rig.run(1)
        rig.ask(line)
    rig.board.lines = 0
    rig.run(100)
    assert [m["error"] for m in rig.heard if "error" in m] == ["keyed"]
    assert (rig.board.saved, rig.controller.restart) == ([], None)
    assert (rig.high, rig.board.tx_allow) == ([GPIO["20m"]], True)


@pytest.mark.parametrize("text", ["{", "[]", '{"format":1}', "[" * 4000])
def test_bad_settings_change_nothing(rig, text):
    assert rig.ask("config " + text)["error"] == "bad_settings"
    assert (rig.board.saved, rig.board.tx_allow) == ([], True)


def test_a_failed_save_is_a_fault_and_the_old_settings_stand(rig):
    def fail(text):
        raise OSError(28)

    rig.board.save_settings = fail
    assert rig.ask(config({"timing.tail_ms": 50}))["error"] == "flash"
    assert rig.state["fault"]["code"] == "flash"
    assert rig.ask("config")["settings"]["timing"]["tail_ms"] == 20


def test_damaged_settings_inhibit_until_they_are_replaced():
    rig = Rig(damaged=True)
    for line in ("select 20m", "clear", "config"):
        assert rig.ask(line)["error"] == "fault"
    rig.ask("radio tx=14074000 ptt=0")
    assert rig.state["fault"]["code"] == "settings"
    assert rig.ask(config({}))["restarting"]
    assert (rig.board.writes, rig.board.allows, len(rig.board.saved)) == ([], [], 1)


def test_keying_that_calls_off_maintenance_brings_the_filter_back(rig):
    rig.ask("select auto")
    rig.ask("maintenance", ms=8)
    assert rig.high == []
    rig.board.lines = KEY
    rig.run(50)
    rig.board.lines = 0
    rig.run(60)
    assert (rig.high, rig.board.tx_allow, rig.controller.restart) == ([GPIO["20m"]], True, None)


def test_a_silent_hold_can_be_released_while_the_settings_are_damaged():
    rig = Rig(damaged=True)
    rig.ask("radio ptt=1")
    rig.ask("radio lost")
    assert "nbpf clear" in rig.ask(config({}))["message"]
    rig.ask("clear")
    assert rig.ask(config({}))["ok"]


def test_settings_that_would_not_load_again_are_refused(rig):
    extra = {f"slot{n}": [10**8 + n * 10, 10**8 + n * 10 + 1] for n in range(24)}
    reply = rig.ask("config " + json.dumps(settings_with() | {"windows_hz": extra}))
    assert (reply["error"], rig.board.saved) == ("bad_settings", [])

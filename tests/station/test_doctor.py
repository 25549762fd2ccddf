import errno
import json
import sys

import pytest

from nbpf.boards.radio import PttWiring
from nbpf.boards.wires import Signal
from nbpf.cli import doctor as command
from nbpf.profiles import load_profile
from nbpf.station import doctor_checks, ports
from nbpf.station.doctor import Doctor
from nbpf.station.sharing import share
from nbpf_core import session
from nbpf_core.errors import NbpfError
from tests.command import run
from tests.station.desk import desk_fixture, until  # noqa: F401


class Station:
    """A simulated station, and its operator, who says yes to all but `no`."""

    def __init__(self, desk, key_wire=True, inhibit_wire=True, detector=True, no=(), **settings):
        settings = load_profile() | settings
        if not detector:
            del settings["pins"]["rf"]
        self.server = desk.plug("COM4", desk.board(settings=settings))
        self.client = desk.connect()
        self.key_wire, self.inhibit_wire, self.no = key_wire, inhibit_wire, no
        self.stop_at = None
        self.told = []
        self.asked, self.seen, self.keyings, self.found = [], [], [], {}
        self.made_rf = False

    def examine(self):
        Doctor(self.client, self, lambda each: self.found.update({each.check: each})).run()
        assert self.server.monitor.breaches == []
        return {check: finding.result for check, finding in self.found.items()}

    def tell(self, text):
        self.told.append(text)

    def wire_ptt(self, wiring):
        with self.server.paused() as simulator:
            simulator.radio.wire_ptt(wiring)

    def confirm(self, question):
        self.asked.append(question)
        if self.stop_at and self.stop_at in question:
            raise KeyboardInterrupt
        if "nothing else?" in question:
            with self.server.paused() as simulator:
                self.seen.append((question, simulator.wires[Signal.CONTACTS]))
        if "stay at zero" in question:
            return not self.made_rf
        return not any(words in question for words in self.no)

    def transmit(self, band):
        if self.stop_at == "the keying":
            raise KeyboardInterrupt
        state = self.client.status()
        self.keyings.append((band, state.band, state.tx_allowed))
        with self.server.paused() as simulator:
            simulator.radio.wire_inhibit(self.inhibit_wire)
            press = simulator.radio.set_key if self.key_wire else simulator.radio.set_stray_rf
            press(True)
        self.hold_and_release(press)

    def press_ptt(self, band):
        self.server.set_ptt(True)
        self.hold_and_release(self.server.set_ptt)

    def hold_and_release(self, press):
        self.let_time_pass()
        with self.server.paused() as simulator:
            self.made_rf = bool(simulator.wires[Signal.RF])
            press(False)
        self.let_time_pass()

    def let_time_pass(self):
        """Longer, on the simulator's clock, than any lead or tail."""

        def now_us():
            with self.server.paused() as simulator:
                return simulator.clock.now_us

        end_us = now_us() + 50_000
        until(lambda: now_us() > end_us)

    def watch(self, read):
        self.inputs = read()


def routed_station(desk, no=("inhibit input",), **settings):
    """A radio with no inhibit input, whose PTT passes through the controller."""
    return Station(
        desk, inhibit_wire=False, no=["Step", *no], **load_profile("pico-ptt") | settings
    )


def test_a_sound_station_passes_and_is_left_as_it_was(desk):
    station = Station(desk)
    station.client.select("7074 kHz")
    checks = ("power", "outputs", "key_line", "ptt_loop", "rf_detector", "inhibit", "settings")
    assert station.examine() == dict.fromkeys(checks, "pass")
    assert [contacts for _, contacts in station.seen] == [1 << n for n in (11, *range(2, 11))]
    assert station.seen[1][0] == "Is 160m on, and nothing else? (main output 2)"
    assert station.keyings == [("40m", "40m", True), ("40m", "40m", False)]
    assert station.client.config()["inhibit_wired"]
    state = station.client.status()
    assert (state.source, state.tx_hz, state.tx_allowed) == ("manual", 7_074_000, True)
    assert "keyed 2 times" in station.inputs


def test_a_wrong_output_is_named_and_the_bypass_needs_consent(desk):
    station = Station(desk, no=["bypass?", "Is 30m", "Test the key"])
    found = station.examine()
    assert (found["outputs"], found["key_line"], found["inhibit"]) == ("fail", "skip", "skip")
    assert "wrong: 30m;" in station.found["outputs"].message
    assert len(station.seen) == 9
    assert not any(contacts >> 11 for _, contacts in station.seen)


def test_a_missing_key_wire_fails(desk):
    station = Station(desk, key_wire=False, no=["Step"])
    found = station.examine()
    assert (found["key_line"], found["rf_detector"], found["inhibit"]) == ("fail", "pass", "skip")
    assert "GPIO 12" in station.found["key_line"].message


@pytest.mark.parametrize("detector", [True, False])
@pytest.mark.parametrize("wire", [True, False])
def test_the_inhibit_setting_follows_the_wire(desk, wire, detector):
    station = Station(desk, inhibit_wire=wire, detector=detector, no=["Step"], inhibit_wired=True)
    assert station.examine()["inhibit"] == ("pass" if wire else "fail")
    assert station.client.config()["inhibit_wired"] is wire


@pytest.mark.parametrize("policy", ["bypass", "open"])
def test_the_inhibit_is_not_tested_without_the_filter(desk, policy):
    station = Station(desk, no=["Step"], out_of_band=policy)
    assert station.examine()["inhibit"] == "skip"
    assert station.keyings == [("20m", "20m", True)]


def test_nobody_is_asked_to_key_into_the_wrong_filter_or_a_receive_bank(desk):
    station = Station(desk, no=["Step"])
    station.server.set_bcd(3)
    until(lambda: station.client.status().band == "40m")
    station.client.select("20m")
    assert (station.examine()["key_line"], station.keyings) == ("skip", [])
    assert "a band other than 20m" in station.found["key_line"].message
    settings = station.client.config()
    settings["banks"]["main"]["transmit_rated"] = False
    station.client.set_config(settings)
    station.examine()
    assert "rated for transmit" in station.found["key_line"].message


def test_the_key_test_says_why_transmit_is_inhibited(desk):
    station = Station(desk, no=["Step"], needs_permit=True)
    assert (station.examine()["key_line"], station.keyings) == ("skip", [])
    message = station.found["key_line"].message
    assert message.startswith("do not transmit: `nbpf run` has not permitted this band")
    assert "no inhibit wire stops the radio" in message


@pytest.mark.parametrize(
    ("no", "result"), [(["full power"], "warn"), (["full power", "turned down"], "fail")]
)
def test_a_radio_that_would_burn_the_filters_is_not_keyed(desk, no, result):
    station = Station(desk, no=["Step", *no])
    assert station.examine()["power"] == result
    assert "10 W, and a 100 W radio will burn them" in station.told[0]
    assert bool(station.keyings) == (result == "warn")


def test_an_operator_who_knows_of_the_loop_is_not_asked_to_key(desk):
    station = Station(desk, no=["Step", "key_out (GPIO 15)"])
    found = station.examine()
    assert (found["ptt_loop"], found["key_line"], station.keyings) == ("fail", "skip", [])
    assert "use ptt_in and ptt_out" in station.found["ptt_loop"].message


def test_the_loop_is_found_and_no_relay_moves_until_it_is_broken(desk):
    station = Station(desk, no=["Step", "unkeyed?"])
    station.client.select("bypass")
    station.wire_ptt(PttWiring.KEY_OUT)
    found = station.examine()
    assert (found["ptt_loop"], found["selection"], len(station.keyings)) == ("fail", "fail", 1)
    assert "key_line" not in found
    message = station.found["ptt_loop"].message
    assert "with key_out on" in message
    for warned in (message, station.told[1]):  # the second comes before the keying
        assert "pull the PTT plug out of the radio" in warned
        assert "Do not unplug or reset the Pico" in warned
    assert station.client.status().key
    station.wire_ptt(PttWiring.DIRECT)
    station.let_time_pass()
    state = station.client.status()
    assert (state.keyed, state.band, state.pending) == (False, "20m", None)


def test_an_operator_who_lets_go_late_has_no_loop(desk):
    station = Station(desk, no=["Step", "inhibit input"])
    station.transmit = lambda band: station.server.set_key(True)
    answer = station.confirm

    def let_go_when_asked(question):
        if "let go" in question:
            station.hold_and_release(station.server.set_key)
        return answer(question)

    station.confirm = let_go_when_asked
    assert station.examine()["ptt_loop"] == "pass"


def test_ptt_in_joined_to_the_key_line_is_a_loop_too(desk):
    station = routed_station(desk, no=["unkeyed?"])
    with station.server.paused() as simulator:
        simulator.board.read_ptt = lambda: bool(simulator.wires[Signal.KEY])
    Doctor(station.client, station, lambda each: station.found.update({each.check: each})).run()
    assert "ptt_in (GPIO 16) is stuck, or joined" in station.found["ptt_loop"].message


def test_routed_ptt_passes_and_what_bypasses_it_is_named(desk):
    station = routed_station(desk)
    found = station.examine()
    assert (found["ptt"], found["ptt_loop"], found["inhibit"]) == ("pass", "pass", "warn")
    assert "nothing stops CAT PTT, VOX" in station.found["inhibit"].message
    assert not station.client.config()["inhibit_wired"]
    assert "PTT not pressed" in station.inputs


@pytest.mark.parametrize(
    ("reaches_ptt_in", "reaches_radio", "words"),
    [
        (False, False, "was not seen: wire it to ptt_in (GPIO 16)"),
        (False, True, "switch goes straight to the radio"),
        (True, True, "also goes straight to the radio"),
    ],
)
def test_a_miswired_foot_switch_fails(desk, reaches_ptt_in, reaches_radio, words):
    station = routed_station(desk)

    def press(pressed):
        station.server.set_key(pressed and reaches_radio)
        station.server.set_ptt(pressed and reaches_ptt_in)

    station.press_ptt = lambda band: (press(True), station.hold_and_release(press))
    assert station.examine()["ptt"] == "fail"
    assert words in station.found["ptt"].message


def test_ptt_out_that_reaches_no_radio_fails(desk):
    station = routed_station(desk)
    with station.server.paused() as simulator:
        simulator.board.set_ptt_out = lambda on: None
    assert station.examine()["ptt"] == "fail"
    assert "ptt_out (GPIO 17)" in station.found["ptt"].message


def test_a_switch_that_is_closed_at_rest_fails(desk):
    station = routed_station(desk)
    station.server.set_ptt(True)
    until(lambda: station.client.status().ptt == "blocked")
    assert station.examine()["ptt"] == "fail"
    assert "reads as pressed" in station.found["ptt"].message


def test_blocking_is_not_tested_without_the_filter(desk):
    station = routed_station(desk, out_of_band="open")
    assert station.examine()["ptt"] == "skip"
    assert station.server.monitor.writes == 1


def test_a_blocked_foot_switch_does_not_prove_an_inhibit_wire(desk):
    station = routed_station(desk, no=[])
    station.transmit = station.press_ptt
    assert station.examine()["inhibit"] == "skip"
    assert not station.client.config()["inhibit_wired"]


@pytest.mark.parametrize("wire", [True, False])
def test_the_inhibit_test_leaves_no_false_alarm(desk, wire):
    station = Station(desk, inhibit_wire=wire, no=["Step"])
    station.examine()
    state = station.client.status()
    assert (state.unsafe_overs, "unsafe_transmit" in state.warnings) == (1, False)


def test_ending_that_alarm_never_hides_another_warning(desk):
    station = Station(desk, no=["Step"])
    with station.server.paused() as simulator:
        simulator.controller.interlock.stalls += 1
    station.examine()
    assert {"stalled", "unsafe_transmit"} <= set(station.client.status().warnings)
    assert any("alarm ends with your next" in text for text in station.told)


def test_nothing_moves_while_keyed(desk):
    station = Station(desk, no=["is keyed"])
    station.server.set_key(True)
    with pytest.raises(NbpfError, match="key_active"):
        station.examine()
    state = station.client.status()
    assert (state.changes, state.pending) == (0, None)


@pytest.mark.parametrize("stop_at", ["Is bypass", "Is 15m", "the keying", "Set inhibit"])
def test_ctrl_c_puts_the_selection_back(desk, stop_at):
    station = Station(desk, no=[] if stop_at.startswith("Is") else ["Step"])
    station.client.select("80m")
    station.client.select("auto")
    station.stop_at = stop_at
    with pytest.raises(KeyboardInterrupt):
        station.examine()
    state = station.client.status()
    assert (state.band, state.source, state.tx_allowed) == ("80m", None, True)


def test_the_bypass_is_not_left_in_circuit(desk):
    station = Station(desk)
    station.stop_at = "Is bypass"
    with pytest.raises(KeyboardInterrupt):
        station.examine()
    assert station.client.status().band == "160m"
    assert "160m stays in circuit" in station.found["selection"].message


def test_it_works_through_a_program_that_follows_the_radio(desk):
    station = Station(desk)
    holder = station.client
    desk.stack.enter_context(share(holder))
    holder.report_radio(21_074_000)
    until(lambda: holder.status().band == "15m")
    station.client = desk.connect()
    assert station.client.shared
    assert station.examine()["inhibit"] == "pass"
    assert station.keyings == [("15m", "15m", True), ("15m", "15m", False)]
    holder.report_radio(7_074_000)
    until(lambda: holder.status().band == "40m")


def test_no_relay_moves_under_a_radio_that_may_be_keyed_unseen(desk):
    station = Station(desk, key_wire=False, no=["Step", "unkeyed?"])
    station.client.select("bypass")
    station.stop_at = "the keying"
    with pytest.raises(KeyboardInterrupt):
        station.examine()
    assert station.client.status().band == "20m"
    assert "nbpf select bypass" in station.found["selection"].message


def test_json_moves_nothing_and_reports_faults_through_the_ports_holder(desk, capsys, monkeypatch):
    station = Station(desk)
    desk.stack.enter_context(share(station.client))
    monkeypatch.setattr(command, "_at_terminal", lambda: True)
    status, out, _ = run(capsys, "doctor", "--json")
    assert (status, json.loads(out)["ok"], station.client.status().changes) == (0, True, 0)

    monkeypatch.setattr(doctor_checks, "__version__", "9.9")
    with station.server.paused() as simulator:
        simulator.board.reset_cause = "watchdog"
        simulator.controller.trip("hot_switch", "RF was present")
    status, out, error = run(capsys, "doctor", "--json")
    found = {each["check"]: each["result"] for each in json.loads(out)["checks"]}
    assert (found["firmware"], found["reset"], found["faults"]) == ("fail", "warn", "fail")
    assert (status, error.count("\n"), "nbpf install" in error) == (1, 1, True)


def checks_as_json(capsys):
    status, out, _ = run(capsys, "doctor", "--json")
    return status, {each["check"]: each for each in json.loads(out)["checks"]}


def test_firmware_0_1_0_must_be_updated_and_each_reason_is_given(desk, capsys, monkeypatch):
    monkeypatch.setattr(session, "__version__", "0.1.0")
    desk.plug("COM4", desk.board())
    status, checks = checks_as_json(capsys)
    assert (status, checks["firmware"]["result"]) == (1, "fail")
    for words in ("`nbpf install`", "sleeps", "hangs", "amplifier", "locks the transmitter on"):
        assert words in checks["firmware"]["message"]


@pytest.mark.parametrize(("rf_seen", "words"), [(False, "not measured"), (True, "0")])
def test_hot_switches_are_counted_only_by_a_detector(desk, capsys, rf_seen, words):
    with desk.plug("COM4", desk.board()).paused() as simulator:
        simulator.controller.trip("flash", "it failed")
        simulator.controller.clear()
        simulator.radio.set_stray_rf(rf_seen)
    assert checks_as_json(capsys)[1]["faults"]["message"].endswith(f"hot switches {words}")


def test_a_script_is_told_of_the_power_limit_and_how_to_stop_a_locked_radio(desk, capsys):
    desk.plug("COM4", desk.board(settings=load_profile("pico-ptt"))).set_key(True)
    status, checks = checks_as_json(capsys)
    assert (status, checks["ptt"]["result"], checks["power"]["result"]) == (0, "skip", "skip")
    assert "10 W" in checks["power"]["message"]
    assert "pull the PTT plug" in checks["inputs"]["message"]


def test_a_newcomer_on_the_simulator(desk, capsys, monkeypatch):
    monkeypatch.setattr(command, "_at_terminal", lambda: True)
    monkeypatch.setattr("typer.confirm", lambda *_, **__: True)
    monkeypatch.setattr("builtins.input", lambda _: "")
    status, out, _ = run(capsys, "doctor", "-d", "sim")
    assert status == 0
    assert "pass  inhibit      the detector saw no RF" in out.partition("Summary")[2]


def test_no_controller_is_a_failed_check(desk, capsys):
    status, out, _ = run(capsys, "doctor")
    assert (status, out.startswith("FAIL  port         no controller found")) == (1, True)


@pytest.mark.parametrize(
    ("system", "error", "remedy"),
    [
        ("linux", OSError(errno.EACCES, ""), "usermod -aG dialout"),
        ("linux", OSError(errno.EBUSY, ""), "ID_MM_DEVICE_IGNORE"),
        ("darwin", OSError(errno.EBUSY, ""), "lsof"),
        ("win32", OSError("could not open port: PermissionError(13)"), "Thonny"),
    ],
)
def test_each_system_gets_its_remedy(monkeypatch, tmp_path, system, error, remedy):
    def refuse(*_):
        raise error

    (tmp_path / "812").mkdir()
    (tmp_path / "812/comm").write_text("ModemManager\n")
    monkeypatch.setattr(doctor_checks, "_PROCESSES", tmp_path)
    monkeypatch.setattr(ports, "SerialPort", refuse)
    with pytest.raises(NbpfError) as caught:
        ports.open_port("port", 1)
    monkeypatch.setattr(sys, "platform", system)
    assert remedy in doctor_checks.unreachable(caught.value).message

import contextlib
import json
import re
from dataclasses import asdict, replace

import numpy as np
import pytest
import skrf

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.boards.wires import Signal
from nbpf.cli.verify_work import check_bank, closed_slots
from nbpf.design.files import load_design, save_design
from nbpf.design.filters import Band
from nbpf.design.lowpass import bank_response, low_pass
from nbpf.design.solver import decibels, solve
from nbpf.measure.bank import BankModel
from nbpf.measure.measured_windows import with_measured_windows
from nbpf.measure.sim_bank import SimBank
from nbpf.measure.sweep import Sweep
from nbpf.measure.vna import open_vna
from nbpf.profiles import load_profile
from nbpf_core.errors import NbpfError
from tests.command import exit_status


@pytest.fixture(scope="module")
def design_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("verify") / "bank.json"
    with path.open("w") as file, contextlib.redirect_stdout(file):
        assert exit_status("design", "40m", "20m", "12m", "10m", "--json") == 0
    return path


@pytest.fixture
def design(design_file):
    return load_design(design_file)


@contextlib.contextmanager
def bench(design, faults="trimmed", on_sweep=lambda server, client: None):
    with SimServer() as server, nbpf.connect(server.url) as client:

        def slots():
            on_sweep(server, client)
            return closed_slots(server)

        with open_vna(f"sim:{faults}", design) as vna:
            vna.connect_bank(slots)
            client.select("80m")
            yield client, vna


def test_the_build_is_repeatable_and_within_its_tolerances(design):
    assert SimBank(design).built == SimBank(design).built
    for planned, built in zip(design.filters, SimBank(design).built.filters, strict=True):
        for name, value in asdict(built.parts).items():
            error = abs(value / getattr(planned.parts, name) - 1)
            assert 0 < error <= (0.06 if name.endswith("uh") else 0.02)


def test_paths_side_by_side_agree_with_scikit_rf(design):
    freq_hz = np.linspace(5e6, 30e6, 51)

    def network(s11, s21, s22):
        return skrf.Network(f=freq_hz, f_unit="Hz", s=np.array([[s11, s21], [s21, s22]]).T)

    y = sum(network(*solve(one.ladder(), freq_hz)).y for one in design.filters[:2])
    both = skrf.Network(f=freq_hz, f_unit="Hz", s=skrf.network.y2s(y))
    expected = both ** network(*low_pass().respond(freq_hz))
    s11, s21 = BankModel(design, freq_hz).respond(["40m", "20m"])
    assert s11 == pytest.approx(expected.s[:, 0, 0], abs=1e-6)
    assert s21 == pytest.approx(expected.s[:, 1, 0], abs=4e-4)


@pytest.mark.parametrize(
    ("vna", "faults"),
    [
        ("sim:trimmed", [None] * 4),
        ("sim", ["limits"] * 4),
        ("sim:trimmed,swap=12m/10m", [None, None, "wrong_filter", "wrong_filter"]),
        ("SIM: trimmed, Stuck off = 20", [None, "stuck_off", None, None]),
        ("sim:stuck-on=12m", ["blocked", "blocked", "stuck_on", "blocked"]),
        ("sim:stuck-on=bypass", ["stuck_on"] * 4),
    ],
)
def test_planted_faults_are_named(design_file, capsys, vna, faults):
    status = exit_status("verify", design_file, "--vna", vna, "--device", "sim", "--json")
    report = json.loads(capsys.readouterr().out)
    assert [row["fault"] for row in report["filters"]] == faults
    assert (status, report["passed"]) == ((1, False) if any(faults) else (0, True))


def test_windows_are_stored_for_passing_filters_alone(design):
    with bench(design, "trimmed,stuck-off=20m") as (client, vna):
        before = client.config()["windows_hz"]
        check_bank(design, client, vna, store_windows=False)
        assert client.config()["windows_hz"] == before
        check_bank(design, client, vna, store_windows=True)
        after = client.config()["windows_hz"]
        assert (client.status().band, client.status().source) == ("80m", "manual")
    assert {slot for slot in after if after[slot] != before[slot]} == {"40m", "12m", "10m"}
    edges_db = -decibels(bank_response(vna.bank.filter("10m"), after["10m"]).s21)
    assert edges_db == pytest.approx([design.limits.loss_db] * 2, abs=0.2)


def test_overlapping_passbands_are_shared_out():
    flat = Sweep(np.linspace(24e6, 30e6, 61), np.ones(61))
    bands = Band("12m", 24_890_000, 24_990_000), Band("10m", 28_000_000, 29_700_000)
    settings = with_measured_windows(load_profile(), {b.name: (flat, b) for b in bands}, 2.0)
    assert settings["windows_hz"]["12m"] == [24_000_000, 27_000_000]
    assert settings["windows_hz"]["10m"] == [27_000_001, 30_000_000]


def test_a_simulated_vna_never_reaches_another_controller(design_file, capsys):
    with SimServer() as server:
        words = ("--vna", "sim:trimmed", "--device", server.url, "--store-windows")
        assert exit_status("verify", design_file, *words) == 1
        with nbpf.connect(server.url) as client:
            assert client.config()["windows_hz"] == load_profile()["windows_hz"]
            assert client.status().changes == 0
    assert "cannot see a real bank" in capsys.readouterr().err


def interrupt(server, client):
    raise KeyboardInterrupt


def tap_key(server, client):
    server.set_key(True)
    server.set_key(False)


@pytest.mark.parametrize(
    ("mishap", "error", "words"),
    [
        (interrupt, KeyboardInterrupt, None),
        (lambda server, client: client.select("15m"), NbpfError, "did not stay"),
    ],
)
def test_the_selection_is_put_back_after_a_mishap(design, mishap, error, words):
    with bench(design, on_sweep=mishap) as (client, vna):
        with pytest.raises(error, match=words):
            check_bank(design, client, vna, store_windows=True)
        assert (client.status().requested, client.status().source) == ("80m", "manual")
        assert client.config()["windows_hz"] == load_profile()["windows_hz"]


def hold_key(server, client):
    server.set_key(True)


def pulse_rf(server, client):
    for level in (1, 0):
        with server.paused() as simulator:
            simulator.wires.drive(Signal.RF, level)
            simulator.step()


def report_an_over(server, client):
    for transmitting in (True, False):
        client.report_radio(7_100_000, transmitting=transmitting)


@pytest.mark.parametrize("keying", [tap_key, hold_key, pulse_rf, report_an_over])
def test_keying_stops_the_run_and_leaves_transmit_inhibited(design, capsys, keying):
    with bench(design, on_sweep=keying) as (client, vna):
        client.set_config(client.config() | {"inhibit_wired": True})
        with pytest.raises(NbpfError, match="keyed"):
            check_bank(design, client, vna, store_windows=True)
        assert (client.status().band, client.status().reason) == ("40m", "out_of_band")
        assert client.config()["windows_hz"] == load_profile()["windows_hz"]
    assert "stays inhibited" in (said := capsys.readouterr().err)
    assert "`nbpf select 80m`" in said


def test_no_inhibit_is_claimed_without_the_wire(design, capsys):
    with bench(design, on_sweep=tap_key) as bank, pytest.raises(NbpfError, match="keyed"):
        check_bank(design, *bank, store_windows=False)
    assert "Do not transmit: no inhibit wire" in capsys.readouterr().err


def test_no_inhibit_is_claimed_for_a_bypass(design, capsys):
    def key_in_bypass(server, client):
        client.select("bypass")
        tap_key(server, client)

    with bench(design, on_sweep=key_in_bypass) as (client, vna):
        with pytest.raises(NbpfError, match="keyed"):
            check_bank(design, client, vna, store_windows=False)
        assert client.status().tx_allowed
    assert "Transmit is NOT inhibited" in capsys.readouterr().err


def test_the_inhibit_of_an_earlier_run_stands_and_its_remedy_is_named(design, capsys):
    with bench(design) as (client, vna):
        client.select("1 Hz")
        assert check_bank(design, client, vna, store_windows=False)["passed"]
        assert not client.status().tx_allowed
    assert "`nbpf select auto`" in capsys.readouterr().err


@pytest.mark.parametrize(("out_of_band", "allowed"), [("keep", False), ("bypass", True)])
def test_transmit_is_inhibited_in_every_sweep_or_the_user_is_told(
    design, capsys, out_of_band, allowed
):
    levels = set()

    def read_the_wire(server, client):
        with server.paused() as simulator:
            levels.add(bool(simulator.wires[Signal.TX_ALLOW]))

    with bench(design, on_sweep=read_the_wire) as (client, vna):
        client.set_config(client.config() | {"out_of_band": out_of_band})
        assert check_bank(design, client, vna, store_windows=False)["passed"]
        assert (client.status().band, client.status().tx_allowed) == ("80m", True)
    assert levels == {allowed}
    assert ("transmit stays allowed" in capsys.readouterr().err) == allowed


def test_nothing_is_asked_of_a_keyed_controller(design):
    with SimServer() as server, nbpf.connect(server.url) as client, open_vna("sim", design) as vna:
        server.set_key(True)
        with pytest.raises(NbpfError, match="keyed"):
            check_bank(design, client, vna, store_windows=False)
        assert (client.status().requested, client.status().changes) == (None, 0)


def test_a_name_stays_text_in_the_page(design, tmp_path):
    odd = replace(design.filters[3], band=Band("<b>x</b>", 28_000_000, 29_700_000), reject=())
    save_design(replace(design, filters=(design.filters[0], odd)), tmp_path / "odd.json")
    page = tmp_path / "report.html"
    assert (
        exit_status("verify", tmp_path / "odd.json", "--vna", "sim:trimmed", "--report", page) == 0
    )
    assert re.search("&lt;b&gt;x&lt;/b&gt; +skip", page.read_text())
    assert "<b>" not in page.read_text()


@pytest.mark.parametrize("vna", ["sim:melted", "sim:swap=20m", "sim:stuck-on=6m"])
def test_an_unknown_fault_is_refused(design, vna):
    with pytest.raises(NbpfError, match=r"choose from|has no"), open_vna(vna, design):
        pass


def test_the_report_never_replaces_the_design(design_file):
    before = design_file.read_bytes()
    assert (
        exit_status("verify", design_file, "--vna", "sim", "--report", design_file, "--force") == 1
    )
    assert design_file.read_bytes() == before

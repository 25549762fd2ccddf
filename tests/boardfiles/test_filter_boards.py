"""The filter and low-pass PCBs, fitted as docs/guides/boards/filter.md says, in real ngspice."""

import functools

import numpy as np
import pytest

from nbpf.design.circuit import CAPACITOR_NAMES, Losses, reference
from nbpf.design.filters import Band
from nbpf.design.lowpass import low_pass
from nbpf.design.optimise import design_bank
from nbpf.design.solver import decibels, solve
from tests.boardfiles.pcb import pcb_footprints, pcb_nets
from tests.design.ngspice import disagreement_db, sweep

LOSSES = Losses()
BANDS = {"top": Band("40m", 7_000_000, 7_300_000), "shunt": Band("80m", 3_500_000, 4_000_000)}
# The Omron G5V-1's pins, as in KiCad's symbol.
POLE, NORMALLY_CLOSED, NORMALLY_OPEN, COIL = ("5", "6"), "1", "10", ("2", "9")
WIRE_OHMS = 1e-6


class Build:
    """A bare board, and the parts soldered into its holes so far."""

    def __init__(self, board):
        self.nets = pcb_nets(board)
        self.cards = []

    def node(self, place, pad):
        net = self.nets[place, pad]
        return "0" if net == "GND" else net

    def holes(self, place):
        return self.node(place, "1"), self.node(place, "2")

    def add(self, kind, ends, value):
        self.cards.append(f"{kind}{len(self.cards)} {ends[0]} {ends[1]} {value}")

    def link(self, *places):
        for place in places:
            self.add("R", self.holes(place), WIRE_OHMS)

    def coil(self, ends, uh):
        inside = f"coil{len(self.cards)}"
        self.add("L", (ends[0], inside), f"{uh}u")
        self.add("R", (inside, ends[1]), f"R='{2 * np.pi * uh * 1e-6 / LOSSES.coil_q}*hertz'")

    def relays(self, contact):
        for relay in ("K1", "K2"):
            for pole in POLE:
                self.add("R", (self.node(relay, pole), self.node(relay, contact)), WIRE_OHMS)

    def sweep(self, source=("J1", "1"), load=("J2", "1")):
        source, load = self.node(*source), self.node(*load)
        lines = [
            "* a fitted board",
            "Vsource source 0 DC 0 AC 2",
            f"Rsource source {source} 50",
            f"Rload {load} 0 50",
            *self.cards,
            ".options rshunt=1e12",
            ".control",
            "set nobreak",
            "set numdgt=10",
            "set width=120",
            "ac dec 200 1e6 1e8",
            f"let s21_db = db(mag(v({load})) + 1e-30)",
            f"let s11_db = db(mag(v({source}) - 1) + 1e-30)",
            "print col s21_db s11_db",
            "quit",
            ".endc",
            ".end",
        ]
        return sweep("\n".join(lines) + "\n")


@functools.cache
def designed(topology):
    others = [band for name, band in BANDS.items() if name != topology]
    bank = design_bank(
        [BANDS[topology]], lambda _: others, losses=LOSSES, topology=topology, tolerance_percent=0
    )
    return bank.filters[0]


def fitted(topology, contact):
    build, parts = Build("filter"), designed(topology).parts
    for name in CAPACITOR_NAMES:
        # Every capacitor is split, so that every tweak position counts.
        for number, share in ((1, 0.75), (2, 0.25)):
            holes = build.holes(f"{reference(name, topology)}_{number}")
            build.add("C", holes, f"{share * getattr(parts, name)}p")
    for name, ground_hole in (("l_in_uh", "GA_1"), ("l_out_uh", "GB_1")):
        hot, shunt = build.holes(f"{reference(name, topology)}_1")
        cold = build.node(ground_hole, "1") if topology == "top" else shunt
        build.coil((hot, cold), getattr(parts, name))
    if topology == "top":
        build.link("W1", "W2", "CS_1")
    build.relays(contact)
    return build


def assert_responds_as(build, ladder):
    board = build.sweep()
    design = solve(ladder, board.freq_hz)
    assert board.s21_db.max() > -2
    assert disagreement_db(board.s21_db, decibels(design.s21)) < 0.01
    assert disagreement_db(board.s11_db, decibels(design.s11), floor_db=-40) < 0.01


@pytest.mark.parametrize("topology", BANDS)
def test_a_selected_filter_has_the_designed_response(topology):
    assert_responds_as(fitted(topology, NORMALLY_OPEN), designed(topology).ladder())


@pytest.mark.parametrize("topology", BANDS)
@pytest.mark.parametrize("end", ["C2A_1", "C2B_1"])
def test_an_idle_filter_is_grounded_at_each_end(topology, end):
    inside = fitted(topology, NORMALLY_CLOSED).sweep(source=(end, "1"), load=(end, "1"))
    assert inside.s21_db.max() < -120


@pytest.mark.parametrize("coax", ["J1", "J2"])
def test_an_idle_filter_leaves_the_bus_to_the_next_board(coax):
    bus = fitted("top", NORMALLY_CLOSED).sweep(source=(coax, "1"), load=(coax, "1"))
    assert np.abs(bus.s21_db).max() < 0.001
    (part,) = (part for part in pcb_footprints("filter") if part["reference"] == coax)
    assert sorted(pad for pad, _ in part["pads"]) == ["1", "1", "2"]


def test_four_links_make_the_bypass():
    build = Build("filter")
    build.link("C1A_1", "LA_1", "LB_1", "C1B_1")
    build.relays(NORMALLY_OPEN)
    assert np.abs(build.sweep().s21_db).max() < 0.001


def test_both_coils_lie_across_the_header_and_touch_no_signal():
    nets = pcb_nets("filter")
    header = {nets["J3", "1"], nets["J3", "2"]}
    assert len(header - {"GND"}) == 2
    for relay in ("K1", "K2"):
        assert {nets[relay, pin] for pin in COIL} == header
    on_header = {place for (place, _), net in nets.items() if net in header}
    assert on_header == {"J3", "K1", "K2", "CB1", "CB2", "CB3", "CB4"}


@pytest.mark.parametrize("board", ["filter", "lowpass"])
def test_the_braids_and_the_centre_screw_are_grounded(board):
    nets = pcb_nets(board)
    assert nets["J1", "2"] == nets["J2", "2"] == nets["H5", "1"] == "GND"


def test_the_low_pass_with_the_values_on_its_board_has_the_designed_response():
    build = Build("lowpass")
    values = {part["reference"]: part["value"] for part in pcb_footprints("lowpass")}
    design = low_pass(LOSSES)
    for place, kind, _ in design.parts:
        if kind == "C":
            build.add("C", build.holes(place), values[place])
        else:
            build.coil(build.holes(place), float(values[place].removesuffix("u")))
    assert_responds_as(build, design.ladder())

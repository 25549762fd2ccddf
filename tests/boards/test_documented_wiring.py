"""The wiring that the manual gives, read from its pages and run against the simulated radio."""

import re

import pytest

from nbpf.boards.radio import PttWiring
from nbpf.boards.simulator import Simulator
from nbpf.boards.wires import Signal
from nbpf.profiles import DEFAULT_PROFILE, load_profile, profile_names, with_value
from tests.boards.stations import ask
from tests.peers import REPO

DOCS = REPO / "docs/guides"
RADIO_PAGES = sorted(DOCS.glob("radios/*.md"))
POWER_PAGES = [
    REPO / "README.md",
    REPO / "docs/start.md",
    *(DOCS / name for name in ("wiring.md", "outputs.md", "gpio.md")),
    *sorted([*DOCS.glob("radios/*.md"), *DOCS.glob("boards/*.md")]),
]
# By the pin that the foot switch is on, and the output that keys the radio.
PTT_WIRINGS = {("ptt_in", "ptt_out"): PttWiring.PTT_OUT, ("key", "key_out"): PttWiring.KEY_OUT}
ROUTING = re.compile(r"foot switch or logger keys GPIO (\d+), and\s+`(\w+)` keys the radio")
ADVICE_OF_0_1_0 = "the foot switch or logger keys GPIO 12, and\n`key_out` keys the radio"


def section(page, anchor):
    for text in re.split(r"^#+ ", page.read_text("utf-8"), flags=re.MULTILINE):
        heading, _, body = text.partition("\n")
        if heading.lower().replace(" ", "-") == anchor:
            return body
    raise LookupError(f"{page.name} has no section {anchor}")


def circuits_of(page):
    """For each signal in the page's table, the text of the section that it links to."""
    rows = re.findall(r"^\| ([^|]+) \|.*\]\((\S+)#(\S+)\).*\|$", page.read_text("utf-8"), re.M)
    return {signal: section(page.parent / name, anchor) for signal, name, anchor in rows}


def changed(settings, assignments):
    for key, value in assignments:
        settings, _ = with_value(settings, key, value)
    return settings


def settings_of(page):
    """What the commands in the page's first block leave in the controller."""
    commands = re.search(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL)[1]
    board = re.search(r"nbpf install --board (\S+)", commands)
    profile = load_profile(board[1] if board else DEFAULT_PROFILE)
    return changed(profile, re.findall(r"nbpf config set (\S+) (\S+)", commands))


def pin_name(settings, gpio):
    return next(name for name, each in settings["pins"].items() if each == int(gpio))


def station_from(settings, inhibit_text):
    """A simulator wired as the text that a page's Inhibit row leads to says."""
    sim = Simulator(settings)
    if routing := ROUTING.search(inhibit_text):
        sim.radio.wire_ptt(PTT_WIRINGS[pin_name(settings, routing[1]), routing[2]])
    else:
        assert pin_name(settings, re.search(r"GPIO (\d+) drives", inhibit_text)[1]) == "tx_allow"
        sim.radio.wire_ptt(PttWiring.DIRECT)
        sim.radio.wire_inhibit(True)
    return sim


def an_over(sim, frequency_hz):
    """Whether there was RF while the foot switch was down, and what stays on after it is up."""
    assert ask(sim, f"radio tx={frequency_hz} ptt=0")["ok"]
    sim.run_ms(100)
    sim.radio.set_ptt(True)
    sim.run_ms(200)
    made_rf = bool(sim.wires[Signal.RF])
    sim.radio.set_ptt(False)
    sim.run_ms(200)
    keying = (Signal.KEY, Signal.RF, Signal.KEY_OUT, Signal.PTT_OUT)
    return made_rf, [signal for signal in keying if sim.wires[signal]]


def assert_works(sim):
    assert an_over(sim, 14_074_000) == (True, [])
    assert an_over(sim, 7_074_000) == (True, [])
    assert an_over(sim, 9_500_000) == (False, [])  # no filter covers it
    assert (sim.monitor.writes, sim.monitor.hot_switches, sim.monitor.breaches) == (2, 0, [])


@pytest.mark.parametrize("page", RADIO_PAGES, ids=lambda page: page.stem)
def test_a_radio_wired_by_its_page_transmits_unkeys_and_is_held_back(page):
    settings, circuits = settings_of(page), circuits_of(page)
    assert_works(station_from(settings, circuits["Inhibit"]))
    assert pin_name(settings, re.search(r"to GPIO (\d+)", circuits["Key line"])[1]) == "key"
    drawn = dict(re.findall(r"`(ptt_\w+)`, GPIO (\d+)", circuits.get("PTT", "")))
    assert drawn == {name: str(n) for name, n in settings["pins"].items() if "ptt" in name}


def test_the_advice_of_0_1_0_is_seen_to_lock_the_transmitter_on():
    sim = station_from(load_profile(), ADVICE_OF_0_1_0)
    assert an_over(sim, 14_074_000) == (True, [Signal.KEY, Signal.RF, Signal.KEY_OUT])


def test_each_way_of_adding_the_ptt_pins_works():
    table = section(DOCS / "wiring.md", "adding-the-ptt-pins")
    rows = re.findall(r"^\| `(pico-\w+)`.*\|(.*)\|$", table, re.MULTILINE)
    assert len(rows) == 3
    for profile, cell in rows:
        assignments = re.findall(r"`(\S+) (\S+)`", cell)
        assert_works(Simulator(changed(load_profile(profile), assignments)))
    others = re.findall(r"`(pico-[\w-]+)`", re.search(r"also suit([^.]+)", table)[1])
    assert len(others) == 4
    for profile in others:
        for _, cell in rows[:2]:
            settings = changed(load_profile(profile), re.findall(r"`(\S+) (\S+)`", cell))
            assert "ptt_out" in settings["pins"]


@pytest.mark.parametrize("page", POWER_PAGES, ids=lambda page: page.relative_to(REPO).as_posix())
def test_the_page_gives_the_power_limit(page):
    assert "10 W, and a 100 W radio will burn them" in page.read_text("utf-8")


def test_every_profile_is_listed():
    listed = re.findall(r"^\| `(pico-[\w-]+)` \|", (DOCS / "outputs.md").read_text("utf-8"), re.M)
    assert set(listed) == set(profile_names())

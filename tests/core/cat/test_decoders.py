import os
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nbpf_core.cat import decoder_for
from nbpf_core.errors import NbpfError
from tests.core.cat import models, radios, scenarios
from tests.core.cat.line import Line
from tests.peers import REPO, require_program

ALLOWED = {
    "kenwood": {b"IF;", b"FA;", b"FB;", b"FR;", b"FT;", b"TB;"},
    "elecraft": {b"IF;", b"FA;", b"FB;", b"FR;", b"FT;"},
    "yaesu": {b"FA;", b"FB;", b"FT;", b"VS;", b"ST;", b"TX;", b"ID;", b"IF;", b"OI;"},
    "ft817": {bytes.fromhex("0000000003"), bytes.fromhex("00000000f7")},
    "icom": {bytes.fromhex(f"fefe94e0{body}fd") for body in ("03", "0f", "1c00", "1c03", "2501")},
    "xiegu": {bytes.fromhex(f"fefe70e0{body}fd") for body in ("03", "1c00")},
}
KNOWN = [frame for _, frame, _ in scenarios.FRAMES] + [scenarios.SPLIT_IF, b"?;", b"TX1;", b"FR1;"]
EVENTS = st.lists(
    st.one_of(
        st.binary(max_size=60),
        st.sampled_from(KNOWN),
        st.binary(max_size=7).map(scenarios.civ),
        st.integers(10, 600),
        st.sampled_from(["split", "ptt", "on", "selected"]),
    ),
    max_size=25,
)


@pytest.mark.parametrize("check", scenarios.CHECKS)
def test_under_cpython(check):
    getattr(scenarios, check)()


@pytest.mark.parametrize("check", models.CHECKS)
def test_models_under_cpython(check):
    getattr(models, check)()


@pytest.mark.parametrize("checks", [scenarios, models])
def test_under_micropython(checks):
    done = subprocess.run(
        [require_program("micropython"), checks.__file__],
        env=os.environ | {"MICROPYPATH": os.pathsep.join([str(REPO), str(REPO / "shared")])},
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == checks.CHECKS, done.stdout + done.stderr


def play(line, events):
    for event in events:
        if isinstance(event, bytes):
            line.hear(event)
        elif isinstance(event, int):
            line.run(event)
        else:
            setattr(line.radio, event, not getattr(line.radio, event))
    line.run(300)


@pytest.mark.parametrize("family", ALLOWED)
@given(events=EVENTS, poll=st.booleans(), other=st.sampled_from([None, *radios.RADIOS]))
def test_only_the_allow_list_is_ever_sent(family, events, poll, other):
    line = Line(family, radios.RADIOS[other or family](), poll)
    play(line, events)
    assert set(line.sent) <= ALLOWED[family]
    assert poll or not line.sent


@given(losses=st.lists(st.integers(0, 3), min_size=1, max_size=9).filter(lambda n: 0 in n[:2]))
def test_a_kenwood_that_loses_digits_is_not_taken_for_a_yaesu(losses):
    class Lossy(radios.Kenwood):
        def frequency(self, vfo):
            return super().frequency(vfo)[losses[len(self.heard) % len(losses)] if vfo else 0 :]

    assert b"TX;" not in Line("yaesu", Lossy()).run(2000).sent


def test_a_kenwood_put_in_a_yaesus_place_is_not_keyed():
    line = Line("yaesu", radios.Yaesu()).run(1000)
    assert b"TX;" in line.sent
    line.radio.on = False
    line.run(1000).radio = radios.Kenwood()
    assert line.run(5000).radio.harm == []


def test_collisions_are_retried_and_not_taken_for_refusals():
    class Jammed(radios.Icom):
        def answer(self, command):
            return b"\xfc" * 3 if len(self.heard) in (3, 7, 8) else super().answer(command)

    line = Line("icom", Jammed(split=True, refuses=(b"\x25\x01",))).run(3000)
    assert (line.path, line.decoder.limits) == ([7_030_000], ())


def test_an_unknown_family_is_refused_by_name():
    with pytest.raises(NbpfError, match=r"tentec.*kenwood"):
        decoder_for("tentec")

"""The comparison lets additions pass, and nothing else."""

import pytest

from tests.released.compare import breaks
from tests.released.probes.running import keys_in


@pytest.mark.parametrize(
    ("released", "present"),
    [
        ("(a, b=1)", "(a, b=1, c=None, *more, d=2, **others)"),
        ("(a, b)", "(a, b=1)"),
        ("(a, *, b=1, c=2)", "(a, *, c=2, d=3, b=1)"),
        ("(a, *, b=1)", "(a, b=1)"),
        ("(a, /)", "(renamed)"),
        ("(*bands, b=1)", "(*names, b=1)"),
    ],
)
def test_a_signature_that_takes_every_old_call_passes(released, present):
    assert breaks({"f": [released]}, {"f": [present]}) == []


@pytest.mark.parametrize(
    ("released", "present", "problem"),
    [
        ("(a, b=1)", "(a)", "lost the parameter `b`"),
        ("(a, b=1)", "(a, c=1)", "lost the parameter `b`"),
        ("(a)", "(a, /)", "lost the parameter `a`"),
        ("(a, b)", "(b, a)", "`a` is no longer parameter 1"),
        ("(a, b=1)", "(a, c=0, b=1)", "`b` is no longer parameter 2"),
        ("(a, b=1)", "(a, *, b=1)", "`b` is no longer parameter 2"),
        ("(a, b=1)", "(a, b=2)", "`b` no longer defaults to 1"),
        ("(a=None)", "(a)", "`a` no longer defaults to None"),
        ("(a)", "(a, b)", "now requires `b`"),
        ("(a)", "(a, *, b)", "now requires `b`"),
        ("(*bands)", "()", "lost its * parameter"),
        ("(*bands)", "(first=None, *bands)", "its * parameter has moved"),
        ("(**options)", "()", "lost its ** parameter"),
        ("(a)", "str", "lost `(a)`"),
    ],
)
def test_a_signature_that_breaks_an_old_call_fails(released, present, problem):
    assert f"f: {problem}" in breaks({"f": [released]}, {"f": [present]})


def test_commands_and_flags_may_come_but_not_go():
    fewer, more = {"run": ["--web"]}, {"run": ["--web", "-w"], "stop": []}
    assert breaks(fewer, more) == []
    assert breaks(more, fewer) == ["run: lost `-w`", "stop: is gone"]


def test_a_requirement_may_go_but_not_come():
    optional, required = {"sweep": ["-o VALUE"]}, {"sweep": ["-o VALUE", "requires -o"]}
    assert breaks(required, optional) == []
    assert breaks(optional, required) == ["sweep: now requires -o"]


@pytest.mark.parametrize(
    ("present", "lost"),
    [
        ({"event": "state", "fault": {"code": "flash"}, "radios": [{"name": "b", "new": 1}]}, []),
        ({"event": "state", "fault": None, "radios": [{"title": "a"}]}, ["radios[].name"]),
        ({"event": "state", "fault": None, "radios": {"name": "a"}}, ["radios[].name"]),
        ({"event": "state", "radios": [{"name": "a"}]}, ["fault"]),
        ({"event": "news", "fault": None, "radios": [{"name": "a"}]}, ["event = state"]),
    ],
)
def test_json_keys_are_compared_at_every_depth(present, lost):
    released = {"event": "state", "fault": None, "radios": [{"name": "a"}]}
    found = breaks({"reply": keys_in(released)}, {"reply": keys_in(present)})
    assert found == [f"reply: lost `{key}`" for key in lost]

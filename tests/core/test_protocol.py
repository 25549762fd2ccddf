import json
import re
import subprocess
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nbpf.profiles import load_profile
from nbpf_core.errors import NbpfError
from nbpf_core.protocol import LineSplitter, encode_request
from nbpf_core.storage import seal
from tests.core.rig import GPIO, Rig
from tests.peers import REPO, require_program

TRAFFIC = st.lists(
    st.binary(max_size=12)
    | st.sampled_from(
        [
            *(b"\r", b"\n", b"\r\n", b"\x03", b"\x15", b"\x7f", b"AT", b"7 ", b"x" * 4090),
            *(b"select 20m", b"status", b"radio tx=7074000 ptt=1", b"config ", b"hello"),
        ]
    ),
    max_size=20,
).map(b"".join)


def chunks(data, cuts):
    edges = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
    return [data[start:end] for start, end in pairwise(edges)]


@given(TRAFFIC, st.lists(st.integers(0, 10_000), max_size=12))
def test_chunking_makes_no_difference(data, cuts):
    results = []
    for pieces in ([data], chunks(data, cuts), [bytes([byte]) for byte in data]):
        rig = Rig()
        for piece in pieces:
            rig.session.receive(piece)
        rig.run(1)
        results.append((rig.heard, rig.board.writes))
    assert results[0] == results[1] == results[2]


@given(TRAFFIC)
def test_the_link_recovers_from_any_junk(data):
    rig = Rig()
    rig.session.receive(data)
    rig.run(50)
    assert rig.ask("\x159 hello", ms=1)["id"] == 9


@pytest.mark.parametrize("ending", [b"\n", b"\r", b"\r\n", b"\n\r"])
def test_any_line_ending(ending):
    assert LineSplitter().feed(b"a" + ending + b"b" + ending + b"c") == [b"a", b"b"]


@pytest.mark.parametrize("typed", ["select 80\x03SELECT 20", "selext\x08\x7fct  20M ", "select 20"])
def test_typing_slips(typed):
    rig = Rig()
    assert rig.ask(typed) == {"id": None, "ok": True}
    assert rig.high == [GPIO["20m"]]


@pytest.mark.parametrize(
    ("line", "length", "ok"),
    [
        ("3 config", 4096, True),
        ("3 config", 4097, False),
        ("3 config", 10**6, False),
        ("3 select 20m", 200, True),
        ("3 select 20m", 203, False),
        ("3 confix\x08g", 200, True),
        ("3 confix\x08g", 203, False),
    ],
)
def test_the_line_limit(line, length, ok):
    reply = Rig().ask(line.ljust(length))
    assert (reply["id"], reply["ok"], reply.get("error")) == (3, ok, None if ok else "too_long")


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("AT+GCAP", "unknown_command"),
        ("select", "bad_argument"),
        ("select twenty", "bad_frequency"),
        ("select 60m", "no_filter"),
        ("clear all", "bad_argument"),
        ("radio tx=14074000", "bad_argument"),
        ("radio tx=14.074 ptt=0", "bad_argument"),
        ("radio rx=14074000 ptt=0", "bad_argument"),
        ("radio tx=14074000 ptt=2", "bad_argument"),
    ],
)
def test_errors_echo_the_id_and_change_nothing(line, code):
    rig = Rig()
    reply = rig.ask("12 " + line)
    assert (reply["id"], reply["ok"], reply["error"]) == (12, False, code)
    assert reply["message"]
    assert rig.shows("source", "keyed") == (None, False)


SIMPLEX = ["tx=14074000", "tx=0", "tx=", "tx=+7074000", "rx=7074000"]
SPLIT = [f"tx=14074000 {word}" for word in ("rx=7074000", "rx=0", "rx=", "tx=7074000", "ptt=1")]


@pytest.mark.parametrize("request_id", ["7", "007", "1234567890", "x"])
@pytest.mark.parametrize("tuning", SIMPLEX + SPLIT)
def test_a_plain_report_reads_as_it_does_through_the_general_parser(request_id, tuning):
    plain, spaced = Rig(), Rig()
    plain.ask(f"{request_id} radio {tuning} ptt=0", ms=20)
    spaced.ask(f"{request_id} radio {tuning}  ptt=0", ms=20)
    assert plain.heard == spaced.heard


def test_our_own_output_echoed_back_gets_no_answer():
    assert Rig().ask('{"id":1,"ok":true}') is None


def test_an_argument_cannot_smuggle_a_command():
    with pytest.raises(NbpfError, match="control characters"):
        encode_request(1, "select 20m\nmaintenance")


def test_states_are_numbered_and_a_quiet_link_gets_heartbeats():
    rig = Rig()
    rig.ask("select 20m")
    rig.run(2100, step_us=1000)
    events = [(m["event"], m["seq"], m.get("band")) for m in rig.heard if "event" in m]
    assert events == [
        ("state", 1, None),
        ("state", 2, None),
        ("state", 3, "20m"),
        ("heartbeat", 3, None),
        ("heartbeat", 3, None),
    ]


def test_a_host_that_never_reads_costs_bounded_memory_and_then_gets_the_newest_state():
    rig = Rig()
    for index in range(2000):
        rig.session.receive(b"config\nselect %dm\n" % (20, 40)[index % 2])
        rig.board.now_us += 20_000
        rig.session.step()
    assert sum(map(len, rig.session.outbox)) < 10_000
    rig.run(50)
    assert (rig.heard[-1]["band"], rig.high) == ("40m", [GPIO["40m"]])


@pytest.mark.parametrize("interpreter", ["python", "micropython"])
def test_the_documented_transcript(interpreter):
    page = (REPO / "docs/reference/protocol.md").read_text(encoding="utf-8")
    transcript = re.search(r"```transcript\n(.*?)```", page, re.DOTALL)[1].splitlines()
    script = [line for line in transcript if line[0] in ">#"]
    result = subprocess.run(
        [require_program(interpreter), str(REPO / "tests/core/replay.py"), str(REPO / "shared")],
        input="\n".join([seal(load_profile()), *script]),
        capture_output=True,
        text=True,
        check=True,
    )
    played = result.stdout.splitlines()
    assert len(played) == len(transcript)
    for got, shown in zip(played, transcript, strict=True):
        if not shown.startswith("<"):
            assert got == shown
        elif shown.endswith(", …}"):
            assert json.loads(shown[2:-4] + "}").items() <= json.loads(got[2:]).items()
        else:
            assert json.loads(shown[2:]) == json.loads(got[2:])

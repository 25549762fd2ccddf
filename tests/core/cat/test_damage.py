"""Damage at every place in a frame, in every layout, must not select another band."""

import pytest

from tests.core.cat import radios
from tests.core.cat.line import Line
from tests.core.cat.models import FLEX_IF, FTX1_IF, QMX_IF, MainAndSub, overheard
from tests.core.cat.scenarios import FRAMES, M20, M40

LAYOUTS = [
    *FRAMES,
    ("kenwood", FLEX_IF, 10_136_000),
    ("kenwood", QMX_IF, 7_074_000),
    ("yaesu", FTX1_IF, 14_025_000),
]
STRAY_BYTES = [bytes([value]) for value in b"\x00\x01 +.017;F\xfd\xfe"]
NEVER_DIGITS = [bytes([value]) for value in b"+.;F\xfa\xfd"]


def damaged(frame, replacements):
    for at in range(len(frame)):
        yield frame[:at] + frame[at + 1 :]
        yield from (frame[:at] + stray + frame[at:] for stray in STRAY_BYTES)
        yield from (frame[:at] + other + frame[at + 1 :] for other in replacements)


@pytest.mark.parametrize(("family", "frame", "freq_hz"), LAYOUTS)
def test_a_listener_is_not_moved_by_a_byte_lost_added_or_spoilt(family, frame, freq_hz):
    """A digit changed to another digit is left out: no listener can see that."""
    spoilt = [b"\xaa", b"\xfa", b"\xfd"] if frame.endswith(b"\xfd") else NEVER_DIGITS
    for bad in damaged(frame, spoilt):
        line = overheard(family, frame)
        line.hear(bad)
        assert not line.decoder.transmitting, bad
        line.hear(frame)
        assert line.path == [freq_hz], bad


@pytest.mark.parametrize(("family", "frame", "freq_hz"), LAYOUTS)
def test_a_frame_cut_short_and_run_into_the_next_moves_no_listener(family, frame, freq_hz):
    others = [b"FB00021074000;", b"FB021074000;", b"SM00011;", b"IS00+0980;", b"MD1;"]
    for following in (frame, *others):
        for cut in range(len(frame)):
            line = overheard(family, frame)
            line.hear(frame[:cut] + following)
            assert (line.path, line.decoder.transmitting) == ([freq_hz], False), (cut, following)


def noisy(radio, reply_number, at, damage):
    """Damages one byte of one reply. Returns a list that is filled once that has happened."""
    exchange, done, first = radio.exchange, [], len(radio.heard)

    def damaging(data):
        reply = exchange(data)
        if len(radio.heard) - first != reply_number or at >= len(reply):
            return reply
        done.append(reply)
        return reply[:at] + damage(reply[at]) + reply[at + 1 :]

    radio.exchange = damaging
    return done


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda byte: bytes([byte, byte]), lambda byte: bytes([byte ^ 1])],
    ids=["lost", "added", "changed"],
)
@pytest.mark.parametrize(
    ("family", "kind", "split", "selected", "tx_hz"),
    [
        ("kenwood", radios.Kenwood, False, 0, M20),
        ("elecraft", radios.Elecraft, True, 0, M40),
        ("yaesu", radios.Yaesu, True, 0, M40),
        ("yaesu", radios.Yaesu, False, 1, M40),
        ("ft817", radios.Ft817, False, 0, M20),
        ("icom", MainAndSub, False, 1, M20),
        ("xiegu", radios.Xiegu, False, 0, M20),
    ],
)
def test_one_damaged_answer_moves_no_poller(family, kind, split, selected, tx_hz, damage):
    cases = 0
    for reply_number in range(1, 8):
        for at in range(38):
            radio = kind(split=split)
            radio.selected, radio.echo = selected, False
            line = Line(family, radio, address=getattr(radio, "address", 0)).run(400)
            done = noisy(radio, reply_number, at, damage)
            line.run(900)
            if not done:
                break
            cases += 1
            assert all(abs(freq_hz - tx_hz) <= 500_000 for freq_hz in line.path), (done, at)
            assert line.decoder.tx_hz == tx_hz
    assert cases >= 15

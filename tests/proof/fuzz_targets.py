"""Our parsers as functions of bytes. Each returns, or has found a fault; none opens a socket."""

import contextlib
import functools
import json
import math
import warnings
from collections.abc import Callable
from ipaddress import ip_address
from typing import NamedTuple

import numpy as np

from nbpf.design.stock import read_stock
from nbpf.measure.reading import read_sweep
from nbpf.station.sources import Outage, source_for
from nbpf.station.sources.senders import Senders
from nbpf.station.sources.udp import Datagram
from nbpf_core.bands import MAX_FREQ_HZ
from nbpf_core.controller import Controller
from nbpf_core.errors import NbpfError
from nbpf_core.session import MAX_QUEUED_LINES, Session
from nbpf_core.storage import to_json, unseal
from tests.core.cat import radios, scenarios
from tests.core.cat.line import Line
from tests.core.cat.test_decoders import ALLOWED
from tests.core.rig import GPIO, RecordingBoard, Rig, settings_with
from tests.station.sources import wsjtx_messages

GAP = b"\x1e\x1e"  # parts one read or datagram from the next, and lets time pass
MAX_PIECES = 12

_FAMILIES = list(ALLOWED)
_REPLAY = bytes.fromhex("adbccbda 00000002 00000007")


class Target(NamedTuple):
    """`run(data, folder)` says whether the input gave a result. `words` are for the mutator."""

    run: Callable
    seeds: list[bytes]
    words: list[bytes]


class _QuickRig(Rig):
    """Reads the profile once, and leaves the start-up tail to its caller."""

    def __init__(self, needs_permit):
        self.board = RecordingBoard()
        self.controller = Controller(self.board, json.loads(_settings_json(needs_permit)))
        self.session = Session(self.controller)
        self.heard = []


@functools.cache
def _settings_json(needs_permit=False, profile="pico-direct"):
    return to_json(settings_with({"needs_permit": needs_permit}, profile))


def wire(data, _folder):
    rig = _QuickRig(b"permit " in data)
    rig.run(25, step_us=12_500)
    for piece in data.split(GAP, MAX_PIECES):
        rig.session.receive(piece)
        assert len(rig.session.outbox) <= MAX_QUEUED_LINES
        rig.run(36, step_us=12_000)
    for _, levels in rig.board.writes:
        assert sum(levels >> gpio & 1 for gpio in GPIO.values()) <= 1
    for _, text in rig.board.saved:
        unseal(text.encode())
    json.dumps(rig.heard, allow_nan=False)
    accepted = any(message.get("ok") for message in rig.heard)
    rig.session.receive(b"\x159 hello\n")
    assert json.loads(rig.session.outbox[-1])["product"] == "nbpf"
    return accepted


def cat(data, _folder):
    """The first byte picks the family, and: a listener, a poller alone, or one with a radio."""
    mode, index = divmod(sum(data[:1]), len(_FAMILIES))
    family, poll = _FAMILIES[index], mode % 3 > 0
    line = Line(family, radios.RADIOS[family]() if mode % 3 == 2 else None, poll)
    decoder = line.decoder
    line.run(10)
    for piece in data[1:].split(GAP, MAX_PIECES):
        line.hear(piece)
        for freq_hz in (decoder.tx_hz, decoder.rx_hz, decoder.candidate_hz):
            assert freq_hz is None or 30_000 <= freq_hz <= 1_300_000_000
        line.run(20 if piece else 320)
    assert set(line.sent) <= (ALLOWED[family] if poll else set())
    return bool(line.path)


def datagrams(url, data, _folder):
    source, senders = source_for(url), Senders("source", "id", None, "start it")
    told, answers = [], []
    for piece in data.split(GAP, MAX_PIECES):
        datagram = Datagram(piece, ip_address("127.0.0.1"), answers.append)
        source._receive(senders, told.append, datagram)
    assert all(answer.startswith(_REPLAY) for answer in answers)
    for news in told:
        if isinstance(news, Outage):
            assert news.message.isprintable()
        else:
            assert news.tx_hz or news.transmitting
            assert all(hz is None or 0 < hz <= MAX_FREQ_HZ for hz in (news.tx_hz, news.rx_hz))
    return not all(isinstance(news, Outage) for news in told)


def sweep_file(name, data, folder):
    sweep = _read(read_sweep, folder / name, data)
    if sweep is None:
        return False
    freq_hz = sweep.freq_hz
    assert len(freq_hz) >= 3
    assert 0 < freq_hz[0] < freq_hz[-1] <= MAX_FREQ_HZ
    assert (np.diff(freq_hz) > 0).all()
    assert 0 < sweep.port_ohms < math.inf
    assert sweep.s21 is not None or sweep.s11 is not None
    for trace in (sweep.s21, sweep.s11, sweep.s22):
        assert trace is None or (trace.shape == freq_hz.shape and np.isfinite(trace).all())
    return True


def parts_file(data, folder):
    stock = _read(read_stock, folder / "parts.csv", data)
    if stock is None:
        return False
    assert stock
    for capacitance_pf, count in stock.items():
        assert 0 < capacitance_pf < math.inf
        assert count is None or (isinstance(count, int) and count > 0)
    return True


def _read(reader, path, data):
    """None if the file is refused. A warning is a fault: users would see it."""
    path.unlink(missing_ok=True)  # some file systems flush a file that is overwritten
    path.write_bytes(data)
    with warnings.catch_warnings(action="error"), contextlib.suppress(NbpfError):
        return reader(path)
    return None


def _config(profile):
    return b"4 config " + _settings_json(profile=profile).encode() + b"\n" + GAP * 2


def _cat_seeds():
    frames = [(family, frame) for family, frame, _ in scenarios.FRAMES] + [
        ("kenwood", scenarios.SPLIT_IF + GAP + b"FT1;" + GAP + b"FB00007030000;TB1;TX;?;"),
        ("yaesu", GAP.join([b"FB007030000;", b"FT1;", b"ST1;", b"VS0;", b"FA014074000;TX1;"])),
        ("icom", scenarios.CIV_20M + GAP + scenarios.civ(b"\x0f\x01") + scenarios.civ(b"\xfa")),
        ("ft817", (b"\x01\x40\x74\x00\x01" + GAP) * 2 + b"\x00\x00\x00\x00\xf7\x00"),
    ]
    return [
        bytes([mode * len(_FAMILIES) + _FAMILIES.index(family)]) + frame + GAP
        for family, frame in frames
        for mode in (0, 2)
    ] + [bytes([len(_FAMILIES)]) + (scenarios.FRAMES[1][1] + GAP) * 2]


def _radio_info(more):
    return b"<RadioInfo><Freq>1407400</Freq>" + more + b"</RadioInfo>"


def _words(text):
    return text.encode().split(b"~")


_TEXT_WORDS = _words('"~""~sep=~# ~!~;~|~\t~,~\r\n~\xa0~\ufeff~\u2212~\xb5~\xb2~e99~e-99~e999~---')

TARGETS = {
    "wire": Target(
        wire,
        [
            b"1 hello\nhelp\r\nstatus\ninputs\nconfig\nclear\n",
            b"2 radio tx=14074000 rx=7074000 ptt=0\n" + GAP + b"radio band=40m ptt=1\nradio lost\n",
            b"selext\x08\x7fct 14,074 MHz\n" + GAP + b"select bypass\nselect auto\n",
            b"select 20\n3 permit 13900000 14500000 bypass\n" + GAP + b"permit band_in_use\n",
            b"maintenance\n" + GAP * 2,
            _config("pico-direct"),
            _config("pico-latched"),
        ],
        _words('select ~radio ~config ~permit ~ptt=1~\n~null~true~[]~{}~1e999~NaN~"\\ud800"~-1'),
    ),
    "cat": Target(
        cat,
        _cat_seeds(),
        _words("FR1;~FR2;~FT0;~FT2;~RX;~TQ1;~TX0;~ST0;~VS1;~?;~OI")
        + [scenarios.civ(body) for body in (b"\x1c\x00\x01", b"\x25\x01\x00\x00\x03\x07\x00")],
    ),
    "n1mm": Target(
        functools.partial(datagrams, "n1mm://127.0.0.1?radio=active"),
        [
            _radio_info(b"<TXFreq>703000,5</TXFreq><IsTransmitting>True</IsTransmitting>"),
            b'<?xml version="1.0" encoding="utf-8"?>' + _radio_info(b"<app>Not1MM</app><a>S&P</a>"),
            _radio_info(b"<RadioNr>2</RadioNr><ActiveRadioNr>2</ActiveRadioNr>")
            + GAP
            + _radio_info(b"<StationName>\xe9</StationName><IsConnected>0</IsConnected>"),
        ],
        _words("<!DOCTYPE a>~<![CDATA[~]]>~&#0;~&#xd800;~&amp;~<IsSplit>1</IsSplit>~<Freq/>"),
    ),
    "wsjtx": Target(
        functools.partial(datagrams, "wsjtx://127.0.0.1"),
        [
            wsjtx_messages.HEARTBEAT + GAP + wsjtx_messages.status(),
            wsjtx_messages.status(keyed=True) + GAP + wsjtx_messages.message(6),
        ],
        [b"\xff" * 4, wsjtx_messages.message(1)],
    ),
    "touchstone": Target(
        functools.partial(sweep_file, "sweep.s2p"),
        [
            b"! a\n# MHz S RI R 50\n1 .1 0 .5 0 0 0 0 0\n2 .2 0 .9 0\n0 0 0 0\n3 0 1 1 0 0 0 0 0",
            b"# kHz S DB R 75\n1 -3 10\n2 -inf 20\n3 -9 30\n",
            b"1e6 0,5 10 0,1 9\n2e6 0,4 20 0,2 9\n3e6 0,3 30 0,3 9\n",
            b"[Version] 2.0\n# Hz Z MA R 50\n[Number of Ports] 2\n[Number of Frequencies] 3\n"
            b"[Reference] 50\n50\n[Matrix Format] Lower\n[Network Data]\n"
            b"1 50 0 9 0 50 0\n2 50 0 9 1 50 0\n3 50 0 9 2 50 0\n[End]\n",
        ],
        _TEXT_WORDS + _words("nan~inf~ Z ~ DB ~[Noise Data]\n~[Two-Port Data Order] 12_21\n"),
    ),
    "levels": Target(
        functools.partial(sweep_file, "sweep.csv"),
        [
            b"Frequency (MHz),S21 (dB),S11 (dB)\n13,-20,-1\n14,-2,-20\n15,-22,-1\n",
            b"sep=;\nFreq;Vin;Vout\nkHz;V;mV\n7000;1;0,5\n7100;1;900\n7200;1;3\n",
            b"# f loss\n1.3e7 20\n1.4e7 2\n1.5e7 21\n",
            b'"13 MHz"\t1 mW\n"14 MHz"\t9 dBm\n"15 MHz"\t2 uW\nend\n',
        ],
        _TEXT_WORDS + _words("dB~dBm~GHz~Hz~gain~return loss~input~phase"),
    ),
    "parts": Target(
        parts_file,
        [
            b"Value,Quantity\n47 pF,10\n2n2,many\n0.001uF,1e2\n",
            b'Type;Wert;Unit;Qty\nmica;4,7;pF;"1 000"\nresistor;50;ohm;3\n',
            b"Capacitors (nF)\n1.5 x4\n100 pF 500V\n# Resistors\n4k7 3\n",
            b'| Part | Count |\n|---|---|\n| 33p C0G 5% | ="2 pcs" |\n',
        ],
        _TEXT_WORDS + _words("pF~uF~F~none~104~trimmer~2024-01-02~Notes~1,500"),
    ),
}

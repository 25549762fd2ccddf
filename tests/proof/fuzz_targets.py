"""Our parsers as functions of bytes. Each returns, or has found a fault; none opens a socket."""

import asyncio
import contextlib
import functools
import json
import math
import warnings
from collections.abc import Callable
from ipaddress import ip_address
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from nbpf.design.files import design_from_dict, design_to_dict, read_design
from nbpf.design.stock import read_parts_list
from nbpf.measure.reading import read_sweep
from nbpf.profiles import load_profile, to_toml
from nbpf.station.sources import Outage, Reading, flrig, otrsp, rigctld, source_for, tci
from nbpf.station.sources.base import OutageError
from nbpf.station.sources.rigctld_link import Link, PlainOnlyError
from nbpf.station.sources.senders import Senders
from nbpf.station.sources.udp import Datagram
from nbpf.station.station_file import load_station
from nbpf_core.bands import MAX_FREQ_HZ
from nbpf_core.controller import Controller
from nbpf_core.errors import NbpfError
from nbpf_core.session import MAX_QUEUED_LINES, Session
from nbpf_core.settings import validate
from nbpf_core.state import describe
from nbpf_core.storage import seal, to_json, unseal
from tests.core.cat import radios
from tests.core.cat.line import Line
from tests.core.cat.test_decoders import ALLOWED
from tests.core.rig import GPIO, RecordingBoard, Rig, settings_with
from tests.design.stock import workbooks
from tests.proof import fuzz_seeds as seeds
from tests.proof.fuzz_seeds import FAMILIES, GAP, KEY_DOWN

MAX_PIECES = 20

_REPLAY = bytes.fromhex("adbccbda 00000002 00000007")


class Target(NamedTuple):
    """`run(data, folder)` says whether the input gave a result. The rest is for the mutators."""

    run: Callable
    seeds: list[bytes]
    words: list[bytes]
    record_end: bytes = rb"(?<=\n)"  # a pattern of no width


class _QuickRig(Rig):
    """Reads the profile once, and leaves the start-up tail to its caller."""

    def __init__(self, needs_permit):
        self.board = RecordingBoard()
        self.controller = Controller(self.board, json.loads(_settings_json(needs_permit)))
        self.session = Session(self.controller)
        self.heard = []


@functools.cache
def _settings_json(needs_permit):
    return to_json(settings_with({"needs_permit": needs_permit}))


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


def settings(data, _folder):
    """What `config` checks, without the link. Whatever passes must store, and run a controller."""
    try:
        raw = json.loads(data)
    except (ValueError, RecursionError):
        return False
    try:
        checked = validate(raw)
    except NbpfError:
        return False
    assert unseal(seal(checked).encode()) == checked
    controller = Controller(RecordingBoard(), checked)
    controller.report_radio(14_074_000, 7_074_000, False)
    controller.step()
    json.dumps(describe(controller), allow_nan=False)
    return True


def cat(data, _folder):
    """The first byte picks the family, and: a listener, a poller alone, or one with a radio."""
    mode, index = divmod(sum(data[:1]), len(FAMILIES))
    family, poll = FAMILIES[index], mode % 3 > 0
    line = Line(family, radios.RADIOS[family]() if mode % 3 == 2 else None, poll)
    decoder = line.decoder
    line.run(10)
    for piece in data[1:].split(GAP, MAX_PIECES):
        decoder.keyed = piece.startswith(KEY_DOWN)
        line.hear(piece.removeprefix(KEY_DOWN))
        for freq_hz in (decoder.tx_hz, decoder.rx_hz, decoder.candidate_hz):
            assert freq_hz is None or 30_000 <= freq_hz <= 1_300_000_000
        line.run(20 if piece else 320)
        assert decoder.heard or not line.fresh
    assert set(line.sent) <= (ALLOWED[family] if poll else set())
    return bool(line.path)


def datagrams(url, data, _folder):
    source, senders = source_for(url), Senders("source", "id", None, "start it")
    told, answers = [], []
    for piece in data.split(GAP, MAX_PIECES):
        datagram = Datagram(piece, ip_address("127.0.0.1"), answers.append)
        source._receive(senders, datagram)
        senders.tell(told.append)
    assert all(answer.startswith(_REPLAY) for answer in answers)
    for news in told:
        if isinstance(news, Outage):
            assert news.message.isprintable()
        else:
            assert news.tx_hz or news.transmitting
            assert all(hz is None or 0 < hz <= MAX_FREQ_HZ for hz in (news.tx_hz, news.rx_hz))
    return not all(isinstance(news, Outage) for news in told)


def _check_reading(reading):
    assert all(hz is None or 0 < hz <= MAX_FREQ_HZ for hz in (reading.tx_hz, reading.rx_hz))


def rigctld_answers(data, _folder):
    """Polls until the answers run out: first as labelled ones, then as plain ones."""
    readings, messages = [Reading(None, None, False)], []

    async def poll(plain):
        reader = asyncio.StreamReader()
        reader.feed_data(data)
        reader.feed_eof()
        link = Link("source", reader, SimpleNamespace(write=len), plain)
        poller = rigctld._Poller("source", link, True, None, lambda: False)
        try:
            await link.learn_vfo_mode()
            while True:
                readings.append(await poller.poll(readings[-1]))
                _check_reading(readings[-1])
        except OutageError as error:
            messages.append(error.outage.message)

    with contextlib.suppress(ConnectionResetError):
        try:
            asyncio.run(poll(plain=False))
        except PlainOnlyError:
            asyncio.run(poll(plain=True))
    assert all(message.isprintable() for message in messages)
    return readings[-1].tx_hz is not None


def flrig_answers(data, _folder):
    """Each line answers the next question, whatever that is."""
    answers, readings = data.decode("utf-8", "replace").split("\n"), []

    async def get(_getter):
        if not answers:
            raise EOFError
        return answers.pop(0)

    async def poll():
        link = flrig.Link("source", "127.0.0.1", 1)  # never opened
        link.get = get
        poller = flrig._Poller("source", link, lambda: False)
        while True:
            readings.append(await poller.poll())
            _check_reading(readings[-1])

    with contextlib.suppress(EOFError, OutageError):
        asyncio.run(poll())
    return bool(readings)


def tci_messages(data, _folder):
    radio, reading = tci._Radio(None, was_keyed=False), None
    for command in data.decode("utf-8", "replace").split(";"):
        radio.feed(f"{command};", radio.reading)
        if reading := radio.reading():
            _check_reading(reading)
    return reading is not None


def otrsp_lines(data, _folder):
    heard = otrsp._Heard()
    assert heard.feed(data).isascii()
    return isinstance(source_for("otrsp://COM7")._news(heard), Reading)


def sweep_file(name, data, folder):
    sweep = _read(read_sweep, folder / name, data)
    if sweep is None:
        return False
    freq_hz = sweep.freq_hz
    assert len(freq_hz) >= 3
    runs = [*sweep.read.lines, *(run for each in sweep.read.passed_over for run in each.lines)]
    lines = [line for first, last in runs for line in range(first, last + 1)]
    assert len(lines) == len(set(lines))
    assert sum(last - first + 1 for first, last in sweep.read.lines) == len(freq_hz)
    assert sweep.read.sentences()
    assert 0 < freq_hz[0] < freq_hz[-1] <= MAX_FREQ_HZ
    assert (np.diff(freq_hz) > 0).all()
    assert 0 < sweep.port_ohms < math.inf
    assert sweep.s21 is not None or sweep.s11 is not None
    for trace in (sweep.s21, sweep.s11, sweep.s22):
        assert trace is None or (trace.shape == freq_hz.shape and np.isfinite(trace).all())
    return True


def parts_file(data, folder):
    found = _read(read_parts_list, folder / "parts.csv", data)
    if found is None:
        return False
    lines = [*(row.line for row in (*found.taken, *found.passed_over)), *found.heading_lines]
    assert len(lines) == len(set(lines))
    assert all(row.capacitor.most_volts > 0 for row in found.taken)
    stock = found.capacitors
    assert stock
    for capacitance_pf, count in stock.items():
        assert 0 < capacitance_pf < math.inf
        assert count is None or (isinstance(count, int) and count > 0)
    return True


def workbook_file(data, folder):
    """`data` is the XML of a sheet's rows, since mutating a zip file only breaks its checksum."""
    rows = data.decode(errors="replace")
    packed = workbooks.ods(rows) if "table:" in rows else workbooks.xlsx({"A": rows})
    return parts_file(packed, folder)


def design_file(data, folder):
    """Whatever is read can be saved as UTF-8, and comes back the same with no warning."""
    design = _read(functools.partial(read_design, warn=len), folder / "design.json", data)
    if design is None:
        return False
    saved, said = json.dumps(design_to_dict(design), ensure_ascii=False).encode(), []
    assert design_from_dict(json.loads(saved), said.append) == design
    assert not said
    return True


def profile_file(data, folder):
    """Whatever is read must come back the same from `config export`."""
    loaded = _read(load_profile, folder / "profile.toml", data)
    if loaded is None:
        return False
    assert _read(load_profile, folder / "profile.toml", to_toml(loaded).encode()) == loaded
    return True


def station_file(data, folder):
    station = _read(load_station, folder / "station.toml", data)
    if station is None:
        return False
    assert 1 <= len({radio.name.casefold() for radio in station.radios}) == len(station.radios)
    assert 0 <= station.web.port <= 65535
    return True


def _read(reader, path, data):
    """None if the file is refused. A warning is a fault: users would see it."""
    path.unlink(missing_ok=True)  # some file systems flush a file that is overwritten
    path.write_bytes(data)
    with warnings.catch_warnings(action="error"), contextlib.suppress(NbpfError):
        return reader(path)
    return None


TARGETS = {
    "wire": Target(wire, seeds.WIRE, seeds.WIRE_WORDS, rb"(?<=\n)|(?<=%b)" % GAP),
    "settings": Target(settings, seeds.SETTINGS, seeds.SETTINGS_WORDS, rb'(?<=[,{])(?=")'),
    "profile": Target(profile_file, seeds.PROFILES, seeds.TOML_WORDS),
    "station": Target(station_file, seeds.STATIONS, seeds.TOML_WORDS),
    "cat": Target(cat, seeds.CAT, seeds.CAT_WORDS, rb"(?<=^.)|(?<=[;\xfd])|(?<=%b)" % GAP),
    "n1mm": Target(
        functools.partial(datagrams, "n1mm://127.0.0.1?radio=active"),
        seeds.N1MM,
        seeds.N1MM_WORDS,
        rb"(?<=>)(?=<)|(?<=%b)" % GAP,
    ),
    "rigctld": Target(rigctld_answers, seeds.RIGCTLD, seeds.RIGCTLD_WORDS),
    "flrig": Target(flrig_answers, seeds.FLRIG, seeds.FLRIG_WORDS),
    "tci": Target(tci_messages, seeds.TCI, seeds.TCI_WORDS, rb"(?<=;)"),
    "otrsp": Target(otrsp_lines, seeds.OTRSP, seeds.OTRSP_WORDS, rb"(?<=\r)"),
    "wsjtx": Target(
        functools.partial(datagrams, "wsjtx://127.0.0.1"),
        seeds.WSJTX,
        seeds.WSJTX_WORDS,
        rb"(?<=%b)" % GAP,
    ),
    "touchstone": Target(
        functools.partial(sweep_file, "sweep.s2p"), seeds.TOUCHSTONE, seeds.TOUCHSTONE_WORDS
    ),
    "levels": Target(functools.partial(sweep_file, "sweep.csv"), seeds.LEVELS, seeds.LEVELS_WORDS),
    "parts": Target(parts_file, seeds.PARTS, seeds.PARTS_WORDS),
    "workbook": Target(workbook_file, seeds.WORKBOOKS, seeds.WORKBOOK_WORDS, rb"(?<=>)(?=<)"),
    "design": Target(design_file, seeds.DESIGNS, seeds.DESIGN_WORDS, rb'(?<=[,{])(?=")'),
}

"""Stale, damaged and unconfirmed reports, through the real controller."""

import pytest

from tests.core.cat import radios
from tests.core.cat.scenarios import CIV_20M, M15, M20, M40, SPLIT_IF, civ
from tests.core.cat.station import Station

ICOM_SPLIT = CIV_20M + civ(b"\x0f\x01")
ICOM_40M = radios.Icom(M40).push()


def damage_once(radio, damage, then_silent=False):
    exchange = radio.exchange

    def damaged(data):
        reply = exchange(data)
        if damage(reply) != reply:
            radio.exchange, radio.on = exchange, not then_silent
        return damage(reply)

    radio.exchange = damaged


@pytest.mark.parametrize(
    ("family", "split", "tx_frame", "jump"),
    [
        ("icom", ICOM_SPLIT, civ(b"\x1c\x03\x00\x00\x08\x14\x00"), ICOM_40M),
        ("icom", ICOM_SPLIT, civ(b"\x25\x01\x00\x00\x08\x14\x00"), ICOM_40M),
        ("kenwood", SPLIT_IF, b"FB00014080000;", b"FA00007030000;"),
        ("yaesu", b"FA014074000;FT1;", b"FB014080000;", b"FA007030000;"),
    ],
)
@pytest.mark.parametrize("refreshed", [False, True])
def test_a_listener_drops_a_stale_split(family, split, tx_frame, jump, refreshed):
    station = Station(family, mode="listen").go(300, split + tx_frame).go(300, jump)
    station.go(2200, tx_frame if refreshed else b"")
    assert station.state["band"] == ("20m" if refreshed else "40m")
    assert ("split_unknown" in station.state["warnings"]) != refreshed


@pytest.mark.parametrize("chatter", [b"", b"RX;"])
def test_a_listener_yields_to_band_data_that_moved_after_its_last_frequency(chatter):
    station = Station("kenwood", mode="listen")
    station.board.bcd = 5
    station.go(1500, b"FA00014074000;").board.bcd = 3
    for _ in range(3):
        station.go(400, chatter)
    assert station.shows("band", "tx_allowed") == ("40m", True)


@pytest.mark.parametrize("family", ["kenwood", "elecraft"])
def test_one_flipped_bit_neither_moves_relays_nor_unkeys(family):
    radio = radios.RADIOS[family](18_100_000)
    station = Station(family, radio).go(300)
    writes = list(station.board.writes)
    damage_once(radio, lambda reply: reply.replace(b"18100", b"10100"))
    assert station.go(300).shows("band", "tx_allowed") == ("17m", True)
    radio.ptt = True
    station.go(300).controller.select("40m")
    damage_once(radio, lambda reply: reply[:28] + b"0" + reply[29:])
    assert station.go(300).board.writes == writes


def test_silence_does_not_confirm_an_unkey():
    radio = radios.Yaesu()
    station = Station("yaesu", radio).go(400)
    radio.ptt = True
    station.go(300).controller.select("40m")
    damage_once(radio, lambda reply: reply.replace(b"TX2", b"TX0"), then_silent=True)
    assert station.go(5000).shows("band", "keyed") == ("20m", True)
    station.controller.clear()
    assert station.go(300).shows("band", "keyed") == ("40m", False)


@pytest.mark.parametrize("family", radios.RADIOS)
def test_an_unconfirmed_band_inhibits_and_moves_nothing(family):
    radio = radios.RADIOS[family](M20)
    station = Station(family, radio).go(400)
    radio.a_hz = M15
    for _ in range(200):
        radio.on = radio.on and not station.go(2).input.decoder.candidate_hz
        assert radio.on or not station.board.tx_allow
    assert station.go(3000).shows("band", "tx_allowed") == ("20m", False)
    radio.on = True
    assert station.go(800).shows("band", "tx_allowed") == ("15m", True)

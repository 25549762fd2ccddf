import pytest

from nbpf_core.board import KEY
from tests.core.cat import radios
from tests.core.cat.station import Station


@pytest.mark.parametrize("family", radios.RADIOS)
def test_the_filter_follows_the_radio_but_waits_for_unkey(family):
    radio = radios.RADIOS[family]()
    station = Station(family, radio).go(400)
    assert station.shows("band", "tx_allowed") == ("20m", True)
    assert ("split_unknown" in station.state["warnings"]) == (family in ("ft817", "xiegu"))
    radio.ptt = True
    station.go(200)
    radio.a_hz = 21_074_000
    assert station.go(400).shows("band", "pending", "tx_allowed") == ("20m", "15m", False)
    radio.ptt = False
    assert station.go(400).shows("band", "tx_allowed") == ("15m", True)


@pytest.mark.parametrize("mode", ["poll", "listen"])
@pytest.mark.parametrize(
    ("family", "frame"),
    [("kenwood", b"FA00014074000;"), ("yaesu", b"FA014074000;"), ("icom", radios.Icom().push())],
)
def test_a_lone_frame_allows_transmit_once_the_waits_are_over(family, frame, mode):
    station = Station(family, mode=mode).go(100).go(18, frame, 100)
    assert station.shows("band", "tx_allowed") == ("20m", True)


def test_silence_in_transmit_is_not_an_unkey():
    radio = radios.Kenwood()
    station = Station("kenwood", radio).go(300)
    radio.ptt, radio.a_hz = True, 7_030_000
    station.go(300)
    radio.on = False
    assert station.go(4000).shows("band", "pending") == ("20m", "40m")
    assert "silent_in_transmit" in station.state["warnings"]
    station.controller.clear()
    assert station.go(300).shows("band", "keyed") == ("40m", False)
    radio.on = True
    assert station.go(600).state["keyed"]


def test_a_listeners_hold_outlasts_other_frames_until_it_is_cleared():
    station = Station("kenwood", mode="listen").go(5000, b"FA00014074000;")
    assert "source_silent" not in station.state["warnings"]
    station.go(3000, b"TX0;").go(200, b"FA00007030000;")
    assert station.shows("band", "pending") == ("20m", "40m")
    station.controller.clear()
    assert station.go(200, b"FA00021030000;").shows("band", "keyed") == ("15m", False)
    assert station.sent == []


def test_new_settings_reopen_the_port_and_keep_a_hold():
    station = Station("kenwood", mode="listen").go(100, b"FA00014074000;").go(100, b"TX0;")
    station.change({"timing.tail_ms": 30})
    assert station.go(10).opened == [("kenwood", 1)]
    station.change({"cat.radio": "yaesu"})
    assert station.go(300, b"FA007030000;").shows("band", "keyed") == ("20m", True)
    assert station.opened[1:] == [("yaesu", 2)]
    assert station.go(100, b"TX0;").shows("band", "keyed") == ("40m", False)


def test_a_radio_that_never_answers_is_reported():
    radio = radios.Kenwood()
    radio.on = False
    station = Station("kenwood", radio).go(3300)
    assert "cat_silent" in station.state["warnings"]
    radio.on = True
    assert "cat_silent" not in station.go(600).state["warnings"]


def test_the_key_line_stops_traded_vfos_from_being_believed():
    radio = radios.Icom(split=True)
    asks = b"".join(
        b"\xfe\xfe\x94\xe0" + body + b"\xfd" for body in (b"\x0f", b"\x25\x01", b"\x03")
    )
    station = Station("icom", mode="listen").go(100, radio.exchange(asks))
    station.board.lines, radio.ptt = KEY, True
    station.go(10).go(3000, radio.exchange(asks))
    station.board.lines = 0
    assert station.go(100).shows("band", "pending") == ("40m", None)


def test_a_backlog_is_taken_in_slices_and_loses_nothing():
    station = Station("kenwood", mode="listen").go(2, b"FA00014074000;" * 50 + b"FA00007030000;")
    assert station.input.decoder.tx_hz == 14_074_000
    assert station.go(200).state["band"] == "40m"


def test_band_data_takes_over_from_a_listener_whose_logger_has_gone():
    station = Station("kenwood", mode="listen").go(100, b"FA00007030000;")
    station.board.bcd = 5  # 20 m: band data may name the receive band in split
    assert station.go(3000).state["band"] == "40m"
    station.board.bcd = 7
    assert station.go(300).state["band"] == "15m"
    assert station.go(100, b"FA00028030000;").state["band"] == "10m"


def test_a_spinning_dial_is_reported_less_often_but_to_its_end():
    radio = radios.Kenwood()
    station = Station("kenwood", mode="listen").go(100)
    reported = set()
    for _ in range(50):
        radio.a_hz += 10
        reported.add(station.go(4, radio.push()).controller.arbiter.sources["cat"].tx_want)
    assert 5 < len(reported) < 20
    assert station.go(24).controller.arbiter.sources["cat"].tx_want == 14_074_500

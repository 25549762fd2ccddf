import pytest

from nbpf.station.sources import source_for
from nbpf_core.errors import NbpfError


@pytest.mark.parametrize(
    ("url", "name"),
    [
        ("rigctld://", "rigctld at 127.0.0.1:4532"),
        ("rigctld://:4534", "rigctld at 127.0.0.1:4534"),
        (" RIGCTLD://LocalHost/ ", "rigctld at localhost:4532"),
        ("rigctld://[::1]:4600?Split_Freq=OFF&cache_ms=0", "rigctld at [::1]:4600"),
        ("Kenwood:///dev/ttyUSB0?BAUD=9600", "kenwood on /dev/ttyUSB0"),
        ("elecraft://dev/ttyUSB0?listen", "elecraft on /dev/ttyUSB0"),
        ("yaesu:///dev/by-path/pci-0:1.0-Port%200", "yaesu on /dev/by-path/pci-0:1.0-Port 0"),
        ("ft817://com3:", "ft817 on COM3"),
        ("icom:///COM12?address=A4h", "icom on COM12"),
        ("xiegu://\\\\.\\COM10/?address=0x70&rts=on", "xiegu on COM10"),
    ],
)
def test_addresses_as_people_type_them(url, name):
    assert source_for(url).name == name


@pytest.mark.parametrize(
    ("url", "remedy"),
    [
        ("", "such as rigctld://127.0.0.1:4532"),
        ("localhost:4532", "such as rigctld://127.0.0.1:4532"),
        ("rigctl://localhost", "choose from: rigctld://"),
        ("rigctld://localhost:0", "from 1 to 65535"),
        ("rigctld://localhost:70000", "from 1 to 65535"),
        ("rigctld://localhost:radio", "from 1 to 65535"),
        ("rigctld://[::1", "malformed"),
        ("rigctld://localhost/4532", "rigctld://HOST:PORT"),
        ("rigctld://me@localhost", "rigctld://HOST:PORT"),
        ("rigctld://127..0.1", "rigctld://HOST:PORT"),
        ("rigctld://local\x1bhost", "rigctld://HOST:PORT"),
        ("rigctld://?poll=40", "takes: cache_ms, poll_ms, split_freq, timeout_ms"),
        ("rigctld://?poll_ms=0", "from 5 to 2000"),
        ("rigctld://?poll_ms", "from 5 to 2000"),
        ("rigctld://?cache_ms=50%0AT+1", "from 0 to 5000"),
        ("rigctld://?split_freq=maybe", "on or off"),
        ("rigctld://?poll_ms=10&poll_ms=20", "twice"),
        ("flex://?antenna=1", "add &interlock"),
        ("kenwood://", "kenwood://COM3 or kenwood:///dev/ttyUSB0"),
        ("kenwood://COM3&baud=9600", "options after a ?"),
        ("kenwood:///dev/tty%00", "kenwood://COM3"),
        ("kenwood://COM3?baud=960", "1200, 2400, 4800"),
        ("kenwood://COM3?address=94", "takes: baud, dtr, listen, rts, stop_bits"),
        ("kenwood://COM3?rts=", "on or off"),
        ("yaesu://COM3?stop_bits=3", "from 1 to 2"),
        ("icom://COM3?address=148", "hexadecimal, from 01 to DF"),
        ("icom://COM3?address=E0", "hexadecimal, from 01 to DF"),
        ("rigctld://?poll_ms=" + "9" * 5000, "at most 1000 characters"),
    ],
    ids=lambda text: ascii(text[:40]),
)
def test_a_bad_url_is_refused_with_a_remedy(url, remedy):
    with pytest.raises(NbpfError) as refusal:
        source_for(url)
    assert refusal.value.code == "bad_argument"
    assert remedy in refusal.value.message
    assert refusal.value.message.isprintable()

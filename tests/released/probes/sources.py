"""The schemes and options of follow URLs. They are parsed, and nothing is opened."""

from nbpf import NbpfError
from nbpf.station.sources import source_for

_POLLED = ["poll_ms=50", "timeout_ms=1000"]
_DATAGRAMS = ["share", "from=127.0.0.1", "stale_s=30"]
_SERIAL = ["baud=9600", "stop_bits=2", "dtr=on", "rts=off"]
_CAT = [*_SERIAL, "listen"]

_OPTIONS = {
    "rigctld://127.0.0.1:4532": [*_POLLED, "cache_ms=0", "split_freq=off"],
    "flrig://127.0.0.1:12345": _POLLED,
    "tci://127.0.0.1:40001": ["trx=1"],
    "flex://127.0.0.1:4992": ["interlock", "interlock&antenna=2"],
    "n1mm://127.0.0.1:12060": [*_DATAGRAMS, "radio=2", "radio=active", "station=a", "unit_hz=1"],
    "n1mm://239.255.0.1:12060": ["interface=127.0.0.1"],
    "wsjtx://127.0.0.1:2237": [*_DATAGRAMS, "id=wsjt-x"],
    "wsjtx://239.255.0.1:2237": ["interface=127.0.0.1"],
    "otrsp://COM3": [*_SERIAL, "radio=2", *(f"code{code}=20m" for code in range(16))],
    "kenwood://COM3": _CAT,
    "kenwood:///dev/ttyUSB0": [],
    "elecraft://COM3": _CAT,
    "yaesu://COM3": _CAT,
    "ft817://COM3": _CAT,
    "icom://COM3": [*_CAT, "address=94"],
    "xiegu://COM3": [*_CAT, "address=70"],
}


def probe():
    for url, options in _OPTIONS.items():
        if _is_taken(url):
            yield url, [option for option in options if _is_taken(f"{url}?{option}")]


def _is_taken(url):
    try:
        source_for(url)
    except NbpfError:
        return False
    return True

import pytest

from nbpf.station.sources import pushed, udp
from tests.station.sources.datagrams import sending_socket


@pytest.fixture
def hurried(monkeypatch):
    """Short waits for the sources that are pushed to."""
    waits_s = {"PING_S": 0.05, "STALE_S": 0.4, "GIVE_UP_S": 0.8, "PATIENCE_S": 0.3}
    for name, seconds in waits_s.items():
        monkeypatch.setattr(pushed, name, seconds)


@pytest.fixture
def port(monkeypatch):
    """A free UDP port, on which a source ticks quickly."""
    monkeypatch.setattr(udp, "TICK_S", 0.01)
    with sending_socket() as probe:
        return probe.getsockname()[1]

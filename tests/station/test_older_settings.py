"""Storing settings in a controller that still has firmware 0.1.0."""

import json

import pytest

from nbpf.profiles import load_profile
from nbpf_core import session
from tests.peers import REPO
from tests.station.desk import desk_fixture, refusal  # noqa: F401


@pytest.fixture
def released():
    """What release 0.1.0 answers to `config`."""
    return json.loads((REPO / "tests/station/samples/settings_0.1.0.json").read_bytes())


@pytest.fixture
def old_controller(desk, monkeypatch):
    """A client whose controller gives 0.1.0 as its version, and the settings sent to it."""
    monkeypatch.setattr(session, "__version__", "0.1.0")
    client, sent = desk.connect("sim"), []
    request = client.request

    def record(command):
        if command.startswith("config {"):
            sent.append(json.loads(command.removeprefix("config ")))
        return request(command)

    client.request = record
    return client, sent


@pytest.mark.parametrize("more", [{}, {"max_transmit_s": 0}])
def test_it_is_sent_no_key_that_it_would_refuse(old_controller, released, more):
    client, sent = old_controller
    client.set_config(released | more)
    assert sent == [released]


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({"timing": {"key_out_tail_ms": 20}}, "timing.key_out_tail_ms"),
        ({"max_transmit_s": 600}, "max_transmit_s"),
        (load_profile("pico-ptt"), "pins.ptt_in, pins.ptt_out, max_transmit_s"),
    ],
)
def test_a_setting_that_it_lacks_calls_for_an_update(old_controller, changes, keys):
    client, sent = old_controller
    error = refusal(client.set_config, load_profile() | changes)
    assert f"0.1.0, has no {keys}: update the firmware with `nbpf install`" in error.message
    assert sent == []

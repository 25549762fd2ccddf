import pytest

import nbpf
from nbpf.boards.sim_server import SimServer
from nbpf.profiles import load_profile
from nbpf.station.stepping import EarlierSelection, select_manually
from tests.core.panel.pictures import ICOM_17M_OR_15M, ICOM_VOLTAGE
from tests.core.rig import settings_with
from tests.station.desk import until


@pytest.mark.parametrize(("pick", "reason"), [("15m", None), (None, "ambiguous_band")])
def test_stepping_is_not_the_operators_pick_for_an_ambiguous_voltage(pick, reason):
    with SimServer(settings_with(ICOM_VOLTAGE)) as server, nbpf.connect(server.url) as client:
        with server.paused() as simulator:
            simulator.board.read_adc = lambda gpio: ICOM_17M_OR_15M
        until(lambda: client.status().reason == "ambiguous_band")
        if pick:
            client.select(pick)
        earlier = EarlierSelection(client)
        assert select_manually(client, "17m").band == "17m"
        earlier.put_back()
        state = client.status()
    assert (state.source, state.band, state.reason) == ("voltage", pick or "17m", reason)


def test_a_bypass_that_the_filter_had_only_fallen_to_is_not_put_back():
    with SimServer(load_profile("pico-six-band")) as server, nbpf.connect(server.url) as client:
        assert (client.status().band, client.status().tx_allowed) == ("bypass", False)
        earlier = EarlierSelection(client)
        select_manually(client, "40m")
        assert "40m stays in circuit" in earlier.put_back().doubt
        assert client.status().band == "40m"

"""The source against Hamlib's own daemon, with a scripted radio worked at its front panel."""

import contextlib
import shutil
import subprocess
import sys

import pytest

from nbpf.station.sources import rigctld
from tests.peers import require_program
from tests.station.sources import cat_radios
from tests.station.sources.cable import Cable
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.daemon import Daemon
from tests.station.sources.following import following

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


def knows_model(model):
    """Whether the installed Hamlib has this radio."""
    program = shutil.which("rigctld")
    listed = subprocess.run([program, "--list"], capture_output=True).stdout if program else b""
    return b" %d " % model in listed


RADIOS = ["Ts590s", "Ts990s", "Ftdx101d", "Ftdx3000", "Ftdx10", "Ic7300", "Ic7610"]
NEWER = [("Ftx1", [])] if knows_model(cat_radios.Ftx1.model) else []
# The selected VFO, then the one that transmits. Each step moves the transmitter to another band.
STEPS = ["BB", "BA", "AB", "AA"]


@contextlib.asynccontextmanager
async def behind_rigctld(radio, folder, *options):
    program = require_program("rigctld")
    quick = ("-C", "write_delay=0,post_write_delay=0")
    with (
        Cable(folder, radio).plug_in() as cable,
        Daemon(program, "-r", cable.port, *quick, *options, model=radio.model).start() as daemon,
    ):
        daemon.ask("\\get_cache")  # answered once the radio is open
        radio.changes.clear()  # what Hamlib does as it starts is not nbpf's doing
        async with following(f"{daemon.url}?poll_ms=5&cache_ms=0") as source:
            yield source


@pytest.mark.parametrize(
    ("kind", "options"), [*((kind, []) for kind in RADIOS), ("Ts590s", ["--vfo"]), *NEWER]
)
@in_event_loop
async def test_the_transmitting_vfo_is_followed_by_reads_alone(
    kind, options, tmp_path, monkeypatch
):
    monkeypatch.setattr(rigctld, "SPLIT_REFRESH_S", 0.05)
    radio = getattr(cat_radios, kind)()
    async with behind_rigctld(radio, tmp_path, *options) as source:

        async def settled(keyed):
            expected = radio.hz[radio.sender], keyed
            await source.next(lambda news: (news.tx_hz, news.transmitting) == expected)
            await source.several(3)
            assert (source.news[-1].tx_hz, source.news[-1].transmitting) == expected

        await settled(keyed=False)
        for radio.selected, radio.sender in STEPS:
            await settled(keyed=False)
            if kind != "Ts990s" and radio.selected == "B" and radio.split:
                radio.keyed = True
                await settled(keyed=True)
                radio.keyed = False
                await settled(keyed=False)
    assert radio.changes == []
    last = source.news[-1]
    assert [limit[:14] for limit in last.limits] == (["cannot see PTT"] if kind == "Ts990s" else [])
    assert last.sees_ptt == (kind != "Ts990s")

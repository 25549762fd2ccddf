"""`nbpf run` is stopped by SIGSTOP while the radio passes through 40 m and transmits on 20 m."""

import asyncio
import contextlib
import os
import signal
import sys
import time

import pytest

from nbpf.boards.sim_server import SimServer
from tests.end_to_end.processes import Run
from tests.station.sources.cable import Cable
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.datagrams import send, sending_socket
from tests.station.sources.flex_radio import FlexRadio
from tests.station.sources.n1mm_messages import info
from tests.station.sources.tci_server import TciServer
from tests.station.waiting import until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

M40, M20, M15 = 7_074_000, 14_074_000, 21_074_000
BANDS = {M20: "20m", M15: "15m"}


# Each of these yields a follow URL, and a function by which the radio reports.


@contextlib.asynccontextmanager
async def n1mm(_folder):
    with sending_socket() as probe:
        port = probe.getsockname()[1]

    async def report(freq_hz, keyed=False):
        send(port, info(freq_hz // 10, IsTransmitting=keyed))

    yield f"n1mm://127.0.0.1:{port}", report


@contextlib.asynccontextmanager
async def tci(_folder):
    async def report(freq_hz, keyed=False):
        server.state |= {"vfo:0,0": freq_hz, "trx:0": str(keyed).lower()}
        with contextlib.suppress(IndexError, ConnectionError):  # nbpf is not connected
            await server.push(f"vfo:0,0,{freq_hz};", f"trx:0,{str(keyed).lower()};")

    async with TciServer() as server:
        yield server.url, report


@contextlib.asynccontextmanager
async def flex(_folder):
    async def report(freq_hz, keyed=False):
        if radio.writers:
            state = "TRANSMITTING" if keyed else "READY"
            radio.push(f"slice 0 RF_frequency={freq_hz / 1e6}", f"interlock state={state}")

    async with FlexRadio() as radio:
        yield radio.url, report


@contextlib.asynccontextmanager
async def tapped_kenwood(folder):
    async def report(freq_hz, keyed=False):
        with contextlib.suppress(BlockingIOError):  # as a port that is full loses bytes
            os.write(cable.far_end, f"IF{freq_hz:011}     +000000000{keyed:d}2000000 ;".encode())

    with Cable(folder).plug_in() as cable:
        os.set_blocking(cable.far_end, False)
        yield f"kenwood://{cable.port}?listen", report


@contextlib.asynccontextmanager
async def otrsp(folder):
    async def report(freq_hz, keyed=False):
        if not keyed:
            os.write(cable.far_end, f"BAND1{freq_hz // 1_000_000}\r".encode())

    with Cable(folder).plug_in() as cable:
        yield f"otrsp://{cable.port}", report


@contextlib.contextmanager
def stopped(run):
    run.process.send_signal(signal.SIGSTOP)
    os.waitpid(run.process.pid, os.WUNTRACED)
    try:
        yield
    finally:
        run.process.send_signal(signal.SIGCONT)


async def tune(run, report, freq_hz):
    while not any(state["tx_allowed"] and state["band"] == BANDS[freq_hz] for state in run.states):
        assert run.process.poll() is None, run.messages
        await report(freq_hz)
        await asyncio.sleep(0.1)


@pytest.mark.parametrize(
    ("source", "queued", "stopped_s"),
    [
        (n1mm, 1, 4),
        (n1mm, 400, 0),
        (tci, 400, 1.2),
        (flex, 400, 1.2),
        (tapped_kenwood, 400, 1.2),
        (otrsp, 1, 1.2),
    ],
)
@in_event_loop
async def test_the_relays_never_visit_40m(tmp_path, source, queued, stopped_s):
    async with source(tmp_path) as (url, report):
        with SimServer(pty=True) as server, Run("--json", "-d", server.url, "-f", url) as run:
            await tune(run, report, M20)
            with stopped(run):
                for _ in range(queued):
                    await report(M40)
                await report(M20, keyed=True)
                await asyncio.sleep(stopped_s)
            await until(lambda: run.said("nbpf was paused") or server.monitor.writes > 1)
            if (source, queued) == (n1mm, 1):
                await until(lambda: "silent_in_transmit" in run.states[-1]["warnings"])
            await tune(run, report, M15)
            assert server.monitor.writes == 2
            assert "40m" not in {state["requested"] for state in run.states}
            assert not run.said("lost the controller")


def test_rigctld_is_not_blamed_and_its_over_still_holds(radio):
    with SimServer() as server, Run("--json", "-d", server.url, "-f", radio.url) as run:
        run.expect(band="20m")
        radio.do("T 1")
        run.expect(keyed=True)
        with stopped(run):
            radio.do("F 7074000")
            time.sleep(1.2)
        run.expect(band="20m", pending="40m", keyed=True)
        assert (run.said("nbpf was paused"), run.said("radio off")) == (1, 0)
        assert server.monitor.writes == 1
        assert run.finish(signal.SIGHUP) == 0  # as when its terminal is closed

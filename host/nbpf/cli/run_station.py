"""Putting a station together, and running it until a signal stops it."""

import asyncio
import contextlib
import gc
import hashlib
import signal
import sys
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

import nbpf
from nbpf.cli.run_output import Output
from nbpf.station import devices, sources
from nbpf.station.coordinator_ledger import Ledger, ledger_path
from nbpf.station.hub import Hub
from nbpf.station.service import RadioService
from nbpf.station.station_file import Radio, Station, Web
from nbpf.station.station_lock import StationLock

Responses = dict[str, tuple[list[float], list[float]]]

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")  # the last is Ctrl-Break, on Windows
_SIMULATED_AMONG_REAL = "on `sim`, so the real radio's band is not reserved: switch that radio off"
_SWEEP_RATIO = 2.5  # each side of the band, to show the second harmonic
_SWEEP_POINTS = 301


def filter_responses(path: Path) -> Responses:
    """Each filter's frequencies and S21 in dB, as plain lists for the panel."""
    import numpy as np

    from nbpf.design import decibels, load_design, respond

    responses = {}
    for one in load_design(path).filters:
        offsets = np.linspace(-1, 1, _SWEEP_POINTS)
        freq_hz = np.round(one.band.centre_hz * _SWEEP_RATIO ** (offsets * np.abs(offsets)))
        s21_db = np.round(decibels(respond(one, freq_hz).s21), 2)
        responses[one.band.name] = (freq_hz.tolist(), s21_db.tolist())
    return responses


def run_station(
    station: Station, responses: Responses | None, output: Output, *, wait: bool, path: Path | None
) -> None:
    """Run until a signal comes. `path` is the station file, or None with --follow."""
    several = len(station.radios) > 1
    with contextlib.ExitStack() as stack:
        lock = stack.enter_context(StationLock(path))
        lock.take(station.radios)
        services = []
        for radio in station.radios:
            followed = [sources.source_for(url) for url in radio.follow]
            connect = partial(lock.guard, _opener(radio, several, output.say, stack), radio)
            services.append(RadioService(followed, connect, wait or several, radio.name))
            output.listen_to(services[-1], named=path is not None)
        simulated = [radio.name for radio in station.radios if _device(radio) == "sim"]
        if 0 < len(simulated) < len(station.radios):
            output.say(f"warning: {', '.join(simulated)}: {_SIMULATED_AMONG_REAL}")
        ledger = Ledger(ledger_path(), simulated)
        hub = Hub(services, ledger=ledger, allow_unfiltered=station.allow_unfiltered)
        gc.freeze()  # or each full collection would pause to walk every imported module
        asyncio.run(_until_signal(hub, station.web, responses, output.say))


def _device(radio: Radio) -> str | None:
    return devices.read_device(radio.controller, None)[0]


def _opener(
    radio: Radio, several: bool, say: Callable[[str], None], stack: contextlib.ExitStack
) -> Callable[[], nbpf.Client]:
    device = _device(radio)
    if device == "sim" and several:
        from nbpf.boards.sim_server import SimServer

        board_id = hashlib.sha256(radio.name.encode()).hexdigest()[:16]
        url = stack.enter_context(SimServer(board_id=board_id)).url
    elif device == "gpio":
        from nbpf.boards.gpio_server import GpioServer

        # Held here, not by the service, whose goodbye is too short to outlast a transmission.
        devices.refuse_held_gpio()
        url = stack.enter_context(GpioServer(say, strict=True)).url
    else:
        return partial(nbpf.connect, radio.controller, shared=False)
    return partial(devices.hosted, device, url)


async def _serve(
    hub: Hub, web: Web, responses: Responses | None, say: Callable[[str], None]
) -> None:
    async with contextlib.AsyncExitStack() as stack:
        if web.enabled:
            from nbpf.station.web import serve

            url = await stack.enter_async_context(
                serve(hub, host=web.host, port=web.port, token=web.token, responses=responses)
            )
            say(f"the panel is at {url}" + (" (add #token= and your token)" if web.token else ""))
        await hub.run()


async def _until_signal(
    hub: Hub, web: Web, responses: Responses | None, say: Callable[[str], None]
) -> None:
    loop = asyncio.get_running_loop()
    running = asyncio.create_task(_serve(hub, web, responses, say))
    waiting = False

    def cancel() -> None:
        if not running.cancelling():  # a second Ctrl-C must not cut the goodbye short
            running.cancel()

    def stop() -> None:
        nonlocal waiting
        radio = _transmitting_on_gpio(hub.radios.values())
        if radio is None or waiting:
            cancel()
            return
        waiting = True
        say("unkey the radio: until then nbpf stays, to hold the relays. Ctrl-C again stops it")
        radio.state_listeners.append(lambda state: None if state.keyed else cancel())

    def on_signal(*_: object) -> None:
        with contextlib.suppress(RuntimeError):  # already stopped
            loop.call_soon_threadsafe(stop)

    # Not loop.add_signal_handler, which Windows lacks.
    for name in _STOP_SIGNALS:
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), on_signal)
    # The terminal was closed. Under `nohup`, the signal stays ignored.
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, on_signal)
    with contextlib.suppress(asyncio.CancelledError):
        await running


def _transmitting_on_gpio(radios: Collection[RadioService]) -> RadioService | None:
    """Freed GPIO pins may drop the relays, and only a source can end a reported transmission."""
    for radio in radios:
        state, client = radio.state, radio.client
        reported = state is not None and state.keyed and not (state.key or state.rf)
        if reported and client is not None and client.device == "gpio":
            return radio
    return None

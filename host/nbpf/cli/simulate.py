"""`nbpf demo` and `nbpf sim`: the station with no hardware."""

import contextlib
import json
import signal
import sys
import threading
from dataclasses import asdict
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Annotated

import typer

from nbpf.cli.board_option import board_option
from nbpf.cli.layout import printable
from nbpf.cli.options import JsonOption
from nbpf.profiles import DEFAULT_PROFILE, load_profile
from nbpf_core.errors import NbpfError

if TYPE_CHECKING:
    from nbpf.boards.monitor import Monitor
    from nbpf.boards.narrator import Moment
    from nbpf.boards.sim_server import SimServer

_MAX_TYPED_BYTES = 4096
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"
_BREACHES_SHOWN = 10
_POLL_S = 0.5  # on Windows, Ctrl-C does not end a wait


def register(app: typer.Typer) -> None:
    app.command()(demo)
    app.command()(sim)


def demo(
    web: Annotated[
        bool, typer.Option("--web", help="Work the radio yourself, in a browser, until Ctrl-C.")
    ] = False,
    web_port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, metavar="PORT", help="The panel's port, or 0 for any. Default: 8073."
        ),
    ] = None,
    radios: Annotated[
        int | None,
        typer.Option(min=1, max=4, metavar="N", help="How many radios the panel has. Default: 1."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Watch the controller run a simulated station."""
    if web or web_port is not None or radios is not None:
        monitors = _demo_in_browser(web_port, radios or 1, as_json)
    else:
        monitors = [_demo_in_terminal(as_json)]
    if any(monitor.hot_switches or monitor.breach_count for monitor in monitors):
        raise NbpfError("unsafe", "the controller broke a safety rule: please report this")


def _demo_in_terminal(as_json: bool) -> "Monitor":
    from nbpf.boards.demo import play

    scenes, monitor = play()
    if as_json:
        print(json.dumps({"scenes": list(map(asdict, scenes)), "monitor": monitor.counts()}))
    else:
        print("The real controller, with a simulated radio and relays. Times are simulated too.")
        for number, scene in enumerate(scenes, 1):
            print(f"\n{number}. {scene.title}", *scene.timeline, sep="\n")
        print(f"\n{_tally(monitor)}")
        print("\nNext: `nbpf sim` to work the radio yourself, or `nbpf install` for a Pico.")
    return monitor


def _demo_in_browser(port: int | None, radio_count: int, as_json: bool) -> list["Monitor"]:
    import asyncio

    from nbpf.cli.web_demo import demo_station

    if as_json:
        raise NbpfError("bad_argument", "--json is for the demo in the terminal: leave it out")
    names = [f"radio{number}" for number in range(1, radio_count + 1)]
    with demo_station(names) as station, contextlib.suppress(KeyboardInterrupt):
        asyncio.run(station.run(port))
    monitors = {name: radio.server.monitor for name, radio in station.radios.items()}
    for name, monitor in monitors.items():
        print(f"\n{name}. {_tally(monitor)}")
    return list(monitors.values())


def sim(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="PORT", help="The TCP port. Default: a free one."),
    ] = None,
    pty: Annotated[
        bool, typer.Option("--pty", help="Offer a serial port instead (not on Windows).")
    ] = False,
    board: Annotated[str, board_option()] = DEFAULT_PROFILE,
) -> None:
    """Offer a simulated controller to other programs.

    Type `key`, `unkey` or `bcd 20m` to work its radio. `quit` or Ctrl-C ends it.
    """
    from nbpf.boards.console import COMMANDS
    from nbpf.boards.narrator import Narrator
    from nbpf.boards.sim_server import SimServer

    if pty and port is not None:
        raise NbpfError("bad_argument", "--port and --pty are alternatives: give one of them")
    # Everything is printed from this thread, so a terminal that blocks cannot stall the station.
    news: SimpleQueue[Moment | str] = SimpleQueue()
    server = SimServer(load_profile(board), port=port or 0, pty=pty)
    with server.paused() as simulator:
        Narrator(simulator, news.put)
    with server, contextlib.suppress(KeyboardInterrupt):
        print(f"Simulated controller at {server.url}")
        print(f"In another terminal, try: nbpf status --device {server.url}")
        print(f"Here, type: {COMMANDS}", flush=True)
        if sys.platform != "win32":
            signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # or `nbpf sim &` stops as it reads
        threading.Thread(target=_read_typing, args=(news,), daemon=True).start()
        _attend(server, news)
    print(_tally(server.monitor))


def _read_typing(news: "SimpleQueue[Moment | str]") -> None:
    # Unbuffered: Python aborts if it exits while a thread holds the lock of `sys.stdin`.
    with contextlib.suppress(OSError), open(0, "rb", buffering=0, closefd=False) as typed:
        while line := typed.readline(_MAX_TYPED_BYTES):
            # Commands are ASCII, so this is all that a script saved as UTF-16 needs.
            text = line.lstrip(_BYTE_ORDER_MARKS).replace(b"\0", b"").decode(errors="replace")
            for command in text.splitlines():
                news.put(command.strip())


def _attend(server: "SimServer", news: "SimpleQueue[Moment | str]") -> None:
    while server.running:
        try:
            item = news.get(timeout=_POLL_S)
        except Empty:
            continue
        if not isinstance(item, str):
            print(printable(str(item)), flush=True)
        elif item.lower() in ("quit", "exit"):
            return
        elif item:
            _obey(server, item)


def _obey(server: "SimServer", command: str) -> None:
    from nbpf.boards.console import COMMANDS, work_radio

    if command.lower() in ("help", "?"):
        print(f"Type: {COMMANDS}", flush=True)
    elif command.lower() == "counts":
        print(_tally(server.monitor), flush=True)
    else:
        try:
            with server.paused() as simulator:
                work_radio(simulator, command)
        except NbpfError as error:
            print(f"nbpf: {error}", file=sys.stderr, flush=True)


def _tally(monitor: "Monitor") -> str:
    rows = {
        "filter changes": monitor.writes,
        "transmissions": monitor.transmissions,
        "hot switches (a contact moving under RF)": monitor.hot_switches,
        "safety rules broken": monitor.breach_count,
    }
    lines = ["Counted by a monitor that sees only pins, contacts and RF:"]
    lines += [f"{count:9d}  {what}" for what, count in rows.items()]
    lines += [f"{'':9}  {breach}" for breach in monitor.breaches[:_BREACHES_SHOWN]]
    return "\n".join(lines)

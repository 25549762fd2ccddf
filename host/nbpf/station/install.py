"""Installing or updating the firmware: find the Pico, stop it safely, copy, restart, confirm."""

import contextlib
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import nbpf
from nbpf.profiles import DEFAULT_PROFILE
from nbpf.station import devices, discovery
from nbpf.station.client import SLOW_WORK_S
from nbpf.station.discovery import PicoPort
from nbpf.station.doctor_checks import REWIRE_KEY_OUT
from nbpf.station.firmware import firmware_files
from nbpf.station.link import Channel
from nbpf.station.ports import open_port
from nbpf.station.prompt import Prompt
from nbpf.station.state import Identity, State
from nbpf.station.update import HOW_TO_FLASH, Update, apply_update, plan_update, save_backups
from nbpf_core.errors import NbpfError

# Far more than a real Pico needs: an emulated one takes over a minute to start on a busy computer.
_PROMPT_PATIENCE_S = 60.0
_START_PATIENCE_S = 240.0
_HINT_AFTER_S = 15.0
_RETRY_S = 0.2
_FIRST_HANDSHAKE_S = 2.0
_LONGEST_HANDSHAKE_S = 30.0
_OLD_WIRING = (
    "That version's wiring for Icom, Kenwood and Xiegu radios locks the transmitter on, and no "
    f"update can mend that. {REWIRE_KEY_OUT}."
)


def install(
    device: str | None = None,
    board: str | Path | None = None,
    *,
    force: bool = False,
    say: Callable[[str], None] = lambda news: None,
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> tuple[Identity, State]:
    """Returns what the restarted controller says of itself.

    A `board` replaces the installed profile and settings, and `force` another program; both
    are backed up first.
    """
    files = firmware_files(DEFAULT_PROFILE if board is None else board)
    port = _choose_port(device)
    with contextlib.closing(_reach_prompt(port, say)) as prompt:
        try:
            update = plan_update(prompt, files, new_board=board is not None, force=force)
            _announce(update, board, say)
        except BaseException:
            prompt.restart()  # nothing has changed, so let whatever ran there run again
            raise
        apply_update(prompt, update, advance)
        say("Restarting the Pico.")
        prompt.restart()
    return _confirm(port, say)


def _choose_port(named: str | None) -> PicoPort:
    device, board_id = devices.read_device(named, None)
    if device in devices.HOSTED:
        remedy = "leave out --device to install on a Pico"
        raise NbpfError("bad_argument", f"--device {device} needs no firmware: {remedy}")
    if device is not None and "://" in device:
        ports = [PicoPort(device, None)]
    elif device is not None:
        name = discovery.canonical(device)
        ports = [port for port in discovery.pico_ports() if discovery.canonical(port.name) == name]
        ports = ports or [PicoPort(device, None)]
    else:
        ports = [port for port in discovery.pico_ports() if board_id in (None, port.board_id)]
    if not ports:
        wanted = "no Pico with MicroPython" if board_id is None else f"no Pico {board_id}"
        raise NbpfError(
            "no_device",
            f"{wanted} found on USB: plug it in with a data cable. If it is new, {HOW_TO_FLASH}",
        )
    if len(ports) > 1:
        found = ", ".join(f"{port.name} (board {port.board_id or 'unknown'})" for port in ports)
        raise NbpfError("several_devices", f"several Picos found: {found}; choose with --device")
    if devices.is_held(ports[0].name, _FIRST_HANDSHAKE_S):
        remedy = "stop it (most likely `nbpf run`) and try again"
        raise NbpfError("port_busy", f"another nbpf command is using {ports[0].name}: {remedy}")
    return ports[0]


def _present_name(port: PicoPort) -> str:
    """After a reset the port may have a new name, and its old one may have passed to a radio."""
    if port.board_id is None:
        return port.name
    for present in discovery.pico_ports():
        if present.board_id == port.board_id:
            return present.name
    raise NbpfError("no_device", "the Pico is no longer on USB")


def _attempts(patience_s: float) -> Iterator[float]:
    """A handshake timeout for each attempt, longer each time, until patience runs out."""
    deadline = time.monotonic() + patience_s
    timeout_s = _FIRST_HANDSHAKE_S
    while True:
        yield timeout_s
        if time.monotonic() > deadline:
            return
        time.sleep(_RETRY_S)
        timeout_s = min(2 * timeout_s, _LONGEST_HANDSHAKE_S)


def _reach_prompt(port: PicoPort, say: Callable[[str], None]) -> Prompt:
    """A running controller ignores Ctrl-C, so it stops only when it agrees to."""
    stopped = False
    for attempt, timeout_s in enumerate(_attempts(_PROMPT_PATIENCE_S)):
        if not stopped:
            stopped = _stop_controller(_present_name(port), timeout_s, say)
            if not stopped and attempt == 1:
                say(f"Waiting for {port.name} to answer.")
        with contextlib.suppress(NbpfError):
            return Prompt(_present_name(port))
    raise NbpfError(
        "no_answer",
        f"{port.name} gives no MicroPython prompt, and nothing was changed: hold the recovery "
        f"button while you plug it in, and try again. If it has no MicroPython, {HOW_TO_FLASH}",
    )


def _stop_controller(name: str, timeout_s: float, say: Callable[[str], None]) -> bool:
    """False if no controller answers.

    It takes no Client, so that it can stop a controller of any protocol version: all of them
    have `hello` and `maintenance`, and refuse the latter while keyed.
    """
    try:
        with contextlib.closing(open_port(name, timeout_s)) as port:
            channel = Channel(port, name)
            version = channel.greet(timeout_s).get("version")
            say(f"Found nbpf {version} on {name}.")
            if str(version).startswith("0.1."):
                say(_OLD_WIRING)
            channel.ask("maintenance", timeout_s + SLOW_WORK_S)
    except NbpfError as error:
        if error.code == "no_answer":
            return False
        if error.code == "keyed":
            raise NbpfError("keyed", f"nothing was changed, because {error}") from error
        if error.code != "link":  # the restart can overtake the reply
            raise
    say("Stopped it. Do not transmit until this ends: every filter is out of circuit.")
    return True


def _announce(update: Update, board: str | Path | None, say: Callable[[str], None]) -> None:
    if update.backups:
        say(f"Backed up {', '.join(update.backups)} in {save_backups(update.backups)}")
    if update.keeps_settings:
        say("Keeping the installed profile and settings.")
    else:
        say(f"Pins and settings will be those of {board or DEFAULT_PROFILE}.")
    copies = sum(content is not None for _, content in update.steps)
    say(f"Copying {copies} files." if copies else "The firmware is up to date.")


def _confirm(port: PicoPort, say: Callable[[str], None]) -> tuple[Identity, State]:
    cause, hinted = "", False
    hint_at_s = time.monotonic() + _HINT_AFTER_S
    for timeout_s in _attempts(_START_PATIENCE_S):
        try:
            with nbpf.connect(_present_name(port), shared=False, timeout_s=timeout_s) as client:
                return client.identity, client.status()
        except NbpfError as error:
            cause = error.message.partition(": ")[0]  # without its remedy, which may be to install
        if not hinted and time.monotonic() > hint_at_s:
            hinted = True
            say(
                f"The firmware is copied, but {cause}. Still waiting, for up to "
                f"{_START_PATIENCE_S / 60:.0f} minutes; plugging the Pico in again does no harm."
            )
    raise NbpfError(
        "no_answer",
        f"the firmware is copied, but the controller has not come back ({cause}): "
        "plug it in again and run `nbpf status`",
    )

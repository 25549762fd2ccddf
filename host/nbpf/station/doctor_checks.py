"""The checks of `nbpf doctor` that need no operator and move no relay."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from nbpf.station.client import Client
from nbpf.station.wording import fault_words, hot_switch_words, ptt_words, warning_words
from nbpf_core import __version__
from nbpf_core.errors import NbpfError

POWER_LIMIT = "The filters that nbpf designs take 10 W, and a 100 W radio will burn them"
BREAK_THE_LOCK = (
    "To stop it, pull the PTT plug out of the radio, or switch the radio off. "
    "Do not unplug or reset the Pico first: that can drop the relays under RF"
)
REWIRE_KEY_OUT = (
    "Take key_out off the radio's PTT or SEND, and use ptt_in and ptt_out: "
    "see 'If key_out is wired to your radio' in docs/guides/wiring.md"
)

_FAULTS_OF_0_1 = (
    "If the computer sleeps or USB is pulled, it can reset and drop the relays while you "
    "transmit. If it hangs, transmit stays allowed for a second and then the relays drop. "
    "It releases an amplifier before the RF has ended. And its wiring for Icom, Kenwood and Xiegu "
    "radios locks the transmitter on, which the update alone does not mend"
)
_PROCESSES = Path("/proc")
_BAD_RESETS = {"watchdog": "it had hung", "crash": "it had crashed"}
_MODEM_MANAGER = (
    "ModemManager is running, and may hold a new port for half a minute. To keep it off, put "
    'ATTRS{idVendor}=="2e8a", ENV{ID_MM_DEVICE_IGNORE}="1" in /etc/udev/rules.d/70-nbpf.rules'
)
_PORT_HOLDERS = {
    "win32": "Windows gives a port to one program: close Thonny, terminals and loggers",
    "darwin": "`lsof /dev/cu.usbmodem*` names the program",
    "linux": "`fuser -v /dev/ttyACM*` names the program",
}


@dataclass(frozen=True)
class Finding:
    check: str
    result: Literal["pass", "warn", "fail", "skip"]
    message: str


def unreachable(error: NbpfError) -> Finding:
    """Why the controller could not be opened, with what this system needs done about it."""
    parts = [error.message]
    linux = sys.platform == "linux"
    if error.code == "port_busy" and sys.platform in _PORT_HOLDERS:
        parts.append(_PORT_HOLDERS[sys.platform])
    if linux and "no permission" in error.message:
        parts.append("The command is `sudo usermod -aG dialout $USER` (on Arch, the group is uucp)")
    if linux and error.code in ("port_busy", "no_answer") and _modem_manager_runs():
        parts.append(_MODEM_MANAGER)
    return Finding("firmware" if error.code == "protocol" else "port", "fail", ". ".join(parts))


def _modem_manager_runs() -> bool:
    for path in _PROCESSES.glob("[0-9]*/comm"):
        try:
            if path.read_bytes().strip() == b"ModemManager":
                return True
        except OSError:  # it has just ended
            continue
    return False


def examine(client: Client) -> Iterator[Finding]:
    identity, state = client.identity, client.status()
    through = ", through the nbpf that holds it" if client.shared else ""
    yield Finding("port", "pass", f"board {identity.board_id} on {client.device}{through}")

    if identity.version == __version__:
        yield Finding("firmware", "pass", f"{identity.version}, the same as this computer's nbpf")
    elif identity.version.startswith("0.1."):
        update = f"{identity.version} can damage equipment, so update it now with `nbpf install`"
        yield Finding("firmware", "fail", f"{update}. {_FAULTS_OF_0_1}. {REWIRE_KEY_OUT}")
    else:
        versions = f"{identity.version}, but this computer has nbpf {__version__}"
        yield Finding("firmware", "fail", f"{versions}: update the older one (`nbpf install`)")

    if cause := _BAD_RESETS.get(identity.reset_cause):
        yield Finding("reset", "warn", f"it restarted because {cause}: report it if this recurs")
    else:
        yield Finding("reset", "pass", f"last started by {identity.reset_cause.replace('_', '-')}")

    if fault := fault_words(state):
        yield Finding("faults", "fail", fault)
    elif state.faults:
        counts = f"{state.faults} since it started; {hot_switch_words(state)}"
        yield Finding("faults", "warn", f"none stands, but there were {counts}")
    else:
        yield Finding("faults", "pass", "none since it started")
    for words in warning_words(state, with_alarm=True):
        yield Finding("warning", "warn", words)

    if state.key or state.rf:
        name = "key" if state.key else "rf"
        doubt = f"if the radio is not transmitting, check the wire and pins.{name}_active"
        if state.key:
            doubt += f". If it will not unkey, a wiring loop may be holding it. {BREAK_THE_LOCK}"
        yield Finding("inputs", "warn", f"the {name} input is active: {doubt}")
    else:
        yield Finding("inputs", "pass", input_words(client))


def input_words(client: Client) -> str:
    """Every input as it is now, on one line."""
    inputs = client.request("inputs")
    parts = [
        f"key {'down' if inputs['key'] else 'up'} (keyed {inputs['key_downs']} times)",
        "RF present" if inputs["rf"] else "no RF",
    ]
    if ptt := ptt_words(client.status()):
        parts.append(f"PTT {ptt}")
    if inputs["bcd_code"] is not None:
        parts.append(f"BCD code {inputs['bcd_code']}")
    if inputs["voltage_mv"] is not None:
        parts.append(f"band voltage {inputs['voltage_mv'] / 1000:.1f} V")
    sources = sorted(inputs["sources"].items())
    parts += [_source_words(name, each) for name, each in sources if each["want"] is not None]
    return " | ".join(parts)


def _source_words(name: str, source: dict[str, Any]) -> str:
    want = source["want"]
    words = f"{name}: {want if isinstance(want, str) else f'{want / 1e6:.3f} MHz'}"
    if source["transmitting"]:
        words += ", transmitting"
    return words if source["live"] else f"{words}, silent"

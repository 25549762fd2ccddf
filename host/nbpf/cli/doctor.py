"""`nbpf doctor`."""

import contextlib
import json
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING

import typer

import nbpf
from nbpf.cli.layout import printable, sentence
from nbpf.cli.options import DeviceOption, JsonOption
from nbpf.cli.signals import stop_as_on_ctrl_c
from nbpf.station.doctor import Doctor
from nbpf.station.doctor_checks import POWER_LIMIT, Finding, examine, unreachable

if TYPE_CHECKING:
    from nbpf.boards.sim_server import SimServer

_POLL_S = 0.1
_SIMULATED_KEYING_S = 0.2
_GUIDED_CHECKS = ("outputs", "key_line", "inhibit", "ptt_loop")


def register(app: typer.Typer) -> None:
    app.command()(doctor)


def doctor(device: DeviceOption = None, as_json: JsonOption = False) -> None:
    """Check a new station: its firmware, power and wiring.

    With --json or no terminal, it asks nothing and moves no relay.
    """
    guided = not as_json and _at_terminal()
    findings: list[Finding] = []

    def report(finding: Finding) -> None:
        findings.append(finding)
        if guided:
            print(_row(finding))

    try:
        with contextlib.ExitStack() as stack:
            _check(device, guided, report, stack)
    finally:
        failed = [finding for finding in findings if finding.result == "fail"]
        if as_json:
            print(json.dumps({"ok": not failed, "checks": [asdict(each) for each in findings]}))
        else:
            heading = ["", "Summary"] if guided else []
            print(*heading, *map(_row, findings), sep="\n")
    if failed:
        first = f"{failed[0].check}: {failed[0].message}"
        raise nbpf.NbpfError("check_failed", f"{len(failed)} failed; {first}")


def _at_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


def _check(
    device: str | None, guided: bool, report: Callable[[Finding], None], stack: contextlib.ExitStack
) -> None:
    try:
        client, simulator = _open(device, stack)
    except nbpf.NbpfError as error:
        report(unreachable(error))
        return
    try:
        sound = True
        for finding in examine(client):
            report(finding)
            sound = sound and finding.result != "fail"
        if guided and sound:
            from nbpf.station.sharing import share

            stack.enter_context(share(client))
            stop_as_on_ctrl_c(stack)
            Doctor(client, _Console(simulator), report).run()
            return
        why = "run `nbpf doctor` in a terminal" if sound else "mend what failed first"
        for check in _GUIDED_CHECKS:
            report(Finding(check, "skip", why))
        if client.status().ptt is not None:
            report(Finding("ptt", "skip", why))
        report(Finding("power", "skip", f"{why}. {POWER_LIMIT}"))
    except nbpf.NbpfError as error:
        report(Finding("stopped", "fail", error.message))
    except (KeyboardInterrupt, typer.Abort):
        report(Finding("stopped", "skip", "interrupted, so the other checks were not made"))
        raise


def _open(
    device: str | None, stack: contextlib.ExitStack
) -> tuple[nbpf.Client, "SimServer | None"]:
    """The controller, and the simulator if it is ours, so that its radio can be keyed."""
    from nbpf.station import devices
    from nbpf.station.client import DEFAULT_TIMEOUT_S

    if devices.read_device(device, None)[0] != "sim":
        return stack.enter_context(nbpf.connect(device)), None
    if route := devices.through_share("sim", None, DEFAULT_TIMEOUT_S):
        return stack.enter_context(nbpf.Client(route, DEFAULT_TIMEOUT_S)), None

    from nbpf.boards.sim_server import SimServer

    server = stack.enter_context(SimServer())
    with server.paused() as simulator:
        simulator.radio.wire_inhibit(True)
    return stack.enter_context(devices.hosted("sim", server.url)), server


def _row(finding: Finding) -> str:
    result = "FAIL" if finding.result == "fail" else finding.result
    head = f"{result}  {finding.check.replace('_', ' '):<12} "
    return sentence(finding.message, head)


class _Console:
    """The operator at the keyboard. No question has a default: each answer is vouched for."""

    def __init__(self, simulator: "SimServer | None") -> None:
        self._simulator = simulator

    def tell(self, text: str) -> None:
        print(sentence(text))

    def confirm(self, question: str) -> bool:
        return typer.confirm(sentence(question), default=None)

    def transmit(self, band: str) -> None:
        if self._simulator is None:
            _wait_for_enter(f"Key the radio on {band} for a second, unkey it, then press Enter.")
            return
        _wait_for_enter(f"Press Enter to key the simulated radio on {band}.")
        for down in (True, False):
            self._simulator.set_key(down)
            time.sleep(_SIMULATED_KEYING_S)

    def press_ptt(self, band: str) -> None:
        press = f"With the radio on {band}, press the foot switch or the logger's PTT for a second"
        _wait_for_enter(sentence(f"{press}, let go, then press Enter."))

    def watch(self, read: Callable[[], str]) -> None:
        done = threading.Event()

        def show_changes() -> None:
            shown = None
            while not done.wait(_POLL_S):
                try:
                    line = read()
                except nbpf.NbpfError as error:
                    line = error.message
                if line != shown:
                    shown = line
                    print("  " + printable(line))

        print("Live inputs: change band on the radio and see them follow. Enter ends this.")
        shower = threading.Thread(target=show_changes, name="nbpf-inputs", daemon=True)
        shower.start()
        try:
            _wait_for_enter("")
        finally:
            done.set()
            shower.join()


def _wait_for_enter(prompt: str) -> None:
    try:
        input(prompt and prompt + " ")
    except EOFError:
        raise typer.Abort from None

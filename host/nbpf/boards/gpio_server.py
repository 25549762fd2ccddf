"""The controller on this computer's own pins, behind a port that a client can open."""

import contextlib
import threading
import time
from collections.abc import Callable
from typing import Self

from nbpf.boards.gpio_board import GpioBoard
from nbpf.boards.gpio_pins import Header
from nbpf.boards.gpio_settings import check_usable, limits, load_settings, settings_path
from nbpf.boards.served_ports import SocketPort
from nbpf_core.controller import Controller
from nbpf_core.errors import NbpfError
from nbpf_core.session import Session
from nbpf_core.ticks import Timer

_STEP_S = 0.001


class GpioServer:
    """`with GpioServer(say) as server:` serves the wire protocol at `server.url`, on a thread.

    Settings that cannot be used raise NbpfError if `strict`. Otherwise they are a fault, as on a
    Pico, so that `nbpf config import` can replace them.
    """

    def __init__(self, say: Callable[[str], object], strict: bool = False) -> None:
        self._say = say
        self._header = Header()
        self._boot(strict)
        self._port = SocketPort(0)
        self.url = self._port.url
        self._stopping = False
        self._thread = threading.Thread(target=self._serve, name="nbpf-gpio", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self._thread.join()

    def _boot(self, strict: bool = False) -> None:
        self._board = board = GpioBoard(self._header)
        try:
            settings = load_settings()
            check_usable(settings, self._header)
        except NbpfError as error:
            if strict:
                remedy = f"edit {settings_path()}, or run `nbpf config import FILE --device gpio`"
                raise NbpfError(error.code, f"{error}; {remedy}") from error
            self._session = Session(Controller(board, None, error.message))
            return
        board.fit(settings)
        if strict and board.failure is not None:
            self._release()
            remedy = "stop the program that has them, or join the group that owns them (often gpio)"
            raise NbpfError("no_gpio", f"cannot claim the pins ({board.failure}): {remedy}")
        for limit in limits(settings, self._header):
            self._say(limit)
        self._session = Session(Controller(board, settings))
        self._session.controller.interlock.certain = False  # an earlier run may have left a path on

    def _serve(self) -> None:
        try:
            while not self._stopping:
                try:
                    self._pass()
                except Exception as error:
                    self._session.controller.trip("crash", repr(error))
                time.sleep(_STEP_S)
        finally:
            self._port.close()
            self._wind_down()

    def _pass(self) -> None:
        session, port = self._session, self._port
        controller, outbox = session.controller, session.outbox
        session.receive(port.read())
        if self._board.failure is not None:
            cause = f"the pins stopped answering ({self._board.failure}); start nbpf again"
            controller.trip("crash", cause)
        session.step()
        while outbox:
            outbox[0] = outbox[0][port.write(outbox[0]) :]
            if outbox[0]:
                break
            del outbox[0]
        if controller.restart is not None:  # the interlock has opened every path
            port.hang_up()
            self._release()
            self._boot()
            self._board.reset_cause = "restart"

    def _wind_down(self) -> None:
        """Inhibit, write nothing, and outlast the key: the system may drop pins that it frees."""
        board = self._board
        board.set_tx_allow(False)
        timing = self._session.controller.settings["timing"]
        quiet, told = Timer(), False
        quiet.start(board.ticks_us(), timing["tail_ms"] + timing["lead_ms"])
        while board.driving:
            now_us = board.ticks_us()
            if board.sample_lines():
                quiet.start(board.ticks_us(), timing["tail_ms"])
                if not told:
                    told = True
                    self._say("unkey the radio: until then nbpf stays, to hold the relays")
            elif not quiet.running(now_us):
                break
            time.sleep(_STEP_S)
        self._release()

    def _release(self) -> None:
        with contextlib.suppress(Exception):  # an adapter that was unplugged
            self._header.release()

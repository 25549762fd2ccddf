"""The simulator in real time, behind a port that other programs can open."""

import contextlib
import select
import socket
import threading
import time
from collections.abc import Iterator, Mapping
from typing import Any, Self

from nbpf.boards.served_ports import Port, PtyPort, SocketPort
from nbpf.boards.simulator import Simulator


class SimServer:
    """`with SimServer() as server:` serves the wire protocol at `server.url`, on a thread.

    `port` is a loopback TCP port, by default any free one; `pty` gives a pseudo-terminal instead.
    A restart drops the connection, as it does a Pico's. Any thread may call any method.
    """

    def __init__(
        self,
        settings: Mapping[str, Any] | None = None,
        *,
        port: int = 0,
        pty: bool = False,
        board_id: str | None = None,
    ) -> None:
        self._simulator = Simulator(settings)
        if board_id is not None:
            self._simulator.board.board_id = board_id
        self.monitor = self._simulator.monitor
        self._port: Port = PtyPort() if pty else SocketPort(port)
        self.url = self._port.url
        self._unsent = b""
        self._restarts = 0
        self._origin_ns = time.monotonic_ns()
        self._lock = threading.RLock()
        self._wake, self._woken = socket.socketpair()
        self._wake.setblocking(False)
        self._stopping = False
        self._dropping: threading.Event | None = None
        self._crash: Exception | None = None
        self._thread = threading.Thread(target=self._serve, name="nbpf-sim", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self._rouse()
        self._thread.join()
        self._wake.close()
        self._woken.close()
        if self._crash is not None:
            raise self._crash

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @contextlib.contextmanager
    def paused(self) -> Iterator[Simulator]:
        """The simulator itself, brought up to the present and held there."""
        with self._lock:
            self._simulator.run_until(self._real_us())
            yield self._simulator
        self._rouse()

    def set_key(self, down: bool) -> None:
        with self.paused() as simulator:
            simulator.radio.set_key(down)
            simulator.step()

    def set_ptt(self, pressed: bool) -> None:
        with self.paused() as simulator:
            simulator.radio.set_ptt(pressed)
            simulator.step()

    def set_bcd(self, code: int) -> None:
        with self.paused() as simulator:
            simulator.radio.set_bcd(code)

    def drop_connection(self) -> None:
        """Hang up, as if the cable were pulled. The controller runs on, and a user may return."""
        with self._lock:
            dropped = self._dropping = self._dropping or threading.Event()
        # The serving thread does it: a socket must not be closed under its `select`.
        self._rouse()
        while self.running and not dropped.wait(0.1):
            pass

    def _real_us(self) -> int:
        return (time.monotonic_ns() - self._origin_ns) // 1000

    def _rouse(self) -> None:
        with contextlib.suppress(OSError):  # already roused, or already stopped
            self._wake.send(b"!")

    def _serve(self) -> None:
        try:
            while not self._stopping:
                with self._lock:
                    self._exchange()
                    step_us = self._simulator.next_step_us()
                self._sleep_until(step_us)
        except Exception as error:
            self._crash = error
        finally:
            self._port.close()

    def _exchange(self) -> None:
        simulator, port = self._simulator, self._port
        simulator.run_until(self._real_us())
        self._write()  # first, so that a new user hears nothing from before it came
        simulator.send(port.read())
        self._write()
        if self._dropping is not None or self._restarts != simulator.restarts:
            self._restarts = simulator.restarts
            port.hang_up()
            if self._dropping is not None:
                self._dropping.set()
                self._dropping = None

    def _write(self) -> None:
        if self._port.peer() is None:
            self._simulator.read()
            self._unsent = b""
            return
        while data := self._unsent or self._simulator.read():
            self._unsent = data[self._port.write(data) :]
            if self._unsent:
                return

    def _sleep_until(self, step_us: int) -> None:
        peer = self._port.peer()
        peers = [] if peer is None else [peer]
        woken = self._woken.fileno()
        timeout_s = max(0, step_us - self._real_us()) / 1e6
        readers = [woken, *peers, *self._port.listeners()]
        if woken in select.select(readers, peers if self._unsent else [], [], timeout_s)[0]:
            self._woken.recv(4096)

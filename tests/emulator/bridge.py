"""The emulated Pico's USB port on a loopback socket, for real programs to talk to."""

import select
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

from tests.emulator import slow_nbpf

SLICE_MS = 1
SLOW_NBPF = (sys.executable, slow_nbpf.__file__)
INSTALL = (*SLOW_NBPF, "install", "--device", "{device}")


def run_program(pico, command):
    """Run the Pico until `command` ends. `{device}` in it becomes the Pico's pyserial URL."""
    with cable_to(pico) as cable, tempfile.TemporaryFile("w+") as output:
        command = [str(word).replace("{device}", cable.device) for word in command]
        with subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT) as program:
            try:
                cable.run_until(lambda: program.poll() is not None)
            finally:
                program.kill()
        output.seek(0)
        return subprocess.CompletedProcess(command, program.returncode, output.read())


@contextmanager
def cable_to(pico):
    with socket.create_server(("127.0.0.1", 0)) as server:
        cable = _Cable(pico, server)
        try:
            yield cable
        finally:
            cable.unplug()


class _Cable:
    """Like a real port, it closes when the chip resets and opens again once USB is up."""

    def __init__(self, pico, server):
        self.device = f"socket://127.0.0.1:{server.getsockname()[1]}"
        self._pico = pico
        self._server = server
        self._client = None
        self._forwarded_bytes = 0

    def run_until(self, condition):
        """Run the Pico, never faster than real time, since the program keeps that."""
        while not condition():
            slice_ends_s = time.monotonic() + SLICE_MS / 1000
            self.carry()
            self._pico.run_ms(SLICE_MS)
            time.sleep(max(0, slice_ends_s - time.monotonic()))
        self.carry()

    def carry(self):
        usb = self._pico.usb
        if not usb.connected:
            self.unplug()
        elif self._client is not None:
            self._exchange(usb)
        elif _readable(self._server):
            self._client, _ = self._server.accept()
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._forwarded_bytes = len(usb.received)

    def unplug(self):
        if self._client is not None:
            self._client.close()
            self._client = None

    def _exchange(self, usb):
        try:
            if _readable(self._client):
                data = self._client.recv(4096)
                if not data:
                    raise ConnectionResetError
                usb.send(data)
            self._client.sendall(usb.received[self._forwarded_bytes :])
            self._forwarded_bytes = len(usb.received)
        except ConnectionError:
            self.unplug()


def _readable(endpoint):
    return bool(select.select([endpoint], [], [], 0)[0])

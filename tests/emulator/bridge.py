"""The emulated Pico's USB port on a loopback socket, for real programs to talk to."""

import select
import socket
import subprocess
import sys
import tempfile

from tests.emulator import slow_nbpf

SLICE_MS = 1
INSTALL = (sys.executable, slow_nbpf.__file__, "install", "--device", "{device}")


def run_program(pico, command):
    """Run the Pico until `command` ends. `{device}` in it becomes the Pico's pyserial URL."""
    with socket.create_server(("127.0.0.1", 0)) as server, tempfile.TemporaryFile("w+") as output:
        device = f"socket://127.0.0.1:{server.getsockname()[1]}"
        command = [str(word).replace("{device}", device) for word in command]
        cable = _Cable(pico, server)
        with subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT) as program:
            try:
                while program.poll() is None:
                    cable.carry()
                    pico.run_ms(SLICE_MS)
                cable.carry()
            finally:
                program.kill()
                cable.unplug()
        output.seek(0)
        return subprocess.CompletedProcess(command, program.returncode, output.read())


class _Cable:
    """Like a real port, it closes when the chip resets and opens again once USB is up."""

    def __init__(self, pico, server):
        self._pico = pico
        self._server = server
        self._client = None
        self._forwarded_bytes = 0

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

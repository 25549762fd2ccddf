"""Hamlib's real rigctld, on loopback. Unless told otherwise, it serves its dummy radio."""

import socket
import subprocess
import time

from tests.peers import free_port


class Daemon:
    def __init__(self, program, *options, model=1):
        self.port = free_port()
        self.url = f"rigctld://127.0.0.1:{self.port}"
        self._command = [program, "-m", str(model), "-T", "127.0.0.1", "-t", str(self.port)]
        self._command += options
        self._process = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        self._process = subprocess.Popen(self._command, stderr=subprocess.DEVNULL)
        deadline = time.monotonic() + 30
        while True:
            try:
                connection = socket.create_connection(("127.0.0.1", self.port), timeout=30)
            except ConnectionRefusedError:
                assert time.monotonic() < deadline, "rigctld did not start"
                time.sleep(0.01)
            else:
                with connection:
                    self._operator = connection.makefile("rw", encoding="ascii")
                return self

    def kill(self):
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            self._operator.close()
            self._process = None

    def ask(self, command):
        self._operator.write(command + "\n")
        self._operator.flush()
        return self._operator.readline().strip()

    def do(self, *commands):
        """Work the radio, as a logger sharing the daemon would."""
        for command in commands:
            assert self.ask(command) == "RPRT 0", command

"""A Pico on a loopback socket, for the installer: a folder is its flash.

At the prompt, real MicroPython runs what mpremote sends. Once main.py is nbpf's, a restart
brings up the real controller. A reset drops the connection, as USB does.
"""

import base64
import contextlib
import socket
import subprocess
import threading
from pathlib import Path

from nbpf_core.controller import Controller
from nbpf_core.errors import NbpfError
from nbpf_core.session import Session
from nbpf_core.storage import unseal
from tests.core.rig import RecordingBoard
from tests.peers import require_program

RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
PASTE_WINDOW = b"\xff\xff"

# Makes the Unix port claim to be a Pico, then runs one command for each line of input.
INTERPRETER = """
import binascii, sys
class Claims:
    class implementation:
        name, version, _mpy, _machine = "micropython", {version}, 0x1306, {machine!r}
    platform = {platform!r}
sys.modules["sys"] = Claims
scope = {{}}
while line := sys.stdin.readline():
    try:
        exec(binascii.a2b_base64(line).decode(), scope)
        print("\\x04\\x04")
    except Exception as error:
        print("\\x04" + repr(error) + "\\x04")
"""


class StandInPico:
    def __init__(self, flash):
        self.flash = flash
        self.claims = {"version": (1, 24, 0), "platform": "rp2", "machine": "Raspberry Pi Pico"}
        self.board = RecordingBoard()
        self.session = None  # None at the prompt
        self.before_command = lambda code: code  # may change it, or return None to cut the power
        self.before_sending = lambda lines: lines  # may change them, until the next reset
        self._micropython = require_program("micropython")
        self._interpreter = None
        self._raw = self._pasting = self._stopping = False
        self._typed = bytearray()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.02)
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self):
        self._stopping = True
        self._thread.join()
        self._listener.close()
        self._end_interpreter()

    def reset(self, maintenance=False):
        self._end_interpreter()
        self._raw = self._pasting = False
        self.session = None
        self.before_sending = lambda lines: lines
        main = self.flash / "main.py"
        if not maintenance and main.exists() and b"nbpf_firmware" in main.read_bytes():
            self.session = Session(self._controller())

    def _controller(self):
        stored = [self.flash / name for name in ("settings.json", "profile.json")]
        try:
            return Controller(self.board, unseal(next(filter(Path.is_file, stored)).read_bytes()))
        except (NbpfError, StopIteration):
            return Controller(self.board, None)

    def _serve(self):
        while not self._stopping:
            with contextlib.suppress(OSError), self._listener.accept()[0] as link:
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                link.settimeout(0.002)
                while not self._stopping and self._exchange(link):
                    pass

    def _exchange(self, link):
        """False once the link is down."""
        if hasattr(socket, "TCP_QUICKACK"):  # or each of mpremote's small writes waits 40 ms
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        try:
            if not (data := link.recv(65536)):
                return False
        except TimeoutError:
            data = b""
        if self.session is None:
            return all(self._type(link, bytes([byte])) for byte in data)
        session = self.session
        self.board.now_us += 5000
        session.receive(data)
        session.step()
        link.sendall(self.before_sending(b"".join(session.outbox)))
        session.outbox.clear()
        if session.controller.restart:
            self.reset(maintenance=session.controller.restart == "maintenance")
        return self.session is session

    def _type(self, link, key):
        """The raw prompt, as the REPL chapter of MicroPython's reference describes it."""
        if key == b"\x01" and self._typed.endswith(b"\x05A"):
            self._pasting = True
            link.sendall(b"R\x01" + PASTE_WINDOW)
        elif key == b"\x01":
            self._raw = True
            link.sendall(RAW_BANNER)
        elif key == b"\x04" and self._pasting:
            self._pasting = False
            link.sendall(b"\x04")
            if not self._run(link, bytes(self._typed)):
                return False
        elif key == b"\x04" and self._raw:
            self._end_interpreter()
            link.sendall(b"OK\r\nMPY: soft reboot\r\n" + RAW_BANNER)
        elif key != b"\x03":
            self._typed += key
            return True
        self._typed.clear()
        return True

    def _run(self, link, code):
        code = self.before_command(code)
        if code is None or b"machine.reset()" in code:
            self.reset()
            return False
        if self._interpreter is None:
            command = [self._micropython, "-c", INTERPRETER.format(**self.claims)]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self._interpreter = subprocess.Popen(command, cwd=self.flash, **pipes)
        self._interpreter.stdin.write(base64.b64encode(code) + b"\n")
        self._interpreter.stdin.flush()
        output = b""
        while output.count(b"\x04") < 2 and (line := self._interpreter.stdout.readline()):
            output += line
        link.sendall(output.removesuffix(b"\n") + b">")
        return True

    def _end_interpreter(self):
        if self._interpreter is not None:
            self._interpreter.kill()
            self._interpreter.communicate()
            self._interpreter = None

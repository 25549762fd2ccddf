"""Programs that imitate rigctld, each as its source answers.

From Gqrx's remote_control.cpp, SDR++'s rigctl_server and wfview's rigctld.cpp (1.60 and 2).
"""

import asyncio
import contextlib

from tests.station.sources.following import following


class _Imitator:
    def __init__(self):
        self.hz, self.other_hz = 14_074_000, 7_010_000
        self.on_b = self.split = self.ptt = 0
        self.heard = []

    async def serve(self, reader, writer):
        with contextlib.closing(writer), contextlib.suppress(ConnectionError):
            while line := (await reader.readline()).decode().strip():
                self.heard.append(line)
                writer.write("".join(f"{each}\n" for each in self.answer(line.split()[0])).encode())


class Gqrx(_Imitator):
    def answer(self, word):
        known = {"f": [self.hz], "v": ["VFOA"], "s": [0, "VFOA"], "\\chk_vfo": [0]}
        return known.get(word, ["RPRT 1"])


class SdrPlusPlus(_Imitator):
    """Takes each letter of a word as a command, and serves one client at a time."""

    def __init__(self):
        super().__init__()
        self._turn = asyncio.Lock()

    async def serve(self, reader, writer):
        async with self._turn:
            await super().serve(reader, writer)

    def answer(self, word):
        known = {"f": [self.hz], "v": ["VFO"], "s": [0, "VFOA"], "\\chk_vfo": ["CHKVFO 0"]}
        commands = [word] if word.startswith("\\") else word
        return [line for command in commands for line in known.get(command, ["RPRT 1"])]


class Wfview1(_Imitator):
    """Answers `chk_vfo` with the selected VFO, and mislabels the transmit frequency."""

    def answer(self, word):
        if word == "\\chk_vfo":
            return [self.on_b]
        return [*self._labelled().get(word.lstrip("+\\"), []), "RPRT 0"]

    def _labelled(self):
        selected, other = ("VFOB", "VFOA") if self.on_b else ("VFOA", "VFOB")
        return {
            "f": [f"Frequency: {self.hz}"],
            "v": [f"VFO: {selected}"],
            "s": [f"Split: {self.split}", f"TX VFO: {other}"],
            "i": [f"TX VFO: {self.other_hz}"],
            "t": [f"PTT: {self.ptt}"],
            "dump_caps": ["Caps dump for model: 148", "Model Name:\tIC-7300", "Mfg Name:\tIcom"],
        }


class Wfview2(Wfview1):
    def answer(self, word):
        return ["ChkVFO: 0"] if word == "\\chk_vfo" else ["echo:", *super().answer(word)]

    def _labelled(self):
        return super()._labelled() | {
            "f": [f"Frequency: {self.hz}.000000"],
            "i": [f"TX Frequency: {self.other_hz}.000000"],
        }


@contextlib.asynccontextmanager
async def following_imitator(program, options=""):
    async with await asyncio.start_server(program.serve, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        async with following(f"rigctld://127.0.0.1:{port}?poll_ms=5{options}") as follower:
            yield follower

"""A rigctld that a test can make misbehave, or change between two questions."""

import asyncio
import contextlib

from tests.station.sources.following import following

_NAMES = {
    "f": "get_freq",
    "v": "get_vfo",
    "s": "get_split_vfo",
    "i": "get_split_freq",
    "t": "get_ptt",
}


class ScriptedDaemon:
    def __init__(self, **radio):
        self.rx_hz, self.tx_hz, self.split, self.ptt = 14_074_000, 7_010_000, 0, 0
        self.vfo = "VFOA"
        self.capabilities = {}
        self.swaps_vfos = False  # `f` gives the transmit VFO while keyed, as an IC-7300 does
        self.replies = {}  # command: the text to send in place of the true answer
        self.radio_answers = {}  # a command that `W` passes through: the value in its answer
        self.before_answer = lambda command: None
        self.heard = []
        self.writers = []
        self.set(**radio)

    def set(self, **radio):
        vars(self).update(radio)

    def change_after(self, questions, **radio):
        """Change the radio once it has answered this many more questions."""
        due = len(self.heard) + questions + 1
        self.before_answer = lambda _: self.set(**radio) if len(self.heard) == due else None

    async def serve(self, reader, writer):
        self.writers.append(writer)
        with contextlib.suppress(ConnectionError, asyncio.CancelledError):
            while line := (await reader.readline()).decode().strip():
                self.heard.append(line)
                command = line.lstrip("+").split()[0]
                self.before_answer(command)
                reply = self.replies[command] if command in self.replies else self._answer(command)
                writer.write(reply.encode("latin-1"))
        writer.close()

    def _answer(self, command):
        if command == "\\dump_caps":
            lines = "".join(f"{name}:\t{text}\n" for name, text in self.capabilities.items())
            return f"dump_caps:\n{lines}RPRT 0\n"
        if command == "W" and (asked := self.heard[-1].split()[1]) in self.radio_answers:
            return f"send_cmd_rx: {asked}\nReply: {asked[:2]}{self.radio_answers[asked]};\nRPRT 0\n"
        if command not in _NAMES:
            return "0\n" if command == "\\chk_vfo" else "set_cache: 0\nRPRT 0\n"
        swapped = self.swaps_vfos and self.split and self.ptt
        value = {
            "f": f"Frequency: {self.tx_hz if swapped else self.rx_hz}",
            "v": f"VFO: {self.vfo}",
            "s": f"Split: {self.split}\nTX VFO: VFOB",
            "i": f"TX Frequency: {self.rx_hz if swapped else self.tx_hz}",
            "t": f"PTT: {self.ptt}",
        }[command]
        return f"{_NAMES[command]}:\n{value}\nRPRT 0\n"


@contextlib.asynccontextmanager
async def scripted(options="", **radio):
    daemon = ScriptedDaemon(**radio)
    async with await asyncio.start_server(daemon.serve, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        async with following(f"rigctld://127.0.0.1:{port}?poll_ms=5&{options}") as follower:
            yield daemon, follower

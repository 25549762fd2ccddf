"""A stand-in that answers as flrig's xml_server.cxx does, and can change between questions."""

import asyncio
import contextlib
import re
import xmlrpc.client

from tests.station.sources.following import started

M40, M20, M15, FAKE = 7_010_000, 14_074_000, 21_074_000, 14_070_000


def reply(body, version="1.1"):
    return f"HTTP/{version} 200 OK\r\nContent-length: {len(body)}\r\n\r\n{body}".encode()


def response(value):
    text = f"<i4>{value}</i4>" if isinstance(value, int) else value
    params = f"<params><param>\r\n\t<value>{text}</value></param></params>"
    return f"<methodResponse>{params}</methodResponse>"


class StandIn:
    def __init__(self, **radio):
        self.radio = {"xcvr": "IC-7300", "vfoA": M20, "vfoB": M40, "AB": "A", "split": 0, "ptt": 0}
        self.radio |= {"raw": None, "http": "1.1"} | radio
        self.script = []  # one change before each question

    def change_after(self, questions, *changes):
        self.script = [{}] * questions + list(changes)

    def answer(self, method):
        self.radio |= self.script.pop(0) if self.script else {}
        radio, name = self.radio, method.removeprefix("rig.get_")
        if not radio["xcvr"]:
            return str(FAKE) if "vfo" in name else {"xcvr": "", "AB": "A"}.get(name, 0)
        if "vfo" in name:
            return str(radio["vfo" + radio["AB"] if name == "vfo" else name])
        return radio[name]

    async def serve(self, reader, writer):
        with contextlib.closing(writer), contextlib.suppress(EOFError, OSError):
            while True:
                head = await reader.readuntil(b"\r\n\r\n")
                call = await reader.readexactly(int(re.search(rb"length: (\d+)", head)[1]))
                answer = response(self.answer(xmlrpc.client.loads(call)[1]))
                raw = self.radio["raw"]
                writer.write(reply(answer, self.radio["http"]) if raw is None else raw)
                if self.radio["http"] == "1.0":
                    return


@contextlib.asynccontextmanager
async def flrig(options="", **radio):
    stand_in = StandIn(**radio)
    async with await asyncio.start_server(stand_in.serve, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        async with started(f"flrig://127.0.0.1:{port}?poll_ms=5{options}") as told:
            yield stand_in, told

"""One connection to flrig: XML-RPC over HTTP, and the only methods that may be called."""

import asyncio
import re
from typing import Literal

from nbpf.station.sources.base import OutageError
from nbpf.station.sources.flat_xml import read_fields
from nbpf.station.sources.network import NEXT_ADDRESS_AFTER_S, host_and_port
from nbpf_core.bands import quoted

# The allow-list. Each is called as `rig.get_NAME`.
Getter = Literal["xcvr", "vfo", "vfoA", "vfoB", "AB", "split", "ptt"]

_MAX_PART_BYTES = 4096  # of a reply's headers, and of its body
_OK = re.compile(rb"HTTP/1\.[01] 200\b")
_LENGTH = re.compile(rb"\ncontent-length: *([0-9]{1,9})\r", re.IGNORECASE)
_CLOSING = re.compile(rb"^HTTP/1\.0|\nconnection: *close", re.IGNORECASE)
_SCALARS = ("string", "i4", "int", "boolean", "value")


class Link:
    def __init__(self, name: str, host: str, port: int) -> None:
        self._name = name
        self._host = host
        self._port = port
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def _open(self) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        self._streams = self._streams or await asyncio.open_connection(
            self._host, self._port, limit=_MAX_PART_BYTES, happy_eyeballs_delay=NEXT_ADDRESS_AFTER_S
        )
        return self._streams

    def close(self) -> None:
        if self._streams is not None:
            self._streams[1].transport.abort()
        self._streams = None

    async def get(self, getter: Getter) -> str:
        """The answer as text. Raises OSError or EOFError if the connection is lost."""
        fields = read_fields(await self._post(f"rig.get_{getter}"))
        scalar = next((tag for tag in _SCALARS if tag in fields), None)
        if "fault" in fields:
            raise self.bad_reply(f"it refused rig.get_{getter}")
        if scalar is None or next(iter(fields)) != "methodResponse":
            raise self.bad_reply("not plain XML-RPC")
        return fields[scalar]

    def bad_reply(self, detail: str) -> OutageError:
        return OutageError(
            "bad_reply",
            f"{self._name} gave a reply that makes no sense ({detail}): "
            "check that this port belongs to flrig",
        )

    async def _post(self, method: str) -> bytes:
        reader, writer = await self._open()
        host = host_and_port(self._host.encode("idna").decode(), self._port)
        call = f'<?xml version="1.0"?><methodCall><methodName>{method}</methodName></methodCall>'
        writer.write(
            f"POST /RPC2 HTTP/1.1\r\nHost: {host}\r\nContent-Type: text/xml\r\n"
            f"Content-length: {len(call)}\r\n\r\n{call}".encode()
        )
        try:
            head = await reader.readuntil(b"\r\n\r\n")
        except asyncio.LimitOverrunError:
            raise self.bad_reply("too long") from None
        length = _LENGTH.search(head)
        if not _OK.match(head) or length is None:
            raise self.bad_reply(quoted(head.partition(b"\r")[0].decode("latin-1")))
        if int(length[1]) > _MAX_PART_BYTES:
            raise self.bad_reply("too long")
        body = await reader.readexactly(int(length[1]))
        if _CLOSING.search(head):
            self.close()
        return body

"""One connection to rigctld: its framing, and the only commands that may be sent."""

import asyncio
import re

from nbpf.station.sources.base import OutageError
from nbpf.station.sources.network import NEXT_ADDRESS_AFTER_S
from nbpf_core.bands import MAX_FREQ_HZ, quoted

# The allow-list: each read command, and the label of the line that holds its answer.
_READS = {"f": "Frequency", "s": "Split", "i": "TX Frequency", "t": "PTT"}

_MAX_LINE_BYTES = 256
_MAX_REPLY_LINES = 8
_NUMBER = re.compile(r"([0-9]{1,12})(?:[.,][0-9]*)?")
_STATUS = re.compile(r"RPRT (-?[0-9]{1,4})")
_VFO_MODE = re.compile(r"(CHKVFO )?([01])")

# Hamlib's status codes.
_UNSUPPORTED = (-4, -11)
_FAILURES = {
    0: "powered off",  # 4.5 says so by a success that has no value
    -5: "timeout",
    -6: "I/O error",
    -8: "protocol error",
    -9: "command rejected",
    -13: "bus error",
    -14: "bus collision",
    -20: "powered off",
}


class RadioSilentError(OutageError):
    """The daemon is there, but gave no word of the radio."""

    def __init__(self, name: str, detail: str) -> None:
        super().__init__(
            "radio_off",
            f"radio off or not answering behind {name} ({detail}): "
            "check the radio's power and CAT cable",
        )


class Link:
    """Questions go one at a time: rigctld delays the later answers of a batch."""

    def __init__(
        self, name: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self._name = name
        self._reader = reader
        self._writer = writer
        self._vfo = ""
        self._has_cache = True

    @classmethod
    async def open(cls, name: str, host: str, port: int) -> "Link":
        streams = await asyncio.open_connection(
            host, port, limit=_MAX_LINE_BYTES, happy_eyeballs_delay=NEXT_ADDRESS_AFTER_S
        )
        return cls(name, *streams)

    def close(self) -> None:
        self._writer.transport.abort()

    async def learn_vfo_mode(self) -> None:
        # Never with `+`: that reply has no end line, and it changes the form of the next one.
        self._writer.write(b"\\chk_vfo\n")
        line = await self._line()
        mode = _VFO_MODE.fullmatch(line)
        if mode is None and not _STATUS.fullmatch(line):
            raise self._bad_reply(quoted(line))
        self._vfo = " currVFO" if mode and mode[2] == "1" else ""
        self._has_cache = bool(mode and not mode[1])  # Hamlib 3 would not even answer

    async def set_cache(self, cache_ms: int) -> bool:
        """Set how long the daemon repeats an answer, for all of its clients."""
        return self._has_cache and (await self._ask(f"\\set_cache {cache_ms:d}"))[0] == 0

    async def read(self, command: str) -> int | None:
        """The answer to one of _READS, or None if this radio has no such reading."""
        label = _READS[command]
        status, fields = await self._ask(command + self._vfo)
        if status in _UNSUPPORTED:
            return None
        if status != 0 or label not in fields:
            raise RadioSilentError(self._name, _FAILURES.get(status, f"Hamlib error {status}"))
        number = _NUMBER.fullmatch(fields[label])
        if number is None or int(number[1]) > MAX_FREQ_HZ:
            raise self._bad_reply(f"{label} {quoted(fields[label])}")
        return int(number[1])

    async def _ask(self, request: str) -> tuple[int, dict[str, str]]:
        self._writer.write(f"+{request}\n".encode("ascii"))
        fields: dict[str, str] = {}
        for _ in range(_MAX_REPLY_LINES):
            line = await self._line()
            if status := _STATUS.fullmatch(line):
                return int(status[1]), fields
            label, _colon, value = line.partition(":")
            fields[label] = value.strip()
        raise self._bad_reply("a reply with no end")

    async def _line(self) -> str:
        try:
            line = await self._reader.readuntil(b"\n")
        except asyncio.IncompleteReadError:
            raise ConnectionResetError from None
        except asyncio.LimitOverrunError:
            raise self._bad_reply(f"a line of over {_MAX_LINE_BYTES} bytes") from None
        return line.decode("ascii", "replace").strip()

    def _bad_reply(self, what: str) -> OutageError:
        return OutageError(
            "bad_reply", f"{self._name} sent {what}: check that this port belongs to rigctld"
        )

"""One connection to rigctld: its framing, and the only commands that may be sent."""

import asyncio
import re

from nbpf.station.sources.base import OutageError
from nbpf.station.sources.hamlib_models import RadioRead
from nbpf.station.sources.network import NEXT_ADDRESS_AFTER_S
from nbpf_core.bands import MAX_FREQ_HZ, quoted

# The allow-list: each read command, and the labels of the lines of its answer.
_READS = {
    "f": ("Frequency",),
    "v": ("VFO",),
    "s": ("Split", "TX VFO"),
    "i": ("TX Frequency",),
    "t": ("PTT",),
}

_MAX_LINE_BYTES = 256
_MAX_REPLY_LINES = 8
_MAX_CAPABILITY_BYTES = 16384  # of one line
_MAX_CAPABILITY_LINES = 4000
_NUMBER = re.compile(r"([0-9]{1,12})(?:[.,][0-9]*)?")
_STATUS = re.compile(r"RPRT (-?[0-9]{1,4})")
_VFO_MODE = re.compile(r"(CHKVFO:? )?([0-9])", re.IGNORECASE)
_RADIO_ANSWER = re.compile(r"([A-Z]{2})([0-9]{1,11});")

# Hamlib's status codes.
_UNSUPPORTED = (-1, -4, -11, 1)  # Gqrx and SDR++ say 1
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


class PlainOnlyError(Exception):
    """The program does not know rigctld's labelled answers. Connect afresh, and ask plainly."""


class Link:
    """Questions go one at a time: rigctld delays the later answers of a batch."""

    def __init__(
        self,
        name: str,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        plain: bool = False,
    ) -> None:
        self._name = name
        self._reader = reader
        self._writer = writer
        self._plain = plain
        self._knows_labels = False
        self._vfo = ""
        self._has_cache = True

    @classmethod
    async def open(cls, name: str, host: str, port: int, plain: bool = False) -> "Link":
        streams = await asyncio.open_connection(
            host, port, limit=_MAX_CAPABILITY_BYTES, happy_eyeballs_delay=NEXT_ADDRESS_AFTER_S
        )
        return cls(name, *streams, plain)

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
        self._has_cache = bool(mode and not mode[1]) and not self._plain  # Hamlib 3 has none

    async def set_cache(self, cache_ms: int) -> bool:
        """Set how long the daemon repeats an answer, for all of its clients."""
        return self._has_cache and (await self._ask(f"\\set_cache {cache_ms:d}"))[0] == 0

    async def read_capabilities(self) -> dict[str, str]:
        """Hamlib's list for this model, which it gives without asking the radio."""
        if self._plain:
            return {}
        return (await self._ask("\\dump_caps", _MAX_CAPABILITY_LINES, _MAX_CAPABILITY_BYTES))[1]

    async def read(self, command: str) -> int | None:
        """The answer to one of _READS, or None if this radio has no such reading."""
        values = await self._read_values(command)
        return self._number(_READS[command][0], values[0]) if values else None

    async def read_vfo(self) -> str | None:
        """The name of the selected VFO. Asking also makes Hamlib's `f` read that one."""
        values = await self._read_values("v")
        return values[0] if values else None

    async def read_main_hz(self) -> int | None:
        status, fields = await self._ask("\\get_vfo_info Main", _MAX_REPLY_LINES + 2)
        return self._number("Freq", fields["Freq"]) if status == 0 and "Freq" in fields else None

    async def read_from_radio(self, request: RadioRead) -> int | None:
        """The number in the radio's own answer, or None unless that is whole."""
        command, _, length = request.partition("; ")
        _, fields = await self._ask(f"W {request}")
        for value in fields.values():
            answer = _RADIO_ANSWER.search(value)
            if answer and answer[1] == command and len(answer[0]) == int(length):
                return self._number(command, answer[2])
        return None

    async def _read_values(self, command: str) -> list[str]:
        """One for each label, or none if there is no such reading."""
        labels = _READS[command]
        request = command if command == "v" else command + self._vfo
        status, fields = await (
            self._ask_plainly(request, labels) if self._plain else self._ask(request)
        )
        if status in _UNSUPPORTED:
            return []
        if command == "i" and "TX VFO" in fields:  # wfview 1's label for it
            fields.setdefault(labels[0], fields["TX VFO"])
        if status != 0 or labels[0] not in fields:
            raise RadioSilentError(self._name, _FAILURES.get(status, f"Hamlib error {status}"))
        return [fields.get(label, "") for label in labels]

    def _number(self, label: str, text: str) -> int:
        number = _NUMBER.fullmatch(text)
        if number is None or int(number[1]) > MAX_FREQ_HZ:
            raise self._bad_reply(f"{label} {quoted(text)}")
        return int(number[1])

    async def _ask(
        self, request: str, max_lines: int = _MAX_REPLY_LINES, max_bytes: int = _MAX_LINE_BYTES
    ) -> tuple[int, dict[str, str]]:
        self._writer.write(f"+{request}\n".encode("ascii"))
        fields: dict[str, str] = {}
        for _ in range(max_lines):
            line = await self._line(max_bytes)
            # Hamlib 4.6 ends an answer that it passes through with a NUL, in place of a new line.
            line, _, after = line.partition("\0")
            status = _STATUS.fullmatch(after or line)
            if not self._knows_labels:
                if _NUMBER.fullmatch(line) or (status and int(status[1]) in _UNSUPPORTED):
                    raise PlainOnlyError
                self._knows_labels = status is None
            label, colon, value = line.partition(":")
            if colon:
                fields[label] = value.strip()
            if status:
                return int(status[1]), fields
        raise self._bad_reply("a reply with no end")

    async def _ask_plainly(
        self, request: str, labels: tuple[str, ...]
    ) -> tuple[int, dict[str, str]]:
        """The answer is a bare line for each label, or else a status."""
        self._writer.write(f"{request}\n".encode("ascii"))
        fields: dict[str, str] = {}
        for label in labels:
            line = await self._line()
            if status := _STATUS.fullmatch(line):
                return int(status[1]), {}
            fields[label] = line
        return 0, fields

    async def _line(self, max_bytes: int = _MAX_LINE_BYTES) -> str:
        too_long = f"a line of over {max_bytes} bytes"
        try:
            line = await self._reader.readuntil(b"\n")
        except asyncio.IncompleteReadError:
            raise ConnectionResetError from None
        except asyncio.LimitOverrunError:
            raise self._bad_reply(too_long) from None
        if len(line) > max_bytes:
            raise self._bad_reply(too_long)
        return line.decode("ascii", "replace").strip()

    def _bad_reply(self, what: str) -> OutageError:
        return OutageError(
            "bad_reply", f"{self._name} sent {what}: check that this port belongs to rigctld"
        )

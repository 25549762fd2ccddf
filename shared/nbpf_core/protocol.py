"""The wire format, shared by both ends. docs/reference/protocol.md is its description.

To the controller go lines of words: `[id] command [arguments]`. From it come lines of JSON.
Requests stay bytes where they can: on a Pico, making any str costs a 130 µs search of its names.
"""

from nbpf_core.errors import NbpfError
from nbpf_core.storage import to_json

PRODUCT = "nbpf"
PROTOCOL_VERSION = 1  # raised only by a change that breaks existing clients
MAX_LINE_BYTES = 4096
MAX_TYPED_BYTES = 200  # for all but settings: parsing more would stall a Pico (S8)
MAX_ID_DIGITS = 9
HEARTBEAT_MS = 1000

# Ctrl-U. Unlike Ctrl-C, which also discards a line, it is harmless to a board that is not ours.
DISCARD_LINE = b"\x15"


class LineSplitter:
    """Lines from bytes, however they are chunked, in bounded memory.

    A line past the limit comes out cut to one byte more than the limit.
    """

    def __init__(self, limit_bytes: int = MAX_LINE_BYTES) -> None:
        self._keep_bytes = limit_bytes + 1
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes]:
        line = data[:-1]
        whole = not self._partial and 0 < len(line) < self._keep_bytes and data[-1] == 0x0A
        if whole and min(line) >= 0x20:
            return [line]  # the usual case, in a third of the time
        data = data.replace(b"\r", b"\n").replace(b"\x03", DISCARD_LINE)
        pieces = data.split(b"\n")
        lines = []
        for index in range(len(pieces)):
            if index:
                if self._partial:
                    lines.append(self._partial)
                self._partial = b""
            piece = pieces[index]
            discard_at = piece.rfind(DISCARD_LINE)
            if discard_at >= 0:
                self._partial = b""
                piece = piece[discard_at + 1 :]
            room = self._keep_bytes - len(self._partial)
            if piece and room:
                self._partial += piece[:room]
        return lines


def read_plain_report(line: bytes) -> tuple[int, int, int | None] | None:
    """The numbers in exactly `ID radio tx=HZ [rx=HZ] ptt=0`, the line that starts most changes.

    A short cut that saves a Pico half a millisecond. The general parser gives the same result.
    """
    if len(line) > MAX_TYPED_BYTES:
        return None
    words = line.split(b" ", 4)
    if len(words) < 4 or words[1] != b"radio" or words[-1] != b"ptt=0":
        return None
    tx_hz = _plain_hz(b"tx=", words[2])
    rx_hz = _plain_hz(b"rx=", words[3]) if len(words) == 5 else None
    if tx_hz and rx_hz != 0 and len(words[0]) <= MAX_ID_DIGITS and words[0].isdigit():
        return int(words[0]), tx_hz, rx_hz
    return None


def _plain_hz(prefix: bytes, word: bytes) -> int:
    """0 unless the word is `prefix` and up to nine digits."""
    digits = word[3:]
    return int(digits) if word.startswith(prefix) and len(digits) <= 9 and digits.isdigit() else 0


def split_id(line: bytes) -> tuple[int | None, bytes]:
    """A request's id, if it has one, and the rest. Errors can then echo the id too."""
    words = line.split(None, 1)
    if words and len(words[0]) <= MAX_ID_DIGITS and words[0].isdigit():
        return int(words[0]), words[1] if len(words) > 1 else b""
    return None, line


def split_command(request: bytes) -> tuple[str, str]:
    """The lower-case command and its arguments, after any backspaces have done their work."""
    name, arguments = split_command_bytes(request)
    return as_text(name), as_text(arguments)


def split_command_bytes(request: bytes) -> tuple[bytes, bytes]:
    if b"\x08" in request or b"\x7f" in request:
        if len(request) > MAX_TYPED_BYTES:
            raise too_long(MAX_TYPED_BYTES, "a line with backspaces")
        pieces = as_text(request).replace("\x7f", "\x08").split("\x08")
        text = pieces[0]
        for piece in pieces[1:]:
            text = text[:-1] + piece
        request = text.encode()
    words = request.split(None, 1)
    name = words[0].lower() if words else b""
    if len(request) > MAX_TYPED_BYTES and name != b"config":
        raise too_long(MAX_TYPED_BYTES, "any command but config")
    return name, words[1].rstrip() if len(words) > 1 else b""


def as_text(words: bytes) -> str:
    try:
        return words.decode()
    except UnicodeError:
        raise NbpfError("bad_line", "the line is not UTF-8 text; type `help` for the commands")


def parse_whole_number(name: bytes, digits: bytes, high: int) -> int:
    number = int(digits) if len(digits) <= 12 and digits.isdigit() else 0
    if not 0 < number <= high:
        raise NbpfError("bad_argument", f"{name.decode()} must be a whole number from 1 to {high}")
    return number


def encode_request(request_id: int, command: str) -> bytes:
    """One request. Control characters are refused, so an argument cannot become a command."""
    line = f"{request_id} {command}".encode()
    if any(byte < 0x20 or byte == 0x7F for byte in line):
        raise NbpfError("bad_line", "a command cannot hold control characters or line breaks")
    if len(line) > MAX_LINE_BYTES:
        raise too_long()
    return line + b"\n"


def too_long(limit_bytes: int = MAX_LINE_BYTES, what: str = "a line") -> NbpfError:
    return NbpfError("too_long", f"{what} may hold at most {limit_bytes} bytes")


# The leading keys are written by hand because MicroPython's dicts keep no order.
def encode_reply(request_id: int | None, fields: dict | None = None, ok: bool = True) -> bytes:
    head = b'{"id":null' if request_id is None else b'{"id":%d' % request_id
    return _line(head + (b',"ok":true' if ok else b',"ok":false'), fields)


def encode_error(request_id: int | None, error: NbpfError) -> bytes:
    return encode_reply(request_id, {"error": error.code, "message": error.message}, ok=False)


def encode_event(event: str, seq: int, fields: dict | None = None) -> bytes:
    return _line(b'{"event":"' + event.encode() + b'","seq":%d' % seq, fields)


def _line(head: bytes, fields: dict | None) -> bytes:
    return head + (b"," + to_json(fields).encode()[1:] if fields else b"}") + b"\r\n"

"""Follow URLs, with errors that say what to type instead."""

import re
from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import parse_qsl, unquote, urlsplit

from nbpf_core.bands import is_digits, quoted
from nbpf_core.errors import NbpfError

_EXAMPLE = "rigctld://127.0.0.1:4532"
_MAX_URL_CHARS = 1000
_ON = ("on", "1", "true", "yes")
_OFF = ("off", "0", "false", "no")
_WINDOWS_PORT = re.compile(r"[/\\.]*(COM[0-9]+)[:/]?", re.IGNORECASE)
_HEX_BYTE = re.compile(r"(?:0x)?([0-9a-f]{1,2})h?")


class FollowUrl:
    """A source reads the parts it understands. Options that it never read are refused."""

    def __init__(self, text: str, schemes: list[str]) -> None:
        self._text = text = text.strip()
        if len(text) > _MAX_URL_CHARS:
            raise self.error(f"a URL may hold at most {_MAX_URL_CHARS} characters")
        scheme, separator, _ = text.partition("://")
        self.scheme = scheme.lower()
        if not separator:
            raise self.error(f"give a URL such as {_EXAMPLE}")
        if self.scheme not in schemes:
            known = ", ".join(f"{name}://" for name in schemes)
            raise self.error(f"{quoted(scheme)} is no kind of source; choose from: {known}")
        try:
            self._parts = urlsplit(text, allow_fragments=False)
        except ValueError:
            raise self.error(f"the address is malformed; write it like {_EXAMPLE}") from None
        pairs = parse_qsl(self._parts.query.lower(), keep_blank_values=True)
        self._options = dict(pairs)
        if len(self._options) != len(pairs):
            raise self.error("an option is given twice; keep one")
        self._known_options: set[str] = set()

    def address(self, default_port: int) -> tuple[str, int]:
        """The host and port of a network source. With no host, it is this computer."""
        parts = self._parts
        try:
            port = parts.port
        except ValueError:
            port = 0
        if port == 0:
            raise self.error(f"the port must be from 1 to 65535; {default_port} is usual")
        host = parts.hostname or "127.0.0.1"
        if parts.path.strip("/") or "@" in parts.netloc or not _is_host(host):
            raise self.error(f"write it as {self.scheme}://HOST:PORT, with any options after a ?")
        return host, port or default_port

    def listening_address(self, default_port: int) -> tuple[IPv4Address | IPv6Address, int]:
        """Where a source waits for datagrams. With no address, it is loopback."""
        host, port = self.address(default_port)
        address = self._numeric(host, "the address to listen on")
        if address.is_multicast and address.version == 6:
            raise self.error("a multicast group must be IPv4, such as 239.255.0.1")
        return address, port

    def ip_address(self, name: str) -> IPv4Address | IPv6Address | None:
        text = self._read(name)
        return None if text is None else self._numeric(text.strip(" []"), name)

    def label(self, name: str) -> str | None:
        """A name that another program goes by, in lower case."""
        text = self._read(name)
        if text is not None and not (text.strip() and text.isprintable()):
            raise self.error(f"{name} needs a name after the =")
        return text and text.strip().lower()

    def word(self, name: str, words: tuple[str, ...]) -> str | None:
        text = self._read(name)
        if text is not None and text not in words:
            raise self.error(f"{name} must be one of: {', '.join(words)}")
        return text

    def serial_port(self) -> str:
        """The port of a serial source, with the case of a path kept."""
        name = unquote(self._parts.netloc + self._parts.path)
        if windows := _WINDOWS_PORT.fullmatch(name):
            return windows[1].upper()
        if not name.strip("/") or not name.isprintable() or re.search(r"[&=]|://", name):
            raise self.error(
                f"write it as {self.scheme}://COM3 or {self.scheme}:///dev/ttyUSB0, "
                "with any options after a ?"
            )
        return "/" + name if name.startswith("dev/") else name  # the third slash is easily missed

    def one_of(self, name: str, numbers: tuple[int, ...]) -> int | None:
        text = self.word(name, tuple(str(number) for number in numbers))
        return None if text is None else int(text)

    def hex_byte(self, name: str, low: int, high: int) -> int | None:
        text = self._read(name)
        if text is None:
            return None
        digits = _HEX_BYTE.fullmatch(text)
        if digits is None or not low <= int(digits[1], 16) <= high:
            raise self.error(f"{name} must be hexadecimal, from {low:02X} to {high:02X}")
        return int(digits[1], 16)

    def flag(self, name: str) -> bool:
        """A switch that is off unless given, and may be given by its name alone."""
        return self._read(name) == "" or self.switch(name, default=False)

    def number(self, name: str, low: int, high: int) -> int | None:
        text = self._read(name)
        if text is None:
            return None
        if not is_digits(text) or not low <= int(text) <= high:
            raise self.error(f"{name} must be a whole number from {low} to {high}")
        return int(text)

    def switch(self, name: str, default: bool) -> bool:
        text = self._read(name)
        if text is not None and text not in _ON + _OFF:
            raise self.error(f"{name} must be on or off")
        return default if text is None else text in _ON

    def refuse_unread_options(self) -> None:
        for name in self._options:
            if name not in self._known_options:
                known = ", ".join(sorted(self._known_options))
                raise self.error(f"{quoted(name)} is no option; {self.scheme} takes: {known}")

    def _numeric(self, host: str, role: str) -> IPv4Address | IPv6Address:
        try:
            return ip_address("127.0.0.1" if host == "localhost" else host)
        except ValueError:
            raise self.error(f"{role} must be in numbers, such as 127.0.0.1") from None

    def _read(self, name: str) -> str | None:
        self._known_options.add(name)
        return self._options.get(name)

    def error(self, problem: str) -> NbpfError:
        return NbpfError("bad_argument", f"cannot follow {quoted(self._text)}: {problem}")


def _is_host(host: str) -> bool:
    try:
        host.encode("idna")  # as the resolver will
    except UnicodeError:
        return False
    return host.isprintable() and " " not in host

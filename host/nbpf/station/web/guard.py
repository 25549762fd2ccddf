"""Who may use the API: the token, and the checks that keep other web pages out."""

import hmac
import ipaddress
import re
import socket

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from nbpf_core.errors import NbpfError

MIN_TOKEN_CHARS = 16
MAX_TOKEN_CHARS = 200

# What passes unchanged through a URL's fragment and a WebSocket subprotocol.
_TOKEN = re.compile(rf"[A-Za-z0-9._~-]{{{MIN_TOKEN_CHARS},{MAX_TOKEN_CHARS}}}")
_TOKEN_RULE = f"{MIN_TOKEN_CHARS} to {MAX_TOKEN_CHARS} letters, digits and -._~"
_TOKEN_PREFIX = "token."
_HOST_HEADER = re.compile(r"(\[[0-9a-f:.]+\]|[a-z0-9._-]+)(:[0-9]{1,5})?")

_SAFETY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
    "Server": "nbpf",
}


class Guard:
    """Raises NbpfError if `host` may not be served with `token`."""

    def __init__(self, host: str, token: str | None) -> None:
        self.host = host.strip().strip("[]").lower()
        self._token = (token or "").strip()
        self._computer = socket.gethostname().lower().partition(".")[0]
        if not self.host:
            raise NbpfError(
                "bad_argument", "the web host is empty: give an address, like 127.0.0.1"
            )
        if self._token and not _TOKEN.fullmatch(self._token):
            raise NbpfError("bad_argument", f"the web token is unfit: make it {_TOKEN_RULE}")
        if not self._token and not _is_loopback(self.host):
            raise NbpfError(
                "bad_argument",
                "beyond loopback the web panel needs a token: set `token` in the station file's "
                f"[web] table, or NBPF_WEB_TOKEN, to {_TOKEN_RULE}",
            )

    @web.middleware
    async def admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get(hdrs.HOST, "").lower()
        if not self._is_ours(host):
            raise NbpfError(
                "bad_host", "nbpf does not answer to that name: use localhost or its IP address"
            )
        if request.path.startswith("/api/"):
            if _from_another_page(request, host):
                raise NbpfError(
                    "bad_origin", "other web pages may not use nbpf: use its own panel, or a script"
                )
            if self._token and not self._has_token(request):
                raise NbpfError(
                    "unauthorized",
                    "the token is missing or wrong: send `Authorization: Bearer TOKEN`, "
                    "or add #token=TOKEN to the panel's address",
                )
        return await handler(request)

    def _is_ours(self, host_header: str) -> bool:
        """DNS rebinding needs a name of the other site's choosing, so any address will do."""
        match = _HOST_HEADER.fullmatch(host_header)
        if match is None:
            return False
        name = match[1].strip("[]").removesuffix(".")
        if name in ("localhost", self.host) or _address(name) is not None:
            return True
        # Routers and VPNs each add a domain of their own. So could anyone: hence the token.
        return bool(self._token) and name.partition(".")[0] == self._computer

    def _has_token(self, request: web.Request) -> bool:
        scheme, _, given = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
        if scheme.lower() != "bearer":
            offers = (each for each in subprotocols(request) if each.startswith(_TOKEN_PREFIX))
            given = next(offers, "").removeprefix(_TOKEN_PREFIX)
        return given.isascii() and hmac.compare_digest(given.strip(), self._token)


def subprotocols(request: web.Request) -> list[str]:
    """Those offered: the only header that a browser lets a page set on a WebSocket."""
    offered = request.headers.get(hdrs.SEC_WEBSOCKET_PROTOCOL)
    return [] if offered is None else [each.strip() for each in offered.split(",")]


async def add_safety_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_SAFETY_HEADERS)


def _from_another_page(request: web.Request, host: str) -> bool:
    origin = request.headers.get(hdrs.ORIGIN)
    if origin is None:  # a browser sends none for an image or a script
        return request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    return origin.lower() not in (f"http://{host}", f"https://{host}")


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return host == "localhost" if address is None else address.is_loopback


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None

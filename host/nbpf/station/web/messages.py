"""What a request's body says, and how a refusal is answered."""

import asyncio
import json
from urllib.parse import parse_qsl

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

MAX_BODY_BYTES = 1024

_BODY_LIMIT_S = 5.0
_REFUSED = 409
_CODES_BY_STATUS = {
    400: ("bad_request", "bad_argument", "bad_frequency", "bad_line", "no_filter"),
    401: ("unauthorized",),
    403: ("bad_host", "bad_origin"),
    404: ("no_radio", "not_found"),
    405: ("bad_method",),
    408: ("too_slow",),
    413: ("too_long",),
    503: ("link", "timeout", "paused", "too_many_clients"),
}
_STATUS = {code: status for status, codes in _CODES_BY_STATUS.items() for code in codes}


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except NbpfError as error:
        return _refusal(error.code, error.message)
    except web.HTTPNotFound:
        return _refusal("not_found", f"there is no {quoted(request.path)}: start at /api/radios")
    except web.HTTPMethodNotAllowed as error:
        methods = " or ".join(sorted(error.allowed_methods))
        response = _refusal("bad_method", f"{quoted(request.path)} needs {methods}")
        response.headers[hdrs.ALLOW] = error.headers[hdrs.ALLOW]
        return response
    except web.HTTPRequestEntityTooLarge:
        return _refusal("too_long", f"the body is too long: keep it to {MAX_BODY_BYTES} bytes")
    except web.HTTPBadRequest:
        return _refusal("bad_request", f"{quoted(request.path)} needs a WebSocket client")


def _refusal(code: str, message: str) -> web.Response:
    status = _STATUS.get(code, _REFUSED)
    headers = {hdrs.WWW_AUTHENTICATE: "Bearer"} if code == "unauthorized" else None
    return web.json_response({"code": code, "message": message}, status=status, headers=headers)


@web.middleware
async def whole_body(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Hold every request to the limits, even where its route has no use for a body."""
    if (length := request.content_length or 0) > MAX_BODY_BYTES:
        raise web.HTTPRequestEntityTooLarge(MAX_BODY_BYTES, length)
    if request.body_exists:
        try:
            async with asyncio.timeout(_BODY_LIMIT_S):
                await request.read()
        except (TimeoutError, ConnectionError):
            raise NbpfError("too_slow", "the body did not arrive: send it again") from None
    return await handler(request)


async def read_field(request: web.Request, name: str, example: str) -> str:
    """One value from a JSON or form body, as text. `curl -d` calls both of them a form."""
    value = _fields(await request.read()).get(name)
    text = json.dumps(value) if isinstance(value, int | float) else value
    words = " ".join(text.split()) if isinstance(text, str) else ""
    # The controller's line editor would obey a backspace or a Ctrl-U.
    if not words or not words.isprintable():
        raise NbpfError(
            "bad_request",
            f'cannot read `{name}` in the body: send {name}={example} or {{"{name}": "{example}"}}',
        )
    return words


def _fields(body: bytes) -> dict[str, object]:
    try:
        text = body.decode(json.detect_encoding(body)).strip()
        return dict(json.loads(text) if text.startswith("{") else parse_qsl(text))
    except (ValueError, RecursionError):
        return {}

"""Opens the port, and closes it again."""

import asyncio
import contextlib
import errno
import logging
from collections.abc import AsyncIterator

from aiohttp import web
from aiohttp.http import HttpProcessingError
from yarl import URL

from nbpf.station.hub import Hub
from nbpf.station.pauses import PauseWatch
from nbpf.station.station_file import DEFAULT_WEB_HOST, DEFAULT_WEB_PORT
from nbpf.station.web import pages
from nbpf.station.web.guard import Guard, add_safety_headers
from nbpf.station.web.history import History
from nbpf.station.web.live import Live
from nbpf.station.web.messages import MAX_BODY_BYTES, errors_as_json, whole_body
from nbpf.station.web.routes import Api, Demo, Responses
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

MAX_CONNECTIONS = 128  # so that there is always a file handle left to reopen a controller

_IDLE_S = 30.0
_GOODBYE_S = 0.5
_WAKING_TICKS = 10  # a waiting connection takes several turns of the loop to reach its route
_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def _is_our_mistake(record: logging.LogRecord) -> bool:
    """aiohttp logs a malformed request by quoting it, and the quote could hold the token."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


_LOG = logging.getLogger("nbpf.web")
_LOG.addFilter(_is_our_mistake)


@contextlib.asynccontextmanager
async def serve(
    hub: Hub,
    host: str = DEFAULT_WEB_HOST,
    port: int = DEFAULT_WEB_PORT,
    token: str | None = None,
    responses: Responses | None = None,
    demo: Demo | None = None,
) -> AsyncIterator[str]:
    """Serve the hub's radios, and give the panel's address. Port 0 takes any free port."""
    guard = Guard(host, token)
    history = History()
    live = Live(hub.radios, history, demo=demo is not None)
    app = web.Application(
        middlewares=[errors_as_json, guard.admit, whole_body], client_max_size=MAX_BODY_BYTES
    )
    app.on_response_prepare.append(add_safety_headers)
    pauses = PauseWatch(_WAKING_TICKS)
    app.add_routes(Api(hub.radios, history, responses or {}, demo, pauses).routes())
    app.add_routes([web.get("/api/live", live.attend, allow_head=False), *pages.routes()])
    runner = web.AppRunner(
        app,
        access_log=None,
        logger=_LOG,
        keepalive_timeout=_IDLE_S,
        shutdown_timeout=_GOODBYE_S,
        auto_decompress=False,
    )
    async with contextlib.AsyncExitStack() as stack:
        stack.enter_context(pauses)
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        await stack.enter_async_context(live.running())
        listener = await _listen(runner, guard.host, port)
        stack.callback(listener.close)
        shown = _EVERY_ADDRESS.get(guard.host, guard.host)
        bound_port = listener.sockets[0].getsockname()[1]
        yield str(URL.build(scheme="http", host=shown, port=bound_port, path="/"))


class _TurnAway(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()


async def _listen(runner: web.AppRunner, host: str, port: int) -> asyncio.Server:
    def accept() -> asyncio.Protocol:
        server = runner.server
        if server is None or len(server.connections) >= MAX_CONNECTIONS:
            return _TurnAway()
        return server()

    try:
        return await asyncio.get_running_loop().create_server(accept, host, port)
    except (OSError, UnicodeError) as error:
        raise _explained(error, host, port) from None


def _explained(error: Exception, host: str, port: int) -> NbpfError:
    number = getattr(error, "errno", None)
    if number == errno.EADDRINUSE:
        return NbpfError(
            "port_busy",
            f"the web panel's port {port} is in use: "
            "stop the other program, perhaps another nbpf, or choose a different --web-port",
        )
    if number == errno.EACCES:
        return NbpfError(
            "no_permission", f"the system reserves port {port}: choose a different --web-port"
        )
    return NbpfError(
        "bad_argument",
        f"the web panel cannot listen on {quoted(host)}: "
        "give --web-host one of this computer's own addresses, or 0.0.0.0 for all of them",
    )

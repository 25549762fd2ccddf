"""A stand-in TCI server. Its opening follows captures of ExpertSDR3 and Thetis."""

import contextlib

from aiohttp import WSMsgType, web


class TciServer:
    """`async with` it, follow `url`, and `push`. `state` maps each query to its value."""

    def __init__(self, state=None, ready_first=False):
        self.state = {
            "trx_count": 2,
            "vfo:0,0": 14_074_000,
            "vfo:0,1": 7_030_000,
            "vfo:1,0": 21_074_000,
            "vfo:1,1": 21_074_000,
            **{
                f"{name}:{trx}": "false"
                for name in ("xit_enable", "split_enable", "trx", "tune")
                for trx in (0, 1)
            },
        } | (state or {})
        self.ready_first = ready_first
        self.silent = False
        self.redirect = False
        self.received = []
        self.paths = []
        self.links = []

    async def __aenter__(self):
        app = web.Application()
        app.router.add_get("/{path:.*}", self._serve)
        self._runner = web.AppRunner(app, shutdown_timeout=0.1)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", 0).start()
        self.url = f"tci://127.0.0.1:{self._runner.addresses[0][1]}"
        return self

    async def __aexit__(self, *_):
        await self._runner.cleanup()

    async def push(self, *messages):
        """Each is a WebSocket message of its own."""
        for message in messages:
            key, _, value = message.rstrip(";").rpartition(",")
            if key in self.state:
                self.state[key] = value
            await self.links[-1].send_str(message)

    def _line(self, key):
        return f"{key}{',' if ':' in key else ':'}{self.state[key]};"

    async def _serve(self, request):
        self.paths.append(request.path)
        if self.redirect:
            raise web.HTTPFound("/elsewhere")
        link = web.WebSocketResponse(autoping=False)  # as a server that ignores pings
        await link.prepare(request)
        self.links.append(link)
        state = [self._line(key) for key, value in self.state.items() if value is not None]
        opening = ["ready;", *state] if self.ready_first else [*state, "start;", "ready;"]
        with contextlib.suppress(ConnectionError):
            for line in ["protocol:ExpertSDR3,2.0;", *opening]:
                if not self.silent:
                    await link.send_str(line)
            async for message in link:
                self.received.append(message)
                key = message.data.rstrip(";") if message.type is WSMsgType.TEXT else None
                if not self.silent and self.state.get(key) is not None:
                    await link.send_str(self._line(key))
        return link

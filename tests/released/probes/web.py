"""The routes of `nbpf demo --web`, with their statuses, keys and error codes."""

import asyncio
import re

import aiohttp

from tests.released.probes.running import keys_in, started

_RADIO = "radio1"
_PATIENCE_S = 30

# The method, the path with NAME for the radio's name, and the body.
_REQUESTS = (
    ("GET", "/", None),
    ("POST", "/api/radios/NAME/select", '{"choice": "40m"}'),
    ("POST", "/api/radios/NAME/select", "choice=auto"),
    ("POST", "/api/radios/NAME/clear", None),
    ("GET", "/api/radios", None),
    ("GET", "/api/radios/NAME", None),
    ("GET", "/api/history", None),
    ("GET", "/api/responses", None),
    ("POST", "/api/demo/NAME/tune", "frequency=21.074"),
    ("POST", "/api/demo/NAME/key", '{"down": false}'),
    ("POST", "/api/radios/NAME/select", "{}"),
    ("POST", "/api/radios/NAME/select", "choice=6m"),
    ("POST", "/api/radios/NAME/select", "choice=14.0.74"),
    ("GET", "/api/radios/nobody", None),
    ("GET", "/api/nothing", None),
    ("GET", "/api/radios/NAME/select", None),
)
_REFUSED = {
    "another site's Origin": {"headers": {"Origin": "http://other.example"}},
    "another site's Host": {"headers": {"Host": "other.example"}},
    "a long body": {"data": "choice=" + "0" * 5000},
}


def probe():
    with started("demo --web --web-port 0") as lines:
        url = re.search(r"http://127\.0\.0\.1:\d+", lines.readline())[0]
        return asyncio.run(asyncio.wait_for(_visit(url), _PATIENCE_S))


async def _visit(url):
    async with aiohttp.ClientSession(url) as session:
        while not await _is_ready(session):
            await asyncio.sleep(0.02)
        seen = await _listen(session)
        for method, path, body in _REQUESTS:
            name = f"{method} {path} {body or ''}".strip()
            seen.append((name, await _ask(session, method, path, data=body)))
        for name, options in _REFUSED.items():
            seen.append((name, await _ask(session, "POST", "/api/radios/NAME/select", **options)))
    return seen


async def _is_ready(session):
    """Until the controller has a band, its state lacks keys."""
    async with session.get(f"/api/radios/{_RADIO}") as reply:
        return not reply.ok or (await reply.json())["state"]["tx_allowed"]


async def _ask(session, method, path, **options):
    async with session.request(method, path.replace("NAME", _RADIO), **options) as reply:
        facts = {f"status {reply.status}", reply.content_type}
        if reply.content_type == "application/json":
            body = await reply.json()
            facts |= keys_in(body)
            if not reply.ok:
                facts.add(f"code = {body.get('code')}")
    return facts


async def _listen(session):
    """Each kind of message on the WebSocket: a snapshot, updates, and then a heartbeat."""
    async with session.ws_connect("/api/live") as socket:
        messages = [await socket.receive_json()]
        await _ask(session, "POST", "/api/radios/NAME/select", data="choice=15m")
        while not any(each.get("radios") for each in messages[1:]) or "radios" in messages[-1]:
            messages.append(await socket.receive_json())
    return [(f"WebSocket /api/live {each.get('type')}", keys_in(each)) for each in messages]

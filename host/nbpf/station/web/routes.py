"""The HTTP routes under /api/."""

import json
from collections.abc import Mapping, Sequence
from typing import Protocol

from aiohttp import web

from nbpf.station.freeing import freeing_risk
from nbpf.station.pauses import PauseWatch, too_late
from nbpf.station.service import RadioService
from nbpf.station.web.history import History, json_object
from nbpf.station.web.messages import read_field
from nbpf.station.web.views import UNKNOWN, describe_radio, is_connected
from nbpf_core.bands import parse_frequency_hz, quoted
from nbpf_core.errors import NbpfError

Responses = Mapping[str, tuple[Sequence[float], Sequence[float]]]
"""For each band, frequencies in hertz and S21 in decibels."""

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


class Demo(Protocol):
    """The controls of simulated radios, by name. Neither may block."""

    def tune(self, radio: str, freq_hz: int, /) -> object: ...

    def key(self, radio: str, down: bool, /) -> object: ...


class Api:
    def __init__(
        self,
        radios: Mapping[str, RadioService],
        history: History,
        responses: Responses,
        demo: Demo | None,
        pauses: PauseWatch | None = None,
    ) -> None:
        self._pauses = pauses
        self._radios = radios
        self._history = history
        self._demo = demo
        curves = {band: {"freq_hz": hz, "s21_db": db} for band, (hz, db) in responses.items()}
        self._responses_json = json.dumps({"responses": curves})

    def routes(self) -> list[web.RouteDef]:
        name = "{name:[^/]+}"
        return [
            web.get("/api/radios", self._get_radios),
            web.get(f"/api/radios/{name}", self._get_radio),
            web.post(f"/api/radios/{name}/select", self._select),
            web.post(f"/api/radios/{name}/clear", self._clear),
            web.get("/api/history", self._get_history),
            web.get("/api/responses", self._get_responses),
            web.post(f"/api/demo/{name}/tune", self._tune),
            web.post(f"/api/demo/{name}/key", self._key),
        ]

    async def _get_radios(self, _: web.Request) -> web.Response:
        return web.json_response({"radios": list(map(describe_radio, self._radios.values()))})

    async def _get_radio(self, request: web.Request) -> web.Response:
        return web.json_response(describe_radio(self._radio(request)))

    async def _select(self, request: web.Request) -> web.Response:
        radio = self._radio(request)
        choice = await read_field(request, "choice", "20m")
        self._refuse_if_queued()
        state = await radio.select(choice)
        return web.json_response(describe_radio(radio, state))

    async def _clear(self, request: web.Request) -> web.Response:
        radio = self._radio(request)
        self._refuse_if_queued()
        if _truth("ask", request.query.get("ask", "false")):
            self._refuse_to_free_a_band(radio)
        return web.json_response(describe_radio(radio, await radio.clear()))

    def _refuse_if_queued(self) -> None:
        """A request that comes just after a pause may have waited through all of it (S9)."""
        if self._pauses is not None and self._pauses.is_waking():
            raise too_late()

    def _refuse_to_free_a_band(self, radio: RadioService) -> None:
        states = {name: each.state or UNKNOWN for name, each in self._radios.items()}
        absent = [name for name, state in states.items() if not is_connected(state)]
        if risk := freeing_risk(states[radio.name], absent):
            raise NbpfError("frees_band", risk)

    async def _get_history(self, _: web.Request) -> web.Response:
        history = self._history
        return web.json_response(text=json_object({"now_s": history.now_s()}, history.whole()))

    async def _get_responses(self, _: web.Request) -> web.Response:
        return web.json_response(text=self._responses_json)

    async def _tune(self, request: web.Request) -> web.Response:
        demo, radio = self._demo_controls(), self._radio(request)
        demo.tune(radio.name, parse_frequency_hz(await read_field(request, "frequency", "14.074")))
        return web.json_response({})

    async def _key(self, request: web.Request) -> web.Response:
        demo, radio = self._demo_controls(), self._radio(request)
        demo.key(radio.name, _truth("down", await read_field(request, "down", "true")))
        return web.json_response({})

    def _radio(self, request: web.Request) -> RadioService:
        name = request.match_info["name"]
        if name not in self._radios:
            known = ", ".join(self._radios)
            raise NbpfError("no_radio", f"no radio is called {quoted(name)}: choose from {known}")
        return self._radios[name]

    def _demo_controls(self) -> Demo:
        if self._demo is None:
            raise NbpfError("not_found", "nbpf never tunes or keys a radio: try `nbpf demo --web`")
        return self._demo


def _truth(name: str, text: str) -> bool:
    if text.lower() not in _TRUTHS:
        raise NbpfError("bad_request", f"`{name}` must be true or false")
    return _TRUTHS[text.lower()]

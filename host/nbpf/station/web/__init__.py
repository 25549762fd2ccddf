"""The web panel and its API. docs/reference/api.md is the manual."""

from nbpf.station.web.routes import Demo, Responses
from nbpf.station.web.server import serve

__all__ = ["Demo", "Responses", "serve"]

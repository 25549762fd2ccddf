"""The station file: radios, their sources and their controllers. See docs/reference/station.md."""

import difflib
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from nbpf.folders import config_dir
from nbpf.station import sources
from nbpf.station.devices import HOSTED, read_device
from nbpf.station.discovery import canonical
from nbpf.textfiles import MAX_TOML_BYTES, read_text, read_toml, typed_path
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

FORMAT = 1
DEFAULT_WEB_HOST = "127.0.0.1"
DEFAULT_WEB_PORT = 8073

_MAX_RADIOS = 32
_MAX_SOURCES = 8
_TOP, _RADIO, _WEB = "at the top, before any table", "under [radios.NAME]", "under [web]"
_KEYS = {
    _TOP: ("format", "allow_unfiltered", "radios", "web"),
    _RADIO: ("controller", "follow"),
    _WEB: ("enabled", "host", "port", "token", "design"),
}
_SYNONYMS = {
    **dict.fromkeys(("board", "board_id", "device", "id", "port"), "controller"),
    **dict.fromkeys(("source", "sources", "url"), "follow"),
    "version": "format",
}
_NAME = re.compile(r"\w[\w-]{0,23}")
_PORT_NAME = re.compile(r"com\d+:?", re.IGNORECASE)
_PATH_OR_URL = re.compile(r"[/\\]")
_BACKSLASH_IN_QUOTES = re.compile(r'^[^#\'"\n]*"[^"\n]*\\', re.MULTILINE)
_BACKSLASH_ADVICE = (
    "a backslash between double quotes starts an escape: "
    "put a Windows path in single quotes, as in 'C:\\filters\\design.json'"
)
_KINDS = {
    bool: "true or false, with no quotes",
    int: "a whole number, with no quotes",
    str: "text in quotes",
}

_Value = TypeVar("_Value", bool, int, str)


@dataclass(frozen=True)
class Radio:
    """`controller` is a board id or a device; None stands for the only one on USB."""

    name: str
    controller: str | None
    follow: tuple[str, ...]


@dataclass(frozen=True)
class Web:
    enabled: bool = False
    host: str = DEFAULT_WEB_HOST
    port: int = DEFAULT_WEB_PORT
    token: str | None = field(default=None, repr=False)
    design: Path | None = None


@dataclass(frozen=True)
class Station:
    radios: tuple[Radio, ...]
    allow_unfiltered: bool = False
    web: Web = Web()


def station_path(given: Path | None = None) -> Path:
    return config_dir() / "station.toml" if given is None else typed_path(given)


def load_station(path: Path) -> Station:
    if not os.path.lexists(path):
        raise NbpfError(
            "bad_file",
            f"there is no station file {path}: write one with `nbpf init`, "
            "or name the radio with --follow, such as --follow rigctld://127.0.0.1:4532",
        )
    try:
        document = read_toml(path)
    except NbpfError as error:
        text = read_text(path, MAX_TOML_BYTES)
        if _BACKSLASH_IN_QUOTES.search(text):
            raise NbpfError("bad_file", f"{error}; {_BACKSLASH_ADVICE}") from error
        raise
    try:
        return _station(document, path.absolute().parent)
    except NbpfError as error:
        raise NbpfError("bad_file", f"{path}: {error}") from error


def _station(document: Mapping[str, Any], folder: Path) -> Station:
    version = _value(document, "", "format", int)
    if version is not None and version > FORMAT:
        raise _bad("format", f"is newer than this nbpf reads ({FORMAT}): upgrade nbpf")
    if version not in (None, FORMAT):
        raise _bad("format", f"must be {FORMAT}")
    _check_keys(document, "", _TOP)
    tables = document.get("radios")
    if not isinstance(tables, dict) or not tables:
        raise _bad("radios", "needs a table for each radio, headed like [radios.left]")
    if len(tables) > _MAX_RADIOS:
        raise _bad("radios", f"has over the limit of {_MAX_RADIOS} radios")
    radios = tuple(_radio(name, table) for name, table in tables.items())
    _check_distinct(radios)
    allow_unfiltered = _value(document, "", "allow_unfiltered", bool) or False
    return Station(radios, allow_unfiltered, _web(document.get("web", {}), folder))


def _radio(name: str, table: object) -> Radio:
    if not _NAME.fullmatch(name):
        raise _bad(quoted(f"radios.{name}"), "must be named with up to 24 letters, digits, - or _")
    where = f"radios.{name}"
    if not isinstance(table, dict):
        raise _bad(where, "must be under a radio's own heading, such as [radios.left]")
    if _is_device(name):
        raise _bad(where, "has a name that --device would take for a controller: choose another")
    _check_keys(table, f"{where}.", _RADIO)
    controller = _value(table, f"{where}.", "controller", str)
    if controller is not None and not (_is_device(controller) or _PATH_OR_URL.search(controller)):
        hint = _suggestion(controller, HOSTED) or "`nbpf status` shows the id"
        raise _bad(
            f"{where}.controller",
            f"is {quoted(controller)}, not a board id of 16 hexadecimal digits or a port: {hint}",
        )
    return Radio(name, controller, _follow(table.get("follow"), f"{where}.follow"))


def _is_device(text: str) -> bool:
    device, board_id = read_device(text, None)
    return board_id is not None or device in HOSTED or bool(_PORT_NAME.fullmatch(text))


def _follow(given: object, key: str) -> tuple[str, ...]:
    urls = [given] if isinstance(given, str) else given
    if not isinstance(urls, list) or not all(isinstance(url, str) for url in urls):
        raise _bad(key, 'must list the sources, as in follow = ["rigctld://127.0.0.1:4532"]')
    try:
        return checked_urls(urls)
    except NbpfError as error:
        raise NbpfError(error.code, f"{key}: {error}") from error


def checked_urls(urls: Collection[str]) -> tuple[str, ...]:
    """The follow URLs of one radio, tidied."""
    if len(urls) > _MAX_SOURCES:
        raise NbpfError("bad_argument", f"a radio may have at most {_MAX_SOURCES} sources")
    tidy = tuple(url.strip() for url in urls)
    for url in tidy:
        sources.source_for(url)
        if tidy.count(url) > 1:
            raise NbpfError("bad_argument", f"{quoted(url)} is given twice: keep one")
    return tidy


def _check_distinct(radios: tuple[Radio, ...]) -> None:
    names: dict[str, str] = {}
    users: dict[str, str] = {}
    for radio in radios:
        where = f"radios.{radio.name}"
        other = names.setdefault(radio.name.casefold(), radio.name)
        if other != radio.name:
            raise _bad(where, f"differs from radios.{other} only in case: rename one")
        if radio.controller is None and len(radios) > 1:
            raise _bad(f"{where}.controller", "is missing: give each radio's board id")
        controller = canonical(radio.controller or "")
        other = users.setdefault(controller, radio.name)
        if other != radio.name and controller != "sim":
            raise _bad(
                f"{where}.controller", f"is also that of radios.{other}: each radio needs its own"
            )


def _web(table: object, folder: Path) -> Web:
    if not isinstance(table, dict):
        raise _bad("web", "must be a table: write [web], and enabled = true under it")
    _check_keys(table, "web.", _WEB)
    port = _value(table, "web.", "port", int)
    if port is not None and not 0 <= port <= 65535:
        raise _bad("web.port", f"must be from 0 to 65535; {DEFAULT_WEB_PORT} is usual")
    design = _value(table, "web.", "design", str)
    return Web(
        enabled=_value(table, "web.", "enabled", bool) or False,
        host=_value(table, "web.", "host", str) or DEFAULT_WEB_HOST,
        port=DEFAULT_WEB_PORT if port is None else port,
        token=_value(table, "web.", "token", str),
        design=None if design is None else folder / typed_path(design),
    )


def _value(table: Mapping[str, Any], prefix: str, key: str, kind: type[_Value]) -> _Value | None:
    """None for a key that is missing or blank."""
    value: Any = table.get(key)
    if value is not None and type(value) is not kind:
        raise _bad(prefix + key, f"must be {_KINDS[kind]}")
    if isinstance(value, str):
        if re.search(r"[\x00-\x1f]", value):  # "C:\new" is valid TOML, and holds a line break
            raise _bad(prefix + key, f"holds a control character; {_BACKSLASH_ADVICE}")
        value = value.strip() or None
    checked: _Value | None = value
    return checked


def _check_keys(table: Mapping[str, Any], prefix: str, place: str) -> None:
    known = _KEYS[place]
    for key in table:
        if key in known:
            continue
        home = next((other for other, keys in _KEYS.items() if key in keys), None)
        if (meant := _SYNONYMS.get(key)) in known:
            hint = f"did you mean {meant}?"
        elif home is not None:
            hint = f"it belongs {home}"
        else:
            hint = _suggestion(key, known) or f"choose from {', '.join(known)}"
        raise _bad(prefix + quoted(key)[1:-1], f"is not a setting: {hint}")


def _suggestion(typed: str, known: Collection[str]) -> str | None:
    close = difflib.get_close_matches(typed[:100].lower(), known, 1)
    return f"did you mean {close[0]}?" if close else None


def _bad(key: str, problem: str) -> NbpfError:
    return NbpfError("bad_file", f"{key} {problem}")

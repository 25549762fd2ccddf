"""Board profiles and settings files: the controller's settings as TOML."""

import copy
import json
import os
import re
from pathlib import Path
from typing import Any

import tomli_w

from nbpf.bundled import bundled_path
from nbpf.textfiles import read_toml, typed_path, write_text
from nbpf.toml_limits import parse_toml
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError
from nbpf_core.settings import validate

DEFAULT_PROFILE = "pico-direct"

_PROFILES = bundled_path("boardfiles/profiles")
_FLAG_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NUMBER_LIST = re.compile(r"\[\n((?: +\d+,\n)+)\]")


def profile_names() -> list[str]:
    return sorted(path.stem for path in _PROFILES.glob("*.toml"))


def load_profile(name_or_path: str | Path = DEFAULT_PROFILE) -> dict[str, Any]:
    """Validated settings from a shipped profile's name, or from a TOML file."""
    name = str(name_or_path).strip().lower()
    path = _PROFILES / f"{name}.toml" if name in profile_names() else typed_path(name_or_path)
    if not os.path.exists(path):
        shipped = ", ".join(profile_names())
        raise NbpfError(
            "bad_file", f"no profile or file named {name_or_path}; the profiles are: {shipped}"
        )
    raw = read_toml(path)
    if not raw:
        raise NbpfError("bad_file", f"{path} holds no settings: start from `nbpf config export`")
    try:
        return _validated(raw)
    except NbpfError as error:
        raise NbpfError(error.code, f"{path}: {error}") from error


def to_toml(settings: dict[str, Any]) -> str:
    """The same text for the same settings: a Pico sends keys in no order."""
    text = tomli_w.dumps(_ordered(_validated(settings)))
    return _NUMBER_LIST.sub(lambda match: f"[{' '.join(match[1].split()).rstrip(',')}]", text)


def save_profile(settings: dict[str, Any], path: Path, replace: bool = False) -> None:
    write_text(typed_path(path), to_toml(settings), replace)


def with_value(settings: dict[str, Any], key: str, text: str) -> tuple[dict[str, Any], str]:
    """Validated settings with the dotted `key` set as typed, and that change in words.

    The value `none` removes the key, which restores its default if it has one.
    """
    changed = table = copy.deepcopy(settings)
    key = key.strip()
    *parents, name = key.split(".")
    for parent in parents:
        table = table.get(_spelling(table, parent), {})
        if not isinstance(table, dict) or not table:
            raise _no_setting(key)
    name = _spelling(table, name)
    old = table.get(name)
    if text.strip().lower() == "none":
        if table.pop(name, None) is None:
            raise _no_setting(key)
    else:
        table[name] = _typed_value(text.strip(), old)
    result = table = _validated(changed)
    for parent in parents:
        table = table[_spelling(table, parent)]
    new_text, old_text = ("none" if v is None else json.dumps(v) for v in (table.get(name), old))
    return result, f"{key} = {new_text} (was {old_text})"


def _validated(settings: dict[str, Any]) -> dict[str, Any]:
    """As the controller checks them, with a reminder of the unit where a frequency is refused."""
    try:
        return validate(settings)
    except NbpfError as error:
        if re.match(r"\S*_hz\b.* whole number", error.message):
            raise NbpfError(error.code, f"{error.message}, in hertz (1 MHz is 1000000)") from error
        raise


def _no_setting(key: str) -> NbpfError:
    return NbpfError("bad_settings", f"there is no setting {quoted(key)}: see `nbpf config show`")


def _spelling(table: dict[str, Any], name: str) -> str:
    return name if name in table else name.lower().replace("-", "_")


def _typed_value(text: str, old: object) -> object:
    """`text` as TOML, forgiving the quotes and brackets that a shell makes awkward."""
    if isinstance(old, str):
        return text.strip("\"'")
    if isinstance(old, bool):
        return _FLAG_WORDS.get(text.lower(), {"0": False, "1": True}.get(text, text))
    if isinstance(old, list) or re.fullmatch(r"\d+([ ,]+\d+)+", text):
        text = f"[{', '.join(text.strip('[]').replace(',', ' ').split())}]"
    try:
        return parse_toml(f"value = {text}")["value"]
    except ValueError:
        return text


def _ordered(table: dict[str, Any]) -> dict[str, Any]:
    """Paths by their pin or frequency, and codes by number; the rest as validation leaves it."""
    items = list(table.items())
    if all(name.isdigit() for name in table):
        items.sort(key=lambda item: int(item[0]))
    elif any(name[0].isdigit() for name in table) and not any(
        isinstance(value, dict) for value in table.values()
    ):
        items.sort(key=lambda item: item[1])
    return {name: _ordered(value) if isinstance(value, dict) else value for name, value in items}

"""Reading text files as people save them, and writing them without losing anything."""

import codecs
import contextlib
import json
import os
import re
import tomllib
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from nbpf.drafts import Change, apply_changes, try_writing_in
from nbpf.toml_limits import OverLimitError, parse_toml
from nbpf_core.bands import quoted
from nbpf_core.errors import NbpfError

MAX_TOML_BYTES = 1_000_000

_HELD_BACK: ContextVar[list[Change] | None] = ContextVar("held_back", default=None)

# What text picks up on its way through a web page, a chat or a word processor.
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_TYPOGRAPHY = str.maketrans("\xa0\u202f\u201c\u201d\u2018\u2019", "  \"\"''")
# What people leave in JSON by hand. The first group steps over strings.
_JSON_STRING = r'("(?:[^"\\\n]|\\.)*+"?)'
_JSON_COMMENT = re.compile(_JSON_STRING + r"|(?://|#).*|/\*(?s:.*?)(?:\*/|\Z)")
_JSON_LAST_COMMA = re.compile(_JSON_STRING + r"|,(?=\s*+[]}])")


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text with LF line endings, whatever its encoding and byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise NbpfError("bad_file", f"cannot read {path}: {error.strerror}") from error
    if len(data) > max_bytes:
        raise NbpfError("bad_file", f"{path} is over the limit of {max_bytes:,} bytes")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise NbpfError("bad_file", f"{path} is damaged: save it again as UTF-8") from error
        text = data.decode("cp1252", errors="replace")  # what Windows calls ANSI
    # Ctrl-Z is the end-of-file mark that DOS tools leave.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_TOML_BYTES)
    try:
        with contextlib.suppress(tomllib.TOMLDecodeError):
            return parse_toml(text)
        return parse_toml(_FENCE.sub("", text).translate(_TYPOGRAPHY))
    except OverLimitError as error:
        raise NbpfError("bad_file", f"{path} has {error}: is it the right file?") from error
    except ValueError as error:
        raise NbpfError("bad_file", f"{path} is not valid TOML: {error}") from error


def read_json(path: Path, max_bytes: int) -> Any:
    text = read_text(path, max_bytes)
    with contextlib.suppress(ValueError, RecursionError):
        return json.loads(text, object_pairs_hook=_without_repeats)
    mended = _FENCE.sub("", text).translate(_TYPOGRAPHY)
    mended = _JSON_COMMENT.sub(lambda match: match[1] or "\n" * match[0].count("\n"), mended)
    mended = _JSON_LAST_COMMA.sub(lambda match: match[1] or "", mended)
    try:
        return json.loads(mended, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise NbpfError("bad_file", f"{path} is not valid JSON: {error}") from error


def typed_path(text: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(text))  # Windows shells leave ~ alone


def write_text(
    path: Path,
    text: str,
    replace: bool = False,
    *,
    private: bool = False,
) -> None:
    """As `write_bytes`, in UTF-8."""
    try:
        data = text.encode()
    except UnicodeEncodeError as error:
        around = quoted(text[max(0, error.start - 15) : error.end + 15])
        raise NbpfError(
            "bad_file", f"cannot write {path}: {around} holds a broken character; retype it"
        ) from error
    write_bytes(path, data, replace, private=private)


def write_bytes(
    path: Path,
    data: bytes,
    replace: bool = False,
    *,
    private: bool = False,
) -> None:
    """Write the whole file or nothing. A different file is kept unless `replace` is set.

    A file that is replaced keeps its mode, unless `private` closes it to all but its owner.
    """
    try:
        _check_replaceable(path, data, replace)
    except OSError as error:
        raise NbpfError("bad_file", f"cannot write {path}: {error.strerror}") from error
    with all_or_none() as changes:
        changes.append(Change(path, data, private))


@contextlib.contextmanager
def all_or_none(make_folders: bool = False) -> Iterator[list[Change]]:
    """Hold back every write made within this, and make them together if it ends well.

    Within another `all_or_none`, the outer one decides.
    """
    changes = _HELD_BACK.get()
    if changes is not None:
        yield changes
        return
    changes = []
    token = _HELD_BACK.set(changes)
    try:
        yield changes
    finally:
        _HELD_BACK.reset(token)
    apply_changes(changes, make_folders)


def check_writable(path: Path, replace: bool, may_make_folder: bool = False) -> None:
    """Refuse now what `write_bytes` would refuse only once the work is done."""
    try:
        _check_replaceable(path, None, replace)
        folder = Path(os.path.realpath(path)).parent
        while may_make_folder and not folder.exists() and folder != folder.parent:
            folder = folder.parent
        if not folder.is_dir():
            raise NbpfError(
                "bad_file", f"cannot write {path}: {folder} is not a folder; make the folder first"
            )
        try_writing_in(folder)
    except OSError as error:
        raise NbpfError("bad_file", f"cannot write {path}: {error.strerror}") from error


def _check_replaceable(path: Path, data: bytes | None, replace: bool) -> None:
    """Refuse if writing `data` to `path` would lose something. None stands for any new data."""
    if path.exists() and not path.is_file():
        raise NbpfError("bad_file", f"{path} is a folder or a device: give a file's name")
    if path.exists() and not replace and not _holds(path, data):
        raise NbpfError("file_exists", f"{path} exists: choose another name, or add --force")


def _holds(path: Path, data: bytes | None) -> bool:
    return data is not None and path.stat().st_size == len(data) and path.read_bytes() == data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if table.setdefault(key, value) is not value and table[key] != value:
            raise ValueError(f"{quoted(key)} is given twice")
    return table


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:200]
    if head.count(0) > len(head) // 4:  # UTF-16 with no mark
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"

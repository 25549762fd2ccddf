"""What to change on a Pico's flash, in an order that is safe to interrupt anywhere.

Without main.py nothing raises `tx_allow`, so it goes first and comes back last.
"""

import re
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from nbpf.profiles import profile_names, to_toml
from nbpf.station.firmware import BOOT_FILE, MAIN_FILE, PACKAGES, is_foreign
from nbpf.station.prompt import UNFINISHED_FILE, Interpreter, Prompt, digest
from nbpf.textfiles import all_or_none, write_bytes
from nbpf_core.errors import NbpfError
from nbpf_core.storage import PROFILE_FILE, SETTINGS_FILE, unseal

MIN_MICROPYTHON = (1, 24)
HOW_TO_FLASH = (
    "download the .uf2 file for your Pico from https://micropython.org/download/, hold BOOTSEL "
    "while you plug the Pico in, copy the file to the drive that appears, then run "
    "`nbpf install` again"
)

_BYTECODE_VERSION = 6
_SPARE_BLOCKS = 8  # for two folders, the unfinished file and a later settings file
_STORED_FILES = (SETTINGS_FILE, PROFILE_FILE)


@dataclass(frozen=True)
class Update:
    """`steps` pairs a path with its new content, or with None to remove it."""

    steps: list[tuple[str, bytes | None]]
    backups: dict[str, bytes]
    keeps_settings: bool


def plan_update(prompt: Prompt, files: dict[str, bytes], new_board: bool, force: bool) -> Update:
    """Reads the board and changes nothing. `new_board` replaces its profile and settings."""
    interpreter = prompt.describe()
    _check_interpreter(interpreter)
    root_files = (MAIN_FILE, BOOT_FILE, *_STORED_FILES)
    present = prompt.survey((*root_files, UNFINISHED_FILE, *PACKAGES))
    held = {name: prompt.read(name) for name in root_files if name in present}
    modules = [name for name in present if name.partition("/")[0] in PACKAGES]
    # On a board that has our modules, unreadable settings are ours too, and damaged.
    suspects = (MAIN_FILE, BOOT_FILE) if modules else root_files
    foreign = [name for name in suspects if name in held and is_foreign(name, held[name])]
    if foreign and not force:
        raise NbpfError(
            "foreign_files",
            f"this Pico holds another program ({', '.join(foreign)}), and nothing was changed: "
            "add --force to back it up on this computer and replace it",
        )
    stored = [name for name in _STORED_FILES if name in held and name not in foreign]
    if modules and not stored and not new_board:
        raise NbpfError(
            "bad_settings",
            "this controller has lost its profile, and its pins are never guessed: "
            f"add --board with a settings file or one of {', '.join(profile_names())}",
        )
    keeps_settings = bool(stored) and not new_board
    wanted = {
        name: content
        for name, content in files.items()
        if not (keeps_settings and name == PROFILE_FILE)
    }
    retired = [] if keeps_settings else stored
    stale = [name for name in modules if name not in files]

    # Ours or not, a start file that differs may hold its owner's edits.
    edited = [name for name in (MAIN_FILE, BOOT_FILE) if held.get(name) not in (None, files[name])]
    # Such as a later release's: the remedy for the fault that they raise would overwrite them.
    unreadable = [name for name in stored if not _as_toml(held[name])]
    backups = {name: held[name] for name in foreign + edited + retired + unreadable}
    backups |= {name: prompt.read(name) for name in stale if not name.endswith(".mpy")}
    if retired:
        backups |= _as_toml(held[retired[0]])
    obsolete = [name for name in (*foreign, *stale, UNFINISHED_FILE) if name in present]
    steps = _order(wanted, present, obsolete, drop_settings=SETTINGS_FILE in retired)
    _check_space(interpreter, [content for _, content in steps if content is not None])
    return Update(steps, backups, keeps_settings)


def save_backups(backups: dict[str, bytes]) -> Path:
    """Put the files in a new folder on this computer, and return it."""
    parent = platformdirs.user_data_path("nbpf", appauthor=False) / "backups"
    folder = parent / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{secrets.token_hex(4)}"
    try:
        with all_or_none(make_folders=True):
            for name, content in backups.items():
                write_bytes(folder / re.sub(r"[^\w.-]", "-", name), content, private=True)
    except NbpfError as error:
        cause = getattr(error.__cause__, "strerror", error)
        raise NbpfError(
            "bad_file",
            f"cannot keep a backup in {parent} ({cause}), so nothing was changed: "
            "make that folder writable",
        ) from error
    return folder


def apply_update(prompt: Prompt, update: Update, advance: Callable[[int, int], None]) -> None:
    """`advance` hears how many steps are done, and of how many."""
    try:
        for done, (name, content) in enumerate(update.steps, 1):
            if content is None:
                prompt.remove(name)
            else:
                prompt.write(name, content)
            advance(done, len(update.steps))
    except NbpfError as error:
        raise NbpfError(
            "interrupted",
            f"the installation stopped part-way: {error}. Do not transmit until you "
            "plug the Pico in again and repeat the command",
        ) from error


def _order(
    wanted: dict[str, bytes], present: dict[str, str], obsolete: list[str], drop_settings: bool
) -> list[tuple[str, bytes | None]]:
    changed = [name for name in wanted if present.get(name) != digest(wanted[name])]
    if not (changed or obsolete or drop_settings):
        return []
    steps: list[tuple[str, bytes | None]] = [(MAIN_FILE, None)] if MAIN_FILE in present else []
    steps += [(name, None) for name in obsolete if name != MAIN_FILE]
    # The new profile lands before the settings that hide it go, or the old one would rule.
    steps += [(name, wanted[name]) for name in changed if name == PROFILE_FILE]
    steps += [(SETTINGS_FILE, None)] if drop_settings else []
    steps += [(name, wanted[name]) for name in changed if name not in (PROFILE_FILE, MAIN_FILE)]
    return [*steps, (MAIN_FILE, wanted[MAIN_FILE])]


def _as_toml(stored: bytes) -> dict[str, bytes]:
    """The settings in the form that `--board` and `nbpf config import` take back."""
    try:
        return {"settings.toml": to_toml(unseal(stored)).encode()}
    except NbpfError:
        return {}  # the file itself is backed up


def _check_interpreter(found: Interpreter) -> None:
    if found.name != "micropython" or found.platform != "rp2":
        raise NbpfError(
            "wrong_board",
            f"this is {found.machine} ({found.name}): nbpf needs a Pico or Pico 2 with MicroPython",
        )
    version = ".".join(map(str, found.version))
    if found.version < MIN_MICROPYTHON:
        oldest = ".".join(map(str, MIN_MICROPYTHON))
        raise NbpfError(
            "wrong_micropython",
            f"this Pico has MicroPython {version} and nbpf needs {oldest} or later: {HOW_TO_FLASH}",
        )
    if found.bytecode_version != _BYTECODE_VERSION:
        raise NbpfError(
            "wrong_micropython",
            f"MicroPython {version} cannot load this firmware's bytecode: update nbpf, or put "
            "an earlier MicroPython on the Pico",
        )


def _check_space(found: Interpreter, contents: list[bytes]) -> None:
    blocks = sum(len(content) // found.block_bytes + 1 for content in contents)
    short_blocks = blocks + _SPARE_BLOCKS - found.free_blocks
    if contents and short_blocks > 0:
        raise NbpfError(
            "no_space",
            f"the Pico's flash is too full, and nothing was changed: delete "
            f"{short_blocks * found.block_bytes // 1024} KB of other files from it",
        )

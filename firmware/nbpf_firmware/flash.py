"""The stored files, in the working directory, which on a Pico is the root of its flash."""

import errno
import os

from nbpf_core import storage
from nbpf_core.errors import NbpfError
from nbpf_core.storage import MAX_FILE_BYTES, PROFILE_FILE, SETTINGS_FILE, unseal


def load_settings() -> dict:
    """Validated settings, or NbpfError naming the file at fault.

    The profile never stands in for damaged settings: its pins may not be the ones wired.
    """
    for name in (SETTINGS_FILE, PROFILE_FILE):
        try:
            with open(name, "rb") as file:
                return unseal(file.read(MAX_FILE_BYTES + 1))
        except OSError as error:
            if error.errno != errno.ENOENT:
                raise NbpfError("bad_settings", f"{name} cannot be read ({error})")
        except NbpfError as error:
            raise NbpfError("bad_settings", f"{name}: {error.message}")
    raise NbpfError("bad_settings", f"{PROFILE_FILE} is missing")


def load_memory() -> bytes | None:
    """What the panel last stored. None if there is nothing to read: the panel starts afresh."""
    try:
        with open(storage.MEMORY_FILE, "rb") as file:
            return bytes(file.read(MAX_FILE_BYTES))
    except OSError:
        return None


def save_settings(text: str) -> None:
    """Replace the file whole, or raise OSError. littlefs renames atomically."""
    unfinished = SETTINGS_FILE + ".new"
    with open(unfinished, "wb") as file:
        file.write(text.encode())
    os.rename(unfinished, SETTINGS_FILE)


def save_memory(text: str) -> None:
    """Overwrite the file. littlefs commits one so small at once, and seldom has to erase."""
    with open(storage.MEMORY_FILE, "wb") as file:
        file.write(text.encode())

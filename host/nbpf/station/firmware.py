"""The files that make a Pico a controller."""

import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path

import mpy_cross

from nbpf.bundled import bundled_path
from nbpf.drafts import Change
from nbpf.profiles import DEFAULT_PROFILE, load_profile
from nbpf.textfiles import all_or_none, typed_path, write_bytes
from nbpf_core.errors import NbpfError
from nbpf_core.mistyped import find_mistyped
from nbpf_core.storage import PROFILE_FILE, SETTINGS_FILE, seal

PACKAGES = ("nbpf_core", "nbpf_firmware")
BOOT_FILE = "boot.py"
MAIN_FILE = "main.py"

_MPY_HEADER = b"M\x06"  # bytecode version 6, which MicroPython has loaded since 1.19
_COMPILE_TIMEOUT_S = 30
# Text that every version of each file has held, and that nobody else's would.
_SIGNATURES = {
    BOOT_FILE: b"from nbpf_firmware",
    MAIN_FILE: b"from nbpf_firmware",
    PROFILE_FILE: b'{"crc32":',
    SETTINGS_FILE: b'{"crc32":',
}


def export_firmware(directory: str | Path, board: str | Path = DEFAULT_PROFILE) -> list[Path]:
    """Write the files that `nbpf install` copies to the Pico's root, and return their paths.

    `board` is a shipped profile's name or a TOML file. An earlier export is replaced; other
    files are left alone.
    """
    root = typed_path(directory)
    files = firmware_files(board)
    try:
        _refuse_to_overwrite(root)
        earlier = {path for package in PACKAGES for path in (root / package).rglob("*.mpy")}
    except OSError as error:
        raise NbpfError(
            "bad_file", f"cannot write to {root} ({error.strerror}): choose another folder"
        ) from error
    paths = [root / name for name in files]
    with all_or_none(make_folders=True) as changes:
        changes += [Change(path, None) for path in earlier.difference(paths)]
        for path, content in zip(paths, files.values(), strict=True):
            write_bytes(path, content, replace=True)
    return paths


def firmware_files(board: str | Path = DEFAULT_PROFILE) -> dict[str, bytes]:
    """Contents by path on the Pico."""
    settings = load_profile(board)
    if mistyped := find_mistyped(settings):
        raise NbpfError("bad_settings", f"{board}: {mistyped[0]}")
    files = {PROFILE_FILE: seal(settings).encode()}
    for package in PACKAGES:
        folder = _package_folder(package)
        for source in sorted(folder.rglob("*.py"), key=Path.as_posix):
            name = source.relative_to(folder.parent).as_posix()
            files[name.removesuffix(".py") + ".mpy"] = _compile(source, name)
    for name in (BOOT_FILE, MAIN_FILE):
        # Git on Windows may have checked these out with CRLF.
        files[name] = bundled_path(f"firmware/{name}").read_bytes().replace(b"\r\n", b"\n")
    return files


def is_foreign(name: str, content: bytes) -> bool:
    """Whether a file in the root has one of the firmware's names, but is somebody else's."""
    return name in _SIGNATURES and bool(content.strip()) and _SIGNATURES[name] not in content


def _refuse_to_overwrite(root: Path) -> None:
    paths = (root / name for name in (BOOT_FILE, MAIN_FILE, PROFILE_FILE))
    in_the_way = [p for p in paths if p.is_file() and is_foreign(p.name, p.read_bytes())]
    # MicroPython would load a .py file in place of the .mpy beside it.
    in_the_way += [path for package in PACKAGES for path in (root / package).rglob("*.py")]
    if in_the_way:
        raise NbpfError(
            "bad_file",
            f"{in_the_way[0]} is not from an earlier export: move it, or choose another folder",
        )


def _package_folder(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise NbpfError("bad_install", f"{package} is missing: install nbpf again")
    return Path(spec.origin).parent


def _compile(source: Path, name: str) -> bytes:
    """Bytecode that is the same on every computer."""
    # The Pico holds the module's name anyway; its file's would be one more string in the heap.
    module = name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    mpy_cross.fix_perms()
    with tempfile.TemporaryDirectory() as scratch:
        # Plain names in a scratch folder: mpy-cross cannot open every path that Windows allows.
        Path(scratch, "module.py").write_bytes(source.read_bytes())
        # -O3 leaves out line numbers, which would take 5 KB of the Pico's heap.
        command = [mpy_cross.mpy_cross, "-O3", "-s", module, "-o", "module.mpy", "module.py"]
        try:
            subprocess.run(
                command, cwd=scratch, check=True, capture_output=True, timeout=_COMPILE_TIMEOUT_S
            )
        except (OSError, subprocess.SubprocessError) as error:
            said = (getattr(error, "stderr", None) or b"").decode(errors="replace")
            cause = " ".join(said.split()) or error
            raise NbpfError(
                "bad_install", f"mpy-cross cannot compile {name} ({cause}): install nbpf again"
            ) from error
        bytecode = Path(scratch, "module.mpy").read_bytes()
    if not bytecode.startswith(_MPY_HEADER):
        raise NbpfError(
            "bad_install",
            "this mpy-cross makes bytecode that MicroPython 1.24 cannot load: "
            "install version 1 of the mpy-cross package",
        )
    return bytecode

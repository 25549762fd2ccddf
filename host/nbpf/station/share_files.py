"""The files by which a program that holds a controller's port tells others where to reach it."""

import json
import os
import warnings
from dataclasses import asdict, dataclass
from pathlib import Path

from nbpf.textfiles import read_json
from nbpf_core.errors import NbpfError

FORMAT = 1

_MAX_BYTES = 65_536


@dataclass(frozen=True)
class Share:
    tcp_port: int
    token: str
    board_id: str
    device: str  # as the user knows it
    port: str
    name: str = ""  # of the radio


def runtime_dir() -> Path:
    if override := os.environ.get("NBPF_RUNTIME_DIR"):
        return Path(override)
    import platformdirs

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its fallback, where there is no desktop session
        return platformdirs.user_runtime_path("nbpf", appauthor=False)


def write_share(share: Share) -> Path:
    folder = runtime_dir()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not _is_ours(folder):
        raise PermissionError(f"{folder} belongs to another user")
    path = folder / f"share-{share.tcp_port}.json"
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with open(draft, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        json.dump({"format": FORMAT, **asdict(share)}, file)
    draft.replace(path)
    return path


def read_shares() -> dict[Path, Share]:
    """Every share on file. Some may be left from programs that were killed."""
    shares = {}
    for path in sorted(runtime_dir().glob("share-*.json")):
        try:
            raw = read_json(path, _MAX_BYTES)
            if raw["format"] == FORMAT and _is_ours(path) and 0 < raw["tcp_port"] < 65536:
                texts = [str(raw[key]) for key in ("token", "board_id", "device", "port")]
                texts.append(str(raw.get("name", "")))
                shares[path] = Share(int(raw["tcp_port"]), *texts)
        except (NbpfError, OSError, ValueError, TypeError, KeyError):
            continue
    return shares


def _is_ours(path: Path) -> bool:
    # On Windows the folder lies in the user's profile, which others cannot read.
    return not hasattr(os, "getuid") or path.stat().st_uid == os.getuid()

"""Records the public surface of a release: `python -m tests.released.record COMMIT`.

The probes are those of this checkout. The product is that of the commit, so nothing uncommitted
can get into a record.
"""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import tomli_w

import nbpf
from tests.peers import REPO
from tests.released.compare import RECORDS
from tests.released.probes import PROBES, observe
from tests.released.probes.python import unlisted_modules


def _git(*arguments):
    done = subprocess.run(["git", *arguments], cwd=REPO, stdout=subprocess.PIPE)
    if done.returncode:
        sys.exit("git cannot read that commit: give the tag or the hash of a release")
    return done.stdout


def _record_commit(revision):
    commit = _git("rev-parse", "--verify", "--short=7", f"{revision}^{{commit}}").decode().strip()
    with tempfile.TemporaryDirectory() as tree:
        zipfile.ZipFile(io.BytesIO(_git("archive", "--format=zip", commit))).extractall(tree)
        path = os.pathsep.join(str(Path(tree, each)) for each in ("host", "shared", "firmware"))
        command = [sys.executable, "-m", __spec__.name, commit, "--unpacked-in", tree]
        return subprocess.run(command, cwd=REPO, env=os.environ | {"PYTHONPATH": path}).returncode


def _record_imported(commit, tree):
    if not Path(nbpf.__file__).is_relative_to(tree):
        sys.exit(f"Python found {nbpf.__file__} before the commit's copy: uninstall that one")
    if unlisted := unlisted_modules():
        sys.exit(f"add {', '.join(unlisted)} to PUBLIC_MODULES in tests/released/probes/python.py")
    surfaces = {kind: observe(kind) for kind in PROBES}
    folder = RECORDS / f"{nbpf.__version__}-{commit}"
    folder.mkdir(parents=True, exist_ok=True)
    heading = f"# Written by `python -m tests.released.record {commit}`. Do not edit.\n\n"
    for kind, surface in surfaces.items():
        text = heading + tomli_w.dumps(surface)
        (folder / f"{kind}.toml").write_text(text, "utf-8", newline="\n")
    print(f"Saved {folder.relative_to(REPO)}. Read it: what a probe could not do is left out.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Record the public surface of a release.")
    parser.add_argument("commit", help="the release's tag or hash")
    parser.add_argument("--unpacked-in", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.unpacked_in:
        _record_imported(options.commit, options.unpacked_in)
    else:
        sys.exit(_record_commit(options.commit))

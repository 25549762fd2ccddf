"""What the probes share: running `nbpf`, and listing the keys of its JSON."""

import contextlib
import io
import json
import shlex
import subprocess
from pathlib import Path

import nbpf
import nbpf_core
from tests.command import NBPF, exit_status

# Programs branch on the values of these keys.
_TAGS = ("event", "type", "check")


def keys_in(value, path=""):
    """Every key at any depth, as in `filters[].parts.l_in_uh`."""
    if isinstance(value, list):
        return {key for each in value for key in keys_in(each, f"{path}[]")}
    keys = set()
    if isinstance(value, dict):
        for name, each in value.items():
            key = f"{path}.{name}" if path else name
            keys |= {key, *keys_in(each, key)}
            if name in _TAGS and isinstance(each, str):
                keys.add(f"{key} = {each}")
    return keys


def run(command_line):
    """The exit status and standard output of `nbpf`, run in this process."""
    with contextlib.redirect_stdout(io.StringIO()) as output:
        return exit_status(*shlex.split(command_line)), output.getvalue()


def json_from(command_line):
    """The JSON documents that the command prints with `--json`."""
    _, text = run(f"{command_line} --json")
    documents = []
    while text := text.lstrip():
        document, end = json.JSONDecoder().raw_decode(text)
        documents.append(document)
        text = text[end:]
    return documents


@contextlib.contextmanager
def started(command_line):
    """The output of a command that runs until it is stopped, line by line."""
    command = [*NBPF, *shlex.split(command_line)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process.stdout
        finally:
            process.kill()


def source_files():
    """Each module's name and text."""
    for package in (nbpf, nbpf_core):
        folder = Path(package.__file__).parent
        for path in sorted(folder.rglob("*.py")):
            name = ".".join(path.relative_to(folder.parent).with_suffix("").parts)
            yield name.removesuffix(".__init__"), path.read_text("utf-8")

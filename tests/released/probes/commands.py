"""Commands, with their arguments and flags."""

import re

import typer.main

from nbpf import cli
from tests.released.probes.running import run

# Words that the parser's tables do not show.
_TYPED = ("-h", "--help", "autostart systemd", "autostart udev", "autostart windows")


def probe():
    yield from _describe("nbpf", typer.main.get_command(cli.build_app()))
    yield "nbpf", [f"takes {words}" for words in _TYPED if run(words)[0] == 0]


def _describe(path, command):
    facts, position = [], 0
    for each in command.params:
        if each.opts[0].startswith("-"):
            names = each.opts + each.secondary_opts
            facts += [name if each.is_flag else f"{name} VALUE" for name in names]
            facts += [f"{name} means {names[0]}" for name in each.opts[1:]]
            name = names[0]
        else:
            position += 1
            name = f"argument {position}"
            # By the word that `--help` shows, so that a swap is seen and a private rename is not.
            shown = re.search(r"\w+", each.metavar or each.name)[0].upper()
            facts.append(f"{name} is {shown}")
        if each.required:
            facts.append(f"requires {name}")
        elif each.default is not None and each.default is not False:
            facts.append(f"{name} defaults to {each.default}")
        if each.multiple or each.nargs == -1:
            facts.append(f"{name} repeats")
    yield path, facts
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from _describe(f"{path} {name}", subcommand)

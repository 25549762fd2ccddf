"""Writes the manual's command reference from `--help`: python -m tests.command_reference"""

from collections import Counter

import typer.main

from nbpf.cli import build_app
from tests.peers import REPO

PAGE = REPO / "docs/reference/commands.md"
INTRODUCTION = """\
<!-- Written by `python -m tests.command_reference`. Edit the commands' help, not this page. -->
# Commands

Each takes `--help`, and `nbpf --version` shows the version. A failure prints one message on
standard error and exits with 1, or with 2 for a mistake in the command line.
[Everyday use](../guides/operating.md) has examples. These options are shared:"""


def commands_under(group, path="nbpf"):
    for name in group.list_commands(None):
        command = group.commands[name]
        yield f"{path} {name}", command
        if hasattr(command, "commands"):
            yield from commands_under(command, f"{path} {name}")


def is_option(parameter):
    return parameter.param_type_name == "option"


def row(parameter):
    """The parameter as it is typed, and its help."""
    names = ", ".join(parameter.opts + parameter.secondary_opts) if is_option(parameter) else ""
    notes = [parameter.help]
    if parameter.required and is_option(parameter):
        notes.append("Required.")
    typed = f"{names} {parameter.metavar or ''}".strip()
    return f"`{typed}`", " ".join(notes)


def table(rows):
    lines = [" | ".join(cell.replace("|", r"\|") for cell in cells) for cells in rows]
    return "\n".join(["| Give | Meaning |", "|---|---|", *(f"| {line} |" for line in lines)])


def paragraph(text):
    """Click marks with a backspace each paragraph that must keep its lines."""
    return f"```text{text[1:]}\n```" if text.startswith("\b") else text


def section(path, command, shared):
    arguments = [
        each.metavar if each.required else f"[{each.metavar}]"
        for each in command.params
        if not is_option(each)
    ]
    yield f"## `{' '.join([path, *arguments])}`"
    yield from map(paragraph, command.help.split("\n\n"))
    if own := [row(each) for each in command.params if row(each) not in shared]:
        yield table(own)
    if others := [f"`{each.opts[0]}`" for each in command.params if row(each) in shared]:
        yield f"Shared options: {', '.join(others)}."


def page_text():
    commands = dict(commands_under(typer.main.get_command(build_app())))
    uses = Counter(
        row(each) for command in commands.values() for each in command.params if is_option(each)
    )
    shared = [each for each, count in uses.items() if count > 2]
    blocks = [INTRODUCTION, table(shared)]
    for path, command in commands.items():
        blocks.extend(section(path, command, shared))
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page_text(), "utf-8", newline="\n")

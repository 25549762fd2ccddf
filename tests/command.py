"""Running the `nbpf` command in a test."""

import sys

import pytest

from nbpf.cli import main

NBPF = [sys.executable, "-m", "nbpf"]


def exit_status(*arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return ended.value.code


def run(capsys, *arguments):
    """The exit status, standard output and standard error."""
    return exit_status(*arguments), *capsys.readouterr()

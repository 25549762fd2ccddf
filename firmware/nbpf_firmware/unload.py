"""Keeps code that is seldom run out of the heap, where it lengthens every collection.

Checking settings takes five modules, and is done only at start-up and while inhibited for a save.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

droppable: list[str] = []  # filled by `trim`, once start-up is over


def drop() -> None:
    """Let the next collection take whatever has been imported again."""
    for path in droppable:
        if path in sys.modules:
            package, name = path.rsplit(".", 1)
            del sys.modules[path]
            delattr(sys.modules[package], name)


def on_demand(home: str, name: str) -> "Callable[..., object]":
    """A stand-in for a function, which imports its module `home` only when called."""

    def call(*arguments: object) -> object:
        __import__(home)
        return getattr(sys.modules[home], name)(*arguments)

    return call

"""A service's lists of listeners: joining one, and calling all that are on it."""

import contextlib
import logging
from collections.abc import Callable, Iterable
from typing import Any


def listen(stack: contextlib.ExitStack, listeners: list[Any], listener: object) -> None:
    """Until `stack` is closed."""
    listeners.append(listener)
    stack.callback(listeners.remove, listener)


def call_each(listeners: Iterable[Callable[..., object]], *arguments: object) -> None:
    """A listener that fails stops neither the others nor the switching."""
    for listener in list(listeners):
        try:
            listener(*arguments)
        except Exception:
            logging.getLogger("nbpf").exception("a listener failed")

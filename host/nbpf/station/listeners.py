"""For the lists of listeners that a radio's service keeps."""

import asyncio
import contextlib
import logging
from collections.abc import Callable, Iterable
from typing import Any

from nbpf.station.coordinator_view import NO_PERMIT
from nbpf.station.state import State

PERMIT_GRACE_S = 1.0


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


class PermitGrace:
    """Passes states on to a listener that words them, but `no_permit` only once it has lasted.

    With several radios, a band change may settle a moment before its permit arrives.
    """

    def __init__(self, listener: Callable[[State], object]) -> None:
        self._listener = listener
        self._timer: asyncio.TimerHandle | None = None  # set all through a spell of `no_permit`
        self._withheld: State | None = None

    def __call__(self, state: State) -> None:
        if state.reason != NO_PERMIT:
            if self._timer is not None:
                self._timer.cancel()
            self._timer = self._withheld = None
            self._listener(state)
        elif self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(PERMIT_GRACE_S, self._release)
            self._withheld = state
        elif self._withheld is not None:
            self._withheld = state
        else:
            self._listener(state)

    def _release(self) -> None:
        state, self._withheld = self._withheld, None
        if state is not None:
            self._listener(state)

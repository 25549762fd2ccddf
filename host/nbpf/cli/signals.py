"""Ending a command tidily, however it is told to stop."""

import contextlib
import signal


def stop_as_on_ctrl_c(stack: contextlib.ExitStack) -> None:
    """So that closing the terminal also puts the selection back."""
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if number := getattr(signal, name, None):
            stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))

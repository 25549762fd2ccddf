"""Ending a command tidily, however it is told to stop."""

import contextlib
import signal

from nbpf.drafts import STOP_SIGNALS


def stop_as_on_ctrl_c(stack: contextlib.ExitStack) -> None:
    """So that closing the terminal also puts the selection back."""
    for number in STOP_SIGNALS:
        if number != signal.SIGINT:
            stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))

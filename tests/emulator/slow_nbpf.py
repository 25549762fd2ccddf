"""The `nbpf` command with its timeouts stretched, as the emulator runs far behind real time."""

import select
import threading
import time

SLOWDOWN = 30


def main():
    monotonic, wait = time.monotonic, select.select
    # pyserial keeps the clock as a class attribute, where a plain function would be bound.
    time.monotonic = staticmethod(lambda: monotonic() / SLOWDOWN)
    select.select = lambda read, write, error, timeout_s=None: wait(
        read, write, error, timeout_s and timeout_s * SLOWDOWN
    )
    clock, wait_for_notice = time.clock_gettime, threading.Condition.wait
    time.clock_gettime = lambda which: clock(which) / SLOWDOWN
    threading.Condition.wait = lambda condition, timeout=None: wait_for_notice(
        condition, timeout and timeout * SLOWDOWN
    )
    from nbpf import cli  # only now: pyserial keeps the clock that it finds

    cli.main()


if __name__ == "__main__":
    main()

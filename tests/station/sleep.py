"""The computer's sleep, as clock_gettime(2) describes it for Linux.

CLOCK_BOOTTIME jumps, and CLOCK_MONOTONIC, on which Python's waits run, stands still.
"""

import sys
import time

import pytest


@pytest.fixture(name="fall_asleep")
def sleep_fixture(monkeypatch):
    if sys.platform != "linux":
        pytest.skip("models the clocks of Linux")
    real_clock = time.clock_gettime
    sleeps_s = []

    def clock_gettime(clock):
        return real_clock(clock) + (sum(sleeps_s) if clock == time.CLOCK_BOOTTIME else 0)

    monkeypatch.setattr(time, "clock_gettime", clock_gettime)
    return sleeps_s.append

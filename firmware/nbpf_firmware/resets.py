"""Resets the chip, and leaves a marker that tells the next start why.

`machine.reset()` works through the watchdog, so the chip alone cannot tell a restart from a hang.
"""

import machine

from nbpf_firmware.chip import WATCHDOG_BASE

POWER_ON = "power_on"
WATCHDOG = "watchdog"
CRASH = "crash"
RESTART = "restart"
MAINTENANCE = "maintenance"

# Watchdog scratch word 0, which outlives every reset but power-on and the RUN pin.
_MARKER_ADDRESS = WATCHDOG_BASE + 0x0C
_FIRST_MARKER = 0x0E62_7000
_MARKED_CAUSES = (WATCHDOG, CRASH, RESTART, MAINTENANCE)


def last_cause() -> str:
    index: int = machine.mem32[_MARKER_ADDRESS] - _FIRST_MARKER
    if 0 <= index < len(_MARKED_CAUSES):
        return _MARKED_CAUSES[index]
    return POWER_ON if machine.reset_cause() == machine.PWRON_RESET else RESTART


def set_next_cause(cause: str) -> None:
    machine.mem32[_MARKER_ADDRESS] = _FIRST_MARKER + _MARKED_CAUSES.index(cause)


def reset(cause: str) -> None:
    set_next_cause(cause)
    machine.reset()

"""What every source has in common, whether it polls or is pushed to."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Literal, NoReturn, Protocol, runtime_checkable

_FIRST_RETRY_S = 0.1
_SLOWEST_RETRY_S = 1.0

NO_PTT = "cannot see PTT, so only the key line and the RF detector can hold a change"
NO_SPLIT = "cannot see split, so the filter follows the receive frequency"
NO_VFO = "cannot see which VFO or memory is selected at the radio, so stay on VFO A"

# Icom radios give simplex and the repeater shifts in the field for split, and programs pass it on.
REPEATER_SHIFTS = range(0x10, 0x14)

Cause = Literal[
    "unreachable", "port_busy", "no_permission", "bad_port", "radio_off", "bad_reply", "paused"
]


@dataclass(frozen=True)
class Reading:
    """The radio as it is now. Frequencies are None until known.

    `limits` says, in sentences for the operator, what the source cannot see. `band` is for a
    source that knows no frequency. `sees_ptt` is false if the source may miss a transmission, and
    then its word ends no other source's hold.
    """

    tx_hz: int | None
    rx_hz: int | None
    transmitting: bool
    limits: tuple[str, ...] = ()
    band: str | None = None
    sees_ptt: bool = True


@dataclass(frozen=True)
class Outage:
    """Nothing is known of the radio, not even that it is unkeyed."""

    cause: Cause
    message: str


# A key-down of unknown age: it holds the filter, and says nothing of the band.
HOLD = Reading(None, None, transmitting=True, sees_ptt=False)


def after_pause(name: str) -> Outage:
    return Outage(
        "paused", f"nbpf was paused or the computer slept: waiting for a new report from {name}"
    )


Listener = Callable[[Reading | Outage], None]
OnAir = Callable[[], bool]


class Source(Protocol):
    name: str

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        """Tell of the radio until cancelled, reconnecting for ever.

        Only readings renew the controller's lease, so repeat one at least every 2 s for as long
        as it is known to be true. `on_air` says whether the controller's own wires show a
        transmission, which they do sooner than any radio reports it. After a pause, tell nothing
        that was heard or queued before its end, except as a HOLD.
        """


@runtime_checkable
class Inhibitor(Protocol):
    """A source that can also stop its radio from transmitting."""

    def set_tx_allowed(self, allowed: bool) -> None:
        """Call on the event loop: with every new state, and with False when there is none.

        Call it even if `allowed` has not changed, and while another source is in use.
        """

    def set_passed_on(self, reading: Reading | None) -> None:
        """Call with what the controller is being told, from whichever source.

        The controller allows transmit on that band alone.
        """


class OutageError(Exception):
    """Ends one connection of a source that runs under `keep_trying`."""

    def __init__(self, cause: Cause, message: str) -> None:
        super().__init__(message)
        self.outage = Outage(cause, message)


async def keep_trying(attempt: Callable[[Listener], Awaitable[None]], tell: Listener) -> NoReturn:
    """Run one connection after another, with a short back-off that any reading resets."""
    delay_s = _FIRST_RETRY_S

    def pass_on(news: Reading | Outage) -> None:
        nonlocal delay_s
        if isinstance(news, Reading):
            delay_s = _FIRST_RETRY_S
        tell(news)

    while True:
        try:
            await attempt(pass_on)
        except OutageError as error:
            tell(error.outage)
        await asyncio.sleep(delay_s)
        delay_s = min(2 * delay_s, _SLOWEST_RETRY_S)

"""Follow a radio through flrig.

With no radio, flrig answers every frequency question with 14070000 and no fault, and only the
radio's empty name shows it. So frequencies count only between two looks at the radio that agree.
In split both looks must be unkeyed, as some radios swap VFOs to transmit.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NoReturn

from nbpf.station.sources.base import Listener, OnAir, OutageError, Reading, keep_trying
from nbpf.station.sources.flat_xml import frequency_hz
from nbpf.station.sources.flrig_link import Getter, Link
from nbpf.station.sources.network import (
    host_and_port,
    poll_times_ms,
    poll_until_pause,
    unreachable,
    why_not_connected,
)
from nbpf.station.sources.url import FollowUrl
from nbpf_core.bands import is_digits, quoted

DEFAULT_PORT = 12345
POLL_MS = 100

_FAKE_HZ = 14_070_000
_NO_RADIO = ("", "NONE")  # NONE until a radio is chosen in flrig
_LIMITS = ("sees PTT at the radio only as often as flrig polls for it, so wire the key line",)


def from_url(url: FollowUrl) -> "Flrig":
    return Flrig(*url.address(DEFAULT_PORT), *poll_times_ms(url, POLL_MS))


@dataclass
class Flrig:
    host: str
    port: int
    poll_ms: int
    timeout_ms: int

    def __post_init__(self) -> None:
        self.name = f"flrig at {host_and_port(self.host, self.port)}"

    async def follow(self, tell: Listener, on_air: OnAir) -> NoReturn:
        await keep_trying(partial(self._attempt, on_air), tell)

    async def _attempt(self, on_air: OnAir, tell: Listener) -> None:
        link = Link(self.name, self.host, self.port)
        poller = _Poller(self.name, link, on_air)
        try:
            await poll_until_pause(self.name, poller.poll, tell, self.poll_ms, self.timeout_ms)
        except TimeoutError as error:
            raise unreachable(self.name, f"no reply in {self.timeout_ms} ms") from error
        except (OSError, EOFError) as error:
            raise unreachable(self.name, why_not_connected(error)) from error
        finally:
            link.close()


@dataclass(frozen=True)
class _Look:
    split_rx_vfo: str | None  # None: not in split
    keyed: bool


class _Poller:
    """Turns one connection's answers into readings."""

    def __init__(self, name: str, link: Link, on_air: OnAir) -> None:
        self._name = name
        self._link = link
        self._on_air = on_air
        self._look: _Look | None = None
        self._last = Reading(None, None, False, _LIMITS)
        self._read_before: tuple[int | None, int | None] = (None, None)

    async def poll(self) -> Reading:
        while True:
            before = self._look or await self._take_look()
            frozen = self._is_frozen(before)
            read = (None, None) if frozen else await self._frequencies(before.split_rx_vfo)
            self._look = after = await self._take_look()
            # The radio may have dropped out and come back between the looks.
            confirmed = _FAKE_HZ not in read or read == self._read_before
            self._read_before = read
            steady = after.split_rx_vfo == before.split_rx_vfo and not self._is_frozen(after)
            if steady and confirmed and not frozen and None not in read:
                self._last = Reading(*read, after.keyed, _LIMITS)
                return self._last
            if after.keyed or self._is_frozen(after):
                return replace(self._last, transmitting=after.keyed)
            if steady and not frozen and None in read:
                raise self._radio_off("no frequency")

    def _is_frozen(self, look: _Look) -> bool:
        return look.split_rx_vfo is not None and (look.keyed or self._on_air())

    async def _frequencies(self, split_rx_vfo: str | None) -> tuple[int | None, int | None]:
        """Transmit, then receive."""
        if split_rx_vfo is None:
            freq_hz = frequency_hz(await self._link.get("vfo"))
            return freq_hz, freq_hz
        a_hz = frequency_hz(await self._link.get("vfoA"))
        b_hz = frequency_hz(await self._link.get("vfoB"))
        return (b_hz, a_hz) if split_rx_vfo == "A" else (a_hz, b_hz)

    async def _take_look(self) -> _Look:
        vfo = await self._link.get("AB") if await self._is_on("split") else None
        if vfo not in (None, "A", "B"):
            raise self._link.bad_reply(f"VFO {quoted(vfo)}")
        keyed = await self._is_on("ptt")
        if await self._link.get("xcvr") in _NO_RADIO:  # last, as it vouches for all the rest
            raise self._radio_off("flrig has no radio")
        return _Look(vfo, keyed)

    async def _is_on(self, getter: Getter) -> bool:
        answer = await self._link.get(getter)
        if not is_digits(answer):
            raise self._link.bad_reply(f"{getter} {quoted(answer)}")
        return answer.strip("0") != ""

    def _radio_off(self, detail: str) -> OutageError:
        return OutageError(
            "radio_off",
            f"radio off or not answering behind {self._name} ({detail}): "
            "check the radio's power and CAT cable, and press Init in flrig's setup",
        )

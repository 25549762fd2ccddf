"""Follow a radio through flrig.

With no radio, flrig answers every frequency question with 14070000 and no fault, and only the
radio's empty name shows it. So frequencies count only between two looks at the radio that agree.
In split both looks must be unkeyed, as some radios swap VFOs to transmit.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NoReturn

from nbpf.station.sources.base import NO_PTT, Listener, OnAir, OutageError, Reading, keep_trying
from nbpf.station.sources.flat_xml import frequency_hz
from nbpf.station.sources.flrig_link import Getter, Link
from nbpf.station.sources.flrig_models import Vfos, blind_spots, vfos_in_use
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
_VFO_GETTERS: dict[str, Getter] = {"A": "vfoA", "B": "vfoB"}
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
    radio: str
    vfos: Vfos | None  # None: simplex, on the VFO that flrig has in use
    keyed: bool

    @property
    def in_split(self) -> bool:
        return self.vfos is not None and self.vfos.rx != self.vfos.tx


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
            read = (None, None) if frozen else await self._frequencies(before.vfos)
            self._look = after = await self._take_look()
            # The radio may have dropped out and come back between the looks.
            confirmed = _FAKE_HZ not in read or read == self._read_before
            self._read_before = read
            steady = after.vfos == before.vfos and not self._is_frozen(after)
            limits = _LIMITS + blind_spots(after.radio, after.in_split)
            reading = Reading(*read, after.keyed, limits, sees_ptt=NO_PTT not in limits)
            if steady and confirmed and not frozen and None not in read:
                self._last = reading
                return reading
            if after.keyed or self._is_frozen(after):
                return replace(reading, tx_hz=self._last.tx_hz, rx_hz=self._last.rx_hz)
            if steady and not frozen and None in read:
                raise self._radio_off("no frequency")

    def _is_frozen(self, look: _Look) -> bool:
        return look.in_split and (look.keyed or self._on_air())

    async def _frequencies(self, vfos: Vfos | None) -> tuple[int | None, int | None]:
        """Transmit, then receive."""
        if vfos is None:
            freq_hz = frequency_hz(await self._link.get("vfo"))
            return freq_hz, freq_hz
        by_vfo = {
            vfo: frequency_hz(await self._link.get(getter))
            for vfo, getter in _VFO_GETTERS.items()
            if vfo in vfos
        }
        return by_vfo[vfos.tx], by_vfo[vfos.rx]

    async def _take_look(self) -> _Look:
        split = await self._number("split")
        selected = await self._link.get("AB") if split else "A"
        if selected not in _VFO_GETTERS:
            raise self._link.bad_reply(f"VFO {quoted(selected)}")
        keyed = await self._number("ptt") != 0
        radio = await self._link.get("xcvr")  # last, as it vouches for all the rest
        if radio in _NO_RADIO:
            raise self._radio_off("flrig has no radio")
        return _Look(radio, vfos_in_use(radio, split, selected), keyed)

    async def _number(self, getter: Getter) -> int:
        answer = await self._link.get(getter)
        if not is_digits(answer):
            raise self._link.bad_reply(f"{getter} {quoted(answer)}")
        return int(answer)

    def _radio_off(self, detail: str) -> OutageError:
        return OutageError(
            "radio_off",
            f"radio off or not answering behind {self._name} ({detail}): "
            "check the radio's power and CAT cable, and press Init in flrig's setup",
        )

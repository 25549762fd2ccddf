"""Who is sending to a UDP source, and whether what they last said still stands."""

import math
from dataclasses import dataclass

from nbpf.station.pauses import clock_s
from nbpf.station.sources.base import HOLD, Listener, Outage, Reading, after_pause
from nbpf.station.sources.udp import Address
from nbpf_core.bands import quoted

MAX_STALE_S = 3600

_MAX_SENDERS = 16

Sender = tuple[str, Address]  # its own name for itself, and where it is


@dataclass
class _Heard:
    news: Reading | Outage | None = None
    keyed: bool = False
    hold_due: bool = False  # its last word on PTT was a key-down, which has yet to be told
    stale_at_s: float = 0.0


class Senders:
    """Follows one sender. Two could be two radios, so then it follows neither.

    `option` is the URL option that picks a name, and `wanted` its value. `advice` says how to
    make the program send.
    """

    def __init__(self, name: str, option: str, wanted: str | None, advice: str) -> None:
        self._name = name
        self._option = option
        self._wanted = wanted
        self._advice = advice
        self._heard: dict[Sender, _Heard] = {}
        self._stranger: str | None = None
        self._followed = False
        self._missed = after_pause(name)

    def is_wanted(self, name: str) -> bool:
        wanted = self._wanted in (None, name.strip().lower())
        if not wanted:
            self.note_stranger(quoted(name))
        return wanted

    def note_stranger(self, description: str) -> None:
        """Remember the first that was passed over, as a clue to a mistake in the URL."""
        self._stranger = self._stranger or description

    def is_keyed(self, sender: Sender) -> bool:
        return sender in self._heard and self._heard[sender].keyed

    def has_reported(self, sender: Sender) -> bool:
        return sender in self._heard and self._heard[sender].news not in (None, self._missed)

    def hear(
        self, sender: Sender, stale_s: float, news: Reading | Outage | None, late: bool
    ) -> None:
        """A sign of life, with any news. With a `stale_s` of 0 it never goes stale.

        Of `late` news, only a key-down counts.
        """
        self._forget_the_silent()
        if sender not in self._heard and len(self._heard) >= _MAX_SENDERS:
            return
        heard = self._heard.setdefault(sender, _Heard())
        heard.stale_at_s = clock_s() + (stale_s or math.inf)
        heard.news = self._missed if late else news or heard.news
        if isinstance(news, Reading):
            heard.hold_due = news.transmitting and len(self._heard) == 1
            if not late:
                heard.keyed = news.transmitting
        self._followed = True

    def forget(self) -> None:
        """Datagrams may have been missed, so nothing stands but a key-down."""
        for heard in self._heard.values():
            heard.news = self._missed

    def part(self, sender: Sender) -> None:
        if sender in self._heard:
            self._heard[sender].stale_at_s = -math.inf

    def tell(self, listener: Listener) -> None:
        self._forget_the_silent()
        self._tell_holds(listener)
        if len(self._heard) > 1:
            both = " and ".join(f"{quoted(name)} at {at}" for name, at in list(self._heard)[:2])
            remedy = f"add {self._option}=NAME or from=ADDRESS to the URL"
            listener(Outage("bad_reply", f"{self._name} has heard both {both}: {remedy}"))
        elif news := next((heard.news for heard in self._heard.values()), None):
            listener(news)
        elif self._stranger and not self._followed:
            problem = f"hears {self._stranger}, but not the radio that the URL names"
            listener(Outage("bad_reply", f"{self._name} {problem}: check the URL's options"))
        else:
            listener(Outage("radio_off", f"no word from {self._name}: {self._advice}"))

    def _tell_holds(self, listener: Listener) -> None:
        """A key-down counts even if it came late, or an outage has overtaken it."""
        for heard in self._heard.values():
            if heard.hold_due:
                heard.hold_due, heard.keyed = False, True
                if len(self._heard) > 1 or not isinstance(heard.news, Reading):
                    listener(HOLD)

    def _forget_the_silent(self) -> None:
        now_s = clock_s()
        for sender, heard in list(self._heard.items()):
            if now_s >= heard.stale_at_s:
                heard.news = None
                # Else another sender's word would pass for its unkey (S9).
                if not (heard.keyed or heard.hold_due):
                    del self._heard[sender]


def without_frequency(name: str, transmitting: bool, limits: tuple[str, ...]) -> Reading | Outage:
    """The news from a program that has lost its radio. A key-down still counts."""
    if transmitting:
        return Reading(None, None, True, limits, sees_ptt=False)
    return Outage(
        "radio_off", f"radio off or not answering behind {name}: check its power and CAT cable"
    )

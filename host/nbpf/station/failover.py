"""Several sources of one radio, made into one stream of news. No I/O; time is passed in."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from nbpf.station.failover_disagreements import Disagreements
from nbpf.station.failover_source import Followed, SourceHealth
from nbpf.station.sources import Outage, Reading
from nbpf.station.sources.base import after_pause
from nbpf_core.controller import HOST_LEASE_MS

_START_UP_S = 3.0  # how long a preferred source may take to connect before another rules
_PROBATION_S = 1.0  # how long a source that returns must last before it rules again
_LEASE_S = HOST_LEASE_MS / 1000
_HAND_OVER_S = 0.5  # the next source must have reported before the controller's lease ends
_UNTUNED = Outage("radio_off", "no source knows the frequency")


class Failover:
    """`names` are in order of preference. `tell` gets the news, and `say` words for the operator.

    Call `review` a few times a second, so that a source that hangs is noticed.
    """

    def __init__(
        self,
        names: Sequence[str],
        tell: Callable[[Reading | Outage], object],
        say: Callable[[str], object],
    ) -> None:
        self._sources = [Followed(name) for name in names]
        self._disagreements = Disagreements(self._sources)
        self._tell = tell
        self._say = say
        self._stale_s = _LEASE_S - (_HAND_OVER_S if len(names) > 1 else 0)
        self._started_at_s = math.inf
        self._ruler: Followed | None = None
        self._has_ruled = False
        self._told: Reading | Outage | None = None
        self._told_keyed: bool | None = None
        self._limits_said: set[str] = set()
        self._hold_said = False
        self._hold_inherited = False

    def start(self, now_s: float) -> None:
        """Begin, or begin again, with nothing known but any transmission that was reported."""
        self._started_at_s = now_s
        self._ruler, self._told, self._has_ruled = None, None, False
        self._told_keyed = None
        for source in self._sources:
            source.reading, source.lost_at_s = None, now_s

    def note_pause(self, now_s: float) -> None:
        """Forget every reading at once, or the first source to give up would hand over to one."""
        for source in self._sources:
            if source.reading is not None:
                self._lose(source, after_pause(source.name), now_s)
        self._started_at_s, self._has_ruled = now_s, False
        self._decide(now_s)

    def inherit_hold(self, now_s: float) -> None:
        """The controller was found holding for a transmission that nobody has seen end."""
        self._hold_inherited = True
        self._pass_on(Reading(None, None, True))  # takes back any unkey that is still waiting
        self._pass_on(_UNTUNED)
        self._decide(now_s)
        if self._hold_inherited:
            self._say(
                "the radio was last heard transmitting: the filter is held until a source that "
                "sees PTT reports, or you run `nbpf clear`"
            )

    def health(self) -> list[SourceHealth]:
        return [source.health(active=source is self._ruler) for source in self._sources]

    def hear(self, index: int, news: Reading | Outage, now_s: float) -> None:
        source = self._sources[index]
        if isinstance(news, Outage):
            self._lose(source, news, now_s)
            self._decide(now_s, source)
            return
        arrived = source.reading is None
        source.note_reading(news, now_s)
        self._decide(now_s, source)
        if arrived and source is not self._ruler:
            self._say(f"{source.name} is standing by")
        for limit in news.limits:
            if (words := f"{source.name} {limit}") not in self._limits_said:
                self._limits_said.add(words)
                self._say(words)

    def review(self, now_s: float) -> None:
        for source in self._sources:
            if source.reading is not None and now_s - source.heard_at_s > self._stale_s:
                self._lose(source, Outage("radio_off", f"{source.name} has gone silent"), now_s)
        self._decide(now_s)
        for words in self._disagreements.review(self._ruler, now_s):
            self._say(words)

    def clear(self, now_s: float) -> bool:
        """The operator vouches for the silent sources. True if that ended a reported key-down."""
        before, self._hold_inherited = self._told_keyed, False
        for source in self._sources:
            if source.reading is None:
                source.keyed_since_s = None
        self._decide(now_s)
        return bool(before) and not self._told_keyed

    def _lose(self, source: Followed, outage: Outage, now_s: float) -> None:
        if source.outage is None or source.outage.cause != outage.cause:
            self._say(outage.message)
        source.note_outage(outage, now_s)

    def _decide(self, now_s: float, speaker: Followed | None = None) -> None:
        transmitting = self._review_hold()
        ruler, before = self._choose(now_s, transmitting), self._ruler
        self._ruler = ruler
        news = self._news(transmitting)
        if news is _UNTUNED and transmitting != self._told_keyed:
            self._pass_on(Reading(None, None, transmitting))  # silence alone is no unkey (S9)
        # Only the ruler's own word renews the lease on its frequency.
        if news is not None and (news != self._told or (speaker and ruler in (speaker, None))):
            self._pass_on(news)
        if ruler is not None and ruler is not before:
            self._has_ruled = True
            self._say(f"following {ruler.name}")

    def _pass_on(self, news: Reading | Outage) -> None:
        self._told = news
        if isinstance(news, Reading):
            self._told_keyed = news.transmitting
        self._tell(news)

    def _review_hold(self) -> bool:
        """End the holds that a healthy source vouches for. True if the radio may be keyed."""
        holding = None
        for source in self._sources:
            if source.reading is None and source.keyed_since_s is not None:
                if any(other.vouches_for(source) for other in self._sources):
                    source.keyed_since_s = None
                else:
                    holding = source
        if holding is None:
            self._hold_said = False
        elif not self._hold_said and any(each.reading for each in self._sources):
            self._hold_said = True
            self._say(
                f"{holding.name} went silent during a transmission: the filter is held until "
                "a source sees it end, or you run `nbpf clear`"
            )
        if any(source.sees_ptt for source in self._sources):
            self._hold_inherited = False
        return self._hold_inherited or any(each.keyed_since_s is not None for each in self._sources)

    def _choose(self, now_s: float, transmitting: bool) -> Followed | None:
        ruler = self._ruler
        if ruler is not None and ruler.reading is None:
            ruler = None
        if ruler is not None and transmitting:  # a new frequency would inhibit in mid-over
            return ruler
        starting = not self._has_ruled and now_s - self._started_at_s < _START_UP_S
        for source in self._sources:
            if source.tuned:
                proven = now_s - source.healthy_since_s >= _PROBATION_S
                if source is ruler or proven or ruler is None or not ruler.tuned:
                    return source
            elif starting and len(self._sources) > 1 and source.may_be_connecting:
                return None
        return ruler or next((each for each in self._sources if each.reading is not None), None)

    def _news(self, transmitting: bool) -> Reading | Outage | None:
        healthy = [source for source in self._sources if source.reading is not None]
        if healthy and not any(each.tuned or each.keyed for each in healthy):
            return _UNTUNED  # a reading would keep the last band alive
        if self._ruler is not None and (reading := self._ruler.reading) is not None:
            same = reading.transmitting == transmitting
            return reading if same else replace(reading, transmitting=transmitting)
        if healthy:
            # Still starting: no frequency counts yet, but a key-down and its end do.
            told = isinstance(self._told, Reading) or self._told_keyed
            return Reading(None, None, transmitting) if transmitting or told else None
        return next((source.outage for source in self._sources if source.outage), None)

"""The recent past of every radio, bounded. Each entry is made into JSON once, when it happens."""

import json
import time
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from itertools import chain, count

from nbpf.station.state import State
from nbpf.station.web.views import UNKNOWN, is_connected, narrate
from nbpf.station.wording import AlarmWatch

EVENTS_PER_RADIO = 100
SAMPLES_PER_RADIO = 500

_MAX_EVENT_CHARS = 500


def json_object(values: Mapping[str, object], lists: Mapping[str, Iterable[str]]) -> str:
    """One object from some `values`, and from `lists` whose items are JSON already."""
    members = [f'"{key}": [{", ".join(items)}]' for key, items in lists.items()]
    return "{" + ", ".join([json.dumps(values)[1:-1], *members]) + "}"


class History:
    def __init__(self) -> None:
        self._epoch_s = time.time() - time.monotonic()  # FT8 operators do step their clocks
        self._events = _Log(EVENTS_PER_RADIO)
        self._timeline = _Log(SAMPLES_PER_RADIO)
        self._samples: dict[str, dict[str, object]] = {}
        self._narrated: dict[str, State] = {}
        self._alarms: dict[str, AlarmWatch] = defaultdict(AlarmWatch)

    def now_s(self) -> float:
        return round(self._epoch_s + time.monotonic(), 3)

    def add_message(self, radio: str, text: str) -> None:
        self._events.add(self.now_s(), radio, {"text": text[:_MAX_EVENT_CHARS]})

    def add_sample(self, radio: str, state: State) -> None:
        if (sample := _sample(state)) != self._samples.get(radio):
            self._samples[radio] = sample
            self._timeline.add(self.now_s(), radio, sample)

    def add_news(self, radio: str, state: State) -> None:
        for text in narrate(self._narrated.get(radio, UNKNOWN), state):
            self.add_message(radio, text)
        if alarm := self._alarms[radio].news(state):
            self.add_message(radio, f"ALARM: {alarm}")
        self._narrated[radio] = state

    def whole(self) -> dict[str, list[str]]:
        return {"events": self._events.whole(), "timeline": self._timeline.whole()}

    def take_new(self) -> dict[str, list[str]]:
        """What was added since the last call."""
        return {"events": self._events.take_new(), "timeline": self._timeline.take_new()}


class _Log:
    """The limit is for each radio, so that a busy one cannot push out a quiet one's past."""

    def __init__(self, limit: int) -> None:
        self._kept: dict[str, deque[tuple[int, str]]] = defaultdict(lambda: deque(maxlen=limit))
        self._new: list[str] = []
        self._order = count()

    def add(self, time_s: float, radio: str, values: Mapping[str, object]) -> None:
        entry = json.dumps({"time_s": time_s, "radio": radio, **values})
        self._kept[radio].append((next(self._order), entry))
        self._new.append(entry)

    def whole(self) -> list[str]:
        return [entry for _, entry in sorted(chain.from_iterable(self._kept.values()))]

    def take_new(self) -> list[str]:
        new, self._new = self._new, []
        return new


def _sample(state: State) -> dict[str, object]:
    return {
        "connected": is_connected(state),
        "keyed": state.keyed,
        "tx_allowed": state.tx_allowed,
        "band": state.band,
        "pending": state.pending,
    }

"""What `nbpf run` prints and logs. None of it can hold up the switching."""

import contextlib
import json
import logging
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from nbpf.cli import render
from nbpf.cli.layout import printable
from nbpf.cli.run_printer import log_printer, stream_printer
from nbpf.station.listeners import PermitGrace
from nbpf.station.service import RadioService
from nbpf.station.state import State
from nbpf.station.wording import AlarmWatch

_MAX_REPEATS = 10
_REPEAT_WINDOW_S = 600
_MAX_COUNTED_MESSAGES = 1000


class Output(contextlib.ExitStack):
    """States go to standard output, messages to standard error, and both to the log."""

    def __init__(self, as_json: bool, log: Path | None) -> None:
        super().__init__()
        self._as_json = as_json
        self._repeats = Repeats()
        self._log = self.enter_context(log_printer(log)) if log else None
        self._messages = self.enter_context(stream_printer(sys.stderr))
        self._states = self.enter_context(stream_printer(sys.stdout))
        handler = _Forwarder(self.say)
        logging.getLogger().addHandler(handler)
        self.callback(logging.getLogger().removeHandler, handler)

    def say(self, message: str) -> None:
        if (words := self._repeats.admit(message, time.monotonic())) is not None:
            self._messages.print(_stamped(words))
            self.record(words)

    def record(self, words: str) -> None:
        """In the log alone."""
        if self._log is not None:
            self._log.print(_stamped(words))

    def listen_to(self, radio: RadioService, named: bool) -> None:
        prefix = f"{radio.name}: " if named else ""
        name = {"radio": radio.name} if named else {}

        def print_json(state: State) -> None:
            more = {"cross_band_split": radio.cross_band_split}
            self._states.print(json.dumps({"event": "state", **name, **state.as_dict(), **more}))

        in_words = _on_change(lambda line: self._states.print(_stamped(prefix + line)))
        radio.message_listeners.append(lambda message: self.say(prefix + message))
        radio.state_listeners.append(print_json if self._as_json else in_words)
        radio.state_listeners.append(_on_alarm(prefix))
        if self._log is not None:
            record = _on_change(lambda line: self.record(prefix + line))
            # Morse would fill the log, so keying counts only while it holds a change.
            radio.state_listeners.append(
                lambda state: record(state if state.pending else replace(state, keyed=False))
            )


class Repeats:
    """Thins out a message that keeps coming, as from a cable that makes and breaks."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}
        self._since_s: float | None = None

    def admit(self, message: str, now_s: float) -> str | None:
        over = self._since_s is None or now_s - self._since_s >= _REPEAT_WINDOW_S
        if over or len(self._counts) > _MAX_COUNTED_MESSAGES:
            self._counts, self._since_s = {}, now_s
        count = self._counts[message] = self._counts.get(message, 0) + 1
        if count == _MAX_REPEATS:
            return f"{message} (this keeps coming: left out for up to {_REPEAT_WINDOW_S // 60} min)"
        return message if count < _MAX_REPEATS else None


class _Forwarder(logging.Handler):
    """Libraries' warnings would otherwise block on standard error, and miss the log."""

    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__(logging.WARNING)
        self._say = say

    def emit(self, record: logging.LogRecord) -> None:
        for line in self.format(record).splitlines():
            self._say(line)


def _stamped(text: str) -> str:
    return f"{time.strftime('%Y-%m-%d %H:%M:%S')} {printable(text)}"


def _on_alarm(prefix: str) -> Callable[[State], None]:
    """A listener that logs a warning for each unsafe transmission."""
    watch = AlarmWatch()

    def listen(state: State) -> None:
        if alarm := watch.news(state):
            logging.getLogger("nbpf").warning("%swarning: ALARM: %s", prefix, alarm)

    return listen


def _on_change(print_line: Callable[[str], None]) -> Callable[[State], None]:
    """A listener that prints a line for each change, but not for each turn of the dial.

    RF that comes and goes in spite of an inhibit gets one line, not one for each dit.
    """
    last = None
    printed: set[str] = set()  # since the last change other than RF

    def listen(state: State) -> None:
        nonlocal last
        gist = render.state_line(replace(state, tx_hz=None, rf=False))
        if gist != last:
            last = gist
            printed.clear()
        if (line := render.state_line(replace(state, tx_hz=None))) not in printed:
            printed.update((gist, line))
            print_line(render.state_line(state))

    return PermitGrace(listen)

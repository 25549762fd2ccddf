"""Which source chooses the band, and what silence means (S9).

A source that goes silent keeps its last word and its rank. It gives way only to a source that
has changed its mind since, so losing a link never moves a relay back to older news.
"""

from nbpf_core.ticks import Timer

MANUAL = "manual"
HOST = "host"
CAT = "cat"
BCD = "bcd"
VOLTAGE = "voltage"
RANKING = (MANUAL, HOST, CAT, BCD, VOLTAGE)

AMBIGUOUS = "?"  # starts a want that stands for more than one thing; the rest tells them apart

SILENT_IN_TRANSMIT = (
    "a source went silent while it reported transmit; once the radio is unkeyed, run `nbpf clear`"
)


def is_ambiguous(want: object) -> bool:
    return isinstance(want, str) and want.startswith(AMBIGUOUS)


class Source:
    """What one source last said. A want is a band name, a frequency in hertz, or None."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.tx_want: str | int | None = None
        self.rx_want: str | int | None = None
        self.candidate: str | int | None = None  # where it may have moved to
        self.transmitting = False
        self.live = False
        self.heard_at = 0  # these two count reports, not time, so they cannot wrap
        self.changed_at = 0
        self.lease = Timer()


class Arbiter:
    def __init__(self) -> None:
        self._ranked = [Source(name) for name in RANKING]
        self._radios = self._ranked[1:]
        self.sources = {source.name: source for source in self._ranked}
        self._leased: list[Source] = []
        self._reports = 0
        self.changed = False  # set on news; the controller resets it
        self.keyed = False  # some source said transmit, and has not taken it back

    def report(
        self,
        name: str,
        tx_want: str | int | None,
        rx_want: str | int | None = None,
        transmitting: bool = False,
    ) -> None:
        """Record a source's word. A `tx_want` of None leaves its last band standing."""
        source = self.sources[name]
        if tx_want is None and not source.live and self._newer_than(source):
            self.forget(name)  # coming back must not revive a band that others have outdated
        self._reports += 1
        source.heard_at = self._reports
        if tx_want is not None:
            rx_want = tx_want if rx_want is None else rx_want
            if tx_want != source.tx_want or rx_want != source.rx_want:
                source.tx_want, source.rx_want = tx_want, rx_want
                source.changed_at = self._reports
                self.changed = True
        if transmitting != source.transmitting or not source.live:
            source.transmitting = transmitting
            source.live = True
            self._note_change()

    def lease(self, name: str, now_us: int, length_ms: int) -> None:
        """The source counts as silent unless it is leased again within `length_ms`."""
        source = self.sources[name]
        source.lease.start(now_us, length_ms)
        if source not in self._leased:
            self._leased.append(source)

    def expire(self, now_us: int) -> None:
        for source in self._leased:
            if source.live and not source.lease.running(now_us):
                self.silence(source.name)

    def silence(self, name: str) -> None:
        source = self.sources[name]
        if source.live:
            source.live = False
            self.changed = True

    def forget(self, name: str) -> None:
        """Drop a source's band. A transmit report is not dropped with it."""
        source = self.sources[name]
        source.tx_want = source.rx_want = source.candidate = None
        self.changed = True

    def choose_manually(self, want: str | int) -> None:
        """The operator's word, until `auto`. It supersedes what silent sources last said."""
        for source in self._ranked:
            if not source.live:
                self.forget(source.name)
        self.report(MANUAL, want)

    def release_silent_holds(self) -> None:
        """The operator vouches that the radio behind a silent source is not transmitting."""
        for source in self._ranked:
            if not source.live:
                source.transmitting = False
        self._note_change()

    def ruling(self) -> Source | None:
        """The source that chooses the band."""
        manual = self.sources[MANUAL]
        return manual if manual.tx_want is not None else self.radio()

    def radio(self) -> Source | None:
        """The best word on where the radio is, whether or not the operator overrides it."""
        best = None
        for source in self._radios:
            if source.tx_want is None:
                continue
            if best is None or (not best.live and source.changed_at > best.heard_at):
                best = source
        return best

    def rivals(self) -> list[Source]:
        """Live sources that moved after a now silent `radio` last did. Either may be right."""
        radio = self.radio()
        if radio is None or radio.live:
            return []
        return [source for source in self._newer_than(radio) if source.live]

    def silent_in_transmit(self) -> bool:
        return self.keyed and any(s.transmitting and not s.live for s in self._ranked)

    def live_keyed(self) -> bool:
        """Whether a source that is still in contact reports transmit."""
        return any(s.transmitting and s.live for s in self._ranked)

    def lost_a_source(self) -> bool:
        """Whether a source has spoken and then gone silent, even if its band is forgotten."""
        return any(source.changed_at and not source.live for source in self._radios)

    def _newer_than(self, old: Source) -> list[Source]:
        return [s for s in self._radios if s.tx_want is not None and s.changed_at > old.changed_at]

    def _note_change(self) -> None:
        self.keyed = any(source.transmitting for source in self._ranked)
        self.changed = True

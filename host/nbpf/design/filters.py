"""A band, a designed filter and a bank of filters, and finding one of them."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field

from nbpf.design.circuit import PORT_OHMS, Element, Losses, Parts, Topology, ladder
from nbpf.design.inventory import Capacitor
from nbpf_core.bands import BAND_EDGES_HZ, parse_band, quoted
from nbpf_core.errors import NbpfError

DEFAULT_POWER_W = 10.0


@dataclass(frozen=True)
class Band:
    """A range to pass or to reject. A single frequency has equal edges."""

    name: str
    low_hz: int
    high_hz: int

    @property
    def centre_hz(self) -> float:
        return float((self.low_hz * self.high_hz) ** 0.5)

    def overlaps(self, other: "Band") -> bool:
        return self.low_hz <= other.high_hz and other.low_hz <= self.high_hz


@dataclass(frozen=True)
class Limits:
    """What must hold across the band."""

    loss_db: float = 2.0
    flatness_db: float = 0.3
    return_loss_db: float = 14.0
    r_min_ohms: float = 500.0
    r_max_ohms: float = 2500.0


@dataclass(frozen=True)
class Filter:
    """`fitted` gives, for each capacitor, the one or two values in pF that add up to it."""

    band: Band
    topology: Topology
    parts: Parts
    losses: Losses = field(default_factory=Losses)
    fitted: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    r_in_ohms: float = PORT_OHMS
    r_out_ohms: float = PORT_OHMS
    reject: tuple[Band, ...] = ()  # what it was designed to keep out
    warnings: tuple[str, ...] = ()
    # The builder's own part for each piece of `fitted`. A capacitor with no entry is to be bought.
    on_hand: Mapping[str, tuple[Capacitor, ...]] = field(default_factory=dict)

    def ladder(self) -> list[Element]:
        return ladder(self.topology, asdict(self.parts), self.losses)

    def pieces_pf(self, name: str) -> tuple[float, ...]:
        """The capacitors to fit in parallel, largest first."""
        return self.fitted.get(name) or (getattr(self.parts, name),)


@dataclass(frozen=True)
class Design:
    """What a design file holds. `tolerance_percent` is that of the capacitors."""

    filters: tuple[Filter, ...]
    limits: Limits = Limits()
    power_w: float = DEFAULT_POWER_W
    tolerance_percent: float = 2.0
    low_pass_on_hand: Mapping[str, Capacitor] = field(default_factory=dict)  # by reference


def amateur_band_at(freq_hz: float) -> Band | None:
    for name, (low_hz, high_hz) in BAND_EDGES_HZ.items():
        if low_hz <= freq_hz <= high_hz:
            return Band(name, low_hz, high_hz)
    return None


def filter_named(design: Design, typed: str) -> Filter:
    """The filter that someone means by `typed`. The refusal lists the filters that there are."""
    by_name = {one.band.name: one for one in design.filters}
    if name := name_meant(typed, by_name):
        return by_name[name]
    raise NbpfError(
        "no_filter",
        f"the design has no filter named {quoted(typed)}: it holds {', '.join(by_name)}",
    )


def name_meant(typed: str, names: Iterable[str]) -> str | None:
    """The one of `names` that `typed` means, in any case. `20` and `20 M` both mean `20m`."""
    spellings = (typed.strip().casefold(), parse_band(typed))
    return next((name for name in names if name.casefold() in spellings), None)

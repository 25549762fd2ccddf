"""From what people type to the bands to pass, and to what each filter should keep out."""

import re
from collections.abc import Callable, Iterable, Sequence

from nbpf.design.cautions import with_warnings
from nbpf.design.circuit import PORT_OHMS, TOPOLOGIES, Losses, Topology, real_losses
from nbpf.design.files import MAX_FILTERS, MAX_REJECTED, check_names, checked, checked_band
from nbpf.design.filters import DEFAULT_POWER_W, Band, Design, Limits, amateur_band_at
from nbpf.design.optimise import design_bank
from nbpf.design.series import DEFAULT_SERIES, Stock
from nbpf_core.bands import BAND_EDGES_HZ, HF_BANDS, parse_band, parse_frequency_hz, quoted
from nbpf_core.errors import NbpfError

# Where a region differs from the core's edges, which are Region 2's and the US's. From Hamlib's
# band plan. 60 m keeps the span of all national allocations.
_REGION_EDGES_HZ = {
    1: {
        "160m": (1_810_000, 2_000_000),
        "80m": (3_500_000, 3_800_000),
        "40m": (7_000_000, 7_200_000),
    },
    2: {},
    3: {"80m": (3_500_000, 3_900_000)},
}
HARMONICS = (2, 3)

_DASH = re.compile(r"[-–—−]|\.\.|\bto\b", re.IGNORECASE)
_UNIT = re.compile(r"[kmg]?hz$|k$", re.IGNORECASE)
_SEPARATOR = re.compile(r"[;+]|(?<!\d),|,(?!\d)")  # a comma between digits may be a decimal mark


def design(
    *bands: str | Band,
    coil_q: float = Losses.coil_q,
    ideal: bool = False,
    topology: Topology | None = None,
    region: int | None = None,
    reject: str | Band | Iterable[str | Band] = (),
    limits: Limits | None = None,
    series: str = DEFAULT_SERIES,
    stock: Stock | None = None,
    power_w: float = DEFAULT_POWER_W,
    tolerance_percent: float = Design.tolerance_percent,
    r_in_ohms: float = PORT_OHMS,
    r_out_ohms: float = PORT_OHMS,
    progress: Callable[[int, int], None] | None = None,
) -> Design:
    """What `nbpf design` does. `ideal` leaves out the strays and the margin for tolerance."""
    if topology not in (None, *TOPOLOGIES):
        raise _bad("the topology must be " + " or ".join(TOPOLOGIES))
    coil_q = checked("coil_q", coil_q)
    passed = bands_to_pass(bands, region)
    aims = bands_to_reject(passed, [reject] if isinstance(reject, str | Band) else reject, region)
    aims_by_band = dict(zip(passed, aims, strict=True))
    bank = design_bank(
        passed,
        lambda band: aims_by_band[band],
        losses=Losses(coil_q) if ideal else real_losses(coil_q),
        limits=limits or Limits(),
        topology=topology,
        series=series,
        stock=stock,
        tolerance_percent=0.0 if ideal else checked("tolerance_percent", tolerance_percent),
        r_in_ohms=checked("r_in_ohms", r_in_ohms),
        r_out_ohms=checked("r_out_ohms", r_out_ohms),
        power_w=checked("power_w", power_w),
        progress=progress,
    )
    return with_warnings(bank)


def amateur_band(name: str, region: int | None = None) -> Band:
    if region is not None and region not in _REGION_EDGES_HZ:
        raise _bad(f"there is no IARU region {region}: give 1, 2 or 3")
    return Band(name, *_REGION_EDGES_HZ[region or 2].get(name, BAND_EDGES_HZ[name]))


def bands_to_pass(typed: Iterable[str | Band], region: int | None = None) -> list[Band]:
    """Each is `all`, a band, a frequency in a band, `LOW-HIGH` or `NAME=LOW-HIGH`.

    A range that bears a band's name takes that band's place.
    """
    usual: list[Band] = []
    custom: list[Band] = []
    for item in _items(typed):
        if isinstance(item, str) and item.lower() == "all":
            usual += [amateur_band(name, region) for name in HF_BANDS]
        elif isinstance(item, str) and "=" not in item and not _DASH.search(item):
            usual.append(amateur_band(parse_band(item) or _band_holding(item), region))
        else:
            custom.append(_passband(item))
    named = {band.name for band in custom}
    bands = {band for band in usual if band.name not in named} | set(custom)
    if not 0 < len(bands) <= MAX_FILTERS:
        raise _bad(f"name 1 to {MAX_FILTERS} bands, such as 20m, 7.0-7.2 or all")
    check_names(bands)
    return sorted(bands, key=lambda band: (band.low_hz, band.high_hz, band.name))


def bands_to_reject(
    bands: Sequence[Band], typed: Iterable[str | Band] = (), region: int | None = None
) -> list[tuple[Band, ...]]:
    """For each of `bands`. Each item is `bands`, `harmonics`, a band, a frequency or a range.

    A filter skips what lies in its own band, and with nothing left it rejects the other bands.
    """
    amateur = {name: amateur_band(name, region) for name in HF_BANDS}
    amateur |= {band.name: band for band in bands if band.name in BAND_EDGES_HZ}
    shared: list[Band] = []
    harmonics: tuple[int, ...] = ()
    for item in _items(typed):
        word = item.lower() if isinstance(item, str) else ""
        if word in ("bands", "all"):
            shared += amateur.values()
        elif word in ("harmonics", "harmonic"):
            harmonics = HARMONICS
        else:
            name = parse_band(word)
            target = (amateur.get(name) or amateur_band(name, region)) if name else _range(item)
            if all(target.overlaps(band) for band in bands):
                raise _bad(f"{target.name} is in the band to pass: reject something outside it")
            shared.append(target)
    if len(shared) + len(harmonics) > MAX_REJECTED:
        raise _bad(f"give at most {MAX_REJECTED} things to reject: join neighbours into ranges")

    def aims(band: Band) -> tuple[Band, ...]:
        multiples = [Band(f"{n}f", n * band.low_hz, n * band.high_hz) for n in harmonics]
        for targets in (shared + multiples, list(amateur.values())):
            if outside := [other for other in targets if not other.overlaps(band)]:
                return tuple(dict.fromkeys(outside))
        raise _bad(f"{band.name} spans every band: narrow it, or say what to reject")

    return [aims(band) for band in bands]


def range_between(low_hz: int, high_hz: int, name: str = "") -> Band:
    edges = "-".join(f"{hz / 1e6:.10g}" for hz in dict.fromkeys((low_hz, high_hz)))
    return checked_band(name or f"{edges}MHz", low_hz, high_hz)


def _items(typed: Iterable[str | Band]) -> Iterable[str | Band]:
    for item in typed:
        if isinstance(item, Band):
            yield item
        elif "=" in str(item):
            yield item.strip()
        else:
            for word in filter(None, map(str.strip, _SEPARATOR.split(str(item)))):
                yield from _split_at_commas(word)


def _split_at_commas(word: str) -> list[str]:
    """`20,40` is two bands and `14,074` is a frequency. `10,12` could be either."""
    pieces = word.split(",")
    if len(pieces) == 1 or not all(map(parse_band, pieces)):
        return [word]
    if len(pieces) == 2 and word[-1].isdigit() and amateur_band_at(parse_frequency_hz(word)):
        raise _bad(f"{quoted(word)} could be two bands or a frequency: add m or MHz to each")
    return pieces


def _band_holding(text: str) -> str:
    if band := amateur_band_at(parse_frequency_hz(text)):
        return band.name
    raise _bad(
        f"{quoted(text)} is not one of the bands {', '.join(BAND_EDGES_HZ)}, nor a frequency in "
        "one: give its edges, such as 9.4-9.9"
    )


def _passband(item: str | Band) -> Band:
    band = _range(item)
    if band.low_hz == band.high_hz:
        raise _bad(f"{band.name} has no width: give two different edges, such as 7.0-7.2")
    return band


def _range(item: str | Band) -> Band:
    if isinstance(item, Band):
        return checked_band(item.name, item.low_hz, item.high_hz)
    name, _, text = item.rpartition("=")
    edges = [edge.strip() for edge in _DASH.split(text)]
    if len(edges) > 2 or not all(edges):
        raise _bad(f"cannot read {quoted(item)}: give a range as LOW-HIGH, such as 7.0-7.2")
    unit = _UNIT.search(edges[-1])
    if unit and not _UNIT.search(edges[0]):  # in `450-460 kHz` the unit serves both
        edges[0] += unit[0]
    return range_between(parse_frequency_hz(edges[0]), parse_frequency_hz(edges[-1]), name.strip())


def _bad(message: str) -> NbpfError:
    return NbpfError("bad_argument", message)

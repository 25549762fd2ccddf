"""Each capacitor of a bank in its place, and what to check where it is the builder's own."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from nbpf.design.circuit import CAPACITOR_NAMES, reference
from nbpf.design.filters import Design, Filter
from nbpf.design.inventory import Capacitor
from nbpf.design.lowpass import low_pass
from nbpf.design.ratings import capacitor_ratings
from nbpf.design.values import format_pf

LOW_PASS = "low-pass"


class Place(NamedTuple):
    board: str  # the band, or the low-pass
    reference: str
    pf: float
    rating_volts: float
    on_hand: Capacitor | None  # None if it is to be bought


def filter_places(one: Filter, power_w: float) -> list[Place]:
    volts = capacitor_ratings(one, power_w)
    places = []
    for name in CAPACITOR_NAMES:
        own = dict(enumerate(one.on_hand.get(name, ())))
        for index, pf in enumerate(one.pieces_pf(name)):
            part = own[index] if index in own and own[index].pf == pf else None
            places.append(
                Place(one.band.name, reference(name, one.topology), pf, volts[name], part)
            )
    return places


def low_pass_places(design: Design) -> list[Place]:
    needs = low_pass(design.filters[0].losses).needs(design.power_w)
    return [
        Place(LOW_PASS, name, need.pf, need.rating_volts, design.low_pass_on_hand.get(name))
        for name, need in needs.items()
    ]


def bank_places(design: Design) -> list[Place]:
    filters = [place for one in design.filters for place in filter_places(one, design.power_w)]
    return filters + low_pass_places(design)


def place_warnings(places: Sequence[Place], design: Design) -> Iterator[str]:
    """What the builder must buy or check on one board of a design made from parts on hand."""
    if not any(one.on_hand for one in design.filters):
        return

    def listed(applies: Callable[[Capacitor | None, float], object]) -> str:
        found = [place for place in places if applies(place.on_hand, place.rating_volts)]
        return ", ".join(f"{p.reference} ({format_pf(p.pf)}, {p.rating_volts:g} V)" for p in found)

    if names := listed(lambda part, volts: part and part.most_volts < volts):
        yield (
            f"The parts on hand are rated too low for {design.power_w:g} W. "
            f"Use less power, or buy {names}."
        )
    if names := listed(lambda part, _: part is None):
        yield f"The parts on hand do not cover {names}: buy these."


def unstated_warnings(design: Design) -> Iterator[str]:
    """What the list of parts on hand left unsaid about the parts that were chosen."""
    parts = [place.on_hand for place in bank_places(design) if place.on_hand]
    for what, count, remedy in (
        ("dielectric", sum(not part.dielectric for part in parts), "is a stable, low-loss type"),
        ("voltage", sum(not part.volts for part in parts), "has the rating on the build sheet"),
    ):
        if count:
            yield (
                f"The list gives no {what} for {count} of the capacitors chosen: "
                f"check that each {remedy}."
            )

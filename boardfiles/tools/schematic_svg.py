"""A sheet as SVG, since KiCad 6 cannot plot a schematic without a screen."""

from collections.abc import Iterator
from html import escape

from boardfiles.tools.schematic_items import Box, Item, Line, Mark, Symbol, Text, extent
from boardfiles.tools.schematic_symbols import DOWN, GRID_MM, LEFT, UP, Pin, Shape, definition
from boardfiles.tools.sexpr import child

STYLE = """
path, circle { fill: none; stroke: #840000; stroke-width: .16; stroke-linecap: round }
text { font-family: "DejaVu Sans", Verdana, sans-serif }
.wire { stroke: #007a00 } .junction { fill: #007a00; stroke: none } .no_connect { stroke: #0000c2 }
.polyline { stroke: #999 } .outline { fill: #840000 } .background { fill: #ffffc2 }
.field { fill: #005c5c } .pin { fill: #840000 } .note { fill: #000084 }
"""


def svg(title: str, items: list[Item]) -> str:
    sheet = extent(items)
    heading = Text(sheet.low - 2j, title, "note", size=2.4)
    whole = extent([heading, *items])
    box = Box.around([whole.low, whole.high], 3)
    width, height = box.size.real, box.size.imag
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{_xy(box.low)} {_xy(box.size)}"'
        f' width="{width * GRID_MM:.0f}mm" height="{height * GRID_MM:.0f}mm">',
        f"<style>{STYLE}</style>",
        f'<rect x="{box.low.real:g}" y="{box.low.imag:g}" width="100%" height="100%" fill="#fff"/>',
        *("".join(_drawn(item)) for item in [heading, *items]),
        "</svg>\n",
    ]
    return "\n".join(lines)


def _xy(point: complex) -> str:
    return f"{round(point.real, 2) + 0:g} {round(point.imag, 2) + 0:g}"


def _path(kind: str, *points: complex) -> str:
    return f'<path class="{kind}" d="M{" ".join(map(_xy, points))}"/>'


def _circle(kind: str, at: complex, radius: float) -> str:
    return f'<circle class="{kind}" transform="translate({_xy(at)})" r="{radius:.2f}"/>'


def _text(kind: str, text: str, at: complex, toward: complex, size: float, centred: bool) -> str:
    """Text that runs from `at`, which is at half its height."""
    anchor = "middle" if centred else "end" if toward in (LEFT, DOWN) else "start"
    turn = " rotate(-90)" if toward.imag else ""
    words = escape(text).replace("~{", '<tspan text-decoration="overline">')
    words = words.replace("}", "</tspan>", text.count("~{"))
    return (
        f'<text class="{kind}" transform="translate({_xy(at)}){turn}" y="{size / 2:g}"'
        f' font-size="{1.4 * size:.2f}" text-anchor="{anchor}">{words}</text>'
    )


def _drawn(item: Item) -> Iterator[str]:
    match item:
        case Line():
            yield _path(item.kind, item.at, item.at + item.run)
        case Mark(kind="junction"):
            yield _circle(item.kind, item.at, 0.4)
        case Mark():
            yield from (
                _path(item.kind, item.at - d, item.at + d) for d in (0.5 + 0.5j, 0.5 - 0.5j)
            )
        case Text():
            centred = item.kind == "field"
            above = (UP if item.toward.real else LEFT) * 0.9 * item.size
            at = item.at if centred else item.at + above
            yield _text(item.kind, item.text, at, item.toward, item.size, centred)
        case Symbol():
            for shape in sorted(item.unit.shapes, key=lambda shape: shape.fill != "background"):
                yield _shape(shape, [item.place(point) for point in shape.points])
            for pin in item.pins:
                if not pin.hidden:
                    yield from _pin(pin, item.unit.symbol)
            for text in item.texts:
                yield from _drawn(text)


def _shape(shape: Shape, points: list[complex]) -> str:
    if shape.kind == "circle":
        return _circle(shape.fill, sum(points) / 2, abs((points[1] - points[0]).real) / 2)
    if shape.kind == "polyline":
        return _path(shape.fill, *points)
    start, middle, end = points
    bend = (end - middle) / (middle - start)
    radius = abs(end - start) * abs(bend) / abs(2 * bend.imag)
    arc = f"A{radius:.2f} {radius:.2f} 0 {bend.real < -0.01:d} {bend.imag > 0:d} {_xy(end)}"
    return f'<path class="{shape.fill}" d="M{_xy(start)}{arc}"/>'


def _pin(pin: Pin, symbol: str) -> Iterator[str]:
    root = pin.at - pin.outward * pin.length
    yield _path("none", pin.at, root)
    if pin.inverted:
        yield _circle("background", root + pin.outward / 2, 0.5)
    if "hide" not in child(definition(symbol), "pin_numbers"):
        beside = -0.7j if pin.outward.real else -0.7
        yield _text("pin", pin.number, (pin.at + root) / 2 + beside, pin.outward, 0.8, True)
    if "hide" not in child(definition(symbol), "pin_names") and pin.name != "~":
        yield _text("field", pin.name, root - pin.outward / 2, -pin.outward, 0.9, False)

"""Write KiCad schematics and their SVGs: `python -m boardfiles.tools.schematic [NAME...]`."""

import sys
import uuid

from boardfiles.tools.circuit import BOARDFILES, BOARDS, Circuit, load_circuit
from boardfiles.tools.schematic_items import Item, Line, Mark, Symbol, Text
from boardfiles.tools.schematic_layout import lay_out
from boardfiles.tools.schematic_svg import svg
from boardfiles.tools.schematic_symbols import DOWN, GRID_MM, LEFT, RIGHT, UP, definition
from boardfiles.tools.sexpr import dump, quote

LIBRARY_TABLE = """(sym_lib_table
  (lib (name "nbpf")(type "KiCad")(uri "${KIPRJMOD}/../library/nbpf.kicad_sym")(options "")(descr ""))
)
"""  # noqa: E501


def files(circuit: Circuit) -> dict[str, str]:
    """The text of each generated file, by its name in the board's folder."""
    paper, items = lay_out(circuit)
    return {
        f"{circuit.name}.kicad_sch": _sheet(circuit, paper, items),
        f"{circuit.name}.svg": svg(circuit.title, items),
        "sym-lib-table": LIBRARY_TABLE,
    }


def _sheet(circuit: Circuit, paper: str, items: list[Item]) -> str:
    def identity(key: str) -> uuid.UUID:
        return uuid.uuid5(uuid.NAMESPACE_URL, f"nbpf/{circuit.name}/{key}")

    symbols = [item for item in items if isinstance(item, Symbol)]
    body = [
        f"{_plain(item)} (uuid {identity(f'item/{number}')}))"
        for number, item in enumerate(items)
        if not isinstance(item, Symbol)
    ]
    instances = []
    for number, symbol in enumerate(symbols):
        fields, unit = _fields(symbol, number), symbol.unit.number
        # A footprint on the PCB is linked to its part's first unit.
        key = identity(fields["Reference"] + (f"/{unit}" if unit > 1 else ""))
        body.append(_symbol(symbol, fields, key))
        instances.append(
            f'  (path "/{key}" (reference {quote(fields["Reference"])}) (unit {unit})'
            f" (value {quote(fields['Value'])}) (footprint {quote(fields['Footprint'])}))"
        )
    lines = [
        f"(kicad_sch (version 20211123) (generator nbpf) (uuid {identity('sheet')})",
        f'(paper "{paper}")',
        f'(title_block (title {quote(circuit.title)}) (comment 1 "Generated from circuit.py"))',
        "(lib_symbols",
        *(f"  {dump(definition(name))}" for name in sorted({s.unit.symbol for s in symbols})),
        ")",
        *body,
        '(sheet_instances (path "/" (page "1")))',
        "(symbol_instances",
        *instances,
        "))",
    ]
    return "\n  ".join(lines) + "\n"


def _mm(point: complex) -> str:
    return f"{round(point.real * GRID_MM, 3):g} {round(point.imag * GRID_MM, 3):g}"


def _effects(size: float = 1, extra: str = "") -> str:
    return f"(effects (font (size {_mm(size * (1 + 1j))})){extra})"


def _plain(item: Line | Mark | Text) -> str:
    """The item, short of its identity and its closing bracket."""
    if isinstance(item, Line):
        return f"({item.kind} (pts (xy {_mm(item.at)}) (xy {_mm(item.at + item.run)}))"
    if isinstance(item, Mark):
        return f"({item.kind} (at {_mm(item.at)})"
    angle = {RIGHT: 0, UP: 90, LEFT: 180, DOWN: 270}[item.toward]
    effects = _effects(item.size, f" (justify {'left' if angle < 180 else 'right'} bottom)")
    kind = "label" if item.kind == "label" else "text"
    return f"({kind} {quote(item.text)} (at {_mm(item.at)} {angle}) {effects}"


def _fields(symbol: Symbol, number: int) -> dict[str, str]:
    part = symbol.part
    return {
        "Reference": part.reference if part else f"#PWR{number + 1:03}",
        "Value": symbol.fields[-1].text,
        "Footprint": part.footprint if part else "",
        "Datasheet": "",
    } | ({"MPN": part.maker_part} if part and part.maker_part else {})


def _symbol(symbol: Symbol, fields: dict[str, str], identity: uuid.UUID) -> str:
    shown = {
        name: t.at for name, t in zip(("Value", "Reference"), symbol.texts[::-1], strict=False)
    }
    lines = [
        f"(symbol (lib_id {quote(symbol.unit.symbol)}) (at {_mm(symbol.at)} {symbol.angle})"
        f"{' (mirror y)' * symbol.mirrored} (unit {symbol.unit.number})"
        f" (in_bom yes) (on_board yes) (uuid {identity})"
    ]
    for number, (name, text) in enumerate(fields.items()):
        # A field turns with its symbol, so it is turned back to stay level.
        at = f"(at {_mm(shown.get(name, symbol.at))} {symbol.angle % 180})"
        effects = _effects(extra="" if name in shown else " hide")
        lines.append(f'(property "{name}" {quote(text)} (id {number}) {at} {effects})')
    return "\n    ".join(lines) + ")"


if __name__ == "__main__":
    for board in sys.argv[1:] or BOARDS:
        for name, text in files(load_circuit(board)).items():
            (BOARDFILES / board / name).write_text(text, encoding="utf-8", newline="\n")
            print(f"boardfiles/{board}/{name}")

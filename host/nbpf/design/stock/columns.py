"""Which column of a parts list holds what."""

import re
from dataclasses import dataclass

from nbpf.design.stock import cells, grades
from nbpf.tables import SPACES, Row, Table
from nbpf_core.errors import NbpfError

_COUNTED = (
    "qty|quantity|quantities|count|pcs|pieces|amount|anzahl|menge|stuck|stk|aantal|antal"
    "|quantite|qte|cantidad|quantita|quantidade|ilosc"
)
_HELD = "stock|have|hand|available"
_PLACE = "bin|box|drawer|location"
# A column takes the first role whose pattern is in its heading.
_ROLES = {
    role: re.compile(rf"\b(?:{words})\b")
    for role, words in {
        "volts": "volts?|voltage|k?v|vdc|wv|wvdc|(?<!power )(?<!current )(?<!temp )rating"
        "|spannung|spanning|tension",
        "ignored": "tol|tolerance|rating|price|cost|id|size|package|date|ordered|min",
        "notes": "notes?|comments?|part (no|number)",
        # "Qty in box" counts parts, but "Stock location" and "Box" name a place.
        "quantity in a place": f"({_COUNTED}).*({_PLACE})|({_PLACE}).*({_COUNTED})"
        f"|({_HELD}|number|no|total)\\W+in .*({_PLACE})",
        "place": f"(?<!in )({_PLACE})",
        "quantity": f"{_COUNTED}|{_HELD}",
        "unit": "units?|einheit|unite|unidad",
        "value": "values?|val|capacitance|capacity|wert|kapazitat|valeur|valore?|waarde",
        "kind": "type|typ|kind|category|part|component|item|name|description|bauteil"
        "|caps?|capacitors?|c",
        "details": "dielectric|dielektrikum|dielectrique|material|tempco|tc|details|specs?",
    }.items()
}
MAX_HEADING_CHARS = 80  # any more is a remark


@dataclass(frozen=True)
class Columns:
    value: int
    quantity: int | None = None
    unit: int | None = None
    kinds: tuple[int, ...] = ()
    details: tuple[int, ...] = ()  # these describe the part too, but never name another kind
    volts: tuple[tuple[int, str], ...] = ()  # each with the prefix of its heading's unit
    notes: tuple[int, ...] = ()
    unknown: tuple[int, ...] = ()
    width: int = 0  # of the header, if there is one
    doubtful_quantities: tuple[str, ...] = ()  # unread headings, such as "Qty ordered"


def read_header(table: Table, row: Row, is_comment: bool) -> Columns | None:
    """None if the row is not a header."""
    if sum(map(bool, row.cells)) < 2 or any(map(cells.starts_with_digit, row.cells)):
        return None
    roles = [role(cell) for cell in row.cells]

    def having(wanted: str) -> tuple[int, ...]:
        return tuple(column for column, found in enumerate(roles) if found == wanted)

    quantities = having("quantity") or having("quantity in a place")
    # Words in a title or a comment can look like headings.
    if (is_comment or table.delimiter == SPACES) and ("" in roles or not quantities):
        return None
    values = having("value") or (having("kind")[-1:] if quantities else ())
    if not values or any(map(cells.has_unit, row.cells)):
        return None
    for name, columns in (("values", values), ("quantities", quantities)):
        if len(columns) > 1:
            raise table.error(row, f"two columns hold {name}: keep one, or rename the other")
    return Columns(
        value=values[0],
        quantity=next(iter(quantities), None),
        unit=next(iter(having("unit")), None),
        kinds=having("kind"),
        details=having("details"),
        volts=tuple((n, "k" if "kv" in row.cells[n].lower() else "") for n in having("volts")),
        notes=having("notes"),
        unknown=having(""),
        width=len(row.cells),
        doubtful_quantities=() if quantities else tuple(filter(_mentions_quantity, row.cells)),
    )


def _words(heading: str) -> str:
    return cells.plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", heading))  # OnHand, value_pf


def _mentions_quantity(heading: str) -> bool:
    words = _words(heading[:MAX_HEADING_CHARS])
    return role(heading) != "place" and bool(_ROLES["quantity"].search(words))


def role(heading: str) -> str:
    """A key of `_ROLES`, or empty if the heading means nothing to us."""
    heading = heading[:MAX_HEADING_CHARS]
    words = _words(heading)
    if cells.units_named(heading):
        return "value"
    if words in ("#", "no", "no.", "nr", "nr."):  # a count or a row number: the user must say
        return ""
    return next((name for name, pattern in _ROLES.items() if pattern.search(words)), "")


def guess_columns(row: Row) -> Columns:
    """With no header, the value is the cell with a unit, or else the first."""
    filled = [column for column, cell in enumerate(row.cells) if cell]
    with_unit = [column for column in filled if cells.has_unit(row.cells[column])]
    others = [column for column in filled if cells.is_other_value(row.cells[column])]
    unnamed = [column for column in filled if grades.without_description(row.cells[column])]
    unnamed = [column for column in unnamed if not cells.names_capacitors(row.cells[column])]
    value = (with_unit or others or unnamed or filled)[0]
    if not with_unit and cells.names_other_parts(row.cells[value]):
        return Columns(value)
    counts = [
        column
        for column in filled
        if column != value
        and (cells.is_count(row.cells[column]) or cells.is_number(row.cells[column]))
    ]
    if len(with_unit) > 1 or len(counts) > 1:
        raise NbpfError(
            "bad_file",
            "cannot tell the value from the quantity: start the list with a row of headings, "
            "such as Value and Quantity, and write 4.7 for 4,7",
        )
    words = tuple(column for column in filled if len(row.cells[column].split()) <= 2)
    rest = tuple(column for column in filled if column not in words)
    return Columns(value, counts[0] if counts else None, kinds=words, details=rest)

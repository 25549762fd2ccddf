"""Write parts.csv from a board's circuit: `python -m boardfiles.tools.parts_list [NAME...]`."""

import csv
import io
import re
import sys
from collections import defaultdict

from boardfiles.tools.circuit import BOARDFILES, BOARDS, Circuit, load_circuit

HEADER = ("References", "Quantity", "Value", "Maker's number", "Footprint", "Note")


def _counting_order(reference: str) -> list[str]:
    return [piece.zfill(4) if piece.isdigit() else piece for piece in re.split(r"(\d+)", reference)]


def _as_text(cell: str) -> str:
    """A spreadsheet would take "+12 V" for a formula."""
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def parts_csv(circuit: Circuit) -> str:
    """One row for each thing to buy. A note that is not for the whole row names its parts."""
    groups = defaultdict(list)
    for part in sorted(circuit.parts, key=lambda part: _counting_order(part.reference)):
        groups[part.maker_part or part.value, part.footprint].append(part)
    sheet = io.StringIO()
    writer = csv.writer(sheet, lineterminator="\n")
    writer.writerow(HEADER)
    for parts in groups.values():
        notes = defaultdict(list)
        for part in parts:
            notes[part.note].append(part.reference)
        cells = (
            " ".join(part.reference for part in parts),
            str(len(parts)),
            ", ".join(dict.fromkeys(part.value for part in parts)),
            parts[0].maker_part,
            parts[0].footprint.partition(":")[2],
            "; ".join(
                note if len(notes) == 1 else f"{' '.join(references)}: {note}"
                for note, references in notes.items()
                if note
            ),
        )
        writer.writerow(map(_as_text, cells))
    text = sheet.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel assumes ANSI


if __name__ == "__main__":
    for board in sys.argv[1:] or BOARDS:
        text = parts_csv(load_circuit(board))
        (BOARDFILES / board / "parts.csv").write_text(text, "utf-8", newline="")

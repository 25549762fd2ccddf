"""How large a sweep file may be. It is checked on the bare text, so a refusal is quick."""

from pathlib import Path

from nbpf_core.errors import NbpfError

MAX_BYTES = 25_000_000
MAX_LINES = 250_000
MAX_COLUMNS = 1_000
MAX_CELLS = 3_000_000

_SEPARATORS = ",;\t|"
_WORDS_TO_A_CELL = 5  # spaces divide columns too, but a heading may have several words


def check_limits(path: Path, text: str) -> None:
    if text.count("\n") > MAX_LINES:
        raise _over(f"{path} is", f"{MAX_LINES:,} lines: sweep fewer points")
    too_many_cells = _over(f"{path} is", f"{MAX_CELLS:,} cells: save fewer points or traces")
    if max(map(text.count, _SEPARATORS)) > MAX_CELLS:
        raise too_many_cells
    words = 0
    for number, line in enumerate(text.split("\n"), 1):
        width = len(line.split(None, _WORDS_TO_A_CELL * MAX_COLUMNS))
        words += width
        if len(line) > MAX_COLUMNS:
            filled = line.rstrip(_SEPARATORS)  # spreadsheets pad rows with empty cells
            marks = max(map(filled.count, _SEPARATORS))
            if marks >= MAX_COLUMNS or width > MAX_COLUMNS + (_WORDS_TO_A_CELL - 1) * marks:
                limit = f"{MAX_COLUMNS:,} columns: give each frequency a row of its own"
                raise _over(f"{path}, line {number}: the row is", limit)
        if words > MAX_CELLS:
            raise too_many_cells


def _over(subject: str, limit: str) -> NbpfError:
    return NbpfError("bad_file", f"{subject} over the limit of {limit}")

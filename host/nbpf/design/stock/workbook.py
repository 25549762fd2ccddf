"""One sheet of an .xlsx or .ods file, as a table of text."""

import io
import os
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from nbpf.design.stock.workbook_limits import SizeCheck, over_limit
from nbpf.tables import Row, Table
from nbpf_core.errors import NbpfError

MAX_FILE_BYTES = 5_000_000
MAX_UNPACKED_BYTES = 5_000_000  # pictures are never unpacked
MAX_MEMBERS = 500
MAX_SHEETS = 20
MAX_SHEET_CHARS = 250_000


class Workbook(NamedTuple):
    table: Table  # its line numbers are the sheet's row numbers
    sheet: str
    other_sheets: tuple[str, ...]  # those that hold anything
    number_formats: str


def is_workbook(path: Path) -> bool:
    """Goes by content, since Windows hides the ends of names. A pipe can be read only once."""
    try:
        return os.path.isfile(path) and _first_bytes(path, 4) == b"PK\x03\x04"
    except OSError:
        return False


def read_workbook(path: Path, prefer: Callable[[str], bool]) -> Workbook:
    """The first visible sheet whose name is preferred, or else the first that holds anything."""
    size = SizeCheck()
    try:
        book = CalamineWorkbook.from_filelike(_checked_copy(path, size))
        if len(book.sheet_names) > MAX_SHEETS:
            raise over_limit(MAX_SHEETS, "sheets")
        hidden = {it.name for it in book.sheets_metadata if it.visible != SheetVisibleEnum.Visible}
        names = [name for name in book.sheet_names if book.get_sheet_by_name(name).start]
        if not names:
            raise NbpfError("bad_file", "is empty: give one capacitor to a row")
        chosen = min(names, key=lambda name: (name in hidden, not prefer(name)))
        table = _as_table(path, book.get_sheet_by_name(chosen))
    except NbpfError as error:
        raise NbpfError("bad_file", f"{path} {error}") from error
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the library's panics are not an Exception
        raise NbpfError(
            "bad_file",
            f"{path} is damaged, or is not an .xlsx or .ods workbook: "
            "in the spreadsheet, save it as CSV",
        ) from error
    others = tuple(name for name in names if name != chosen)
    return Workbook(table, chosen, others, " ".join(size.number_formats))


def _first_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def _checked_copy(path: Path, size: SizeCheck) -> io.BytesIO:
    """A new archive of the parts that were checked, so that the library can see no others."""
    data = _first_bytes(path, MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise over_limit(MAX_FILE_BYTES, "bytes")
    copy = io.BytesIO()
    room = MAX_UNPACKED_BYTES
    with zipfile.ZipFile(io.BytesIO(data)) as packed, zipfile.ZipFile(copy, "w") as unpacked:
        if len(packed.infolist()) > MAX_MEMBERS:
            raise over_limit(MAX_MEMBERS, "packed files")
        for name, member in {each.filename: each for each in packed.infolist()}.items():
            if not name.lower().endswith((".xml", ".rels")) and name != "mimetype":
                continue
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile  # other methods cannot be unpacked a little at a time
            with packed.open(member) as file:
                content = file.read(room + 1)
            room -= len(content)
            if room < 0:
                raise over_limit(MAX_UNPACKED_BYTES, "bytes once unpacked")
            if name == "mimetype":
                content = content.partition(b"<")[0]
            elif content:
                size.check(content)
            unpacked.writestr(name, content)
    copy.seek(0)
    return copy


def _as_table(path: Path, sheet: CalamineSheet) -> Table:
    rows: list[Row] = []
    comments: list[Row] = []
    room = MAX_SHEET_CHARS
    for line, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
        texts = [_cell_text(value) if value != "" else "" for value in values]
        room -= sum(map(len, texts))
        if room < 0:
            raise over_limit(MAX_SHEET_CHARS, "characters in a sheet")
        is_comment = texts[0].startswith(("# ", "//"))
        if is_comment:
            texts[0] = texts[0].lstrip("#/ ")
        if any(texts):
            (comments if is_comment else rows).append(Row(line, tuple(texts)))
    return Table(path, "\t", tuple(rows), tuple(comments))


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.12g}"
        # As text, 1.125 could be 1125. A spreadsheet's number cannot.
        return text + "0" if text[-4:-3] == "." else text
    return " ".join(str(value).split())

"""The least that makes an .xlsx (ECMA-376) or an .ods (OpenDocument 1.2) file."""

import io
import zipfile
from xml.sax.saxutils import escape


def packed(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return archive.getvalue()


def xlsx_rows(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return f"<c><v>{value}</v></c>"

    return "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)


def xlsx(sheets, hidden=(), extra=None):
    """`sheets` maps each name to the XML of its rows."""
    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def links(kind, targets):
        each = (
            f'<Relationship Id="r{n}" Type="{schema}/{kind}" Target="{target}"/>'
            for n, target in enumerate(targets)
        )
        return f"<Relationships>{''.join(each)}</Relationships>"

    listed = "".join(
        f'<sheet name="{name}" r:id="r{n}" state="{"hidden" if name in hidden else "visible"}"/>'
        for n, name in enumerate(sheets)
    )
    parts = {
        f"worksheets/{n}.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
        for n, rows in enumerate(sheets.values())
    }
    return packed(
        {
            "_rels/.rels": links("officeDocument", ["xl/workbook.xml"]),
            "xl/workbook.xml": f'<workbook xmlns:r="{schema}"><sheets>{listed}</sheets></workbook>',
            "xl/_rels/workbook.xml.rels": links("worksheet", parts),
            **{f"xl/{name}": content for name, content in parts.items()},
            **(extra or {}),
        }
    )


def ods_row(*texts, rows=1, columns=1):
    """A row repeated `rows` times, with each cell repeated `columns` times."""
    start = f'<table:table-cell table:number-columns-repeated="{columns}"'
    cells = "".join(
        f'{start} office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
        if text
        else f"{start}/>"
        for text in texts
    )
    return f'<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row>'


def ods(rows):
    return packed(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": '<office:document-content><table:table table:name="Sheet1">'
            f"{rows}</table:table></office:document-content>",
        }
    )


def far_corner():
    return xlsx({"A": xlsx_rows([[47]]) + '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'})


def zip_bomb(megabytes):
    return xlsx({"A": " " * (megabytes * 1_000_000)})

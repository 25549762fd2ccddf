"""The report of `nbpf verify`, in each form that it can be saved."""

import html
import json
from collections.abc import Callable
from typing import Any

from nbpf.cli.layout import columns, printable
from nbpf.cli.render import megahertz

_CHECKS = {
    "loss": "Loss",
    "flatness": "Flatness",
    "return_loss": "Return loss",
    "rejection": "Rejection",
}


def as_text(report: dict[str, Any]) -> str:
    rows = report["filters"]
    table = columns(["Filter", "Result", *_CHECKS.values()], [_cells(row) for row in rows])
    lines = [
        f"{report['design']}, measured {report['time']}",
        f"Controller on {report['controller']}; {report['vna']}",
        "",
        *table.splitlines(),
        "In dB, with the limit in brackets; * marks a miss.",
        "",
    ]
    bands_by_message: dict[str, list[str]] = {}
    for row in rows:
        if row["message"]:
            bands_by_message.setdefault(row["message"], []).append(row["band"])
    lines += [f"{', '.join(bands)}: {message}." for message, bands in bands_by_message.items()]
    lines += report["notes"]
    lines += [
        f"Stored the {slot} window: {' to '.join(map(megahertz, window_hz))}"
        for slot, window_hz in report["windows_hz"].items()
    ]
    passes = sum(row["result"] == "pass" for row in rows)
    lines.append(f"{'PASS' if report['passed'] else 'FAIL'}: {passes} of {len(rows)} passed.")
    return "".join(printable(line).rstrip() + "\n" for line in lines)


def _cells(row: dict[str, Any]) -> list[str]:
    result = "FAIL" if row["result"] == "fail" else row["result"]
    return [row["band"], result, *(_cell(row["checks"].get(name)) for name in _CHECKS)]


def _cell(check: dict[str, Any] | None) -> str:
    if check is None:
        return "-"
    return f"{'' if check['passed'] else '*'}{check['measured_db']:.2f} ({check['limit_db']:.2f})"


def _as_page(report: dict[str, Any]) -> str:
    head = '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>nbpf verify</title>\n'
    return f"{head}<pre>{html.escape(as_text(report))}</pre>\n</html>\n"


FORMATS: dict[str, Callable[[dict[str, Any]], str]] = {
    ".txt": as_text,
    ".html": _as_page,
    ".json": lambda report: json.dumps(report) + "\n",
}

"""Each reader's cost: in step with its input below its limits, and a quick refusal past them.

To add a reader, add its cases to CASES. Words on the command line choose cases by name.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from nbpf.design.files import read_design
from nbpf.design.stock import read_stock
from nbpf.measure.reading import read_sweep
from nbpf.profiles import load_profile
from nbpf.station.coordinator_ledger import Ledger
from nbpf.station.station_file import load_station
from nbpf.textfiles import read_toml
from nbpf_core.errors import NbpfError
from tests.design.stock import workbooks

TARGET_REFUSAL_S, TARGET_MB = 1.0, 300
TARGET_GROWTH = 10
GROWTH_MARGIN = 1.5  # for caches and a busy computer; a square law would give 100
LEAST_TIMED_S = 0.2  # a quick read is repeated for this long


class Grows(NamedTuple):
    """`content(count)` and `content(10 * count)` are both read without an error."""

    name: str
    read: Callable[[Path], object]
    file_name: str
    content: Callable[[int], str | bytes]
    count: int


class Refused(NamedTuple):
    """`content()` is past a limit, and the error holds the words `saying`."""

    name: str
    read: Callable[[Path], object]
    file_name: str
    content: Callable[[], str | bytes]
    saying: str


def touchstone(points):
    rows = (f"{10_000_000 + n} 0.1 0.2 0.5 0.6 0.5 0.6 0.1 0.2\n" for n in range(points))
    return "# Hz S RI R 50\n" + "".join(rows)


def toml_keys(count):
    return "".join(f"k{n}.a.a.a.a.a.a.a = 1\n" for n in range(count))


def commented_station(lines):
    return "radios.a.follow = []\n" + '# it\'s "a.b" [\n' * lines


def permits(radios):
    seat = {"reserved_hz": [[7_000_000, 7_300_000]], "exposed": False, "falls_to_bypass": False}
    return json.dumps({"format": 1, "radios": {f"r{n}": seat for n in range(radios)}})


def read_permits(path):
    return Ledger(path).load()


def levels_table(points, traces=1):
    heading = "Freq (Hz)" + "".join(f",Trace {n} (dB)" for n in range(traces))
    return heading + "".join(f"\n{10_000_000 + n}" + f",-{n % 9}.5" * traces for n in range(points))


def stacked_traces(count):
    return "".join(f"Trace Name,T{n}\n13e6,-9\n14e6,-1\n15e6,-9\n" for n in range(count))


def ragged_table(columns, rows):
    """One wide row over many short ones."""
    readings = levels_table(rows).partition("\n")[2]
    return (
        "Freq (Hz),S21 (dB)"
        + ",x" * (columns - 2)
        + "\n9000000"
        + ",-1" * (columns - 1)
        + "\n"
        + readings
    )


def parts_rows(count):
    return [["Value", "Qty", "Type"], *([f"{n % 900 + 1}p", n, "C0G"] for n in range(count))]


def parts_text(count):
    return "".join(",".join(map(str, row)) + "\n" for row in parts_rows(count))


def parts_xlsx(count):
    return workbooks.xlsx({"A": workbooks.xlsx_rows(parts_rows(count))})


def parts_ods(count):
    return workbooks.ods("".join(workbooks.ods_row(*map(str, row)) for row in parts_rows(count)))


def parts_under_a_remark(count):
    return "Value,Qty,Notes\n" + "a 1 " * count + "long remark\n" + "47p,1\n" * count


def parts_with_a_note(chars):
    return "Value,Qty,Description\n47p,1," + "1" * chars


def many_values():
    return "".join(f"{n}p\n" for n in range(1, 36_000))


def many_elements():
    return workbooks.xlsx({"A": "<row>" + '<c r="A1"/>' * 400_000 + "</row>"})


def design_with_keys(count):
    document = json.loads((Path(__file__).parents[1] / "design/samples/design-1.json").read_text())
    return json.dumps(document | {f"key{n}": [n] for n in range(count)})


def open_design(path):
    return read_design(path, warn=len)


CASES = [
    Grows("parts, rows", read_stock, "a.csv", parts_text, 1_500),
    Grows("parts, a long remark", read_stock, "a.csv", parts_under_a_remark, 1_500),
    Grows("parts, a long cell", read_stock, "a.csv", parts_with_a_note, 12_000),
    Grows("parts, .xlsx rows", read_stock, "a.xlsx", parts_xlsx, 490),
    Grows("parts, .ods rows", read_stock, "a.ods", parts_ods, 490),
    Refused("parts, 20 MB", read_stock, "a.csv", lambda: "47,1\n" * 4_000_000, "bytes"),
    Refused(
        "parts, wide", read_stock, "a.csv", lambda: "c," * 10_000 + "\n1p,1" * 10_000, "columns"
    ),
    Refused("parts, many values", read_stock, "a.csv", many_values, "values"),
    Refused("parts, zip bomb", read_stock, "a.xlsx", lambda: workbooks.zip_bomb(400), "unpacked"),
    Refused("parts, a far cell", read_stock, "a.xlsx", workbooks.far_corner, "rows"),
    Refused("parts, many elements", read_stock, "a.xlsx", many_elements, "elements"),
    Grows("design, unknown keys", open_design, "a.json", design_with_keys, 8_000),
    Refused("design, 20 MB", open_design, "a.json", lambda: " " * 20_000_000, "bytes"),
    Refused("design, brackets", open_design, "a.json", lambda: "[" * 1_999_000, "a.json"),
    Refused(
        "design, filters",
        open_design,
        "a.json",
        lambda: json.dumps({"filters": [{}] * 490_000}),
        "32 filters",
    ),
    Grows("TOML, dotted keys", read_toml, "a.toml", toml_keys, 120),
    Grows("TOML, a string", read_toml, "a.toml", lambda n: "a = '" + "a." * n + "'", 45_000),
    Grows("station, comments", load_station, "a.toml", commented_station, 6_000),
    Refused("station, one key", load_station, "a.toml", lambda: "a." * 20_000 + "a=1", "deep"),
    Refused("station, 20 MB", load_station, "a.toml", lambda: "#" * 20_000_000, "bytes"),
    Refused("settings, brackets", load_profile, "a.toml", lambda: "a=" + "[" * 999_000, "deep"),
    Refused("settings, many keys", load_profile, "a.toml", lambda: toml_keys(35_000), "keys"),
    Refused("settings, a number", load_profile, "a.toml", lambda: "a=" + "1" * 999_000, "number"),
    Grows("permits, radios", read_permits, "a.json", permits, 100),
    Refused("permits, too many", read_permits, "a.json", lambda: permits(20_000), "bytes"),
    Refused("permits, brackets", read_permits, "a.json", lambda: "[" * 999_000, "a.json"),
    Grows("sweep, Touchstone points", read_sweep, "a.s2p", touchstone, 5_000),
    Refused("sweep, too many lines", read_sweep, "a.s2p", lambda: touchstone(300_000), "lines"),
    Grows("sweep, CSV points", read_sweep, "a.csv", levels_table, 5_000),
    Grows(
        "sweep, CSV traces side by side", read_sweep, "a.csv", lambda n: levels_table(200, n), 99
    ),
    Grows("sweep, CSV traces one below another", read_sweep, "a.csv", stacked_traces, 1_000),
    Grows(
        "sweep, CSV columns and rows", read_sweep, "a.csv", lambda n: ragged_table(n, 10 * n), 100
    ),
    Refused(
        "sweep, 10,000 columns and rows",
        read_sweep,
        "a.csv",
        lambda: ragged_table(10_000, 10_000),
        "columns",
    ),
    Refused("sweep, one endless row", read_sweep, "a.s2p", lambda: "1 " * 12_000_000, "columns"),
    Refused(
        "sweep, too many cells", read_sweep, "a.csv", lambda: ("1 " * 50 + "\n") * 240_000, "cells"
    ),
    Refused(
        "sweep, too many bytes", read_sweep, "a.csv", lambda: levels_table(1_000, 6_000), "bytes"
    ),
]


def measure(case, path):
    """Runs in a process of its own, so that the peak memory is this case's alone."""
    seconds, error = [], None
    while error is None and (len(seconds) < 3 or sum(seconds[1:]) < LEAST_TIMED_S):
        start = time.process_time()
        try:
            case.read(path)
        except NbpfError as refusal:
            error = str(refusal)
        seconds.append(time.process_time() - start)
    peak_kb = re.search(r"VmHWM:\s*([0-9]+)", Path("/proc/self/status").read_text())[1]
    return {"cpu_s": min(seconds), "peak_mb": int(peak_kb) / 1000, "error": error}


def cost(case, content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, case.file_name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        command = [sys.executable, "-m", __spec__.name, "--measure", str(CASES.index(case)), path]
        done = subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=300)
    return json.loads(done.stdout.splitlines()[-1])


def grows_in_step(case):
    small, large = (cost(case, case.content(count)) for count in (case.count, 10 * case.count))
    if error := small["error"] or large["error"]:
        print(f"{case.name}: refused below the limits: {error}")
        return False
    growth = large["cpu_s"] / small["cpu_s"]
    print(
        f"{case.name}: {10 * case.count:,} take {large['cpu_s']:.3f} s and "
        f"{large['peak_mb']:.0f} MB, {growth:.1f} times the time of {case.count:,} "
        f"(target about {TARGET_GROWTH})"
    )
    return growth <= TARGET_GROWTH * GROWTH_MARGIN


def is_refused_quickly(case):
    spent = cost(case, case.content())
    if case.saying not in (spent["error"] or ""):
        print(f"{case.name}: not refused with {case.saying!r}: {spent['error'] or 'it was read'}")
        return False
    print(
        f"{case.name}: refused in {spent['cpu_s']:.3f} s and {spent['peak_mb']:.0f} MB "
        f"(target {TARGET_REFUSAL_S:g} s and {TARGET_MB} MB)"
    )
    return spent["cpu_s"] <= TARGET_REFUSAL_S and spent["peak_mb"] <= TARGET_MB


def main(words):
    if words[:1] == ["--measure"]:
        print(json.dumps(measure(CASES[int(words[1])], Path(words[2]))))
        return 0
    chosen = [case for case in CASES if all(word in case.name for word in words)]
    met = [grows_in_step(c) if isinstance(c, Grows) else is_refused_quickly(c) for c in chosen]
    return 0 if met and all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

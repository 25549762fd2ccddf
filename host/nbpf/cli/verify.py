"""`nbpf verify`."""

from typing import Annotated, Any

import typer

from nbpf.cli.options import DesignArgument, DeviceOption, ForceOption, JsonOption
from nbpf.cli.vna_options import VnaOption, check_output
from nbpf.textfiles import typed_path, write_text
from nbpf_core.errors import NbpfError


def register(app: typer.Typer) -> None:
    app.command()(verify)


def verify(
    design: DesignArgument,
    device: DeviceOption = None,
    vna: VnaOption = None,
    report: Annotated[
        str | None, typer.Option(metavar="FILE", help="Save the report as .txt, .html or .json.")
    ] = None,
    store_windows: Annotated[
        bool,
        typer.Option(
            "--store-windows", help="Make each passing filter's measured passband its window."
        ),
    ] = False,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Sweep each filter of the bank, and judge it against the design.

    Disconnect the transmitter: its power would destroy the VNA. The VNA's port 1 goes to the
    bank's input, and port 2 to the low-pass's output. No hardware? Add `--vna sim`, with any
    faults as in `sim:trimmed,swap=20m/40m,stuck-on=30m,stuck-off=15m`.
    """
    from nbpf.cli.verify_report import FORMATS
    from nbpf.cli.verify_work import verify_bank
    from nbpf.design.files import load_design

    loaded = load_design(design)
    if report is not None:
        check_output(report, tuple(FORMATS), force)
        if typed_path(report).resolve() == typed_path(design).resolve():
            raise NbpfError("bad_argument", f"{report} is the design: give the report another name")
    found: dict[str, Any] = {"format": 1, "design": str(design)} | verify_bank(
        loaded, device, vna, store_windows, may_ask=not as_json
    )
    print(FORMATS[".json" if as_json else ".txt"](found), end="")
    if report is not None:
        path = typed_path(report)
        write_text(path, FORMATS[path.suffix.lower()](found), force)
    if failed := [row["band"] for row in found["filters"] if row["result"] == "fail"]:
        raise NbpfError("check_failed", f"failed: {', '.join(failed)}; the report says why")
    if found["windows_error"]:
        raise NbpfError("check_failed", f"the windows were not stored: {found['windows_error']}")

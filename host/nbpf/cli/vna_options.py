"""What `nbpf sweep`, `nbpf tune` and `nbpf verify` share on the command line."""

from typing import Annotated

import typer

from nbpf.textfiles import check_writable, typed_path
from nbpf_core.errors import NbpfError

VnaOption = Annotated[
    str | None,
    typer.Option(
        "--vna",
        metavar="DEVICE",
        help="The NanoVNA's serial port, or `sim` to simulate one. Default: the NanoVNA on USB.",
    ),
]


def check_output(file: str, suffixes: tuple[str, ...], force: bool) -> None:
    """Refuse now what would otherwise be refused once the measuring is done."""
    path = typed_path(file)
    if path.suffix.lower() not in suffixes:
        message = f"cannot save {path}: end its name in {' or '.join(suffixes)}"
        raise NbpfError("bad_file", message)
    check_writable(path, force)

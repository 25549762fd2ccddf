"""`nbpf config`: show, set, export and import the controller's settings."""

import json
import os
import re
import sys
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

import nbpf
from nbpf import profiles
from nbpf.cli.layout import labelled, printable
from nbpf.cli.options import DeviceOption, ForceOption, JsonOption
from nbpf.cli.render import megahertz
from nbpf.textfiles import MAX_TOML_BYTES, read_text, typed_path
from nbpf_core.mistyped import find_mistyped

_HIGHEST_LIKELY_BYPASS_HZ = 54_000_000  # the top of 6 m


def register(app: typer.Typer) -> None:
    group = typer.Typer(rich_markup_mode=None)
    group.callback(invoke_without_command=True)(config)
    group.command("show")(show)
    # So that a negative value is refused as a value, and not as an option.
    group.command("set", context_settings={"ignore_unknown_options": True})(set_value)
    group.command("export")(export)
    group.command("import")(import_settings)
    app.add_typer(group, name="config")


def config(
    context: typer.Context, device: DeviceOption = None, as_json: JsonOption = False
) -> None:
    """Show, set, export or import the controller's settings."""
    if as_json and context.invoked_subcommand not in (None, "show"):
        raise nbpf.NbpfError("bad_argument", "--json is for showing the settings: leave it out")
    context.obj = {"device": device, "as_json": as_json}
    if context.invoked_subcommand is None:
        show(context)


def show(context: typer.Context, device: DeviceOption = None, as_json: JsonOption = False) -> None:
    """Print the settings as TOML."""
    with _connect(context, device) as client:
        settings = client.config()
    as_json = as_json or context.obj["as_json"]
    print(json.dumps(settings) if as_json else profiles.to_toml(settings).rstrip())
    _warn_of_frequencies(settings)


def set_value(
    context: typer.Context,
    key: Annotated[str, typer.Argument(metavar="KEY", help="A setting, such as timing.tail_ms.")],
    value: Annotated[
        list[str], typer.Argument(metavar="VALUE", help="Its new value, such as 30, low or true.")
    ],
    device: DeviceOption = None,
) -> None:
    """Change one setting."""
    with _connect(context, device) as client:
        settings, change = profiles.with_value(client.config(), key, " ".join(value))
        _store(client, settings, change)
    if key.strip().lower() == "cat.address":
        _warn_of_decimal_address(" ".join(value).strip())


def _warn_of_decimal_address(typed: str) -> None:
    """Source URLs and the panel read the same two digits as hexadecimal."""
    if re.fullmatch("[1-9][0-9]", typed):
        _warn(
            f"{typed} was read as decimal, which is 0x{int(typed):02X}. Radios show their address "
            f"in hexadecimal (an IC-7300 is 0x94): if yours shows {typed}h, "
            f"run `nbpf config set cat.address 0x{typed}`"
        )


def export(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The TOML file to write.")],
    device: DeviceOption = None,
    force: ForceOption = False,
) -> None:
    """Save the settings to a file."""
    with _connect(context, device) as client:
        profiles.save_profile(client.config(), file, replace=force)
    print(printable(f"Saved the settings to {file}"))


def import_settings(
    context: typer.Context,
    source: Annotated[
        str,
        typer.Argument(
            metavar="FILE_OR_PROFILE", help="A TOML file, a profile's name, or a design file."
        ),
    ],
    device: DeviceOption = None,
) -> None:
    """Replace all the settings with those of a TOML file or a profile.

    A design file changes only the windows, which become its filters' passbands.
    """
    if _is_design_file(source):
        _import_windows(context, source, device)
        return
    settings = profiles.load_profile(source)
    with _connect(context, device) as client:
        _store(client, settings, f"the settings from {source}")


def _is_design_file(source: str) -> bool:
    """By its name, or by its first character: TOML cannot open with a brace."""
    path = typed_path(source)
    if path.suffix.lower() == ".json":
        return True
    if source.strip().lower() in profiles.profile_names() or not os.path.isfile(path):
        return False
    return read_text(path, MAX_TOML_BYTES).lstrip().startswith("{")


def _import_windows(context: typer.Context, source: str, device: str | None) -> None:
    from nbpf.design.files import load_design
    from nbpf.design.windows import with_windows

    design = load_design(source)
    with _connect(context, device) as client:
        settings, slots = with_windows(client.config(), design)
        _store(client, settings, f"the windows from {source}")
    rows = []
    for name, slot in slots.items():
        words = "left out: the controller has no slot of this name"
        if slot is not None:
            words = " to ".join(map(megahertz, settings["windows_hz"][slot]))
        rows.append((name, words))
    print(textwrap.indent(labelled(rows), "  "))


def _connect(context: typer.Context, device: str | None) -> nbpf.Client:
    return nbpf.connect(device or context.obj["device"])


def _store(client: nbpf.Client, settings: dict[str, Any], what: str) -> None:
    restarted = "; the controller restarted" if client.set_config(settings) else ""
    print(printable(f"Stored {what}{restarted}"))
    _warn_of_frequencies(settings)


def _warn_of_frequencies(settings: dict[str, Any]) -> None:
    _warn(*find_mistyped(settings))
    if (most_hz := settings.get("bypass_max_hz", 0)) > _HIGHEST_LIKELY_BYPASS_HZ:
        _warn(
            f"bypass_max_hz is {megahertz(most_hz)}, which lets VHF into the low-pass filter. "
            "If that is a zero too many, run `nbpf config set bypass_max_hz none`"
        )


def _warn(*warnings: str) -> None:
    for warning in warnings:
        print(printable(f"warning: {warning}"), file=sys.stderr)

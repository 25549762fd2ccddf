"""`nbpf run`: from the command line and the station file to one description of the station."""

import json
import os
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nbpf.cli.layout import printable
from nbpf.cli.options import DeviceOption, JsonOption, StationOption
from nbpf_core.errors import NbpfError

if TYPE_CHECKING:
    from nbpf.station.station_file import Station, Web

_LONE_RADIO = "radio"


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    follow: Annotated[
        list[str] | None,
        typer.Option(
            "--follow",
            "-f",
            metavar="URL",
            help="The radio, such as rigctld://127.0.0.1:4532. Repeat it for fail-over, best "
            "first. Default: the radios of the station file.",
        ),
    ] = None,
    device: DeviceOption = None,
    station_file: StationOption = None,
    wait: Annotated[
        bool, typer.Option("--wait", help="Wait for a controller that is not plugged in yet.")
    ] = False,
    web: Annotated[
        bool | None,
        typer.Option(
            "--web/--no-web",
            help="Serve the panel for a browser. Default: off, unless the station file or an "
            "option of the panel turns it on.",
        ),
    ] = None,
    web_host: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Where the panel listens. Default: 127.0.0.1."),
    ] = None,
    web_port: Annotated[
        int | None,
        typer.Option(
            metavar="PORT", min=0, max=65535, help="The panel's port, or 0 for any. Default: 8073."
        ),
    ] = None,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A design file, for the panel to draw.")
    ] = None,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also keep a log, which is rotated.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Show what would be run, and open nothing.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Follow the radios and switch the filters, until Ctrl-C."""
    from nbpf import __version__
    from nbpf.cli.run_output import Output
    from nbpf.cli.run_station import filter_responses, run_station
    from nbpf.station.station_file import station_path
    from nbpf.textfiles import typed_path

    with Output(as_json, log and typed_path(log)) as output:
        output.record(f"nbpf {__version__} started")
        try:
            station = _with_web(
                _station(follow, device, station_file),
                web,
                host=web_host,
                port=web_port,
                design=design and typed_path(design),
            )
            drawn = station.web.design if station.web.enabled or check else None
            responses = filter_responses(drawn) if drawn else None
            if check:
                _check_web(station.web)
                print(_as_json(station) if as_json else _in_words(station))
            else:
                path = None if follow else station_path(station_file)
                run_station(station, responses, output, wait=wait, path=path)
        except NbpfError as error:
            output.record(f"failed: {error}")
            raise
        output.record("stopped")


def _station(follow: list[str] | None, device: str | None, path: Path | None) -> "Station":
    from nbpf.station.devices import read_device
    from nbpf.station.station_file import Radio, Station, checked_urls, load_station, station_path

    if follow and path is not None:
        raise NbpfError("bad_argument", "give --follow or --station, not both")
    if follow:
        return Station((Radio(_LONE_RADIO, device, checked_urls(follow)),))
    station = load_station(station_path(path))
    if device is None:
        return station
    if len(station.radios) > 1 and read_device(device, None)[0] != "sim":
        raise NbpfError(
            "bad_argument", "each radio has its controller in the station file: leave out --device"
        )
    return replace(station, radios=tuple(replace(one, controller=device) for one in station.radios))


def _with_web(station: "Station", enabled: bool | None, **options: Any) -> "Station":
    """The command line outranks the file, and any option of the panel turns it on."""
    given = {key: value for key, value in options.items() if value is not None}
    if enabled is None:
        enabled = station.web.enabled or bool(given)
    token = os.environ.get("NBPF_WEB_TOKEN", "").strip() or station.web.token
    return replace(station, web=replace(station.web, enabled=enabled, token=token, **given))


def _check_web(web: "Web") -> None:
    if web.enabled:
        from nbpf.station.web.guard import Guard

        Guard(web.host, web.token)


def _as_json(station: "Station") -> str:
    document = asdict(station)
    document["web"]["has_token"] = document["web"].pop("token") is not None
    return json.dumps(document, default=str)


def _in_words(station: "Station") -> str:
    lines = []
    for radio in station.radios:
        lines.append(f"{radio.name}: controller {radio.controller or 'found on USB'}")
        lines += [f"  {rank}. {url}" for rank, url in enumerate(radio.follow, 1)]
    if len(station.radios) > 1:
        verdict = "allowed" if station.allow_unfiltered else "refused"
        lines.append(f"Transmitting beside an unfiltered receiver: {verdict}")
    web = station.web
    lines.append(f"Web panel: {web.host}, port {web.port}" if web.enabled else "Web panel: off")
    return "\n".join(map(printable, lines))

"""Following a USB serial adapter whose port changes its name when it is plugged in again."""

from dataclasses import dataclass

from nbpf.station.discovery import canonical, listed_ports
from nbpf.station.sources.base import OutageError


@dataclass(frozen=True)
class _UsbPort:
    adapter: tuple[int, int | None, str | None]  # vendor, product and serial number
    socket: str | None  # also tells apart the ports of one adapter


class Adapter:
    """The adapter that `name` first stood for. A port that is not on USB just keeps its name."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._known: _UsbPort | None = None

    def find_port(self) -> str:
        """The name to open now. It opens nothing, but may block, and raises OutageError."""
        ports = {
            port.device: _UsbPort((port.vid, port.pid, port.serial_number), port.location)
            for port in listed_ports()
            if port.vid is not None
        }
        name = canonical(self._name)
        named = next((port for device, port in ports.items() if canonical(device) == name), None)
        known = self._known = self._known or named
        if known is None or named == known:
            return self._name
        # Cheap adapters share one serial number or have none, so the socket must match too.
        moved = [device for device, port in ports.items() if port == known and port.socket]
        if len(moved) == 1:
            return moved[0]
        if named is not None and named.adapter != known.adapter:
            raise OutageError(
                "bad_port",
                f"{self._name} now belongs to another USB device: plug the radio's cable into "
                "the socket that it had, or restart `nbpf run` if you have replaced the cable",
            )
        return self._name

"""The CAT port. Neither reading nor writing ever waits (S8)."""

from machine import UART, Pin

from nbpf_core import const
from nbpf_core.pins import uart_number

# A quarter of a second at 38400 baud: far longer than a collection or the parsing of settings.
_RECEIVE_BYTES = const(1024)
_SEND_BYTES = const(128)
# A backlog is worked off in pieces, with the interlock stepped between them.
_MAX_READ_BYTES = const(32)


class CatPort:
    """Making another one sets the same UART up afresh, and drops what it held."""

    def __init__(self, cat: dict, stop_bits: int) -> None:
        tx_gpio, rx_gpio = cat["pins"]
        self._uart = UART(
            uart_number(tx_gpio),
            baudrate=cat["baud"],
            stop=stop_bits,
            tx=Pin(tx_gpio),
            rx=Pin(rx_gpio, Pin.IN, Pin.PULL_UP),
            invert=UART.INV_TX | UART.INV_RX if cat["invert"] else 0,
            rxbuf=_RECEIVE_BYTES,
            txbuf=_SEND_BYTES,
            timeout=0,
        )
        if cat["mode"] == "listen":
            # The line is a logger's. The pull keeps a driver on this pin at its idle level.
            Pin(tx_gpio, Pin.IN, Pin.PULL_DOWN if cat["invert"] else Pin.PULL_UP)
        self._queued_bytes = 0

    def read(self) -> bytes | None:
        # Asked for more than it holds, the UART would wait a character's time for the rest.
        count = self._uart.any()
        return self._uart.read(min(count, _MAX_READ_BYTES)) if count else None

    def write(self, data: bytes) -> None:
        """Send all of `data` or none: half a command could join the next to make another."""
        if self._uart.txdone():
            self._queued_bytes = 0
        if self._queued_bytes + len(data) <= _SEND_BYTES:
            self._queued_bytes += len(data)
            self._uart.write(data)

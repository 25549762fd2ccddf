"""The watchdog, whose reset waits while the key line is down (S11).

A reset drops directly driven relays. So PIO and a DMA channel, which a hang does not stop, feed
the watchdog for as long as the radio is keyed.
"""

import machine
import rp2

from nbpf_core import const
from nbpf_firmware import programs, resets
from nbpf_firmware.chip import IS_RP2350, WATCHDOG_BASE, let_dma_reach_watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nbpf_firmware.programs import Line

# A save may erase several sectors, at up to 400 ms each, with nothing else running.
SAVE_TIMEOUT_MS = const(8000)

_LOOP_TIMEOUT_MS = const(1000)
_LOAD_ADDRESS = WATCHDOG_BASE + 0x04
_COUNTS_PER_MS = 1000 if IS_RP2350 else 2000  # an RP2040 counts twice (erratum E1)
_HOLDER_HZ = const(4000)
_FEED_INTERVAL_MS = const(9)  # 33 of its cycles
_FEEDS = 0xFFFF_FFFF  # 410 days of key-down on an RP2040, and endless on an RP2350
_DREQ_PIO0_RX0 = const(4)


class Watchdog:
    def __init__(self) -> None:
        self._timeout_ms = _LOOP_TIMEOUT_MS
        self._holder: rp2.StateMachine | None = None
        self._started = False

    def wait_for_unkey(self, key: "Line") -> None:
        """From now on, let the key line feed it too."""
        let_dma_reach_watchdog()
        program = programs.reset_holder(key)
        self._holder = holder = rp2.StateMachine(programs.RESET_HOLDER, program, freq=_HOLDER_HZ)
        programs.load_osr(holder, self._timeout_ms * _COUNTS_PER_MS)
        self._dma = dma = rp2.DMA()  # kept, or a collection would close the channel
        pace = _DREQ_PIO0_RX0 + programs.RESET_HOLDER
        control = dma.pack_ctrl(inc_read=False, inc_write=False, treq_sel=pace)
        dma.config(read=holder, write=_LOAD_ADDRESS, count=_FEEDS, ctrl=control, trigger=True)
        holder.active(1)

    def outlast(self, tail_ms: int) -> None:
        """Never reset within this long of an unkey."""
        self._timeout_ms = max(_LOOP_TIMEOUT_MS, tail_ms + _FEED_INTERVAL_MS)
        if self._started:
            self.start()

    def start(self, timeout_ms: int | None = None) -> machine.WDT:
        """Start it, or change its timeout, by default to the loop's. Only a reset can stop it."""
        timeout_ms = timeout_ms or self._timeout_ms
        self._started = True
        resets.set_next_cause(resets.WATCHDOG)
        if self._holder is not None:
            programs.load_osr(self._holder, timeout_ms * _COUNTS_PER_MS)
        return machine.WDT(timeout=timeout_ms)

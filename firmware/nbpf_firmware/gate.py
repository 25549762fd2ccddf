"""The key and RF latches and the output gate, in PIO block 0."""

import rp2
from machine import Pin, mem32

from nbpf_core import const
from nbpf_core.board import KEY, RF
from nbpf_firmware import programs
from nbpf_firmware.chip import PIO0_FLAGS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nbpf_firmware.programs import Line

# A latch then ignores a spike of under 10 µs, and S1's 100 µs pulse still counts.
_LATCH_HZ = const(2_000_000)
_LINES = KEY | RF
_ARM = const(0)
# Above every output, so that a write of all zeros is not taken for _ARM.
_WRITE_BIT = const(29)
# The gate answers in less time than Python takes to ask once.
_ANSWER_POLLS = const(20)


class Gate:
    """Takes over the outputs, at `off_levels`. From then on only the PIO program moves them."""

    def __init__(
        self, lines: "list[Line]", output_mask: int, off_levels: int, pulsed: bool = False
    ) -> None:
        """`lines` is the key line, then any RF line. In masks and levels, bit n is GPIO n."""
        # Each latch raises the flag with its own number, which is the bit of KEY or RF.
        for latch, line in zip((programs.KEY_LATCH, programs.RF_LATCH), lines):
            program = programs.latch(line, latch)
            rp2.StateMachine(latch, program, freq=_LATCH_HZ, jmp_pin=Pin(line[0])).active(1)
        gpios = [gpio for gpio in range(_WRITE_BIT) if output_mask >> gpio & 1]
        self._first_gpio = gpios[0]
        initial = [
            off_levels >> gpio & 1 if gpio in gpios else None
            for gpio in range(gpios[0], gpios[-1] + 1)
        ]
        program = programs.gate(lines, initial, pulsed)
        self._machine = rp2.StateMachine(programs.GATE, program, out_base=Pin(gpios[0]))
        self._machine.active(1)

    def sample_lines(self) -> int:
        lines: int = mem32[PIO0_FLAGS] & _LINES
        if lines:
            mem32[PIO0_FLAGS] = lines
        return lines

    def write(self, levels: int) -> bool:
        """As `Board.write_outputs`. Raises OSError if the gate does not answer."""
        machine = self._machine
        if not machine.active() or machine.tx_fifo() or machine.rx_fifo():
            raise self._shut_down()
        machine.put(_ARM)
        # The gate is watching from here on, and the latches cover the time before.
        if mem32[PIO0_FLAGS] & _LINES:
            machine.restart()
            return False
        machine.put(1 << _WRITE_BIT | levels >> self._first_gpio)
        for _ in range(_ANSWER_POLLS):
            if machine.rx_fifo():
                return machine.get() != 0
        raise self._shut_down()

    def _shut_down(self) -> OSError:
        """Stop the gate for good, so that it cannot come to life and apply an old word."""
        self._machine.active(0)
        return OSError("the PIO gate does not answer: switch the Pico off and on")

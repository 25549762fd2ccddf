"""A quadrature encoder, counted by two machines of PIO block 1 whatever Python is doing.

Each machine follows one contact, and tells the direction from the other, which is still at the
time. So a bounce counts forwards and backwards alike, and cancels.
"""

# The assembler supplies its instructions as globals, and hides this module's own meanwhile.
# ruff: noqa: F405

import rp2
from machine import Pin

from nbpf_core import const
from nbpf_firmware.programs import ENCODER_A, ENCODER_B

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *  # noqa: F403

# The instructions `in x, 15` and `in y, 15`. Thirty bits make an int that needs no allocation.
_SHIFT_IN_X = const(0x402F)
_SHIFT_IN_Y = const(0x404F)
_COUNT_BITS = const(15)
_COUNT_MASK = const(0x7FFF)
_HALF_COUNT = const(0x4000)


@rp2.asm_pio(autopush=True, push_thresh=30)
def _count_edges() -> None:
    """x counts down the edges on which this contact leads the other, and y those it trails."""
    label("high")
    wait(0, pin, 0)
    jmp(pin, "fell_first")
    jmp(y_dec, "low")
    jmp("low")
    label("fell_first")
    jmp(x_dec, "low")

    label("low")
    wait(1, pin, 0)
    jmp(pin, "rose_last")
    jmp(x_dec, "high")
    jmp("high")
    label("rose_last")
    jmp(y_dec, "high")


class Encoder:
    def __init__(self, a: Pin, b: Pin, steps_per_detent: int) -> None:
        self._a = rp2.StateMachine(ENCODER_A, _count_edges, in_base=a, jmp_pin=b)
        self._b = rp2.StateMachine(ENCODER_B, _count_edges, in_base=b, jmp_pin=a)
        self._a.active(1)
        self._b.active(1)
        self._steps_per_detent = steps_per_detent
        # Many encoders rest on the edge of one contact, so three steps of four make a click.
        self._click_steps = steps_per_detent - steps_per_detent // 4
        self._rest = _lead(self._a) - _lead(self._b)

    def detents(self) -> int:
        """Clicks since the last call, positive when A leads B."""
        turned = _lead(self._a) - _lead(self._b) - self._rest
        steps = ((turned + _HALF_COUNT) & _COUNT_MASK) - _HALF_COUNT
        if -self._click_steps < steps < self._click_steps:
            return 0
        clicks = (abs(steps) - self._click_steps) // self._steps_per_detent + 1
        if steps < 0:
            clicks = -clicks
        self._rest = (self._rest + clicks * self._steps_per_detent) & _COUNT_MASK
        return clicks


def _lead(machine: rp2.StateMachine) -> int:
    """Leading edges less trailing ones. Only the low 15 bits have meaning."""
    machine.exec(_SHIFT_IN_X)
    machine.exec(_SHIFT_IN_Y)
    counts: int = machine.get()
    return counts - (counts >> _COUNT_BITS)

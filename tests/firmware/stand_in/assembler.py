"""`rp2.asm_pio`. A test on the emulated Pico checks that it gives MicroPython's words."""

from types import FunctionType, SimpleNamespace

from rp2040py.utils import pio_assembler as encode

BLOCK = 1 << 5
DELAY_SHIFT = 8
PIN = encode.PIO_COND_PIN
OPERANDS = {
    "gpio": encode.PIO_WAIT_SRC_GPIO,
    "pins": encode.PIO_SRC_PINS,
    "x": encode.PIO_SRC_X,
    "y": encode.PIO_SRC_Y,
    "null": encode.PIO_SRC_NULL,
    "isr": encode.PIO_SRC_ISR,
    "osr": encode.PIO_SRC_OSR,
    "not_x": encode.PIO_COND_NOTX,
    "x_dec": encode.PIO_COND_XDEC,
    "not_y": encode.PIO_COND_NOTY,
    "y_dec": encode.PIO_COND_YDEC,
    "pin": PIN,
    "block": BLOCK,
    "noblock": 0,
    "invert": lambda source: source | encode.PIO_OP_INVERT << 3,
}


class Program:
    def __init__(self, function, out_init=None, set_init=None, **shifting):
        self.out_init, self.set_init = (
            (init,) if isinstance(init, int) else init or () for init in (out_init, set_init)
        )
        self.shifting = shifting
        self.wrap_target = 0
        self._labels = {}
        names = OPERANDS | self._directives() | self._instructions()
        for _ in range(2):  # again, once the labels are known
            self.words = []
            FunctionType(function.__code__, names, closure=function.__closure__)()

    def _directives(self):
        return {
            "label": lambda name: self._labels.update({name: len(self.words)}),
            "wrap_target": lambda: setattr(self, "wrap_target", len(self.words)),
        }

    def _instructions(self):
        encoders = {
            "jmp": lambda *operands: encode.pio_jmp(
                self._labels.get(operands[-1], 0), *operands[:-1]
            ),
            "wait": lambda level, source, index: encode.pio_wait(
                level, encode.PIO_WAIT_SRC_PIN if source == PIN else source, index
            ),
            "in_": encode.pio_in,
            "out": encode.pio_out,
            "set": encode.pio_set,
            "mov": lambda to, source: encode.pio_mov(to, source & 7, source >> 3),
            "irq": lambda *operands: encode.pio_irq(False, operands[:-1] == (BLOCK,), operands[-1]),
            "push": lambda mode: encode.pio_push(False, False) | mode,
            "pull": lambda mode: encode.pio_pull(False, False) | mode,
        }
        return {name: self._emitter(encoder) for name, encoder in encoders.items()}

    def _emitter(self, encoder):
        def emit(*operands):
            self.words.append(encoder(*operands))
            return SimpleNamespace(delay=self._delay)

        return emit

    def _delay(self, cycles):
        self.words[-1] |= cycles << DELAY_SHIFT


def asm_pio(**options):
    return lambda function: Program(function, **options)

"""`rp2.StateMachine` and `rp2.DMA`, after MicroPython's rp2_pio.c and rp2_dma.c.

Register fields are from the RP2040 datasheet, sections 2.5.7 and 3.7.
"""

from types import SimpleNamespace

from rp2040py.gpio_pin import FUNCTION_PIO0
from rp2040py.peripherals import pio_registers as registers

PIO = SimpleNamespace(IN_LOW=0, OUT_LOW=2, OUT_HIGH=3, SHIFT_RIGHT=1)
SYSTEM_HZ = 125_000_000
SLOTS = 32
PIO_BASES = (0x5020_0000, 0x5030_0000)
DMA_BASE = 0x5000_0000
SHIFT_FIELDS = {"autopush": 16, "out_shiftdir": 19, "push_thresh": 20}
DMA_FIELDS = {
    "enable": 0,
    "size": 2,
    "inc_read": 4,
    "inc_write": 5,
    "treq_sel": 15,
    "irq_quiet": 21,
}


class StateMachine:
    def __init__(self, chip, number, program, freq=SYSTEM_HZ, **pins):
        self._chip = chip
        block, index = divmod(number, 4)
        self._pio = chip.mcu.pio[block]
        self.core = core = self._pio.machines[index]
        self.rx_address = PIO_BASES[block] + registers.RXF0 + 4 * index
        self._start = start = self._load(chip.programs[block], program)
        divider = SYSTEM_HZ * 256 // freq
        if not 256 <= divider <= 65536 * 256:
            raise ValueError("freq out of range")
        self._write(registers.SM0_CLKDIV, divider << 8)
        gpio = {name: pin.gpio for name, pin in pins.items() if pin is not None}
        wrap = start + program.wrap_target << 7 | start + len(program.words) - 1 << 12
        core.exec_ctrl = wrap | gpio.get("jmp_pin", 0) << 24
        core.shift_ctrl = sum(value << SHIFT_FIELDS[key] for key, value in program.shifting.items())
        core.pin_ctrl = gpio.get("in_base", 0) << 15
        for name, initial, base_at, count_at in (
            ("out_base", program.out_init, 0, 20),
            ("set_base", program.set_init, 5, 26),
        ):
            if name in gpio:
                core.pin_ctrl |= gpio[name] << base_at | len(initial) << count_at
                self._take_pins(gpio[name], initial, FUNCTION_PIO0 + block)
        core.pc = start
        chip.machines[number] = self

    def _load(self, loaded, program):
        """Where it starts. Machines that run one program share it."""
        if program not in loaded:
            start = sum(len(each.words) for each in loaded)
            if start + len(program.words) > SLOTS:
                raise OSError("ENOMEM")
            for slot, word in enumerate(program.words, start):
                is_jump = word >> 13 == 0
                self._pio.instructions[slot] = word + start * is_jump
            loaded[program] = start
        return loaded[program]

    def _take_pins(self, first_gpio, initial, function):
        for gpio, state in enumerate(initial, first_gpio):
            self._pio.pin_values_changed(state & 1, gpio, 1)
            self._pio.pin_directions_changed(state >> 1, gpio, 1)
            self._chip.set_function(gpio, function)

    def _write(self, register, value):
        self.core.write_uint32(register - registers.SM0_CLKDIV, value)

    def active(self, enabled=None):
        if enabled is not None:
            if not self.core.enabled:
                self.core.next_due_fp = self._pio.cycle_fp
            self.core.enabled = bool(enabled)
            self._pio.recompute_due()
        return self.core.enabled

    def exec(self, word):
        self._chip.between_calls()
        self._write(registers.SM0_INSTR, word)
        self._pio.check_changed_pins()

    def restart(self):
        self._chip.between_calls()
        self.core.restart()
        self.core.pc = self._start
        self._pio.recompute_due()

    def put(self, word):
        self._chip.between_calls()
        assert not self.core.tx_fifo.full, "put would block"
        self.core.write_fifo(word)

    def get(self):
        assert not self.core.rx_fifo.empty, "get would block"
        return self.core.read_fifo()

    def rx_fifo(self):
        self._chip.between_calls()
        return self.core.rx_fifo.item_count

    def tx_fifo(self):
        self._chip.between_calls()
        return self.core.tx_fifo.item_count


class Dma:
    """Channel 0."""

    def __init__(self, chip):
        self._mcu = chip.mcu

    def pack_ctrl(self, **fields):
        usual = dict.fromkeys(DMA_FIELDS, 1) | {"size": 2, "treq_sel": 0x3F}
        return sum(value << DMA_FIELDS[name] for name, value in (usual | fields).items())

    def config(self, read, write, count, ctrl, trigger):
        control_offset = 0x0C if trigger else 0x10
        for offset, value in ((0, read.rx_address), (4, write), (8, count), (control_offset, ctrl)):
            self._mcu.write_uint32(DMA_BASE + offset, value)

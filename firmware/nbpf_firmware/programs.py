"""The PIO programs, assembled for the pins in use, and the machine that runs each.

A line is a pair: its GPIO number and the level at which it is active. Each block has 32 slots.
The programs of block 0 can fill it; those of block 1 take 28, with the encoder's.
"""

# The assembler supplies its instructions as globals, and hides this module's own meanwhile.
# ruff: noqa: F405

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import *  # noqa: F403

    Line = tuple[int, int]
    Program = rp2._PIO_ASM_Program

# Machines 0 to 3 are in block 0, and 4 to 7 in block 1.
KEY_LATCH, RF_LATCH, RESET_HOLDER, GATE, ENCODER_A, ENCODER_B, KEY_FOLLOWER, HANG_TIMER = range(8)

_PULL_NOBLOCK = 0x8080


def load_osr(machine: rp2.StateMachine, value: int) -> None:
    """Hand a program its parameter, even while it runs."""
    machine.put(value)
    machine.exec(_PULL_NOBLOCK)


def latch(line: "Line", flag: int) -> "Program":
    """Raise IRQ `flag` if the line, which is also the jump pin, is active for 20 cycles.

    Cleared while the line is still active, the flag rises again at once.
    """
    number, active_level = line

    @rp2.asm_pio()
    def program() -> None:
        label("idle")
        wait(active_level, gpio, number).delay(19)
        wrap_target()
        if active_level:
            jmp(pin, "active")
            jmp("idle")
        else:
            jmp(pin, "idle")
        label("active")
        irq(block, flag)

    return program


def key_follower(active_level: int) -> "Program":
    """S5: copy `tx_allow` (the in pin) to `key_out` (the out pin) as an over starts.

    An over lasts while the key line (the jump pin) is active or x is 0, and then for a tail of
    three cycles for each count in osr. A low `tx_allow` sets x to 1, as a hung loop cannot.
    """

    @rp2.asm_pio(out_init=rp2.PIO.OUT_LOW)
    def program() -> None:
        label("idle")
        jmp(not_x, "start")
        if active_level:
            jmp(pin, "start")
            jmp("idle")
        else:
            jmp(pin, "idle")
        label("start")
        mov(pins, pins)

        label("keyed")
        mov(isr, null)
        in_(pins, 1)
        mov(y, isr)
        jmp(y_dec, "allowed")
        set(x, 1)
        label("allowed")
        mov(y, osr)
        label("tail")
        jmp(not_x, "keyed")
        if active_level:
            jmp(pin, "keyed")
        else:
            jmp(pin, "unkeyed")
            jmp("keyed")
        label("unkeyed")
        jmp(y_dec, "tail")
        mov(pins, null)

    return program


def hang_timer(flag: int, has_ptt_out: bool) -> "Program":
    """S4: count y down, then hold `ptt_out` (the out pin) and `tx_allow` (the set pin) low."""

    @rp2.asm_pio(set_init=rp2.PIO.OUT_LOW, out_init=rp2.PIO.OUT_LOW if has_ptt_out else None)
    def program() -> None:
        label("counting")
        jmp(y_dec, "counting")
        wrap_target()
        irq(flag)
        mov(pins, null)
        set(pins, 0)

    return program


def reset_holder(key: "Line") -> "Program":
    """S11: push a copy of osr every 33 cycles while the key line is active."""
    number, active_level = key

    @rp2.asm_pio(autopush=True)
    def program() -> None:
        wait(active_level, gpio, number)
        in_(osr, 32).delay(31)

    return program


def gate(lines: "list[Line]", initial: list[int | None], pulsed: bool = False) -> "Program":
    """S2: write the outputs only if every line has been idle ever since the gate was armed.

    The word 0 arms the gate and an active line disarms it. Any other word is a write, which is
    answered at once, with 0 if it was refused. Either way the gate is then disarmed.
    `initial` has a level for each pin in the run of outputs, or None for one that is unused.
    If `pulsed`, the outputs fall again after 64 cycles (0.5 µs), whatever the lines do meanwhile.
    """
    modes = {0: rp2.PIO.OUT_LOW, 1: rp2.PIO.OUT_HIGH, None: rp2.PIO.IN_LOW}
    out_init = [modes[level] for level in initial]

    @rp2.asm_pio(out_init=out_init, out_shiftdir=rp2.PIO.SHIFT_RIGHT)
    def program() -> None:
        label("disarmed")
        pull(block)
        mov(y, osr)
        jmp(not_y, "armed")
        jmp("answer")

        label("armed")
        set(x, 0)
        pull(noblock)  # Gives x if no word has come.
        mov(y, osr)
        for number, active_level in lines:
            mov(osr, pins if active_level else invert(pins))
            if number:
                out(null, number)
            out(x, 1)
            jmp(x_dec, "active")
        jmp(not_y, "armed")
        if pulsed:
            mov(pins, y).delay(31)
            mov(isr, y).delay(31)
            mov(pins, null)
        else:
            mov(pins, y)
            mov(isr, y)
        jmp("answer")

        label("active")
        jmp(not_y, "disarmed")
        label("answer")
        push(noblock)  # Also clears isr, so the next answer is 0 unless a write sets it.

    return program

"""A chain of TPIC6B595, from the data sheet's logic diagram. Both clocks act as they rise."""

# From docs/guides/outputs.md, not from the profile.
CLOCK, DATA, LATCH = 2, 3, 4


class ShiftRegister:
    def __init__(self, bits=32):
        self.stages = [0] * bits  # the first is DRAIN0 of the chip nearest the Pico
        self.outputs = [0] * bits
        self.latches = 0
        self._levels = {CLOCK: 0, DATA: 0, LATCH: 0}

    def see(self, gpio, level):
        """A pin's new level. One that is let go is pulled down."""
        rose = level and not self._levels.get(gpio)
        self._levels[gpio] = int(bool(level))
        if rose and gpio == CLOCK:
            self.stages = [self._levels[DATA], *self.stages[:-1]]
        elif rose and gpio == LATCH:
            self.outputs = list(self.stages)
            self.latches += 1

    def sinking(self):
        return [bit for bit, on in enumerate(self.outputs) if on]

"""The pins, clock and storage that a controller needs. The Pico and the simulator each have one."""

KEY = 1
RF = 2
# S4 promises 50 ms. The rest allows for the timer's coarse clock.
HANG_TIMER_MS = 48


class Board:
    """A home for the controller. It starts with `tx_allow` low and every path off."""

    board_id = ""
    reset_cause = "power_on"

    def ticks_us(self) -> int:
        """Microseconds from any origin. Only the low 30 bits are used, so it may wrap."""
        raise NotImplementedError

    def sample_lines(self) -> int:
        """KEY and RF bits of the lines active now, or at any time since the last call."""
        raise NotImplementedError

    def read_bcd(self) -> int:
        """The levels on the four BCD pins, A in bit 0, high as 1."""
        raise NotImplementedError

    def read_adc(self, gpio: int) -> int:
        """The level on an analogue pin, from 0 to 65535."""
        raise NotImplementedError

    def write_outputs(self, levels: int) -> bool:
        """Set all filter outputs at one instant: bit n of `levels` is the level of output n.

        Returns False, and changes nothing now or later, if the key or RF line is active or has
        been since the last `sample_lines`.
        """
        raise NotImplementedError

    def set_tx_allow(self, allowed: bool) -> None:
        raise NotImplementedError

    def keep_alive(self) -> bool:
        """Restart the hang timer, where there is one. Called while `tx_allow` is meant to be high.

        Returns False if it had run out, which lowers `tx_allow` and `ptt_out`.
        """
        return True

    def read_ptt(self) -> bool:
        """Whether `ptt_in` is pressed."""
        raise NotImplementedError

    def set_ptt_out(self, on: bool) -> None:
        raise NotImplementedError

    def hold_key_out(self, held: bool) -> None:
        """While held, `key_out` acts as if the key line were down."""
        raise NotImplementedError

    def adopt(self, timing: dict[str, int]) -> None:
        """Take up new waits, if the board times any itself."""

    def save_settings(self, text: str) -> None:
        """Store `text` whole, or raise OSError and leave what was stored."""
        raise NotImplementedError

    def save_memory(self, text: str) -> None:
        """Likewise for what the panel remembers through a power cut."""
        raise NotImplementedError

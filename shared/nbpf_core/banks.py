"""Filter banks as data: which output is which path, and which path suits a frequency.

A word has bit n set when output n is on: a coil energised, or a PIN path forward biased.
Words are only ever built here, one path a bank, which is what keeps S3.
A bypass that has no output is given a spare bit, so that choosing it differs from choosing nothing.
"""

from nbpf_core.bands import BAND_EDGES_HZ, BYPASS


class Bank:
    def __init__(self, name: str, settings: dict, taken: set[int]) -> None:
        """`taken` holds the bits in use in every bank, and gains any spare that this one takes."""
        spec = settings["banks"][name]
        self.name = name
        self.in_transmit_path: bool = spec["follows"] == "transmit"
        self.transmit_rated: bool = spec["transmit_rated"]
        self.active_low: bool = spec["active"] == "low"
        self.settle_ms: int = spec["settle_ms"]
        self.bits: dict[str, int] = {path: 1 << n for path, n in spec["outputs"].items()}
        self.output_mask = sum(self.bits.values())
        self.falls_to_bypass: bool = spec["when_off"] == BYPASS
        if self.falls_to_bypass:
            spare = max(spec["outputs"].values())
            while spare in taken:
                spare += 1
            taken.add(spare)
            self.bits[BYPASS] = 1 << spare
        self.mask = sum(self.bits.values())
        self._paths = {bit: path for path, bit in self.bits.items()}
        self._bypass_max_hz: int = settings["bypass_max_hz"]
        self._windows_hz: dict[str, list[int]] = {
            path: settings["windows_hz"][path] for path in self.bits if path != BYPASS
        }
        # A Pico walks a list much faster than a dict's items.
        self._spans = sorted((high, low, path) for path, (low, high) in self._windows_hz.items())

    def path_in(self, word: int) -> str | None:
        return self._paths.get(word & self.mask)

    def in_circuit(self, word: int) -> str | None:
        """As `path_in`, but counting a bypass that the bank has merely fallen to."""
        return self.path_in(word) or (BYPASS if self.falls_to_bypass else None)

    def path_for(self, want: str | int) -> str | None:
        """The path for a band name or a frequency in hertz, if this bank has one."""
        if isinstance(want, str):
            return want if want in self.bits else None
        for high_hz, low_hz, path in self._spans:
            if want <= high_hz:
                return path if want >= low_hz else None
        return None

    def suits(self, path: str | None, want: str | int) -> bool:
        """Whether a transmission on `want` may pass through `path`."""
        if path is None:
            return False
        if isinstance(want, str):
            if path == BYPASS and want in BAND_EDGES_HZ:
                return BAND_EDGES_HZ[want][1] <= self._bypass_max_hz
            return path == want
        if path == BYPASS:
            return want <= self._bypass_max_hz  # the low-pass still follows the bypass
        window_hz = self._windows_hz[path]
        return window_hz[0] <= want <= window_hz[1]


class Banks:
    """Every bank on one controller."""

    def __init__(self, settings: dict) -> None:
        self.load(settings)

    def load(self, settings: dict) -> None:
        taken = {n for bank in settings["banks"].values() for n in bank["outputs"].values()}
        self.all = [Bank(name, settings, taken) for name in sorted(settings["banks"])]
        self.transmit = [bank for bank in self.all if bank.in_transmit_path]
        self.receive = [bank for bank in self.all if not bank.in_transmit_path]
        self.chosen_from = self.transmit or self.receive  # what the operator and the state go by
        self.transmit_rated = bool(self.transmit) and all(
            bank.transmit_rated for bank in self.transmit
        )
        self.mask = sum(bank.output_mask for bank in self.all)
        self._inverted = sum(bank.output_mask for bank in self.all if bank.active_low)
        self.latch: dict | None = settings.get("latch")
        self._leds: dict[int, int] = {}  # by the bit of the path that lights each
        if self.latch is not None:
            bits, leds = self.chosen_from[0].bits, self.latch["leds"]
            self._leds = {bits[path]: 1 << leds[path] for path in leds if path in bits}
        self._lit_mask = sum(self._leds)

    def levels(self, word: int) -> int:
        """Output levels for a word. An off PIN path is driven to reverse bias, never floated."""
        return ((word & self.mask) ^ self._inverted) | self._leds.get(word & self._lit_mask, 0)

    def settle_ms(self, changed: int) -> int:
        slowest_ms = 0
        for bank in self.all:
            if bank.mask & changed and bank.settle_ms > slowest_ms:
                slowest_ms = bank.settle_ms
        return slowest_ms

    def band_in(self, word: int) -> str | None:
        """The path that state reports: the transmit path, where there is one."""
        banks = self.chosen_from
        return banks[0].path_in(word) if banks else None

    def band_in_circuit(self, word: int) -> str | None:
        banks = self.chosen_from
        return banks[0].in_circuit(word) if banks else None

    def path_names(self) -> list[str]:
        """Every path, in the order of its output."""
        names: list[str] = []
        for bank in self.transmit + self.receive:
            for _, path in sorted((bit, path) for path, bit in bank.bits.items()):
                if path not in names:
                    names.append(path)
        return names

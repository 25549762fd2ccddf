"""Band data as one voltage: Icom, FT-817 and Xiegu. docs/reference/settings.md has the tables."""

from nbpf_core import const
from nbpf_core.arbitration import AMBIGUOUS, VOLTAGE, Arbiter
from nbpf_core.band_data import UNKNOWN, BandData
from nbpf_core.bands import HF_BANDS
from nbpf_core.board import Board
from nbpf_core.ticks import Timer

_SAMPLE_MS = const(5)
_FLOOR_MV = const(140)  # below this, the radio may be off or the cable out
_CEILING_MV = const(100_000)

# Icom's published ranges, widened where there is room.
_ICOM_RANGES_MV = {
    "160m": (6800, 8400),
    "80m": (5800, 6700),
    "40m": (4800, 5700),
    "30m": (_FLOOR_MV, 1200),
    "20m": (3800, 4700),
    "17m": (2800, 3700),
    "15m": (2800, 3700),
    "12m": (2000, 2700),
    "10m": (2000, 2700),
    "6m": (1200, 2000),
}
# The others climb by equal steps: the step in mV, and the band at each.
_STAIRS = {
    "ft817": (333, HF_BANDS + ("6m",)),
    "xiegu": (230, HF_BANDS[:2] + ("60m",) + HF_BANDS[2:] + ("6m",)),
}


def ranges_mv(settings: dict) -> dict:
    """Each band's range, low included and high not. The user's own replace the radio's."""
    if settings["radio"] in _STAIRS:
        step_mv, bands = _STAIRS[settings["radio"]]
        margin_mv = step_mv * 3 // 8
        ranges = {
            band: ((index + 1) * step_mv - margin_mv, (index + 1) * step_mv + margin_mv)
            for index, band in enumerate(bands)
        }
    else:
        ranges = dict(_ICOM_RANGES_MV)
    ranges.update(settings["ranges_mv"])
    return ranges


class VoltageInput(BandData):
    """The edges of the ranges cut the scale into zones. A code is the low edge of a zone."""

    def __init__(self, arbiter: Arbiter, board: Board, settings: dict) -> None:
        super().__init__(VOLTAGE, arbiter, board, settings)
        self._level_mv = 0
        self._judged_mv = 0  # the zone that `candidates` belongs to
        self._sample = Timer()
        self.adopt(settings)

    def adopt(self, settings: dict) -> None:
        if self.code >= 0 and settings == self.settings:
            return
        self.settings = settings
        self._ranges_mv = ranges_mv(settings)
        edges_mv = {edge_mv for pair in self._ranges_mv.values() for edge_mv in pair}
        self._edges_mv: list[int] = sorted(edges_mv | {0, _FLOOR_MV, _CEILING_MV})
        self._zone_mv = self._stay_from_mv = self._stay_below_mv = 0
        self._chosen: tuple[int, str] | None = None  # a zone, and the operator's pick for it
        self.code = -1

    def read(self) -> int:
        board, settings = self._board, self.settings
        now_us = board.ticks_us()
        if self._sample.running(now_us):
            return self._zone_mv
        self._sample.start(now_us, _SAMPLE_MS)
        counts = board.read_adc(settings["pin"]) >> 4  # 12 bits: the product stays a small int
        level_mv: int = max(0, (counts * settings["full_scale_mv"] >> 12) + settings["offset_mv"])
        self._level_mv = level_mv
        if not self._stay_from_mv <= level_mv < self._stay_below_mv:
            for edge_mv in self._edges_mv:
                if edge_mv > level_mv:
                    break
                self._zone_mv = edge_mv
            self._stay_from_mv = self._zone_mv - settings["hysteresis_mv"]
            self._stay_below_mv = edge_mv + settings["hysteresis_mv"]
        return self._zone_mv

    def reading(self) -> int:
        return self._level_mv

    def band(self, keyed: bool) -> str | None:
        code = self._judged_mv = self.code
        found = sorted(
            [band for band, (low, high) in self._ranges_mv.items() if low <= code < high],
            reverse=True,
        )
        sure = len(found) == 1
        if not found and code < _FLOOR_MV and self.settings["radio"] == "icom":
            found = ["30m"]  # some give 0 V there, just as a dead radio does
        if self._chosen is not None and self._chosen[0] != code and not keyed:
            self._chosen = None
        self.candidates = () if sure else tuple(found)
        self._arbiter.changed = True
        if self._chosen is not None and self._chosen[0] == code:
            return self._chosen[1]
        if found:
            return found[0] if sure else AMBIGUOUS + ",".join(found)
        return None if code < _FLOOR_MV else UNKNOWN

    def choose(self, band: str) -> None:
        """It stands until the voltage moves to another zone."""
        self._chosen = (self._judged_mv, band)
        if not self._undecided:
            self._accept(band, False)

"""Keeping the operator's choice through a power cut, with few writes to flash (S8)."""

from nbpf_core.arbitration import MANUAL
from nbpf_core.bands import BYPASS
from nbpf_core.controller import Controller
from nbpf_core.errors import NbpfError
from nbpf_core.storage import seal_memory, unseal_memory
from nbpf_core.ticks import Timer
from nbpf_core.upkeep import BriefPause

_STAND_MS = 2000


class Memory:
    def __init__(self, controller: Controller, stored: bytes | None) -> None:
        self._controller = controller
        self._manual = controller.arbiter.sources[MANUAL]
        self._stored = want = unseal_memory(stored) if stored else None
        self._pause = BriefPause(controller)
        self._stand = Timer()
        if want and self._may_come_back(want):
            controller.arbiter.choose_manually(want)
        self._seen = self._manual.tx_want
        self._due = False

    def step(self, now_us: int) -> None:
        want = self._manual.tx_want
        if want != self._seen:
            self._seen = want
            self._due = want != self._stored and (want is None or self._may_come_back(want))
        elif not self._due:
            return
        elif not self._controller.interlock.keyed:
            if not self._stand.running(now_us) and self._pause.at_rest():
                self._write(want)
            return
        self._pause.end()
        self._stand.start(now_us, _STAND_MS)

    def _may_come_back(self, want: str | int) -> bool:
        """Bypass never does: nobody may be there to see that the receiver has no filter."""
        banks = self._controller.banks.chosen_from
        return want != BYPASS and bool(banks) and all(bank.path_for(want) for bank in banks)

    def _write(self, want: str | int | None) -> None:
        self._due = False  # even after a failure: each try inhibits transmit
        try:
            self._controller.board.save_memory(seal_memory(want))
            self._stored = want
        except OSError:
            raise NbpfError("memory", "the choice could not be stored, so a power cut will end it")
        finally:
            self._pause.end()

"""Keeps the operator's choice through a power cut, without costing them an over (S8).

Transmit is inhibited for a write to flash, which can take 400 ms. So the write is made as part of
the band change, before transmit is allowed. A choice that moves no relay is written at once too,
unless the radio has lately been keyed: then it waits for a silence or the next change.
"""

from nbpf_core.arbitration import MANUAL
from nbpf_core.bands import BYPASS
from nbpf_core.controller import Controller
from nbpf_core.errors import NbpfError
from nbpf_core.storage import seal_memory, unseal_memory
from nbpf_core.ticks import Timer
from nbpf_core.upkeep import BriefPause

_QUIET_MS = 30_000


class Memory:
    def __init__(self, controller: Controller, stored: bytes | None) -> None:
        self._controller = controller
        self._manual = controller.arbiter.sources[MANUAL]
        self._stored = want = unseal_memory(stored) if stored else None
        self._pause = BriefPause(controller)
        self._quiet = Timer()
        self._keyings = controller.key_watch.keyings
        if want and self._may_come_back(want):
            controller.arbiter.choose_manually(want)
        self._seen = self._manual.tx_want
        self._due = False
        controller.memory = self

    def join_change(self) -> None:
        """Keep transmit inhibited for the write, if one is due. Called as the relays move."""
        if self._is_due():
            self._quiet.stop()
            self._pause.begin()

    def step(self, now_us: int) -> None:
        controller = self._controller
        keyings, self._keyings = self._keyings, controller.key_watch.keyings
        ptt = controller.interlock.ptt
        press_waits = ptt is not None and ptt.phase == "waiting"
        if controller.interlock.keyed or press_waits or keyings != self._keyings:
            self._quiet.start(now_us, _QUIET_MS)
        if self._quiet.running(now_us) or not self._is_due():
            self._pause.end()
        elif not controller.arbiter.changed and self._pause.at_rest():  # the relays go first
            self._write(self._seen)

    def _is_due(self) -> bool:
        want = self._manual.tx_want
        if want != self._seen:
            self._seen = want
            self._due = want != self._stored and (want is None or self._may_come_back(want))
        return self._due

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

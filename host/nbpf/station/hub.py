"""A whole station: its radios, and the coordinator that keeps them out of each other's way."""

import asyncio
import logging
from collections.abc import Sequence

from nbpf.station.coordinator import Coordinator
from nbpf.station.coordinator_ledger import Ledger
from nbpf.station.service import RadioService
from nbpf_core.errors import NbpfError

_RETRY_S = 2.0


class Hub:
    """`ledger` keeps the reservations. It may be None only if no controller outlasts us."""

    def __init__(
        self,
        radios: Sequence[RadioService],
        *,
        ledger: Ledger | None,
        allow_unfiltered: bool = False,
    ) -> None:
        self.radios = {radio.name: radio for radio in radios}
        if len(self.radios) != len(radios):
            raise NbpfError("bad_argument", "two radios have one name: give each its own")
        self._coordinator = Coordinator(self.radios, allow_unfiltered, ledger)

    async def run(self) -> None:
        """Until cancelled. A lone radio's failure is raised; one of several is retried."""
        serve = _keep_running if len(self.radios) > 1 else RadioService.run
        tasks = [asyncio.create_task(self._coordinator.run())]
        tasks += [asyncio.create_task(serve(radio)) for radio in self.radios.values()]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_EXCEPTION)
            for task in done:
                task.result()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)


async def _keep_running(radio: RadioService) -> None:
    """Sources that inhibit the radio go on doing so between tries."""
    try:
        await _retry(radio)
    finally:
        await radio.stop_inhibitors()


async def _retry(radio: RadioService) -> None:
    said = None
    while True:
        try:
            await radio.run(keep_inhibitors=True)
        except Exception as error:
            if (cause := str(error) or type(error).__name__) != said:
                said = cause
                radio.say(f"{cause}; trying again every {_RETRY_S:g} s")
                if not isinstance(error, NbpfError):
                    logging.getLogger("nbpf").exception("%s failed", radio.name)
            radio.note_stopped()
        await asyncio.sleep(_RETRY_S)

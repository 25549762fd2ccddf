"""From what the user calls the VNA to one that sweeps."""

import contextlib
from collections.abc import Iterator
from typing import Protocol

from nbpf.design.filters import Design
from nbpf.measure.nanovna import open_nanovna
from nbpf.measure.sim_bank import SimBank
from nbpf.measure.sim_vna import SimVna
from nbpf.measure.sweep import Sweep
from nbpf_core.errors import NbpfError


class Vna(Protocol):
    name: str

    def sweep(self, start_hz: float, stop_hz: float, points: int) -> Sweep: ...


def is_simulated(device: str | None) -> bool:
    return (device or "").partition(":")[0].strip().lower() == "sim"


@contextlib.contextmanager
def open_vna(device: str | None, design: Design | None = None) -> Iterator[Vna]:
    """`device` is a port, None to find one, or `sim`, with any faults as in `sim:swap=20m/40m`."""
    if device is None or not is_simulated(device):
        with open_nanovna((device or "").strip() or None) as instrument:
            yield instrument
    elif design is None:
        message = "the simulated VNA needs a design to look at: add --design FILE"
        raise NbpfError("bad_argument", message)
    else:
        yield SimVna(SimBank(design, device.partition(":")[2]))

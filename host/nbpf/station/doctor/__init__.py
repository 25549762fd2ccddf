"""The checks of `nbpf doctor` that an operator takes part in. They move relays."""

from nbpf.station.doctor.bench import Operator
from nbpf.station.doctor.procedure import Doctor

__all__ = ["Doctor", "Operator"]

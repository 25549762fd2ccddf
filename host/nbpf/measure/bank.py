"""What a bank's two connectors show, whichever of its contacts are closed."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from nbpf.design.circuit import Element
from nbpf.design.filters import Design
from nbpf.design.lowpass import low_pass
from nbpf.design.solver import Complex, Response, solve
from nbpf_core.bands import BYPASS

_BYPASS_LADDER = [Element("contacts", "R", True, 0.2)]
_LEAKAGE = 10 ** (-70 / 20)  # the article's floor


class BankModel:
    """The paths of `design` and the bypass, ahead of the low-pass, at the given frequencies."""

    def __init__(self, design: Design, freq_hz: NDArray[np.float64]) -> None:
        ladders = {BYPASS: _BYPASS_LADDER} | {one.band.name: one.ladder() for one in design.filters}
        self._admittances = {
            name: _converted(solve(ladder, freq_hz)) for name, ladder in ladders.items()
        }
        self._low_pass = low_pass().respond(freq_hz)

    def respond(self, closed: Iterable[str]) -> tuple[Complex, Complex]:
        """S11 and S21 with these paths side by side. With none, the input is open."""
        after = self._low_pass
        total = np.zeros((3, len(after.s21)), complex)
        for name in sorted(closed):
            total += self._admittances[name]
        bank = _converted(Response(*total))
        echoes = 1 - bank.s22 * after.s11
        s11 = bank.s11 + bank.s21**2 * after.s11 / echoes
        return s11, bank.s21 * after.s21 / echoes + _LEAKAGE


def _converted(matrix: Response) -> Response:
    """(1 - M) / (1 + M), which turns S-parameters into admittances, and those back again."""
    m11, m21, m22 = matrix
    determinant = (1 + m11) * (1 + m22) - m21**2
    return Response(
        ((1 - m11) * (1 + m22) + m21**2) / determinant,
        -2 * m21 / determinant,
        ((1 + m11) * (1 - m22) + m21**2) / determinant,
    )

"""The four families of periodic Mathieu functions."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Family:
    """Functions that share one three-term recurrence (DLMF 28.4)."""

    first_harmonic: int  # 0, 1 or 2
    corner_sign: int  # multiplies q in the first diagonal entry
    is_sine: bool

    def rank(self, order: int) -> int:
        return (order - self.first_harmonic) // 2

    def harmonics(self, rows: int) -> range:
        return range(self.first_harmonic, self.first_harmonic + 2 * rows, 2)


EVEN_COSINES = Family(0, 0, is_sine=False)
ODD_COSINES = Family(1, 1, is_sine=False)
ODD_SINES = Family(1, -1, is_sine=True)
EVEN_SINES = Family(2, 0, is_sine=True)


def family_of(is_sine: bool, order: int) -> Family:
    if is_sine:
        return ODD_SINES if order % 2 else EVEN_SINES
    return ODD_COSINES if order % 2 else EVEN_COSINES

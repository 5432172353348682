"""A solved mode: one characteristic value with its Fourier coefficients, and the bounds on their errors."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import gmpy2

from refimpl.mathieu.estimating.modes.family import Family
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Number
from refimpl.numerics.working import Float, log_add, magnitude


@dataclass(frozen=True)
class Mode:
    family: Family
    order: int
    q: Number
    bits: int
    """The working precision of the solution."""
    value: Estimate
    coefficients: list[Float]
    """A_k or B_k of DLMF 28.4, normalised and signed, for the family's harmonics in turn."""
    peak: int
    """A row at which the coefficients are about at their largest."""
    accuracy: float
    """Each coefficient is right to this many bits of its `envelope`, truncation apart."""

    @property
    def harmonics(self) -> range:
        return self.family.harmonics(len(self.coefficients))

    @cached_property
    def sizes(self) -> list[float]:
        return list(map(magnitude, self.coefficients))

    @cached_property
    def envelope(self) -> list[float]:
        """For each row, log2 of the largest coefficient from there outwards, away from the peak.

        The recurrence runs inwards from both ends, so this is the scale of the rounding errors in that row.
        """
        return envelope_of(self.sizes, self.peak)

    @cached_property
    def total_size(self) -> float:
        """log2 of a bound on Σ |coefficient|."""
        rows = math.log2(len(self.coefficients))
        if isinstance(self.value.value, gmpy2.mpc):
            return max(self.sizes) + rows
        return rows / 2  # Cauchy and Schwarz, since the squares sum to at most 1

    @cached_property
    def total_error(self) -> float:
        """log2 of a bound on Σ |error of a coefficient|, those that were cut off included."""
        return log_add(self.total_size + 1 - self.accuracy, self.tail)

    @cached_property
    def tail(self) -> float:
        """log2 of a bound on the sum of the coefficients cut off, and on what that does to the rest.

        The decay only quickens, so each further row gains at least the mean of the rows so far: the sum is
        below the last coefficient times their number.
        """
        if not self.q:
            return -math.inf
        return magnitude(self.coefficients[-1]) + math.log2(len(self.coefficients))

    def coefficient(self, row: int) -> Estimate:
        """One coefficient, with an error that is relative to its own size in both tails."""
        # The first row is its own envelope, which spares the antenna's weights the sizes of all the others.
        size = magnitude(self.coefficients[0]) if row == 0 < self.peak else self.envelope[row]
        # Cutting off mixes in the growing solution, which is as large as the coefficient in the last row.
        cut = 2 * self.tail - size if row >= self.peak else size + 2 * self.tail
        return Estimate(self.coefficients[row], log_add(size - self.accuracy, cut))


def envelope_of(sizes: list[float], peak: int) -> list[float]:
    head = accumulate(sizes[:peak], max)
    tail = accumulate(reversed(sizes[peak:]), max)
    return [*head, *reversed(list(tail))]

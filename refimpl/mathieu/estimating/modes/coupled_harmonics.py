"""The harmonics that the recurrence links to an order, and a solution over them."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import gmpy2

from refimpl.mathieu.estimating.modes.family import Family
from refimpl.mathieu.estimating.modes.recurrence import Recurrence
from refimpl.numerics.arithmetic import rough_difference
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact, Number
from refimpl.numerics.working import LOG2_E, Float, magnitude


@dataclass(frozen=True)
class Chain:
    """The harmonics order + 2j. Row j = 0 is the order's own.

    A family's chain starts at its first harmonic. That of any other order, with Re ν ≥ 0, runs both ways.
    """

    order: Number
    family: Family | None = None

    @cached_property
    def first_row(self) -> float:
        return -self.family.rank(int(self.order.real.ratio)) if self.family else -math.inf

    @cached_property
    def floor(self) -> int:
        """⌊Re ν⌋: for real ν, the rank of λ_ν among the eigenvalues of its chain."""
        return math.floor(self.order.real)

    @cached_property
    def gap(self) -> float:
        """log2 of a lower bound, at most 0, on the distance from ν² to the square of another harmonic.

        ν² − (ν − 2m)² = 4m·(ν − m), so only the nearest whole m ≥ 1 can make it small.
        """
        if self.family or not (whole := round(self.order.real)):
            return 0
        rest = rough_difference(self.order.real, Exact(gmpy2.mpq(whole)))
        return min(max(magnitude(rest), self.order.imag.size) + 1, 0)

    def recurrence(self, rows: range, q: Float) -> Recurrence:
        """The recurrence cut down to these rows."""
        if self.family and rows.start == self.first_row:
            return Recurrence.of(self.family, len(rows), q)
        order = int(self.order.real.ratio) if self.family else self.order.rounded()
        return Recurrence([order + 2 * j for j in rows], q)

    def last_row(self, eigenvalue: Float, q: Number, bits: float) -> int:
        """The row by which the coefficients have fallen by `bits` bits for good.

        One row takes them down by exp Re arcosh((k² − λ)/2q). That is 1 only where k² − λ lies between ±2q,
        so count from the last row at which it can.
        """
        order, value, q_value = complex(self.order), complex(eigenvalue), complex(q)
        row, decay = 0, 0.0
        while decay < bits:
            row += 1
            k = order + 2 * row
            # The negative harmonics of a complex order have the conjugates of these squares, nearly.
            excesses = k * k - value, (k * k).conjugate() - value
            if excesses[0].real > 2 * abs(q_value.real) + 1:
                if q.size < -100:
                    decay += math.log2(excesses[0].real) - q.size
                else:
                    decay += LOG2_E * min(cmath.acosh(excess / (2 * q_value)).real for excess in excesses)
        return row

    def rows_up_to(self, last: int) -> range:
        """The rows as far as `last`, and as far down in the negative harmonics if there are any."""
        return range(int(self.first_row) if self.family else -self.floor - last - 1, last + 1)


@dataclass(frozen=True)
class Solution:
    """An eigenvalue of a chain with its vector, which has Σ c² = 1 and the conventional sign."""

    bits: int
    """The working precision that it was asked for at."""
    value: Estimate
    rows: range
    coefficients: list[Float]
    error: float
    """log2 of a bound on the sum of the errors of the coefficients, those that were cut off included."""

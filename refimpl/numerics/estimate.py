"""Numbers at the working precision, each with a bound on its error.

Errors and sizes are kept as base-2 logarithms in floats, because the numbers themselves leave the range of a
float: an error of -100 means 2^-100, EXACT means none and UNKNOWN means any.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TypeAlias

import gmpy2
from flint import acb, arb

from refimpl.numerics.balls import Ball, from_float
from refimpl.numerics.types import Float, Rational
from refimpl.numerics.working import LOG2_E, log_add, magnitude, working_bits

Operand: TypeAlias = "Estimate | Float | Rational | complex"

EXACT = -math.inf
UNKNOWN = math.inf


class Estimate:
    """A value and log2 of a bound on its absolute error. Arithmetic carries the bound along."""

    __slots__ = ("error", "value")

    def __init__(self, value: Float, error: float = EXACT) -> None:
        self.value = value
        self.error = error

    @staticmethod
    def of(x: Operand) -> Estimate:
        """An exact Python or gmpy2 number, rounded if need be."""
        if isinstance(x, Estimate):
            return x
        if isinstance(x, (gmpy2.mpfr, gmpy2.mpc)):
            return Estimate(x)  # type: ignore[arg-type]
        return _rounded(gmpy2.mpc(x) if isinstance(x, complex) else gmpy2.mpfr(x), EXACT)

    @staticmethod
    def from_parts(real: Estimate, imag: Estimate) -> Estimate:
        """A complex number whose parts keep their own errors, until the next operation on it."""
        return _Parts(real, imag)

    @staticmethod
    def pi() -> Estimate:
        return Estimate(gmpy2.const_pi(), 2 - working_bits())

    @staticmethod
    def sum(terms: Iterable[Estimate]) -> Estimate:
        return sum(terms, Estimate.of(0))

    @property
    def size(self) -> float:
        """log2 of an upper bound on the modulus."""
        return log_add(magnitude(self.value), self.error)

    @property
    def accuracy(self) -> float:
        """The number of right bits. Below 1, the value cannot be told from zero."""
        return math.inf if self.error == EXACT else magnitude(self.value) - self.error

    @property
    def real(self) -> Estimate:
        return Estimate(self.value.real, self.error)

    @property
    def imag(self) -> Estimate:
        return Estimate(self.value.imag, self.error if isinstance(self.value, gmpy2.mpc) else EXACT)

    def ball(self) -> Ball:
        if isinstance(self.value, gmpy2.mpc):
            return acb(self.real.ball(), self.imag.ball())
        if not self.error < UNKNOWN:
            return arb("nan")
        middle = from_float(gmpy2.mpfr(self.value, 1))
        return middle if self.error == EXACT else arb(middle, (1, math.ceil(self.error)))

    def widened(self, error: float) -> Estimate:
        """The same value with one more source of error, such as a truncation."""
        return Estimate(self.value, log_add(self.error, error))

    def on_axis(self, holds: bool = True) -> Estimate:
        """If it `holds` that the number is real or imaginary, make its other part an exact 0."""
        if not holds or not isinstance(self.value, gmpy2.mpc) or self.accuracy < 2:
            return self
        if self.imag.accuracy <= 0:
            return _Parts(self.real, Estimate.of(0))
        return _Parts(Estimate.of(0), self.imag) if self.real.accuracy <= 0 else self

    def conjugate(self) -> Estimate:
        return _rounded(self.value.conjugate(), self.error) if isinstance(self.value, gmpy2.mpc) else self

    def __repr__(self) -> str:
        return f"Estimate({self.value}, error=2^{self.error:.1f})"

    def __neg__(self) -> Estimate:
        return _rounded(-self.value, self.error)

    def __abs__(self) -> Estimate:
        return _rounded(abs(self.value), self.error)

    def __add__(self, other: Operand) -> Estimate:
        y = Estimate.of(other)
        return _rounded(self.value + y.value, log_add(self.error, y.error))

    def __sub__(self, other: Operand) -> Estimate:
        y = Estimate.of(other)
        return _rounded(self.value - y.value, log_add(self.error, y.error))

    def __rsub__(self, other: Operand) -> Estimate:
        return Estimate.of(other) - self

    def __mul__(self, other: Operand) -> Estimate:
        y = Estimate.of(other)
        return _rounded(self.value * y.value, log_add(self.error + y.size, y.error + magnitude(self.value)))

    def __truediv__(self, other: Operand) -> Estimate:
        y = Estimate.of(other)
        if not y.value or y.accuracy < 1:
            return Estimate(self.value, UNKNOWN)
        quotient = self.value / y.value
        least_divisor = magnitude(y.value) + math.log2(1 - 2**-y.accuracy)
        return _rounded(quotient, log_add(self.error, y.error + magnitude(quotient)) - least_divisor)

    def __rtruediv__(self, other: Operand) -> Estimate:
        return Estimate.of(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def sqrt(self) -> Estimate:
        """The principal root. A real value must not be negative, and a complex one must keep off the cut."""
        if self.accuracy < 1:
            return Estimate(abs(self.value) * 0, self.size / 2)
        root = gmpy2.sqrt(self.value)
        return _rounded(root, magnitude(root) - self.accuracy if root else EXACT)

    def log(self) -> Estimate:
        """The principal logarithm, under the same conditions as `sqrt`."""
        if not self.value or self.accuracy < 1:
            return Estimate(self.value, UNKNOWN)
        return _rounded(gmpy2.log(self.value), 1 - self.accuracy)

    def exp(self) -> Estimate:
        if self.error > 0:
            return Estimate(self.value, UNKNOWN)
        power = gmpy2.exp(self.value)
        return _rounded(power, magnitude(power) + self.error + 1)

    def cos_sin(self) -> tuple[Estimate, Estimate]:
        sine, cosine = gmpy2.sin(self.value), gmpy2.cos(self.value)
        slope = LOG2_E * abs(float(self.value.imag)) + 2  # |cos| and |sin| are at most e^|Im z|
        error = self.error + slope if self.error <= 0 else UNKNOWN
        return _rounded(cosine, error), _rounded(sine, error)


class _Parts(Estimate):
    __slots__ = ("_imag", "_real")

    def __init__(self, real: Estimate, imag: Estimate) -> None:
        joined = real + imag * 1j
        super().__init__(joined.value, joined.error)
        self._real, self._imag = real, imag

    @property
    def real(self) -> Estimate:
        return self._real

    @property
    def imag(self) -> Estimate:
        return self._imag


def _rounded(result: Float, error: float) -> Estimate:
    """Add to `error` the rounding, if there was any, of the operation that gave `result`."""
    if result.rc in (0, (0, 0)):  # type: ignore[attr-defined]
        return Estimate(result, error)
    return Estimate(result, log_add(error, magnitude(result) - working_bits()))

"""Transfer matrices: what the equation does to (w, w') between two points."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

import gmpy2

from refimpl.numerics import cache
from refimpl.numerics.estimate import UNKNOWN, Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.working import working, working_bits


@dataclass(frozen=True)
class Transfer:
    """The values and slopes at the end of the two solutions that start as (1, 0) and (0, 1)."""

    even: Estimate
    odd: Estimate
    even_slope: Estimate
    odd_slope: Estimate

    @staticmethod
    def identity() -> Transfer:
        return Transfer(*map(Estimate.of, (1, 0, 0, 1)))

    @staticmethod
    def unknown() -> Transfer:
        return Transfer(*[Estimate(gmpy2.mpfr(1), UNKNOWN)] * 4)

    def column(self, is_odd: bool) -> tuple[Estimate, Estimate]:
        return (self.odd, self.odd_slope) if is_odd else (self.even, self.even_slope)

    def carry(self, value: Estimate, slope: Estimate) -> tuple[Estimate, Estimate]:
        return self.even * value + self.odd * slope, self.even_slope * value + self.odd_slope * slope

    def __matmul__(self, earlier: Transfer) -> Transfer:
        even, even_slope = self.carry(earlier.even, earlier.even_slope)
        odd, odd_slope = self.carry(earlier.odd, earlier.odd_slope)
        return Transfer(even, odd, even_slope, odd_slope)

    def power(self, count: int) -> Transfer:
        """The matrix to a whole power, by squaring. Its determinant is 1, as the Wronskian is constant."""
        base = self if count >= 0 else Transfer(self.odd_slope, -self.odd, -self.even_slope, self.even)
        result = Transfer.identity()
        for bit in f"{abs(count):b}":
            result = result @ result
            if bit == "1":
                result = base @ result
            # One of the two products in the determinant is at least 1/2. Squaring noise would overflow.
            pairs = (result.even, result.odd_slope), (result.odd, result.even_slope)
            if not any(x.accuracy > 4 and y.accuracy > 4 for x, y in pairs):
                return Transfer.unknown()
        return result


def in_turn(steps: Iterable[Transfer]) -> Transfer:
    """The product of successive steps.

    A product overstates the error of a rotation by up to √2. In a balanced tree that happens once a level,
    and not once a step.
    """
    stack: list[Transfer] = []
    for count, step in enumerate(steps, 1):
        for _ in range(gmpy2.bit_scan1(count)):
            step = step @ stack.pop()
        stack.append(step)
    product = stack.pop() if stack else Transfer.identity()
    while stack:
        product = product @ stack.pop()
    return product


def kept(name: Hashable, compute: Callable[[], Transfer]) -> Transfer:
    """A matrix at the working precision, from the cache if it is there."""
    bits = working_bits()
    return cache.remembered((name, bits), compute, numbers=8, bits=bits)


def split_periods(x: Exact) -> tuple[int, Estimate]:
    """m and r with x = mπ + r and |r| ≤ π, both of the sign of x: going back would undo growth and cancel."""
    if x.pi_power == 1:
        periods = int(x.ratio)
        return periods, Exact(x.ratio - periods, 1).estimate()
    with working(2 * working_bits() + math.ceil(max(x.size, 0))):  # x is often a rounded multiple of π
        periods = int(gmpy2.trunc(x.rounded() / gmpy2.const_pi()))
        rest = x.estimate() - Estimate.pi() * periods
    return periods, rest + 0

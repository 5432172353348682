"""The products of Bessel functions in the radial series, which all orders of a family share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from operator import add, sub

import gmpy2

from refimpl.mathieu.estimating.modes.family import Family
from refimpl.numerics import cache
from refimpl.numerics.algorithms.bessel import BesselSequence, bessel_sequence, require_affordable_sequence
from refimpl.numerics.algorithms.kernels import cross
from refimpl.numerics.exact import Number
from refimpl.numerics.working import LOG2_E, Float, log_add, magnitude, working, working_bits

_SPARE_ORDERS = 48


class BesselProducts:
    """J_(l−s)·C_(l+s+p) ± J_(l+s+p)·C_(l−s) for at least `rows` rows l, and the slopes in z.

    Bracket l is at most 2^sizes[l], and its error at most 2^(sizes[l] − accuracy). For a slope, both are
    2^slope_size times larger.
    """

    def __init__(self, family: Family, kind: int, q: Number, z: Number, offset: int, rows: int) -> None:
        self._offset, self._shift = offset, offset + family.first_harmonic
        self._is_sine = family.is_sine
        self._inner = inner = _factor(1, q, -z, self._shift + rows)
        self._outer = outer = _factor(kind, q, z, self._shift + rows)
        self._values: list[list[Float]] = [[], []]
        count = min(len(inner.slopes), len(outer.slopes), self._shift + 2 * rows)
        j, c = inner.sequence.sizes[:count], outer.sequence.sizes[:count]
        first = map(add, j[offset:0:-1] + j, c[self._shift :])
        second = map(add, j[self._shift :], c[offset:0:-1] + c)
        self.sizes = [(x if x > y else y) + 1.0 for x, y in zip(first, second, strict=True)]
        self.accuracy = min(inner.sequence.accuracy, outer.sequence.accuracy) - 2
        self.slope_size = log_add(inner.slope_size, outer.slope_size)
        self.numbers = outer.numbers * len(self.sizes) // len(outer.slopes)
        """How many real numbers it may come to hold."""

    def values(self, derivative: int, rows: int) -> list[Float]:
        """At least `rows` brackets or slopes. A sum seldom needs them all, so they are made on demand."""
        known = self._values[derivative]
        if len(known) >= rows:
            return known
        start, stop = len(known), min(rows + 4, len(self.sizes))
        j, c = self._inner.sequence.values, self._outer.sequence.values
        if derivative:
            outward = self._products(j, self._outer.slopes, start, stop)
            more = list(map(sub, outward, self._products(self._inner.slopes, c, start, stop)))
        else:
            more = self._products(j, c, start, stop)
        self._values[derivative] = known = known + more  # a new list, as other threads may be reading
        return known

    def _products(self, j: list[Float], c: list[Float], start: int, stop: int) -> list[Float]:
        near = start - self._offset, stop - self._offset
        far = slice(start + self._shift, stop + self._shift)
        return cross(_orders(j, *near), c[far], j[far], _orders(c, *near), minus=self._is_sine)


def _orders(values: list[Float], start: int, stop: int) -> list[Float]:
    """A range of orders that may start below 0, where C_−k = (−1)^k·C_k."""
    if start >= 0:
        return values[start:stop]
    return [-values[-k] if k % 2 else values[-k] for k in range(start, min(stop, 0))] + values[: max(stop, 0)]


@dataclass(frozen=True)
class _Factor:
    """A Bessel sequence at h·e^(±z), and its derivative with respect to z."""

    sequence: BesselSequence
    slopes: list[Float]
    slope_size: float
    """log2 of a bound on a slope over the size of its value."""

    @property
    def numbers(self) -> int:
        return len(self.slopes) * (4 if isinstance(self.slopes[0], gmpy2.mpc) else 2)


def _factor(kind: int, q: Number, z: Number, count: int) -> _Factor:
    """At least `count` orders of the Bessel function of this kind at h·e^z."""
    bits = working_bits()
    key = (kind, q, z, bits)
    known: _Factor | None = cache.find(key)
    if known is not None and len(known.slopes) >= count:
        return known
    count = count + _SPARE_ORDERS if known is None else 2 * count  # for a sweep over the orders
    x, half_turns = _argument(q, z)
    sequence = bessel_sequence(kind, x, count + 1, half_turns)
    c, half = sequence.values, (-x if half_turns % 2 else x) / 2
    slopes = [half * difference for difference in map(sub, [-c[1], *c], c[1:])]  # DLMF 10.6.1
    result = _Factor(sequence, slopes, log_add(magnitude(x), math.log2(count)) + 1)
    cache.keep(key, result, numbers=result.numbers, bits=bits)
    return result


def require_affordable_products(kind: int, q: Number, z: Number, count: int) -> None:
    """Refuse brackets that reach this order, before time goes into the mode that they are for."""
    outward = -z if z.real.ratio < 0 else z
    require_affordable_sequence(kind, _argument(q, outward)[0], count)
    require_affordable_sequence(1, _argument(q, -outward)[0], count)


def _argument(q: Number, z: Number) -> tuple[Float, int]:
    """x and m with h·e^z = x·e^(iπm) and Re x ≥ 0. x has the working precision after the binary point."""
    whole_bits = max(q.size / 2 + float(z.real) * LOG2_E, 0) + max(z.size, 0)
    with working(working_bits() + math.ceil(whole_bits) + 4):  # 4 for the four roundings below
        if not (q.imag or z.imag) and q.real.ratio > 0:
            return gmpy2.sqrt(q.rounded()) * gmpy2.exp(z.rounded()), 0
        h = gmpy2.sqrt(gmpy2.mpc(q.rounded()))
        half_turns = int(gmpy2.rint((gmpy2.phase(h) + z.imag.rounded()) / gmpy2.const_pi()))
        cos, sin = z.imag.cos_sin()
        x = h * gmpy2.exp(z.real.rounded()) * gmpy2.mpc(cos.value, sin.value)
        return -x if half_turns % 2 else x, half_turns

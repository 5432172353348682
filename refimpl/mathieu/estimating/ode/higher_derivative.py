"""Higher derivatives of any solution, from the differential equation itself."""

from __future__ import annotations

import math
from operator import add

import gmpy2

from refimpl.numerics.algorithms.kernels import dot
from refimpl.numerics.estimate import EXACT, Estimate
from refimpl.numerics.exact import Number
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import LOG2_E, Float, log_add, working, working_bits


def higher_derivative(
    value: Estimate, slope: Estimate, a: Estimate, q: Number, z: Number, order: int
) -> Estimate:
    """The derivative of this order at z of the solution of w'' = (2q·cos 2z − a)·w.

    By Leibniz's rule, w^(m+2) = −a·w^(m) + 2q·Σ C(m, k)·2^k·cos(2z + kπ/2)·w^(m−k).
    """
    if order < 2:
        return slope if order else value
    require_affordable(f"derivative {order}", products=4 * order**2, numbers=4 * order, bits=working_bits())
    cos, sin = (2 * q.estimate() * part for part in z.scaled(2).cos_sin())
    w, earlier = [value, slope], _Derivatives()
    for m in range(order - 1):
        earlier.append(w[m])
        w.append((cos - a) * w[m] - cos * earlier.alternating_sum(2) - sin * earlier.alternating_sum(1))
    return w[order]


class _Derivatives:
    """w^(0) to w^(m) as plain numbers, with the logarithms that bound the terms of Leibniz's rule.

    Term k is m! times 2^k/k! times w^(m−k)/(m − k)!. All but the first few dozen are below the last bit.
    """

    def __init__(self) -> None:
        self._values: list[Float] = []
        self._weights: list[float] = []  # log2 of 2^k/k!
        self._sizes: list[float] = []  # log2 of w^(j)/j!, the latest first
        self._errors: list[float] = []

    def append(self, w: Estimate) -> None:
        j = len(self._values)
        self._values.insert(0, w.value)
        self._weights.append(j - _log_factorial(j))
        self._sizes.insert(0, w.size - _log_factorial(j))
        self._errors.insert(0, w.error - _log_factorial(j))

    def alternating_sum(self, first: int) -> Estimate:
        """Σ ±C(m, k)·2^k·w^(m−k) over k = first, first + 2, …"""
        m, weights = len(self._values) - 1, self._weights[first::2]
        sizes = list(map(add, weights, self._sizes[first::2]))
        largest, count = max(sizes, default=EXACT), len(sizes)
        floor = largest - working_bits()
        while count and sizes[count - 1] <= floor:
            count -= 1

        factors = [gmpy2.comb(m, first) * 2**first]
        for k in range(first, first + 2 * count - 2, 2):
            factors.append(factors[-1] * (-4 * (m - k) * (m - k - 1)) // ((k + 1) * (k + 2)))
        with working(working_bits()) as context:
            total = dot(factors[:count], self._values[first::2])
        # An exact sum must stay one, as it may be an exact zero.
        rounding = floor + 2 * math.log2(m + 1) if context.inexact else EXACT
        dropped = max(sizes[count:], default=EXACT) + math.log2(m + 1)
        inherited = _log_sum(list(map(add, weights[:count], self._errors[first::2])))
        return Estimate(total, log_add(log_add(rounding, dropped), inherited) + _log_factorial(m))


def _log_factorial(n: int) -> float:
    return LOG2_E * math.lgamma(n + 1)


def _log_sum(logs: list[float]) -> float:
    largest = max(logs, default=EXACT)
    if math.isinf(largest):
        return largest
    return largest + math.log2(sum([math.exp2(x - largest) for x in logs]))

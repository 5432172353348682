"""The inner loops in floating point. Each is tested against its plain version in tests/numerics."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import repeat
from operator import add, mul, sub

import gmpy2

from refimpl.numerics.working import Float, magnitude


def recur(factors: Iterable[Float], previous: Float, current: Float) -> list[Float]:
    """y_0, y_1, ... where y_(k+1) = factor_k·y_k − y_(k−1), from y_(−1) = previous and y_0 = current."""
    values = [current]
    append = values.append
    for factor in factors:
        previous, current = current, factor * current - previous
        append(current)
    return values


def clenshaw(coefficients: Sequence[Float], factor: Float, previous: Float, first: Float) -> Float:
    """Σ c_k·y_k where y_(k+1) = factor·y_k − y_(k−1), from y_(−1) = previous and y_0 = first."""
    later = current = gmpy2.mpfr(0)
    for coefficient in reversed(coefficients):
        later, current = current, factor * current - later + coefficient
    return current * first - later * previous


def dot(xs: Iterable[Float], ys: Iterable[Float]) -> Float:
    """Σ x_k·y_k, over the shorter of the two."""
    return _total(list(map(mul, xs, ys)))


def cross(a: list[Float], b: list[Float], c: list[Float], d: list[Float], *, minus: bool) -> list[Float]:
    """a_k·b_k ± c_k·d_k, over the shortest of the four."""
    try:
        return list(map(gmpy2.fmms if minus else gmpy2.fmma, a, b, c, d))
    except TypeError:  # the fused operations take no complex numbers
        return list(map(sub if minus else add, map(mul, a, b), map(mul, c, d)))


def alternating_dot(xs: list[Float], ys: list[Float], count: int) -> Float:
    """Σ (−1)^k·x_k·y_k over the first `count` terms."""
    pairs = cross(xs[:count:2], ys[:count:2], xs[1:count:2], ys[1:count:2], minus=True)
    if count % 2:
        pairs.append(xs[count - 1] * ys[count - 1])
    return _total(pairs)


def _total(terms: list[Float]) -> Float:
    try:
        return gmpy2.fsum(terms)
    except TypeError:  # fsum takes no complex numbers
        return sum(terms)


def sizes_of(values: Sequence[Float]) -> list[float]:
    """For each value, log2 of its modulus or up to 1 more."""
    if all(values) and not any(map(isinstance, values, repeat(gmpy2.mpc))):
        return list(map(gmpy2.get_exp, values))
    return list(map(magnitude, values))


def solve_tridiagonal(
    diagonal: list[Float], couplings: list[Float], right: list[Float], least_pivot: Float = 0
) -> list[Float]:
    """Solve a symmetric tridiagonal system by elimination. `least_pivot` stands in for a pivot of 0."""
    ratios, partial = [], []
    ratio: Float = 0
    y = previous = ratio
    for entry, coupling, b in zip(diagonal, [*couplings, 0], right, strict=True):
        inverse = 1 / ((entry - previous * ratio) or least_pivot)
        ratio, y, previous = coupling * inverse, (b - previous * y) * inverse, coupling
        ratios.append(ratio)
        partial.append(y)
    for row in range(len(partial) - 2, -1, -1):
        partial[row] -= ratios[row] * partial[row + 1]
    return partial


def sturm(diagonal: Sequence[Float], squares: Sequence[Float], x: Float) -> tuple[int, Float]:
    """How many eigenvalues of a symmetric tridiagonal matrix lie below x, and Σ 1/(x − eigenvalue).

    squares[k] is the square of the entry that couples rows k and k + 1, and 0 for the last row. The numbers
    are floats or `mpfr`. A pivot that is exactly zero raises ZeroDivisionError, or gives NaN in `mpfr`.
    """
    below = 0
    pivot: Float = 1.0
    slope = total = 0 * pivot  # slope is the pivot's logarithmic derivative
    for entry, square in zip(reversed(diagonal), reversed(squares), strict=True):
        shift = square / pivot
        pivot = entry - x - shift
        slope = (shift * slope - 1.0) / pivot
        total += slope
        if pivot < 0.0:
            below += 1
    return below, total

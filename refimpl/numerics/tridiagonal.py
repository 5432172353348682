"""Vectors and symmetric tridiagonal matrices in floats or gmpy2 numbers. Nothing here is proved."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from operator import mul

from refimpl.numerics.types import Float


def dot(xs: Iterable[Float], ys: Iterable[Float]) -> Float:
    """Σ x_k·y_k, over the shorter of the two."""
    total: Float = sum(map(mul, xs, ys))
    return total


def solve_tridiagonal(
    diagonal: list[Float], off_diagonal: list[Float], right: list[Float], least_pivot: Float = 0
) -> list[Float]:
    """Solve a linear system by elimination. `least_pivot` stands in for a pivot of 0."""
    ratios, partial = [], []
    ratio: Float = 0
    y = previous = ratio
    for entry, coupling, b in zip(diagonal, [*off_diagonal, 0], right, strict=True):
        inverse = 1 / ((entry - previous * ratio) or least_pivot)
        ratio, y, previous = coupling * inverse, (b - previous * y) * inverse, coupling
        ratios.append(ratio)
        partial.append(y)
    for row in range(len(partial) - 2, -1, -1):
        partial[row] -= ratios[row] * partial[row + 1]
    return partial


def sturm(diagonal: Sequence[Float], squares: Sequence[Float], x: Float) -> tuple[int, Float]:
    """How many eigenvalues of a real matrix lie below x, and Σ 1/(x − eigenvalue).

    squares[k] is the square of the entry that couples rows k and k + 1, and 0 for the last row. A pivot that
    is exactly zero raises ZeroDivisionError in floats, and gives NaN in `mpfr`.
    """
    below = 0
    zero = rate = total = 0 * x  # The rate is the pivot's logarithmic derivative. Mixed types are slow.
    one = pivot = zero + 1
    for entry, square in zip(reversed(diagonal), reversed(squares), strict=True):
        shift = square / pivot
        pivot = entry - x - shift
        rate = (shift * rate - one) / pivot
        total += rate
        if pivot < zero:
            below += 1
    return below, total


def locate(
    diagonal: Sequence[Float],
    squares: Sequence[Float],
    rank: int,
    bracket: tuple[Float, Float],
    guess: Float,
    tolerance: Float,
) -> Float:
    """The eigenvalue of a real matrix that has `rank` others below it, from bounds on it.

    Sturm counts keep the bracket around the right rank, and Newton's method on the determinant speeds up the
    bisection. It stops after a step below `tolerance`.
    """
    low, high = bracket
    x, last_move = guess if low < guess < high else (low + high) / 2, high - low
    while high - low > tolerance * tolerance:
        try:
            below, total = sturm(diagonal, squares, x)
            step = -1 / total
        except ZeroDivisionError:
            step = math.nan
        if step != step:  # x is an eigenvalue of a trailing block: any nearby point will do
            x, before = x + tolerance / 16, x
            if x == before:
                break
            continue
        low, high = (x, high) if below <= rank else (low, x)
        heads_for_rank = below == (rank if step >= 0 else rank + 1)  # the step is 0 at an eigenvalue
        if heads_for_rank and abs(step) < tolerance:
            return x + step
        newton = heads_for_rank and low < x + step < high and abs(step) < last_move / 2
        following = x + step if newton else (low + high) / 2
        if following == x:
            break
        x, last_move = following, abs(following - x) if newton else high - low
    return x

"""Eigenvalues of the matrix over all harmonics ν + 2j, by counting (docs/proof/eigenvalues.md).

A count needs no distance to the neighbours, which may agree with the eigenvalue in every bit.
"""

from __future__ import annotations

import math

import gmpy2
from flint import arb

from refimpl.mathieu.modes.guess import guess_eigenvalue, guess_rows, rounding_scale
from refimpl.mathieu.modes.matrix import Matrix, negative_pivots, tail_ratio
from refimpl.numerics.balls import from_float, ratios, within
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.exact import Exact, exact_midpoint, split
from refimpl.numerics.working import working_bits


def eigenvalue(rank: int, q: Exact, nu: Exact) -> arb:
    """The eigenvalue that has `rank` others below it."""
    r = _least_harmonic(nu)
    order = rank + 1 - r if rank % 2 else rank + r  # the harmonics are r, 2 − r, 2 + r, 4 − r, ...
    if not q:
        return order * order
    guess = guess_eigenvalue(Matrix(exact_midpoint(order)), q, rank)
    rows = rows_to_count(float(guess), q)
    margin = rounding_scale(guess, q.rounded()) * gmpy2.exp2(12 + math.log2(rows) - working_bits())
    low, high = from_float(guess - margin), from_float(guess + margin)
    if not eigenvalues_below(low, q, nu, rows) <= rank < eigenvalues_below(high, q, nu, rows):
        raise UnprovedError
    ball: arb = low.union(high)
    return ball


def eigenvalues_below(a: arb, q: Exact, nu: Exact, rows: int) -> int:
    """How many eigenvalues lie below a, from the harmonics r + 2j with −rows ≤ j < rows. q is not 0."""
    r, q_ball = _least_harmonic(nu), q.ball()
    beyond = within(tail_ratio(2 * rows, q_ball, a))  # the ratio that leads out of these rows
    harmonics, inverse = (r + 2 * j for j in range(-rows, rows)), 1 / q_ball
    factors = [(a - k * k) * inverse for k in harmonics]
    factors[-1] -= beyond
    return negative_pivots(q, ratios(factors, beyond))


def rows_to_count(a: float, q: Exact) -> int:
    """Cutting the rows off moves an eigenvalue by the square of the last coefficient."""
    return guess_rows(a, q, working_bits() // 2)


def _least_harmonic(nu: Exact) -> arb:
    """The distance r ≤ 1 from ν to an even number. The matrix has the same eigenvalues for r as for ν."""
    return 2 * abs(split(nu.scaled(gmpy2.mpq(1, 2)), nearest=True)[1])

"""The smallest matrix that gives a characteristic value, or a function, to so many digits."""

from __future__ import annotations

from itertools import zip_longest

import gmpy2

from refimpl.audit.studies import sweep
from refimpl.mathieu.modes.guess import entries
from refimpl.mathieu.modes.matrix import Matrix
from refimpl.mathieu.solve import Mode, solve
from refimpl.numerics.balls import log2_magnitude, midpoint
from refimpl.numerics.exact import Exact
from refimpl.numerics.precision import Call, raise_precision_until
from refimpl.numerics.target import delivering
from refimpl.numerics.text import bits_of
from refimpl.numerics.tridiagonal import dot, locate, solve_tridiagonal, sturm
from refimpl.numerics.types import Float


def smallest_matrix(function: str, n: int, q: Exact, digits: int) -> int:
    """The fewest rows with which the matrix's error is at most 10^−digits.

    For a and b that is the relative error. For ce and se it is the distance between the unit eigenvectors,
    which is the function's relative error in the mean square.
    """
    bits = bits_of(digits)
    found = []

    def attempt() -> float:
        mode = solve(function in ("b", "se"), n, q)
        # The reference must be right to twice the digits, or it could not judge the truncated matrices.
        error = sum((c.rad() for c in mode.coefficients), mode.tails[0])
        missing = 2 * bits + max(log2_magnitude(error), -mode.value.rel_accuracy_bits())
        if missing <= 0:
            test = _value_is_right if function in ("a", "b") else _vector_is_right
            matrix, tolerance = Matrix.periodic(mode.is_sine, n), gmpy2.exp10(-digits)
            found.append(sweep.least(lambda rows: test(mode, matrix, rows, tolerance), matrix.own_row + 1))
        return missing

    with delivering(2 * bits):
        raise_precision_until(attempt, Call(f"the matrix of {function}", n=n, q=q))
    return found[0]


def _value_is_right(mode: Mode, matrix: Matrix, rows: int, tolerance: Float) -> bool:
    """Truncation only raises an eigenvalue (Cauchy's interlacing), so one Sturm count decides."""
    value = midpoint(mode.value)
    below, _ = sturm(*entries(matrix, range(rows), mode.q.rounded()), value + tolerance * abs(value))
    return below > matrix.own_row


def _vector_is_right(mode: Mode, matrix: Matrix, rows: int, tolerance: Float) -> bool:
    right = list(map(midpoint, mode.coefficients))
    if matrix.is_folded:
        right[0] *= gmpy2.sqrt(2)
    if dot(right[rows:], right[rows:]) > tolerance**2:
        return False
    value, q = midpoint(mode.value), mode.q.rounded()
    diagonal, squares = entries(matrix, range(rows), q)
    ceiling = max(diagonal) + 3 * q + 1  # Gershgorin
    shift = locate(diagonal, squares, matrix.own_row, (value - 1, ceiling), value + tolerance, tolerance)

    # One step of inverse iteration gives the eigenvector whose value is near the shift.
    shifted = [entry - shift + tolerance**2 for entry in diagonal]
    start = (right + [0] * rows)[:rows]
    vector = solve_tridiagonal(shifted, list(map(gmpy2.sqrt, squares[:-1])), start)
    scale = gmpy2.copy_sign(gmpy2.rec_sqrt(dot(vector, vector)), dot(vector, right))
    return bool(sum((scale * x - y) ** 2 for x, y in zip_longest(vector, right, fillvalue=0)) <= tolerance**2)

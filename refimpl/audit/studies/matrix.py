"""The smallest matrix that gives a characteristic value, or a function, to so many digits."""

from __future__ import annotations

from itertools import zip_longest

import gmpy2

from refimpl.audit.studies import sweep
from refimpl.mathieu.estimating.modes.mode import Mode
from refimpl.mathieu.estimating.modes.recurrence import Recurrence, locate
from refimpl.mathieu.estimating.modes.solve import solve
from refimpl.numerics.algorithms.kernels import dot, solve_tridiagonal, sturm
from refimpl.numerics.exact import Exact
from refimpl.numerics.precision import Call, raise_precision_until
from refimpl.numerics.target import delivering
from refimpl.numerics.text import bits_of
from refimpl.numerics.working import Float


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
        missing = 2 * bits + max(mode.total_error, -mode.value.accuracy)
        if missing <= 0:
            test = _value_is_right if function in ("a", "b") else _vector_is_right
            tolerance = gmpy2.exp10(-digits)
            found.append(sweep.least(lambda rows: test(mode, rows, tolerance), mode.family.rank(n) + 1))
        return missing

    with delivering(2 * bits):
        raise_precision_until(attempt, Call(f"the matrix of {function}", n=n, q=q))
    return found[0]


def _value_is_right(mode: Mode, rows: int, tolerance: Float) -> bool:
    """Truncation only raises an eigenvalue (Cauchy's interlacing), so one Sturm count decides."""
    value, (diagonal, squares) = mode.value.value, Recurrence.of(mode.family, rows, mode.q.rounded()).matrix()
    below, _ = sturm(diagonal, squares, value + tolerance * abs(value))
    return below > mode.family.rank(mode.order)


def _vector_is_right(mode: Mode, rows: int, tolerance: Float) -> bool:
    right = mode.coefficients.copy()
    if not mode.family.first_harmonic:
        right[0] *= gmpy2.sqrt(2)
    if dot(right[rows:], right[rows:]) > tolerance**2:
        return False
    recurrence, value = Recurrence.of(mode.family, rows, mode.q.rounded()), mode.value.value
    ceiling = recurrence.harmonics[-1] ** 2 + 3 * recurrence.q + 1  # Gershgorin
    shift = locate(recurrence, mode.family.rank(mode.order), value - 1, ceiling, value + tolerance, tolerance)
    vector = _inverse_iteration(recurrence, shift - tolerance**2, right[:rows])
    scale = gmpy2.copy_sign(gmpy2.rec_sqrt(dot(vector, vector)), dot(vector, right))
    return bool(sum((scale * x - y) ** 2 for x, y in zip_longest(vector, right, fillvalue=0)) <= tolerance**2)


def _inverse_iteration(recurrence: Recurrence, shift: Float, start: list[Float]) -> list[Float]:
    """The solution of (T − shift)·x = start, which is the eigenvector whose value is beside the shift."""
    diagonal, squares = recurrence.matrix()
    right = start + [0] * (len(diagonal) - len(start))
    return solve_tridiagonal(
        [entry - shift for entry in diagonal], list(map(gmpy2.sqrt, squares[:-1])), right
    )

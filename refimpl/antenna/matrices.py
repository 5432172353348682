"""Between our numbers and FLINT's: matrices of integers in fixed point, and Arb's balls."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import gmpy2
from flint import arb, arb_mat, fmpz, fmpz_mat

from refimpl.antenna.vectors import unknown
from refimpl.numerics.algorithms.fixed import to_fixed
from refimpl.numerics.balls import from_float, within
from refimpl.numerics.estimate import EXACT, UNKNOWN, Estimate
from refimpl.numerics.working import Float, precision_of


def padded(rows: Sequence[Sequence[int | fmpz]], width: int) -> fmpz_mat:
    """The matrix of these rows, filled up with zeros."""
    return fmpz_mat([[*row, *[0] * (width - len(row))] for row in rows])


def fixed_matrix(rows: Sequence[Sequence[Float]], bits: int) -> fmpz_mat:
    """Integers within 1 of entry·2^bits. Short rows are filled up with zeros."""
    return padded([list(map(int, to_fixed(row, bits))) for row in rows], max(map(len, rows)))


def shifted_down(matrix: fmpz_mat, bits: int) -> fmpz_mat:
    """Integers within 1 of entry/2^bits."""
    return fmpz_mat(matrix.nrows(), matrix.ncols(), [entry >> bits for entry in matrix.entries()])


def to_ball(x: Estimate) -> arb:
    if x.error == EXACT:
        return from_float(x.value)
    return arb("nan") if x.error == UNKNOWN else from_float(x.value) + within(arb((1, math.ceil(x.error))))


def to_estimate(ball: arb) -> Estimate:
    if not ball.is_finite():
        return unknown()
    (mantissa, exponent), (radius, unit) = ball.mid().man_exp(), ball.rad().man_exp()
    # The midpoint is rounded to the working precision here, which errs by less than its last place.
    value = gmpy2.mpfr(int(mantissa))
    lost = exponent + mantissa.bit_length() - precision_of(value) if value != int(mantissa) else EXACT
    error = max(int(unit + radius.bit_length()) if radius else EXACT, float(lost)) + 1
    shift = int(exponent)
    return Estimate(gmpy2.mul_2exp(value, shift) if shift > 0 else gmpy2.div_2exp(value, -shift), error)


def to_matrix(rows: Iterable[Sequence[Estimate]]) -> arb_mat:
    return arb_mat([list(map(to_ball, row)) for row in rows])

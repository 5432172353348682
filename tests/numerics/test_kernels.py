"""Each fast loop against its plain version."""

import math
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
from mpmath import mp

from refimpl.numerics.algorithms import fixed, kernels
from refimpl.numerics.algorithms.bessel import bessel_sequence
from refimpl.numerics.working import working
from refimpl.numerics.rounding import to_float


def test_recur_gives_chebyshev_polynomials():
    assert kernels.recur([6] * 4, 3, 1) == [mp.chebyt(k, 3) for k in range(5)]


def test_clenshaw_is_the_sum():
    coefficients = [3, -1, 4, 1.5]
    total = kernels.clenshaw(coefficients, 2 * math.cos(1.4), -math.sin(0.7), math.sin(0.7))
    assert abs(total - sum(c * math.sin((2 * k + 1) * 0.7) for k, c in enumerate(coefficients))) < 1e-14


def test_dot_is_the_sum_of_products():
    assert kernels.dot([gmpy2.mpfr(2), gmpy2.mpfr(3)], [5, 7, 100]) == 31
    assert kernels.dot([gmpy2.mpfr(2), gmpy2.mpc(3j)], [5, 7]) == 10 + 21j


@pytest.mark.parametrize("last", [7, 2j])
def test_cross_and_alternating_dot_are_their_plain_sums(last):
    plain = [2, -3, 5, 11, last]
    xs, ys = [gmpy2.mpfr(0) + x for x in plain], [gmpy2.mpfr(k * k) for k in range(1, 7)]
    for sign in (1, -1):
        expected = [x * y + sign * y * y for x, y in zip(plain, ys, strict=False)]
        assert kernels.cross(xs, ys, ys, ys, minus=sign < 0) == expected
    for count in range(6):
        expected = sum((-1) ** k * plain[-1 - k] * (k + 1) ** 2 for k in range(count))
        assert kernels.alternating_dot(xs[::-1], ys, count) == expected


def test_solve_tridiagonal_against_a_dense_solver():
    diagonal, couplings, right = [3.0, -4.0, 16.0, 1j], [7.0, -5.0, 2.0], [1.0, 0.0, -2.0, 5.0]
    matrix = np.diag(diagonal) + np.diag(couplings, 1) + np.diag(couplings, -1)
    expected = np.linalg.solve(matrix, right)
    assert kernels.solve_tridiagonal(diagonal, couplings, right) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("x", [-9.1, 0.3, 5.2, 70.0])
def test_sturm_against_the_eigenvalues(x):
    diagonal, couplings = [0.0, 4.0, 16.0, 36.0], [7.0, -5.0, 5.0]
    values = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(couplings, -1))
    below, total = kernels.sturm(diagonal, [c * c for c in couplings] + [0.0], x)
    assert below == sum(values < x)
    assert total == pytest.approx(sum(1 / (x - values)), rel=1e-12)


@pytest.mark.parametrize("values", [[0.3, -8, 1e200], [0.3, 0], [0.3, 4j]])
def test_sizes_bound_the_values(values):
    sizes = kernels.sizes_of([gmpy2.mpfr(0) + x for x in values])
    assert all(abs(x) <= 2.0**size <= 2 * abs(x) for x, size in zip(values, sizes, strict=True))


def test_to_fixed_rounds_down():
    values = [0.0, 1.0, -0.3, 2.0**-70, -(2.0**-70), 1e30]
    assert fixed.to_fixed(map(gmpy2.mpfr, values), 60) == [math.floor(Fraction(x) * 2**60) for x in values]


@pytest.mark.parametrize(
    "x", [1e-9, 2.404825557695773, 33.25, 900, 1e25, 3 + 2j, 40j, 51j, 25 - 60j, 210j, 300 + 1j]
)
@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_bessel_sequences_against_mpmath(kind, x):
    with working(100):
        sequence = bessel_sequence(kind, gmpy2.mpc(x) if isinstance(x, complex) else gmpy2.mpfr(x), 45)
    mp.prec = 200 + int(3 * abs(x.imag))
    for k in (0, 1, 44):
        expected = mp.mpc((mpmath.besselj, mpmath.bessely, mpmath.hankel1, mpmath.hankel2)[kind - 1](k, x))
        with working(300):
            error = abs(sequence.values[k] - gmpy2.mpc(to_float(expected.real), to_float(expected.imag)))
            assert error <= gmpy2.exp2(sequence.sizes[k] - sequence.accuracy)
    assert sequence.accuracy > 75

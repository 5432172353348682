"""Known values, whose source test_known_values_recomputed.py gives, and a dense eigensolver."""

import csv
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.catalog import evaluate

ROWS = list(csv.reader(Path(__file__).with_name("known_values.csv").read_text().splitlines()))[1:]


@pytest.mark.parametrize("digits", [1, 15, 40])
@pytest.mark.parametrize("row", ROWS, ids=lambda row: ",".join(row[:5]))
def test_known_value_is_correctly_rounded(row, digits):
    function, n, q, z, derivative, text = row
    mp.dps = digits
    rf.clear_cache()
    assert evaluate(function, n, q, z or None, derivative) == mpmath.mpmathify(text)


def test_coefficients_of_abramowitz_and_stegun():
    printed = {0: 0.540612446, 2: -0.627115414, 4: 0.147927090, 6: -0.017848061}  # table 20.2, ce_0 at q = 5
    coefficients = rf.mathieu_coefficients("ce", 0, 5)
    assert all(abs(coefficients[k] - value) < 2e-9 for k, value in printed.items())


def dense_eigenvalues(is_sine, order, q, rows):
    first = order % 2 or 2 * is_sine
    couplings = np.full(rows - 1, float(q))
    couplings[0] *= np.sqrt(2) if first == 0 else 1
    matrix = np.diag((first + 2.0 * np.arange(rows)) ** 2) + np.diag(couplings, -1)
    matrix[0, 0] += (first == 1) * (-q if is_sine else q)
    return np.linalg.eigvalsh(matrix), (order - first) // 2


@given(st.booleans(), st.integers(1, 400), st.floats(-9, 5), st.sampled_from([1, -1]))
def test_order_is_the_rank(is_sine, n, exponent, sign):
    q = sign * 10**exponent
    values, rank = dense_eigenvalues(is_sine, n, q, rows=n // 2 + 40 + int(abs(q) ** 0.5))
    assert abs((rf.mathieu_b if is_sine else rf.mathieu_a)(n, q) - values[rank]) < 1e-7


@pytest.mark.parametrize("q", [0.5, 1, 2, 3, 4, 8, 21, 276.25, 1200, 10**4])
def test_every_order_at_round_q(q):
    for parity in (0, 1):
        values, _ = dense_eigenvalues(False, parity, q, rows=220)
        assert all(abs(rf.mathieu_a(2 * rank + parity, q) - values[rank]) < 1e-8 for rank in range(90))


def test_large_q_follows_its_expansion():
    h, s = mp.mpf(10**4), 7  # DLMF 28.8.1
    expected = -2 * h**2 + 2 * s * h - mp.mpf(s**2 + 1) / 8 - (s**3 + 3 * s) / (2**7 * h)
    assert abs(rf.mathieu_a(3, 10**8) - expected) < 1e-7


def test_the_highest_order_follows_its_expansion():
    mp.dps = 30
    m = mp.mpf(10**8)  # DLMF 28.6.14
    assert abs(rf.mathieu_b(10**4, 1) - m - 1 / (2 * (m - 1))) < 1e-21


@pytest.mark.parametrize("q", ["1e-300", "1e-400", "-1e-5000"])
def test_tiny_q_keeps_relative_accuracy(q):
    value, coefficient = rf.mathieu_a(0, q), rf.mathieu_coefficients("ce", 4, q)[0]
    with mp.workdps(40):
        expected = -(mp.mpf(q) ** 2) / 2, mp.mpf(q) ** 2 / 192  # DLMF 28.6.1 and 28.4.22
    assert (value, coefficient) == tuple(+x for x in expected)


def test_q_zero_gives_sines_and_cosines():
    assert (rf.mathieu_a(0, 0), rf.mathieu_b(7, 0)) == (0, 49)
    assert rf.mathieu_ce(0, 0, 1) == mp.sqrt(0.5)
    assert rf.mathieu_ce(0, 0, 1, 3) == rf.mathieu_ce(3, 0, "30deg") == rf.mathieu_se(4, 0, "pi/4") == 0
    assert rf.mathieu_se(4, 0, 0.75, 1) == 4 * mp.cos(3)
    assert abs(rf.mathieu_ce(2, 0, 1 + 1j) - mp.cos(2 + 2j)) < 1e-15
    assert rf.mathieu_coefficients("se", 3, 0) == {3: 1}

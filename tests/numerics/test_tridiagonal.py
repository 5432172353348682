"""Tridiagonal matrices against NumPy's dense solvers."""

from unittest.mock import Mock

import gmpy2
import numpy as np
import pytest

from refimpl.numerics import tridiagonal


def test_solve_tridiagonal_against_a_dense_solver():
    diagonal, couplings, right = [3.0, -4.0, 16.0, 1j], [7.0, -5.0, 2.0], [1.0, 0.0, -2.0, 5.0]
    matrix = np.diag(diagonal) + np.diag(couplings, 1) + np.diag(couplings, -1)
    expected = np.linalg.solve(matrix, right)
    assert tridiagonal.solve_tridiagonal(diagonal, couplings, right) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("x", [-9.1, 0.3, 5.2, 70.0])
def test_sturm_against_the_eigenvalues(x):
    diagonal, couplings = [0.0, 4.0, 16.0, 36.0], [7.0, -5.0, 5.0]
    values = np.linalg.eigvalsh(np.diag(diagonal) + np.diag(couplings, -1))
    below, total = tridiagonal.sturm(diagonal, [c * c for c in couplings] + [0.0], x)
    assert below == sum(values < x)
    assert total == pytest.approx(sum(1 / (x - values)), rel=1e-12)


def test_a_guess_that_is_the_eigenvalue_to_the_last_bit_ends_the_search(monkeypatch):
    """The matrix [[1, 2], [2, 4]] has the eigenvalues 0 and 5. There its last pivot is exactly 0."""
    monkeypatch.setattr(tridiagonal, "sturm", spy := Mock(wraps=tridiagonal.sturm))
    diagonal, squares = [gmpy2.mpfr(1), gmpy2.mpfr(4)], [gmpy2.mpfr(4), 0]
    for rank, value in enumerate([0, 5]):
        assert tridiagonal.locate(diagonal, squares, rank, (-9, 9), gmpy2.mpfr(value), 1e-7) == value
    assert spy.call_count == 2

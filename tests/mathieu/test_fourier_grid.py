"""The bound on the tails in a product of matrices, where the series are cut far too early."""

from dataclasses import replace

import pytest
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.series.fourier_grid import fourier_sums
from refimpl.mathieu.solve import solve
from refimpl.numerics import parse
from refimpl.numerics.working import precision


def cut(mode, rows):
    """Past the peak the ratios of neighbours fall, so the first that is cut off bounds the others."""
    decay = abs(mode.coefficients[rows] / mode.coefficients[rows - 1])
    return replace(mode, coefficients=mode.coefficients[:rows], decay=decay)


@pytest.mark.parametrize("derivative", [0, 1])
@pytest.mark.parametrize("name", ["ce", "se"])
def test_the_sums_hold_the_true_values(name, derivative):
    mp.prec, orders, q, angles = 100, (1, 3), parse.parameter(-4), list(rf.deg([5, 10, 50]))
    with precision(128):
        modes = [cut(solve(name == "se", n, q), n + 3) for n in orders]
        sums = fourier_sums(modes, angles, derivative)
    for n, row in zip(orders, sums, strict=True):
        for z, ball in zip(angles, row, strict=True):
            assert ball.contains(rf.enclose(name, n, q, z, derivative))
            assert ball.rad() < 0.05

"""The enclosures of zeros, and their index."""

from itertools import pairwise, product

import pytest
from flint import arb
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.enclose import enclose
from refimpl.numerics.text import decimal


# Check values computed outside this package.
@pytest.mark.parametrize(
    ("arguments", "keywords", "text"),
    [
        (("mc1", 0, 2), {"z": "0.7"}, "11.1141697212840901928610298983"),
        (("mc1", 1, 1), {"z": "0.9", "derivative": 1}, "0.421664218674983962106166958689"),
        (("ce", 2, 2), {"q": 5}, "1.95089373199609093520289288053"),
        (("ms2", 3, 2), {"q": 4}, "1.39690531587391194740549814703"),
    ],
)
def test_outside_values(arguments, keywords, text):
    assert decimal(lambda: enclose("zero", *arguments, **keywords), 30) == text


@pytest.mark.parametrize(
    ("function", "n", "q"),
    [("ce", 2, 0), ("se", 3, 0), ("se", 3, 1), ("se", 4, -20), *product(["ce"], (2, 3), (9, -9))],
)
@pytest.mark.parametrize("derivative", [0, 1])
def test_angular_zeros_are_the_sign_changes_of_a_scan(function, n, q, derivative):
    points = [k / 32 for k in range(1, 160)]
    (values,) = rf.mathieu_grid(function, [n], q, points, derivative)
    cells = [cell for cell, (x, y) in zip(pairwise(points), pairwise(values), strict=True) if x * y < 0]
    assert len(cells) >= 3
    for k, (low, high) in enumerate(cells, 1):
        assert low < enclose("zero", function, n, k, q=q, derivative=derivative) < high


@pytest.mark.parametrize(("function", "n"), [("mc1", 0), ("mc1", 2), ("ms1", 1)])
@pytest.mark.parametrize("derivative", [0, 1])
def test_a_nearly_circular_drum_has_the_zeros_of_bessel_functions(function, n, derivative):
    for k in (1, 4):
        x = mp.besseljzero(n, k + (derivative and not n), derivative)  # mpmath counts J_0'(0)
        ball = enclose("zero", function, n, k, z=20, derivative=derivative)
        assert float(ball) == pytest.approx(float((x / mp.exp(20)) ** 2), rel=1e-13, abs=0)


def test_the_slope_of_a_flat_drum_has_its_zeros_in_q_where_a_scan_finds_them():
    qs = [(k / 4) ** 2 for k in range(1, 80)]
    values = [rf.mathieu_mc(1, 1, q, 0.25, 1) for q in qs]
    cells = [cell for cell, (x, y) in zip(pairwise(qs), pairwise(values), strict=True) if x * y < 0]
    assert len(cells) >= 3
    for k, (low, high) in enumerate(cells, 1):
        assert low < enclose("zero", "mc1", 1, k, z=0.25, derivative=1) < high


def test_a_far_zero_has_the_phase_of_the_bessel_function():
    x = enclose("zero", "mc2", 3, 10**6, q=1).cosh() * 2  # Y_3 vanishes at about (k + 3/4)·π, DLMF 10.21.19
    assert abs(x / arb.pi() - (10**6 + 0.75)) < 1e-4


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("ce", 0, 1, 5), "no zeros"), (("mc2", 1, 1, None, 1), "no zeros in q"), (("ce", 1, 1), "either")],
)
def test_refusals(arguments, words):
    with pytest.raises(rf.InputError, match=words):
        enclose("zero", *arguments)

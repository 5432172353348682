"""The enclosures of Bloch waves and their coefficients, and of me_ν for real ν and q."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.enclose import enclose
from refimpl.numerics.target import delivering
from refimpl.numerics.text import decimal
from refimpl.numerics.working import ball_precision
from tests.proof.truth import holds


def dense_vector(m, q, nu):
    """{j: c_j} in floats, with a positive sum."""
    rows = np.arange(-30, 31)
    matrix = np.diag((nu + 2.0 * rows) ** 2) + q * (np.eye(61, k=1) + np.eye(61, k=-1))
    vector = np.linalg.eigh(matrix)[1][:, m]
    return dict(zip(rows.tolist(), (vector * np.sign(vector.sum())).tolist(), strict=True))


# Check values computed outside this package.
@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((0, "-1.25", -1, 0), "1.59847332750760659490083687689"),
        ((1, 3, "0.4", "0.7"), "0.813140234929788502935746988066-0.892432324146139614977006973683j"),
        ((0, 2, 1, "0.5", 1), "-1.08318912440310652389264328127j"),
    ],
)
def test_outside_values(arguments, text):
    mp.dps = 40
    assert holds(enclose("bloch", *arguments), mp.mpmathify(text), 1e-29)


@pytest.mark.parametrize("q", [4, -4])
@pytest.mark.parametrize("nu", [0.375, -4.5, 3.25])
def test_waves_and_coefficients_are_those_of_the_dense_matrix(q, nu):
    for m in range(4):
        true, balls = dense_vector(m, q, nu), enclose("bloch_coefficients", m, q, nu)
        assert max(abs(float(balls.get(j, 0)) - c) for j, c in true.items()) < 1e-12
        for z, derivative in ((2.5, 0), (-1 + 0.25j, 1), (7, 3)):
            terms = (
                c * (1j * (nu + 2 * j)) ** derivative * np.exp(1j * (nu + 2 * j) * z)
                for j, c in true.items()
                if j in balls
            )
            assert holds(enclose("bloch", m, q, nu, z, derivative), complex(sum(terms)), 1e-8)


@pytest.mark.parametrize("q", [3, -3, 0])
@pytest.mark.parametrize("nu", [2, -1])
def test_a_whole_nu_is_the_limit_from_above(q, nu):
    above = nu + Fraction(1, 10**25)
    for m in range(4):
        assert holds(enclose("bloch", m, q, nu, 1), enclose("bloch", m, q, above, 1))
        edge, near = (enclose("bloch_coefficients", m, q, x) for x in (nu, above))
        assert list(edge) == list(near)
        assert all(abs(edge[j] - near[j]) < 1e-15 for j in edge)


def test_the_sign_is_right_where_the_value_at_0_is_tiny():
    value = enclose("bloch", 3, 2000, "0.3", 0)
    assert value.imag.is_zero()
    assert 0 < value.real < 1e-30


def test_the_coefficients_end_where_they_fall_below_the_precision():
    balls = enclose("bloch_coefficients", 2, 5, "pi")
    first, last = min(balls), max(balls)
    assert all(abs(balls[j]) > 2**-61 for j in (first, last))
    assert all(abs(enclose("bloch_coefficient", 2, 5, "pi", j)) < 2**-61 for j in (first - 1, last + 1))


@pytest.mark.parametrize("nu", [0.5, 1, 0])
@pytest.mark.parametrize("j", [60, -60])
def test_far_coefficients_obey_the_recurrence(nu, j):
    before, c, after = (enclose("bloch_coefficient", 1, 2, nu, j + step) for step in (-1, 0, 1))
    assert c.rel_accuracy_bits() >= 53
    assert (2 * (before + after)).overlaps(c * (enclose("band", 1, 2, nu) - (nu + 2 * j) ** 2))


@pytest.mark.parametrize(("nu", "q"), [("2.25", 5), ("-pi", -7), ("40.000000000000000000001", 1)])
def test_me_is_the_sum_of_the_even_and_the_odd_solution(nu, q):
    with delivering(200):
        a = mp.make_mpf(enclose("lambda", nu, q).mid()._mpf_)
    value, slope = (enclose("me", nu, q, 0, derivative) for derivative in (0, 1))
    for z in ("2.5", "-4-0.5j"):
        with ball_precision(100):
            total = value * enclose("even", a, q, z) + slope * enclose("odd", a, q, z)
        assert total.rel_accuracy_bits() > 20
        assert total.overlaps(enclose("me", nu, q, z))


def test_me_of_whole_order_is_ce_or_se():
    root = arb(2).sqrt()
    assert enclose("me", 3, 5, 1, 2).overlaps(acb(root * enclose("ce", 3, 5, 1, 2)))
    assert enclose("me", -3, 5, 1).overlaps(acb(0, -root * enclose("se", 3, 5, 1)))


@pytest.mark.parametrize(
    ("arguments", "zero_parts"),
    [
        (("me", "0.3", 5, 0), "imag"),
        (("me", "0.3", 5, "0.7j", 3), "real"),
        (("me", "1/3", -5, "3pi/2+1j"), "real"),
        (("me", "1/3", 5, "pi/2"), ""),
        (("me", "2/3", 5, "3pi/4"), ""),
        (("me", "1/3+1/3j", 0, "1+1j"), "imag"),
        (("me", "2/3", 0, "3pi/4", 1), "imag"),
        (("bloch", 2, 5, "100.5", "pi+0.5j", 1), "imag"),
        (("bloch", 0, 0, 2, 1, 1), "real imag"),
        (("bloch", 1, 5, 0, 0), "real imag"),
        (("bloch_coefficient", 1, 5, 0, 0), "real imag"),
        (("bloch_coefficient", 1, 0, "0.1", 5), "real imag"),
    ],
)
def test_the_parts_that_symmetry_forces_to_0_are_exact_and_no_others(arguments, zero_parts):
    ball = acb(enclose(*arguments))
    for name in ("real", "imag"):
        assert getattr(ball, name).is_zero() if name in zero_parts else abs(getattr(ball, name)) > 1e-6


def test_a_huge_nu_and_a_far_z_keep_their_phase():
    ball = enclose("bloch", 1, 3, 10**40 + Fraction(1, 2), f"{10**30 + 1}pi")  # a gain of i
    assert ball.overlaps(1j * enclose("bloch", 1, 3, "1/2", 0))
    assert decimal(lambda: enclose("bloch_coefficient", 0, 0, "1e30", -(10**30) // 2), 3) == "1.00"


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (("bloch", 1, 1j, 1, 0), rf.InputError, "q = "),
        (("bloch", 1, 1, 1j, 0), rf.InputError, "nu = "),
        (("bloch_coefficient", 1, 1, 1, 0.5), rf.InputError, "whole"),
        (("bloch_coefficient", 1, 1, "1e30", 0), rf.LimitError, "100,000"),
        (("me", 0.5, 1, "1+100j"), rf.LimitError, "would take"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=words):
        enclose(*arguments)

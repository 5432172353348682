"""Bloch waves by band, and single Fourier coefficients."""

from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.catalog import evaluate
from refimpl.numerics.text import decimal
from tests.mathieu.truth import close

pytestmark = pytest.mark.usefixtures("few_working_bits")

STATES = [
    (m, q, nu) for m in range(4) for q in (-3, 0.25, 12) for nu in (-1, 0, 0.375, 1.5, 3, 6)
]  # fmt: skip


def within_rounding(x, y, scale=1):
    return abs(x - y) <= 2 ** (8 - mp.prec) * scale


@pytest.mark.parametrize(("m", "q", "nu"), [state for state in STATES if state[2] % 1])
def test_the_coefficients_are_an_eigenvector_of_the_matrix(m, q, nu):
    rows = np.arange(-20, 21)
    vector = np.linalg.eigh(np.diag((nu + 2 * rows) ** 2) + q * (np.eye(41, k=1) + np.eye(41, k=-1)))[1][:, m]
    found = rf.fp.mathieu_bloch_coefficients(m, q, nu)
    assert [found.get(j, 0) for j in rows] == pytest.approx(vector * np.sign(vector.sum()), abs=1e-11)


@pytest.mark.parametrize(("m", "q", "nu"), STATES)
def test_the_wave_is_the_sum_of_its_series(m, q, nu):
    z, found = mp.mpf(0.625), rf.mathieu_bloch_coefficients(m, q, nu)
    assert list(found) == sorted(found)
    derivative = mp.fsum(c * 1j * (nu + 2 * j) * mp.expj((nu + 2 * j) * z) for j, c in found.items())
    assert within_rounding(rf.mathieu_bloch(m, q, nu, z, 1), derivative)
    for z, times in ((-1 + 0.25j, 1), (7, 3)):
        terms = (c * (1j * (nu + 2 * j)) ** times * mp.expj((nu + 2 * j) * z) for j, c in found.items())
        assert close(rf.mathieu_bloch(m, q, nu, z, times), mp.fsum(terms), 8)


@pytest.mark.parametrize("q", [-3, 0, 3])
@pytest.mark.parametrize("m", range(4))
@pytest.mark.parametrize("nu", [-1, 0, 1, 2])
def test_an_integer_nu_is_the_limit_from_above(m, q, nu):
    above = mp.fadd(nu, 2.0**-100, exact=True)
    assert within_rounding(rf.mathieu_bloch(m, q, nu, 0.5), rf.mathieu_bloch(m, q, above, 0.5))
    edge, near = (rf.mathieu_bloch_coefficients(m, q, x) for x in (nu, above))
    assert list(edge) == list(near)
    assert all(abs(edge[j] - near[j]) < 1e-15 for j in edge)


def test_nu_has_period_two_however_large_it_is():
    far = f"{10**60}.375"
    assert rf.mathieu_bloch(2, 5, far, "1e20") == rf.mathieu_bloch(2, 5, 0.375, "1e20")
    shifted = {j + 10**60 // 2: c for j, c in rf.mathieu_bloch_coefficients(2, 5, far).items()}
    assert shifted == rf.mathieu_bloch_coefficients(2, 5, 0.375)


@pytest.mark.parametrize("q", [0, 5])
def test_nu_may_be_a_multiple_of_pi(q):
    with mp.workdps(90):
        near = 1000 * mp.pi
    assert rf.mathieu_bloch(3, q, "1000pi", "1e30", 2) == rf.mathieu_bloch(3, q, near, "1e30", 2)
    assert rf.mathieu_bloch_coefficients(3, q, "1000pi") == rf.mathieu_bloch_coefficients(3, q, near)


@pytest.mark.parametrize("nu", [0.25, 1.25])
@pytest.mark.parametrize("m", [0, 1])
def test_the_sign_where_the_value_at_zero_is_tiny(m, nu):
    """Between deep wells the wave is the sum of two tails, whose phases differ by π(ν − m)."""
    value = rf.mathieu_bloch(m, 10_000, nu, 0)
    assert value.imag == 0
    expected = mp.sqrt(2) * rf.mathieu_ce(m, 10_000, 0) * abs(mp.cospi((nu - m) / 2))
    assert within_rounding(value.real, expected, expected)


def test_arrays_floats_and_the_command(run):
    values = rf.fp.mathieu_bloch([[0], [1]], 3, [0.4, 1], 0.7)
    assert (values.dtype, values[1, 0]) == (complex, complex(rf.mathieu_bloch(1, 3, 0.4, 0.7)))
    assert run("eval", "bloch", 1, 3, "0.4", "0.7", "--digits", 6)[1] == "0.813140-0.892432j\n"


@pytest.mark.parametrize("arguments", [(0, 1j, 0, 0), (0, 1, 1j, 0), (-1, 1, 0, 0), (0.5, 1, 0, 0)])
def test_bad_input(arguments):
    with pytest.raises(rf.InputError):
        rf.mathieu_bloch(*arguments)


@pytest.mark.parametrize(
    ("name", "n", "q", "nu"),
    [
        *[("ce", n, q, None) for n in (0, 1, 14) for q in (-0.25, 30, 2 + 3j)],
        ("se", 2, 5, None),
        ("se", 9, 2.0**-20, None),
        *[("floquet", a, 2, None) for a in (-3, 2, 30, 1 + 1j)],
        *[("bloch", m, -4, nu) for m in (0, 5) for nu in (3, 7.25, 2.0**-80)],
    ],
)
def test_a_single_coefficient_far_past_those_that_matter(name, n, q, nu):
    with mp.workprec(400):
        if name in ("ce", "se"):
            found = rf.mathieu_coefficients(name, n, q)
        else:
            found = rf.mathieu_bloch_coefficients(n, q, nu) if nu else rf.mathieu_floquet_coefficients(n, q)
    for j in [*list(found)[::5], max(found)]:
        assert within_rounding(evaluate(f"{name}_coefficient", n, q, j, nu=nu), found[j], abs(found[j]) / 128)


def test_coefficients_that_are_zero():
    assert [evaluate("ce_coefficient", 2, 0, k) for k in range(5)] == [0, 0, 1, 0, 0]
    assert evaluate("ce_coefficient", 2, 5, 3) == evaluate("se_coefficient", 2, 5, 0) == 0
    assert evaluate("se_coefficient", 2, "5j", 0) == 0
    assert rf.mathieu_bloch_coefficients(1, 2, 4)[-2] == 0  # se_2 has no constant term
    assert rf.mathieu_bloch_coefficients(1, 0, 0) == {-1: 1}
    assert [evaluate("floquet_coefficient", 2, 0, j) for j in (0, 1)] == [1, 0]
    assert [evaluate("bloch_coefficient", 0, 0, j, nu=2.5) for j in (-1, 0)] == [1, 0]


def test_a_very_distant_coefficient():
    """For tiny q, A_2k of ce_0 is √2·(−q/4)^k/k!² (DLMF 28.4.21)."""
    q, k = mp.ldexp(1, -60), 3000
    expected = mp.sqrt(2) * (q / 4) ** k / mp.factorial(k) ** 2
    assert within_rounding(evaluate("ce_coefficient", 0, q, 2 * k), expected, expected)
    with pytest.raises(rf.LimitError, match="100,000"):
        evaluate("bloch_coefficient", 0, 1, 10**6, nu=0)
    with pytest.raises(rf.LimitError, match="100,000"):
        evaluate("bloch_coefficient", 1, 1, 0, nu="1e30")
    with pytest.raises(rf.InputError, match=r"j = 0\.5"):
        evaluate("bloch_coefficient", 1, 1, 0.5, nu=1)


def test_the_coefficients_end_where_they_fall_below_the_precision():
    balls = rf.enclose("bloch_coefficients", 2, 5, "pi")
    first, last = min(balls), max(balls)
    assert all(abs(balls[j]) > 2**-61 for j in (first, last))
    assert all(abs(rf.enclose("bloch_coefficient", 2, 5, "pi", j)) < 2**-61 for j in (first - 1, last + 1))


@pytest.mark.parametrize("nu", [0.5, 1, 0])
@pytest.mark.parametrize("j", [60, -60])
def test_far_coefficients_obey_the_recurrence(nu, j):
    before, c, after = (rf.enclose("bloch_coefficient", 1, 2, nu, j + step) for step in (-1, 0, 1))
    assert c.rel_accuracy_bits() >= 53
    assert (2 * (before + after)).overlaps(c * (rf.enclose("band", 1, 2, nu) - (nu + 2 * j) ** 2))


def test_a_huge_nu_and_a_far_z_keep_their_phase():
    ball = rf.enclose("bloch", 1, 3, 10**40 + Fraction(1, 2), f"{10**30 + 1}pi")  # a gain of i
    assert ball.overlaps(1j * rf.enclose("bloch", 1, 3, "1/2", 0))
    assert decimal(lambda: rf.enclose("bloch_coefficient", 0, 0, "1e30", -(10**30) // 2), 3) == "1.00"

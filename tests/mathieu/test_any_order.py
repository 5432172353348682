"""λ_ν and me_ν."""

from fractions import Fraction

import pytest
from flint import arb
from mpmath import mp

import refimpl as rf
from refimpl.numerics.target import delivering
from refimpl.numerics.working import ball_precision
from tests.mathieu.truth import close

TINY = Fraction(1, 10**60)


@pytest.mark.parametrize(("nu", "q"), [(0.3, 4), (2.75, 30), (5.5, -3)])
def test_against_a_dense_eigensolver(nu, q):
    mp.dps = 25
    harmonics = [mp.mpf(nu) + 2 * j for j in range(-17, 15)]
    matrix = mp.diag([k * k for k in harmonics])
    for i in range(len(harmonics) - 1):
        matrix[i, i + 1] = matrix[i + 1, i] = q
    values, vectors = mp.eigsy(matrix)
    expected = mp.fsum(vectors[i, int(nu)] * mp.expj(k) for i, k in enumerate(harmonics))
    assert close(rf.mathieu_lambda(nu, q), values[int(nu)], 21)
    assert close(rf.mathieu_me(nu, q, 1) ** 2, expected**2, 12)


@pytest.mark.parametrize("nu", ["1e-30", "0.5", "2.3", "pi", "1.5+2j"])
def test_small_q(nu):
    """DLMF 28.15.1 and 28.15.3."""
    mp.dps = 100
    order, q = mp.pi if nu == "pi" else mp.mpmathify(nu), mp.mpf("1e-20")
    first = mp.expj(order + 2) / (order + 1) - mp.expj(order - 2) / (order - 1)
    assert close(rf.mathieu_lambda(nu, q) - order**2, q**2 / (2 * (order**2 - 1)), 35)
    assert close(rf.mathieu_me(nu, q, 1) - mp.expj(order), -q / 4 * first, 18)


@pytest.mark.parametrize(("n", "q"), [(1, 5), (2, "0.01"), (3, 1000), (10, 1)])
def test_near_an_integer_order_the_limits_are_ce_and_se(n, q):
    assert rf.mathieu_lambda(n + TINY, q) == rf.mathieu_a(n, q) == rf.mathieu_lambda(n, q)
    assert rf.mathieu_lambda(n - TINY, q) == rf.mathieu_b(n, q) == rf.mathieu_lambda(-n, q)
    assert close(rf.mathieu_me(n + TINY, q, 1), mp.sqrt(2) * rf.mathieu_ce(n, q, 1), 15)
    assert close(rf.mathieu_me(n - TINY, q, 1), 1j * mp.sqrt(2) * rf.mathieu_se(n, q, 1), 15)
    assert rf.mathieu_me(n, q, 1) == rf.mathieu_me(n + TINY, q, 1)
    assert rf.mathieu_me(-n, q, 1) == rf.mathieu_me(TINY - n, q, 1)


def test_where_the_gap_is_narrower_than_the_distance_from_an_integer_order():
    """a_50 − b_50 is about 1e-155 at q = 1, so ν = 50 + 1e-60 is still a travelling wave."""
    wave = rf.mathieu_ce(50, 1, 1) + 1j * rf.mathieu_se(50, 1, 1)
    assert close(rf.mathieu_me(50 + TINY, 1, 1), wave, 15)
    assert rf.mathieu_lambda(50 + TINY**100, 1) == rf.mathieu_a(50, 1)
    mp.dps = 100
    assert close(rf.mathieu_lambda(50 + TINY, 1) - rf.mathieu_a(50, 1), mp.mpf("1e-58"), 6)


def test_two_harmonics_mix_as_a_two_by_two_matrix_says():
    """For ν = 1 + q the matrix is 1 + q·[[2, 1], [1, −2]]."""
    mp.dps = 90
    assert close((rf.mathieu_lambda(1 + TINY, TINY) - 1) * 10**60, mp.sqrt(5), 25)
    ratio = mp.sqrt(5) - 2
    assert close(rf.mathieu_me(1 + TINY, TINY, 0), (1 + ratio) / mp.hypot(1, ratio), 55)


@pytest.mark.parametrize("nu", ["0.4", "1.5", "2.1", "3.9", "6.5"])
def test_the_sign_is_continuous_in_q(nu):
    """me_ν(0) cannot vanish, or me_ν would be odd; so it stays positive. It falls to 1e-86 here."""
    for q in (1, 30, 10_000, -30):
        value = rf.mathieu_me(nu, q, 0)
        assert value.real > 0 == value.imag


@pytest.mark.parametrize(("nu", "q"), [("2.3", 7), ("-0.6", "2+5j"), ("1.3+0.5j", 5), ("-2j", "1+j")])
@pytest.mark.parametrize("z", [0.75, 0.5 + 1.5j, -10 - 0.25j])
def test_me_solves_the_equation_and_obeys_floquets_relation(nu, q, z):
    mp.dps = 80  # the sum of the two solutions cancels, and feels the rounding of a
    a, value, derivative = rf.mathieu_lambda(nu, q), rf.mathieu_me(nu, q, 0), rf.mathieu_me(nu, q, 0, 1)
    for k in (0, 1, 3):
        expected = value * rf.mathieu_even(a, q, z, k) + derivative * rf.mathieu_odd(a, q, z, k)
        assert close(rf.mathieu_me(nu, q, z, k), expected, 55)
    assert close(rf.mathieu_me(nu, q, z + mp.pi), mp.expjpi(mp.mpmathify(nu)) * rf.mathieu_me(nu, q, z), 55)


def test_me_is_normalised():
    """DLMF 28.12(ii): the mean of me_ν(z)·me_ν(−z) is 1. The trapezoidal rule converges fast on it."""
    points = [mp.pi * i / 32 for i in range(32)]
    mean = mp.fsum(rf.mathieu_me("1.7", "3+2j", z) * rf.mathieu_me("1.7", "3+2j", -z) for z in points) / 32
    assert close(mean, 1, 14)


def test_symmetries():
    assert rf.mathieu_lambda("-2.3", 7) == rf.mathieu_lambda("2.3", 7) == rf.mathieu_lambda("2.3", -7)
    assert rf.mathieu_me("-2.3", 7, 1, 1) == -rf.mathieu_me("2.3", 7, -1, 1)


def test_without_q():
    assert rf.mathieu_lambda("1.5", 0) == 2.25
    assert rf.mathieu_me("0.5", 0, "pi", 2) == -0.25j
    assert close(rf.mathieu_me(0.5 + 1j, 0, 2 - 3j), mp.expj((0.5 + 1j) * (2 - 3j)), 15)


def test_large_arguments_stay_within_their_band():
    assert rf.mathieu_a(999, "1e5") <= rf.mathieu_lambda("999.5", "1e5") <= rf.mathieu_b(1000, "1e5")
    assert rf.mathieu_lambda("0.5", "1e8") == rf.mathieu_a(0, "1e8")


def test_refusals():
    with pytest.raises(rf.LimitError, match=r"nu = '10000\.5'"):
        rf.mathieu_lambda("10000.5", 1)
    with pytest.raises(rf.InputError, match="nu = 'x'"):
        rf.mathieu_me("x", 1, 1)
    with pytest.raises(rf.LimitError, match="would take"):
        rf.mathieu_me("2.5", 3, "40j")
    with pytest.raises(rf.LimitError, match=r"band 5,000 .* would take"):
        rf.mathieu_me(5000 + TINY**150, 1, 1)


def test_the_command_line_has_every_function(run):
    assert run("eval", "lambda", "1.5", 5, "--digits", 8) == (0, "1.9733334\n", "")
    assert run("eval", "odd", -1, "0.5", 4, "--derivative", 1, "--digits", 8) == (0, "29.976079\n", "")
    assert run("eval", "even", "2.5", 3, "1.75", "--digits", 5) == (0, "-0.85116\n", "")
    assert run("eval", "exponent", -4, 0, "--digits", 2) == (0, "0+2.0j\n", "")
    assert run("eval", "me", "1/2", 0, "pi", "--digits", 2) == (0, "0+1.0j\n", "")


def test_lambda_keeps_its_relative_accuracy_near_0():
    # λ = ν² − q²/2 + ... (DLMF 28.15.1)
    assert rf.enclose("lambda", "1e-40", "1e-40").overlaps(arb("5e-81"))


@pytest.mark.parametrize(("nu", "q"), [("2.25", 5), ("-pi", -7), ("40.000000000000000000001", 1)])
def test_me_is_the_sum_of_the_even_and_the_odd_solution(nu, q):
    with delivering(200):
        a = mp.make_mpf(rf.enclose("lambda", nu, q).mid()._mpf_)
    value, derivative = (rf.enclose("me", nu, q, 0, times) for times in (0, 1))
    for z in ("2.5", "-4-0.5j"):
        with ball_precision(100):
            total = value * rf.enclose("even", a, q, z) + derivative * rf.enclose("odd", a, q, z)
        assert total.rel_accuracy_bits() > 20
        assert total.overlaps(rf.enclose("me", nu, q, z))

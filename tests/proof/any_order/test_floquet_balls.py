"""The enclosures of the exponent for complex arguments, and of Floquet's solution and its coefficients."""

import pytest
from flint import acb, arb
from mpmath import mp

from refimpl.mathieu.enclose import enclose
from refimpl.mathieu.ode.exponent import exponent
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.text import decimal
from refimpl.numerics.working import ball_precision
from tests.proof.truth import exact, proving

POINTS = [
    (0.125, 0.5), (1, 1), (4, -2), (-3, 1), (30.5, 6), (2 + 1j, 3), (-5 - 2j, 1 + 2j), (3, 1 - 1j),
    (0.75, 1j), (-2, 1j), (6, -7j), (2, 0), (-2, 0), (0, 0), (2 + 1j, 0), (7 - 1j, 0), (3 + 4j, 0),
    (8 - 6j, 0), (2 - 1.5j, 0), ("3pi^2+4pi^2j", 0), ("3pi^2+4j", 0),
]  # fmt: skip


# Check values computed outside this package.
@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (("0.1", "0.5", 1), "1.31258519001099815547954694859+0.978864379726584382010445875262j"),
        ((1, 1, "0.5"), "0.517809243667648479520828272392"),
    ],
)
def test_outside_values(arguments, text):
    assert decimal(lambda: enclose("floquet", *arguments), 30) == text


@pytest.mark.parametrize(("a", "q"), POINTS[5:11] + POINTS[14:])
def test_a_complex_exponent_has_its_cosine_and_its_branch(a, q):
    nu = enclose("exponent", a, q)
    with ball_precision(100):
        assert nu.cos_pi().overlaps(enclose("even", a, q, "pi"))
    assert 0 < nu.real < 1 or (nu.real in (0, 1) and nu.imag > 0)


@pytest.mark.parametrize(("a", "q"), [(-2, 1), (1, 1), (-2, 0), (-4, 0)])
@pytest.mark.parametrize("side", [1, -1])
def test_the_exponent_jumps_across_an_instability_band(a, q, side):
    # cos πν has the imaginary part −sin(π·Re ν)·sinh(π·Im ν), so the slope of w_even(π) in a tells the side.
    falls = enclose("even", a - 0.001, q, "pi") > enclose("even", a + 0.001, q, "pi")
    nu, on_axis = enclose("exponent", f"{a}{side:+}e-60j", q), enclose("exponent", a, q)
    assert abs(nu - (on_axis if falls == (side > 0) else on_axis.conjugate())) < 1e-14


@pytest.mark.parametrize(
    ("a", "q"),
    [("-0.01+1e-60j", "0.01"), ("1+1e-60j", "0.01"), (f"8.{1:060}+6j", 0), (f"3.{1:060}+4j", 0)],
)
def test_no_branch_is_picked_while_the_ball_touches_the_cut(a, q):
    with proving(), pytest.raises(UnprovedError):
        exponent(exact(a), exact(q))


@pytest.mark.parametrize(("a", "q"), POINTS)
def test_the_solution_has_its_gain_and_is_the_sum_of_its_series(a, q):
    nu, c = acb(enclose("exponent", a, q)), enclose("floquet_coefficients", a, q)
    assert enclose("floquet", a, q, 0) == 1
    for z, derivative in ((2.5, 0), (-4 + 0.25j, 1), (0.25j, 2)):
        ball = enclose("floquet", a, q, z, derivative)
        with ball_precision(100):
            total = sum(c[j] * (1j * (nu + 2 * j)) ** derivative * (1j * (nu + 2 * j) * z).exp() for j in c)
            assert abs(total - ball) <= 1e-11 * abs(ball).upper()
    with ball_precision(100):
        slope = sum(1j * (nu + 2 * j) * c[j] * (nu / 2 + j).exp_pi_i() for j in c)
        assert abs(slope - enclose("floquet", a, q, "pi/2", 1)) < 1e-11 * (1 + abs(slope))
        assert (nu * -3).exp_pi_i().overlaps(acb(enclose("floquet", a, q, "-3pi")))


@pytest.mark.parametrize(("a", "q"), [(1, 1), (2 + 1j, 3)])
def test_far_coefficients_obey_the_recurrence(a, q):
    before, c, after = (enclose("floquet_coefficient", a, q, j) for j in (-81, -80, -79))
    assert c.rel_accuracy_bits() >= 53
    assert (q * (before + after)).overlaps(c * (a - (enclose("exponent", a, q) - 160) ** 2))


def test_a_decaying_solution_keeps_its_digits():
    mp.dps = 30  # w(z)·w(−z) is periodic, and near 1 for a small q
    with ball_precision(100):
        assert abs(enclose("floquet", -(10**6), 1, 3) * enclose("floquet", -(10**6), 1, -3) - 1) < 1e-6


@pytest.mark.parametrize(
    ("arguments", "kind", "zero_part"),
    [
        (("exponent", "0.7", "1j"), acb, "imag"),
        (("exponent", -2, "1j"), acb, "real"),
        (("exponent", "3+4j", 0), acb, "real"),
        (("floquet", "0.1", "0.5", "0.3j", 1), acb, "real"),
        (("floquet", "0.1", "0.5", "0.3j", 2), acb, "imag"),
        (("floquet", 1, 1, "0.3"), arb, "imag"),
        (("floquet", -2, "1j", "pi"), acb, "imag"),
        (("floquet", -2, "1j", "-3pi/2", 1), acb, "imag"),
        (("floquet", "1/9", 0, "3pi/2+1j"), acb, "real"),
        (("floquet", "3+4j", 0, "pi/4"), acb, "real"),
        (("floquet_coefficient", "0.1", "0.5", 2), arb, "imag"),
        (("floquet_coefficient", 4, 1, -1), acb, "imag"),
        (("floquet_coefficient", "2+1j", 0, -1), acb, "imag"),
    ],
)
def test_types_and_the_parts_that_symmetry_forces_to_0(arguments, kind, zero_part):
    ball = enclose(*arguments)
    assert isinstance(ball, kind)
    assert getattr(ball, zero_part).is_zero()
    assert abs(ball) > 0

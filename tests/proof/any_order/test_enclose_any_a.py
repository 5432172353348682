"""The enclosures of λ, bands, the exponent and the solutions for any a."""

import math

import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.enclose import enclose
from refimpl.numerics.text import decimal
from refimpl.numerics.working import ball_precision
from tests.proof.truth import exact, holds, levels, transfer, truth


# Check values computed outside this package.
@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (("band", 0, "0.5", 1), "0.470654354933839111570492330101"),
        (("band", 2, "0.5", 0), "4.10090059556048062644048982433"),
        (("band", 3, -15, "2.6"), "16.7336718903199896466992822511"),
        (("gap", 12, "0.01"), "2.99266874224631569805494382023e-46"),
        (("width", 0, 100), "3.35405886769045553749720425564e-15"),
    ],
)
def test_outside_values(arguments, text):
    assert decimal(lambda: enclose(*arguments), 30) == text


@pytest.mark.parametrize(("q", "nu"), [(2, 0), (-2, 1), (0.25, 0.375)])
def test_bands_are_the_eigenvalues_of_the_dense_matrix(q, nu):
    mp.dps = 30
    for m, level in enumerate(levels(q, nu)):
        assert holds(enclose("band", m, q, -nu - 6), level, 1e-35)
        if 0 < nu < 1:
            assert holds(enclose("lambda", -(m + 1 - nu) if m % 2 else m + nu, q), level, 1e-35)


def test_lambda_at_whole_orders_is_a_or_b():
    assert holds(enclose("lambda", 5, 21), truth(False, 5, 21)[0])
    assert holds(enclose("lambda", nu=-1, q=40), truth(True, 1, 40)[0])


def test_lambda_keeps_its_relative_accuracy_beside_0():
    # λ = ν² − q²/2 + ... (DLMF 28.15.1)
    assert enclose("lambda", "1e-40", "1e-40").overlaps(arb("5e-81"))


@pytest.mark.parametrize(("n", "q"), [(1, 3), (2, -3), (7, 0.5), (4, 900)])
def test_a_gap_is_the_difference_that_it_avoids(n, q):
    ball = enclose("gap", n, q)
    mp.prec = 200
    with ball_precision(200):
        assert ball.contains(enclose("a", n, abs(q)) - enclose("b", n, abs(q)))


@pytest.mark.parametrize(
    ("a", "q", "z"),
    [
        (2.5, 3, 1.75),
        (-1, -0.5, -7),
        (1 + 2j, 3, 4 - 0.5j),
        (1, 2j, 1),
        (1j, 2, 1),
        (1, 2, 1j),
        (2j, 0, -1 + 1j),
    ],
)
def test_solutions_against_mpmaths_taylor_method(a, q, z):
    balls = [enclose(function, a, q, z, derivative) for derivative in (0, 1) for function in ("even", "odd")]
    for ball, value in zip(balls, transfer(a, q, 0, z, digits=19), strict=True):
        assert holds(ball, value, 1e-18)
        assert ball.rel_accuracy_bits() >= 53
        assert isinstance(ball, acb) == isinstance(a + q + z, complex)


@pytest.mark.parametrize(("a", "q", "z"), [(2, "0.1", "1e60"), (10**5, -300, 20), (1, 2, "1+3j")])
def test_the_wronskian_is_1_far_out(a, q, z):
    mp.prec = 200
    even, slope1, odd, slope2 = (enclose(name, a, q, z, d) for name in ("even", "odd") for d in (0, 1))
    with ball_precision(300):
        assert abs(even * slope2 - slope1 * odd - 1) < 1e-20


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        (("lambda", "-2.5", 0), 6.25),
        (("band", 0, 0, 4), 0),
        (("band", 3, 0, "-8.5"), 12.25),
        (("width", 3, 0), 7),
        (("gap", 3, 0), 0),
        (("exponent", 9, 0), 3),
        (("exponent", -9, 0), 3j),
        (("even", "0.1", "0.3", 0), 1),
        (("even", "0.1", "0.3", 0, 7), 0),
        (("odd", "0.1", "0.3j", 0, 4), 0),
        (("even", 0, 2, 0, 4), 0),
        (("even", "0.1", "0.1", "30deg", 2), 0),
        (("odd", "-0.2", "0.1", "-270deg", 3), 0),
        (("odd", 0, 0, "0.5"), 0.5),
        (("even", 0, 0, "0.1", 1), 0),
        (("even", "4/9", 0, "135deg"), 0),
        (("odd", "pi^2", 0, 3), 0),
        (("even", -1, 0, "pi/2j"), 0),
        (("odd", "2j", 0, "pi-pij"), 0),
        (("odd", -16, 0, "pi/8j"), 0.25j),
        (("ce", 3, 25, "90deg", 6), 0),
        (("se", 3, 0, "60deg", 4), 0),
        (("ce", 0, 0, 1, 2), 0),
        (("mc1", 3, 5, 0, 5), 0),
    ],
)
def test_exact_values_are_exact_balls(arguments, value):
    assert enclose(*arguments) == value


@pytest.mark.parametrize(
    ("a", "z"),
    [
        (2, "pi"),
        ("1/2", "pi"),
        (-1, "pi"),
        (1, "pi+1j"),
        ("1+1j", "pi"),
        (-1, "-pi/2j"),
        ("pi", "pi"),
        ("3pi^2+4j", 1),
        ("3-4j", "pi+pi/2j"),
    ],
)
def test_for_q_0_only_a_rational_multiple_of_pi_is_taken_for_one(a, z):
    mp.dps = 30
    root, point = (mp.mpc(x.real, x.imag) for x in map(exact, (a, z)))
    root = mp.sqrt(root)
    assert holds(enclose("odd", a, 0, z), mp.sin(root * point) / root, 1e-28)


def test_on_the_imaginary_axis_one_part_is_exactly_0():
    assert enclose("even", 1, 2, 1j).imag.is_zero()
    assert enclose("odd", 1, 2, -1j, 2).real.is_zero()
    assert enclose("ms3", 2, 5, 0).real.is_zero()


@pytest.mark.parametrize(
    ("a", "q", "z"),
    [(1, 2j, "-3pi/2"), (-1, 1j, "2pi"), (1, 1 + 2j, "pi/2"), (1 + 1j, 2j, "pi"), (1, 2j, "pi+0.5j")],
)
def test_for_imaginary_q_an_entry_at_a_multiple_of_half_pi_is_exactly_real_if_it_is_real(a, q, z):
    for function in ("even", "odd"):
        for derivative in range(3):
            ball = enclose(function, a, q, z, derivative)
            value = getattr(rf, f"mathieu_{function}")(a, q, z, derivative)
            assert holds(ball, value, 1e-15)
            assert ball.imag.is_zero() == (abs(value.imag) < 1e-10)
    assert isinstance(enclose("even", 2, 0, "pi"), arb)


@settings(max_examples=25)
@given(st.floats(-10, 60), st.floats(0.01, 12), st.booleans())
def test_the_exponent_has_its_cosine_and_its_band(a, q, negative):
    nu = acb(enclose("exponent", a, -q if negative else q))
    with ball_precision(100):
        assert nu.cos_pi().overlaps(acb(enclose("even", a, q, "pi")))
    n = math.floor(float(nu.real))
    if nu.imag.is_zero():
        assert enclose("a", n, q) < a < enclose("b", n + 1, q)
    else:
        assert nu.real == n
        assert nu.imag > 0
        assert a < enclose("a", n, q)
        assert n == 0 or enclose("b", n, q) < a


def test_a_tiny_growth_rate_keeps_its_digits():
    # The band from b_2 = 4 − q²/12 to a_2 = 4 + 5q²/12 has μ = √((a_2 − a)·(a − b_2))/4.
    assert enclose("exponent", 4, "1e-30").imag.overlaps(arb(5).sqrt() / 48 * arb("1e-60"))


@pytest.mark.parametrize("order", [2, 3, 10, 61])
def test_higher_derivatives_against_the_fourier_series(order):
    mp.dps = 40
    terms = truth(False, 0, 0.125)[1].items()
    if order > 10:  # the far coefficients that matter now are beyond those
        mp.dps = 300
        terms = rf.mathieu_coefficients("ce", 0, 0.125).items()
    value = sum(c * k**order * mp.cos(k + order * mp.pi / 2) for k, c in terms)
    mp.dps = 20
    assert holds(enclose("ce", 0, 0.125, 1, order), value, 1e-25)


@pytest.mark.parametrize(("function", "first", "z"), [("ms2", 3, -0.5), ("mc3", 2, 1), ("odd", 1j, 1 + 0.5j)])
@pytest.mark.parametrize("order", [2, 5])
def test_a_higher_derivative_is_the_slope_of_the_one_before(function, first, z, order):
    mp.prec = 200
    step = mp.ldexp(1, -60)
    before, after = (enclose(function, first, 5, z + side * step, order - 1) for side in (-1, 1))
    with ball_precision(200):
        assert abs((after - before) * 2**59 / enclose(function, first, 5, z, order) - 1) < 1e-30


@pytest.mark.parametrize(("a", "z"), [(1, "30deg"), (0, "0.785"), (2, "1e-30")])
def test_a_second_derivative_is_0_only_where_the_equation_says_so(a, z):
    q = 2 if a == 1 else 1
    value, curvature = (enclose("even", a, q, z, derivative) for derivative in (0, 2))
    with ball_precision(400):
        assert curvature.overlaps((2 * q * (2 * exact(z).ball()).cos() - a) * value)


def test_kinds_3_and_4_keep_both_parts_whole():
    first, second = (enclose(function, 60, 276.25, 0.25) for function in ("ms1", "ms2"))
    assert abs(first / second) < 1e-30
    assert enclose("ms3", 60, 276.25, 0.25).real.repr() == first.repr()
    assert enclose("ms3", 60, 276.25, 0.25).imag.repr() == second.repr()
    assert enclose("ms4", 60, 276.25, 0.25).imag.overlaps(-second)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (("lambda", 0.5, 1, 2), rf.InputError, "leave out z"),
        (("band", 1, 1), rf.InputError, "needs a value of nu"),
        (("band", 1, 1, 1, 0, 0), rf.InputError, "are m, q, nu"),
        (("gap", 0, 1), rf.InputError, "order n"),
        (("even", 1, 1, "1+100j"), rf.LimitError, "would take"),
        (("even", 1, 1, "1e100"), rf.LimitError, "outside the range"),
        (("even", 1, 1, 1, 1001), rf.LimitError, "derivative"),
    ],
)
def test_refusals(arguments, error, words):
    with pytest.raises(error, match=words):
        enclose(*arguments)


def test_arguments_may_be_given_by_name_once():
    ball = enclose(function="se", n=2, q=5, z=1, derivative=1)
    assert ball.repr() == enclose("se", 2, 5, 1, 1).repr()
    assert enclose("a", n=7, q=0, z=None, derivative=0) == 49
    for keywords in ({"n": 2}, {"nu": 2}):
        with pytest.raises(rf.InputError, match="are n, q"):
            enclose("a", 2, 5, **keywords)

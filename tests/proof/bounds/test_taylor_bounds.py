"""The bounds of docs/proof/equation.md, each against what it bounds."""

import cmath
import math

import pytest
from flint import acb, arb

from refimpl.numerics.errors import UnprovedError
from refimpl.mathieu.ode.taylor import Equation, cauchy_tail
from tests.proof.truth import holds, proving, transfer

NEARLY_1 = 1 - 1e-8  # for true values of few digits


@pytest.mark.parametrize(
    ("a", "q", "z"), [(5, 0, 1), (0, 3, 0), (6, 3, 0), (0, 3j, 0.785), (-1, 1, 1 + 3j), (0, 1, -2j)]
)
@pytest.mark.parametrize("reach", [0.01, 1])
def test_the_bound_on_the_factor_holds_on_a_circle(a, q, z, reach):
    points = (z + cmath.rect(reach, k * math.pi / 8) for k in range(16))
    largest = max(abs(2 * q * cmath.cos(2 * point) - a) for point in points)
    assert Equation(acb(a), acb(q)).largest_factor(acb(z), arb(reach)) > NEARLY_1 * largest


@pytest.mark.parametrize(("a", "q", "z"), [(0.25, 0, 0), (30, 0, 0), (2, 1, 0), (0, 0.25, 0.75 + 1j)])
def test_the_solutions_on_a_circle(a, q, z):
    bounds = Equation(acb(a), acb(q)).on_circle(acb(z), arb(0.875))
    for x in (0.875j, -0.875j, 0.875):
        even, odd, even_slope, odd_slope = transfer(a, q, z, cmath.atan(x), digits=10)
        for bound, value in zip(bounds, (even, even_slope, odd, odd_slope), strict=True):
            assert bound > NEARLY_1 * float(abs(value))


@pytest.mark.parametrize(("length", "radius", "terms"), [(0.25, 0.75, 1), (0.5, 0.625, 12), (1e-9, 0.5, 3)])
def test_the_cauchy_tail_bounds_its_series(length, radius, terms):
    total = sum((math.tan(length) / radius) ** n for n in range(terms, 400))
    assert cauchy_tail(arb(length), arb(radius), terms) > NEARLY_1 * total


@pytest.mark.parametrize(("length", "radius"), [(0.5, 0.5), (3.25, 0.5), (0.25, 1), (0.25, -0.5)])
def test_a_step_must_stay_inside_its_circle_and_that_inside_the_poles(length, radius):
    with pytest.raises(UnprovedError):
        cauchy_tail(arb(length), arb(radius), 5)


@pytest.mark.parametrize(
    ("kind", "a", "q", "z", "t"), [(arb, 2, -3, 1, 0.25), (acb, 1j, 2, 0.5 + 1j, 0.125 - 0.125j)]
)
@pytest.mark.parametrize("terms", [1, 2, 3, 6, 25])
def test_a_step_of_few_terms_holds_the_solutions(kind, a, q, z, t, terms):
    with proving():
        matrix = Equation(kind(a), kind(q)).step(kind(z), kind(t), arb(0.5), terms)
    for ball, value in zip(matrix.entries(), transfer(a, q, z, t), strict=True):
        assert holds(ball, value, 1e-24)
        assert ball.rad() < 1000 * 0.52**terms


def test_the_cauchy_tail_holds_for_the_longest_step_in_a_ball():
    assert cauchy_tail(arb(0.25, 0.125), arb(0.5), 3) > NEARLY_1 * cauchy_tail(arb(0.375), arb(0.5), 3)


@pytest.mark.parametrize("t", [0.25, -0.25j])
def test_a_step_allows_for_every_term_that_its_bounds_allow(t):
    a, q, z, radius, terms = 2, 3, 1, 0.75, 4
    reach = math.atanh(radius)
    factor = abs(2 * q * math.cos(2 * z) - a) + 2 * q * math.expm1(2 * reach)
    left_out = sum((math.tan(abs(t)) / radius) ** n for n in range(terms, 100))
    with proving():
        even = Equation(acb(a), acb(q)).step(acb(z), acb(t), arb(radius), terms)[0, 0]
    assert even.real.rad() > NEARLY_1 * left_out * math.cosh(math.sqrt(factor) * reach)

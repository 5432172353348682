"""Bessel sequences and their bounds, against mpmath."""

import math

import pytest
from flint import acb, arb
from mpmath import mp

from refimpl.mathieu.series import bessel
from refimpl.mathieu.series.bessel import HANKEL, J, bessel_sequence, growth, hankel_growth
from refimpl.numerics.working import ball_precision, working

POINTS = [1e-200, 0.01, 1, 2.404825557695773, 39.5, 40, 41, 150, 1e30]


@pytest.mark.parametrize("kind", [1, 2])
@pytest.mark.parametrize("x", POINTS)
def test_sequences_are_tight_and_right(kind, x):
    mp.prec = 400
    with working(200), ball_precision(200):
        balls = bessel_sequence(kind, arb(x), 40)
    assert len(balls) == 40
    for k in (0, 1, 2, 17, 39):
        assert balls[k].contains(arb((mp.besselj if kind == 1 else mp.bessely)(k, x)))
        assert balls[k].rel_accuracy_bits() > 130


@pytest.mark.parametrize("x", POINTS)
def test_bounds_hold(x):
    for k in (0, 1, 2, 5, 39, 40, 41, 60, 149, 150, 200):
        assert abs(arb(mp.besselj(k, x))) <= (-growth(k, arb(x))[0]).exp().upper()
        assert abs(arb(mp.bessely(k, x))) < 2 * growth(k + 1, arb(x))[0].exp()


COMPLEX_POINTS = [1e-20j, 3j, 1 - 2j, -2 - 1j, -30 + 1j, 45 + 20j]


def true_value(kind, k, x):
    """Arb's own function of each order. H^(1) is continued past the negative axis by DLMF 10.27.8."""
    with ball_precision(500):
        return (
            acb(x).bessel_j(k) if kind == J else acb(-1j * x).bessel_k(k) * 2 / arb.pi() / acb(1j) ** (k + 1)
        )


@pytest.mark.parametrize("kind", [J, HANKEL])
@pytest.mark.parametrize("x", COMPLEX_POINTS)
def test_complex_sequences_are_right_and_within_their_bounds(kind, x):
    with working(200), ball_precision(200):
        balls = bessel_sequence(kind, acb(x), 40)
    for k in (1, 2, 17, 39):
        assert balls[k].overlaps(true_value(kind, k, x))
        assert balls[k].rel_accuracy_bits() > 100
        modulus = arb(abs(x))
        bound = (
            abs(x.imag) - growth(k, modulus)[0] if kind == J else hankel_growth(k + 1, modulus)[0] - x.imag
        )
        assert abs(balls[k]) < bound.exp()


def test_the_growth_of_the_hankel_function_is_the_largest_value_that_defines_it():
    for k, x in [(1, 0.01), (5, 5), (3, 400)]:
        largest = max(k * t - x * (math.cosh(t) - 1) for t in (1.01**-j * 9 for j in range(999)))
        assert float(hankel_growth(k, arb(x))[0]) == pytest.approx(largest, 1e-3)


def test_a_downward_run_for_complex_x_starts_from_a_complex_ball(monkeypatch):
    runs = []
    monkeypatch.setattr(bessel, "ratios", lambda factors, start: runs.append((list(factors), start)) or [])
    with working(8):
        bessel_sequence(J, acb(3j), 9)
    ((factors, start),) = runs
    assert acb(start).contains(true_value(J, len(factors) + 1, 3j) / true_value(J, len(factors), 3j))


@pytest.mark.parametrize("x", [0.01, 7.5, 30])
def test_a_downward_run_from_too_near_only_widens_the_balls(x, monkeypatch):
    monkeypatch.setattr(bessel, "_far_order", lambda x, count: count + 8)
    mp.prec = 400
    with working(200), ball_precision(200):
        balls = bessel_sequence(1, arb(x), 40)
    assert balls[39].rel_accuracy_bits() > 4
    assert all(balls[k].contains(arb(mp.besselj(k, x))) for k in (1, 17, 39))


@pytest.mark.parametrize(("x", "count"), [(arb(0.01), 3), (arb(300), 300), (arb(50, 20), 40)])
def test_a_downward_run_starts_past_x_from_a_ball_that_holds_the_ratio(x, count, monkeypatch):
    runs = []
    monkeypatch.setattr(bessel, "ratios", lambda factors, start: runs.append((list(factors), start)) or [])
    with working(8):
        bessel_sequence(1, x, count)
    ((factors, start),) = runs
    top, largest = len(factors), float(x.upper())
    assert top > largest
    assert start.contains(arb(mp.besselj(top + 1, largest) / mp.besselj(top, largest)))

"""The bounds of docs/proof/zeros.md, each against what it bounds."""

from itertools import combinations

import pytest
from flint import arb

import refimpl as rf
from refimpl.mathieu.zeros import mathieu_zero

from refimpl.proof.loop import counted
from refimpl.mathieu.ode import oscillation
from refimpl.mathieu.ode.oscillation import Oscillation, _sturm_bounds, factor_in_x
from refimpl.mathieu.series.radial import radial
from tests.proof.truth import exact, proving


@pytest.mark.parametrize(
    ("function", "kind", "n", "q"),
    [("ce", 0, 10, 30), ("se", 0, 12, -3), ("mc1", 1, 0, 0.01), ("ms2", 2, 9, 8)],
)
def test_sturm_bounds_hold_on_the_shortest_and_the_longest_stretches(function, kind, n, q):
    wave = Oscillation("s" in function, kind, n, exact(q), "a wave")
    zeros = [float(mathieu_zero(function, n, k, q=q)) for k in range(1, 6)]
    with proving():
        for (i, first), (j, last) in combinations(enumerate(zeros), 2):
            assert wave.sturm_bounds(exact(first - 1e-9), exact(last + 1e-9))[1] >= j - i + 1
            assert wave.sturm_bounds(exact(first + 1e-9), exact(last - 1e-9))[0] <= j - i - 1


def test_sturm_bounds_hold_for_every_length_in_a_ball():
    with proving():
        least, most = _sturm_bounds(arb.pi() * arb(3, 0.5), arb(1))
    assert least <= 2  # sin z has 2 zeros on some stretch of 2.5π, and 4 on one of 3.5π
    assert most >= 4


@pytest.mark.parametrize(("kind", "a"), [(0, -1), (0, 0.5), (0, 1.5), (1, 3), (1, 50)])
@pytest.mark.parametrize("radius", [0, 0.25])
def test_the_foot_of_a_barrier_is_under_it_for_every_a_in_a_ball(kind, a, radius, monkeypatch):
    monkeypatch.setattr(oscillation, "characteristic_value", lambda *_: arb(a, radius))
    with proving(20):
        foot = Oscillation(False, kind, 2, exact(1), "a wave").foot_of_barrier()
    with proving():
        z = foot.ball()
        factor = 2 * (2 * z).cosh() - (a - radius) if kind else a + radius - 2 * (2 * z).cos()
        assert -0.01 < factor < 0


def test_a_deep_barrier_needs_no_sign_from_under_it(monkeypatch):
    monkeypatch.setattr("refimpl.numerics.precision.MAX_WORKING_BITS", 1000)
    # ce_2 is nearly Hermite's function of order 2 in √2·q^(1/4)·cos z (DLMF 28.8.3).
    assert abs(rf.enclose("zero", "ce", 2, 1, q=10**8).cos() * 200 - 1) < 1e-4


@pytest.mark.parametrize(("a", "q"), [(0, 0.001), (4, 4), (-3, 4), (50, 4)])
def test_the_factor_in_x_is_that_of_liouvilles_transformation(a, q):
    ball = factor_in_x(arb(a), arb(q), arb(2), arb(6))
    for x in (2.001, 2.5, 2.9, 4, 5.999):
        factor_in_z = x * x + q * q / x**2 - a  # 2q·cosh 2z − a
        assert ball.contains((factor_in_z + 0.25) / x**2)


@pytest.mark.parametrize(
    "solution",
    [
        lambda z, d: radial(False, 2, 6, exact(2), z, d) - 1000 * radial(False, 1, 6, exact(2), z, d),
        lambda z, d: arb(-1e-300) if d else arb(1),
    ],
    ids=["turns under the barrier", "may turn at its very end"],
)
def test_a_slope_that_may_vanish_under_the_barrier_is_not_counted(solution, monkeypatch):
    monkeypatch.setattr("refimpl.numerics.precision.MAX_WORKING_BITS", 256)
    wave = Oscillation(False, 2, 6, exact(2), "a wave")
    monkeypatch.setattr(wave, "_at", solution)
    with proving(), pytest.raises(rf.PrecisionError):
        wave.zeros_below(exact(1), 1)


def test_a_zero_of_the_second_kind_under_the_barrier_would_be_counted(monkeypatch):
    def solution(z, d):  # it starts below 0, and the first kind soon outgrows the second
        return radial(False, 2, 6, exact(2), z, d) + 1000 * radial(False, 1, 6, exact(2), z, d)

    wave = Oscillation(False, 2, 6, exact(2), "a wave")
    monkeypatch.setattr(wave, "_at", solution)
    with proving():
        assert solution(exact(0), 0) < 0 < solution(wave.foot_of_barrier(), 0)
        assert wave.zeros_below(exact(1.5), 0) == 1


def test_a_point_is_enclosed_only_from_a_guess_at_that_very_point():
    def count_below(x):
        return sum(point < x for point in (1, 2, 3))

    with proving():
        for guess in (
            2,
            "2.0000000000000000000000000000000000001",
            "1.9999999999999999999999999999999999999",
        ):
            assert counted(2, exact(guess), count_below, "a point").contains(2)
        for guess in (1, 3, "2.000000001", "1.999999999", 0):
            with pytest.raises(rf.PrecisionError, match="rejects"):
                counted(2, exact(guess), count_below, "a point")


@pytest.mark.parametrize(
    ("function", "kind", "n", "q"), [("ce", 0, 24, -200), ("ms1", 1, 7, 3), ("mc2", 2, 1, 40)]
)
@pytest.mark.parametrize("derivative", [0, 1])
def test_counts_agree_with_a_fine_scan(function, kind, n, q, derivative):
    points = [k / 64 for k in range(1, 97 if kind == 0 else 180)]
    (values,) = rf.mathieu_grid(function, [n], q, ["1e-30", *points], derivative)
    for stop in range(5, len(points), 13):
        changes = sum(values[k] * values[k + 1] < 0 for k in range(stop + 1))
        with proving():
            wave = Oscillation("s" in function, kind, n, exact(q), "a wave")
            assert wave.zeros_below(exact(points[stop]), derivative) == changes


@pytest.mark.parametrize(("function", "kind", "n", "q"), [("ce", 0, 4, 60), ("mc1", 1, 0, 9)])
def test_counts_may_be_asked_for_in_any_order(function, kind, n, q):
    zeros = [mathieu_zero(function, n, k, q=q) for k in (1, 2)]
    wave = Oscillation(False, kind, n, exact(q), "a wave")
    with proving():
        for z in (0.125, 1.5, 1.25, 0.25) if kind == 0 else (zeros[1] + 1e-3, zeros[1] - 1e-3, 0.125):
            assert wave.zeros_below(exact(z), 0) == sum(zero < z for zero in zeros)

"""Each term of the antenna's error bounds, with inputs that make it the one that counts."""

import math
from fractions import Fraction
from types import SimpleNamespace

import gmpy2
import numpy as np
import pytest
from flint import arb, arb_mat, fmpz_mat
from mpmath import fp

import refimpl as rf
from refimpl.antenna import samples
from refimpl.antenna.basis import Basis
from refimpl.antenna.beam import cells
from refimpl.antenna.beam.stepped import stepped_directivity
from refimpl.antenna.limits import least_ratio
from refimpl.antenna.limits.dense import Dense
from refimpl.antenna.matrices import to_estimate
from refimpl.antenna.planar.limited import least_loss
from refimpl.antenna.series import FourierSum, Series
from refimpl.antenna.vectors import inner
from refimpl.mathieu.estimating.modes.family import ODD_SINES
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.working import magnitude, working
from refimpl.numerics.working import ball_precision
from refimpl.report.tables import decimals_of


def holds(estimate, true):
    with working(300):
        return magnitude(estimate.value - true) <= estimate.error


@pytest.mark.parametrize(
    ("x", "y", "true"),
    [((1, -10), (1, None), 1 + 2**-10), ((1, None), (1, -10), 1 + 2**-10), ((0, -5), (0, -5), 2**-10)],
)
def test_each_error_of_an_inner_product_counts(x, y, true):
    with working(53):
        found = inner(*([Estimate(gmpy2.mpfr(a), -np.inf if e is None else e)] for a, e in (x, y)))
        assert magnitude(found.value - true) <= found.error


def test_the_rounding_of_an_inner_product_counts():
    with working(20):
        found = inner([Estimate.of(1025)], [Estimate.of(1025)])
    assert found.value != 1025**2
    assert magnitude(found.value - 1025**2) <= found.error


@pytest.mark.parametrize(("sign", "text"), [(1, "0.13"), (-1, "0.12")])
def test_a_table_rounds_a_value_beside_a_tie_rightly(sign, text):
    def compute():
        return [Estimate.of(gmpy2.mpq(1, 8) + sign * gmpy2.mpq(1, 10**40)), Estimate.of(0), Estimate.pi()]

    assert decimals_of(compute, 2, "a table") == [text, "0", "3.1"]


def small_block():
    """[[2, 1], [1, 2]], known to 190 bits."""
    with working(200):
        return Dense(range(2), fmpz_mat([[2, 1], [1, 2]]), [gmpy2.mpfr(1)] * 2, -190, 1)


def test_the_residual_counts_if_the_corrections_are_poor(monkeypatch):
    monkeypatch.setattr(Dense, "_corrector", lambda *_: lambda right: [r / 20 for r in right])
    with working(80):
        x = small_block().solver(Estimate.of(1))([Estimate.of(4)] * 2)
    assert x[0].value < 0.5
    assert holds(x[0], 1)


def test_the_rounding_of_a_product_counts_with_a_matrix_of_more_bits():
    with working(200):
        third = Estimate(gmpy2.mpfr(1) / 3)
    with working(30):
        (image, _) = small_block().times([third, Estimate.of(0)])
    assert holds(image, gmpy2.mpq(2, 3))


def test_the_radii_of_a_planar_matrix_count():
    with working(80), ball_precision(80):
        least = least_loss([arb_mat([[arb(2, 2**-30)]])])
    assert holds(least, 1 / gmpy2.mpq(2 + 2**-30))


def test_a_ball_keeps_its_radius_and_its_rounding():
    with working(20), ball_precision(100):
        assert holds(to_estimate(arb(1, 2**-10)), 1 + 2**-10)
        assert holds(to_estimate(arb(2**40 + 1)), 2**40 + 1)
        assert holds(to_estimate(arb(2**40 + 2**20, 2**21 - 2**10)), 2**40 + 2**20 + 2**21 - 2**10)


def test_the_error_of_a_series_reaches_its_samples_and_their_decibels(monkeypatch):
    antenna = rf.Aperture(1).excite([1])
    with working(80):
        sine = Series([[FourierSum(ODD_SINES, [gmpy2.mpfr(1)], 0, -20)]])
        monkeypatch.setattr(antenna._formulas, "pattern", lambda: sine)
        amplitude, _, level = samples.pattern_rows(antenna, 6)[1]
        true = (1 + gmpy2.mpfr(2) ** -19) / 2
        assert holds(amplitude, true)
        assert holds(level, 10 * gmpy2.log10(gmpy2.const_pi() * true**2))


def test_the_error_of_a_part_reaches_the_phase():
    with working(80):
        parts = [Estimate.of(1), Estimate(gmpy2.mpfr(2**-10), -20)]
        phase = samples._polar(rf.Aperture(1).excite([1]), parts)[1]
        assert holds(phase, gmpy2.degrees(gmpy2.atan(gmpy2.mpfr(2**-10 + 2**-20))))


def test_poor_eigenvalues_widen_the_bracket_of_the_least_ratio(monkeypatch):
    aperture, mathieu_b = rf.Aperture(2), least_ratio.mathieu_b
    monkeypatch.setattr(least_ratio, "mathieu_b", lambda *arguments: mathieu_b(*arguments) + 1e-4)
    low, high = least_ratio.least_ratio_in_floats(aperture._basis, 8)
    assert Fraction(str(low)) < Fraction(str(aperture.least_limit(8))) < Fraction(str(high))


def test_the_midpoint_rule_misses_a_bessel_function_by_no_more_than_it_says():
    """The mean of sin² φ·cos(x cos φ) is J_1(x)/x. For a small x the bound on J_k is sharp."""
    for x in (1, 3):
        with working(20), pytest.MonkeyPatch.context() as patch:
            patch.setattr(cells, "bessel_terms", lambda _: 0)
            nodes, aliasing = cells.midpoint_rule(x)
        angles = (np.arange(len(nodes)) + 0.5) * np.pi / len(nodes)
        miss = np.mean(np.sin(angles) ** 2 * np.cos(x * np.cos(angles))) - fp.besselj(1, x) / x
        assert aliasing - 4 < math.log2(abs(miss)) <= aliasing


@pytest.mark.parametrize("plane", "HE")
def test_aliasing_counts_if_the_nodes_are_few(plane, monkeypatch):
    """Both fields are huge, and the bound must grow with them."""
    terms, kl = cells.bessel_terms, 4 * float(rf.Aperture("0.6").h)

    def estimates():
        formulas = rf.Aperture("0.6", plane).excite([1, 2, 0, 0, "1j", 3, 1])._formulas
        field = Series.of(formulas.basis, [[Estimate.of(2**40)], [Estimate.of(0)]])
        in_cells = cells.cell_sums(formulas.basis, field, rf.deg(50).cos_sin())[1]
        return in_cells, stepped_directivity(formulas, 2, rf.deg(50))

    with working(150):
        fine = estimates()
        monkeypatch.setattr(cells, "bessel_terms", lambda x: 14 if x in (math.pi, kl) else terms(x))
        for rough, true in zip(estimates(), fine, strict=True):
            assert true.error + 20 < magnitude(rough.value - true.value) <= rough.error < true.size


@pytest.mark.parametrize(("height", "error"), [(0.004, -50), (0.1, -50), (0.1, 10)])
def test_the_barrier_bound_covers_its_integrals(height, error, monkeypatch):
    """Of a mode with max |se| = 2^5, whose barrier has this share of the greatest height 4q."""
    basis = rf.Aperture(200)._basis
    q = float(basis.q)
    mode = SimpleNamespace(value=Estimate(gmpy2.mpfr(2 * q - 4 * q * height), error), total_size=5)
    monkeypatch.setattr(Basis, "mode", lambda *_: mode)
    p = 4 * q * height - 2**error

    def liouville_green(z):  # f^(−1/4)·|(f^(−1/4))''|
        f = p + 4 * q * math.sinh(z) ** 2
        return abs(5 * q * q * math.sinh(2 * z) ** 2 / f**2.5 - 2 * q * math.cosh(2 * z) / f**1.5)

    turning_point = math.asin(math.sqrt(p / (4 * q)))
    barrier = fp.quad(lambda eta: abs(p - 4 * q * math.sin(eta) ** 2) ** 0.5, [0, turning_point])
    variation = 2 * fp.quad(liouville_green, np.geomspace(1e-9, 30, 40).tolist())
    expected = math.log2(2 * 2**10) + (variation + 2 - 2 * barrier) / math.log(2)
    assert expected <= basis.reactive_size(0) < expected + 20

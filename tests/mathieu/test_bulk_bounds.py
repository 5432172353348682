"""Each bound of the bulk path against the true error, where one of its terms has to carry it.

Ordinary arguments cannot show that a term is missing, as another covers for it. So these tests plant one
error at a time. benchmarks/terms/bulk.toml lists the terms, and benchmarks/weaken.py takes each out in turn.
"""

from dataclasses import replace

import gmpy2
import numpy as np
import pytest
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.bulk import angular, radial_grid, radial_taylor
from refimpl.mathieu.bulk.eigenpairs import Eigenpairs
from refimpl.mathieu.bulk.modes import Modes
from refimpl.mathieu.bulk.points import Points
from refimpl.mathieu.bulk.recurrences import Recurrences
from refimpl.mathieu.estimating.modes.family import family_of
from refimpl.numerics.arrays import limbs
from refimpl.numerics.arrays.reals import Reals
from refimpl.numerics.arrays.rounding import Approximations
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.working import working
from refimpl.numerics.rounding import to_float

IN_FLOATS = 1 + 2.0**-48  # a bound is computed in floats, and some are attained


@pytest.fixture(autouse=True)
def _many_digits(_default_precision):
    mp.prec = 260
    with np.errstate(all="ignore"):
        yield


def points_of(name, **arguments):
    spread = np.broadcast_arrays(*arguments.values())
    return Points.of(name, {key: Reals.distinct(x.ravel()) for key, x in zip(arguments, spread, strict=True)})


def in_limbs(numbers, count):
    numbers = np.asarray(numbers, object)
    integers = [int(mp.nint(mp.ldexp(x, limbs.BITS * count))) for x in numbers.flat]
    return limbs.from_integers(integers, count).reshape(count, *numbers.shape)


def exactly(array):
    return np.frompyfunc(mp.mpf, 1, 1)(array).sum(axis=0)


def norm(x):
    return mp.sqrt(mp.fsum(np.square(x)))


def assert_within(found, expected):
    scales = [mp.ldexp(1, int(k)) for k in np.broadcast_to(found.exponents, found.errors.shape)]
    assert np.all(abs(exactly(found.values) - np.divide(expected, scales)) <= found.errors * IN_FLOATS)


# Eigenpairs


def coefficients(n, q, rows=60):
    found = rf.mathieu_coefficients("ce", n, q)
    return np.array([found.get(n % 2 + 2 * row, mp.zero) for row in range(rows)])


def planted(n, q, rows=36, count=6, shift=0, mixed=0, scale=1, sharp=False):
    """The eigenpair of ce_n for an even n, with a shift of λ, a part of ce_(n+2) and a wrong norm."""
    recurrences, value = Recurrences.of(points_of("a", n=n, q=q)), rf.mathieu_a(n, q)
    if sharp:
        recurrences = replace(recurrences, gaps=np.array([float(rf.mathieu_a(n + 2, q) - value) * 0.9999]))
    x = (coefficients(n, q) + mixed * coefficients(n + 2, q))[:rows] * scale / mp.hypot(1, mixed)
    x[0] *= 2
    pairs = Eigenpairs.of(recurrences, count, np.zeros(1), in_limbs(x[:, None], count))
    return replace(pairs, values=in_limbs([mp.ldexp(value + shift, -pairs.exponent)], count + 1))


PLANTED = [
    (2, 5, {"mixed": 2.0**-30}),
    (2, 5, {"mixed": 0.2, "sharp": True}),
    (2, 5, {"shift": mp.mpf(2) ** -70 / 3, "count": 9}),
    (2, 5, {"scale": 1 + 2.0**-30}),
    (2, 5, {"scale": 0.01, "mixed": 0.3}),
    (2, 5, {"rows": 7}),
    (0, 1e-22, {}),
]


@pytest.mark.parametrize(("n", "q", "error"), PLANTED)
def test_eigenvalues_and_vectors(n, q, error):
    pairs = planted(n, q, **error)
    assert_within(pairs.eigenvalues(), rf.mathieu_a(n, q))
    difference = coefficients(n, q)
    difference[0] *= 2
    difference[: pairs.rows] -= exactly(pairs.vectors)[:, 0]
    difference[0] /= mp.sqrt(2)
    assert norm(difference) <= pairs.vector_errors()[0]
    assert np.isfinite(pairs.vector_errors()[0]) or "mixed" in error


def test_an_error_of_the_norm_that_its_limbs_cannot_show():
    mp.prec = 1000
    for count in range(4, 40):
        pairs = planted(0, 0, rows=3, count=count)  # x_0 is √2, rounded
        assert abs(exactly(pairs.vectors)[0, 0] / mp.sqrt(2) - 1) <= pairs.vector_errors()[0]


@pytest.mark.parametrize("error", [{"shift": 0.01}, {"rows": 6}])
def test_the_bound_on_the_residual_of_the_even_cosines(error):
    pairs = planted(0, 1.5, **error)
    x, value = np.r_[0, exactly(pairs.vectors)[:, 0], 0, 0], exactly(pairs.values)[0] * 2**pairs.exponent
    residual = ((2 * np.arange(pairs.rows + 1)) ** 2 - value) * x[1:-1] + 1.5 * (x[:-2] + x[2:])
    residual[0] = (residual[0] + 1.5 * x[2]) / mp.sqrt(2)
    assert_residual_within_bound(pairs, residual)


@pytest.mark.parametrize(("q", "row"), [(1.5, 0), (1e-60, 3)])
def test_the_bound_on_the_residual_of_a_band(q, row):
    """x is one harmonic. In the first row its residual lies half in the row that was cut off before it."""
    recurrences = Recurrences.of(points_of("band", m=0, q=q, nu=0.25))
    square = recurrences.harmonics(8)[row] ** 2
    pairs = Eigenpairs.of(recurrences, 4, square, limbs.split(np.eye(8)[:, [row]], 4))
    assert_residual_within_bound(pairs, [mp.mpf(q)] * 2)


def assert_residual_within_bound(pairs, residual):
    bound = pairs._residual_norms(pairs.residuals(pairs.count + 1))[0] * 2**pairs.exponent
    assert norm(residual) <= bound * IN_FLOATS


@pytest.mark.parametrize("name", ["a", "band"])
@pytest.mark.parametrize("rows", [3, 4, 6, 12])
def test_an_eigenvalue_is_called_isolated_only_if_it_is(name, rows):
    """Random ranks, values and gaps in short matrices, against the eigenvalues of a long one."""
    draw, size = np.random.default_rng(rows), 3000
    qs, ranks = np.array([-60, -9, 0.5, 4, 25]), draw.integers(0, 4, size)
    which = draw.integers(0, len(qs), size)
    arguments = {"m": ranks, "nu": 0.3} if name == "band" else {"n": 2 * ranks + 1}
    recurrences = Recurrences.of(points_of(name, q=qs[which], **arguments))
    harmonics = np.arange(-60, 60, 2) + 0.3 if name == "band" else np.arange(1, 120, 2)
    couplings = np.eye(60, k=1) + np.eye(60, k=-1) + (name == "a") * np.diag(np.arange(60) == 0)
    spectra = np.linalg.eigvalsh(np.diag(harmonics**2) + qs[:, None, None] * couplings)[which]
    values = spectra[np.arange(size), ranks] + draw.normal(0, 1, size) * 10 ** draw.uniform(-1, 1.5, size)
    gaps = 10 ** draw.uniform(-1, 2, size)
    vectors = limbs.split(np.eye(rows)[:, [1] * size], 2)
    pairs = Eigenpairs.of(replace(recurrences, gaps=gaps), 4, values, vectors)
    is_isolated = np.isfinite(pairs._angles(np.zeros(size)))
    is_near = np.abs(spectra - values[:, None]) < gaps[:, None]
    is_near[np.arange(size), ranks] = False
    assert not is_near[is_isolated].any()
    assert is_isolated.sum() > 50


def test_an_isolated_eigenvalue_is_not_taken_for_the_one_that_a_vector_is_near():
    """λ is right, and x belongs to another eigenvalue: the quotient goes there."""
    pairs = planted(0, 1, mixed=1e6, sharp=True)
    assert pairs.vector_errors()[0] == pairs.eigenvalues().errors[0] == np.inf


def test_sturm_counts_in_floats_are_not_trusted_within_their_rounding():
    recurrences = Recurrences.of(points_of("band", m=1, q=1e-30, nu=1 - 2.0**-52))
    pairs = Eigenpairs.of(recurrences, 4, recurrences.orders**2, limbs.split(np.eye(8)[:, [4]], 4))
    assert pairs._angles(np.zeros(1))[0] == np.inf


@pytest.mark.parametrize(("q", "rows"), [(25, 5), (25, 9), (10_000, 22)])
def test_the_coefficients_that_are_cut_off_fall_as_claimed(q, rows):
    tail = coefficients(2, q)[rows : rows + 8]
    assert max(abs(tail[1:] / tail[:-1])) <= planted(2, q, rows=rows).decays()[0] < 1


# Sums over the coefficients


def one_mode(held, error=0.0, decay=0.0, count=4):
    return Modes(np.zeros(1, int), in_limbs(np.c_[held], count), np.array([error]), np.array([decay]))


def fourier_sums(modes, derivative, angles):
    """Of the odd cosines."""
    count, rows, _ = modes.coefficients.shape
    table, columns = Reals(np.array(angles)).harmonics(count, 2 * rows), np.zeros(len(angles), int)
    return angular._fourier_sums(
        modes, columns, family_of(False, 1), derivative, table, np.arange(len(angles))
    )


def test_errors_of_the_coefficients_may_all_add_up():
    assert_within(fourier_sums(one_mode([0.125] * 16, error=2.0**-20), 0, [0.0]), 16 * (0.125 + 2.0**-22))


@pytest.mark.parametrize(("derivative", "decay"), [(0, 0.9), (4, 0.3), (8, 0.5)])
def test_the_tail_of_a_fourier_sum(derivative, decay):
    first = 2.0**-20
    tail = mp.nsum(lambda j: first * decay**j * (7 + 2 * j) ** derivative, [0, 400])
    modes = one_mode([1, 0, 0], error=first, decay=decay)
    assert_within(fourier_sums(modes, derivative, [0.0]), 1 + tail)


def test_a_large_factor_in_the_first_row_that_is_cut_off():
    assert one_mode([1], error=2.0**-20).sum_errors(np.zeros(1, int), 0, 1000, 1)[0] >= 1000 * 2.0**-20


def test_a_high_harmonic_has_the_errors_of_all_its_factors():
    angles = np.linspace(0.1, 3, 30).tolist()
    with pytest.MonkeyPatch.context() as patch:  # at their worst, which real cosines do not reach
        exact = Reals._cos_sin
        patch.setattr(
            Reals,
            "_cos_sin",
            lambda self, count: exact(self, count) + 2.0**-70 * (np.arange(4) == 3)[:, None, None],
        )
        patch.setattr(angular, "harmonic_error", lambda count: 2.0**-69)
        found = fourier_sums(one_mode([0] * 19 + [1]), 0, angles)
    assert_within(found, [mp.cos(39 * mp.mpf(z)) for z in angles])


def test_the_products_of_a_sum_are_rounded():
    modes, factor = one_mode([mp.mpf(1) / 3]), in_limbs([[mp.mpf(1) / 7]], 4)
    error = exactly(limbs.dot(modes.coefficients, factor, 4)) - exactly(modes.coefficients) * exactly(factor)
    assert abs(error[0, 0]) <= modes.sum_errors(np.zeros(1, int), 0, 0, 1)[0]


@pytest.mark.parametrize(
    ("total", "of_total", "of_divisor"),
    [(1, 1e-9, 0), (1, 0, 1e-9), (1, 0, 0.0625), (1 / 1024, 0, 0), (100, 0, 0)],
)
def test_a_quotient(total, of_total, of_divisor):
    divisors = in_limbs([(1 + mp.mpf(k) / 97) / 8 for k in range(40)], 4)
    sums = in_limbs([total * mp.mpf(10) / 11] * 40, 4)
    found = radial_grid._divided(
        Approximations(sums, np.full(40, of_total)), divisors, np.full(40, of_divisor), np.arange(40)
    )
    assert_within(found, (exactly(sums) + of_total) / (exactly(divisors) - of_divisor))


def bessel_product(is_sine, first, kind, q, z, row, derivative):
    x, y, second = mp.sqrt(q) * mp.exp(z), mp.sqrt(q) * mp.exp(-z), (mp.besselj, mp.bessely)[kind - 1]

    def term(i, j):
        if not derivative:
            return mp.besselj(i, y) * second(j, x)
        return x * mp.besselj(i, y) * second(j, x, 1) - y * mp.besselj(i, y, 1) * second(j, x)

    return term(row, row + first) + (-1) ** is_sine * term(row + first, row)


@pytest.mark.parametrize(
    ("n", "kind", "q", "z", "derivative"),
    [
        (2, 1, 30, 0.2, 0),
        (1, 1, 90_000, 4, 1),
        (2, 2, 0.01, 0.05, 0),
        (2, 2, 0.01, 0, 1),
        (1, 2, 9, 0, 1),
        (2, 2, 9, 0, 1),
    ],
)
def test_the_products_of_bessel_functions_and_those_cut_off(n, kind, q, z, derivative, monkeypatch):
    mp.prec, claims = 110, []
    points = points_of("ms", kind=kind, n=n, q=q, z=z, derivative=derivative)
    table, exponents, _, _ = radial_grid._products(points, family_of(True, n), 3, 4)
    monkeypatch.setattr(Modes, "sum_errors", lambda self, *claim: claims.extend(claim) or np.zeros(1))
    radial_grid._sums(points, one_mode([1, 0, 0]), np.zeros(1, int))
    _, error, first_cut, growth = claims
    *held, first, far = (
        bessel_product(True, n, kind, q, z, row, derivative) * mp.ldexp(1, -int(exponents[0]))
        for row in (0, 1, 2, 3, 203)
    )
    assert abs(exactly(table)[:, 0] - held).max() <= error[0]
    assert abs(first) <= first_cut[0]
    assert abs(far) <= first_cut[0] * growth**200


def test_j_times_the_modulus_is_below_one():
    special = pytest.importorskip("scipy.special")
    order, x = np.c_[1:60], np.geomspace(0.01, 1000, 300)
    assert np.abs(special.jv(order, x) * special.hankel1(order, x)).max() < 1


# Taylor series about a knot


def estimate(value, error):
    """The value, off by all but the whole of this error."""
    return Estimate(to_float(value + 0.99 * mp.mpf(error)), float(mp.log(error, 2)) if error else -np.inf)


@pytest.mark.parametrize(
    ("of_a", "of_value", "of_slope", "bits", "working_bits"),
    [
        (1e-20, 0, 0, 150, 200),
        (0, 1e-20, 0, 150, 200),
        (0, 0, 1e-20, 150, 200),
        (0, 0, 0, 40, 200),
        (0, 0, 0, 150, 60),
    ],
)
@pytest.mark.parametrize(("a", "q"), [(1600, 0.5), (3, 2)])
def test_a_series_and_its_derivative(a, q, of_a, of_value, of_slope, bits, working_bits):
    """w(z) = even(iz) − i·odd(iz) has the value 1 and the slope 1 at 0."""
    with working(working_bits):
        data = estimate(mp.mpf(a), of_a), gmpy2.mpfr(q), 0.0, 0.125, estimate(mp.one, of_value)
        pair = radial_taylor._expanded(*data, estimate(mp.one, of_slope), bits)
    for derivative, series in enumerate(pair):
        even, odd = (f(a, q, 0.125j, derivative) for f in (rf.mathieu_even, rf.mathieu_odd))
        expected = (even - 1j * odd) * 0.125j**derivative
        total = mp.fsum(mp.ldexp(*map(int, c.as_mantissa_exp())) for c in series.coefficients)
        assert abs(total - expected) <= float(series.error)


@pytest.mark.parametrize("error", [0, 2.0**-40])
def test_horners_rule(error):
    t = np.array([1 - mp.mpf(k) / 7001 for k in range(20)])
    with working(200):
        series = radial_taylor.Series([gmpy2.mpfr(1) / 31] * 30, gmpy2.mpfr(error))
        found = radial_taylor._summed([series], np.zeros(20, int), in_limbs(t, 4), 4)
    assert_within(found, sum(t**k for k in range(30)) / 31 + error)


def test_a_point_whose_float_is_on_the_edge_of_its_knots_reach_has_no_knot():
    points = points_of("mc", kind=1, n=1, q=1, z=np.array(["0.1", "0.125000000000000000001", "17"], object))
    assert radial_taylor.Knots.of(points).points_per_series(points).tolist() == [1, 0, 0]

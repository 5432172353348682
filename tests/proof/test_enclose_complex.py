"""`enclose` for whole orders at complex q and z: outside values, identities, and dense matrices in floats."""

from functools import cache
from itertools import cycle, product

import numpy as np
import pytest
from flint import acb, arb
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.catalog import CATALOG, evaluate
from refimpl.mathieu.enclose import enclose
from refimpl.mathieu.modes.matrix import Matrix
from refimpl.mathieu.ray import path
from refimpl.mathieu.series import radial
from refimpl.mathieu.series.symmetry import argument_turns
from refimpl.numerics.working import ball_precision
from tests.proof.truth import dense, exact, holds, truth

# Check values computed outside this package.
OUTSIDE_VALUES = [
    (("a", 0, "1j"), "0.572744684997701237209894832604", "0"),
    (("a", 2, "3+4j"), "7.13626659702768484980746604692", "4.16436330226363261108288524887"),
    (("b", 3, "10-7j"), "9.58177708265886264667618573155", "3.34451306307858324007663840726"),
    (("ce", 3, 8, "0.5+1.25j"), "-9.97973195211954447628191862813", "-13.2033514315400380109666046965"),
    (("ms1", 2, 5, "0.5+0.25j"), "0.598201688337852555048479912203", "0.00355456893600446111143404232667"),
    (("mc3", 2, -9, "0.5"), "0", "0.00559482909677940804484649740660"),
    (("mc", 1, 1, -9, "0.5"), "0", "98.9448182536294444869033718658"),
    (("ke", 0, "1+2j", "0.5"), "-0.0289880659004182256702503946058", "-0.0801911053535543325942235369169"),
    (("io", 3, "2-1j", "0.25"), "0.0978517321620124928057521502209", "-0.0834094439741697645468692725871"),
]


@pytest.mark.parametrize(("arguments", "real", "imag"), OUTSIDE_VALUES)
def test_outside_values(arguments, real, imag):
    mp.dps = 35
    ball = enclose(*arguments)
    with ball_precision(200):
        assert abs(ball / acb(real, imag) - 1) < 1e-29
    assert (ball.real.is_zero(), ball.imag.is_zero()) == (real == "0", imag == "0")


@pytest.mark.parametrize("record", CATALOG.values(), ids=CATALOG)
def test_every_function_of_the_table_has_a_proof_for_the_widest_arguments(record):
    sample = {int: 2, float: "0.75", complex: "0.75+0.25j"}
    arguments = {parameter.name: sample[parameter.number] for parameter in record.parameters}
    ball = enclose(record.name, **arguments, derivative=int(record.has_derivative))
    with mp.workdps(30):
        value = record.call(*arguments.values(), *[1] * record.has_derivative)
    assert ball.rel_accuracy_bits() >= mp.prec
    assert holds(ball, value, 1e-28)
    assert isinstance(ball, acb) == isinstance(value, mp.mpc)


def followed(is_sine, n, corners):
    """The eigenvalue and vector at the end of a polygon from q = 0, by short steps with a dense matrix."""
    matrix = Matrix.periodic(is_sine, n)
    vector, rows = np.eye(14)[matrix.own_row], range(14)
    for q in np.concatenate([np.linspace(a, b, 70) for a, b in zip([0, *corners], corners, strict=False)]):
        values, vectors = np.linalg.eig(dense(matrix, q, rows))
        vectors = vectors / np.sqrt(np.sum(vectors**2, axis=0))
        overlaps = vector @ vectors
        best = np.argmin(abs(overlaps**2 - 1))
        assert abs(overlaps[best] ** 2 - 1) < 0.2
        value, vector = values[best], vectors[:, best] * np.sign(overlaps[best].real)
    return value, vector * [0.5**0.5 if matrix.is_folded else 1, *[1] * 13]


def assert_continues(is_sine, n, q, corners):
    value, vector = followed(is_sine, n, corners)
    assert complex(enclose("b" if is_sine else "a", n, q)) == pytest.approx(value, 1e-9)
    balls = list(enclose("coefficients", "se" if is_sine else "ce", n, q).values())
    assert list(map(complex, balls[:5])) == pytest.approx(list(vector[:5]), 1e-8)


@pytest.mark.parametrize(
    ("is_sine", "n", "q"), [(False, 4, 12 + 25j), (False, 3, -20 + 4j), (True, 5, 20j), (True, 2, 15 - 9j)]
)
def test_the_order_and_the_sign_are_those_along_the_ray(is_sine, n, q):
    assert_continues(is_sine, n, q, [q])


@pytest.mark.parametrize(("is_sine", "n", "q"), [(False, 0, 3j), (False, 2, -3j), (True, 4, 9j)])
def test_a_ray_through_a_double_point_takes_the_limit_from_the_right(is_sine, n, q):
    assert_continues(is_sine, n, q, [q / 2 + 1, q + 1, q])


def test_a_ray_beside_the_imaginary_axis_keeps_to_its_side():
    assert_continues(False, 0, "-1e-5000+3j", [-1 + 1.5j, 3j])


def test_a_neighbour_that_stays_very_near_does_not_stop_the_ray():
    value = enclose("lambda", "10.000000000000001", "100j")
    assert complex(value) == pytest.approx(complex(enclose("b", 10, "100j")), 1e-12)


@cache
def double_point(first, corner, q, a):
    """Where the determinant has a double root in a, by mpmath."""

    def determinant(q, a):
        before, minor = (0, 0), (1, 0)  # each with its derivative in a
        for k in range(first + 60, first - 1, -2):
            entry = 1 - (a - (k == first) * corner * q) / k**2
            coupling = q * q / (k * (k + 2)) ** 2
            slope = entry * minor[1] - minor[0] / k**2 - coupling * before[1]
            before, minor = minor, (entry * minor[0] - coupling * before[0], slope)
        return minor

    with mp.workdps(70):
        return mp.findroot(determinant, (q, a))[0]


@pytest.mark.parametrize("side", [1, -1])
def test_a_ray_that_misses_a_double_point_by_very_little_keeps_to_its_side(side):
    point = double_point(1, 1, 1.93 + 3.24j, 6.18 + 1.23j)  # a_1 = a_3
    with mp.workdps(70):
        q = 2 * point * mp.expj(side * mp.mpf(1e-50))
    assert_continues(False, 1, q, [complex(point) * (1 + side * 0.25j), complex(q)])


@pytest.mark.parametrize("side", [1, -1])
def test_the_end_of_a_ray_may_be_too_near_a_double_point(side, monkeypatch):
    monkeypatch.setattr(path, "_NEAREST_BITS", 12)
    with pytest.raises(rf.PrecisionError, match=r"double point near q = 0\+6\.92"):
        enclose("b", 2, double_point(2, 0, 6.93j, 11.19).imag * (1 + side * 1e-12) * 1j)


@pytest.mark.parametrize("name", ["mc", "ms"])
@pytest.mark.parametrize(
    ("n", "q", "z"),
    [(1, "1j", "-0.5+40j"), (6, "12+25j", "0.25j"), (2, "1e-30j", 1), (3, -30, 9), (9, 40, "1-7j")],
)
def test_wronskians(name, n, q, z):
    mp.dps = 30
    for kinds, wronskian in {(1, 3): 2j, (1, 4): -2j, (2, 3): -2}.items():
        first, slope1, second, slope2 = (enclose(name, j, n, q, z, d) for j in kinds for d in (0, 1))
        with ball_precision(200):
            assert (first * slope2 - slope1 * second).contains(acb(wronskian) / arb.pi())


@pytest.mark.parametrize("choices", [(0, 1), (1, 0)])
def test_one_branch_serves_a_whole_value_where_either_of_two_would(choices, monkeypatch):
    """At θ = π rounding picks m, and another thread may change that. H^(1)_2(x·e^(iπ)) is −H^(2)_2(x)."""
    rf.clear_cache()
    expected, ms = -enclose("mc4", 2, 3, "0.5"), cycle(choices)
    monkeypatch.setattr(radial, "_half_turns", lambda *_: next(ms))
    for _ in choices:  # the second time with the cache filled
        assert enclose("mc3", 2, 3, "0.5+pi j").overlaps(expected)


@pytest.mark.parametrize(("q", "z"), [(3, "0.5"), ("-2+1j", "1+2j"), ("2-1j", -1)])
def test_the_wronskian_of_the_modified_functions(q, z):
    for names in (("ie", "ke"), ("io", "ko")):
        first, slope1, second, slope2 = (enclose(name, 3, q, z, d) for name in names for d in (0, 1))
        wronskian = first * slope2 - slope1 * second
        assert wronskian.contains(-1)
        assert wronskian.rad() < 1e-9


@pytest.mark.parametrize(("n", "q", "z", "derivative"), [(4, -21, "1+0.5j", 0), (5, 21, "-2-1j", 3)])
def test_complex_z_agrees_with_the_fourier_sum(n, q, z, derivative):
    with mp.workdps(60):
        phase = derivative * mp.pi / 2
        total = sum(
            c * k**derivative * mp.cos(k * complex(z) + phase) for k, c in truth(False, n, q)[1].items()
        )
    assert holds(enclose("ce", n, q, z, derivative), total, 1e-30)


@pytest.mark.parametrize(("n", "q"), [(1, "3"), (2, "-3"), (2, "1j"), (2, "-1j"), (2, "3j"), (2, "1+1j")])
def test_a_part_is_exactly_zero_where_it_vanishes_and_nowhere_else(n, q):
    points = ["0", "0.5j", "pi/2 j", "0.5", "0.5+pi/4 j", "0.5-pi/4 j", "pi/4+0.5j", "pi/2-pi/2 j"]
    for k, (name, z) in enumerate(product(["ce", "mc1", "mc2", "mc3", "ms4"], points)):
        ball, value = acb(enclose(name, n, q, z, k % 3)), evaluate(name, n, q, z, k % 3)
        assert holds(ball, value, 1e-15)
        for part, true_part in ((ball.real, value.real), (ball.imag, value.imag)):
            assert part.is_zero() == (abs(true_part) <= 1e-14 * abs(value)), (name, z)


def test_a_real_eigenvalue_makes_no_function_real_unless_q_squared_is():
    assert argument_turns(acb(1), exact("1+1j"), exact("pi/4")) is None


def test_coefficients_at_imaginary_q_are_real_and_imaginary_in_turn():
    balls = enclose("coefficients", "ce", 2, "1j")
    assert list(balls) == list(rf.mathieu_coefficients("ce", 2, "1j"))
    for k, ball in balls.items():
        assert (ball.imag if k % 4 else ball.real).is_zero()
        assert enclose("ce_coefficient", 2, "1j", k).overlaps(ball)


@pytest.mark.parametrize(("is_sine", "n", "q"), [(False, 0, 0.125), (False, 5, 21), (True, 40, -0.5)])
def test_coefficients_keep_their_digits_however_small(is_sine, n, q):
    name, terms = "se" if is_sine else "ce", truth(is_sine, n, q)[1]
    balls = enclose("coefficients", name, n, q)
    assert min(balls) == min(terms)
    assert all(holds(ball, terms[k], 1e-30) for k, ball in balls.items() if abs(terms[k]) > 1e-60)
    assert all(holds(enclose(f"{name}_coefficient", n, q, k), terms[k]) for k in (n, n + 2, n + 20))
    before, middle, after = (enclose(f"{name}_coefficient", n, q, n + k) for k in (998, 1000, 1002))
    assert ((before + after) * q / middle).overlaps(enclose("b" if is_sine else "a", n, q) - (n + 1000) ** 2)


def test_a_harmonic_that_is_absent_has_the_coefficient_zero():
    for arguments in [
        ("ce_coefficient", 2, 5, 3),
        ("se_coefficient", 2, "5j", 0),
        ("ce_coefficient", 2, 0, 4),
    ]:
        assert enclose(*arguments).is_zero()
    assert enclose("coefficients", "se", 3, 0) == {3: 1}

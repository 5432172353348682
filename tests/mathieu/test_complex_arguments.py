"""Complex q and complex z."""

from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.ray import continuation
from tests.mathieu.compare import close

QUOTED = """
a 0 1j                0.5727446849977012372098948326043+0j
a 2 3+4j              7.136266597027684849807466046924+4.164363302263632611082885248874j
b 3 10-7j             9.581777082658862646676185731549+3.344513063078583240076638407256j
ce 3 8 0.5+1.25j      -9.979731952119544476281918628131-13.20335143154003801096660469653j
ms 1 2 5 0.5+0.25j    0.5982016883378525550484799122031+0.003554568936004461111434042327j
mc 3 2 -9 0.5         0+0.005594829096779408044846497406601j
mc 1 1 -9 0.5         0+98.94481825362944448690337186575j
"""


@pytest.mark.parametrize("line", QUOTED.strip().splitlines())
def test_quoted_values(line):
    mp.dps = 35
    function, *arguments, value = line.split()
    assert close(getattr(rf, f"mathieu_{function}")(*arguments), mp.mpmathify(value), 29)


def tracked(harmonics, row, q, corner=0):
    """The eigenpair that starts at this row, by many small steps of a dense eigensolver."""
    coupling = np.eye(len(harmonics), k=1) + np.eye(len(harmonics), k=-1)
    coupling[0, 0] = corner
    vector = np.eye(len(harmonics))[row]
    for t in np.linspace(0, 1, 200)[1:] ** 2:
        values, vectors = np.linalg.eig(np.diag(harmonics**2) + t * q * coupling + 0j)
        vectors /= np.sqrt((vectors**2).sum(axis=0))
        overlaps = vector @ vectors
        best = np.argmin(abs(overlaps**2 - 1))
        assert abs(overlaps[best] ** 2 - 1) < 0.1
        vector = vectors[:, best] * np.sign(overlaps[best].real)
    return values[best], vector


@pytest.mark.parametrize("q", [20 + 30j, -35 + 9j, 8 - 40j])
@pytest.mark.parametrize("n", [1, 2, 5])
def test_order_and_sign_follow_the_ray(n, q):
    harmonics = np.arange(2 - n % 2, 40, 2)
    value, vector = tracked(harmonics, (n - 1) // 2, q, corner=-(n % 2))
    assert close(rf.mathieu_b(n, q), value, 9)
    assert close(rf.mathieu_se(n, q, 1), vector @ np.sin(harmonics), 8)


@pytest.mark.parametrize(("nu", "q"), [(1.5, 4 + 9j), (3.2, -12 + 15j), (2.4 + 1j, 14)])
def test_so_do_those_of_any_order(nu, q):
    harmonics = nu + 2 * np.arange(-14, 12)
    value, vector = tracked(harmonics, 14, q)
    assert close(rf.mathieu_lambda(nu, q), value, 9)
    assert close(rf.mathieu_me(nu, q, 1), vector @ np.exp(1j * harmonics), 8)


@pytest.mark.parametrize(("nu", "q"), [(0, 5), (7, -300), (-20, 2000), ("3.5", 90)])
def test_the_real_axis_is_reached_continuously(nu, q):
    assert close(rf.mathieu_me(nu, f"{q}+1e-40j", 1), rf.mathieu_me(nu, q, 1), 15)


def test_coefficients_keep_their_digits_in_both_tails():
    real, nearly = rf.mathieu_coefficients("ce", 30, 2), rf.mathieu_coefficients("ce", 30, "2+1e-40j")
    assert nearly == real
    assert abs(real[0]) < 1e-30


@pytest.mark.parametrize("q", [3 + 4j, 25j, -60 + 700j])
def test_symmetries_in_q(q):
    for n in (0, 3, 4):
        assert rf.mathieu_a(n, q.conjugate()) == rf.mathieu_a(n, q).conjugate()
        assert rf.mathieu_ce(n, q.conjugate(), 1) == rf.mathieu_ce(n, q, 1).conjugate()
    assert rf.mathieu_a(3, -q) == rf.mathieu_b(3, q)


@pytest.mark.parametrize("q", ["1e4j", "6e7+8e7j"])
def test_large_q(q):
    """DLMF 28.8.1."""
    mp.dps = 30
    h = mp.sqrt(mp.mpmathify(q))
    expansion = -2 * h**2 + 2 * h - mp.mpf(1) / 4 - 1 / (32 * h) - 3 / (256 * h**2)
    assert abs(rf.mathieu_a(0, q) - expansion) < abs(h) ** -3


def test_an_ill_conditioned_eigenvalue_gives_a_periodic_solution():
    mp.dps = 60
    a = rf.mathieu_a(40, "300+900j")
    assert close(rf.mathieu_even(a, "300+900j", "pi"), 1, 20)


@pytest.fixture(scope="module")
def double_point():
    """The first double point, where the slope at π/2 has a double zero in a. This follows no ray."""

    def conditions(a, s):
        up, down = (rf.mathieu_even(a + step, 1j * s, "pi/2", 1).real for step in (1e-25, -1e-25))
        return up + down, (up - down) * 1e25

    with mp.workdps(80):
        return mp.findroot(conditions, ("2.0886989", "1.4687686"), tol=1e-90)


def test_both_sides_of_the_first_double_point(double_point):
    mp.dps = 60
    a, s = double_point
    assert (mp.nstr(a, 8), mp.nstr(s, 8)) == ("2.0886989", "1.4687686")
    before, after = 1j * (s - mp.mpf("1e-30")), 1j * (s + mp.mpf("1e-30"))
    split = rf.mathieu_a(2, before) - a
    assert 1e-15 < split.real < 1e-14
    assert close(rf.mathieu_a(0, before) - a, -split, 12)
    assert close(rf.mathieu_a(0, after) - a, -1j * split, 12)
    assert close(rf.mathieu_a(2, after) - a, 1j * split, 12)


@pytest.mark.parametrize("side", [-1, 1])
def test_very_near_the_first_double_point_the_split_goes_as_a_square_root(double_point, side):
    mp.dps = 60
    a, s = double_point
    far, near = (rf.mathieu_a(0, 1j * (s + side * mp.mpf(10) ** -k)) - a for k in (30, 40))
    assert close(near * 10**5, far, 8)


def test_the_imaginary_axis_is_the_limit_from_the_right():
    on_axis = rf.mathieu_a(0, "2j")
    assert on_axis.imag < 0
    assert close(rf.mathieu_a(0, "1e-5+2j"), on_axis, 4)
    assert rf.mathieu_a(0, "1e-500+2j") == on_axis == rf.mathieu_a(2, "-1e-500+2j")
    assert close(rf.mathieu_ce(2, "1e-5+2j", 1), rf.mathieu_ce(2, "2j", 1), 4)


@pytest.mark.parametrize(("n", "q", "limit"), [(3, "3+1j", "a"), (3, "1+1j", "b"), (12, "3+1j", "b")])
def test_a_nearly_whole_order_takes_the_right_branch(n, q, limit):
    """λ is the mean of a_n and b_n plus a root that starts positive and ends as ±(a_n − b_n)/2 ∝ ±q^n."""
    mp.dps = 30
    assert (mp.mpmathify(q) ** n).real * (1 if limit == "a" else -1) > 0
    assert rf.mathieu_a(n, q) != rf.mathieu_b(n, q)
    assert rf.mathieu_lambda(n + Fraction(1, 10**60), q) == getattr(rf, f"mathieu_{limit}")(n, q)


@pytest.fixture
def steps(monkeypatch):
    """The points of the paths that a test follows."""
    taken, real = [], continuation._step
    monkeypatch.setattr(continuation, "_step", lambda *arguments: taken.append(1) or real(*arguments))
    rf.clear_cache()
    return taken


@pytest.mark.parametrize(("nu", "q"), [("1+0.5j", 5), ("2+0.8j", "25." + "3" * 500), ("2+1e-30j", -1)])
def test_a_double_point_with_no_convention_is_an_error_after_few_steps(nu, q, steps):
    with pytest.raises(rf.PrecisionError, match=r"double point.*mathieu_floquet"):
        rf.mathieu_me(nu, q, "0.5")
    assert len(steps) < 100


@pytest.mark.parametrize("sign", "+-")
@pytest.mark.parametrize(
    ("nu", "q"),
    [("0.5{}j", "5j"), ("0.5{}j", "-5j"), ("2+0.8j", "25{}j"), ("2+0.8j", "-25{}j"), ("1.5", "-9j{}")],
)
def test_a_ray_that_grazes_a_double_point_passes_on_its_own_side(nu, q, sign, steps):
    """A ray that misses it by 0.01 needs no detour."""
    grazing = rf.mathieu_me(nu.format(sign + "1e-300"), q.format(sign + "1e-300"), "0.5")
    assert len(steps) < 200  # and not one for each of the thousand bits
    assert close(grazing, rf.mathieu_me(nu.format(sign + "0.01"), q.format(sign + "0.01"), "0.5"), 1)


def test_past_a_double_point_on_the_imaginary_axis_lambda_is_not_even_in_q():
    assert (
        rf.mathieu_lambda("0.5", "5j")
        == mp.conj(rf.mathieu_lambda("0.5", "-5j"))
        != rf.mathieu_lambda("0.5", "-5j")
    )
    assert rf.mathieu_lambda("0.5", "1+5j") == rf.mathieu_lambda("0.5", "-1-5j")


def test_a_hopeless_path_is_refused():
    with pytest.raises(rf.LimitError, match="following order 10000"):
        rf.mathieu_a(10_000, "1e8j")
    with pytest.raises(rf.LimitError, match="following order"):
        rf.mathieu_lambda("0.5+1j", "1e8j")


@pytest.mark.parametrize("q", [5, -9, "3+4j", "-20j", "-7-2j"])
@pytest.mark.parametrize("n", [1, 4])
def test_at_imaginary_z_the_angular_functions_are_the_first_kind(n, q):
    mp.dps = 30
    for angular, radial in ((rf.mathieu_ce, rf.mathieu_mc), (rf.mathieu_se, rf.mathieu_ms)):
        ratios = [angular(n, q, 1j * z) / radial(1, n, q, z) for z in (0.25, 1, 0.5 + 2j)]
        assert close(ratios[1], ratios[0], 28)
        assert close(ratios[2], ratios[0], 28)


@pytest.mark.parametrize("q", [-9, "3+4j", "20j", "-70-2j"])
@pytest.mark.parametrize("z", [0, "0.75", "-0.5+4j"])
def test_radial_wronskian(q, z):
    mp.dps = 60
    for radial in (rf.mathieu_mc, rf.mathieu_ms):
        wronskian = radial(1, 3, q, z) * radial(2, 3, q, z, 1) - radial(1, 3, q, z, 1) * radial(2, 3, q, z)
        assert close(wronskian, 2 / mp.pi, 35)


@pytest.mark.parametrize("q", [-9, "3+4j", "-5+1e-9j"])
def test_the_decaying_solution_keeps_its_digits(q):
    mc = rf.mathieu_mc
    assert abs(mc(3, 2, q, 6)) < 1e-170
    assert close(mc(1, 2, q, 6) * mc(3, 2, q, 6, 1) - mc(1, 2, q, 6, 1) * mc(3, 2, q, 6), 2j / mp.pi, 14)
    x = 2 * mp.sqrt(mp.mpmathify(q)) * mp.cosh(12)
    assert close(
        mc(3, 2, q, 12), -mp.sqrt(2 / (mp.pi * x)) * mp.expj(x - mp.pi / 4), 3
    )  # H_2^(1) for large x

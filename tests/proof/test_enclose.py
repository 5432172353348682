"""`enclose` against outside values, identities, and the evaluator's one-unit promise."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise

import pytest
from flint import arb, ctx
from mpmath import mp

import refimpl as rf
from refimpl.mathieu.enclose import enclose
from refimpl.numerics.target import delivering
from refimpl.numerics.working import ball_precision

# Check values computed outside this package, to 45 digits.
OUTSIDE_VALUES = [
    (("a", 0, "1"), "-0.455138604107413548232633187528885866916519842"),
    (("a", 5, "21"), "37.4626132260281963964433989587002163776044189"),
    (("a", 4, "900"), "-1270.45721371146710793587127231603263510336898"),
    (("b", 2, "10000"), "-19401.2528302347217334927760019892716839185000"),
    (("a", 0, "1e-30"), "-5.00000000000000000000000000000000000000000000e-61"),
    (("a", 3, "-25"), "-3.52094152662136943775718672149241019597822610"),
    (("b", 300, "50"), "90000.0138890445513085546563289635885910529345"),
    (("ce", 2, "21", "45deg", 0), "0.853904470718996649073253568656059316508965377"),
    (("ce", 0, "10000", "0", 0), "1.38594928934235664623778717869582351616497952e-86"),
    (("se", 1, "10000", "0", 1), "2.76495138757443132482298369103683106639024763e-84"),
    (("se", 53, "1200", "0.75", 0), "0.107896270840917803730781622835350425955865918"),
    (("ce", 54, "1200", "0.75", 1), "39.6269765920837210550737933291635948273742731"),
    (("se", 4, "-30", "0.5", 0), "-0.803233224792555116085020280573966779270315268"),
    (("ce", 5, "-30", "2", 1), "-2.30260329247252897523918244378376700687837640"),
    (("se", 2, "5", "1.5707963267948966", 0), "7.00119699438195773210897145828200061079144362e-17"),
    (("ms2", 25, "276.25", "0", 0), "-5.88970709994044974964947606365177635336798973"),
    (("ms2", 60, "276.25", "0", 0), "-3195708401158854169928938.87141292408553562135"),
    (("ms1", 60, "276.25", "0", 1), "1.99210845437814358827249243260373813958025063e-25"),
    (("mc2", 0, "276.25", "0", 0), "-7.58924783820667251630345812494935134486611378e-29"),
    (("ms2", 1, "276.25", "0", 1), "2.48424074288117581405542546841488989524034753e-27"),
    (("mc1", 6, "12", "0.856", 1), "-0.904261206187659879480726321414492283050560287"),
    (("mc2", 40, "2", "0.125", 0), "-4.61946656500463705758913468054733097669609898e+49"),
    (("ms1", 3, "5", "0.5", 0), "0.383457297281605962149302102687343109608104094"),
    (("mc2", 2, "100", "3", 0), "0.0533932224602430328824771899369770108375962772"),
]


@pytest.mark.parametrize(("arguments", "text"), OUTSIDE_VALUES)
def test_outside_values(arguments, text):
    mp.dps = 50
    ball = rf.enclose(*arguments)
    with ball_precision(300):
        assert abs(ball / arb(text) - 1) < 1e-44


@pytest.mark.parametrize("bits", [1, 2, 53, 200, 3400])
@pytest.mark.parametrize(
    "arguments",
    [("a", 0, "1e-30"), ("se", 2, 5, 1.5707963267948966), ("ce", 0, 2000, 0), ("ms2", 1, 276.25, 0, 1)],
)
def test_radius_is_relative_and_follows_the_precision(arguments, bits):
    mp.prec = bits
    ball = enclose(*arguments)
    assert 0 < ball.rad() * 2**bits < ball.abs_lower()


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        (("a", 7, 0), 49),
        (("ce", 3, 25, "90deg"), 0),
        (("ce", 2, -25, "-270deg", 1), 0),
        (("se", 3, 25, "pi/2", 1), 0),
        (("se", 4, 25, "pi"), 0),
        (("ms1", 4, 25, 0), 0),
        (("mc1", 4, 25, 0, 1), 0),
        (("ce", 0, 0, 1, 1), 0),
        (("ce", 2, 0, "45deg"), 0),
        (("ce", 5, 0, "6deg", 1), -2.5),
        (("se", 5, 0, "12deg", 1), 2.5),
    ],
)
def test_exact_values_are_exact_balls(arguments, value):
    assert enclose(*arguments) == value


def test_q_zero_gives_elementary_functions():
    assert enclose("ce", 0, 0, 3).overlaps(arb(0.5).sqrt())
    assert enclose("se", 7, 0, 2).overlaps(arb(14).sin())
    assert enclose("ce", 7, 0, 2, 1).overlaps(-7 * arb(14).sin())


@pytest.mark.parametrize("name", ["mc", "ms"])
@pytest.mark.parametrize(
    ("n", "q", "z"),
    [
        (1, 5, -0.5),
        (2, "1e-40", 1),
        (3, 5, 700),
        (40, 2, "1e-30"),
        (1000, 2**-20, 3),
        (1000, 2**16, 0.25),
        (1000, 2**20, 1),
        (10_000, 10**8, 0.5),
    ],
)
def test_wronskian(name, n, q, z):
    first, slope1, second, slope2 = (enclose(f"{name}{j}", n, q, z, d) for j in (1, 2) for d in (0, 1))
    with ball_precision(100):
        wronskian = first * slope2 - slope1 * second
        assert wronskian.contains(2 / arb.pi())
    assert wronskian.rad() < 1e-13


@pytest.mark.parametrize("function", ["mc2", "ms2"])
@pytest.mark.parametrize("derivative", [0, 1])
def test_the_second_kind_is_continuous_through_zero(function, derivative):
    assert enclose(function, 3, 5, "-1e-40", derivative).overlaps(enclose(function, 3, 5, 0, derivative))


@pytest.mark.parametrize("q", ["1e-9", 3, -3, 21, 450, -450, 1200, 10_000])
def test_signs_and_interlacing(q):
    mp.prec = 700  # neighbouring values differ by e^(−4h), or by q^n
    values = []
    for n in range(12):
        assert enclose("ce", n, q, 0) > 0
        assert enclose("se", n + 1, q, 0, 1) > 0
        values += [enclose("a", n, abs(Fraction(q))), enclose("b", n + 1, abs(Fraction(q)))]
    assert all(low < high for low, high in pairwise(values))  # DLMF 28.2(v)


def test_huge_angle_is_reduced_exactly():
    assert enclose("se", 3, 5, rf.deg(360 * 10**500 + 20)).overlaps(enclose("se", 3, 5, "20deg"))
    with mp.workdps(600):
        reduced = mp.fmod(10**500, 2 * mp.pi)
    assert enclose("se", 3, 5, 10**500).overlaps(enclose("se", 3, 5, reduced))


def test_tiny_angle_needs_no_more_precision():
    slope = enclose("se", 4, 5, 0, 1)
    assert enclose("se", 4, 5, "1e-100000").overlaps(slope * arb("1e-100000"))


def test_balls_depend_on_neither_the_cache_nor_threads():
    jobs = [(name, n, 30, 0.5) for name in ("ce", "mc2") for n in range(12)]
    rf.clear_cache()
    before = ctx.prec

    def prove(job, bits=100):
        with delivering(bits):
            return enclose(*job).repr()

    alone = list(map(prove, jobs))
    rf.clear_cache()
    with ThreadPoolExecutor(4) as pool:
        others = pool.map(prove, jobs, [170] * len(jobs))
        assert list(pool.map(prove, jobs)) == alone != list(others)
    assert (ctx.prec, mp.prec) == (before, 53)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (("fe", 1, 1, 1), rf.InputError, "'fe' has no proof"),
        ((["a"], 1, 1), rf.InputError, "has no proof"),
        (("se", 0, 1, 1), rf.InputError, "order n"),
        (("ce", 1, 1), rf.InputError, "needs a value of z"),
        (("a", 1, 1, 0), rf.InputError, "leave out z"),
        (("b", 1, 1, None, 1), rf.InputError, "leave out derivative"),
        (("ce", 1, float("nan"), 1), rf.InputError, "finite"),
        (("mc1", 1, 0, 1), rf.InputError, "q = 0 has no radial"),
        (("ke", 1, 0, 1), rf.InputError, "q = 0 has no modified"),
        (("coefficients", "a", 1, 1), rf.InputError, "use 'ce' or 'se'"),
        (("a", 0, "1e7j"), rf.LimitError, "along the ray"),
        (("mc1", 1, 1, "1e400"), rf.LimitError, "10,000"),
        (("a", 1, 1e9), rf.LimitError, "q = "),
        (("mc2", 0, 1e8, 0), rf.LimitError, "would take"),
        (("ke", 0, 1e8, 0), rf.LimitError, "would take"),
        (("mc3", 0, -1e8, "0.01"), rf.LimitError, "would take"),
        (("ms1", 3, 5, "1e-100000"), rf.LimitError, "would take"),
    ],
)
def test_refusals(arguments, error, words):
    before = ctx.prec
    with pytest.raises(error, match=words):
        enclose(*arguments)
    assert ctx.prec == before


@pytest.mark.parametrize("name", ["mc", "ms"])
def test_the_fourth_kind_is_the_conjugate_of_the_third(name):
    """DLMF 28.20(iv). The method `neg` of python-flint has returned its argument, so it must not be used."""
    third, fourth = (rf.enclose(name, kind, 2, 3, 0.5) for kind in (3, 4))
    assert third.real.overlaps(fourth.real)
    assert float(third.imag) == -float(fourth.imag) != 0


def test_the_sign_of_a_fourth_kind_against_plain_mpmath():
    assert float(rf.enclose("mc4", 2, 3, 0.5).imag) == pytest.approx(
        -float(rf.plain.mathieu_mc(2, 2, 3, 0.5))
    )

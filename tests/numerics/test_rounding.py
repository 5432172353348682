"""The one rounding, to an mpmath number, a double or a ball, and the decimal text that follows it."""

import math
import sys
import threading
from contextlib import suppress

import pytest
from flint import acb, arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import refimpl as rf
from refimpl.numerics import precision as loop
from refimpl.numerics.precision import Call, refine
from refimpl.numerics.rounding import decide, nearest_double, to_double
from refimpl.numerics.target import delivering, delivering_doubles
from refimpl.numerics.text import decimal, rounded_parts
from refimpl.numerics.working import ball_precision, precision
from tests.mathieu.truth import (
    exact,
)


def as_ball(compute):
    with delivering(53, "balls"):
        return refine(compute, "a value")


@pytest.mark.parametrize(
    "compute",
    [
        lambda: arb(1) / 3,
        lambda: acb(1, -2) / 3,
        lambda: acb(1, 1e-9) / 3,
        lambda: acb(1, 2**-56) / 3,
        lambda: acb(1, 2**-61) / 3,
        lambda: acb(arb.pi().sin(), 5),
    ],
)
def test_the_returned_ball_holds_the_value(compute):
    ball = as_ball(compute)
    with ball_precision(300):
        assert ball.contains(compute())
        assert ball.rad() * 2**53 < abs(ball)


@pytest.mark.parametrize("side", [1, -1])
def test_a_ball_across_a_tie_is_computed_again(side):
    tie = arb((2**57 + 1, -57))  # the middle of two midpoints of 53 + 4 bits

    def compute():
        is_first = ctx.prec < 100
        return arb(tie + arb((-side if is_first else side, -80)), (1, -70 if is_first else -90))

    assert (as_ball(compute).mid() - tie) * side > 0


@pytest.mark.parametrize(
    "first", [arb.nan(), arb(0, 1), arb(1, 1e-9), acb(1, arb.nan()), acb(arb(1, 1e-9), 1)]
)
def test_a_wide_or_indefinite_ball_is_computed_again(first):
    assert as_ball(lambda: first if ctx.prec < 100 else arb(1)) == 1


def test_a_change_of_flints_precision_at_the_last_moment_does_not_widen_the_ball(monkeypatch):
    def interrupted(*arguments, standard=decide):
        with ctx.workprec(53):
            return standard(*arguments)

    monkeypatch.setattr(loop, "decide", interrupted)
    mp.prec = 200
    for call in (("a", 5, 21), ("mc4", 2, 5, 1), ("odd", 1j, 2, 0.5), ("exponent", 1, 1)):
        assert rf.enclose(*call).rel_accuracy_bits() >= 200


def test_a_thread_that_sets_flints_precision_may_cost_the_result_but_not_its_width(monkeypatch):
    monkeypatch.setattr("refimpl.numerics.precision.MAX_WORKING_BITS", 1000)
    stop, interval, before = threading.Event(), sys.getswitchinterval(), ctx.prec

    def meddle():
        while not stop.wait(2e-4):
            with ctx.workprec(53):
                stop.wait(2e-5)

    mp.prec = 200
    alone, balls = rf.enclose("se", 3, 5, 1), []
    thread = threading.Thread(target=meddle)
    sys.setswitchinterval(1e-6)
    thread.start()
    try:
        for _ in range(500):
            with suppress(rf.PrecisionError):
                balls.append(rf.enclose("se", 3, 5, 1))
    finally:
        stop.set()
        thread.join()
        sys.setswitchinterval(interval)
        ctx.prec = before
        rf.clear_cache()
    assert {(ball.mid(), ball.rad()) == (alone.mid(), alone.rad()) for ball in balls} == {True}


@pytest.mark.parametrize(
    ("ball", "text"),
    [
        (acb(2.5, -0.125), "2.5-0.12j"),
        (acb(0, 3), "0+3.0j"),
        (acb(1, arb(0, 1e-40)), "1.0+0j"),
        (acb(1, 2**-200), "1.0+6.2e-61j"),
    ],
)
def test_each_part_is_rounded_by_itself(ball, text):
    assert decimal(lambda: ball, 2) == text


@pytest.mark.parametrize(
    "ball",
    [
        arb(0, 1e-300),
        arb(2.25, 1e-300),
        acb(1, arb(0, 1e-9)),
        acb(arb(0.125, 1e-30), 1),
        acb(1, arb(0.125, 1e-30)),
    ],
)
def test_one_undecided_part_is_enough_to_refuse(ball, monkeypatch):
    monkeypatch.setattr("refimpl.numerics.text.MAX_WORKING_BITS", 1000)
    with pytest.raises(rf.PrecisionError):
        decimal(lambda: ball, 2)


def test_a_part_that_may_exceed_a_unit_of_the_modulus_is_not_taken_for_0():
    def compute():
        return acb(1, arb((5, -59), (1, -59 if ctx.prec < 100 else -200)))  # the unit is 2^−57

    assert as_ball(compute).imag.contains(arb((5, -59)))


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(0, 5, "0"), (2.5, 1, "2"), (3.5, 1, "4"), (25, 1, "2e+1"), (0.125, 2, "0.12"), (-0.375, 2, "-0.38")],
)
def test_exact_ties_go_to_even(value, digits, text):
    assert decimal(lambda: arb(value), digits) == text


@pytest.mark.parametrize(
    ("mantissa", "exponent", "double"),
    [
        (0, 0, 0.0),
        (2**53 + 1, 0, 2.0**53),
        (2**53 + 3, 0, 2.0**53 + 4),
        (1, -1075, 0.0),
        (2**200 + 1, -1275, 5e-324),
        (3, -1075, 1e-323),
        (3 * 2**200 - 1, -1275, 5e-324),  # rounding first to 53 bits would give 1e-323
        (3, -1080, 0.0),
        (-1, -5000, -0.0),
        (2**55 - 3, 969, 1.7976931348623157e308),
        (2**54 - 1, 970, math.inf),
        (-1, 5000, -math.inf),
    ],
)
def test_nearest_double(mantissa, exponent, double):
    assert repr(rounded_parts(lambda: [arb((mantissa, exponent))], nearest_double, 53)[0][0]) == repr(double)
    with delivering_doubles():
        assert repr(to_double(refine(lambda: arb((mantissa, exponent)), "a value"))) == repr(double)


@settings(max_examples=400)
@given(st.integers(-(2**12), 2**12), st.integers(0, 255), st.integers(-12, 0), st.integers(1, 8))
def test_a_ball_is_rounded_only_if_all_its_numbers_round_alike(middle, radius, exponent, bits):
    ball = arb(middle, (radius, exponent))
    with precision(64):
        value, missing = decide(ball, bits)
    assert (value is None) == (missing > 0)
    mp.prec = bits
    ends = {mp.mpf(middle + side * radius * 2.0**exponent) for side in (-1, 1)}
    assert value is None or ends == {value}
    assert value is not None or radius


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("distance", "argument"), [(110, 1), (600, "1e-100")])
def test_a_value_is_a_tie_only_if_it_is_nearer_than_its_arguments_could_put_it(side, distance, argument):
    def compute():
        return arb(arb((2**53 + 1, -53)) + arb((side, -distance)), (1, -ctx.prec))

    assert refine(compute, Call("f", x=exact(argument))) == (1 + mp.eps if side > 0 else 1)


def test_a_tie_that_no_ball_shows_gives_one_of_its_two_neighbours():
    assert refine(lambda: arb((2**53 + 1, -53)) / 3 * 3, "a tie") in (1, 1 + mp.eps)


def test_a_small_part_keeps_its_digits_if_it_is_wanted_by_parts_or_as_a_double():
    def compute():
        return acb(1, arb(3) / 3 * 2**-900)

    assert refine(compute, "a value") == 1
    assert refine(lambda: acb(1, 2**-57), "a value") == complex(1, 2**-57)  # the least that is not negligible
    assert refine(compute, "a value", by_parts=True) == complex(1, 2**-900)
    with delivering_doubles():
        assert refine(compute, "a value") == complex(1, 2**-900)
        assert refine(lambda: acb(1, arb.pi().sin() + 2**-900), "a value") == complex(1, 2**-900)


def test_a_double_is_a_double_however_far_below_the_other_part_it_lies():
    with delivering_doubles():
        assert refine(lambda: acb(arb(2) ** 5000, 3), "a value").imag == 3


@pytest.mark.parametrize("side", [1, -1])
def test_text_allows_for_the_last_bit_of_a_number_on_either_side(side):
    """Rounded to few bits, a number this near 0.15 lies on the other side of it for one of the sides."""
    for x in ("0.15", "-0.15"):

        def compute(x=x):
            return refine(lambda: arb(x) * (1 + side * arb(2) ** -100), "a value")

        assert decimal(compute, 1) == x[:-2] + ("2" if side > 0 else "1")


@pytest.mark.parametrize("side", [1, -1])
def test_text_looks_further_for_a_tie_when_an_argument_is_long(side):
    def compute():
        return refine(lambda: 1.25 + side * arb(2) ** -400, Call("f", x=exact("1e-100")))

    assert decimal(compute, 2) == ("1.3" if side > 0 else "1.2")

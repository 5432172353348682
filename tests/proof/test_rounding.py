"""Rounding from a ball, and `refimpl eval --prove`."""

import math

import pytest
from flint import arb

import refimpl as rf
from refimpl.numerics.rounding import nearest_double
from refimpl.numerics.text import decimal, rounded_parts


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(0, 5, "0"), (2.5, 1, "2"), (3.5, 1, "4"), (25, 1, "2e+1"), (0.125, 2, "0.12"), (-0.375, 2, "-0.38")],
)
def test_exact_ties_go_to_even(value, digits, text):
    assert decimal(lambda: arb(value), digits) == text


def test_a_near_tie_is_decided():
    # a_5 = 25 + q²/48 + ..., and b_1 = 1 − q − ... (DLMF 28.6.14, 28.6.3)
    assert decimal(lambda: rf.enclose("a", 5, "1e-200"), 1) == "3e+1"
    assert decimal(lambda: rf.enclose("b", 1, "5e-31"), 30) == "0." + "9" * 30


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
        (-1, -5000, -0.0),
        (2**55 - 3, 969, 1.7976931348623157e308),
        (2**54 - 1, 970, math.inf),
        (-1, 5000, -math.inf),
    ],
)
def test_nearest_double(mantissa, exponent, double):
    assert repr(rounded_parts(lambda: [arb((mantissa, exponent))], nearest_double, 53)[0][0]) == repr(double)


@pytest.mark.parametrize("ball", [arb(0, 1e-300), arb(2.5, 1e-300), arb.nan(), arb(1, math.inf)])
def test_an_undecidable_ball_is_refused(ball):
    with pytest.raises(rf.PrecisionError):
        decimal(lambda: ball, 1)


def test_eval_prove_prints_the_bare_value(run):
    text = "0.902814309220282552791379047967503285558512290\n"
    assert run("eval", "SE", 25, 276.25, "45deg", "--digits", 45, "--prove") == (0, text, "")
    assert run("eval", "a", 3, -25, "--prove") == (0, "-3.52094152662137\n", "")


def test_eval_prove_at_the_most_digits(run):
    # a_0 = −q²/2 + 7q⁴/128 − ... (DLMF 28.6.1)
    status, out, _ = run("eval", "a", 0, "1e-4000", "--digits", 10_000, "--prove")
    assert (status, out) == (0, "-4." + "9" * 8000 + "453125".ljust(1999, "0") + "e-8001\n")


def test_eval_ball_holds_the_value(run):
    status, out, _ = run("eval", "a", 5, 21, "--digits", 10, "--ball")
    assert status == 0
    assert arb(out.strip()).contains(arb("37.4626132260281963964"))
    assert arb(out.strip()).rad() < 1e-8


def test_eval_prove_refuses_what_has_no_proof(run):
    status, out, err = run("eval", "fe", 1, 5, 1, "--prove")
    assert (status, out) == (2, "")
    assert "'fe'" in err


def test_a_part_that_a_tiny_argument_makes_tiny_keeps_its_digits():
    slope = decimal(lambda: rf.enclose("even", 1, 1, 1, 1), 6)  # the imaginary part is y·w'(x) + O(y³)
    assert decimal(lambda: rf.enclose("even", 1, 1, "1+1e-100j"), 6).endswith(
        f"{float(slope) * 1e-100:+.5e}j"
    )


def test_a_part_that_is_zero_for_a_hidden_reason_is_printed_as_0():
    # cos πν is even in q, and so real for imaginary q.
    assert decimal(lambda: rf.enclose("even", 1, "2j", "pi"), 6).endswith("+0j")

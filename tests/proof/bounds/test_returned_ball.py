"""The ball that is handed out holds the one that was computed, and is as tight as promised."""

import sys
import threading
from contextlib import suppress

import pytest
from flint import acb, arb, ctx
from mpmath import mp

import refimpl as rf
from refimpl.numerics.text import decimal
from refimpl.numerics.working import ball_precision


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
def test_the_standard_ball_holds_the_value(compute):
    (ball,) = loop.tighten(lambda: [compute()], "a value")
    with ball_precision(300):
        assert ball.contains(compute())
        assert ball.rad() * 2**53 < abs(ball)


@pytest.mark.parametrize("side", [1, -1])
def test_a_ball_across_a_tie_is_computed_again(side):
    tie = arb((2**57 + 1, -57))  # the middle of two midpoints of 53 + 4 bits

    def compute():
        is_first = ctx.prec < 100
        return [arb(tie + arb((-side if is_first else side, -80)), (1, -70 if is_first else -90))]

    assert (loop.tighten(compute, "a value")[0].mid() - tie) * side > 0


@pytest.mark.parametrize("first", [arb.nan(), arb(0, 1), arb(1, 1e-9), acb(1, arb.nan())])
def test_a_wide_or_indefinite_ball_is_computed_again(first):
    assert loop.tighten(lambda: [first if ctx.prec < 100 else arb(1)], "a value") == [1]


def test_a_change_of_flints_precision_at_the_last_moment_does_not_widen_the_ball(monkeypatch):
    def interrupted(*arguments, standard=loop._standard):
        with ctx.workprec(53):
            return standard(*arguments)

    monkeypatch.setattr(loop, "_standard", interrupted)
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
        for _ in range(1500):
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


@pytest.mark.parametrize("ball", [acb(1, arb(0, 1e-9)), acb(arb(0.125, 1e-30), 1), acb(1, arb(0.125, 1e-30))])
def test_one_undecided_part_is_enough_to_refuse(ball):
    with pytest.raises(rf.PrecisionError):
        decimal(lambda: ball, 2)


def test_a_part_that_may_exceed_a_unit_of_the_modulus_is_not_taken_for_0():
    def compute():
        return [acb(1, arb((5, -59), (1, -59 if ctx.prec < 100 else -200)))]  # the unit is 2^−57

    assert loop.tighten(compute, "a value")[0].imag.contains(arb((5, -59)))

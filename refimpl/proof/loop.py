"""Proofs inside the precision loop, and the ball that is handed out (docs/proof.md)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import gmpy2
from flint import acb, arb

from refimpl.numerics.errors import PrecisionError
from refimpl.numerics.estimate import working_bits
from refimpl.numerics.exact import Exact
from refimpl.numerics.limits import MAX_LOG2_RESULT
from refimpl.numerics.precision import raise_precision_until
from refimpl.numerics.target import delivering, in_doubles, target_bits
from refimpl.proof.balls import Ball, UnprovedError, ball_precision, ends, from_exact, from_float, size

_MARGIN = 4  # bits of a returned midpoint past the target, so that one unit of it is a small enough radius
_TIE = 64  # a value this many bits close to the middle of two midpoints keeps its own ball
_Fact = TypeVar("_Fact")
_Kind = TypeVar("_Kind", bound=Ball)


def tighten(compute: Callable[[], Sequence[_Kind]], what: object, expected_loss: float = 0) -> list[_Kind]:
    """Run `compute` in the precision loop until each ball has a relative radius of at most 2^-target."""
    bits = target_bits() + _MARGIN
    results: list[Ball] = []

    def attempt() -> float:
        with ball_precision(working_bits()):
            try:
                balls = compute()
            except UnprovedError:
                return math.inf
        accuracy = min(ball.rel_accuracy_bits() if ball.is_finite() else 0 for ball in balls)
        if accuracy <= bits:
            return bits + 1 - accuracy if accuracy > 0 else math.inf
        # From here on nothing may depend on FLINT's precision, which any other thread can change.
        results[:] = [ball for ball in (_standard(ball, bits) for ball in balls) if ball is not None]
        return len(balls) - len(results)

    raise_precision_until(attempt, what, expected_loss)
    return results


def settled(decide: Callable[[], _Fact], what: object, expected_loss: float = 0) -> _Fact:
    """A sign or a count, from the first precision at which `decide` can prove it."""
    facts: list[_Fact] = []

    def attempt() -> float:
        with ball_precision(working_bits()):
            try:
                facts.append(decide())
            except UnprovedError:
                return math.inf
        return 0

    with delivering(1):
        raise_precision_until(attempt, what, expected_loss)
    return facts[0]


def counted(k: int, guess: Exact, count_below: Callable[[Exact], int], what: object) -> arb:
    """The k-th lowest point of a set, from a guess that is good to the working precision.

    The point lies between any number with fewer than k points below it and any with k or more.
    """
    step = abs(guess.ratio) / 2 ** (working_bits() - 2)
    low, high = Exact(guess.ratio - step), Exact(guess.ratio + step)
    if not count_below(low) < k <= count_below(high):
        raise PrecisionError(f"the proof rejects the evaluator's value of {what}; please report this")
    return from_exact(low).union(from_exact(high))


def _standard(ball: Ball, bits: int) -> Ball | None:
    """The value rounded to `bits` bits, plus or minus a unit; None if the ball does not decide that rounding.

    Unlike the ball, the result does not depend on the guess or on the cache.
    """
    if ball.is_exact():
        return ball
    if abs(size(ball)) > MAX_LOG2_RESULT // 2 and in_doubles():
        return ball
    if abs(size(ball)) > MAX_LOG2_RESULT:
        raise gmpy2.OverflowResultError
    if isinstance(ball, acb):
        return _standard_parts(ball, bits)
    low, high = (gmpy2.mpfr(end, bits) for end in ends(ball))
    if low != high:
        return ball if ball.rel_accuracy_bits() > bits + _TIE else None
    return arb(from_float(low), (1, gmpy2.get_exp(low) - bits))


def _standard_parts(ball: acb, bits: int) -> acb | None:
    """`_standard` for each part, but one below a unit of the modulus is 0 plus or minus that unit."""
    negligible = arb(0, (1, math.floor(size(ball)) - bits))
    real, imag = (
        negligible if negligible.contains(part) and not part.is_zero() else _standard(part, bits)
        for part in (ball.real, ball.imag)
    )
    return None if real is None or imag is None else acb(real, imag)

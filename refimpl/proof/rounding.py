"""Correctly rounded results, decided from a ball (docs/proof.md).

Rounding never reverses an order, so if both ends of a ball round alike, so does the true value between them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeVar

import gmpy2
from flint import acb, arb

from refimpl.numerics import parse
from refimpl.numerics.estimate import Float, working_bits
from refimpl.numerics.float_modes import require_unflushed_result
from refimpl.numerics.precision import noting_calls, raise_precision_until
from refimpl.numerics.rounding import closeness
from refimpl.numerics.target import delivering
from refimpl.numerics.text import bits_of, format_float
from refimpl.proof.balls import Ball, ends, size

_RADIUS_BITS = 16  # a printed radius then shows the rounding to decimal, and little else
_NEGLIGIBLE_BITS = 64
_UNDERFLOW, _DOUBLE_RANGE = -1076, 2100  # in bits: from there to 2^1024, past the greatest double
_Rounded = TypeVar("_Rounded")


def proved_decimal(make_ball: Callable[[], arb | acb], digits: int) -> str:
    """The value in the balls of `make_ball`, correctly rounded to `digits` significant digits, ties to even.

    `make_ball` is called under a rising `delivering` until its ball decides. PrecisionError if it never does.
    Each part of a complex value is rounded by itself. One that cannot be told from 0, and is below 2^−64
    units in the last place of the other, is written as 0; long arguments take that search further.

    >>> proved_decimal(lambda: rf.enclose("a", 5, 21), 20)
    '37.462613226028196396'
    >>> proved_decimal(lambda: rf.enclose("exponent", 1, "0.5"), 5)
    '1.0000+0.24315j'
    """
    real, *imag = proved_parts(make_ball, lambda x: format_float(x, digits), _bits(digits))
    return real + "".join(f"{'' if part.startswith('-') else '+'}{part}j" for part in imag)


def ball_text(make_ball: Callable[[], arb | acb], digits: int) -> str:
    """A decimal ball that holds the value, in the notation that `flint.arb` reads, or one for each part.

    >>> ball_text(lambda: rf.enclose("a", 5, 21), 10)
    '[37.46261323 +/- 3.98e-9]'
    """
    with delivering(_bits(digits) + _RADIUS_BITS):
        return make_ball().str(digits, more=True)


def _bits(digits: int) -> int:
    return bits_of(parse.digits(digits))


def nearest_double(x: Float) -> float:
    require_unflushed_result(gmpy2.get_exp(x))
    with gmpy2.context():  # no traps: here overflow and underflow are results
        return float(x) if x else 0.0


def proved_parts(
    make_ball: Callable[[], Ball], rounded: Callable[[Float], _Rounded], bits: int, in_doubles: bool = False
) -> list[_Rounded]:
    """The value or its two parts, each as `rounded` makes it: a monotonic rounding to about `bits` bits.

    With `in_doubles`, a part counts as 0 only if its nearest double is 0 too, unless the other overflows.
    """
    results: list[_Rounded] = []

    def attempt() -> float:
        with delivering(working_bits()), noting_calls() as calls:
            ball = make_ball()
        if not ball.is_finite():
            return math.inf
        parts = _parts(ball, bits + _NEGLIGIBLE_BITS + max(map(closeness, calls), default=0), in_doubles)
        lows, highs = zip(*(map(rounded, ends(part)) for part in parts), strict=True)
        results[:] = lows
        return 0 if lows == highs else math.inf

    with delivering(bits):
        raise_precision_until(attempt, "a value on or beside a tie in rounding")
    return results


def _parts(ball: Ball, bits: int, in_doubles: bool) -> list[arb]:
    """The real ball or its two parts. One that may be 0, and is `bits` bits below the other, counts as 0."""
    if isinstance(ball, arb):
        return [ball]
    negligible = size(ball) - bits
    if in_doubles:
        negligible = min(negligible, max(_UNDERFLOW, size(ball) - _DOUBLE_RANGE))
    return [arb(0) if x.contains(0) and size(x) < negligible else x for x in (ball.real, ball.imag)]

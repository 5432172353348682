"""Doubles for values beyond the evaluator's range of exponents. Arb's exponents have no limit."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import wraps

from flint import acb, arb
from mpmath import mp

from refimpl.numerics.broadcast import broadcasting
from refimpl.numerics.errors import RangeError
from refimpl.numerics.types import Scalar, Value
from refimpl.proof.balls import size
from refimpl.proof.enclose import enclose

_BEYOND_DOUBLES = 4000  # bits


def saturating(function: Callable[..., Value]) -> Callable[..., Value]:
    """A public function that gives, in place of a RangeError, a number with the same nearest double."""

    @wraps(function)
    def single(*args: Scalar, **keywords: Scalar) -> Value:
        try:
            return function(*args, **keywords)
        except RangeError as error:
            ball = enclose(function.__name__.removeprefix("mathieu_"), *args, **keywords)
            if isinstance(ball, acb):
                value: Value = mp.mpc(_stand_in(ball.real, error), _stand_in(ball.imag, error))
                return value
            return _stand_in(ball, error)

    return broadcasting(single)


def _stand_in(ball: arb, error: RangeError) -> Value:
    magnitude = size(ball)
    if abs(magnitude) < _BEYOND_DOUBLES or (magnitude > 0 and ball.contains(0)):
        raise error
    value: Value = mp.ldexp((ball > 0) - (ball < 0), int(math.copysign(_BEYOND_DOUBLES, magnitude)))
    return value

"""Arb balls: FLINT's precision, conversions from and to other numbers, and what several proofs share."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from itertools import accumulate
from operator import mul
from typing import Any, TypeAlias, TypeVar

import gmpy2
from flint import acb, arb, ctx, fmpq

from refimpl.numerics import cache
from refimpl.numerics.estimate import Float, mantissa_exp, precision_of, working, working_bits
from refimpl.numerics.exact import Exact, Number, Rational

Ball: TypeAlias = Any
"""An `arb` or an `acb`."""

BOUND_BITS = 64
"""The precision of bounds on tails. A ball is rigorous at any precision."""

_ZERO, _UNIT = arb(0), arb(0, 1)
_HUGE = 2**1000
_lock = threading.RLock()
_Item = TypeVar("_Item")


class UnprovedError(Exception):
    """A condition of a theorem could not be shown at this precision, or from this guess."""


@contextmanager
def ball_precision(bits: int) -> Iterator[None]:
    """Compute balls with `bits` bits. FLINT has one precision for the process, so threads take turns."""
    with _lock:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def ends(ball: arb) -> tuple[Float, Float]:
    """Two gmpy2 numbers between which a finite ball lies. They are equal if it is exact."""
    middle, radius = _to_float(ball.mid()), _to_float(ball.rad())
    bits = max(precision_of(middle), working_bits())
    down, up = (gmpy2.context(precision=bits, round=way) for way in (gmpy2.RoundDown, gmpy2.RoundUp))
    return down.sub(middle, radius), up.add(middle, radius)


def _to_float(point: arb) -> Float:
    mantissa, exponent = map(int, point.man_exp())
    if abs(exponent) > gmpy2.get_emax_max():  # Arb's exponents have no limit
        raise gmpy2.OverflowResultError
    exactly = gmpy2.context(precision=mantissa.bit_length() + 2, trap_overflow=True, trap_underflow=True)
    return exactly.mul_2exp(mantissa, exponent) if exponent >= 0 else exactly.div_2exp(mantissa, -exponent)


def from_float(x: Float) -> arb:
    mantissa, exponent = mantissa_exp(x)
    return arb((int(mantissa), int(exponent)))


def from_exact(x: Exact) -> arb:
    ratio = arb(from_rational(x.ratio))
    return ratio * arb.pi() ** x.pi_power if x.pi_power else ratio


def from_number(x: Number) -> Ball:
    return from_exact(x) if isinstance(x, Exact) else acb(from_exact(x.real), from_exact(x.imag))


def from_rational(x: Rational) -> fmpq:
    return fmpq(int(x.numerator), int(x.denominator))


def within(bound: arb) -> arb:
    """A ball around 0 that holds every number whose modulus is at most `bound`."""
    return bound * _UNIT


def widened(ball: Ball, bound: arb) -> Ball:
    """A ball that holds every number of its type within `bound` of this one."""
    error = within(bound)
    return ball + (acb(error, error) if isinstance(ball, acb) else error)


def size(ball: Ball) -> float:
    """log2 of the largest modulus in a ball, or in the larger of its parts, up to the rounding of floats."""
    if not ball.is_finite():
        raise UnprovedError
    parts = (ball.real, ball.imag) if isinstance(ball, acb) else (ball,)
    return max(map(_real_size, parts))


def _real_size(ball: arb) -> float:
    mantissa, exponent = map(int, ball.abs_upper().man_exp())
    if not mantissa:
        return -math.inf
    return math.log2(mantissa) + min(max(exponent, -_HUGE), _HUGE)  # Arb's exponents have no limit


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """`ball_precision`, with the same working precision."""
    with working(bits), ball_precision(bits):
        yield


def is_positive(ball: arb) -> bool:
    """The sign of a ball that must have one, which also shows that it is finite."""
    if ball > _ZERO:
        return True
    if ball < _ZERO:
        return False
    raise UnprovedError


def split(x: Exact, nearest: bool = False) -> tuple[int, arb]:
    """⌊x⌋, or the nearest whole number, and what is left of x, however large x is."""
    if not x.pi_power:
        whole = int((2 * x.ratio + nearest) // 2)
        return whole, arb(from_rational(x.ratio - whole))
    with ball_precision(2 * working_bits() + math.ceil(max(x.size, 0))):  # x is often nearly whole
        ball = from_exact(x)
        floor = (ball + nearest / 2).floor().unique_fmpz()
        if floor is None:
            raise UnprovedError
        rest = ball - floor
    return int(floor), +rest


def turn(z: Exact) -> acb:
    """e^(iz), however large z is. For a rational multiple of π, a part that is rational is exact."""
    if z.pi_power == 1:
        sin, cos = arb.sin_cos_pi_fmpq(from_rational(z.ratio % 2))
    else:
        with ball_precision(working_bits() + math.ceil(max(z.size, 0))):
            sin, cos = from_exact(z).sin_cos()
    return acb(+cos, +sin)


def cos_sin(z: Number) -> tuple[Ball, Ball]:
    """A part that vanishes because Re z is a multiple of π/2 is exactly 0."""
    phase = turn(z.real)
    if not z.imag:
        return phase.real, phase.imag
    sinh, cosh = from_exact(z.imag).sinh_cosh()
    return acb(phase.real * cosh, -phase.imag * sinh), acb(phase.imag * cosh, phase.real * sinh)


def typed(ball: Ball, *arguments: Number) -> Ball:
    """An `acb` if any argument is complex."""
    return acb(ball) if any(x.imag for x in arguments) else ball


def powers(first: acb, step: acb, count: int) -> list[acb]:
    """first·step^j for j < count. By doubling, since a complex ball swells by up to √2 in each product."""
    result = [first]
    while len(result) < count:
        result += [power * step for power in result[: count - len(result)]]
        step *= step
    return result


def on_an_axis(ball: acb) -> acb:
    """For a value that is known to be real or imaginary: if one part cannot be 0, the other is."""
    if not ball.real.contains(0):
        return acb(ball.real)
    return ball if ball.imag.contains(0) else acb(0, ball.imag)


def either_root(ball: Ball) -> Ball:
    """A ball for one of the two square roots, which stays narrow beside the negative axis."""
    return ball.sqrt() if ball.real.mid() > 0 else acb(-ball).sqrt() * 1j


def dot(xs: Iterable[arb], ys: Iterable[arb]) -> arb:
    """Σ x_k·y_k, over the shorter of the two."""
    return sum(map(mul, xs, ys), arb(0))


def ratios(factors: Iterable[arb], start: arb) -> list[arb]:
    """r_0, r_1, ... where r_k = 1/(factor_k − r_(k−1)), from r_(−1) = start."""
    one, ratio = arb(1), start
    return [ratio := one / (factor - ratio) for factor in factors]


def running_products(factors: list[Ball]) -> list[Ball]:
    """The products of the first 1, 2, 3, ... factors.

    A complex ball swells by up to √2 in each product that leads to it, so they are formed in pairs.
    """
    if len(factors) < 8 or isinstance(factors[0], arb):
        return list(accumulate(factors, mul))
    result = factors[:]
    result[1::2] = running_products(list(map(mul, factors[::2], factors[1::2])))
    result[2::2] = map(mul, result[1::2], factors[2::2])
    return result


def remembered(key: Hashable, make: Callable[[int], tuple[_Item, int]], count: int = 0) -> _Item:
    """An item of at least `count` entries and the working precision, from the cache if it is there.

    `make(count)` returns the item and the number of balls in it.
    """
    bits, key = working_bits(), ("proof", key)
    known: tuple[_Item, int] | None = cache.find_to(key, bits)
    if known is not None:
        if known[1] >= count:
            return known[0]
        count += count // 2  # a sweep over the orders is under way
    item, numbers = make(count)
    if ctx.prec >= bits:  # or else another thread has lowered it, and the item may be wide
        cache.keep_to(key, (item, count), numbers=numbers, bits=bits)
    return item

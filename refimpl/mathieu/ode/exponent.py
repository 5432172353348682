"""The characteristic exponent ν of any a and q (docs/proof/equation.md).

With the even and odd solutions at π/2, sin²(πν/2) = −w_even'·w_odd and cos²(πν/2) = w_even·w_odd'.
"""

from __future__ import annotations

import gmpy2
from flint import acb, arb

from refimpl.mathieu.modes.counting import eigenvalues_below, rows_to_count
from refimpl.mathieu.ode.exponential import free_exponent, within_strip
from refimpl.mathieu.ode.fundamental import half_period
from refimpl.numerics.balls import cached, is_positive
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.exact import ZERO, Exact, Number


def exponent(a: Number, q: Number) -> acb:
    """Where `has_real_trace`, ν is real or has an integer real part, and that part of the ball is exact."""
    if not q:
        return free_exponent(a)[0]
    nu = cached(("exponent", a, q), lambda _: (_exponent(a, q), 2))
    if not nu.is_finite():
        raise UnprovedError
    return nu


def has_real_trace(a: Number, q: Number) -> bool:
    """Whether symmetry makes cos πν real. It is even in q, so q may be imaginary."""
    return not a.imag and not (q.real and q.imag)


def _exponent(a: Number, q: Number) -> acb:
    even, odd, even_slope, odd_slope = half_period(a, q).entries()
    sin_square, cos_square = -even_slope * odd, even * odd_slope
    if not has_real_trace(a, q):  # the smaller of the two keeps the distance from ν to 0 or 1 accurate
        if sin_square.real.mid() < cos_square.real.mid():
            return within_strip(2 * sin_square.sqrt().asin() / arb.pi())
        return within_strip(1 - 2 * cos_square.sqrt().asin() / arb.pi())

    sin_square, cos_square = sin_square.real, cos_square.real
    if q.imag:  # cos²(πν/2) is |w_even|², so ν is imaginary or between 0 and 1
        n, is_stable = 0, is_positive(sin_square)
    else:  # the edges of the bands are the eigenvalues for ν = 0 and for ν = 1
        rows = rows_to_count(float(a.real), q.real)
        edges = sum(eigenvalues_below(a.real.ball(), q.real, nu, rows) for nu in (ZERO, Exact(gmpy2.mpq(1))))
        n, is_stable = edges // 2, edges % 2 == 1
    if n % 2:  # now of π·(ν − n)/2
        sin_square, cos_square = cos_square, sin_square
    if is_stable:
        return acb(n + 2 * (sin_square / cos_square).sqrt().atan() / arb.pi())
    return acb(n, 2 * (-sin_square).sqrt().asinh() / arb.pi())

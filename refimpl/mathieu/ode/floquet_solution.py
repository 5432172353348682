"""Floquet's solution for any a, with w(0) = 1, and its coefficients (docs/proof/any_order.md)."""

from __future__ import annotations

from flint import acb, arb

from refimpl.mathieu.modes.two_sided import Expansion, expansion, one_term
from refimpl.mathieu.ode.exponent import exponent
from refimpl.mathieu.ode.exponential import free_exponent, free_floquet
from refimpl.mathieu.ode.fundamental import (
    from_origin,
    half_period,
    is_real_for_imaginary_q,
    split_periods,
)
from refimpl.mathieu.ode.higher_derivative import angular_factor, higher_derivative
from refimpl.mathieu.ode.taylor import carried
from refimpl.numerics.balls import Ball, on_an_axis
from refimpl.numerics.exact import Number


def floquet_solution(a: Number, q: Number, z: Number, derivative: int) -> Ball:
    """A derivative at z: an `arb` for real arguments in an instability band, otherwise an `acb`."""
    nu = exponent(a, q)
    pair = _value_and_slope(a, q, z, nu) if q else free_floquet(a, z)
    result = acb(higher_derivative(pair.__getitem__, derivative, lambda: angular_factor(a, q, z)))
    if nu.real.is_zero() and is_real_for_imaginary_q(False, a, q, z, derivative):
        return acb(result.real)
    if a.imag or q.imag:
        return result
    if nu.imag.is_zero():  # real coefficients
        return result if z.real else on_an_axis(result)
    return result if z.imag else result.real


def floquet_expansion(a: Number, q: Number, include: int | None = None) -> Expansion:
    """The c_j, with the row `include` among them. They are `arb` for real a and q in a stable band."""
    if not q:
        return one_term(*free_exponent(a)[1:])
    nu = exponent(a, q)
    row, is_real = -round(float(nu.real) / 2), not (a.imag or q.imag)
    harmonic = nu.real + 2 * row if is_real and nu.imag.is_zero() else nu + 2 * row
    multiple = expansion(a.ball(), q, harmonic, row, include)
    result = multiple.over(multiple.total())
    if is_real and isinstance(harmonic, acb) and harmonic.real.is_zero():
        # The solution is real, so the coefficients of the harmonics iμ ± 2j are conjugates.
        result.coefficients[result.rows.index(row)] = acb(result[row].real)
    return result


def _value_and_slope(a: Number, q: Number, z: Number, nu: acb) -> tuple[Ball, Ball]:
    """w is w_even + s·w_odd, and e^(iπν) = w(π) = cos πν + s·w_odd(π) gives s."""
    _, odd, _, odd_slope = half_period(a, q).entries()
    slope = 1j * nu.sin_pi() / (2 * odd * odd_slope)
    periods, rest = split_periods(z)
    if nu.imag * rest.real > 1:  # w decays on the way, and the sum would cancel: come from the other side
        periods, rest = periods + 1, rest - arb.pi()
    gain = (nu * periods).exp_pi_i()
    return carried(from_origin(a, q, rest), gain, gain * slope)

"""Floquet's solution for any a: w(0) = 1 and w(z + π) = e^(iπν)·w(z)."""

from __future__ import annotations

import gmpy2

from refimpl.mathieu.estimating.ode.exponent import exponent
from refimpl.mathieu.estimating.ode.fundamental import half_period, inflects, principal_root
from refimpl.mathieu.estimating.ode.higher_derivative import higher_derivative
from refimpl.mathieu.estimating.ode.real_axis import from_origin
from refimpl.mathieu.estimating.ode.transfer import split_periods
from refimpl.numerics.estimate import UNKNOWN, Estimate
from refimpl.numerics.exact import Number


def floquet_solution(a: Number, q: Number, z: Number, derivative: int) -> Estimate:
    """A derivative at z. It is real for real arguments in an instability band, and complex otherwise."""
    real, imag = exponent(a, q)
    if real.error == UNKNOWN:
        return real
    if not q:
        rate = free_harmonic(a, imag) * 1j
        result = (rate * z.estimate()).exp()
        for _ in range(derivative):
            result *= rate
    elif inflects(a, q, z, derivative):
        result = Estimate.of(0j)
    else:
        result = higher_derivative(*_value_and_slope(a, q, z, real, imag), a.estimate(), q, z, derivative)
    return result.real if imag.value and not (a.imag or q.imag or z.imag) else result


def free_harmonic(a: Number, growth: Estimate) -> Estimate:
    """The k = ±√a for which the solution at q = 0 is e^(ikz), given Im ν."""
    root = principal_root(a)
    return -root if root.value.imag * gmpy2.sign(growth.value) < 0 else root


def _value_and_slope(
    a: Number, q: Number, z: Number, real: Estimate, imag: Estimate
) -> tuple[Estimate, Estimate]:
    """w is w_even + s·w_odd, and e^(iπν) = w(π) = cos πν + s·w_odd(π) gives s."""
    whole = int(gmpy2.rint(real.value))
    phase = Estimate.pi() * (real - whole + imag * 1j)  # πν, less its half turns
    half = half_period(a, q)
    start = phase.cos_sin()[1] * (-1j if whole % 2 else 1j) / (2 * half.odd * half.odd_slope)

    periods, rest = split_periods(z.real)
    if imag.value * rest.value > 1:  # w decays on the way, and the sum would cancel: come from the other side
        further = gmpy2.sign(rest.value)
        periods, rest = periods + further, rest - Estimate.pi() * further
    if z.imag:
        rest += z.imag.estimate() * 1j
    gain = (phase * 1j * periods).exp() * (-1 if whole * periods % 2 else 1)
    return from_origin(a, q, rest).carry(gain, gain * start)

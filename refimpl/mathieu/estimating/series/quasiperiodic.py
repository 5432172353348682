"""λ_ν and me_ν(z) = Σ c_j·e^(i(ν+2j)z) for an order that is not whole (DLMF 28.12, 28.14)."""

from __future__ import annotations

import math

import gmpy2

from refimpl.mathieu.estimating.modes.complex_mode import complex_solution
from refimpl.mathieu.estimating.modes.coupled_harmonics import Chain, Solution
from refimpl.mathieu.estimating.modes.fractional_order import real_solution, real_value
from refimpl.mathieu.estimating.ode.higher_derivative import higher_derivative
from refimpl.mathieu.estimating.ode.taylor import transfer
from refimpl.mathieu.estimating.ode.transfer import split_periods
from refimpl.numerics import cache
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact, Number, product
from refimpl.numerics.working import POWERS_OF_I, log_add, magnitude, working_bits


def characteristic(nu: Number, q: Number) -> Estimate:
    """λ_ν(q), which is even in ν."""
    if not q:
        return nu.estimate() * nu.estimate()
    chain = Chain(-nu if nu.real.ratio < 0 else nu)
    return solved(chain, q).value if nu.imag or q.imag else real_value(chain, q.real)


def quasiperiodic(nu: Number, q: Number, z: Number, derivative: int) -> Estimate:
    """A derivative of me_ν at z."""
    if not q:
        result = _exp_i_nu_z(nu, z) * POWERS_OF_I[derivative % 4]
        for _ in range(derivative):
            result *= nu.estimate()
        return result
    if nu.real.ratio < 0:  # me_−ν(z) = me_ν(−z)
        return quasiperiodic(-nu, q, -z, derivative) * (-1 if derivative % 2 else 1)
    solution = solved(Chain(nu), q)
    if not z.imag:
        return _fourier_sum(nu, solution, z.real, derivative)
    # Off the real axis the series needs ever more terms and cancels; the equation carries the solution there.
    matrix = transfer(solution.value, q, split_periods(z.real)[1], z.imag.estimate() * 1j)
    value, slope = matrix.carry(*(_fourier_sum(nu, solution, z.real, k) for k in (0, 1)))
    return higher_derivative(value, slope, solution.value, q, z, derivative)


def solved(chain: Chain, q: Number) -> Solution:
    """λ_ν and the coefficients of me_ν, to at least the working precision."""
    solution: Solution | None = cache.find((chain, q))
    if solution is None or solution.bits < working_bits():
        solution = complex_solution(chain, q) if chain.order.imag or q.imag else real_solution(chain, q.real)
        cache.keep((chain, q), solution, numbers=2 * len(solution.rows), bits=solution.bits)
    return solution


def _fourier_sum(nu: Number, solution: Solution, x: Exact, derivative: int) -> Estimate:
    """Horner's rule in e^(2ix)."""
    rows, order, step = solution.rows, nu.rounded(), _exp_i(x.scaled(2)).value
    total = gmpy2.mpc(0)
    for j, c in zip(reversed(rows), reversed(solution.coefficients), strict=True):
        total = total * step + (c * (order + 2 * j) ** derivative if derivative else c)
    # A term has up to 8 roundings a row behind it, and a few for each factor k.
    largest = max(map(magnitude, solution.coefficients))
    rounding = largest + math.log2(len(rows) * (8 * len(rows) + 4 * derivative)) - working_bits()
    top = abs(complex(nu)) + 2 * len(rows)
    series = Estimate(total, log_add(solution.error, rounding) + derivative * math.log2(top))
    return series * _exp_i(x.scaled(2 * rows.start)) * _exp_i_nu_z(nu, x) * POWERS_OF_I[derivative % 4]


def _exp_i_nu_z(nu: Number, z: Number) -> Estimate:
    """e^(iνz), however large the phase is."""
    result = _exp_i(product(nu.real, z.real)) * _exp_i(-product(nu.imag, z.imag))
    decay = product(nu.real, z.imag).estimate() + product(nu.imag, z.real).estimate()
    return result * (-decay).exp()


def _exp_i(angle: Exact) -> Estimate:
    cos, sin = angle.cos_sin()
    return cos + sin * 1j

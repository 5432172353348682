"""The even and the odd solution for any a: w_I and w_II of DLMF 28.2(ii)."""

from __future__ import annotations

import gmpy2

from refimpl.mathieu.estimating.ode.higher_derivative import higher_derivative
from refimpl.mathieu.estimating.ode.real_axis import from_origin
from refimpl.mathieu.estimating.ode.transfer import Transfer, kept, split_periods
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import RIGHT_ANGLE, ZERO, Exact, Number, exact_complex, product

_TWICE_COS = {0: 2, 1: 1, 2: -1, 3: -2, 4: -1, 5: 1, gmpy2.mpq(3, 2): 0, gmpy2.mpq(9, 2): 0}
"""2·cos 2z by 6z/π modulo 6, wherever it is rational."""


def solution(is_odd: bool, a: Number, q: Number, z: Number, derivative: int) -> Estimate:
    """A derivative of the even or the odd solution at z."""
    if not q:
        return _free_solution(is_odd, a, z, derivative)
    if inflects(a, q, z, derivative):
        return Estimate.of(0)
    periods, rest = split_periods(z.real)
    if z.imag:
        rest += z.imag.estimate() * 1j
    matrix = from_origin(a, q, rest)
    if periods:  # the equation repeats after π, and so does the transfer matrix
        matrix @= _across_periods(a, q, periods)
    return higher_derivative(*matrix.column(is_odd), a.estimate(), q, z, derivative)


def half_period(a: Number, q: Number) -> Transfer:
    """The transfer matrix from 0 to π/2."""
    return kept(("half period", a, q), lambda: from_origin(a, q, RIGHT_ANGLE.estimate()))


def _exact_root(square: Exact) -> Exact | None:
    """The square root, if it is real and an exact number too."""
    top, bottom = square.ratio.numerator, square.ratio.denominator
    if square.pi_power % 2 or not (gmpy2.is_square(top) and gmpy2.is_square(bottom)):
        return None
    return Exact(gmpy2.mpq(gmpy2.isqrt(top), gmpy2.isqrt(bottom)), square.pi_power // 2)


def principal_root(a: Number) -> Estimate:
    if a.imag or a.real.ratio >= 0:
        return a.estimate().sqrt()
    return (-a).estimate().sqrt() * 1j


def _across_periods(a: Number, q: Number, periods: int) -> Transfer:
    return kept(("periods", a, q, periods), lambda: _monodromy(a, q).power(periods))


def _monodromy(a: Number, q: Number) -> Transfer:
    """The transfer matrix from 0 to π, from the symmetry of the equation about π/2 (DLMF 28.2(ii))."""
    half = half_period(a, q)
    diagonal = half.even * half.odd_slope + half.even_slope * half.odd
    return Transfer(diagonal, 2 * half.odd * half.odd_slope, 2 * half.even * half.even_slope, diagonal)


def inflects(a: Number, q: Number, z: Number, derivative: int) -> bool:
    """Whether a = 2q·cos 2z exactly, so that w'' = 0, and w''' = 0 too if cos 2z is stationary."""
    if derivative not in (2, 3) or z.imag or (z and z.real.pi_power != 1):
        return False
    factor = _TWICE_COS.get(6 * z.real.ratio % 6)
    return factor is not None and a == q.scaled(factor) and (derivative == 2 or abs(factor) == 2)


def _free_solution(is_odd: bool, a: Number, z: Number, derivative: int) -> Estimate:
    """q = 0, where the solutions are cos(√a·z) and sin(√a·z)/√a."""
    if a:
        cos, sin = _free_phase(a, z).cos_sin()
        odd = sin / principal_root(a)
    else:
        cos, odd = Estimate.of(1), z.estimate()
    factor = -a.estimate()
    result = ((cos, factor * odd), (odd, cos))[is_odd][derivative % 2]
    for _ in range(derivative // 2):
        result *= factor
    return result if a.imag or z.imag else result.real


def _free_phase(a: Number, z: Number) -> Number | Estimate:
    """√a·z, exactly where that is possible, since the solutions vanish at multiples of π/2."""
    root = _exact_principal_root(a)
    if root is not None:
        real = _exact_sum(product(root.real, z.real), product(-root.imag, z.imag))
        imag = _exact_sum(product(root.real, z.imag), product(root.imag, z.real))
        if real is not None and imag is not None:
            return exact_complex(real, imag)
    return principal_root(a) * z.estimate()


def _exact_principal_root(a: Number) -> Number | None:
    if not a.imag:
        root = _exact_root(a.real if a.real.ratio > 0 else -a.real)
        return root if root is None or a.real.ratio > 0 else exact_complex(ZERO, root)
    square = _exact_sum(product(a.real, a.real), product(a.imag, a.imag))
    modulus = square and _exact_root(square)
    twice = modulus and _exact_sum(modulus, a.real)
    real = twice and _exact_root(twice.scaled(gmpy2.mpq(1, 2)))
    return real and exact_complex(real, Exact(a.imag.ratio / real.ratio / 2, real.pi_power))


def _exact_sum(x: Exact, y: Exact) -> Exact | None:
    if not (x and y):
        return x or y
    return Exact(x.ratio + y.ratio, x.pi_power) if x.pi_power == y.pi_power else None

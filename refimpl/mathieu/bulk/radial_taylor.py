"""Radial functions where one order is wanted at many z: Taylor series about a few of them, the *knots*.

The products of Bessel functions cost about a millisecond for each z. So they give the value and the slope
only at the knots. The equation w'' = (a − 2q·cosh 2z)·w gives the other Taylor coefficients, and Horner's
rule in limbs gives the values at all points together, for a few microseconds each.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import gmpy2
import numpy as np

from refimpl.mathieu.bulk.points import Points, distinct, groups, used
from refimpl.mathieu.estimating.modes.solve import solve
from refimpl.mathieu.estimating.series.product_series import USUAL_LOSS
from refimpl.mathieu.estimating.series.radial import solved_radial
from refimpl.numerics import cache, parse
from refimpl.numerics.algorithms.fixed import to_fixed
from refimpl.numerics.algorithms.kernels import dot
from refimpl.numerics.arrays import limbs
from refimpl.numerics.arrays.aliases import Floats, Indices
from refimpl.numerics.arrays.limbs import Limbs
from refimpl.numerics.arrays.rounding import Approximations
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.working import LOG2_E, Float, working, working_bits

_RADIANS = 16  # the most that a solution turns, or its logarithm changes, between a knot and a point
LOSS = _RADIANS * LOG2_E
"""The bits by which the terms of a series may exceed its sum."""
_MOST_Z, _MOST_HALVINGS = 16, 30  # past these no knot would have many points


@dataclass(frozen=True)
class Knots:
    """For each point its knot, which is the nearest multiple of 2δ, where δ = 2^−halvings."""

    centres: Floats
    halvings: Indices
    labels: Indices
    """The same for points that share a series."""

    @staticmethod
    def of(points: Points) -> Knots:
        q, z = points.qs.floats[points.which_q], np.clip(points.zs.floats[points.which_z], -_MOST_Z, _MOST_Z)
        frequencies = np.sqrt(points.orders**2 + 2 * q * (1 + np.cosh(2 * z)))  # as |a| ≤ n² + 2q
        halvings = np.clip(np.frexp(frequencies / _RADIANS)[1], 3, _MOST_HALVINGS).astype(int)
        centres = np.ldexp(np.rint(np.ldexp(z, halvings - 1)), 1 - halvings)
        labels = np.unique(centres, return_inverse=True)[1]
        return Knots(
            centres, halvings, distinct(points.orders, points.kinds, points.which_q, labels, halvings)[1]
        )

    def points_per_series(self, points: Points) -> Indices:
        """How many points share each point's series.

        It is 0 unless the float is strictly within δ of its knot, which shows that the exact z is too.
        """
        is_within = np.abs(points.zs.floats[points.which_z] - self.centres) < np.ldexp(1.0, -self.halvings)
        return np.where(is_within, np.bincount(self.labels, is_within).astype(int)[self.labels], 0)


@dataclass(frozen=True)
class Series:
    """A polynomial in t = (z − knot)/δ, and a bound on its distance from the function for |t| ≤ 1."""

    coefficients: list[Float]
    error: Float


def radial_taylor(points: Points, count: int) -> Iterator[tuple[Indices, Approximations]]:
    """For kinds 1 and 2, at points whose `points_per_series` is not 0."""
    knots = Knots.of(points)
    firsts, which = distinct(knots.labels)
    at_a_time = max(limbs.MOST_FLOATS // (limbs.BITS * count**2), 1)  # series, to bound the memory
    for _, within in groups(which // at_a_time):
        places, columns = used(which[within])
        pairs = [_at_knot(points, knots, i, count) for i in firsts[places]]
        for derivative, group in groups(points.derivatives[within]):
            where = within[group]
            zs, halvings = points.zs[points.which_z[where]], knots.halvings[where]
            t = limbs.trimmed(zs.in_limbs(count, -halvings, knots.centres[where]))
            sums = _summed([pair[derivative] for pair in pairs], columns[group], t, count)
            is_odd = (points.kinds[where] == 1) & (derivative != points.is_sine)
            sums.set_to_zero(is_odd & zs.are_zero())
            yield where, Approximations(sums.values, sums.errors, sums.exponents + derivative * halvings)


def _at_knot(points: Points, knots: Knots, i: int, count: int) -> tuple[Series, Series]:
    kind, order, q = int(points.kinds[i]), int(points.orders[i]), points.qs.exact(points.which_q[i])
    bits = limbs.BITS * count
    arguments = points.is_sine, kind, order, q, float(knots.centres[i]), 2.0 ** -int(knots.halvings[i]), bits
    return cache.remembered(
        ("knot", *arguments), partial(_from_products, *arguments), numbers=2 * bits, bits=bits
    )


def _from_products(
    is_sine: bool, kind: int, order: int, q: Exact, knot: float, radius: float, bits: int
) -> tuple[Series, Series]:
    bits += math.ceil(LOSS)  # by which an error may grow
    with working(bits + USUAL_LOSS):
        value, slope = (solved_radial(is_sine, kind, order, q, parse.real(knot, "z"), d) for d in (0, 1))
        return _expanded(solve(is_sine, order, q).value, q.rounded(), knot, radius, value, slope, bits)


def _expanded(
    a: Estimate, q: Float, knot: float, radius: float, value: Estimate, slope: Estimate, bits: int
) -> tuple[Series, Series]:
    """The series of w and of dw/dt from this value and slope, until the terms fall by `bits` bits.

    In t the equation is w'' = f·w, where f = δ²·(a − 2q·cosh 2z) = Σ f_j·t^j. Let Ω² ≥ 1 bound Σ |f_j|, and
    let D bound the defect p'' − f·p of our polynomial p for |t| ≤ 1. By Grönwall's inequality its error e has

        |e| + |e'|/Ω ≤ e^Ω·(|e(0)| + |e'(0)|/Ω + D/Ω²).
    """
    delta, negligible = gmpy2.mpfr(radius), gmpy2.exp2(-bits)
    sinh, cosh = (2 * q * delta**2 * x for x in gmpy2.sinh_cosh(gmpy2.mpfr(2 * knot)))
    powers = [gmpy2.mpfr(1)]  # (2δ)^j/j!, so that Σ |f_j| from j on is at most Ω²·powers[j]
    while powers[-1] > negligible:
        powers.append(powers[-1] * 2 * delta / len(powers))
    f = [-(sinh if j % 2 else cosh) * power for j, power in enumerate(powers[:-1])]
    f[0] += a.value * delta**2
    omega = gmpy2.sqrt(max((abs(a.value) * delta**2 + cosh) * gmpy2.exp(2 * delta), gmpy2.mpfr(1)))

    c = [value.value, slope.value * delta]
    least = negligible * (abs(c[0]) + abs(c[1]))
    while abs(c[-1]) + abs(c[-2]) > least:
        k = len(c)
        c.append(dot(f, c[k - 2 :: -1]) / (k * (k - 1)))

    # The parts of D/Ω². Of f·c_k·t^k, the recurrence has used the f_j with j < len(c) − 2 − k that we hold.
    total = gmpy2.fsum(map(abs, c))
    truncation = gmpy2.fsum(abs(x) * powers[min(max(len(c) - 2 - k, 0), len(f))] for k, x in enumerate(c))
    of_a = total * gmpy2.exp2(a.error) * (delta / omega) ** 2
    # f_j has j + 5 roundings; a product, the sum, the division and the derivative's factor k add one each.
    rounding = total * (len(f) + 8) * gmpy2.exp2(-working_bits())
    start = gmpy2.exp2(value.error) + gmpy2.exp2(slope.error) * delta / omega
    error = gmpy2.exp(omega) * (start + truncation + of_a + rounding)
    return Series(c, error), Series([k * x for k, x in enumerate(c)][1:], error * omega)


def _summed(series: list[Series], which: Indices, t: Limbs, count: int) -> Approximations:
    """series[which[j]] at t[j], by Horner's rule. Each is scaled to Σ |c_k| ≤ 1."""
    terms, integers, exponents, errors = max(len(s.coefficients) for s in series), [], [], []
    for s in series:
        exponents.append(gmpy2.get_exp(gmpy2.fsum(map(abs, s.coefficients))))
        integers += to_fixed(s.coefficients, limbs.BITS * count - exponents[-1])
        integers += [0] * (terms - len(s.coefficients))
        errors.append(float(s.error * gmpy2.exp2(-exponents[-1])))
    table = limbs.from_integers(integers, count).reshape(count, len(series), terms)
    total = np.zeros((1, len(which)))
    for k in reversed(range(terms)):
        total = limbs.carried(limbs.product(total, t, count) + table[..., k].take(which, axis=1))
    # Each step adds a product, and a unit each for its coefficient and t. Later steps scale that by |t| ≤ 1.
    of_steps = terms * (limbs.product_error(count) + 2 * limbs.unit(count))
    return Approximations(total, np.array(errors)[which] + of_steps, np.array(exponents)[which])

"""Radial functions where many orders share each q and z: the series of `series/product_series.py`.

That series may be divided by any one of the Fourier coefficients c_l, whose place is its *offset*. At the
offset 0 it is (−1)^rank/c_0 · Σ (−1)^l·c_l·b_l, and its products b_l of Bessel functions are the same for all
orders of a family. So they are computed once for each q and z, as for a single value, and the sums are
entries of a product of matrices. The price is that for a high order c_0 is small and the sum cancels, which
costs limbs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import gmpy2
import numpy as np

from refimpl.mathieu.bulk.modes import Modes, solved
from refimpl.mathieu.bulk.points import Points, distinct, groups, used
from refimpl.mathieu.estimating.modes.family import Family, family_of
from refimpl.mathieu.estimating.series.bessel_products import BesselProducts
from refimpl.numerics.algorithms.fixed import to_fixed
from refimpl.numerics.arrays import limbs
from refimpl.numerics.arrays.aliases import Floats, Indices
from refimpl.numerics.arrays.limbs import Limbs
from refimpl.numerics.arrays.rounding import Approximations
from refimpl.numerics.working import LOG2_E, log_add, working

_ROWS_AT_A_TIME = 2**13  # over all q and z: their Bessel functions stay in the cache for the other families


def radial_grid(points: Points, count: int) -> Iterator[tuple[Indices, Approximations]]:
    """For kind 1 at any z, and kind 2 at z ≥ 0."""
    labels = 4 * points.kinds + 2 * points.derivatives + points.orders % 2
    for modes, where, columns in solved(points, count):
        _, arguments = distinct(points.which_q[where], points.which_z[where])
        for _, within in groups(arguments // max(_ROWS_AT_A_TIME // modes.coefficients.shape[1], 1)):
            for _, group in groups(labels[where[within]]):
                chosen = points[where[within[group]]]
                sums = _sums(chosen, modes, columns[within[group]])  # at |z|
                if chosen.kinds[0] == 1 and chosen.derivatives[0] != chosen.is_sine:  # odd in z
                    sums.values[:, np.signbit(chosen.zs.floats[chosen.which_z])] *= -1
                    sums.set_to_zero(chosen.zs[chosen.which_z].are_zero())
                yield where[within[group]], sums


def _sums(points: Points, modes: Modes, columns: Indices) -> Approximations:
    """For points of one kind, derivative and family."""
    count, rows, _ = modes.coefficients.shape
    family = family_of(points.is_sine, int(points.orders[0]))
    (firsts, arguments), (places, which) = distinct(points.which_q, points.which_z), used(columns)
    products, exponents, of_products, first_cut = _products(points[firsts], family, rows, count)
    signs = (-1.0) ** (np.arange(rows)[:, None] + modes.ranks[places])
    growth = (1 + 2 / family.harmonics(rows).stop) ** (family.first_harmonic + int(points.derivatives[0]))
    sums = Approximations(
        limbs.chosen_dots(modes.coefficients.take(places, 2) * signs, products, which, arguments),
        modes.sum_errors(columns, of_products[arguments], first_cut[arguments], growth),
        exponents[arguments] - (family.first_harmonic == 0),  # the series of the even cosines is halved
    )
    return _divided(sums, modes.coefficients[:, 0, places], modes.errors[places], which)


def _divided(sums: Approximations, divisors: Limbs, of_divisors: Floats, which: Indices) -> Approximations:
    """Sum j over divisor which[j]. Each divisor is 2^size times a number from 1/2 to 1, which is inverted."""
    count, bits, rough = len(divisors), limbs.BITS * len(divisors), limbs.leading(divisors)[0]
    sizes, integers = np.frexp(rough)[1], limbs.to_integers(divisors * np.sign(rough))
    inverses = [
        (1 << 2 * bits + k) // (x or 1 << bits) for x, k in zip(integers, sizes.tolist(), strict=True)
    ]
    inverse = limbs.from_integers(inverses, count) * np.sign(rough)
    values = limbs.carried(limbs.product(sums.values, inverse[:, which], count))
    # With the relative error δ of the divisor m, a quotient v errs by (error of the sum/|m| + |v|·δ)/(1 − δ).
    # The inverse is within a unit and the sum is at most |v|, so the arithmetic adds |v| units and a product.
    relative, moduli = (of_divisors / np.abs(rough))[which], np.abs(values.sum(axis=0))
    errors = (2 * sums.errors + moduli * relative) / np.maximum(1 - relative, 0)
    errors += moduli * limbs.unit(count) + limbs.product_error(count)
    return Approximations(values, errors, sums.exponents - sizes[which])


def _products(points: Points, family: Family, rows: int, count: int) -> tuple[Limbs, Indices, Floats, Floats]:
    """For each point: b_l/2^exponent ≤ 1; the exponent; their error; and a bound in the first row cut off."""
    kind, derivative, bits = int(points.kinds[0]), int(points.derivatives[0]), limbs.BITS * count
    integers, exponents, errors, first_cut = [], [], [], []
    with working(bits):
        for which_q, which_z in zip(points.which_q, points.which_z, strict=True):
            q, z = points.qs.exact(which_q), abs(points.zs.exact(which_z))
            products = BesselProducts(family, kind, q, z, 0, rows)
            exponents.append(math.ceil(max(products.sizes[:rows]) + derivative * products.slope_size))
            integers += to_fixed(products.values(derivative, rows)[:rows], bits - exponents[-1])
            errors.append(float(gmpy2.exp2(1 - products.accuracy)))  # twice theirs, which is over a unit
            size = _product_size(family, kind, derivative, rows, q.size / 2 + LOG2_E * float(z))
            first_cut.append(size - exponents[-1])
    table = limbs.from_integers(integers, count).reshape(count, len(points), rows).transpose(0, 2, 1)
    return table, np.array(exponents), np.array(errors), np.exp2(first_cut)


def _product_size(family: Family, kind: int, derivative: int, row: int, x_size: float) -> float:
    """log2 of a bound on b_l or its slope in a row l ≥ 1, at x = h·e^z = 2^x_size. The row's harmonic is k.

    b_l is J_l(y)·C_(l+p)(x) ± J_(l+p)(y)·C_l(x), with y ≤ x and the first harmonic p. For kind 1 each term is
    at most 1. For kind 2, |Y| is at most the modulus M of DLMF 10.18, which falls with x and rises with the
    order, and |J_l(y)|·M_l(y) < 1. By DLMF 10.6.1 each of the p further orders multiplies M by at most
    1 + 2k/x, and by 10.6.2 the slope of each factor multiplies the bound by at most x + k.

    Why |J|·M < 1: with u = y·sinh t, Nicholson's integral (DLMF 10.9.30) is y·M² = (8/π²)·∫ K_0(2u)·g(t) du,
    where g = cosh 2lt/cosh t rises with t. So y·M² falls with y. Now J = M·cos θ, where θ starts at −π/2 and
    has the slope 2/(πy·M²) (DLMF 10.18), which therefore rises. Hence |J|·M ≤ M²·(θ + π/2) ≤ M²·y·θ' = 2/π.
    """
    k_size = math.log2(family.harmonics(row).stop)
    of_orders = (kind - 1) * family.first_harmonic * log_add(0, 1 + k_size - x_size)
    return 1 + of_orders + derivative * (1 + log_add(x_size, k_size))

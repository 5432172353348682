"""ce and se for many modes and real angles: the Fourier sums of DLMF 28.4.1 to 28.4.4.

The coefficients depend only on the mode, and cos kz and sin kz only on the angle. So each is tabulated once,
and the sums are entries of the product of the two tables.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from refimpl.mathieu.bulk.modes import Modes, solved
from refimpl.mathieu.bulk.points import Points, groups, used
from refimpl.mathieu.estimating.modes.family import Family, family_of
from refimpl.mathieu.estimating.series.angular import differentiated
from refimpl.numerics import cache
from refimpl.numerics.arrays import limbs
from refimpl.numerics.arrays.aliases import Indices
from refimpl.numerics.arrays.limbs import Limbs
from refimpl.numerics.arrays.reals import Reals, harmonic_error
from refimpl.numerics.arrays.rounding import Approximations


def angular(points: Points, count: int) -> Iterator[tuple[Indices, Approximations]]:
    for modes, where, columns in solved(points, count):
        top = 2 * modes.coefficients.shape[1]
        places, angles = used(points.which_z[where])
        width = max(limbs.MOST_FLOATS // (2 * count * top), 1)  # angles in one table
        for start in range(0, len(places), width):
            zs = points.zs[places[start : start + width]]
            table, quarters = _cosines_and_sines(zs, top, count), zs.quarter_turns()
            within = np.flatnonzero((start <= angles) & (angles < start + width))
            labels = 2 * points.derivatives[where[within]] + points.orders[where[within]] % 2
            for label, group in groups(labels):
                chosen, (derivative, parity) = within[group], divmod(label, 2)
                family, at = family_of(points.is_sine, parity), angles[chosen] - start
                sums = _fourier_sums(modes, columns[chosen], family, derivative, table, at)
                # A function that is odd about a multiple of π/2 is exactly 0 there.
                is_odd = (points.is_sine + derivative + quarters[at] * parity) % 2 == 1
                sums.set_to_zero((quarters[at] >= 0) & is_odd)
                yield where[chosen], sums


def _fourier_sums(
    modes: Modes, columns: Indices, family: Family, derivative: int, table: Limbs, angles: Indices
) -> Approximations:
    count, rows, _ = modes.coefficients.shape
    harmonics, (sines, sign) = family.harmonics(rows), differentiated(family, derivative)
    places, which = used(columns)
    left, right = (
        modes.coefficients.take(places, axis=2),
        table[:, int(sines), harmonics.start :: 2][:, :rows],
    )
    # A derivative multiplies term k by k^derivative. Over 2^exponent that is at most 1, up to the first cut.
    exponent = (harmonics.stop**derivative - 1).bit_length()
    if derivative:
        powers = [(sign * k**derivative << limbs.BITS * count) >> exponent for k in harmonics]
        factors = limbs.trimmed(limbs.from_integers(powers, count))[..., None]
        if left.size < right.size:
            left = limbs.carried(limbs.product(left, factors, count))
        else:
            right = limbs.carried(limbs.product(right, factors, count))
    growth = (1 + 2 / harmonics.stop) ** derivative
    errors = modes.sum_errors(columns, harmonics.stop * harmonic_error(count), 1, growth)
    return Approximations(limbs.chosen_dots(left, right, which, angles), errors, exponent)


def _cosines_and_sines(zs: Reals, top: int, count: int) -> Limbs:
    """`Reals.harmonics` to at least `top`. It is cached, as a call for the derivative often follows."""
    key = ("cosines and sines", zs.key, count)
    table: Limbs | None = cache.find(key)
    if table is None or table.shape[2] <= top:
        table = zs.harmonics(count, top + 2)
        cache.keep(key, table, numbers=len(zs), bits=64 * table[..., 0].size)
    return table

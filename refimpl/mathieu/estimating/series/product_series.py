"""The series in products of Bessel functions (DLMF 28.24.2 to 28.24.5), for Re z ≥ 0.

With the first harmonic p, the offset s, and J and C taken at h·e^−z and h·e^z, a radial function is

    (−1)^rank / c_s · Σ (−1)^l·c_l·(J_(l−s)·C_(l+s+p) ± J_(l+s+p)·C_(l−s)),

with + for Mc and − for Ms, and halved if s = p = 0. The brackets do not depend on the order.
"""

from __future__ import annotations

import math
from itertools import compress, count, repeat
from operator import add, gt

from refimpl.mathieu.estimating.modes.mode import Mode
from refimpl.mathieu.estimating.series.bessel_products import BesselProducts
from refimpl.numerics import cache
from refimpl.numerics.algorithms.kernels import alternating_dot
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Number
from refimpl.numerics.working import log_add, working_bits

_SHARED_OFFSET_BITS = 12  # cancellation to accept so that neighbouring orders can share an offset
USUAL_LOSS = _SHARED_OFFSET_BITS + 16
"""What the series usually loses beyond a Fourier sum: a hint for the precision loop."""


def product_series(mode: Mode, kind: int, z: Number, derivative: int) -> Estimate:
    """The radial function of this kind, or its first derivative."""
    rows, offset, bits = len(mode.coefficients), _offset(mode, kind, z), working_bits()
    key = (mode.family, kind, mode.q, z, offset, bits)
    brackets: BesselProducts | None = cache.find(key)
    if brackets is None or len(brackets.sizes) < rows:
        brackets = BesselProducts(mode.family, kind, mode.q, z, offset, rows)
        cache.keep(key, brackets, numbers=brackets.numbers, bits=bits)

    # Three errors are relative to the terms: those of the coefficients and c_s, the brackets and the sum.
    spread, divisor = math.log2(rows), mode.sizes[offset]
    of_divisor = mode.envelope[offset] - divisor + max(-mode.accuracy, 2 * mode.tail)
    terms = list(map(add, mode.envelope, brackets.sizes))
    noise = max(terms) + max(of_divisor + 2, -brackets.accuracy, spread - bits) + 2
    # The terms rise and fall once. If they are still rising at the cut, this exceeds the sum and more bits,
    # hence more rows, follow; if they are falling, they do so ever faster.
    truncation = mode.tail + max(brackets.sizes[rows - 2], brackets.sizes[rows - 1]) + 1
    error = log_add(noise + spread, truncation) + derivative * brackets.slope_size - divisor

    # A term below the noise errs no more by being left out.
    rows -= next(compress(count(), map(gt, reversed(terms), repeat(noise))), 0)
    value = alternating_dot(mode.coefficients, brackets.values(derivative, rows), rows)
    value /= mode.coefficients[offset]
    if offset == mode.family.first_harmonic == 0:
        value /= 2
    return Estimate(-value if mode.family.rank(mode.order) % 2 else value, error)


def _offset(mode: Mode, kind: int, z: Number) -> int:
    """An offset at which the series cancels little. Only speed depends on the choice.

    For the first kind that is the peak. The others grow with their order, and do best with an offset that
    moves from 0 to the peak as z leaves 0. A round offset close by is preferred, as other orders share it.
    """
    ideal = mode.peak if kind == 1 else round(mode.peak * math.tanh(2**z.real.size))
    least = mode.envelope[ideal] - _SHARED_OFFSET_BITS
    for unit in (16, 8, 4, 2, 1):
        row = ideal - ideal % unit
        if mode.sizes[row] > least:
            return row
    return ideal - 1  # the coefficient happens to be near zero, so its neighbours are not

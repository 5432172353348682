"""The characteristic exponent ν of any a and q.

With the even and odd solutions at π/2, cos πν = w_even(π) splits into products that do not cancel at the edge
of a band (DLMF 28.2(ii)):

    sin²(πν/2) = −w_even'·w_odd,        cos²(πν/2) = w_even·w_odd'.
"""

from __future__ import annotations

import math

import gmpy2

from refimpl.mathieu.estimating.modes.family import EVEN_COSINES, EVEN_SINES, ODD_COSINES, ODD_SINES, Family
from refimpl.mathieu.estimating.modes.recurrence import Recurrence, rows_needed
from refimpl.mathieu.estimating.ode.fundamental import half_period, principal_root
from refimpl.mathieu.estimating.ode.taylor import expected_loss
from refimpl.numerics import cache
from refimpl.numerics.estimate import UNKNOWN, Estimate
from refimpl.numerics.exact import Exact, Number, product
from refimpl.numerics.target import target_bits
from refimpl.numerics.working import log_add, magnitude, working_bits


def exponent(a: Number, q: Number) -> tuple[Estimate, Estimate]:
    """The real and the imaginary part of ν."""
    bits = working_bits()
    return cache.remembered(
        ("exponent", a, q, bits), lambda: _exponent(a, q) if q else _free_exponent(a), numbers=2, bits=bits
    )


def _exponent(a: Number, q: Number) -> tuple[Estimate, Estimate]:
    half = half_period(a, q)
    sin_square, cos_square = -half.even_slope * half.odd, half.even * half.odd_slope
    # ν = whole ± offset, for the nearest whole number, whose parity is known so far.
    parity = int(sin_square.value.real > cos_square.value.real)
    square = cos_square if parity else sin_square
    if a.imag or (q.imag and q.real):
        return _complex_exponent(parity, square)

    square = square.real  # also for imaginary q, as the exponent is even in q
    edges = 1 if q.imag else _edges_below(a.real, q.real)
    if edges is None or square.accuracy < 2:
        return _unknown()
    if square.value < 0:
        whole = parity if q.imag else edges // 2
        return Estimate.of(whole), _offset((-square).sqrt() * 1j).imag
    band, offset = edges // 2, _offset(square.sqrt())
    return band + offset if band % 2 == parity else band + 1 - offset, Estimate.of(0)


def exponent_loss(a: Number, q: Number) -> float:
    """About how many bits the exponent loses: a hint for the precision loop."""
    return expected_loss(target_bits(), a, q) + _edge_loss(a, q)


def _edge_loss(a: Number, q: Number) -> float:
    """About how many bits cancel where q is small and a is near n², the edge of a band for q = 0."""
    if not q or a.real.pi_power:
        return 0
    n = round(math.sqrt(max(float(a.real), 0)))
    distance = max(Exact(a.real.ratio - n * n).size, a.imag.size, q.size * (1 if n == 1 else 2))
    return max((0 if n else q.size) - distance, 0)


def _edges_below(a: Exact, q: Exact) -> int | None:
    """How many characteristic values lie below a: 2n in the n-th instability band, 2n + 1 just above it."""
    total = 0
    for family in (EVEN_COSINES, ODD_COSINES, ODD_SINES, EVEN_SINES):
        count = _family_edges_below(family, a, q)
        if count is None:
            return None
        total += count
    return total


def _family_edges_below(family: Family, a: Exact, q: Exact) -> int | None:
    """How many characteristic values of one family lie below a, or None if the precision cannot tell.

    They are more than 1 apart, so a Sturm count in floats a little below a misses at most one. They are also
    the zeros of one entry of the half-period matrix, whose sign therefore gives the parity of the count.
    """
    value, slope = half_period(a, q).column(family.is_sine)
    entry = slope if family.is_sine == (family.first_harmonic == 1) else value
    if entry.accuracy < 2:
        return None
    x = float(a) - 0.25
    rows = rows_needed(family.first_harmonic, 0, x, q.size, bits=53)
    below = Recurrence.of(family, rows, float(q)).count_below(x, tolerance=0.25)
    return below + (below + int(entry.value < 0)) % 2


def _complex_exponent(parity: int, square: Estimate) -> tuple[Estimate, Estimate]:
    """The branch with 0 ≤ Re ν ≤ 1, which jumps where `square` is real and negative."""
    if square.accuracy < 2 or (square.value.real < 0 and square.imag.accuracy < 2):
        return _unknown()
    offset = _offset(square.sqrt())
    nu = 1 - offset if parity else offset
    return nu.real, nu.imag


def _offset(sine: Estimate) -> Estimate:
    """(2/π)·arcsin, for Re sine² ≤ 1/2, where its slope is below 1/max(|sine|, 1/√2)."""
    angle = gmpy2.asin(sine.value)
    error = sine.error + 1 - max(magnitude(sine.value), -0.5)
    return 2 * Estimate(angle, log_add(error, magnitude(angle) - working_bits())) / Estimate.pi()


def _free_exponent(a: Number) -> tuple[Estimate, Estimate]:
    """q = 0, where ν is √a: as it is for real a, and brought to 0 ≤ Re ν ≤ 1 otherwise."""
    root = principal_root(a)
    if not a.imag:
        return (root, Estimate.of(0)) if a.real.ratio >= 0 else (Estimate.of(0), root.imag)
    whole = int(gmpy2.rint(root.value.real))
    if whole:
        imag = a.imag.scaled(gmpy2.mpq(1, 2 * whole))
        if not a.real.pi_power and product(imag, imag) == Exact(whole**2 - a.real.ratio):
            return Estimate.of(whole % 2), abs(imag.estimate())  # √a = whole + i·imag exactly
        if (root.real - whole).accuracy < 2:
            return _unknown()
    nu = root - 2 * math.floor((root.value.real + 1) / 2)
    if nu.value.real < 0:
        nu = -nu
    return nu.real, nu.imag


def _unknown() -> tuple[Estimate, Estimate]:
    return Estimate(gmpy2.mpfr(1), UNKNOWN), Estimate(gmpy2.mpfr(1), UNKNOWN)

"""Fourier coefficients from the recurrence c_(j−1) + c_(j+1) = c_j·(a − (ν + 2j)²)/q (DLMF 28.2.19).

The ratios of neighbours are continued fractions, which run inwards from both ends. They give Floquet's c_j
with no eigenvalue and no path in q, and any solution's coefficients far out in a tail.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import accumulate
from operator import mul

import gmpy2

from refimpl.mathieu.estimating.modes.mode import Mode
from refimpl.mathieu.estimating.modes.recurrence import rows_needed
from refimpl.mathieu.estimating.ode.exponent import exponent
from refimpl.mathieu.estimating.ode.floquet_solution import free_harmonic
from refimpl.numerics import cache
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Number
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.precision import refine_all
from refimpl.numerics.rounding import Value
from refimpl.numerics.target import target_bits
from refimpl.numerics.working import log_add, working_bits

_SPARE_BITS = 16  # of accuracy, which may be given up to start further out in a tail


def rounded_coefficients(
    compute: Callable[[], dict[int, Estimate]], what: object, expected_loss: float
) -> dict[int, Value]:
    """Those from the first to the last that exceeds 2^−(target + 8) in size."""
    rows: list[int] = []

    def large_ones() -> list[Estimate]:
        found = compute()
        large = [j for j, c in found.items() if c.size > -target_bits() - 8]
        rows[:] = range(large[0], large[-1] + 1)
        return [found[j] for j in rows]

    values = refine_all(large_ones, what, expected_loss)
    return dict(zip(rows, values, strict=True))


def mode_coefficient(mode: Mode, k: int) -> Estimate:
    """A_k or B_k for any k ≥ 0. It is 0 if the family has no harmonic k."""
    first = mode.family.first_harmonic
    row, is_missing = divmod(k - first, 2)
    if is_missing or row < 0 or (not mode.q and k != mode.order):
        return Estimate.of(0)
    if row <= mode.peak or (row < len(mode.sizes) and mode.sizes[row] > mode.tail + mode.bits / 2):
        return mode.coefficient(row)
    known = {j: mode.coefficient(j) for j in range(max(mode.peak, 1), len(mode.coefficients))}
    return any_coefficient(known, row, mode.value, mode.q, Estimate.of(first))


def any_coefficient(known: dict[int, Estimate], j: int, a: Estimate, q: Number, nu: Estimate) -> Estimate:
    """c_j for q ≠ 0, from a run of known ones. Past the last accurate one it is a product of ratios."""
    best = max(c.accuracy for c in known.values())
    accurate = [row for row, c in known.items() if c.accuracy >= best - _SPARE_BITS]
    start = min(max(j, min(accurate)), max(accurate))
    if start == j or best < 1:
        return known[start] if start == j else known[start].widened(math.inf)
    middle, reach = _reach(float(a.value.real), nu, q, j)
    rows = range(middle + reach, start, -1) if j > start else range(middle - reach, start)
    _require_affordable(rows)
    ratios = _ratios(_factors(a, q, nu, range(rows.start, rows.stop + rows.step, rows.step)))
    return _products(ratios[: -abs(j - start) - 1 : -1])[-1] * known[start]


def floquet_coefficient(a: Number, q: Number, j: int) -> Estimate:
    known, nu = floquet_coefficients(a, q), _joined_exponent(a, q)
    if nu.error > -4:
        return nu.widened(math.inf)
    return any_coefficient(known, j, a.estimate(), q, nu) if q else known.get(j, Estimate.of(0))


def floquet_coefficients(a: Number, q: Number) -> dict[int, Estimate]:
    """{j: c_j} with Σ c_j = 1, out to where they are below the working precision."""
    key, bits = ("floquet coefficients", a, q, working_bits()), working_bits()
    return cache.remembered(key, lambda: _floquet_coefficients(a, q), numbers=lambda c: 3 * len(c), bits=bits)


def _floquet_coefficients(a: Number, q: Number) -> dict[int, Estimate]:
    nu = _joined_exponent(a, q)
    if nu.error > -4:
        return {0: nu.widened(math.inf)}
    if not q:
        return {round(float((free_harmonic(a, nu.imag) - nu).value.real) / 2): Estimate.of(1)}
    middle, reach = _reach(float(a.real), nu, q)
    rows = range(middle - reach, middle + reach + 1)
    _require_affordable(rows)
    factors = _factors(a.estimate(), q, nu, rows)
    below, above = _ratios(factors), _ratios(factors[::-1])[::-1]
    # The two sides fit best where the coefficients are largest, and each is stable up to there.
    peak = min(range(len(rows)), key=lambda i: (factors[i] - below[i] - above[i]).size)
    vector = _products(below[peak:0:-1])[:0:-1] + _products(above[peak:-1])
    cut = log_add(vector[0].size, vector[-1].size) + math.log2(len(rows))  # as for `Mode.tail`
    total = Estimate.sum(vector).widened(cut)
    # In an instability band of real a and q the solution is real, and so is c_j where Re ν + 2j = 0.
    real_row = None if a.imag or q.imag else -nu.value.real / 2
    return {j: (c / total).on_axis(j == real_row) for j, c in zip(rows, vector, strict=True)}


def _joined_exponent(a: Number, q: Number) -> Estimate:
    real, imag = exponent(a, q)
    return real + imag * 1j if imag.value or a.imag or q.imag else real


def _reach(a: float, nu: Estimate, q: Number, j: int | None = None) -> tuple[int, int]:
    """The row of the least harmonic, and how many rows from it the recurrence must start to give c_j too.

    From there on Re (k² − a) > 2|q|, so the ratio that is left out is below 1.
    """
    middle, level = -round(float(nu.value.real) / 2), a + float(nu.value.imag) ** 2
    return middle, rows_needed(0, 0 if j is None else abs(j - middle), level, q.size, working_bits()) + 1


def _require_affordable(rows: range) -> None:
    what = f"a recurrence of {len(rows):,} rows at {working_bits():,} bits"
    require_affordable(what, products=200 * len(rows), numbers=12 * len(rows), bits=working_bits())


def _factors(a: Estimate, q: Number, nu: Estimate, rows: range) -> list[Estimate]:
    inverse = 1 / q.estimate()
    return [(a - (nu + 2 * j) * (nu + 2 * j)) * inverse for j in rows]


def _ratios(factors: list[Estimate]) -> list[Estimate]:
    """For each row, the coefficient before it over its own."""
    ratios = [Estimate(gmpy2.mpfr(0), 0)]
    for factor in factors[:-1]:
        ratios.append(1 / (factor - ratios[-1]))
    return ratios


def _products(ratios: list[Estimate]) -> list[Estimate]:
    return list(accumulate(ratios, mul, initial=Estimate.of(1)))

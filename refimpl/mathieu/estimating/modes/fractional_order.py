"""λ_ν and the coefficients of me_ν for real q and real ν > 0 that is not whole (DLMF 28.12, 28.14)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import gmpy2

from refimpl.mathieu.estimating.modes.coupled_harmonics import Chain, Solution
from refimpl.mathieu.estimating.modes.recurrence import (
    Recurrence,
    locate,
    outermost_peak,
    polish,
    rows_needed,
)
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.precision import first_answer
from refimpl.numerics.working import LOG2_E, Float, log_add, magnitude, working, working_bits

_FLOAT_BITS = 53
_NOISE_BITS = 8  # of a Sturm sequence, against the size of λ and q


@dataclass(frozen=True)
class _Located:
    value: Estimate
    gap: float | None
    """log2 of a lower bound on the distance to the neighbours, if that is far larger than the error."""


def real_value(chain: Chain, q: Exact) -> Estimate:
    """λ_ν alone. Unlike the vector, it need not be told from a neighbour that agrees with it in every bit."""
    located = _locate(chain, q, enough=working_bits())
    return located.value if located.gap is None else _polished(chain, q, located.value, located.gap).value


def real_solution(chain: Chain, q: Exact) -> Solution:
    # The neighbour is as far as ν is from a whole n, or as a_n from b_n: about 8·(q/4)^n/(n − 1)!² at most.
    n = max(round(float(chain.order.real)), 1)
    splitting = 3 + n * (q.size - 2) - 2 * LOG2_E * math.lgamma(n)
    _require_affordable(rows=n + 2, bits=max(math.ceil(-max(chain.gap, splitting)), 1))
    located = _locate(chain, q, enough=math.inf)
    assert located.gap is not None
    return _polished(chain, q, located.value, located.gap)


def _locate(chain: Chain, q: Exact, enough: float) -> _Located:
    """Find the eigenvalue of rank ⌊ν⌋, until it is told from its neighbours or has `enough` bits.

    A neighbour may be about as close to it as ν is to a whole number.
    """
    nu, size, rank = float(chain.order.real), abs(float(q)), chain.floor
    # Weyl bounds it, as |2q·cos 2z| ≤ 2|q|. Also the potential lies below the parabola of a harmonic
    # oscillator, and λ_ν below b_(rank+1).
    ceiling = min(nu * nu + 2 * size + 1, -2 * size + (4 * rank + 10) * math.sqrt(size) + (rank + 3) ** 2)
    low: Float = nu * nu - 2 * size - 1
    x: Float = nu * nu
    high: Float = ceiling
    scale = math.log2(nu * nu + 4 * size + 1)

    def attempt() -> _Located | None:
        nonlocal low, x, high
        bits = working_bits()
        rows = chain.rows_up_to(rows_needed(nu, 0, ceiling, q.size, bits // 2 + 5) - 1)
        _require_affordable(len(rows), bits)
        unit: Float
        if bits == _FLOAT_BITS:
            recurrence, unit = Recurrence([nu + 2 * j for j in rows], float(q)), 2.0
        else:
            recurrence, unit = chain.recurrence(rows, q.rounded()), gmpy2.mpfr(2)
            low, high, x = map(gmpy2.mpfr, (low, high, x))
        tolerance = unit ** math.ceil(scale + _NOISE_BITS - bits)
        x = locate(recurrence, rank, low, high, x, tolerance)
        error = 2 * len(rows) * tolerance  # a Newton step is at least 1/rows of the way to the root
        gap = _gap_to_neighbours(recurrence, rank, x, error)
        low, high = x - error, x + error
        if gap is None and bits < enough:
            return None
        return _Located(Estimate(gmpy2.mpfr(x), magnitude(gmpy2.mpfr(error))), gap)

    return first_answer(attempt, "λ and its neighbour", _FLOAT_BITS, most=max(enough, _FLOAT_BITS))


def _require_affordable(rows: int, bits: int) -> None:
    """Beside a neighbour, Newton's method gains only a bit a step."""
    what = f"telling λ from its neighbour at {bits:,} bits"
    require_affordable(what, products=6 * rows * bits, numbers=3 * rows, bits=bits)


def _gap_to_neighbours(recurrence: Recurrence, rank: int, x: Float, error: Float) -> float | None:
    """log2 of a radius about x that holds no other eigenvalue, if there is one far larger than `error`."""
    radius = gmpy2.mpfr(1)
    while radius > 2**12 * error:
        step = float(radius) if isinstance(x, float) else radius
        if recurrence.count_below(x - step, error) == rank == recurrence.count_below(x + step, error) - 1:
            return magnitude(radius) - 1
        radius = min(radius / 16, gmpy2.sqrt(radius * 2**11 * error))
    return None


def _polished(chain: Chain, q: Exact, start: Estimate, gap: float) -> Solution:
    asked, nu = working_bits(), float(chain.order.real)
    bits = asked + math.ceil(-gap)  # what the vector loses to the neighbour
    rows = chain.rows_up_to(rows_needed(nu, 0, float(start.value), q.size, bits) - 1)
    with working(bits):
        q_value = q.rounded()
        recurrence = chain.recurrence(rows, q_value)
        value: Float = start.value
        if nu < 0.5 and q.size < -20:  # λ is far below the error of the start
            value = chain.order.rounded() ** 2
        peak = -rows.start if abs(q_value) <= max(nu, 0.5) else outermost_peak(recurrence, value)
        scale = magnitude(abs(value) + 2 * abs(q_value))
        pair = polish(recurrence, value, peak, max(scale - start.error, 1), gap)
        # The last coefficient never vanishes, so it keeps the sign that it has for small q: that of (−q)^j.
        norm = gmpy2.rec_sqrt(pair.square_sum) * (-1 if q_value > 0 and rows[-1] % 2 else 1)
        coefficients = [norm * c for c in pair.vector]

    # Weyl bounds the eigenvalue and Davis and Kahan the vector, as for whole orders. Here ν is rounded too.
    rounding, step, spread = scale + 4 - bits, magnitude(pair.step), math.log2(len(rows))
    cut = log_add(magnitude(coefficients[0]), magnitude(coefficients[-1]))
    error = log_add(log_add(rounding, q.size + 2 * cut), 2 * step - gap + spread)
    turn = log_add(log_add(log_add(rounding, step), q.size + cut) - gap, 3 - bits) + spread
    return Solution(asked, Estimate(pair.value, error), rows, coefficients, log_add(turn, cut) + spread)

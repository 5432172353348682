"""Solve for the mode of a given order, with the conventional sign: by rank if q is real."""

from __future__ import annotations

import math

import gmpy2

from refimpl.mathieu.estimating.modes.complex_mode import complex_mode
from refimpl.mathieu.estimating.modes.family import Family, family_of
from refimpl.mathieu.estimating.modes.mode import Mode
from refimpl.mathieu.estimating.modes.recurrence import (
    Recurrence,
    locate,
    outermost_peak,
    polish,
    rows_needed,
)
from refimpl.numerics import cache
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact, Number
from refimpl.numerics.working import Float, log_add, magnitude, working_bits

_FLOAT_BITS = 50  # what a start in floats is good for


def solve(is_sine: bool, order: int, q: Number) -> Mode:
    """The mode of ce_n or se_n, to at least the working precision."""
    key = (is_sine, order, q)
    known: Mode | None = cache.find(key)
    if known is not None and known.bits >= working_bits():
        return known
    family = family_of(is_sine, order)
    if isinstance(q, Exact):
        mode = _real_mode(family, order, q, known) if q else _free_mode(family, order, q)
    else:
        mode = complex_mode(family, order, q)
    cache.keep(key, mode, numbers=len(mode.coefficients), bits=mode.bits)
    return mode


def least_gap(order: int, q: float) -> float:
    """A lower bound on the distance to the next eigenvalue of the same family, for real q.

    That distance is about 4n for small q and 8√q for large, and dips by a logarithm where a = 2|q|.
    """
    return 1 + (order + math.sqrt(abs(q))) / 4


def estimated_rows(order: int, q: Number, bits: int) -> int:
    """Roughly how many coefficients a mode has, to judge the cost of a job before it starts."""
    h = 2 ** (q.size / 2)
    turning_point = min(math.sqrt((4 * order + 2) * h + order**2), math.hypot(order, 2 * h))
    tail = min(math.sqrt(bits * h), bits) + bits / max(math.log2(bits + order) * 2 - max(q.size, -bits), 2)
    return math.ceil(turning_point / 2 + tail) + 2


def _free_mode(family: Family, order: int, q: Exact) -> Mode:
    """q = 0, where the functions are cos nz, sin nz and 1/√2."""
    bits, rank = working_bits(), family.rank(order)
    coefficients = [gmpy2.mpfr(0)] * rank + [gmpy2.mpfr(1) if order else gmpy2.rec_sqrt(2)]
    return Mode(
        family, order, q, bits, Estimate.of(order**2), coefficients, rank, math.inf if order else bits
    )


def _real_mode(family: Family, order: int, q: Exact, known: Mode | None) -> Mode:
    bits, rank, q_size = working_bits(), family.rank(order), q.size
    q_value = q.rounded()
    if known is None:
        start, peak = _start(family, order, float(q_value), q_size)
        known_bits = float(_FLOAT_BITS)
    else:
        start, peak, known_bits = known.value.value, known.peak, known.bits - 4
    rows = rows_needed(family.first_harmonic, peak, float(start), q_size, bits)
    gap = math.log2(least_gap(order, float(q_value)))
    pair = polish(Recurrence.of(family, rows, q_value), start, peak, known_bits, gap)

    # ce_n(0) and se_n'(0) are too small to give the sign, but they never vanish, and neither does a far
    # coefficient. So that coefficient keeps the sign that it has for small q: (−q)^(rows after the order's).
    negative = q_value > 0 and (rows - 1 - rank) % 2
    norm = gmpy2.rec_sqrt(pair.square_sum)
    norm = -norm if negative else norm
    coefficients = [norm * c for c in pair.vector]
    if family.first_harmonic == 0:
        coefficients[0] /= 2

    # Rounding perturbs the rows that matter by a few units of |λ| + 2|q|, and so the eigenvalue (Weyl). The
    # vector turns by that, and by the step that it has not seen, over the gap (Davis and Kahan).
    rounding = log_add(magnitude(pair.value), q_size + 1) + 3 - bits
    step, spread = magnitude(pair.step), math.log2(rows)
    truncation = q_size + 2 * magnitude(coefficients[-1])
    value = Estimate(pair.value, log_add(log_add(rounding, truncation), 2 * step - gap + spread))
    turn = log_add(log_add(rounding, step) - gap, 3 - bits) + spread
    return Mode(family, order, q, bits, value, coefficients, peak, -turn)


def _start(family: Family, order: int, q: float, q_size: float) -> tuple[Float, int]:
    """The eigenvalue in floats, and a row at which its vector is large."""
    rank = family.rank(order)
    if abs(q) < 1e-8:  # the next term, of size q², is below a float's last place
        return order**2 + (family.corner_sign * q if rank == 0 else 0), rank
    low, high = order**2 - 2 * abs(q) - 1, order**2 + 2 * abs(q) + 1  # Weyl, as |2q·cos 2z| ≤ 2|q|
    guess = asymptotic(family, order, q)
    # The matrix must hold the wanted vector wherever the eigenvalue is, so size it for an upper bound:
    # the potential lies below the parabola of a harmonic oscillator.
    high = min(high, -2 * abs(q) + (4 * order + 6) * math.sqrt(abs(q)) + (order + 2) ** 2)
    rows = rows_needed(family.first_harmonic, rank, high, q_size, _FLOAT_BITS // 2 + 5)
    recurrence = Recurrence.of(family, rows, q)
    value = locate(recurrence, rank, low, high, guess, least_gap(order, q) * 2**-24)
    return value, rank if abs(q) <= max(order, 0.5) else outermost_peak(recurrence, value)


def asymptotic(family: Family, order: int, q: float) -> float:
    """A first guess, from DLMF 28.8.1 below the top of the potential and from DLMF 28.6.14 above it."""
    h = math.sqrt(abs(q))
    if order > 1 and order > 4 * h / math.pi:
        m = order**2
        return m + q**2 / (2 * (m - 1)) + 5 * q**4 / (32 * m**3)
    is_sine = family.is_sine != (q < 0 and order % 2 == 1)  # DLMF 28.2.27
    s = 2 * (order - is_sine) + 1
    return -2 * h * h + 2 * s * h - (s * s + 1) / 8 - (s**3 + 3 * s) / (2**7 * h) - 5 * s**4 / (2**12 * h * h)

"""Take the end of a continuation to the working precision, and measure its error."""

from __future__ import annotations

import math
from dataclasses import dataclass

import gmpy2

from refimpl.mathieu.estimating.modes.continuation import Point, follow
from refimpl.mathieu.estimating.modes.coupled_harmonics import Chain, Solution
from refimpl.mathieu.estimating.modes.family import Family
from refimpl.mathieu.estimating.modes.mode import Mode, envelope_of
from refimpl.mathieu.estimating.modes.recurrence import polish
from refimpl.numerics import cache
from refimpl.numerics.algorithms.kernels import dot
from refimpl.numerics.errors import PrecisionError, quoted
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact, Number
from refimpl.numerics.working import Float, log_add, magnitude, precision_of, working, working_bits

_FINER_BITS = 32


@dataclass(frozen=True)
class _Measured:
    value: Estimate
    rows: range
    coefficients: list[Float]
    peak: int
    errors: list[float]
    """log2 of a bound on the error of each coefficient, truncation apart."""


def complex_mode(family: Family, order: int, q: Number) -> Mode:
    """The mode of ce_n or se_n for complex q."""
    found = _measured(Chain(Exact(gmpy2.mpq(order)), family), q)
    envelope = envelope_of(list(map(magnitude, found.coefficients)), found.peak)
    accuracy = min(size - error for size, error in zip(envelope, found.errors, strict=True))
    return Mode(family, order, q, working_bits(), found.value, found.coefficients, found.peak, accuracy)


def complex_solution(chain: Chain, q: Number) -> Solution:
    """λ_ν and the coefficients of me_ν where ν or q is complex."""
    found = _measured(chain, q)
    cut = log_add(magnitude(found.coefficients[0]), magnitude(found.coefficients[-1]))
    error = log_add(max(found.errors), cut) + math.log2(len(found.rows))
    return Solution(working_bits(), found.value, found.rows, found.coefficients, error)


def _measured(chain: Chain, q: Number) -> _Measured:
    """Solve twice, and give the finer solution with the error of the coarser."""
    key = ("path", chain, q)
    point: Point | None = cache.find(key)
    if point is None:
        point = follow(chain, q)
        cache.keep(key, point, numbers=2 * len(point.vector), bits=precision_of(point.value.real))
    with working(64):
        scale = magnitude(abs(point.value) + 2 * abs(q.rounded()))
    gap = point.gap(chain)
    bits = working_bits() + math.ceil(max(scale, 0) - gap)  # what the vector loses to its neighbours
    rows = chain.rows_up_to(chain.last_row(point.value, q, bits + point.condition))
    largest = max(range(len(point.vector)), key=lambda i: magnitude(point.vector[i]))
    peak = point.rows[largest] - rows.start

    def solved(start: Float, known_bits: float, bits: int) -> tuple[Float, list[Float]]:
        spare = math.ceil(point.condition)
        with working(bits + spare):
            recurrence = chain.recurrence(rows, gmpy2.mpc(q.rounded()))
            pair = polish(recurrence, start, peak, known_bits, gap, spare)
            norm = 1 / gmpy2.sqrt(pair.square_sum)
            vector = [norm * c for c in pair.vector]
            if recurrence.folded:
                vector[0] /= gmpy2.sqrt(2)
            shared = range(max(rows.start, point.rows.start), min(rows.stop, point.rows.stop))
            overlap = dot(
                (vector[j - rows.start] for j in shared), (point.vector[j - point.rows.start] for j in shared)
            )
            if not abs(overlap * overlap - 1) < 1 / 16:
                raise PrecisionError(
                    f"order {quoted(chain.order)} cannot be told from its neighbour at q = {quoted(q)}; "
                    "move q a little"
                )
            if recurrence.folded:
                vector[0] /= gmpy2.sqrt(2)
            return pair.value, vector if overlap.real > 0 else [-c for c in vector]

    coarse_value, coarse = solved(point.value, max(scale, 0) - point.residual(chain) - point.condition, bits)
    value, fine = solved(coarse_value, bits, bits + _FINER_BITS)
    with working(64):  # A difference may be small by chance, so the last place counts too.
        errors = [log_add(magnitude(x - y), magnitude(x) - bits) for x, y in zip(fine, coarse, strict=True)]
        error = log_add(magnitude(value - coarse_value), scale - bits)
    cut = log_add(magnitude(fine[-1]), -math.inf if chain.family else magnitude(fine[0]))
    return _Measured(Estimate(value, log_add(error, q.size + 1 + 2 * cut)), rows, fine, peak, errors)

"""Follow an eigenvalue and the sign of its vector along the ray from q = 0, where there is no rank to go by.

The matrix is complex symmetric. Its vectors are scaled to Σ c² = 1 without conjugation, and Σ |c|² is then
the condition number κ of the eigenvalue: it grows exponentially with the order, and without bound at a double
point. The precision follows κ. A step counts only if the vector hardly changed, both in norm and in its
product with the one before, which is about 0 for any other eigenvector. Near a double point q* the vector
goes as (q − q*)^(−1/4), so steps shrink with the distance and cannot pass on the wrong side. A ray that
passes very near one would take a step for each bit of the distance, so the path goes round it instead, on
the ray's side.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from operator import sub

import gmpy2

from refimpl.mathieu.estimating.modes.coupled_harmonics import Chain
from refimpl.mathieu.estimating.modes.double_point import closest_bits, double_point_ahead, meeting
from refimpl.mathieu.estimating.modes.recurrence import Recurrence
from refimpl.numerics.algorithms.kernels import dot, solve_tridiagonal
from refimpl.numerics.errors import quoted
from refimpl.numerics.exact import Number
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import Float, log_add, magnitude, precision_of, working, working_bits

_MOST_CHANGE = 0.3  # of the vector in one step
_USUAL_CHANGE = 0.18  # what the length of a step is chosen for
_CLEAR_BITS = 12  # how far the error of a point stays below the distance to the next eigenvalue
_NOISE_BITS = 24  # how far rounding and truncation stay below that error
_NEAR = 2.0**-12  # a stride below this part of the way that is left is a sign of a double point
_ARC_STEPS = 8
_ITERATIONS = 8


@dataclass(frozen=True)
class Point:
    """An eigenpair of the symmetric matrix, over the rows in which the vector is not negligible."""

    value: Float
    rows: range
    vector: list[Float]
    condition: float
    """log2 κ."""

    def gap(self, chain: Chain) -> float:
        """log2 of a low estimate of the distance to the next eigenvalue: about 1/κ near a double point."""
        return chain.gap - self.condition

    def residual(self, chain: Chain) -> float:
        """log2 of the residual that a point may have: κ times it bounds the error of the value."""
        return self.gap(chain) - self.condition - _CLEAR_BITS


def follow(chain: Chain, q: Number) -> Point:
    """The eigenpair at q that continues the order's own harmonic at q = 0."""
    order = abs(complex(chain.order)) + 1
    usual_condition = 32 + 3 * _require_affordable(chain, q, order)
    scale = log_add(2 * max(chain.order.size, 0), q.size + 2)
    closest, near = closest_bits(chain, q), gmpy2.mpfr(_NEAR)
    with working(64):
        point = Point(chain.order.rounded() ** 2, range(1), [gmpy2.mpc(1)], 0)
        # Until |q| is an eighth of the gap at q = 0, the eigenvalues stay in discs that do not meet.
        first, t, stride = gmpy2.exp2(min(chain.gap - 3 - q.size, 0)), gmpy2.mpfr(0), gmpy2.mpfr(1)
    while t < 1:
        bits = math.ceil(scale - point.residual(chain)) + _NOISE_BITS
        is_close = stride < _NEAR  # to a double point, where roundings ε leave a residual of κ³·ε²
        bits += is_close * math.ceil(point.condition / 2)
        if point.condition > usual_condition and not is_close:
            # The eigenvalue keeps level with |q|, as one of order √|q| would. Complex orders can do that.
            _require_affordable(chain, q, max(order, 2 ** (q.size / 2)))
        with working(max(bits, precision_of(t) if is_close else 0, 64)):
            if stride < near * (1 - t):
                near = stride / (1 - t) / 256  # where to look again
                point, t = _round_double_point(chain, q, point, t, stride)
            # Strides are in log t. Small q acts by a single power, so only there may they be long.
            stride = min(stride, max((-2 - q.size - magnitude(t)) * math.log(2), 1))
            following = min(t * gmpy2.exp(stride), gmpy2.mpfr(1)) if t else first
            reached, change = _step(chain, point, following * gmpy2.mpc(q.rounded()), bits)
            if t:
                stride = gmpy2.log(following / t) * min(max(_USUAL_CHANGE / (change + 1e-9), 0.25), 2)
            if change <= _MOST_CHANGE:
                point, t = reached, following
            elif not t:
                first /= 4
            if magnitude(stride) < -closest and t < 1:
                raise meeting(chain, q, t)
    return point


def _round_double_point(
    chain: Chain, q: Number, point: Point, t: Float, stride: Float
) -> tuple[Point, Float]:
    """The point and t after a half circle round a double point just ahead; unchanged if there is none."""
    radius, side = double_point_ahead(chain, q, point.value, t, reach=16 * stride * t)
    if not side:
        return point, t
    reached = point
    for k in range(1, _ARC_STEPS + 1):
        on_arc = t + radius * (1 - gmpy2.exp(gmpy2.const_pi() * side * k / _ARC_STEPS * 1j))
        reached, change = _step(chain, reached, on_arc * q.rounded(), working_bits())
        if change > _MOST_CHANGE:
            return point, t
    return reached, t + 2 * radius


def _step(chain: Chain, point: Point, q: Float, bits: int) -> tuple[Point, float]:
    """The eigenpair at q nearest to `point`, and how much the vector changed: infinitely if there is none."""
    rows, before = _trimmed(point, -bits)
    while True:
        rows, before = _padded(chain, rows, before)
        found = _rayleigh_iteration(chain.recurrence(rows, q), before, point.residual(chain), bits)
        if found is None:
            return point, math.inf
        value, vector = found
        overlap = dot(vector, before)
        if overlap.real < 0:
            vector, overlap = [-c for c in vector], -overlap
        norm = _norm(vector)
        moved = _norm(list(map(sub, vector, before))) / min(norm, _norm(before))
        change = float(max(moved, gmpy2.sqrt(2 * abs(overlap - 1))))
        ends = abs(vector[-1]) + (abs(vector[0]) if rows.start > chain.first_row else 0)
        if change > _MOST_CHANGE or magnitude(ends * abs(q) / norm) < point.residual(chain):
            return Point(value, rows, vector, 2 * magnitude(norm)), change


def _trimmed(point: Point, least: float) -> tuple[range, list[Float]]:
    """The rows and the vector without the ends that are below 2^least of its norm."""
    floor = gmpy2.exp2(2 * least + point.condition)
    kept = [i for i, c in enumerate(point.vector) if gmpy2.norm(c) > floor]
    return point.rows[kept[0] : kept[-1] + 1], point.vector[kept[0] : kept[-1] + 1]


def _padded(chain: Chain, rows: range, vector: list[Float]) -> tuple[range, list[Float]]:
    after = 2 + len(rows) // 16
    before = int(min(after, rows.start - chain.first_row))
    zero = gmpy2.mpc(0)
    return range(rows.start - before, rows.stop + after), [zero] * before + vector + [zero] * after


def _rayleigh_iteration(
    recurrence: Recurrence, vector: list[Float], residual: float, bits: int
) -> tuple[Float, list[Float]] | None:
    """Rayleigh quotient iteration down to a residual of 2^residual, or None if it does not get there.

    Unlike Newton's method on the eigenvalue, it keeps to the vector that it starts from even where a
    neighbour is far closer than the error of the first guess, as it is when ν is nearly whole.
    """
    diagonal, _ = recurrence.matrix()
    q = recurrence.q
    couplings = [q] * (len(diagonal) - 1)
    if recurrence.folded:
        couplings[0] *= gmpy2.sqrt(2)
    quotient = dot(diagonal, [c * c for c in vector]) + 2 * dot(couplings, map(gmpy2.mul, vector, vector[1:]))
    # For tiny q the quotient is a diagonal entry, which would make a poor pivot: start a little beside it.
    value = quotient / dot(vector, vector) + gmpy2.div_2exp(q / max(abs(q), 1), 10)
    least_pivot = gmpy2.div_2exp(abs(value) + abs(q), bits)
    for _ in range(_ITERATIONS):
        solved = solve_tridiagonal([entry - value for entry in diagonal], couplings, vector, least_pivot)
        square_sum = dot(solved, solved)
        if not square_sum:
            return None
        shift = dot(vector, solved) / square_sum
        left = _norm([c - shift * y for c, y in zip(vector, solved, strict=True)]) / _norm(solved)
        scale = 1 / gmpy2.sqrt(square_sum)
        value, vector = value + shift, [scale * y for y in solved]
        if magnitude(left) < residual:
            return value, vector
    return None


def _norm(vector: list[Float]) -> Float:
    return gmpy2.sqrt(sum(map(gmpy2.norm, vector)))


def _require_affordable(chain: Chain, q: Number, order: float) -> float:
    """Steps, rows and log κ all grow with the number returned: |q|/ν while |q| is below ν², and then ν."""
    size = abs(complex(q))
    reach = min(size / order, order)
    steps = 20 + 4 * reach * (1 + math.log1p(size / order**2))
    bits = 80 + 2 * reach - chain.gap
    rows = (20 + reach + math.sqrt(order + bits) * size**0.25) * (1 if chain.family else 2)
    what = f"following order {quoted(chain.order)} to q = {quoted(q)}"
    require_affordable(what, products=100 * steps * rows, numbers=16 * rows, bits=bits)
    return reach

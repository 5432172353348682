"""Eigenpairs of the three-term recurrence (λ − k²)·c_k = q·(c_(k−2) + c_(k+2)), in O(rows) work a step.

The code does not care whether q is real or the harmonics k are whole numbers.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import gmpy2

from refimpl.mathieu.estimating.modes.family import Family
from refimpl.numerics.algorithms.kernels import dot, recur, sturm
from refimpl.numerics.errors import PrecisionError
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import Float, magnitude, working, working_bits


@dataclass(frozen=True)
class Recurrence:
    """The recurrence, cut off after a finite number of harmonics. q is not 0."""

    harmonics: Sequence[Float]
    q: Float
    corner_sign: int = 0
    """The coefficient before the first is this multiple of the first."""
    folded: bool = False
    """The coefficient before the first equals the second. The first is then 2·A_0, and counts half."""

    @staticmethod
    def of(family: Family, rows: int, q: Float) -> Recurrence:
        """The first rows of a family's recurrence."""
        return Recurrence(family.harmonics(rows), q, family.corner_sign, folded=family.first_harmonic == 0)

    def matrix(self) -> tuple[list[Float], list[Float]]:
        """The diagonal and the squared couplings of the symmetric matrix, in the number type of q."""
        diagonal = [k * k + 0.0 for k in self.harmonics]
        diagonal[0] += self.corner_sign * self.q
        squares = [self.q * self.q] * (len(diagonal) - 1) + [0.0]
        if self.folded:
            squares[0] *= 2
        return diagonal, squares

    def count_below(self, x: Float, tolerance: Float) -> int:
        """How many eigenvalues lie below x, for real q. A zero pivot moves x by a part of `tolerance`."""
        while True:
            with suppress(ZeroDivisionError):
                below, total = sturm(*self.matrix(), x)
                if total == total:
                    return below
            x -= tolerance / 16


@dataclass(frozen=True)
class Eigenpair:
    value: Float
    vector: list[Float]
    """Scaled so that its last entry is exactly 1."""
    square_sum: Float
    """Σ c_k², without conjugation, and with a folded first row counting half."""
    step: Float
    """Newton's last correction: `value` includes it, `vector` does not."""


def rows_needed(first_harmonic: float, row: int, value: float, q_size: float, bits: int) -> int:
    """How many rows it takes for the coefficients to fall by `bits` bits after `row`.

    `value` is the eigenvalue's real part and q_size is log2 |q|. Where k² > λ + 2|q|, one row takes them down
    by the larger root of |q|·ρ² − (k² − λ)·ρ + |q| = 0. The error estimate does not rely on this count: it
    looks at the last coefficient.
    """
    twice_q = 2.0 ** (q_size + 1)
    k, decay = first_harmonic + 2 * row, 0.0
    while decay < bits:
        k += 2
        row += 1
        excess = k * k - value
        if excess > twice_q:
            decay += math.log2(excess + math.sqrt(excess * excess - twice_q * twice_q)) - q_size - 1
    return row + 1


def locate(
    recurrence: Recurrence, rank: int, low: Float, high: Float, guess: Float, tolerance: Float
) -> Float:
    """The eigenvalue of this rank, for real q, from bounds on it. The numbers are floats or `mpfr`.

    Sturm counts keep the bracket around the right rank, and Newton's method on the determinant speeds up the
    bisection. It stops after a step below `tolerance`, which must be well below the gap to the neighbours.
    """
    diagonal, squares = recurrence.matrix()
    x, last_move = guess if low < guess < high else (low + high) / 2, high - low
    while high - low > tolerance * tolerance:
        try:
            below, total = sturm(diagonal, squares, x)
            step = -1 / total
        except ZeroDivisionError:
            step = math.nan
        if step != step:  # x is an eigenvalue of a trailing block: any nearby point will do
            x, before = x + (high - x) / 1024, x
            if x == before:
                break
            continue
        low, high = (x, high) if below <= rank else (low, x)
        heads_for_rank = below == (rank if step > 0 else rank + 1)
        if heads_for_rank and abs(step) < tolerance:
            return x + step
        newton = heads_for_rank and low < x + step < high and abs(step) < last_move / 2
        following = x + step if newton else (low + high) / 2
        if following == x:
            break
        x, last_move = following, abs(following - x) if newton else high - low
    return x


def outermost_peak(recurrence: Recurrence, value: Float) -> int:
    """The last row at which the eigenvector has a local maximum. For real q none is much larger."""
    ratio: Float = 0.0  # c_(k+2) / c_k
    for row in range(len(recurrence.harmonics) - 1, 0, -1):
        inverse = (value - recurrence.harmonics[row] ** 2) / recurrence.q - ratio
        if abs(inverse) < 1:
            return row
        ratio = 1 / inverse
    return 0


def polish(
    recurrence: Recurrence, value: Float, row: int, known_bits: float, gap: float, noise: int = 0
) -> Eigenpair:
    """Take an eigenvalue to the working precision by Newton's method, and return it with its vector.

    `row` is where the vector is large, and `known_bits` how much of `value` is right already. Each step
    doubles that, less what is lost to the distance 2^gap to the next eigenvalue, so the precision doubles
    too. An ill-conditioned eigenvalue loses `noise` bits of any precision to rounding.
    """
    bits = working_bits() - noise
    parts = 2 if isinstance(recurrence.q, gmpy2.mpc) else 1
    rows = len(recurrence.harmonics)
    what = f"a recurrence of {rows:,} rows at {bits:,} bits"
    require_affordable(what, products=10 * parts**2 * rows, numbers=4 * parts * rows, bits=bits)

    inverse = 1 / recurrence.q
    levels = [k * k * inverse for k in recurrence.harmonics]
    levels[0] += recurrence.corner_sign
    value = value + 0 * inverse
    scale = magnitude(abs(value) + 2 * abs(recurrence.q))
    loss = max(scale - gap, 0)
    for _ in range(2 * bits.bit_length() + 20):
        precision = min(bits, max(math.ceil(2 * known_bits), 64))
        with working(precision + noise):
            pair = _newton_step(
                recurrence, levels if 8 * precision > bits else [+x for x in levels], value, row
            )
        error = magnitude(pair.step) - scale
        # Done when the step is rounding noise: as small as it should be, or not shrinking any more.
        if precision == bits and (error < 8 - bits or (known_bits >= bits and error < -bits / 2 - loss)):
            return pair
        value, known_bits = pair.value, min(max(-2 * error - loss, 1 - error), precision)
    raise PrecisionError(f"the eigenvalue near {value:.15g} did not converge; move q a little")


def _newton_step(recurrence: Recurrence, levels: list[Float], value: Float, row: int) -> Eigenpair:
    """Recur from both ends to `row`, each in its stable direction, and correct λ by what is left there."""
    shift = value / recurrence.q
    factors = [shift - level for level in levels]
    if recurrence.folded:
        factors[0] /= 2
    one = gmpy2.mpfr(1)
    tail = recur(factors[:row:-1], 0, one)
    head = recur(factors[:row], 0, one)
    match = tail[-1] / head.pop()
    vector = [match * c for c in head] + tail[::-1]
    square_sum = dot(vector, vector)
    if recurrence.folded:
        square_sum -= vector[0] ** 2 / 2
    residual = vector[row + 1] + (vector[row - 1] if row else 0) - factors[row] * vector[row]
    step = recurrence.q * residual * vector[row] / square_sum  # Rayleigh quotient, less λ
    return Eigenpair(value + step, vector, square_sum, step)

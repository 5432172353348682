"""What synthesis needs of a wanted pattern G(φ): its Fourier integrals."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from operator import mul, sub

import gmpy2

from refimpl.antenna.vectors import Parts, is_zero, log_sum
from refimpl.numerics.algorithms.kernels import dot
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import log_add, working_bits


class Target(ABC):
    """A wanted pattern."""

    @abstractmethod
    def integrals(self, is_sine: bool, count: int) -> tuple[Parts, Estimate]:
        """∫₀^π G·sin kφ dφ or ∫₀^π G·cos kφ dφ for the first `count` k from 0, and ∫₀^π |G|² dφ."""

    @abstractmethod
    def outline(self, phi: float) -> float:
        """Roughly |G(φ)|, to draw it."""

    @property
    def symmetry(self) -> int:
        """1 if G(π − φ) is known to be G(φ), −1 if it is known to be −G(φ), and otherwise 0."""
        return 0


def trigonometric_sums(
    weights: Sequence[Estimate], angles: Iterable[Estimate], sines: bool, count: int
) -> list[Estimate]:
    """Σ_j weight_j·sin(k·angle_j), or the same with cosines, for the first `count` k from 0.

    The angles lie from 0 to π and are good to a few units in the last place.
    """
    if all(map(is_zero, weights)):
        return [Estimate.of(0)] * count
    bits, values = working_bits(), [weight.value for weight in weights]
    what = f"{count:,} Fourier integrals of a pattern of {len(values):,} points"
    require_affordable(what, products=6 * count * len(values), numbers=20 * len(values), bits=bits)
    sin, cos = zip(*(gmpy2.sin_cos(angle.value) for angle in angles), strict=True)
    factors = [2 * x for x in cos]
    previous, current = ([-x for x in sin], [0] * len(sin)) if sines else (list(cos), [1] * len(sin))
    # A rounding at one step returns times a Chebyshev polynomial U, at most k, so k of them give at most k².
    size = log_sum(weight.size for weight in weights)
    error = log_sum(weight.error for weight in weights)
    sums = []
    for k in range(count):
        sums.append(Estimate(dot(values, current), log_add(error, size + 2 * math.log2(k + 4) + 2 - bits)))
        previous, current = current, list(map(sub, map(mul, factors, current), previous))
    return sums

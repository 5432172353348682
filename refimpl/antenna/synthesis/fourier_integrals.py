"""What synthesis needs of a wanted pattern G(φ): its Fourier integrals."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

from flint import acb, acb_mat, arb

from refimpl.antenna.vectors import Vector, from_parts, parts_of
from refimpl.numerics.balls import powers
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import working_bits

_BATCH = 256  # points in one product of matrices


class Target(ABC):
    """A wanted pattern."""

    @abstractmethod
    def integrals(self, is_sine: bool, count: int) -> tuple[Vector, arb]:
        """∫₀^π G·sin kφ dφ or ∫₀^π G·cos kφ dφ for the first `count` k from 0, and ∫₀^π |G|² dφ."""

    @abstractmethod
    def outline(self, phi: float) -> float:
        """Roughly |G(φ)|, to draw it."""

    @property
    def symmetry(self) -> int:
        """1 if G(π − φ) is known to be G(φ), −1 if it is known to be −G(φ), and otherwise 0."""
        return 0


def trigonometric_sums(weights: Vector, angles: Sequence[arb], sines: bool, count: int) -> Vector:
    """Σ_j weight_j·sin(k·angle_j), or the same with cosines, for the first `count` k from 0."""
    what = f"{count:,} Fourier integrals of a pattern of {len(angles):,} points"
    require_affordable(what, products=6 * count * len(angles), numbers=20 * len(angles), bits=working_bits())
    sums = (_exponential_sums(part, angles, count) for part in parts_of(weights))
    return from_parts([[total.imag if sines else total.real for total in part] for part in sums])


def _exponential_sums(weights: list[arb], angles: Sequence[arb], count: int) -> list[acb]:
    """Σ_j weight_j·e^(ik·angle_j). With k = width·row + column, these sums are a product of two matrices."""
    width = math.isqrt(count) + 1
    points = [(weight, angle) for weight, angle in zip(weights, angles, strict=True) if not weight.is_zero()]
    total = acb_mat(width, width)
    for start in range(0, len(points), _BATCH):
        batch = points[start : start + _BATCH]
        rows = [powers(acb(weight), acb(0, width * angle).exp(), width) for weight, angle in batch]
        columns = [powers(acb(1), acb(0, angle).exp(), width) for _, angle in batch]
        total += acb_mat(rows).transpose() * acb_mat(columns)
    return total.entries()[:count]

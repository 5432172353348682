"""ce_n and se_n as Fourier sums (DLMF 28.4.1 to 28.4.4)."""

from __future__ import annotations

import math

from refimpl.mathieu.estimating.modes.family import Family
from refimpl.mathieu.estimating.modes.mode import Mode
from refimpl.numerics.algorithms.kernels import clenshaw
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Number
from refimpl.numerics.working import LOG2_E, Float, log_add, working_bits


def vanishes(family: Family, z: Number, derivative: int) -> bool:
    """Whether symmetry about a multiple of π/2 makes this derivative zero at z."""
    quarters = None if z.imag else z.real.quarter_turns
    if quarters is None:
        return False
    return (family.is_sine + derivative + quarters * family.first_harmonic) % 2 == 1


def fourier_sum(mode: Mode, z: Number, derivative: int = 0) -> Estimate:
    """A derivative of ce_n or se_n at z."""
    if vanishes(mode.family, z, derivative):
        return Estimate.of(0)
    sines, sign = differentiated(mode.family, derivative)
    if not mode.q:  # a single harmonic, which has more zeros than symmetry forces
        cos, sin = z.scaled(mode.order).cos_sin()
        factor: int = sign * mode.order**derivative
        return mode.coefficient(mode.peak) * factor * (sin if sines else cos)

    total = clenshaw(_weighted(mode, derivative), *_harmonic_recurrence(mode.family, z, sines))
    rows, top = len(mode.coefficients), mode.harmonics[-1]
    largest_factor = derivative * math.log2(top)
    if z.imag:
        largest_factor += (top + 2) * abs(float(z.imag)) * LOG2_E
    if sines:
        largest_factor += min(z.size + math.log2(top), 0)  # |sin kz| ≤ |kz|·e^|Im kz|
    # Clenshaw's partial sums reach `rows` times the total, and each rounding acts as a coefficient's error.
    rounding = mode.total_size + math.log2(16 * rows**2) - working_bits()
    return Estimate(total if sign > 0 else -total, log_add(mode.total_error, rounding) + largest_factor)


def differentiated(family: Family, derivative: int) -> tuple[bool, int]:
    """Whether the derivative is a sum of sines, and the sign in front of it."""
    quarters = (derivative - family.is_sine) % 4  # the terms are cos(kz + quarters·π/2)
    return quarters % 2 == 1, 1 if quarters in (0, 3) else -1


def _weighted(mode: Mode, derivative: int) -> list[Float]:
    """The coefficients times k^derivative."""
    if not derivative:
        return mode.coefficients
    return [c * k**derivative for c, k in zip(mode.coefficients, mode.harmonics, strict=True)]


def _harmonic_recurrence(family: Family, z: Number, sines: bool) -> tuple[Float, Float, Float]:
    """2·cos 2z, which steps sin kz or cos kz from k to k + 2, and their values before and at the first k."""
    cos, sin = (part.value for part in z.cos_sin())
    cos_2z = 1 - 2 * sin * sin
    zero = 0 * sin
    by_harmonic = (zero, sin, 2 * sin * cos) if sines else (zero + 1, cos, cos_2z)
    before = by_harmonic[2 - family.first_harmonic]
    return 2 * cos_2z, -before if sines else before, by_harmonic[family.first_harmonic]

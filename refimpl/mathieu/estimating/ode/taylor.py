"""Taylor steps along the equation w'' = (2q·cos 2z − a)·w, with a bound on their error.

A step from z to z + t expands in x = tan t, in which the coefficients obey a recurrence of fixed length. With
v = dw/dz, C = cos 2z, S = sin 2z and g = w/(1 + x²),

    (1 + x²)·dw/dx = v,        (1 + x²)·dv/dx = (2qC − a)·w − 4q·(S·x + C·x²)·g.

Put moduli for all constants and 1 − x² for 1 + x². The result majorises the series, and on |x| = R its two
solutions are below e^(Ω·atanh R) times (1, Ω²·atanh R) and (atanh R, 1), where

    Ω² = |a| + 2|q|·cosh(2·Im z)·(1 + R)/(1 − R).

Cauchy's inequality then bounds the terms left out, and the same sum at R = |x| bounds the roundings.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import gmpy2

from refimpl.mathieu.estimating.ode.transfer import Transfer, in_turn
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Number
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import LOG2_E, Float, log_add, magnitude, working_bits

LONGEST_STEP = 0.25
_WIDEST_CIRCLE = 7 / 8
_BITS_PER_RADIAN = (
    10  # a step spans bits/10 radians of the fastest oscillation, and so loses a seventh of the bits
)


@dataclass(frozen=True)
class Stretch:
    """A part of the path that is crossed in equal steps."""

    steps: int
    terms: int
    stiffness: float
    """log2 Ω² at the end of a step."""
    error: float
    """log2 of a bound on the error of a diagonal entry, over the relative error of the data."""


@dataclass(frozen=True)
class Expansion:
    """The series in x of the four entries of the transfer matrix from one point."""

    series: list[list[Float]]
    """In the order of `Transfer`, each from its last coefficient to its first."""
    error: float
    """log2 of a bound on the error of a diagonal entry."""
    stiffness: float

    @staticmethod
    def about(z: Float, a: Estimate, q: Float, stretch: Stretch, data_error: float) -> Expansion:
        """Good for one step of the stretch, if q, z and the step have the relative error 2^data_error."""
        error = stretch.error + log_add(data_error, a.error - stretch.stiffness)
        return Expansion(_series(a.value, q, z, stretch.terms), error, stretch.stiffness)

    def across(self, t: Float) -> Transfer:
        """The transfer matrix over a step t."""
        x = gmpy2.tan(t)
        off_diagonal = self.error + magnitude(x)
        errors = self.error, off_diagonal, off_diagonal + self.stiffness, self.error
        return Transfer(*map(Estimate, (_horner(series, x) for series in self.series), errors))


def transfer(a: Estimate, q: Number, start: Estimate, length: Estimate) -> Transfer:
    """The transfer matrix along a straight line from `start`, which is within a period of 0."""
    if length.size == -math.inf:
        return Transfer.identity()
    if length.accuracy < 16:
        return Transfer.unknown()
    bits, height = working_bits(), abs(float(length.value.imag))
    count = max(math.ceil(2**length.size / LONGEST_STEP), 1)
    span = length.size - math.log2(count)
    # log2 of 2|q|·cosh(2·Im z) at the far end of each stretch
    heights = [2 * LOG2_E * (abs(float(start.value.imag)) + height * (i + 1) / count) for i in range(count)]
    potentials = [q.size + log_add(y, -y) for y in heights]
    # The last stretch is the hardest, so a hopeless path is refused before the others are planned.
    q_value, hardest = q.rounded(), plan(a.size, potentials[-1], span)
    require_steps(hardest.steps, hardest.terms, a.value, q_value, length.value)
    plans = {potential: plan(a.size, potential, span) for potential in set(potentials)}
    stretches = [plans[potential] for potential in potentials]
    require_steps(sum(s.steps for s in stretches), hardest.terms, a.value, q_value, length.value)

    # The relative error of the data of a step. That of a point counts absolutely, as it enters cos 2z.
    misplaced = log_add(log_add(start.error, length.error), log_add(length.size, 2) + 2 - bits) + 2
    data_error = log_add(misplaced, -length.accuracy)

    def steps() -> Iterator[Transfer]:
        for i, stretch in enumerate(stretches):
            t = length.value / (count * stretch.steps)
            for j in range(i * stretch.steps, (i + 1) * stretch.steps):
                yield Expansion.about(start.value + j * t, a, q_value, stretch, data_error).across(t)

    return in_turn(steps())


def expected_loss(bits: int, a: Number, q: Number) -> float:
    """Roughly how many bits `transfer` loses over a quarter period, if `bits` are to be left."""
    frequency = max(log_add(a.size, q.size + 1) / 2, 0)
    return min(2 ** (frequency - 1), (bits + 64) * 2 / _BITS_PER_RADIAN) + 1.5 * frequency + 12


def plan(a_size: float, potential: float, span: float) -> Stretch:
    """Steps and terms for a stretch of length 2^span on which |2q·cos 2z| ≤ 2^potential."""
    bits = working_bits()

    def stiffness(radius: float) -> float:
        return log_add(a_size, potential + math.log2((1 + radius) / (1 - radius)))

    def growth(radius: float) -> float:
        return LOG2_E * 2 ** min(stiffness(radius) / 2, 100) * math.atanh(radius)

    radians = 2 ** min(stiffness(0) / 2 + span, 100)
    steps = max(math.ceil(radians * _BITS_PER_RADIAN / bits), 1)
    x_size = span - math.log2(steps) + 1 / 32  # |tan t| ≤ 2^(1/32)·|t| for |t| ≤ 1/4
    # Against the scale of the roundings, the tail after n terms is below 2^6·2^growth(R)·(|x|/R)^(n − 1).
    radii = (_WIDEST_CIRCLE / 2**j for j in range(math.ceil(min(-x_size, 64)) + steps.bit_length()))
    terms = 1 + min(
        math.ceil((bits + 6 + growth(radius)) / (math.log2(radius) - x_size))
        for radius in radii
        if math.log2(radius) >= x_size + 1
    )
    # Each term is at most 16 roundings or rounded data further from the start than the one before.
    return Stretch(steps, terms, stiffness(2**x_size), growth(2**x_size) + math.log2(16 * terms + 1))


def require_steps(steps: int, terms: int, *data: Float) -> None:
    """Refuse so many steps if they would take too long. Complex data make them dearer."""
    require_affordable(
        "solving the differential equation at these arguments",
        products=(80 if any(isinstance(x, gmpy2.mpc) for x in data) else 20) * steps * (terms + 8),
        numbers=4 * terms,
        bits=working_bits(),
    )


def _series(a: Float, q: Float, z: Float, terms: int) -> list[list[Float]]:
    sin, cos = gmpy2.sin_cos(2 * z)
    constant, linear, quadratic = 2 * q * cos - a, 4 * q * sin, 4 * q * cos
    zero, one = gmpy2.mpfr(0), gmpy2.mpfr(1)
    values, slopes = [[one], [zero]], [[zero], [one]]
    for ws, vs in zip(values, slopes, strict=True):
        w, v = ws[0], vs[0]
        # dw and dv are the coefficients of dw/dx and dv/dx; a suffix counts terms back.
        g1 = g2 = dw1 = dw2 = dv1 = dv2 = zero
        for n in range(1, terms):
            dw, dv = v - dw2, constant * w - linear * g1 - quadratic * g2 - dv2
            g1, g2, dw1, dw2, dv1, dv2 = w - g2, g1, dw, dw1, dv, dv1
            w, v = dw / n, dv / n
            ws.append(w)
            vs.append(v)
    return [series[::-1] for series in values + slopes]


def _horner(series: list[Float], x: Float) -> Float:
    total: Float = 0
    for coefficient in series:
        total = total * x + coefficient
    return total

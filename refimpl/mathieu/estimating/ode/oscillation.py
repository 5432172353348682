"""Count the oscillations of a real solution of w'' + Q(z)·w = 0, where Q rises with z (Sturm and Prüfer).

Write w = r·sin θ and w' = r·S·cos θ, for any S > 0. The signs of w and w' give the quadrant of θ, and so
the number of quarter turns ⌊2θ/π⌋ modulo 4. Where Q > 0, θ only rises, and each quarter turn is a zero of w
or of w'. The whole number follows from any estimate of θ that errs by less than π/2:

- While Q < 0, θ stays between 0 and π: see "Zeros" in docs/methods.md.
- With S constant and 0 ≤ Q ≤ S², θ' lies between 0 and S.
- With S = √Q, θ' = √Q + (Q'/4Q)·sin 2θ. So while Q grows by the factor G, θ gains ∫ √Q ± (ln G)/4.

No zero can be stepped over, and the cost grows only with the logarithm of the count.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import gmpy2

from refimpl.mathieu.estimating.modes.solve import solve
from refimpl.mathieu.estimating.series.angular import fourier_sum
from refimpl.mathieu.estimating.series.product_series import USUAL_LOSS
from refimpl.mathieu.estimating.series.radial import solved_radial
from refimpl.numerics.algorithms.quadrature import adapted_rule
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.precision import Call, refine, refine_all
from refimpl.numerics.rounding import to_float
from refimpl.numerics.target import delivering
from refimpl.numerics.working import Float, magnitude, working

COUNTING_BITS = 64
"""The precision of Q and of the points in a count. No value is found at it, only a number of turns."""
_GROWTH = 100  # G, which leaves 1.15 radians in doubt


@dataclass(frozen=True)
class Oscillation:
    """ce_n or se_n on 0 ≤ z ≤ π/2 (kind 0), or Mc_n or Ms_n of kind 1 or 2 on z ≥ 0, for q > 0.

    Q is Q(0) + 4q·sin² z for the first and Q(0) + 4q·sinh² z for the others. The methods that count expect a
    working precision of `COUNTING_BITS`.
    """

    is_sine: bool
    kind: int
    order: int
    q: Exact

    def at(self, z: Exact, derivative: int) -> Estimate:
        """w or w', with the sign that makes w positive just after z = 0."""
        if not self.kind:
            return fourier_sum(solve(self.is_sine, self.order, self.q), z, derivative)
        value = solved_radial(self.is_sine, self.kind, self.order, self.q, z, derivative)
        return -value if self.kind == 2 else value

    def turns(self, z: Exact) -> int:
        """⌊2θ/π⌋ at z ≥ 0."""
        if not z:
            return int(self.kind == 2 or not self.is_sine)
        with delivering(2):
            what = Call("the signs of a solution", n=self.order, q=self.q, z=z)
            value, slope = refine_all(lambda: [self.at(z, 0), self.at(z, 1)], what, 2 * USUAL_LOSS)
        quadrant = 2 * (value < 0) + ((value < 0) != (slope < 0))
        point = z.rounded()
        height = self._height(point)
        if height <= 0 or (point - self.turning_point) * gmpy2.sqrt(height) <= 3:  # θ is below 2π
            return int(quadrant)
        back = self._where(height / _GROWTH)
        about = self.turns(Exact(gmpy2.mpq(back))) + self._gain(back, point) / (math.pi / 2)
        return int(quadrant + 4 * round((about - quadrant) / 4))

    @cached_property
    def at_origin(self) -> Float:
        """Q(0), which is ±(a − 2q)."""

        def excess() -> Estimate:
            return solve(self.is_sine, self.order, self.q).value - 2 * self.q.estimate()

        with delivering(COUNTING_BITS):
            value = to_float(refine(excess, Call("a − 2q", n=self.order, q=self.q)))
        return -value if self.kind else value

    @cached_property
    def turning_point(self) -> Float:
        """The least z ≥ 0 at which Q ≥ 0. No zero lies between 0 and it."""
        return self._where(0)

    def _height(self, z: Float) -> Float:
        """Q(z)."""
        return self.at_origin + 4 * self.q.rounded() * (gmpy2.sinh(z) if self.kind else gmpy2.sin(z)) ** 2

    def _where(self, height: Float) -> Float:
        """The least z ≥ 0 at which Q has this height or more."""
        sine = gmpy2.sqrt(max(height - self.at_origin, 0) / (4 * self.q.rounded()))
        return gmpy2.asinh(sine) if self.kind else gmpy2.asin(sine)

    def _gain(self, start: Float, stop: Float) -> float:
        """∫ √Q, to a small part of a radian."""
        length = stop - start

        def integrand(part: Float) -> list[Float]:
            with working(COUNTING_BITS):
                return [length * gmpy2.sqrt(self._height(start + part * length))]

        with working(20 + math.ceil(magnitude(integrand(1)[0] + 1))):
            return float(adapted_rule(integrand, gmpy2.mpfr(0), gmpy2.mpfr(1), "√Q").integral(0).value)

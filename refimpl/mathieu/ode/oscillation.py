"""Count the zeros of a real solution of w'' + P(z)·w = 0, where P rises with z (docs/proof/zeros.md).

Write w = r·sin θ and w' = r·S·cos θ for any S > 0 (Prüfer). The signs of w and w' give the quadrant of θ, and
so the number of quarter turns ⌊2θ/π⌋ modulo 4. Where P > 0, θ only rises, and each quarter turn is a zero of
w or of w'. The number itself follows from three bounds:

- While P < 0, θ stays between 0 and π. For the second kind, that is checked.
- With S constant and 0 ≤ P ≤ S², θ' lies between 0 and S.
- With S = √P, θ' = √P + (P'/4P)·sin 2θ. So while P grows by the factor G, θ gains ∫ √P ± (ln G)/4.

No zero can be stepped over, and the cost grows only with the logarithm of the count.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import acb, arb

from refimpl.mathieu.cancellation import mode_loss
from refimpl.mathieu.series.angular import angular
from refimpl.mathieu.series.radial import radial
from refimpl.mathieu.solve import solve
from refimpl.numerics.balls import Ball, is_positive, within
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.exact import Exact, exact_midpoint
from refimpl.numerics.precision import Call, first_answer
from refimpl.numerics.working import working_bits

_GROWTH = 100  # G, which leaves 1.15 radians in doubt


@dataclass(frozen=True)
class Oscillation:
    """ce_n or se_n on 0 ≤ z ≤ π/2 (kind 0), or Mc_n or Ms_n of kind 1 or 2 on z ≥ 0, for q > 0.

    P is P(0) + 4q·sin² z for the first, and P(0) + 4q·sinh² z for the others.
    """

    is_sine: bool
    kind: int
    order: int
    q: Exact

    def at(self, z: Exact, derivative: int) -> Ball:
        """w or w', with the sign that makes w positive just after z = 0."""
        mode = solve(self.is_sine, self.order, self.q)
        if not self.kind:
            return angular(mode, z, derivative)
        value = radial(mode, self.kind, z, derivative)
        return -value if self.kind == 2 else value

    def turns(self, z: Exact) -> int:
        """⌊2θ/π⌋ at z ≥ 0."""
        if not z:
            return int(self.kind == 2 or not self.is_sine)
        quadrant, height = self._quadrant(z), self._factor(z.ball())
        # θ is below π at the turning point, so it is below 2π unless it has gained more than 3 since.
        if (z.ball() - self.turning_point) * height.nonnegative_part().sqrt() < 3:
            return quadrant
        back = exact_midpoint(self._where(height / _GROWTH))
        fraction = arb(0.5, 0.5)
        gain = self.gain(back.ball(), z.ball()) / (arb.pi() / 2)
        full_turns = ((self.turns(back) + fraction + gain - fraction - quadrant) / 4).unique_fmpz()
        if full_turns is None:
            raise UnprovedError
        return quadrant + 4 * int(full_turns)

    def gain(self, start: arb, stop: arb) -> arb:
        """What θ gains between two points at which P > 0."""
        growth = self._factor(stop) / self._factor(start)
        integral = acb.integral(
            lambda z, analytic: self._factor(z).sqrt(analytic=analytic), start, stop, abs_tol=2**-6
        )
        return integral.real + within(growth.log() / 4)

    def require_no_zero_under_barrier(self) -> None:
        """Show for the second kind that w > 0 > w' up to the turning point, as `turns` assumes.

        For the other kinds it follows from w(0)·w'(0) = 0. With no barrier, Green's identity and the
        Wronskian give the signs at 0 (docs/proof/zeros.md).
        """
        if is_positive(self.at_origin):
            return
        foot = exact_midpoint(self.turning_point.lower())
        rest = within(self.turning_point - foot.ball())
        value, derivative = self.at(foot, 0), self.at(foot, 1)
        # Under the barrier a positive w is convex, so it is enough that the signs last from the foot on.
        if not (value + derivative * rest > 0 and derivative + self._factor(foot.ball()) * value * rest < 0):
            raise UnprovedError

    @cached_property
    def at_origin(self) -> arb:
        """P(0), which is ±(a − 2q), with about the relative accuracy of the working precision."""
        wanted = working_bits() - 24

        def excess() -> Ball:
            ball = solve(self.is_sine, self.order, self.q).value - 2 * self.q.ball()
            return ball if ball.rel_accuracy_bits() > wanted else None

        ball: arb = first_answer(excess, Call("a − 2q", n=self.order, q=self.q), self._first_bits)
        return -ball if self.kind else ball

    @cached_property
    def turning_point(self) -> arb:
        """The least z ≥ 0 at which P ≥ 0. No zero lies between 0 and it."""
        return self._where(arb(0))

    def _quadrant(self, z: Exact) -> int:
        def from_signs() -> int:
            is_above, rises = is_positive(self.at(z, 0)), is_positive(self.at(z, 1))
            return (0 if is_above else 2) + (is_above != rises)

        what = Call("the signs of a solution", n=self.order, q=self.q, z=z)
        return first_answer(from_signs, what, self._first_bits)

    @property
    def _first_bits(self) -> int:
        return working_bits() + int(mode_loss(self.order, self.q))

    def _factor(self, z: Ball) -> Ball:
        """P(z)."""
        sine = z.sinh() if self.kind else z.sin()
        return self.at_origin + 4 * self.q.ball() * sine * sine

    def _where(self, height: arb) -> arb:
        """The least z ≥ 0 at which P has this height or more."""
        sine = ((height - self.at_origin) / (4 * self.q.ball())).nonnegative_part().sqrt()
        return sine.asinh() if self.kind else sine.asin()

"""Taylor steps along the real axis on a fixed grid, so that all values of z share them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import gmpy2

from refimpl.mathieu.estimating.ode.taylor import (
    LONGEST_STEP,
    Expansion,
    Stretch,
    plan,
    require_steps,
    transfer,
)
from refimpl.mathieu.estimating.ode.transfer import Transfer, kept
from refimpl.numerics import cache
from refimpl.numerics.estimate import EXACT, Estimate
from refimpl.numerics.exact import Number
from refimpl.numerics.working import Float, magnitude, working_bits

_POINT_LOSS = 2  # bits that a point may lack of the working precision and still use the grid
_DATA_BITS = 8  # what `transfer` would allow for the data of a step on the way to such a point, up to π


def from_origin(a: Number, q: Number, z: Estimate) -> Transfer:
    """The transfer matrix from 0 to z, whose real part is at most π in size."""
    bits = working_bits()
    if isinstance(z.value, gmpy2.mpc) or z.size == EXACT or z.accuracy < bits - _POINT_LOSS:
        return transfer(a.estimate(), q, Estimate.of(0), z)
    grid = cache.remembered(("grid", a, q, bits), lambda: _Grid.of(a, q), numbers=4, bits=bits)
    matrix = grid.up_to(abs(z.value))
    return matrix if z.value > 0 else Transfer(matrix.even, -matrix.odd, -matrix.even_slope, matrix.odd_slope)


@dataclass(frozen=True, eq=False)
class _Grid:
    """The nodes j·step. The step has so few bits that they, and a point's distance from them, are exact."""

    a: Estimate
    q: Number
    step: Float
    stretch: Stretch

    @staticmethod
    def of(a: Number, q: Number) -> _Grid:
        stretch = plan(a.size, q.size + 1, math.log2(LONGEST_STEP))
        step = gmpy2.mpfr(LONGEST_STEP / stretch.steps, 16)
        return _Grid(a.estimate(), q, step, stretch)

    def up_to(self, z: Float) -> Transfer:
        node, rest = divmod(z, self.step)
        matrix = Transfer.identity()
        if node:
            require_steps(int(node), self.stretch.terms, self.a.value, self.q.rounded())
            matrix = self._between(0, int(node))
        if not rest:
            return matrix
        # A shorter step needs fewer terms, and those within a factor 2 in length share theirs.
        halvings = math.floor(magnitude(self.step / rest))
        key = ("expansion", self, int(node), halvings)
        expansion: Expansion | None = cache.find(key)
        if expansion is None:
            span = math.log2(LONGEST_STEP / self.stretch.steps) - halvings
            stretch = plan(self.a.size, self.q.size + 1, span) if halvings else self.stretch
            expansion = self._expansion(int(node), stretch)
            cache.keep(key, expansion, numbers=8 * stretch.terms, bits=working_bits())
        return expansion.across(rest) @ matrix if node else expansion.across(rest)

    def _between(self, start: int, stop: int) -> Transfer:
        """The product of the steps between two nodes, as a balanced tree: see `in_turn`."""

        def product() -> Transfer:
            if stop == start + 1:
                return self._expansion(start, self.stretch).across(self.step)
            middle = start + 2 ** ((stop - start - 1).bit_length() - 1)
            return self._between(middle, stop) @ self._between(start, middle)

        return kept(("steps", self, start, stop), product)

    def _expansion(self, node: int, stretch: Stretch) -> Expansion:
        return Expansion.about(
            node * self.step, self.a, self.q.rounded(), stretch, _DATA_BITS - working_bits()
        )

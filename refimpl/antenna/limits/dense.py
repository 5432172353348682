"""A block of W whose entries are all coupled: products, linear systems and the least eigenvalue.

The entries span hundreds of orders of magnitude, but W scaled to a unit diagonal is well conditioned. So
every error here is measured after that scaling: entry j of x is multiplied by √W_jj, and entry j of W·x is
divided by it. Systems are solved by iterative refinement, which is far quicker than elimination in balls. The
error is bounded from the last residual, so it holds whatever gave the corrections.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import truediv

import numpy as np
from flint import arb, arb_mat
from threadpoolctl import ThreadpoolController

from refimpl.antenna.limits.blocks import Operator, margin_of
from refimpl.antenna.vectors import scaled, square_sum
from refimpl.numerics.arrays.aliases import Floats
from refimpl.numerics.balls import dot, within
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.working import precision, working_bits

# Only speed depends on these.
_NEARLY_SINGULAR = 2**-10  # the least eigenvalue after a shift, over that before
_TOO_SINGULAR = 2**-30  # likewise, where a correction from floats gains too few bits
_BITS_PER_ROW = 24  # past this working precision, one elimination is quicker than many corrections
_blas = cache(ThreadpoolController)


@contextmanager
def in_floats() -> Iterator[None]:
    """For NumPy's linear algebra: underflow is harmless here, and more threads than one only wait."""
    with np.errstate(under="ignore"), _blas().limit(limits=1):
        yield


@dataclass(frozen=True)
class Dense:
    indices: range
    matrix: arb_mat
    condition: int
    """A bound on the norm of the scaled matrix's inverse."""
    floor: arb | None = None
    """A lower bound on the eigenvalues. If given, `lowest` returns it, and shifts must stay above −floor."""
    bits: int = field(default_factory=working_bits)

    @property
    def rows(self) -> list[list[arb]]:
        return self.matrix.tolist()

    @cached_property
    def lowest(self) -> tuple[arb, list[arb]]:
        """The least eigenvalue and its unit vector, by Newton's method from those in floats.

        The residual of W⁻¹ bounds the error of the eigenvalue, and over the gap to the next one that of the
        vector (Davis and Kahan 1970, the sin θ theorem). That gap is an estimate, since it comes from floats.
        """
        if self.floor is not None:
            return self.floor, []
        if len(self.indices) == 1:
            return self.matrix[0, 0], [arb(1)]
        with precision(self.bits):
            guess, gap, vector = self._lowest_in_floats()
            zero, inverse = arb(0), self._inverse_in_floats(arb(0))
            scales = [root / arb(self.condition).sqrt() for root in self._roots(zero)]

            def residual(x: list[arb]) -> list[arb]:
                image = self.times(x)
                value = dot(x, image) / square_sum(x)
                return [value * a - b for a, b in zip(x, image, strict=True)]

            # One step of inverse iteration gives the smallest entries their digits too.
            newton = self._inverse_in_floats(-guess, guess, vector)
            vector, _ = _refined(inverse(vector), residual, newton, scales)
            length = square_sum(vector).sqrt()
            vector = [x / length for x in vector]
            image = self._solve(vector, zero, scales, inverse)
            quotient = dot(vector, image)
            misfit = _norm([y - quotient * x for x, y in zip(vector, image, strict=True)])
            value, turn = 1 / (quotient + within(misfit)), within(2 * misfit * guess / gap)
            return value, self._solve([value * (x + turn) for x in vector], zero, scales, inverse)

    def times(self, x: list[arb]) -> list[arb]:
        return (self.matrix * arb_mat(len(x), 1, x)).entries()

    def solver(self, shift: arb) -> Operator:
        least = self.lowest[0]
        margin = margin_of(least, shift)
        # The inverse is bounded in two ways: by the margin, and by that of the scaled matrix, of which a
        # negative shift leaves at least the share margin/least. Each row takes the better of the two.
        factor = ((margin / least).min(arb(1)) / self.condition).sqrt()
        scales = [(factor * root).max(margin.sqrt()) for root in self._roots(shift)]
        corrector = cache(lambda: self._corrector(shift.mid()))  # not needed for a right side of zeros
        return lambda right: self._solve(right, shift, scales, corrector())

    def _solve(self, right: list[arb], shift: arb, scales: list[arb], correct: Operator) -> list[arb]:
        """x with M·x = right for M = W + shift·I. A residual r means an error of M^(−1/2)·M^(−1/2)·r."""

        def residual(x: list[arb]) -> list[arb]:
            return [b - y - shift * a for b, y, a in zip(right, self.times(x), x, strict=True)]

        x, scaled_residual = _refined(correct(right), residual, correct, scales)
        error = within(arb(2).sqrt() * _norm(scaled_residual))  # √2 joins the rows of the two kinds of scale
        return [a + error / scale for a, scale in zip(x, scales, strict=True)]

    @cached_property
    def _diagonal(self) -> list[arb]:
        return [self.matrix[j, j] for j in range(len(self.indices))]

    def _roots(self, shift: arb) -> list[arb]:
        positive = shift.max(arb(0))
        return [(entry + positive).sqrt() for entry in self._diagonal]

    def _corrector(self, shift: arb) -> Operator:
        """Nearly (W + shift·I)⁻¹: from floats where they serve, and otherwise by elimination."""
        least, mode = self.lowest
        margin = (least + shift).mid()
        if working_bits() > _BITS_PER_ROW * len(self.indices):
            return self._by_elimination(shift)
        if margin > least * (_NEARLY_SINGULAR if mode else _TOO_SINGULAR):
            return self._inverse_in_floats(shift)
        if not mode:
            return self._by_elimination(shift)
        # The matrix is nearly singular along the lowest mode alone, so that direction is solved apart.
        across = self._inverse_in_floats(shift, least, mode)

        def correct(right: list[arb]) -> list[arb]:
            along = dot(mode, right)
            rest = across([r - along * v for r, v in zip(right, mode, strict=True)])
            share = along / margin
            return [x + share * v for x, v in zip(rest, mode, strict=True)]

        return correct

    @cached_property
    def _unit_diagonal(self) -> arb_mat:
        with precision(self.bits):
            return scaled(self.matrix, [entry.rsqrt() for entry in self._diagonal]).mid()

    @cached_property
    def _unit_diagonal_in_floats(self) -> Floats:
        return _floats(self._unit_diagonal.entries()).reshape(len(self.indices), -1)

    def _by_elimination(self, shift: arb) -> Operator:
        matrix, roots = arb_mat(self._unit_diagonal), self._roots(arb(0))
        for j, entry in enumerate(self._diagonal):
            matrix[j, j] += shift / entry

        def apply(right: list[arb]) -> list[arb]:
            column = arb_mat(len(right), 1, list(map(truediv, right, roots)))
            return list(map(truediv, matrix.solve(column, nonstop=True, algorithm="approx").entries(), roots))

        return apply

    def _inverse_in_floats(
        self, shift: arb, weight: arb | None = None, vector: Sequence[arb] = ()
    ) -> Operator:
        """Nearly the inverse of W + shift·I + weight·vector·vectorᵀ."""
        roots = self._roots(shift)
        with in_floats():
            shares = _floats(list(map(truediv, self._roots(arb(0)), roots)))
            matrix = self._unit_diagonal_in_floats * np.outer(shares, shares)
            matrix += np.diag(_floats([shift / (root * root) for root in roots]))
            if weight is not None:
                column = _floats([weight.sqrt() * v / root for v, root in zip(vector, roots, strict=True)])
                matrix += np.outer(column, column)
            inverse = np.linalg.inv(matrix)

        def apply(right: list[arb]) -> list[arb]:
            entries = [entry.mid() for entry in map(truediv, right, roots)]
            unit = max(map(abs, entries))
            if unit.is_zero():
                return entries
            with np.errstate(under="ignore"):
                solution = np.einsum("jk,k", inverse, _floats([entry / unit for entry in entries]))
            return [unit * y / root for y, root in zip(solution.tolist(), roots, strict=True)]

        return apply

    def _lowest_in_floats(self) -> tuple[arb, float, list[arb]]:
        """The least eigenvalue, half its relative gap and its vector, from the largest of the inverse."""
        least = min(entry.mid() for entry in self._diagonal)
        ratios = _floats([(least / entry).sqrt() for entry in self._diagonal])
        with in_floats():
            inverse = np.linalg.inv(self._unit_diagonal_in_floats) * np.outer(ratios, ratios)
            values, vectors = np.linalg.eigh(inverse)
        vector = vectors[:, -1] * np.sign(vectors[np.abs(vectors[:, -1]).argmax(), -1])
        gap = float(1 - values[-2] / values[-1])
        return (least / float(values[-1])).mid(), gap / 2, list(map(arb, vector.tolist()))


def _refined(
    x: list[arb], residual_of: Callable[[list[arb]], list[arb]], correct: Operator, scales: list[arb]
) -> tuple[list[arb], list[arb]]:
    """An exact vector and its scaled residual, once that is lost in its radii or has ceased to fall."""
    previous = arb.pos_inf()
    while True:
        x = [a.mid() for a in x]
        residual = residual_of(x)
        scaled_residual = list(map(truediv, residual, scales))
        size = sum(map(abs, scaled_residual), arb(0))
        if not 0 < 16 * size < previous:
            return x, scaled_residual
        x, previous = [a + step for a, step in zip(x, correct(residual), strict=True)], size.mid()


def _norm(vector: list[arb]) -> arb:
    """A bound on the Euclidean norm."""
    return square_sum(vector).upper().sqrt()


def _floats(values: list[arb]) -> Floats:
    floats = np.array(list(map(float, values)))
    if not np.isfinite(floats).all():
        raise UnprovedError
    return floats

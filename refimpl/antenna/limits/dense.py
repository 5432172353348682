"""A block of W whose entries are all coupled: products, linear systems and the least eigenvalue.

The entries span hundreds of orders of magnitude, but W scaled to a unit diagonal is well conditioned. So
every error here is measured after that scaling: entry j of x is multiplied by √W_jj, and entry j of W·x is
divided by it. Systems are solved by iterative refinement, and the error is bounded from the last residual,
so it holds whatever gave the corrections.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import add, mul, sub, truediv
from typing import TypeAlias

import gmpy2
import numpy as np
from flint import fmpz_mat
from threadpoolctl import ThreadpoolController

from refimpl.antenna.limits.blocks import Operator, UndecidedError, margin_of
from refimpl.antenna.vectors import log_norm, log_sum
from refimpl.numerics.algorithms.fixed import to_fixed
from refimpl.numerics.algorithms.kernels import dot
from refimpl.numerics.arrays.aliases import Floats
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.working import Float, log_add, magnitude, working, working_bits

_Vector: TypeAlias = list[Float]
_Inverse: TypeAlias = Callable[[_Vector], _Vector]
_NEARLY_SINGULAR = 2**-10  # the least eigenvalue after a shift, over that before
_TOO_SINGULAR = 2**-30  # likewise, where a correction from floats gains too few bits
_BITS_PER_ROW = 12  # past this working precision, one factorisation is quicker than many corrections
_blas = cache(ThreadpoolController)


@contextmanager
def in_floats() -> Iterator[None]:
    """For NumPy's linear algebra: underflow is harmless here, and more threads than one only wait."""
    with np.errstate(under="ignore"), _blas().limit(limits=1):
        yield


@dataclass(frozen=True)
class Dense:
    """W_jk = factors[j]·integers[j, k]·factors[k]. The integers' diagonal spans at most 2^condition."""

    indices: range
    integers: fmpz_mat
    factors: _Vector
    error: float
    """log2 of a bound on the norm of the scaled matrix's error."""
    condition: float
    """log2 of a bound on the norm of the scaled matrix's inverse."""
    floor: Estimate | None = None
    """A lower bound on the eigenvalues. If given, `lowest` returns it, and shifts must stay above −floor."""
    bits: int = field(default_factory=working_bits)

    @cached_property
    def lowest(self) -> tuple[Estimate, list[Estimate]]:
        """The least eigenvalue and its unit vector, by Newton's method from those in floats.

        A perturbation turns the vector by its size over the gap to the next eigenvalue (Davis and Kahan).
        """
        if self.floor is not None:
            return self.floor, []
        with working(self.bits):
            error = self._error + self.condition + 2
            if len(self.factors) == 1:
                return Estimate(self._diagonal[0], magnitude(self._diagonal[0]) + error), [Estimate.of(1)]
            guess, gap, vector = self._lowest_in_floats()
            inverse, scales = self._inverse_in_floats(-guess, guess, vector), self._scales(0)
            error += magnitude(guess) / 2 - math.log2(gap)
            for _ in range(self.bits):
                image = self._product(vector)
                value = dot(vector, image) / dot(vector, vector)
                step = inverse([y - value * x for x, y in zip(vector, image, strict=True)])
                moved = list(map(sub, vector, step))
                norm = gmpy2.sqrt(dot(moved, moved))
                previous, vector = vector, [x / norm for x in moved]
                if max(map(add, map(magnitude, map(sub, vector, previous)), scales)) < error:
                    errors = [error + math.log2(len(vector)) - d for d in scales]
                    return Estimate(value, error + magnitude(guess) / 2), list(map(Estimate, vector, errors))
        raise UndecidedError

    def times(self, x: Sequence[Estimate]) -> list[Estimate]:
        scales, relative = self._scales(0), self._error
        # No entry of the scaled matrix is above 1, so each entry of the product errs by at most this sum.
        error = log_sum(log_add(a.error, a.size + relative) + d for a, d in zip(x, scales, strict=True))
        image = self._product([entry.value for entry in x])
        return [Estimate(y, error + d) for y, d in zip(image, scales, strict=True)]

    def solver(self, shift: Estimate) -> Operator:
        least, scales = self.lowest[0], self._scales(shift.value)
        margin = magnitude(margin_of(least, shift).value) - 1
        # A negative shift leaves at least the share margin/least of W, which bounds the scaled inverse.
        inverse = self.condition + max(least.size - margin, 0) + 1
        corrector = cache(lambda: self._corrector(shift.value))  # not needed for a right side of zeros

        def solve(right: Sequence[Estimate]) -> list[Estimate]:
            """With M = W + shift·I, an error δ in the equations moves x by M^(−1/2)·M^(−1/2)·δ.

            Each factor is bounded both by the margin and, entry by entry, by the scaled matrix's inverse.
            """
            x, residual = self._refined([r.value for r in right], shift.value, scales, corrector())
            sizes = list(map(magnitude, x))
            of_inputs = [log_add(r.error, size + shift.error) for r, size in zip(right, sizes, strict=True)]
            half_solved = log_add(  # the norm of M^(−1/2)·δ
                min(log_norm(of_inputs) - margin / 2, log_norm(map(sub, of_inputs, scales)) + inverse / 2),
                log_add(log_sum(map(add, sizes, scales)) + self._error, residual) + inverse / 2,
            )
            return [
                Estimate(value, half_solved + min(-margin / 2, inverse / 2 - d))
                for value, d in zip(x, scales, strict=True)
            ]

        return solve

    @property
    def _error(self) -> float:
        """`error`, and the roundings of one product at the working precision."""
        return log_add(self.error, 2 * math.log2(len(self.factors)) + 4 - working_bits())

    @cached_property
    def _diagonal(self) -> _Vector:
        with working(self.bits):
            return [f * f * int(self.integers[j, j]) for j, f in enumerate(self.factors)]

    def _scales(self, shift: Float | int) -> list[float]:
        return [magnitude(entry + abs(shift)) / 2 for entry in self._diagonal]

    def _product(self, x: _Vector) -> _Vector:
        """W·x, through one product of integers."""
        weighted = list(map(mul, self.factors, x))
        shift = working_bits() + math.ceil(self.condition) - gmpy2.get_exp(max(map(abs, weighted)))
        image = self.integers * fmpz_mat(len(x), 1, list(map(int, to_fixed(weighted, shift))))
        unit = gmpy2.exp2(gmpy2.mpfr(-shift))
        return [f * int(y) * unit for f, y in zip(self.factors, image.entries(), strict=True)]

    def _refined(
        self, right: _Vector, shift: Float, scales: list[float], correct: _Inverse
    ) -> tuple[_Vector, float]:
        """x with (W + shift·I)·x = right, and log2 of its scaled residual."""
        x, previous = correct(right), math.inf
        noise = log_sum(gmpy2.get_exp(a) + d for a, d in zip(x, scales, strict=True) if a) + self._error
        while True:
            residual = [b - y - shift * a for b, y, a in zip(right, self._product(x), x, strict=True)]
            size = log_sum(gmpy2.get_exp(r) - d for r, d in zip(residual, scales, strict=True) if r)
            if size <= noise or size > previous - 4:
                return x, size
            x, previous = list(map(add, x, correct(residual))), size

    def _corrector(self, shift: Float) -> _Inverse:
        """Nearly (W + shift·I)⁻¹: from floats where they serve, and otherwise by Cholesky's method."""
        least, mode = self.lowest
        margin, vector = least.value + shift, [entry.value for entry in mode]
        if working_bits() > _BITS_PER_ROW * len(self.factors):
            return self._cholesky(shift)
        if margin > least.value * (_NEARLY_SINGULAR if mode else _TOO_SINGULAR):
            return self._inverse_in_floats(shift)
        if not mode:
            return self._cholesky(shift)
        # The matrix is nearly singular along the lowest mode alone, so that direction is solved apart.
        across = self._inverse_in_floats(shift, least.value, vector)

        def correct(right: _Vector) -> _Vector:
            along = dot(vector, right)
            rest = across([r - along * v for r, v in zip(right, vector, strict=True)])
            share = along / margin
            return [x + share * v for x, v in zip(rest, vector, strict=True)]

        return correct

    @cached_property
    def _unit_diagonal(self) -> Floats:
        """The scaled matrix in floats."""
        surplus = max(self.integers[0, 0].bit_length() - 100, 0)
        floats = np.array([float(entry >> surplus) for entry in self.integers.entries()])
        floats = floats.reshape(len(self.factors), -1)
        scales = np.array(list(map(gmpy2.sign, self.factors))) / np.sqrt(floats.diagonal())
        return np.asarray(floats * np.outer(scales, scales), dtype=np.float64)

    def _inverse_in_floats(
        self, shift: Float, weight: Float | int = 0, vector: Sequence[Float] = ()
    ) -> _Inverse:
        """Nearly the inverse of W + shift·I + weight·vector·vectorᵀ."""
        squares = [entry + abs(shift) for entry in self._diagonal]
        roots = list(map(gmpy2.sqrt, squares))
        shares = np.sqrt(_floats(list(map(truediv, self._diagonal, squares))))
        with in_floats():
            matrix = self._unit_diagonal * np.outer(shares, shares)
            matrix += np.diag(_floats([shift / square for square in squares]))
            if weight:
                column = _floats(
                    [gmpy2.sqrt(weight) * v / root for v, root in zip(vector, roots, strict=True)]
                )
                matrix += np.outer(column, column)
            inverse = np.linalg.inv(matrix)

        def apply(right: _Vector) -> _Vector:
            scaled = list(map(truediv, right, roots))
            unit = max(map(abs, scaled)) or gmpy2.mpfr(1)
            with np.errstate(under="ignore"):
                solution = np.einsum("jk,k", inverse, _floats([entry / unit for entry in scaled]))
            return [unit * y / root for y, root in zip(solution.tolist(), roots, strict=True)]

        return apply

    def _lowest_in_floats(self) -> tuple[Float, float, _Vector]:
        """The least eigenvalue, its relative gap and its vector, from the largest of the inverse."""
        least = min(self._diagonal)
        ratios = _floats([gmpy2.sqrt(least / entry) for entry in self._diagonal])
        with in_floats():
            values, vectors = np.linalg.eigh(np.linalg.inv(self._unit_diagonal) * np.outer(ratios, ratios))
        vector = vectors[:, -1] * np.sign(vectors[np.abs(vectors[:, -1]).argmax(), -1])
        gap = float(1 - values[-2] / values[-1])
        return least / float(values[-1]), gap, list(map(gmpy2.mpfr, vector.tolist()))

    @cached_property
    def _rows(self) -> list[_Vector]:
        """W's lower triangle."""
        with working(self.bits):
            return [
                [
                    self.factors[j] * f * int(entry)
                    for f, entry in zip(self.factors[: j + 1], row, strict=False)
                ]
                for j, row in enumerate(self.integers.tolist())
            ]

    def _cholesky(self, shift: Float) -> _Inverse:
        """The inverse of W + shift·I = L·Lᵀ."""
        lower: list[_Vector] = []
        for entries in self._rows:
            row = _substituted(lower, entries)
            pivot = entries[-1] + shift - dot(row, row)
            if not pivot > 0:
                raise UndecidedError
            lower.append([*row, gmpy2.sqrt(pivot)])
        last = len(lower) - 1
        backwards = [[lower[i][j] for i in range(last, j - 1, -1)] for j in range(last, -1, -1)]
        return lambda right: _substituted(backwards, _substituted(lower, right)[::-1])[::-1]


def _floats(values: _Vector) -> Floats:
    return np.array(list(map(float, values)))


def _substituted(rows: list[_Vector], right: _Vector) -> _Vector:
    """The solution of a lower triangular system."""
    x: _Vector = []
    for row, entry in zip(rows, right, strict=False):
        x.append((entry - dot(row, x)) / row[-1])
    return x

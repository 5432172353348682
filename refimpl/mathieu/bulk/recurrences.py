"""The eigenproblems of many modes side by side: harmonics run down the rows, and each column is a mode.

The coefficients x of a mode are an eigenvector, and its characteristic value λ the eigenvalue. This layout
lets one NumPy operation treat a row of all modes. Nothing is solved here: `Recurrences` holds the entries,
says which eigenvalue is wanted, and chooses how many rows to keep.

Row l of a column is  w_l·(k_l² − λ)·x_l + q·(x_(l−1) + x_(l+1)) = 0,  as in `modes/recurrence.py`, or for
short (T − λW)·x = 0. The weight w_l is 1, but 1/2 for the harmonic 0 of the even cosines, whose x_0 is 2·A_0:
that makes T symmetric. The harmonics of a band are ±ν + 2j, and run to infinity both ways.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from refimpl.mathieu.bulk.guesses import guessed
from refimpl.mathieu.bulk.points import Points
from refimpl.mathieu.estimating.modes.recurrence import rows_needed
from refimpl.numerics.arrays import limbs
from refimpl.numerics.arrays.aliases import Floats, Indices
from refimpl.numerics.arrays.limbs import Limbs
from refimpl.numerics.arrays.reals import Reals


@dataclass(frozen=True)
class Recurrences:
    qs: Reals
    orders: Floats
    """n, or for a band the harmonic that dominates at small q."""
    ranks: Indices
    """How many eigenvalues lie below the wanted one."""
    guesses: Floats
    gaps: Floats
    """No other eigenvalue is expected within this distance. `eigenpairs` checks that."""
    corners: Indices
    """The multiple of q in the first diagonal entry."""
    firsts: Indices
    """The first harmonic of a family. The harmonics of a band are `signs`·ν + `firsts` + 2j."""
    signs: Indices
    nus: Reals | None = None

    @staticmethod
    def of(points: Points) -> Recurrences:
        n, qs = points.orders, points.qs[points.which_q]
        if points.function == "band":
            return _of_bands(n, qs, points.zs[points.which_z])
        odd = n % 2
        firsts, corners = np.where(odd, 1, 2 * points.is_sine), -odd if points.is_sine else odd
        levels = n - (points.is_sine != ((qs.floats < 0) & (odd == 1)))  # DLMF 28.2.27
        guesses, gaps = guessed(n, levels, qs.floats), 1 + (n + np.sqrt(np.abs(qs.floats))) / 2
        return Recurrences(qs, n.astype(float), (n - firsts) // 2, guesses, gaps, corners, firsts, 0 * n)

    def __len__(self) -> int:
        return len(self.orders)

    def __getitem__(self, columns: Indices) -> Recurrences:
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: part[columns] for name, part in parts.items() if part is not None})

    @property
    def key(self) -> Hashable:
        matrices = np.array([self.ranks, self.firsts, self.corners]).tobytes()
        return self.qs.key, self.nus and self.nus.key, matrices

    @property
    def q(self) -> Floats:
        return self.qs.floats

    @property
    def is_band(self) -> bool:
        return self.nus is not None

    @cached_property
    def first_weights(self) -> Floats:
        return np.where((self.firsts == 0) & (not self.is_band), 0.5, 1)

    def weighted(self, x: Floats) -> Floats:
        """W·x."""
        result = x.copy()
        result[0] *= self.first_weights
        return result

    def turning_points(self, values: Floats) -> Floats:
        """The harmonic from which the coefficients only fall. They are near their largest there."""
        harmonics: Floats = np.maximum(np.sqrt(np.maximum(values + 2 * np.abs(self.q), 0)), self.orders)
        return harmonics + 1e-6  # so that rounding down finds the order's own row

    def rows(self, values: Floats, bits: int) -> int:
        """How many rows let all the coefficients fall by `bits` bits. The errors do not rely on it."""
        turning, q = self.turning_points(values).max(), np.abs(self.q).max() + 1e-3
        rows = rows_needed(0, int(turning / 2), turning**2 - 2 * q, math.log2(q), bits)
        return 2 * rows if self.is_band else rows

    def first_harmonics(self, rows: int) -> Floats:
        return self._whole_firsts(rows) + (0 if self.nus is None else self.signs * self.nus.floats)

    def harmonics(self, rows: int) -> Floats:
        return np.arange(0.0, 2 * rows, 2)[:, None] + self.first_harmonics(rows)

    def first_cut(self, rows: int) -> Floats:
        """The least |k| among the rows that are cut off."""
        first = self.first_harmonics(rows)
        return np.minimum(first + 2 * rows, 2 - first) if self.is_band else first + 2 * rows

    def _whole_firsts(self, rows: int) -> Floats:
        """The first harmonics, less ±ν for a band, whose rows lie about evenly on both sides of 0."""
        shifts: Floats = 2 * self.is_band * np.rint((self.orders + rows - 1) / 2)
        return self.firsts - shifts

    def squares_in_limbs(self, rows: int, count: int, exponent: int) -> Limbs:
        """k²/4^exponent, for |k| ≤ 2^exponent. ν is within a unit, so k² is within two and a product."""
        k = (np.arange(0.0, 2 * rows, 2)[:, None] + self._whole_firsts(rows)) * 2.0**-exponent
        if self.nus is None:
            return limbs.trimmed(limbs.split(k * k, 2))  # exact, as the harmonics are below 2^22
        sums = np.repeat(self.signs * self.nus.in_limbs(count, exponent)[:, None], rows, axis=1)
        sums[0] += k
        k = limbs.carried(sums)
        return limbs.carried(limbs.product(k, k, count))


def _of_bands(m: Indices, qs: Reals, nus: Reals) -> Recurrences:
    """Band m has the one order ±ν + 2j that lies between m and m + 1."""
    nu = nus.floats
    signs = np.where(np.floor(nu) % 2 == m % 2, 1, -1)
    shifts = m - np.floor(signs * nu).astype(int)
    gaps = np.abs(nu - np.rint(nu)) * np.maximum(m, 1)
    orders = signs * nu + shifts
    return Recurrences(qs, orders, m, guessed(orders, m, qs.floats), gaps, 0 * m, shifts, signs, nus)

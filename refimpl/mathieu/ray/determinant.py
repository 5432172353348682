"""The determinant of the matrix as a Taylor series in λ and q, with a bounded remainder (docs/proof/ray.md).

The variables are s = q − q₀ and μ = λ − λ̃(s), where the polynomial λ̃ follows an eigenvalue. A series is a
list of polynomials in s, one for each power of μ.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from flint import acb, acb_poly, arb, arb_poly

from refimpl.mathieu.modes.matrix import Matrix
from refimpl.numerics.errors import UnprovedError


@dataclass(frozen=True)
class Region:
    """The points (q, λ) with |s| < radius and |μ| < width."""

    origin: acb
    """q₀, an exact number."""
    curve: acb_poly
    """λ̃(s), with exact coefficients."""
    radius: arb
    width: arb

    def holds_q(self, q: acb) -> bool:
        return bool(abs(q - self.origin) < self.radius)

    def holds(self, q: acb, value: acb) -> bool:
        return self.holds_q(q) and bool(abs(value - self.curve(q - self.origin)) < self.width)


@dataclass(frozen=True)
class Determinant:
    """The determinant of `rows`, with all further rows eliminated. `without` strikes out a row and column."""

    matrix: Matrix
    rows: range
    origin: acb
    curve: acb_poly
    without: int | None = None

    @cached_property
    def _diagonal(self) -> list[tuple[acb_poly, float] | None]:
        """For each row, its entry at μ = 0 and its weight w_l. The entry falls by w_l·μ."""
        entries = [square - self.curve for square in self.matrix.squares(self.rows)]
        entries[0] += self.matrix.corner * acb_poly([self.origin, 1])
        weights = [0.5 if self.matrix.is_folded and not row else 1 for row in self.rows]
        return [
            None if row == self.without else (entry * weight, weight)
            for row, entry, weight in zip(self.rows, entries, weights, strict=True)
        ]

    def series(self, powers: int, terms: int) -> list[acb_poly]:
        """The first powers of μ and terms in s, as if there were no further rows."""
        zero, coupling = acb_poly(), acb_poly([self.origin, 1]) ** 2
        before, minor = [zero] * powers, [acb_poly([1])] + [zero] * (powers - 1)
        for row in self._diagonal:
            if row is None:
                before = [zero] * powers
                continue
            entry, weight = row
            times_mu = [zero, *(minor if weight == 1 else [weight * p for p in minor])]
            following = [
                (entry * p - coupling * older).truncate(terms) - shifted
                for p, older, shifted in zip(minor, before, times_mu, strict=False)
            ]
            before, minor = minor, following
        return minor

    def remainders(self, powers: int, terms: int, width: arb, radius: arb, peak: int) -> list[arb]:
        """Bounds for |μ| ≤ width and |s| ≤ radius on the powers, terms and rows that `series` leaves out."""
        changed = self.majorant(width, radius, *self.further_rows(width, radius, peak))
        return [
            _cauchy(lambda scale: self.majorant(scale * width, radius), powers),
            _cauchy(lambda scale: self.majorant(width, scale * radius), terms),
            (changed - self.majorant(width, radius)).upper(),
        ]

    def further_rows(self, width: arb, radius: arb, peak: int) -> tuple[list[int], arb]:
        """The further rows act as a change in the diagonal: the rows in which, and a bound on it."""
        largest_q = abs(self.origin) + radius
        largest_value = self.curve[0].real + moduli(self.curve - self.curve[0])(radius) + width
        inner, is_two_sided = self.rows, self.matrix.is_two_sided
        change = largest_q * self.matrix.decay(inner, largest_q, largest_value)
        with suppress(UnprovedError):  # each dominant row on the way in takes it down by its ρ²
            while peak in (fewer := inner[is_two_sided:-1]):
                change, inner = change * self.matrix.decay(fewer, largest_q, largest_value) ** 2, fewer
        return [inner[0], inner[-1]] if is_two_sided else [inner[-1]], change

    def majorant(self, width: arb, radius: arb, changed: Sequence[int] = (), change: arb | int = 0) -> arb:
        """The determinant with every term made positive, and `change` added to the diagonal in some rows."""
        coupling = (abs(self.origin) + radius) ** 2
        before, minor = arb(0), arb(1)
        for row, sizes in zip(self.rows, self._sizes, strict=True):
            if sizes is None:
                before = arb(0)
                continue
            entry = sizes(radius) + width + changed.count(row) * change
            before, minor = minor, entry * minor + coupling * before
        return minor

    @cached_property
    def _sizes(self) -> list[arb_poly | None]:
        return [None if row is None else moduli(row[0]) for row in self._diagonal]


def _cauchy(majorant: Callable[[arb], arb], degree: int) -> arb:
    """A bound on the terms from this degree on, in a series with positive terms: f(R)/R^degree for R > 1."""
    scale, best = arb(1.5), majorant(arb(1)).upper()
    for _ in range(24):
        bound = (majorant(scale) / scale**degree).upper()
        if not bound < best:
            break
        scale, best = (scale**1.5).mid(), bound
    return best


def moduli(p: acb_poly) -> arb_poly:
    """The polynomial of upper bounds on the moduli of the coefficients."""
    return arb_poly([c.abs_upper() for c in p.coeffs()])


@dataclass(frozen=True)
class Approximation:
    """A function of μ and s that is within `error` of a series."""

    series: list[acb_poly]
    error: arb

    def dominance(self, power: int, term: int, width: arb, radius: arb) -> arb:
        """A bound on all else over the term in μ^power·s^term, where |μ| = width and |s| = radius.

        Rouché's theorem applies if it is below 1. A variable that is not in the term may be smaller too.
        """
        total = arb_poly([sizes(radius) for sizes in self._sizes])(width)
        coefficient, scale = self.series[power][term], width**power * radius**term
        others = total - self._sizes[power][term] * scale + self.error
        return others / (coefficient.abs_lower() * scale)

    def slope(self, margin: arb) -> Approximation:
        """The derivative in μ, where the error is bounded for `margin` further out (Cauchy's estimate)."""
        return Approximation([i * p for i, p in enumerate(self.series)][1:], self.error / margin)

    @cached_property
    def _sizes(self) -> list[arb_poly]:
        return [moduli(p) for p in self.series]

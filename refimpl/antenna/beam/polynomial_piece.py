"""A function on a short interval, as a polynomial with integer coefficients and a bound on its error.

Halving the interval halves the linear term, quarters the quadratic one and so on, which bounds the function
ever more tightly. Once the leading terms dominate, they show where to look, and the digits double each step.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import arb, arb_poly, fmpz, fmpz_poly

from refimpl.antenna.vectors import scaled_integers
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.exact import Rational


@dataclass(frozen=True)
class PolynomialPiece:
    """A function that is within `error` of Σ terms[j]·t^j as t runs from −1 at `start` to 1 at `stop`."""

    start: Rational
    stop: Rational
    terms: Sequence[int | fmpz]
    error: int

    @staticmethod
    def of(start: Rational, stop: Rational, polynomial: arb_poly, shift: int) -> PolynomialPiece:
        """2^shift times a function whose value at each t lies in that of a polynomial of balls."""
        balls = polynomial.coeffs()
        radii = sum((ball.rad() for ball in balls), arb(0))
        if not radii.is_finite():
            raise UnprovedError
        error, *terms = scaled_integers([radii.upper(), *balls], shift)
        while terms and terms[-1] in (-1, 0):  # it is within 1 of 0 too
            terms.pop()
        return PolynomialPiece(start, stop, terms or [0], error + 1 + len(balls))

    def part(self, centre: int, level: int) -> PolynomialPiece:
        """The piece from t = (centre − 1)/2^level to (centre + 1)/2^level, moved inside if need be."""
        centre = max(1 - 2**level, min(centre, 2**level - 1))
        degree = len(self.terms) - 1
        stretched = fmpz_poly([term << level * (degree - j) for j, term in enumerate(self.terms)])
        half = 1 << level * degree >> 1
        terms = [(term + half) >> level * degree for term in stretched(fmpz_poly([centre, 1])).coeffs()]
        step = (self.stop - self.start) / 2 ** (level + 1)
        middle = (self.start + self.stop) / 2 + centre * step
        return PolynomialPiece(
            middle - step, middle + step, fmpz_poly(terms).coeffs(), self.error + degree + 1
        )

    def spread(self, power: int) -> int:
        """A bound on the terms from this power on."""
        return int(sum(term if term > 0 else -term for term in self.terms[power:]))

    def leading(self, count: int) -> list[int]:
        return [*map(int, self.terms[:count]), *[0] * (count - len(self.terms))]

    def top(self) -> int:
        """The maximum of the first three terms, to within 1."""
        constant, slope, curve = self.leading(3)
        return constant + (abs(slope) + curve if abs(slope) >= -2 * curve else slope * slope // (-4 * curve))

    def near_top(self) -> list[PolynomialPiece]:
        """Shorter pieces, one of which holds the maximum."""
        _, slope, curve = self.leading(3)
        # The maximum is within 2^−(level + 1) of the top of the parabola of the first three terms: that far
        # away, the parabola has fallen by more than the other terms and the error can add.
        level = ((-curve // (16 * (self.spread(3) + self.error))).bit_length() - 1) // 2 if curve < 0 else 0
        if level < 2:
            return [self.part(-1, 1), self.part(1, 1)]
        return [self.part(_nearest(slope << level, -2 * curve), level)]

    def signs(self) -> Iterator[tuple[Rational, int]]:
        """Where each subinterval starts, and the sign on it: 0 if the error hides it."""
        pending: list[PolynomialPiece | tuple[Rational, int]] = [self]
        while pending:
            item = pending.pop()
            if isinstance(item, PolynomialPiece):
                pending += reversed(item._split_by_sign())
            else:
                yield item

    def _split_by_sign(self) -> list[PolynomialPiece | tuple[Rational, int]]:
        """One step of `signs`: subintervals of known sign, and pieces that are still to be split."""
        (constant, slope), spread = self.leading(2), self.spread(1)
        if abs(constant) > spread + self.error:
            return [(self.start, 1 if constant > 0 else -1)]
        if spread <= self.error:
            return [(self.start, 0)]
        # Any zero is within 2^−(level + 1) of that of the line of the first two terms: farther away, the line
        # is larger than the other terms and the error.
        level = (abs(slope) // (4 * (self.spread(2) + self.error))).bit_length() - 1
        if level < 2:
            return [self.part(-1, 1), self.part(1, 1)]
        rise = 1 if slope > 0 else -1
        inner = self.part(_nearest(-rise * constant << level, abs(slope)), level)
        before = [(self.start, -rise)] if inner.start != self.start else []
        after = [(inner.stop, rise)] if inner.stop != self.stop else []
        return [*before, inner, *after]


def _nearest(top: int, bottom: int) -> int:
    return (2 * top + bottom) // (2 * bottom)

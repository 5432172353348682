"""Maxima and crossings of |series|² on [0, π], with what lies between the samples bounded.

This is branch and bound: on each short piece the function is its Taylor polynomial, and a piece is dropped
only when its bound rules it out. So flat, equal and nearly equal maxima need no special case.
Positions are fractions of π.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from operator import mul
from typing import NamedTuple, TypeAlias

import gmpy2
import numpy as np
from flint import arb, arb_mat, arb_poly

from refimpl.antenna.beam.float_bounds import halvings_for_growth, sampled_bounds, spectra
from refimpl.antenna.beam.polynomial_piece import PolynomialPiece
from refimpl.antenna.series import FourierSum, Series
from refimpl.numerics.balls import cached, log2_magnitude, powers, within
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.exact import Exact, Rational, turn
from refimpl.numerics.working import working_bits

Span: TypeAlias = tuple[Rational, Rational]

START, CENTRE, END = gmpy2.mpq(0), gmpy2.mpq(1, 2), gmpy2.mpq(1)
_GROWTH = 64  # the factor by which a piece's Taylor terms may add up to more than the series' size
_SAMPLES_PER_HARMONIC = 16
_BATCH = 16  # pairs of derivatives from one product of matrices
_NO_FLOOR = arb(0)


class _Expansion(NamedTuple):
    """Each part of a series and its derivative, in a t that runs from −1 at `start` to 1 at `stop`."""

    start: Rational
    stop: Rational
    parts: list[arb_poly]
    derivatives: list[arb_poly]


class Profile:
    """The function |series|²."""

    def __init__(self, series: Series) -> None:
        if not 16 * series.error < series.size:
            raise UnprovedError
        self.series, self._spectra = series, spectra(series)
        self._shift = working_bits() - 2 * math.ceil(log2_magnitude(series.size))
        self._unit = arb((1, -self._shift))  # of the pieces' integers
        self._width = gmpy2.mpq(2, 2 ** halvings_for_growth(self._spectra, _GROWTH))

    def maximum(self, spans: Sequence[Span] | None = None, floor: arb = _NO_FLOOR) -> tuple[arb, Span]:
        """The largest value on these spans or on [0, π], and a span that holds the first place that has it.

        If that value is below `floor`, the result may be any lower one.
        """
        spans = spans or [(START, CENTRE if self.series.is_symmetric else END)]
        queue: list[tuple[int, int, PolynomialPiece]] = []
        finished: list[tuple[int, PolynomialPiece]] = []
        reached, tie_breaker = 0, count()
        expansions = (self._expansion(*span) for span in self._candidates(spans, floor))
        pieces: Iterable[PolynomialPiece] = map(self._square, expansions)
        while True:
            for piece in pieces:
                top, rest = piece.top(), piece.spread(3)
                error = rest + piece.error + 1
                reached = max(reached, top - error)
                if rest <= piece.error:
                    finished.append((top + error, piece))
                else:
                    heapq.heappush(queue, (-top - error, next(tie_breaker), piece))
            if not queue or -queue[0][0] < reached:
                break
            pieces = heapq.heappop(queue)[2].near_top()

        ceiling = max(bound for bound, _ in finished)
        (start, stop), *others = sorted((p.start, p.stop) for bound, p in finished if bound >= reached)
        for span in others:
            if span[0] - stop <= stop - start:
                stop = span[1]
        return arb(reached).union(arb(ceiling)) * self._unit, (start, stop)

    def fall_below(self, level: arb, start: Rational, stop: Rational) -> Span | None:
        """Where the function first falls below `level` on the way from `start` to `stop`, if it does."""
        return _first_negative((self._square(piece, level) for piece in self._expansions(start, stop)), stop)

    def end_of_fall(self, start: Rational, stop: Rational, floor: arb) -> Rational:
        """How far from `start` towards `stop` the function certainly falls, or where it is below `floor`."""
        for expansion in self._expansions(start, stop):
            piece = self._square(expansion)
            if (piece.spread(0) + piece.error) * self._unit < floor:
                return piece.start
            for position, sign in self._half_derivative(expansion).signs():
                if sign >= 0:
                    return position
        return stop

    def next_maximum(self, start: Rational) -> Span:
        """Where the function first falls after `start`: far sharper than the span that `maximum` gives."""
        return _first_negative(map(self._half_derivative, self._expansions(start, END)), END) or (END, END)

    def _square(self, expansion: _Expansion, less: arb = _NO_FLOOR) -> PolynomialPiece:
        square = sum(map(mul, expansion.parts, expansion.parts), arb_poly([-less]))
        return PolynomialPiece.of(expansion.start, expansion.stop, square, self._shift)

    def _half_derivative(self, expansion: _Expansion) -> PolynomialPiece:
        product = sum(map(mul, expansion.parts, expansion.derivatives), arb_poly())
        return PolynomialPiece.of(expansion.start, expansion.stop, product, self._shift)

    def _expansions(self, start: Rational, stop: Rational) -> Iterator[_Expansion]:
        steps = -int(-abs(stop - start) // self._width)
        for step in range(steps):
            yield self._expansion(*(start + (stop - start) * i / steps for i in (step, step + 1)))

    def _expansion(self, start: Rational, stop: Rational) -> _Expansion:
        centre, radius = Exact((start + stop) / 2, 1), Exact((stop - start) / 2, 1).ball()
        last_bit = self.series.size * arb((1, -working_bits()))
        expansion = _Expansion(start, stop, [], [])
        for part in filter(None, self.series.parts):
            values, derivatives = zip(*(taylor(f, centre, radius, last_bit) for f in part), strict=True)
            expansion.parts.append(sum(values, arb_poly()))
            expansion.derivatives.append(sum(derivatives, arb_poly()))
        return expansion

    def _candidates(self, spans: Sequence[Span], floor: arb) -> Iterator[Span]:
        """Short spans outside which samples in floats rule out the maximum."""
        steps = _SAMPLES_PER_HARMONIC << (self.series.degree - 1).bit_length()
        lows, highs = sampled_bounds(self.series, self._spectra, steps)
        inside = [slice(-int(-start * steps // 1), int(stop * steps) + 1) for start, stop in spans]
        least = float(floor.mid().sqrt() / self.series.size)
        least = min(least, max(highs[part].max(initial=0) for part in inside))
        tall = np.flatnonzero(highs >= max(least, *(lows[part].max(initial=0) for part in inside))).tolist()
        runs, longest = [[tall[0], tall[0]]], int(self._width * steps)
        for index in tall[1:]:
            if index - runs[-1][0] < longest:
                runs[-1][1] = index
            else:
                runs.append([index, index])
        for first, last in runs:
            for low, high in spans:
                start, stop = max(low, (first - CENTRE) / steps), min(high, (last + CENTRE) / steps)
                if start < stop:
                    yield start, stop


def taylor(fourier: FourierSum, centre: Exact, radius: arb, tolerance: arb) -> tuple[arb_poly, arb_poly]:
    """Polynomials that enclose the sum at centre + radius·t, and its derivative in t, for |t| ≤ 1."""
    terms: list[arb] = []
    factor = arb(1)  # radius^j/j!
    for even, odd, bound in _derivatives(fourier, centre):
        remainder = abs(factor) * bound  # Lagrange's, if the polynomial ends here
        if terms and not remainder > tolerance:
            break
        for derivative in (even, odd):
            terms.append(factor * derivative)
            factor = factor * radius / len(terms)
    polynomial = arb_poly(terms)
    return (
        polynomial + within(remainder + fourier.error),
        polynomial.derivative() + within(len(terms) * remainder + abs(radius) * fourier.derivative_error),
    )


def _derivatives(fourier: FourierSum, centre: Exact) -> Iterator[tuple[arb, arb, arb]]:
    """For j = 0, 2, 4, ...: the derivatives j and j + 1 at the centre, and a bound on the first anywhere.

    They are those of the sum of the midpoints, since Taylor's terms would magnify the radii.
    """
    harmonics, phasor = fourier.harmonics, turn(centre)
    coefficients = [c.mid() for c in fourier.coefficients]
    start = phasor**fourier.first * (-1j if fourier.is_sine else 1)  # each term is then a real part
    phasors = powers(start, phasor * phasor, len(harmonics))
    terms = list(map(mul, phasors, coefficients))
    rows = [
        [term.real for term in terms],
        [term.imag * -k for term, k in zip(terms, harmonics, strict=True)],
        list(map(abs, coefficients)),
    ]

    def even_powers(_: int) -> tuple[arb_mat, int]:
        matrix = arb_mat([[(-k * k) ** j for j in range(_BATCH)] for k in harmonics])
        return matrix, _BATCH * len(harmonics)

    while True:
        product = arb_mat(rows) * cached(("even powers", harmonics), even_powers)
        for even, odd, bound in product.transpose().tolist():
            yield even, odd, abs(bound)
        factors = [arb((-k * k) ** _BATCH) for k in harmonics]
        rows = [list(map(mul, row, factors)) for row in rows]


def _first_negative(pieces: Iterable[PolynomialPiece], stop: Rational) -> Span | None:
    """From where the function may first be negative to where it surely is, or else to `stop`."""
    start = None
    for piece in pieces:
        for position, sign in piece.signs():
            if start is None and sign <= 0:
                start = position
            if sign < 0:
                return position if start is None else start, position
    return None if start is None else (start, stop)

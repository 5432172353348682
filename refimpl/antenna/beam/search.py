"""Maxima and crossings of |series|² on [0, π], with what lies between the samples bounded.

This is branch and bound: on each short piece the function is its Taylor polynomial, and a piece is dropped
only when its bound rules it out. So flat, equal and nearly equal maxima need no special case.
Positions are fractions of π.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from operator import mul
from typing import TypeAlias

import gmpy2
import numpy as np
from flint import fmpz_poly

from refimpl.antenna.beam.float_bounds import growth_off_axis, sampled_bounds
from refimpl.antenna.beam.polynomial_piece import PolynomialPiece
from refimpl.antenna.series import FourierSum, Series
from refimpl.numerics.algorithms.fixed import to_fixed
from refimpl.numerics.algorithms.kernels import recur
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact, Rational
from refimpl.numerics.working import Float, log_add, working_bits

Span: TypeAlias = tuple[Rational, Rational]

START, CENTRE, END = gmpy2.mpq(0), gmpy2.mpq(1, 2), gmpy2.mpq(1)
_GROWTH = 6  # bits by which a piece's Taylor terms may add up to more than the series' size
_SAMPLES_PER_HARMONIC = 16


class Profile:
    """|series|², in integer multiples of 2^`exponent`. The series must be known."""

    def __init__(self, series: Series) -> None:
        bits = working_bits()
        self.series, self._shift = series, bits - math.ceil(series.size)
        self.exponent = -2 * self._shift + bits
        self._growth = growth_off_axis(series)
        # The widest piece is one on which the terms of Taylor's series add up to no more than 2^_GROWTH.
        level = next(level for level, growth in enumerate(self._growth) if growth <= _GROWTH and level > 1)
        self._width = gmpy2.mpq(2, 2**level)
        # The error of each piece's polynomial: the series' own, and the roundings of the recurrence for
        # sin kz, which grow as k².
        rounding = series.size + _GROWTH + math.log2(16 * series.degree**2 + bits) - bits
        self._error = 1 << math.ceil(log_add(series.error, rounding) + self._shift)

    def maximum(self, spans: Sequence[Span] | None = None, floor: Float = 0) -> tuple[Estimate, Span]:
        """The largest value on these spans or on [0, π], and a span that holds the first place that has it.

        If that value is below `floor`, the result may be any lower one.
        """
        spans = spans or [(START, CENTRE if self.series.is_symmetric else END)]
        queue: list[tuple[int, int, PolynomialPiece]] = []
        finished: list[tuple[int, PolynomialPiece]] = []
        reached, tie_breaker = 0, count()
        pieces: Iterable[PolynomialPiece] = (self._piece(*span) for span in self._candidates(spans, floor))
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
        value = (reached + ceiling) * self._unit() / 2
        return Estimate(value, math.log2(ceiling - reached) + self.exponent), (start, stop)

    def fall_below(self, level: Estimate, start: Rational, stop: Rational) -> Span | None:
        """Where the function first falls below `level` on the way from `start` to `stop`, if it does."""
        height = int(level.value / self._unit())
        error = 2 << max(math.ceil(level.error) - self.exponent, 0)
        lowered = (
            PolynomialPiece(p.start, p.stop, [p.leading(1)[0] - height, *p.terms[1:]], p.error + error)
            for p in self._pieces(start, stop)
        )
        return _first_negative(lowered, stop)

    def end_of_fall(self, start: Rational, stop: Rational, floor: Float) -> Rational:
        """How far from `start` towards `stop` the function certainly falls, or where it is below `floor`."""
        for piece in self._pieces(start, stop):
            if piece.spread(0) + piece.error < floor / self._unit():
                return piece.start
            for position, sign in self._slope(piece).signs():
                if sign >= 0:
                    return position
        return stop

    def next_maximum(self, start: Rational) -> Span:
        """Where the function first falls after `start`: far sharper than the span that `maximum` gives."""
        return _first_negative(map(self._slope, self._pieces(start, END)), END) or (END, END)

    def _slope(self, piece: PolynomialPiece) -> PolynomialPiece:
        """The derivative. Its error is a Fourier series too, so Bernstein's inequality bounds that."""
        steepness = math.ceil(1 + 4 * self.series.degree * self._width)
        return replace(piece, error=piece.error * int(steepness)).slope()

    def _unit(self) -> Float:
        return gmpy2.exp2(gmpy2.mpfr(self.exponent))

    def _terms(self, radius: Rational) -> int:
        """How many terms of Taylor's series reach the last bit, by Cauchy's estimate on a wider circle."""
        halvings = -math.log2(abs(int(radius.numerator))) + math.log2(int(radius.denominator))
        counts = (
            (working_bits() + 1 + growth) / (halvings - level)
            for level, growth in enumerate(self._growth)
            if level <= halvings - 1
        )
        return math.ceil(min(counts))

    def _pieces(self, start: Rational, stop: Rational) -> Iterator[PolynomialPiece]:
        steps = -int(-abs(stop - start) // self._width)
        for step in range(steps):
            yield self._piece(*(start + (stop - start) * i / steps for i in (step, step + 1)))

    def _piece(self, start: Rational, stop: Rational) -> PolynomialPiece:
        centre, radius = Exact((start + stop) / 2, 1), Exact((stop - start) / 2, 1)
        square, size, bits = fmpz_poly(), 0, working_bits()
        for part in self.series.parts:
            polynomial = sum((self._taylor(fourier, centre, radius) for fourier in part), fmpz_poly())
            square += polynomial**2
            size += int(sum(map(abs, polynomial.coeffs())))
        terms = [(term + (1 << bits >> 1)) >> bits for term in square.coeffs()]
        # Squaring multiplies the error by twice the size on this piece alone, so low lobes keep more digits.
        error = ((2 * size + self._error) * self._error >> bits) + len(terms) + 1
        return PolynomialPiece(start, stop, fmpz_poly(terms).coeffs(), error)

    def _taylor(self, fourier: FourierSum, centre: Exact, radius: Exact) -> fmpz_poly:
        """The Taylor polynomial in t of the sum at centre + radius·t, down to the last bit."""
        harmonics = fourier.harmonics
        factors = [2 * centre.scaled(2).cos_sin()[0].value] * len(harmonics)
        before, first = (centre.scaled(harmonics[0] + k).cos_sin() for k in (-2, 0))
        columns = [  # of the even and of the odd derivatives
            list(map(mul, fourier.coefficients, recur(factors, before[sine].value, first[sine].value)))
            for sine in (fourier.family.is_sine, not fourier.family.is_sine)
        ]
        columns[1] = list(map(mul, columns[1], harmonics))
        squares = [k * k for k in harmonics]
        step, scale, terms = radius.rounded(), gmpy2.mpfr(1), []
        for j in range(self._terms(radius.ratio)):
            sign = 1 if (j - fourier.family.is_sine) % 4 in (0, 3) else -1
            terms.append(sign * scale * gmpy2.fsum(columns[j % 2]))
            columns[j % 2] = list(map(mul, columns[j % 2], squares))
            scale *= step / (j + 1)
        return fmpz_poly(list(map(int, to_fixed(terms, self._shift))))

    def _candidates(self, spans: Sequence[Span], floor: Float) -> Iterator[Span]:
        """Short spans outside which samples in floats rule out the maximum."""
        steps = _SAMPLES_PER_HARMONIC << (self.series.degree - 1).bit_length()
        lows, highs = sampled_bounds(self.series, steps)
        inside = [slice(-int(-start * steps // 1), int(stop * steps) + 1) for start, stop in spans]
        least = float(gmpy2.sqrt(floor) * gmpy2.exp2(-self.series.size))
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

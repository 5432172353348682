"""What a row asks for, with exact arguments: a Mathieu function, or a quantity of an antenna's optimum."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, islice
from typing import TypeAlias

import gmpy2

from refimpl.antenna.aperture import Aperture
from refimpl.mathieu.catalog import CATALOG, Function, evaluate
from refimpl.numerics import parse
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.exact import Exact, ExactComplex, Number, Rational, exact_complex, in_degrees
from refimpl.numerics.rounding import Value, to_float
from refimpl.numerics.target import delivering
from refimpl.numerics.text import format_float
from refimpl.numerics.working import Float, working

Rounding: TypeAlias = Callable[[Exact, str], Exact]
"""Takes a real number and its name."""
Coordinates: TypeAlias = dict[str, float | complex]
Convert: TypeAlias = Callable[[Number], object]
"""Gives an argument as a candidate gets it."""

_ORDERS_PER_DECADE = 3  # a factor 10 in q makes a case about as much harder as so many orders


class NoValueError(InputError):
    """A row is well formed, but no value exists at its arguments."""


@dataclass(frozen=True, slots=True)
class FunctionPoint:
    """Its fields are the columns of the table of functions."""

    function: str
    n: Number
    q: Number
    z: Number | None
    derivative: int
    nu: Number | None = None

    @property
    def record(self) -> Function:
        return CATALOG[self.function]

    @property
    def is_real(self) -> bool:
        return not any(isinstance(x, ExactComplex) for x in (self.n, self.q, self.z))

    def value(self) -> Value:
        """The reference, at the precision in force."""
        return evaluate(self.function, self.n, self.q, self.z, self.derivative, self.nu)

    def rounded(self, rounding: Rounding, degrees: bool = False) -> FunctionPoint:
        """With `degrees`, a real z is rounded as a number of degrees."""
        z = self.z
        if degrees and isinstance(z, Exact):
            z = parse.deg(rounding(in_degrees(z), "z"))
        elif z is not None:
            z = _each_part(rounding, z, "z")
        n, q = _each_part(rounding, self.n, "n"), _each_part(rounding, self.q, "q")
        nu = None if self.nu is None else _each_part(rounding, self.nu, "nu")
        return FunctionPoint(self.function, n, q, z, self.derivative, nu)

    def arguments(self, convert: Convert) -> tuple[object, ...]:
        """The row's cells as a candidate gets them: five, and then ν if it is a fourth argument."""
        cells: dict[str, object] = {"n": None, "q": None, "z": None, "derivative": self.derivative}
        for parameter in self.record.parameters:
            x = getattr(self, parameter.column)
            cells[parameter.column] = int(x.ratio) if parameter.number is int else convert(x)
        return self.function, *cells.values()

    def coordinates(self) -> Coordinates:
        """By the symbols of the arguments. The order of a band is n here, as other orders are."""
        return {
            "n" if x.name == "m" else x.symbol: as_float(getattr(self, x.column))
            for x in self.record.parameters
        }

    def moved(self, factor: Rational) -> Iterator[FunctionPoint]:
        """The point with one of its continuous arguments at a time multiplied by the factor."""
        for parameter in self.record.parameters:
            x = getattr(self, parameter.column)
            is_jump = parameter.column == "nu" and x.real.ratio.denominator == 1  # as a Bloch wave has there
            if x and parameter.number is not int and not is_jump:
                yield replace(self, **{parameter.column: x.scaled(factor)})


@dataclass(frozen=True, slots=True)
class AntennaPoint:
    function: str
    """The quantity, of the H-plane optimum."""
    length: Exact
    harmonics: int
    degrees: Exact
    limit: tuple[str, Exact] | None
    """Such as max_ratio and 10."""

    derivative = 0

    def value(self) -> Value:
        limit = dict([self.limit] if self.limit else [])
        best = Aperture(self.length).optimum(self.harmonics, parse.deg(self.degrees), **limit)
        value: Value = getattr(best, self.function)
        return value

    def rounded(self, rounding: Rounding, degrees: bool = True) -> AntennaPoint:
        """The direction is rounded as a number of degrees in any case."""
        limit = self.limit and (self.limit[0], rounding(self.limit[1], "limit"))
        length, angle = rounding(self.length, "length"), rounding(self.degrees, "degrees")
        return AntennaPoint(self.function, length, self.harmonics, angle, limit)

    def arguments(self, convert: Convert) -> tuple[object, ...]:
        limit = self.limit and f"{self.limit[0]}={convert(self.limit[1])}"
        return convert(self.length), self.harmonics, convert(self.degrees), limit, self.function

    def coordinates(self) -> Coordinates:
        return {"harmonics": self.harmonics, "length": float(self.length), "degrees": float(self.degrees)}

    def moved(self, factor: Rational) -> Iterator[AntennaPoint]:
        yield replace(self, length=self.length.scaled(factor))
        yield replace(self, degrees=self.degrees.scaled(factor))
        if self.limit:
            yield replace(self, limit=(self.limit[0], self.limit[1].scaled(1 / factor)))  # still feasible


Point: TypeAlias = FunctionPoint | AntennaPoint


def approximate(point: Point, bits: int = 64) -> Float:
    with delivering(bits):
        return as_gmpy(point.value(), bits)


def as_gmpy(value: Value, bits: int) -> Float:
    if hasattr(value, "_mpc_"):
        return gmpy2.mpc(to_float(value.real), to_float(value.imag), bits)
    return to_float(value)


def as_line(point: Point, convert: Convert) -> str:
    """Such as `ce,2,5.0,0.625,0`."""
    return ",".join("" if cell is None else str(cell).strip("()") for cell in point.arguments(convert))


def mode_of(point: Point) -> tuple[object, ...]:
    """The function, the order and q; for an antenna, the quantity, the harmonics and the length."""
    return point.function, *islice(point.coordinates().items(), 2)


def simplicity_rank(point: Point) -> tuple[float, ...]:
    """Sorts the easiest to debug first: a low order and a moderate q, then short numbers near 1."""
    order, *others = point.coordinates().values()
    decades = [abs(math.log10(abs(x))) if x else 0 for x in others]
    lengths = [len(re.sub(r"e.*|[.j()]", "", str(x)).strip("0")) for x in others]
    weight = abs(order) + _ORDERS_PER_DECADE * (decades[0] // 1)
    return weight, *chain(*zip(lengths, decades, strict=True)), point.derivative


@lru_cache(maxsize=4096)  # a multiple of π is slow to round
def as_float(x: Number) -> float | complex:
    return float(x) if isinstance(x, Exact) else complex(x)


@lru_cache(maxsize=4096)  # rows repeat their arguments
def to_binary64(x: Exact, name: str) -> Exact:
    nearest = float(x)
    if math.isinf(nearest):
        raise InputError(f"{name} = {quoted(x)} is too large for binary64; use --inputs exact")
    return parse.real(nearest, name)


def to_decimal(digits: int, x: Exact, name: str) -> Exact:
    """Rounds only a number that has no finite decimal form, such as 1/3 or 45deg."""
    if not x.pi_power and "/" not in str(x):
        return x
    with working(4 * digits):
        return parse.real(format_float(x.rounded(), digits), name)


def _each_part(rounding: Rounding, x: Number, name: str) -> Number:
    real = rounding(x.real, name)
    return real if isinstance(x, Exact) else exact_complex(real, rounding(x.imag, name))

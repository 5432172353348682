"""The real numbers in an array of arguments, kept exact, and their limbs, cosines and sines on demand.

An array of floats stays one. Text, fractions and multiples of π are parsed to `Exact` numbers beside their
floats.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass

import gmpy2
import numpy as np

from refimpl.numerics import parse
from refimpl.numerics.arrays import limbs
from refimpl.numerics.arrays.aliases import Array, Flags, Floats, Indices, Objects
from refimpl.numerics.arrays.limbs import Limbs
from refimpl.numerics.errors import RefimplError
from refimpl.numerics.exact import Exact
from refimpl.numerics.working import working

_FLOAT_TYPES = {int, float, np.int64, np.float64}


@dataclass(frozen=True)
class Reals:
    floats: Floats
    """The nearest floats. NaN stands for an entry that is no real number, and is left to a single call."""
    exacts: Objects | None = None
    """The `Exact` numbers, unless the floats are the numbers themselves."""
    in_degrees: bool = False

    @staticmethod
    def distinct(entries: Array, in_degrees: bool = False) -> tuple[Reals, Indices]:
        """The distinct numbers of a flat array, and the place of each entry among them."""
        if (floats := _as_floats(entries)) is not None:
            floats, places = np.unique(np.where(np.isfinite(floats), floats, np.nan), return_inverse=True)
            return Reals(floats, None, in_degrees), places
        found: dict[Exact | None, int] = {}
        places = np.array([found.setdefault(_parsed(entry), len(found)) for entry in entries.tolist()])
        floats = np.array([math.nan if x is None else float(x) for x in found])
        return Reals(floats, np.fromiter(found, object, len(found))), places

    def __len__(self) -> int:
        return len(self.floats)

    def __getitem__(self, places: Indices | Flags | slice) -> Reals:
        return Reals(
            self.floats[places], None if self.exacts is None else self.exacts[places], self.in_degrees
        )

    @property
    def key(self) -> Hashable:
        return (self.floats.tobytes(), self.in_degrees) if self.exacts is None else tuple(self.exacts)

    def exact(self, place: int) -> Exact:
        if self.exacts is not None:
            number: Exact = self.exacts[place]
            return number
        return (parse.deg if self.in_degrees else _real)(float(self.floats[place]))

    def doubles(self, in_degrees: bool) -> Floats:
        """The numbers, or the degrees that they are, with NaN for each that is not exactly a double."""
        if self.exacts is None:
            return self.floats if in_degrees == self.in_degrees else np.full(len(self), np.nan)
        ratios = (
            x.ratio * (180 if in_degrees else 1) if x is not None and x.pi_power == in_degrees else math.nan
            for x in self.exacts
        )
        return np.array([float(x) if abs(x) < 2**1000 and float(x) == x else math.nan for x in ratios])

    def are_zero(self) -> Flags:
        return np.equal(self.floats if self.exacts is None else self.exacts, 0)

    def whole_numbers(self, most: int) -> Indices:
        """The whole numbers from 0 to `most` as integers, and −1 for the rest."""
        whole = (self.floats >= 0) & (self.floats <= most) & (self.floats == np.floor(self.floats))
        if self.exacts is not None:
            whole &= self.exacts == self.floats
        return np.where(whole, self.floats, -1).astype(int)

    def quarter_turns(self) -> Indices:
        """0 or 1 for an even or odd multiple of π/2, and −1 for the rest."""
        if self.exacts is not None:
            return np.array([-1 if (turns := x.quarter_turns) is None else turns % 2 for x in self.exacts])
        rest = np.abs(np.fmod(self.floats, 180) if self.in_degrees else self.floats)
        return np.where(rest == 0, 0, np.where(self.in_degrees & (rest == 90), 1, -1))

    def in_limbs(self, count: int, exponents: Indices | int = 0, origins: Floats | float = 0.0) -> Limbs:
        """(number − origin)/2^exponent, within a unit.

        It must be below 2^9, and number/2^exponent below 2^44. For a float the difference must be exact, as
        it is from the nearest multiple of a power of two.
        """
        if self.exacts is None:
            return limbs.split(np.ldexp(self.floats - origins, np.negative(exponents)), count)
        entries = np.broadcast(self.exacts, origins, exponents)
        with working(limbs.BITS * (count + 3)):
            return limbs.from_numbers(
                [(x.rounded() - float(origin)) * gmpy2.exp2(-int(k)) for x, origin, k in entries], count
            )

    def harmonics(self, count: int, top: int) -> Limbs:
        """cos kz and sin kz for k = 0 to `top`. The axes are the limbs, cos or sin, k, and z.

        They are the powers of e^(iz), found by doubling. Power k errs by at most k·`harmonic_error`.
        """
        powers = np.zeros((count, 2, top + 1, len(self)))
        powers[0, 0, 0], powers[:, :, 1] = 1, self._cos_sin(count)
        known = 1
        while known < top:
            more = min(known, top - known)
            step, earlier = powers[:, :, known, None], powers[:, :, 1 : more + 1]
            sums = limbs.product(earlier[:, :1], step, count)
            sums += limbs.product(earlier[:, 1:], np.stack([-step[:, 1], step[:, 0]], axis=1), count)
            powers[:, :, known + 1 : known + more + 1] = limbs.carried(sums)
            known += more
        return powers

    def _cos_sin(self, count: int) -> Limbs:
        with working(limbs.BITS * (count + 3)):  # a double fits, and the roundings are far below a unit
            if self.exacts is not None:
                parts = [part.value for x in self.exacts for part in x.cos_sin()]
            else:
                angles = np.fmod(self.floats, 360) if self.in_degrees else self.floats
                scale = gmpy2.const_pi() / 180 if self.in_degrees else gmpy2.mpfr(1)
                parts = [part for x in angles.tolist() for part in gmpy2.sin_cos(scale * x)[::-1]]
        return limbs.from_numbers(parts, count).reshape(count, -1, 2).transpose(0, 2, 1)


def harmonic_error(count: int) -> float:
    """A bound on the error that each factor e^(iz) brings into a power, as the modulus of a complex number.

    Each part of the factor is within a unit, and each part of a complex product has two real products. The
    modulus is √2 times that, and 3/2 leaves room for the products of errors.
    """
    return 3 / 2 * (limbs.unit(count) + 2 * limbs.product_error(count))


def _real(entry: object) -> Exact:
    return parse.real(entry, "an entry")


def _parsed(entry: object) -> Exact | None:
    with suppress(RefimplError):  # the single call has the message
        return _real(entry)
    return None


def _as_floats(entries: Array) -> Floats | None:
    """The entries as doubles, if that changes none."""
    if entries.dtype.kind == "f" and entries.itemsize <= 8:
        return entries.astype(float)
    if entries.dtype.kind not in "iuO":
        return None
    types = set(map(type, entries)) if entries.dtype == object else {int}
    if types <= _FLOAT_TYPES:
        with suppress(OverflowError):
            floats = entries.astype(float)
            if types == {float} or not (np.abs(floats) >= 2**53).any():
                return floats
    return None

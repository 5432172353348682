"""A section of antenna quantities."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain

from refimpl.antenna.basis import Basis
from refimpl.antenna.limits.bracket import require_affordable_limit
from refimpl.gold.format import LIMITS, QUANTITIES, Case, Layout
from refimpl.gold.sections.axis import Axis
from refimpl.gold.sections.keys import Keys, names, required, series_terms
from refimpl.numerics import parse
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.exact import Number, in_degrees
from refimpl.numerics.text import bits_of


class AntennaSection:
    """The H-plane optimum, free or under limits."""

    layout = Layout.ANTENNA
    keys = ("quantities", "length", "harmonics", "degrees", *LIMITS)

    def __init__(self, keys: Keys, digits: int) -> None:
        self.digits = digits
        self.quantities = names("quantities", keys["quantities"], QUANTITIES)
        self.length = Axis("length", required(keys, "length", "10.58"), _length)
        self.harmonics = Axis("harmonics", required(keys, "harmonics", '"1..25"'), _harmonics)
        self.degrees = Axis("degrees", required(keys, "degrees", "[45, 90]"), _degrees)
        self.limits = [Axis(key, keys[key], _limit) for key in LIMITS if key in keys]
        if self.limits and "loss" in self.quantities:
            raise InputError(
                'quantities holds "loss", which has no proof under a limit; ask for "directivity"'
            )
        if self.limits:
            require_affordable_limit(
                self.length.largest.real, int(self.harmonics.largest.real.ratio), bits_of(digits)
            )
        self.format = max((version for key, version in LIMITS.items() if key in keys), default=1)
        self.rows = len(self.length) * len(self.degrees) * len(self.harmonics) * len(self.quantities)
        self.rows *= sum(map(len, self.limits)) or 1

    @property
    def terms(self) -> int:
        """Roughly how many terms the hardest row has. Free optima share their modes along a sweep."""
        order = int(self.harmonics.largest.real.ratio)
        modes = order if self.limits else math.ceil(order / len(self.harmonics))
        return modes * series_terms(order, Basis(self.length.largest.real, is_sine=True).q, self.digits)

    def cases(self, layout: Layout) -> Iterator[Case]:
        for length in self.length:
            for degrees in self.degrees:
                for harmonics in self.harmonics:
                    for limit in chain(*self.limits) if self.limits else [""]:
                        for name in self.quantities:
                            yield Case(layout, (length, harmonics, degrees, limit, name), self.digits)


def _length(value: Number, key: str) -> str:
    return str(parse.aperture_length(value))


def _harmonics(value: Number, key: str) -> str:
    return str(parse.order(value, least=1, name=key))


def _degrees(value: Number, key: str) -> str:
    angle = parse.angle_in_degrees(value, key)
    if angle.pi_power != 1 or not 0 < angle.ratio < 1:
        raise InputError(f"{key} = {quoted(value)} must lie strictly between 0 and 180")
    return str(in_degrees(angle))


def _limit(value: Number, key: str) -> str:
    return f"{key}={parse.positive(value, key)}"

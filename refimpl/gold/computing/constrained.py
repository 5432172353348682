"""The optimum under a limit: the solver suggests coefficients, and the duality bracket checks them."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb

from refimpl.antenna.aperture import Aperture
from refimpl.antenna.limits.bracket import enclose_under_limit
from refimpl.numerics.exact import Exact
from refimpl.numerics.rounding import Value


def enclose_constrained(length: Exact, harmonics: int, angle: Exact, limit_name: str, limit: Exact) -> arb:
    """The H-plane optimum's directivity, where `limit_name` is "max_loss", "max_ratio" or "max_reactive"."""
    aperture = Aperture(length)

    def suggest(bound: Exact) -> Sequence[Value]:
        return aperture.optimum(harmonics, angle, **{limit_name: bound}).coefficients

    aperture.optimum(harmonics, angle, **{limit_name: limit})  # refuses a limit that cannot be met
    return enclose_under_limit(length, harmonics, angle, limit_name, limit, suggest)

"""All the Fourier coefficients that matter at the precision of results (docs/proof/any_order.md)."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import arb

from refimpl.numerics.balls import Ball, is_positive
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.precision import refine_all
from refimpl.numerics.target import target_bits
from refimpl.numerics.types import Value

_SPARE_BITS = 8


def large_coefficients(
    compute: Callable[[], dict[int, Ball]], what: object, expected_loss: float, leading: Sequence[int] = ()
) -> dict[int, Value]:
    """Those from the first to the last that exceeds 2^−(target + 8) in size.

    `compute` gives a run of them, past whose ends they fall, or else the only one that is not 0. If the
    series has a first term, `leading` starts with its key, and those are kept however small they are.
    """
    least = arb((1, -target_bits() - _SPARE_BITS))
    keys: list[int] = []

    def large_ones() -> list[Ball]:
        found = compute()
        large = [j for j, c in found.items() if is_positive(abs(c) - least)]
        first, last = min([*large, *leading]), max([*large, *leading])
        if len(found) > 1 and (last >= max(found) or (first == min(found) and not leading)):
            raise UnprovedError
        keys[:] = [j for j in found if first <= j <= last]
        return [found[j] for j in keys]

    # The error of a cut shrinks inwards as the square of the coefficients' growth, hence the half.
    values = refine_all(large_ones, what, expected_loss + target_bits() / 2)
    return dict(zip(keys, values, strict=True))

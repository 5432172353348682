"""The one solver for a limit: the greatest |sᵀA|² / AᵀA with AᵀWA / AᵀA at most L.

With s_m = se_m(φ₀) that is the best directivity, and with a wanted pattern's coefficients the best synthesis.
It has A ∝ (W + tI)⁻¹·s. The cost of that vector rises with t, from the least eigenvalue of W to the cost of s
itself, so there is one t at which it is L. Because W + tI is positive semidefinite there, the optimum is
global.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import gmpy2

from refimpl.antenna.limits.blocks import Block, UndecidedError, is_positive, least_cost
from refimpl.antenna.limits.shifted import Shifted
from refimpl.antenna.vectors import Parts, entrywise, inner_of_parts, is_surely_positive, is_zero, unknown
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.precision import raise_precision_until
from refimpl.numerics.working import Float, magnitude, working_bits

_DIGITS_SHOWN = 15


def require_feasible(
    least_of: Callable[[], Estimate], harmonics: object, quantity: str, limit: Exact
) -> None:
    """Refuse a limit below the least cost, which `least_of` gives at the working precision."""

    def attempt() -> float:
        least = least_of()
        room = limit.estimate() - least
        if is_surely_positive(room):
            return 0
        if room.accuracy < 1 or least.accuracy < 4 * _DIGITS_SHOWN:
            return math.inf
        raise infeasible(harmonics, quantity, limit, f"{least.value:.{_DIGITS_SHOWN}Ug}")

    raise_precision_until(attempt, f"the least feasible max_{quantity}", _DIGITS_SHOWN * math.log2(10))


def infeasible(harmonics: object, quantity: str, limit: Exact, least: str) -> InputError:
    """The refusal of a limit. `least` is rounded up, so that it can be met."""
    given = quoted(limit)
    if abs(limit.size) < 1000 and limit == float(limit):  # a float as it was typed, not its 50 exact digits
        given = min(given, repr(float(limit)), key=len)
    return InputError(
        f"max_{quantity} = {given} cannot be met with {harmonics} harmonics; "
        f"the least feasible limit is {least}"
    )


def best_within(
    limit: Estimate,
    s: Parts,
    free_cost: Estimate,
    matrix: Callable[[], Sequence[Block]],
    is_sampled: bool = False,
) -> Parts:
    """The best A under a feasible limit, on any scale. `free_cost` is the cost of s, and `matrix` gives W.

    If s `is_sampled`, it comes from a quadrature, which cannot show that an entry is exactly 0. An entry
    that is smaller than its error then counts as 0.
    """
    if is_surely_positive(limit - free_cost):
        return s
    with suppress(UndecidedError):
        blocks = matrix()
        return _hard_case(blocks, s, limit, is_sampled) or _on_the_limit(blocks, s, limit)
    return [[unknown()] * len(part) for part in s]


def _hard_case(blocks: Sequence[Block], s: Parts, limit: Estimate, is_sampled: bool) -> Parts | None:
    """The optimum, if it needs a cheapest mode that is orthogonal to s, as happens at broadside.

    This is the "hard case" of trust-region methods. t cannot go below minus that mode's eigenvalue. If the
    cost is still too high there, enough of the mode is added to meet the limit: it leaves sᵀA as it is.
    """
    cheapest = min(blocks, key=lambda block: block.lowest[0].value)
    least, mode = cheapest.lowest
    entries = (part[index] for part in s for index in cheapest.indices)
    if not all(is_zero(entry) or (is_sampled and entry.accuracy < 1) for entry in entries):
        return None
    try:
        x = Shifted([block for block in blocks if block is not cheapest], -least).solve(s)
        excess = inner_of_parts(s, x) - (limit - least) * inner_of_parts(x, x)
        if not is_positive(excess):
            return None
    except UndecidedError:  # which matters only if `_on_the_limit` finds no root
        return None
    share = (excess / (limit - least)).sqrt()
    for index, entry in zip(cheapest.indices, mode, strict=True):
        x[0][index] = share * entry
    return x


def _on_the_limit(blocks: Sequence[Block], s: Parts, limit: Estimate) -> Parts:
    """A multiple of (W + tI)⁻¹·s at the t where its cost is the limit.

    The unknown is the margin t + λ_min, which may be 1e-100 or 1e100. So Newton's method runs on its
    logarithm, with steps of at most `longest`, and falls back on bisection when it leaves the bracket.
    """
    least = least_cost(blocks).value
    margin, low, high, longest = limit.value, gmpy2.mpfr(0), gmpy2.inf(), 2
    for _ in range(working_bits() + 100):
        if magnitude(margin) < magnitude(least) + 8 - working_bits():  # t could not tell it from 0
            raise UndecidedError
        shifted = Shifted(blocks, Estimate(margin - least))
        cost, slope = shifted.cost_and_slope(s)
        excess = cost - limit
        if excess.accuracy < 1 or is_zero(excess):
            # The root is within excess/slope of here. Twice that allows for the change of the slope, which
            # is small as long as that distance is a small part of the margin.
            t_error = (excess / slope).size + 1
            if not t_error < magnitude(margin) - 8:
                break
            return shifted.rescaled(s, limit, t_error)

        low, high = (low, margin) if excess.value > 0 else (margin, high)
        step: Float = -longest if excess.value > 0 else longest
        if cost.value > least and slope.value > 0:
            newton = -gmpy2.log1p(excess.value / (limit.value - least)) * (cost.value - least)
            step = min(step, newton / (margin * slope.value), key=abs)
        if abs(step) == longest:
            longest *= 2
        margin *= gmpy2.exp(step)
        if not low < margin < high:
            if not (low and gmpy2.is_finite(high)):
                break
            margin = gmpy2.sqrt(low * high)
    if low <= max(least, 0):
        raise UndecidedError
    return _nearly_free(Shifted(blocks, Estimate(low - least)), s)


def _nearly_free(shifted: Shifted, s: Parts) -> Parts:
    """The optimum for a limit that cannot be told from the cost of s, given a t > 0 that is too small.

    The distance of t·(W + tI)⁻¹·s from s falls as t grows, so the optimum is no farther away than this one.
    """
    gaps = shifted.unshifted(shifted.solve(s), s)
    distance = inner_of_parts(gaps, gaps).size / 2
    return entrywise(lambda a, gap: a if is_zero(gap) else a.widened(distance), s, gaps)

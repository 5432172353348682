"""The precision loop for many entries at once, and the choice of a formula for each.

A pass approximates the entries at one precision and rounds those whose errors allow it. The next pass takes
the rest at a higher precision. The last few, and any that no formula here would speed up, go to single calls.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from mpmath import mp
from mpmath.libmp import mpf_neg

from refimpl.mathieu.bulk.angular import angular
from refimpl.mathieu.bulk.modes import eigenvalues
from refimpl.mathieu.bulk.points import Points, distinct
from refimpl.mathieu.bulk.radial_grid import radial_grid
from refimpl.mathieu.bulk.radial_taylor import LOSS, Knots, radial_taylor
from refimpl.mathieu.estimating.series.cancellation_hint import tunnelling_loss
from refimpl.mathieu.estimating.series.product_series import USUAL_LOSS
from refimpl.numerics.arrays import limbs
from refimpl.numerics.arrays.aliases import Array, Indices
from refimpl.numerics.arrays.entries import FEW, Tile
from refimpl.numerics.arrays.rounding import Approximations, decide_all
from refimpl.numerics.precision import raise_precision_until
from refimpl.numerics.target import in_doubles, target_bits
from refimpl.numerics.working import working_bits

Formula: TypeAlias = Callable[[Points, int], Iterator[tuple[Indices, Approximations]]]
"""For the points and a number of limbs: the points, part by part, with approximations of their values."""

# Only speed depends on these numbers.
_LEAST_LIMBS = 4
_LONE_MODE_LIMBS, _RADIAL_LIMBS = 12, 24  # what so many do not decide is quicker in a single call
_FEW_ORDERS = 8  # with so few for each q and z, single calls are quicker than Bessel products in limbs
_MOST_GRID_LOSS = 7 * limbs.BITS  # in the first pass, so that a few high orders do not slow the rest
_KNOT_COST = 4  # in single calls


def evaluate(function: str, tile: Tile) -> list[tuple[Indices, Array]]:
    """Places in the tile, with the correctly rounded values there."""
    points = Points.of(function, tile)
    is_real = points.kinds <= 2
    return [_real_values(points[is_real]), *([] if is_real.all() else [_complex_values(points[~is_real])])]


def _real_values(points: Points) -> tuple[Indices, Array]:
    parts: list[tuple[Indices, Array]] = [(points.places[:0], np.zeros(0, float if in_doubles() else object))]
    for chosen, formula, expected_loss, most in _plans(points) if len(points) > FEW else ():
        parts += _decided(chosen, formula, expected_loss, most)
    return np.concatenate([places for places, _ in parts]), np.concatenate([values for _, values in parts])


def _complex_values(points: Points) -> tuple[Indices, Array]:
    """The radial kinds 3 and 4 are kind 1 ± i·kind 2, and each part is rounded by itself."""
    (first_places, first), (second_places, second) = (
        _real_values(replace(points, kinds=np.full_like(points.kinds, kind))) for kind in (1, 2)
    )
    places, i, j = np.intersect1d(first_places, second_places, return_indices=True)
    is_fourth = np.isin(places, points.places[points.kinds == 4])
    if in_doubles():
        return places, np.c_[first[i], np.where(is_fourth, -1, 1) * second[j]].view(complex).ravel()
    parts = zip(first[i].tolist(), second[j].tolist(), is_fourth, strict=True)
    numbers = (mp.make_mpc((x._mpf_, mpf_neg(y._mpf_) if minus else y._mpf_)) for x, y, minus in parts)
    return places, np.fromiter(numbers, object, len(places))


def _decided(
    points: Points, formula: Formula, expected_loss: float, most: int
) -> list[tuple[Indices, Array]]:
    """What passes of up to `most` limbs decide."""
    results = []

    def attempt() -> float:
        nonlocal points
        count = max(math.ceil(working_bits() / limbs.BITS), _LEAST_LIMBS)
        if count > most:
            return 0
        missing = np.zeros(len(points))
        for where, approximations in formula(points, count):
            values, missing[where] = decide_all(approximations)
            results.append((points.places[where[missing[where] == 0]], values))
        points = points[missing > 0]
        return max(float(missing.max()), limbs.BITS) if len(points) > FEW else 0

    raise_precision_until(attempt, f"an array of values of {points.function}", expected_loss)
    return results


def _plans(points: Points) -> Iterator[tuple[Points, Formula, float, int]]:
    """Points, their formula, the bits that it loses beyond a single call's, and the most limbs to try."""
    if points.function in ("ce", "se"):
        # cos kz and sin kz cost O(limbs²) for each z, so many limbs pay only if many modes share that z.
        most = min(int(_LONE_MODE_LIMBS * math.sqrt(len(points) / len(points.zs))), limbs.MOST)
        yield points, angular, min(_barrier_loss(points), 40) - 6, max(most, _LONE_MODE_LIMBS)
    elif points.function in ("mc", "ms"):
        yield from _radial_plans(points)
    else:
        yield points, eigenvalues, -12, limbs.MOST


def _radial_plans(points: Points) -> Iterator[tuple[Points, Formula, float, int]]:
    """A knot pays if it has enough points, and needs more if many orders could share each z instead."""
    arguments = points.which_q, points.which_z
    orders = len(distinct(points.orders, *arguments)[0]) / len(distinct(*arguments)[0])
    is_grid = (orders > _FEW_ORDERS) & ((points.kinds == 1) | ~np.signbit(points.zs.floats[points.which_z]))
    by_knots = Knots.of(points).points_per_series(points) >= _KNOT_COST * np.where(is_grid, orders, 1)
    if by_knots.any():
        yield points[by_knots], radial_taylor, LOSS, _RADIAL_LIMBS
    # The grid's series is divided by c_0, which is about Π q/(n² − k²) ≈ (e²q/4n²)^(n/2) where that is small.
    # The first kind may be as small as c_0 is, and then loses those bits twice.
    n, q = points.orders, points.qs.floats[points.which_q]
    losses = n / 2 * np.log2(np.maximum(4 * n**2 / (math.e**2 * q), 1))
    is_grid &= ~by_knots & ((3 - points.kinds) * losses < _RADIAL_LIMBS * limbs.BITS - target_bits())
    if is_grid.any():  # both kinds get the same precision, so that they share their modes
        loss = USUAL_LOSS + min(2 * losses[is_grid].max(), _MOST_GRID_LOSS)
        yield points[is_grid], radial_grid, loss, _RADIAL_LIMBS


def _barrier_loss(points: Points) -> float:
    """About how many bits the lowest order cancels at the deepest point under the barrier."""
    qs, zs = points.qs.floats[points.which_q], points.zs.floats
    zs = np.radians(zs) if points.zs.in_degrees else zs
    heights = 2 * qs * np.nan_to_num(np.cos(2 * zs))[points.which_z]
    deepest = heights.argmax()
    return tunnelling_loss(
        points.is_sine, int(points.orders.min()), float(qs[deepest]), float(heights[deepest])
    )

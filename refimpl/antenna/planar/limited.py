"""The planar maximum under a limit L on the loss CᵀWC / CᵀGC, where W is diagonal.

Put y = W^(1/2)·C and H = W^(−1/2)·G·W^(−1/2), and let s stand for W^(−1/2)·s. A limit that binds says
yᵀHy = yᵀy/L, and the directivity is then 4π·L·(sᵀy)²/yᵀy. So this is the problem that `best_within` solves,
once that equation is written as a limit from above on a well-conditioned matrix. With c ≥ 2‖H‖:

- If y = s has less loss than L, the limit is 1/L + c on H + cI. That gives C ∝ (G + tW)⁻¹·s with t > 0.
- If it has more, as happens just above the least feasible limit, the limit is c − 1/L on cI − H.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

import gmpy2
from flint import arb, arb_mat, fmpz_mat

from refimpl.antenna.limits.blocks import UndecidedError, cost_of, is_positive, least_cost
from refimpl.antenna.limits.constrained import best_within
from refimpl.antenna.limits.dense import Dense
from refimpl.antenna.matrices import to_estimate
from refimpl.antenna.vectors import is_zero, square_sum, unknown
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.working import log_add, working_bits


def least_loss(blocks: Sequence[arb_mat]) -> Estimate:
    """One over the largest eigenvalue of H, which is given by its blocks."""
    try:
        power = _power_above(blocks)
        return 1 / (Estimate(gmpy2.exp2(power)) - least_cost(_shifted(blocks, power, -1)))
    except UndecidedError:
        return unknown()


def best_within_loss(blocks: Sequence[arb_mat], s: list[Estimate], limit: Estimate) -> list[Estimate]:
    """The best y, scaled to yᵀHy = 1. The limit must be feasible, and below the free maximum's loss."""
    try:
        power = _power_above(blocks)
        c, sign = Estimate(gmpy2.exp2(power)), 1
        # With t > 0, a block whose s is 0 takes no part.
        matrix = [b for b in _shifted(blocks, power, 1) if not all(is_zero(s[i]) for i in b.indices)]
        if not is_positive(cost_of(matrix, [s]) - c - 1 / limit):
            matrix, sign = _shifted(blocks, power, -1), -1
        (y,) = best_within(c + sign / limit, [s], cost_of(matrix, [s]), lambda: matrix)
    except UndecidedError:
        return [unknown()] * len(s)
    scale = (limit / square_sum(y)).sqrt()
    return [scale * entry for entry in y]


def _power_above(blocks: Sequence[arb_mat]) -> int:
    """log2 c. A block has no negative eigenvalue, so its trace is at least its norm."""
    size = max(to_estimate(block.trace()).size for block in blocks)
    if not math.isfinite(size):
        raise UndecidedError
    return math.ceil(size) + 1


def _shifted(blocks: Sequence[arb_mat], power: int, sign: int) -> list[Dense]:
    """cI + sign·H. Its eigenvalues lie from c/2 to 3c/2, and for the sign + none is below c."""
    # With this parity, the integers' unit 2^(power − bits) has an exact square root.
    bits = working_bits() + (working_bits() + power) % 2
    factor, floor = gmpy2.exp2((power - bits) // 2), Estimate(gmpy2.exp2(power)) if sign > 0 else None
    matrix = []
    for block, start in zip(blocks, accumulate((b.nrows() for b in blocks), initial=0), strict=False):
        size, entries = block.nrows(), (block * arb((sign, bits - power))).entries()
        if not all(entry.is_finite() for entry in entries):
            raise UndecidedError
        integers = fmpz_mat(size, size, [entry.mid().fmpq().floor() for entry in entries])
        for j in range(size):
            integers[j, j] += 1 << bits
        radius = to_estimate(max(entry.rad() for entry in entries)).size
        error = log_add(radius, 0) + 1 - bits + math.log2(size)
        matrix.append(Dense(range(start, start + size), integers, [factor] * size, error, 2, floor))
    return matrix

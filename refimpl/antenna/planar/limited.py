"""The planar maximum under a limit L on the loss CᵀWC / CᵀGC, where W is diagonal.

Put y = W^(1/2)·C and H = W^(−1/2)·G·W^(−1/2), and let s stand for W^(−1/2)·s. A limit that binds says
yᵀHy = yᵀy/L, and the directivity is then 4π·L·(sᵀy)²/yᵀy. So this is the problem that `best_within` solves,
once that equation is written as a limit from above on a well-conditioned matrix. With c ≥ 2‖H‖:

- If y = s has less loss than L, the limit is 1/L + c on H + cI. That gives C ∝ (G + tW)⁻¹·s with t > 0.
- If it has more, as happens just above the least feasible limit, the limit is c − 1/L on cI − H.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import arb, arb_mat

from refimpl.antenna.limits.blocks import cost_of, least_cost
from refimpl.antenna.limits.constrained import best_within
from refimpl.antenna.limits.dense import Dense
from refimpl.antenna.vectors import is_zero, square_sum
from refimpl.numerics.balls import is_positive


def least_loss(blocks: Sequence[arb_mat]) -> arb:
    """One over the largest eigenvalue of H, which is given by its blocks."""
    c = _twice_the_norm(blocks)
    return 1 / (c - least_cost(_shifted(blocks, c, -1)))


def best_within_loss(blocks: Sequence[arb_mat], s: list[arb], limit: arb) -> list[arb]:
    """The best y, scaled to yᵀHy = 1. The limit must be feasible, and below the free maximum's loss."""
    c, sign = _twice_the_norm(blocks), 1
    # With t > 0, a block whose s is 0 takes no part.
    matrix = [block for block in _shifted(blocks, c, 1) if not is_zero([s[i] for i in block.indices])]
    if not is_positive(cost_of(matrix, s) - c - 1 / limit):
        matrix, sign = _shifted(blocks, c, -1), -1
    y = best_within(c + sign / limit, s, cost_of(matrix, s), lambda: matrix)
    scale = (limit / square_sum(y)).sqrt()
    return [scale * entry for entry in y]


def _twice_the_norm(blocks: Sequence[arb_mat]) -> arb:
    """c. A block has no negative eigenvalue, so its trace is at least its norm."""
    return 2 * reduce(arb.max, (block.trace() for block in blocks)).upper()


def _shifted(blocks: Sequence[arb_mat], c: arb, sign: int) -> list[Dense]:
    """cI + sign·H. Its eigenvalues are within a factor 2 of each other, and at least c for the sign +."""
    dense, start = [], 0
    for block in blocks:
        matrix, stop = block * sign, start + block.nrows()
        for j in range(block.nrows()):
            matrix[j, j] += c
        dense.append(Dense(range(start, stop), matrix, condition=2, floor=c if sign > 0 else None))
        start = stop
    return dense

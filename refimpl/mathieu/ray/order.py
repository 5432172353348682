"""The eigenpair that belongs to an order where q or ν is complex: the one that continues it from q = 0.

The eigenpair itself is always enclosed. That it is the right one, with the right sign, is proved by `path`.
Where that is too costly, an ordinary call lets `continuation` choose it (docs/accuracy.md).
"""

from __future__ import annotations

from contextlib import suppress

from refimpl.mathieu.modes.matrix import Matrix
from refimpl.mathieu.ray.continuation import followed_pair
from refimpl.mathieu.ray.eigenpair import Eigenpair
from refimpl.mathieu.ray.path import TooNearError, proved_pair
from refimpl.numerics.errors import LimitError
from refimpl.numerics.exact import Number
from refimpl.numerics.target import in_balls

MAX_PROVED_Q = 1000
MIN_PROVED_LOG2_GAP = -100  # The proof needs a region for every two bits that ν shares with an integer.


def continued_pair(matrix: Matrix, q: Number) -> Eigenpair:
    """The eigenpair of the matrix's order at about the working precision. q is not 0.

    Whoever caches it must add `in_balls()` to the key, since `enclose` takes no order that is not proved.
    """
    if in_balls():
        return proved_pair(matrix, q)
    if abs(complex(q)) <= MAX_PROVED_Q * (1 + 1e-12) and matrix.log2_gap >= MIN_PROVED_LOG2_GAP:
        with suppress(TooNearError, LimitError):
            return proved_pair(matrix, q)
    return followed_pair(matrix, q)

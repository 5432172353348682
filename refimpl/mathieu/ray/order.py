"""The eigenpair that belongs to an order where q or ν is complex: the one that continues it from q = 0.

The eigenpair itself is always enclosed. That it is the right one, with the right sign, is proved by `path`,
except for an ordinary call at large |q|. There the proof is too costly, and `continuation` chooses it.
"""

from __future__ import annotations

from refimpl.mathieu.modes.matrix import Matrix
from refimpl.mathieu.ray.continuation import followed_pair
from refimpl.mathieu.ray.eigenpair import Eigenpair
from refimpl.mathieu.ray.path import proved_pair
from refimpl.numerics.exact import Number
from refimpl.numerics.target import in_balls

MAX_PROVED_Q = 1000


def is_order_proved(q: Number) -> bool:
    return in_balls() or abs(complex(q)) <= MAX_PROVED_Q * (1 + 1e-12)


def continued_pair(matrix: Matrix, q: Number) -> Eigenpair:
    """The eigenpair of the matrix's order at about the working precision. q is not 0."""
    return proved_pair(matrix, q) if is_order_proved(q) else followed_pair(matrix, q)

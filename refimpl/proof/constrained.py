"""The greatest directivity under a limit G on loss, ratio or reactive power (docs/proof/antenna.md).

Each price is a quotient AᵀWA / AᵀA, and the directivity is 2·(sᵀA)² / AᵀA with s_m = se_m(φ₀). Any A within
the limit bounds the optimum from below. Any t that makes W + tI positive definite bounds it from above, as

    (sᵀA)² ≤ sᵀ(W + tI)⁻¹s · Aᵀ(W + tI)A ≤ sᵀ(W + tI)⁻¹s · (G + t)·AᵀA.

The caller only suggests A. A bad suggestion gives a wide ball or none, never a wrong one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias, cast

import gmpy2
from flint import arb, arb_mat, fmpq

from refimpl.mathieu.modes.guess import estimated_rows
from refimpl.mathieu.series.angular import angular
from refimpl.mathieu.series.radial import radial
from refimpl.mathieu.solve import Mode, solve
from refimpl.numerics.balls import dot, from_float, within
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.exact import ZERO, Exact
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.precision import Call, refine_all
from refimpl.numerics.rounding import Value, to_float
from refimpl.numerics.target import delivering, target_bits
from refimpl.numerics.working import working_bits
from refimpl.proof.antenna import parameter_of

Matrix: TypeAlias = list[list[arb]]
Suggest: TypeAlias = Callable[[Exact], Sequence[Value]]
"""From a limit to the real coefficients A_1, A_2, ... that are thought best within it."""


def enclose_under_limit(
    length: Exact, harmonics: int, angle: Exact, price: str, limit: Exact, suggest: Suggest
) -> arb:
    """The H-plane optimum's directivity, where `price` is "max_loss", "max_ratio" or "max_reactive"."""
    q, matrix_of = parameter_of(length), _MATRICES[price]
    what = Call("the optimum", length=length, harmonics=harmonics, angle=angle, **{price: limit})

    def compute() -> list[arb]:
        bits = working_bits()
        require_affordable_limit(length, harmonics, bits)
        # A little inside the limit, so that the suggestion keeps to it in spite of rounding.
        margin = gmpy2.mpq(1, 2 ** (3 * bits // 4))
        with delivering(bits):
            suggestion = [from_float(to_float(a)) for a in suggest(limit.scaled(1 - margin))]
        s = [angular(solve(True, m, q), angle, 0) for m in range(1, harmonics + 1)]
        return [bracket(matrix_of(q, harmonics), s, limit.ball(), suggestion, Exact(margin).ball())]

    with delivering(target_bits(), "balls"):
        return cast(arb, refine_all(compute, what, target_bits() / 2)[0])


def require_affordable_limit(length: Exact, harmonics: int, bits: int) -> None:
    """Refuse at once a proof under a limit that could not finish with `bits` working bits."""
    what = Call("proving the optimum under a limit", length=length, harmonics=harmonics)
    size = estimated_rows(harmonics, parameter_of(length), bits) + harmonics
    require_affordable(what, products=4 * harmonics * size**2, numbers=4 * size**2, bits=bits)


def bracket(w: Matrix, s: list[arb], limit: arb, a: list[arb], margin: arb) -> arb:
    """A ball that holds the greatest 2·(sᵀA)² / AᵀA with AᵀWA ≤ limit·AᵀA, given a suggestion `a`."""
    if len(a) != len(s):
        raise UnprovedError
    ss, sa, aa = dot(s, s), dot(s, a), dot(a, a)
    if dot(s, [dot(row, s) for row in w]) <= limit * ss:  # the free optimum is within the limit
        return arb(2 * ss)
    wa = [dot(row, a) for row in w]
    if not dot(a, wa) <= limit * aa:
        raise UnprovedError

    # The best A has (W + tI)·A ∝ s. That W + tI may be singular, so go a little past its t.
    t = (dot(s, wa) * sa - dot(a, wa) * ss) / (aa * ss - sa * sa)
    t = (t + margin * (abs(t) + limit)).mid()
    shifted = [[entry + t if i == j else entry for j, entry in enumerate(row)] for i, row in enumerate(w)]
    return arb(2 * sa * sa / aa).union(2 * (limit + t) * _inverse_form(shifted, s))


def loss_matrix(q: Exact, harmonics: int) -> Matrix:
    """W of the loss (11): diagonal, with |Hs_m|²/2."""
    return _diagonal([x * x / 2 for x in _fields(q, harmonics)])


def reactive_matrix(q: Exact, harmonics: int) -> Matrix:
    """W of reactive over radiated power: diagonal, with −(π/2)·Ms_m^(2)(0)·Ms_m^(2)'(0)."""
    pairs = zip(_fields(q, harmonics), _fields(q, harmonics, derivative=1), strict=True)
    return _diagonal([-arb.pi() / 2 * value * slope for value, slope in pairs])


def ratio_matrix(q: Exact, harmonics: int) -> Matrix:
    """W of γ = 4h·∫ |E|² sin η dη, from (9) and (10): 2h·i^(m−k)·Ms_m·Ms_k·∫ se_m se_k sin η dη."""
    fields, h = _fields(q, harmonics), q.ball().sqrt()
    w = [[arb(0)] * harmonics for _ in range(harmonics)]  # orders of unlike parity are orthogonal
    for first in (1, 2)[:harmonics]:
        orders = range(first, harmonics + 1, 2)
        overlaps = _overlaps([solve(True, m, q) for m in orders])
        for i, m in enumerate(orders):
            for j, k in enumerate(orders):
                w[m - 1][k - 1] = (-1) ** (i + j) * 2 * h * fields[m - 1] * fields[k - 1] * overlaps[i][j]
    return w


_MATRICES = {"max_loss": loss_matrix, "max_ratio": ratio_matrix, "max_reactive": reactive_matrix}


def _diagonal(entries: list[arb]) -> Matrix:
    return [[x if m == k else arb(0) for k in range(len(entries))] for m, x in enumerate(entries)]


def _fields(q: Exact, harmonics: int, derivative: int = 0) -> list[arb]:
    """Ms_m^(2)(0), which is i·Hs_m, or its slope."""
    return [radial(solve(True, m, q), 2, ZERO, derivative) for m in range(1, harmonics + 1)]


def _overlaps(modes: list[Mode]) -> Matrix:
    """∫₀^π se_m se_k sin η dη for modes of one parity."""
    ks = max((mode.harmonics for mode in modes), key=len)
    of_sines = arb_mat([[fmpq(1, 1 - (j - k) ** 2) - fmpq(1, 1 - (j + k) ** 2) for k in ks] for j in ks])
    padded = arb_mat([mode.coefficients + [arb(0)] * (len(ks) - len(mode.coefficients)) for mode in modes])
    sums = padded * of_sines * padded.transpose()
    # What is cut off is at most the tail, and ∫ |f| sin η dη ≤ π/2 < 2 for se_k or any part of its sum.
    return [
        [sums[i, j] + within(2 * (row.tails[0] + column.tails[0])) for j, column in enumerate(modes)]
        for i, row in enumerate(modes)
    ]


def _inverse_form(matrix: Matrix, s: list[arb]) -> arb:
    """sᵀM⁻¹s by elimination. Its pivots are all positive only if the symmetric M is positive definite."""
    rows, total = [[*row, entry] for row, entry in zip(matrix, s, strict=True)], arb(0)
    while rows:
        (pivot, *top), *rest = rows
        if not pivot > 0:
            raise UnprovedError
        total += top[-1] * top[-1] / pivot
        rows = [
            tail if head.is_zero() else [x - head * y / pivot for x, y in zip(tail, top, strict=True)]
            for head, *tail in rest
        ]
    return total

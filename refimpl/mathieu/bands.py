"""The bands of the potential 2q·cos 2z, their widths and the gaps between them, for real q."""

from __future__ import annotations

from flint import arb

from refimpl.mathieu import signatures
from refimpl.mathieu.cancellation import barrier_loss, mode_loss, taylor_loss
from refimpl.mathieu.modes.bloch import Bloch
from refimpl.mathieu.ode.taylor import transfer
from refimpl.mathieu.series.angular import fourier_sum
from refimpl.mathieu.solve import Mode, solve
from refimpl.numerics import parse
from refimpl.numerics.balls import Ball, dot, within
from refimpl.numerics.broadcast import broadcasting
from refimpl.numerics.errors import UnprovedError
from refimpl.numerics.exact import RIGHT_ANGLE, Exact
from refimpl.numerics.parse import Argument
from refimpl.numerics.precision import Call, refine
from refimpl.numerics.target import target_bits
from refimpl.numerics.types import Value

_DEEP_BITS = 5000  # a subtraction that cancels less than this is the quicker way to a width


@signatures.Band
@broadcasting
def mathieu_band(m: Argument, q: Argument, nu: Argument) -> Value:
    """The m-th lowest a at which a solution gains the factor e^(iπν) over π: a Bloch band.

    It lies between a_m(|q|) and b_(m+1)(|q|). It is continuous and even in ν, with period 2. A transmon has
    the levels E_C·band(m, E_J/(2·E_C), 2·n_g).

    Examples
    --------
    >>> print(rf.mathieu_band(0, "0.5", 1), rf.mathieu_band(1, "0.5", 1))
    0.470654354933839 1.46676684251606
    """
    band = Bloch.of(m, q, nu)
    return refine(band.level, band.call("band"), 12)


@signatures.Width
@broadcasting
def mathieu_width(m: Argument, q: Argument) -> Value:
    """The width b_(m+1) − a_m of band m at |q|, right however small it is.

    E_C times it is a transmon's charge dispersion.

    Examples
    --------
    >>> print(rf.mathieu_width(0, 100))
    3.35405886769046e-15
    """
    index, depth = parse.order(m, name="band m"), _depth(q)
    what, loss = Call("width", m=index, q=depth), mode_loss(index, depth)
    cancelled = 2 * barrier_loss(False, index, float(depth))
    if cancelled > 2 * target_bits() + _DEEP_BITS:
        return refine(lambda: deep_width(index, depth), what, loss + taylor_loss(depth.scaled(2), depth))

    def difference() -> Ball:
        return solve(True, index + 1, depth).value - solve(False, index, depth).value

    return refine(difference, what, loss + cancelled)


@signatures.Gap
@broadcasting
def mathieu_gap(n: Argument, q: Argument) -> Value:
    """The gap a_n − b_n below band n at |q|, right however small it is.

    It is the height of the n-th instability band, and 0 for q = 0.

    Examples
    --------
    >>> print(rf.mathieu_gap(12, "0.01"))
    2.99266874224632e-46
    """
    order, depth = parse.order(n, least=1), _depth(q)
    what, loss = Call("gap", n=order, q=depth), mode_loss(order, depth)
    return refine(lambda: gap(solve(False, order, depth), solve(True, order, depth)), what, loss)


def _depth(q: Argument) -> Exact:
    """|q|: the sign of q only shifts the potential by π/2."""
    return abs(parse.real(parse.parameter(q), "q"))


def deep_width(m: int, q: Exact) -> Ball:
    """b_(m+1) − a_m without a subtraction, for q > 0 (docs/proof/eigenvalues.md).

    With u = ce_m and v = se_(m+1), the Wronskian gives (b − a)·∫ u·v = u(0)·v'(0) over [0, π/2]. Far below
    the top of the potential u and v all but coincide, so the integral is nearly π/4.
    """
    even, odd = solve(False, m, q), solve(True, m + 1, q)
    # A Fourier sum would cancel at 0, but Taylor steps from there to π/2 do not.
    across = transfer(even.value.union(odd.value), q, arb.pi() / 2)
    at_well = m % 2  # the derivative that is not 0 at π/2
    value = fourier_sum(even, RIGHT_ANGLE, at_well) / across[at_well, 0]
    derivative = fourier_sum(odd, RIGHT_ANGLE, at_well) / across[at_well, 1]

    # v has components along the other functions of u's family, whose eigenvalues are this far from b or more.
    distance = solve(False, m + 2, q).value - odd.value
    if m >= 2:
        distance = distance.min(odd.value - solve(False, m - 2, q).value)
    if not distance > 0:
        raise UnprovedError
    elsewhere = (
        2 * derivative * derivative * (odd.value + 2 * q.ball() + 1 + distance) / (distance * distance)
    )
    return value * derivative / (arb.pi() / 4 * (1 + within(elsewhere)))


def gap(even: Mode, odd: Mode) -> Ball:
    """a_n − b_n without a subtraction.

    The recurrences of ce_n and se_n differ only where they start, so the product of one with the other's
    coefficients leaves (a_n − b_n)·Σ A_k·B_k = 2q·A_0·B_2 for even n, and 2q·A_1·B_1 for odd n.
    """
    shared = even.coefficients if even.order % 2 else even.coefficients[1:]
    overlap = dot(shared, odd.coefficients) + within(even.tails[0] + odd.tails[0])  # no coefficient exceeds 1
    return 2 * even.q.ball() * even.coefficients[0] * odd.coefficients[0] / overlap

"""Where symmetry makes a complex value real or imaginary.

The precision loop cannot tell a part that is 0 from one that is small. For a double it would go on until the
part underflowed, a thousand bits later.

For real a, the conjugate of a solution solves the same equation after reflection in a line on which q·cos 2z
is real. If a solution is its own image up to a sign, it is real or imaginary on that line, and so are its
derivatives. The estimate then shows which of the two.
"""

from __future__ import annotations

import gmpy2

from refimpl.mathieu.arguments import whole_order
from refimpl.mathieu.estimating.modes.mode import Mode
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact, Number, product, whole


def is_real_eigenvalue(a: Estimate, nu: Number, q: Number) -> bool:
    """Whether a = λ_ν(q) is real.

    If ν and q are each real or imaginary, the conjugate of a is an eigenvalue of the same matrix; but at
    imaginary q that of an odd a_n is a b_n. The solver's error is far below the distance to any other
    eigenvalue, so an a that is within its error of the real axis is its own conjugate.
    """
    is_odd = (whole_order(nu) or 0) % 2
    if (nu.real and nu.imag) or (q.imag and (q.real or is_odd)):
        return False
    return not a.value.imag or a.imag.accuracy <= 0


def eigenvalue(a: Estimate, nu: Number, q: Number) -> Estimate:
    """a = λ_ν(q), without an imaginary part if it is real."""
    return a.real if (nu.imag or q.imag) and is_real_eigenvalue(a, nu, q) else a


def periodic_on_axis(mode: Mode, z: Number) -> bool:
    """Whether ce_n or se_n is real or imaginary at z."""
    order = whole(mode.order)
    if not (z.imag or mode.q.imag):
        return True
    return me_on_axis(order, mode.q, z) and is_real_eigenvalue(mode.value, order, mode.q)


def me_on_axis(nu: Number, q: Number, z: Number) -> bool:
    """Whether me_ν is real or imaginary at z, if λ_ν(q) is real.

    For real ν it is e^(iν·Re z) times such a number on the vertical lines. For imaginary ν, z must be real.
    """
    if nu.imag:
        return not (nu.real or q.imag or z.imag)
    return _is_vertical_mirror(q, z.real) and product(nu.real, z.real).quarter_turns is not None


def fundamental_on_axis(is_odd: bool, a: Number, q: Number, z: Number, derivative: int) -> bool:
    """Whether the even or the odd solution for any a is real or imaginary at z.

    For imaginary q, a shift by π/2 conjugates the equation. So the transfer matrix from 0 to kπ/2 has a real
    diagonal for even k, and real entries off the diagonal for odd k.
    """
    if a.imag or (q.real and q.imag):
        return False
    if not q.imag:
        return not (z.real and z.imag) or _free_on_axis(a, q, z)
    quarters = None if z.imag else z.real.quarter_turns
    return quarters is not None and derivative < 2 and (quarters + derivative + is_odd) % 2 == 0


def floquet_on_axis(is_stable: bool, a: Number, q: Number, z: Number, derivative: int) -> bool:
    """Whether Floquet's solution is real or imaginary at z. In an instability band e^(iπν) is real."""
    if is_stable:
        return not (a.imag or q.imag) and (not z.real or _free_on_axis(a, q, z))
    return not z.imag and fundamental_on_axis(False, a, q, z, derivative)


def argument_turns(mode: Mode, z: Number) -> int | None:
    """m, if a is real and √q·e^z is i^m times a positive number: the radial equation is real along Im z."""
    q, eighths = mode.q, z.imag.scaled(2).quarter_turns
    if eighths is None or not is_real_eigenvalue(mode.value, whole(mode.order), q):
        return None
    eighths += (1 if q.imag.ratio > 0 else -1) if q.imag else (0 if q.real.ratio > 0 else 2)
    return None if eighths % 2 else eighths // 2


def _free_on_axis(a: Number, q: Number, z: Number) -> bool:
    """Whether q = 0 and √a·Re z is a multiple of π/2, for real a."""
    square = product(a.real, product(z.real, z.real)).scaled(4)  # of π times the multiple
    return (
        not q
        and square.pi_power == 2
        and square.ratio.denominator == 1
        and gmpy2.is_square(square.ratio.numerator)
    )


def _is_vertical_mirror(q: Number, x: Exact) -> bool:
    """Whether q·cos 2z is real wherever Re z = x."""
    eighths = x.scaled(2).quarter_turns
    return not q or (eighths is not None and not (q.real if eighths % 2 else q.imag))

"""How far a function lies below its peak under the barrier of the potential 2q·cos 2z.

That is what a sum cancels. These are hints for the precision loop: only speed depends on them.
"""

from __future__ import annotations

import cmath
import math

from refimpl.mathieu.estimating.modes.family import family_of
from refimpl.mathieu.estimating.modes.solve import asymptotic
from refimpl.numerics.exact import ZERO, Exact, Number
from refimpl.numerics.working import LOG2_E

_DEEP_Q = 10_000  # from here on a single value is quicker with a prediction than by trial


def cancellation_hint(is_sine: bool, order: int, q: Number, z: Number) -> float:
    """About how many bits ce_n or se_n lies below its peak at z, if that is worth knowing in advance."""
    if not isinstance(q, Exact) or not isinstance(z, Exact) or abs(q.ratio) <= _DEEP_Q:
        return 0
    return tunnelling_loss(is_sine, order, float(q), potential(float(q), z))


def radial_hint(is_sine: bool, kind: int, order: int, q: Number, z: Number) -> float:
    """About how many bits the series of a radial function of low order cancels, if that is worth knowing.

    With u = h·e^−z and v = h·e^z its terms are as large as J(u)·C(v), and its sum as C(v ∓ u), where the sign
    is that of −Re q. The barrier is thinner for a higher order.
    """
    if q.size <= math.log2(_DEEP_Q) or z.size > 4:
        return 0
    if z.real.ratio < 0:  # it comes from the values at −z and 0
        return max(radial_hint(is_sine, kind, order, q, point) for point in (-z, ZERO))
    h, point = cmath.sqrt(complex(q)), complex(z)
    u, v = h * cmath.exp(-point), h * cmath.exp(point)
    terms, total = v.imag, (v + u if q.real.ratio < 0 else v - u).imag
    if kind > 2 and abs(cmath.phase(h) + point.imag) <= math.pi:  # a Hankel function grows on one side only
        excess = total - terms if kind == 3 else terms - total
    else:
        excess = abs(terms) - abs(total)
    share = (abs(u.imag) + excess) / (2 * abs(h))  # of the whole barrier
    return (
        share * tunnelling_loss(is_sine, order, 2**q.size, 2 * 2**q.size) + 3 * q.size if share > 1e-9 else 0
    )


def potential(q: float, z: Exact) -> float:
    """Roughly 2q·cos 2z, or 0 if floats cannot tell."""
    return 2 * q * math.cos(2 * float(z.ratio) * math.pi**z.pi_power) if abs(z.ratio) < 2**40 else 0


def tunnelling_loss(is_sine: bool, order: int, q: float, height: float) -> float:
    """The decay in bits up to where the potential has this height: ∫ √(2q·cos 2z − a) (Liouville-Green)."""
    top = 2 * abs(q)
    if top < 32 or height <= (a := asymptotic(family_of(is_sine, order), order, q)):
        return 0
    start, stop = math.acos(min(height / top, 1)), math.acos(max(a / top, -1))
    nodes = (start + (stop - start) * (k + 0.5) / 8 for k in range(8))
    return LOG2_E * (stop - start) / 16 * sum(math.sqrt(max(top * math.cos(t) - a, 0)) for t in nodes)

"""Sequences of Bessel functions of orders 0, 1, 2, ... at one real or complex argument."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from itertools import count as count_from

import gmpy2

from refimpl.numerics.algorithms.kernels import recur, sizes_of
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import LOG2_E, Float, magnitude, precision_of, working, working_bits

_WEIGHTS_OF_J_AND_Y: dict[int, tuple[Float, Float]] = {
    1: (1, 0),
    2: (0, 1),
    3: (1, gmpy2.mpc(1j)),
    4: (1, gmpy2.mpc(-1j)),
}


@dataclass(frozen=True)
class BesselSequence:
    """values[k] is at most 2^sizes[k] in modulus, and its error at most 2^(sizes[k] − accuracy)."""

    values: list[Float]
    sizes: list[float]
    accuracy: float


def bessel_sequence(kind: int, x: Float, count: int, half_turns: int = 0) -> BesselSequence:
    """J, Y, H^(1) or H^(2) (kind 1 to 4) of the first `count` orders at x·e^(iπ·half_turns), for Re x ≥ 0."""
    of_j, of_second = _WEIGHTS_OF_J_AND_Y[kind]
    if half_turns and of_second:
        of_j += gmpy2.mpc(0, 2 * half_turns) * of_second  # DLMF 10.11.2
    if isinstance(x, gmpy2.mpc) and of_second:
        # Y = ±i(J − H) with the Hankel function that decays, which then never comes from a difference.
        i = 1j * _side(x)
        of_j, of_second = of_j + i * of_second, -i * of_second

    j, second, steps = _solutions(x, count + 1, with_second=bool(of_second))
    # Where a solution oscillates it may pass near zero; the size of its error does not, so take a neighbour.
    parts = []
    if of_j:
        sizes = sizes_of(j)
        parts.append(_weighted(of_j, j[:count], list(map(max, sizes, sizes[1:]))))
    if of_second:
        sizes = sizes_of(second[:count])
        parts.append(_weighted(of_second, second[:count], list(map(max, sizes, [min(sizes[1], 0), *sizes]))))
    values, sizes = parts[0]
    if len(parts) == 2:
        values = [a + b for a, b in zip(values, parts[1][0], strict=True)]
        sizes = [max(a, b) + 1 for a, b in zip(sizes, parts[1][1], strict=True)]
    if half_turns % 2:
        values = [-value if k % 2 else value for k, value in enumerate(values)]
    # Each step adds a few roundings, which the recurrence magnifies at most linearly in its stable direction.
    return BesselSequence(values, sizes, working_bits() - math.log2(8 * steps**2))


def _weighted(weight: Float, values: list[Float], sizes: list[float]) -> tuple[list[Float], list[float]]:
    if weight == 1:
        return values, sizes
    weight = gmpy2.mpc(weight)
    shift = magnitude(weight)
    return [weight * value for value in values], [size + shift for size in sizes]


def _side(x: Float) -> int:
    """1 where H^(1) is the Hankel function that decays, −1 where H^(2) is."""
    return 1 if x.imag >= 0 else -1


def _solutions(x: Float, count: int, with_second: bool) -> tuple[list[Float], list[Float], int]:
    """J; Y if x is real and the decaying Hankel function if not; and the number of steps taken."""
    bits, is_complex = _bits_needed(x, count, with_second), isinstance(x, gmpy2.mpc)
    if _is_large(x, count):
        with working(bits):
            _require_affordable(x, count)
            up = _hankel_pair(x, 1)
            if not is_complex:
                return _upward(x, [h.real for h in up], count), _upward(x, [h.imag for h in up], count), count
            down = _hankel_pair(x, -1)
            j = _upward(x, [(a + b) / 2 for a, b in zip(up, down, strict=True)], count)
            return j, _upward(x, up if _side(x) > 0 else down, count), count

    if is_complex and with_second and _hankel_suffices(x):
        j = _miller(x, count)
        return j[:count], _upward(x, _hankel_pair(x, _side(x)), count), len(j)

    with working(bits):
        j = _miller(x, count)
        if not with_second:
            return j[:count], [], len(j)
        start = _neumann_pair(x, j)
        if is_complex:
            start = [j[k] + 1j * _side(x) * start[k] for k in (0, 1)]
    return j[:count], _upward(x, start, count), len(j)


def _is_large(x: Float, count: int) -> bool:
    return magnitude(x) > math.log2(working_bits() + 2 * count)


def _hankel_suffices(x: Float) -> bool:
    return magnitude(x) > math.log2(working_bits() / 2)


def _bits_needed(x: Float, count: int, with_second: bool) -> int:
    """The working precision, and what is lost off the real axis."""
    loss = 0.0
    if _is_large(x, count):  # J shrinks with its order while the other solution grows
        loss = 2 * count * _growth(count, x) if isinstance(x, gmpy2.mpc) else 0
    elif with_second and not _hankel_suffices(x):  # J ± iY cancels from e^|Im x| down to e^−|Im x|
        loss = 2 * LOG2_E * abs(float(x.imag))
    return working_bits() + math.ceil(loss)


def require_affordable_sequence(kind: int, x: Float, count: int) -> None:
    """Refuse in advance what `bessel_sequence` would refuse."""
    is_large = _is_large(x, count)
    with working(_bits_needed(x, count, kind > 1)):
        _require_affordable(x, count if is_large else _miller_start(x, count))


def _require_affordable(x: Float, steps: int) -> None:
    parts = 2 if isinstance(x, gmpy2.mpc) else 1
    require_affordable(
        f"a sequence of {steps:,} Bessel functions at {working_bits():,} bits",
        products=4 * parts**2 * steps,
        numbers=3 * parts * steps,
        bits=working_bits(),
    )


def _growth(order: int, x: Float) -> float:
    """Bits by which the dominant solution of the recurrence grows from this order to the next."""
    size = magnitude(x)
    if abs(size) > 500:
        return max(math.log2(2 * order) - size, 0)
    return cmath.acosh(order / complex(x)).real * LOG2_E


def _upward(x: Float, first_two: list[Float], count: int) -> list[Float]:
    """Continue C_0 and C_1 by C_(k+1) = (2k/x)·C_k − C_(k−1) (DLMF 10.6.1)."""
    step = 2 / x
    return [first_two[0], *recur((k * step for k in range(1, count - 1)), *first_two)]


def _miller_start(x: Float, count: int) -> int:
    top, decay = count, 0.0
    while decay < working_bits():
        decay += 4 * _growth(top, x)
        top += 4
    return top


def _miller(x: Float, count: int) -> list[Float]:
    """J_k, downwards from an order at which it is below the last bit of J_count, normalised by DLMF 10.12."""
    top = _miller_start(x, count)
    _require_affordable(x, top)
    step = 2 / x
    values = recur((k * step for k in range(top, 0, -1)), 0, gmpy2.mpfr(1))[::-1]
    if isinstance(x, gmpy2.mpc):
        i = -1j * _side(x)  # e^(ix) = J_0 + 2·Σ i^k·J_k, with the sign of i at which it is large
        total = sum(i**k * sum(values[k::4]) for k in range(4))
        scale = _exp_i(x, -_side(x)) / (2 * total - values[0])
    else:
        scale = 1 / (2 * sum(values[::2]) - values[0])
    return [scale * value for value in values]


def _neumann_pair(x: Float, j: list[Float]) -> list[Float]:
    """Y_0 from Neumann's series in J_2k (DLMF 10.23.16), and Y_1 = −Y_0'."""
    logarithm = gmpy2.log(x / 2) + gmpy2.const_euler()
    terms = [(2 * k, -k if k % 2 else k) for k in range(1, len(j) // 2)]
    y0 = logarithm * j[0] - 2 * sum(j[order] / divisor for order, divisor in terms)
    y1 = (
        logarithm * j[1] - j[0] / x + sum((j[order - 1] - j[order + 1]) / divisor for order, divisor in terms)
    )
    return [2 * y / gmpy2.const_pi() for y in (y0, y1)]


def _hankel_pair(x: Float, sign: int) -> list[Float]:
    """H_0 and H_1 of the first (sign 1) or second (sign −1) kind for large x, by DLMF 10.17.5 and 10.17.6.

    The terms fall to about e^(−2|x|), below the last bit if |x| > bits/2, and the remainder is of the size of
    the first term left out (DLMF 10.17(iv)).
    """
    i, bits = 1j * sign, working_bits()
    step = i / (8 * x)
    front = _exp_i(x, sign) * (1 - i) / gmpy2.sqrt(gmpy2.const_pi() * x)
    pair = []
    for order in (0, 1):
        term = total = gmpy2.mpc(1)
        for k in count_from(1):
            term = term * step * (4 * order**2 - (2 * k - 1) ** 2) / k
            total += term
            if magnitude(term) < -bits:
                break
        pair.append(front * total * (-i) ** order)
    return pair


def _exp_i(x: Float, sign: int) -> Float:
    """e^(±ix), using every bit of x."""
    with working(max(precision_of(x.real), precision_of(x.imag))):
        exponent = x * (1j * sign)
    return gmpy2.exp(exponent)

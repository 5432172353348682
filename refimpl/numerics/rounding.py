"""The one rounding: an estimate becomes a result only if its error cannot change that result."""

from __future__ import annotations

import math
from typing import TypeAlias

import gmpy2
from mpmath import mp
from mpmath.libmp import MPZ, from_man_exp, fzero

from refimpl.numerics.estimate import EXACT, Estimate, Float, magnitude, mantissa_exp, working, working_bits
from refimpl.numerics.float_modes import require_unflushed_result
from refimpl.numerics.target import in_doubles
from refimpl.numerics.types import Value as Value

_Raw: TypeAlias = object
"""The tuple inside an `mpf`."""

_TIE = 64  # a value this many bits, and its call's `closeness`, from the midpoint of two floats is a tie
_CLOSEST_TIE = 2**13  # more than arguments that are doubles can reach
_LEAST_DOUBLE, _DOUBLE_RANGE = -1074, 2100


def decide(estimate: Estimate, target: int, what: object = None) -> tuple[Value | None, float]:
    """The estimate rounded to `target` bits, and 0; or None, and the number of bits that it lacks.

    Each part of a complex value is rounded by itself, so that all its digits are right. A part below a
    sixteenth of the last place of the modulus is returned as 0; in doubles, only if it underflows too.
    """
    if not isinstance(estimate.value, gmpy2.mpc):
        raw, missing = _decide_real(estimate, target, what)
        return (None, missing) if missing else (mp.make_mpf(raw), 0)
    if estimate.accuracy < 1:
        return None, math.inf
    negligible = magnitude(estimate.value) - target - 4
    if in_doubles():
        negligible = min(negligible, max(_LEAST_DOUBLE - 2, negligible - _DOUBLE_RANGE))
    parts, worst = [], 0.0
    for part in (estimate.real, estimate.imag):
        raw, missing = (fzero, 0) if part.size <= negligible else _decide_real(part, target, what)
        parts.append(raw)
        if missing == math.inf:  # most such parts show long before they are negligible, so at most double
            missing = min(max(part.error - negligible, 0) + 2, working_bits())
        worst = max(worst, missing)
    return (None, worst) if worst else (mp.make_mpc(tuple(parts)), 0)


def _decide_real(estimate: Estimate, target: int, what: object) -> tuple[_Raw, float]:
    value, error = estimate.value, estimate.error
    # Quicker than `estimate.accuracy`, and at most a bit lower.
    accuracy = gmpy2.get_exp(value) - 1 - error if gmpy2.is_regular(value) else estimate.accuracy
    if not accuracy >= 1:
        return None, math.inf
    mantissa, exponent = mantissa_exp(value)
    mantissa, exponent = MPZ(mantissa), int(exponent)
    nearest = _nearest_subnormal if exponent < _LEAST_DOUBLE and in_doubles() else from_man_exp
    if error == EXACT:
        return nearest(mantissa, exponent, target, "n"), 0
    if (finer := exponent - math.ceil(error)) > 0:  # the error lies below the value's last place
        finer = min(finer, working_bits())
        mantissa, exponent = mantissa << finer, exponent - finer
    radius = 1 << max(math.ceil(error) - exponent, 0)
    low = nearest(mantissa - radius, exponent, target, "n")
    if low == nearest(mantissa + radius, exponent, target, "n"):
        return low, 0
    if min(accuracy, working_bits()) > target + _TIE + min(closeness(what), _CLOSEST_TIE):
        return nearest(mantissa, exponent, target, "n"), 0
    return None, max(target - accuracy, 1)


def _nearest_subnormal(mantissa: int, exponent: int, target: int, rounding: str) -> _Raw:
    """`from_man_exp` with no bit below the least double. What underflows keeps only its sign."""
    bits = min(mantissa.bit_length() + exponent - _LEAST_DOUBLE, target)
    if bits > 0:
        return from_man_exp(mantissa, exponent, bits, rounding)
    is_over_half = bits == 0 and abs(mantissa).bit_count() > 1
    return from_man_exp(-1 if mantissa < 0 else 1, _LEAST_DOUBLE - (0 if is_over_half else 2))


def closeness(what: object) -> int:
    """Bits by which a call's value may miss a tie, as a_5(q) misses 25 by q²: only long numbers allow it."""
    return 2 * getattr(what, "written_bits", 0)


def to_float(value: Value) -> Float:
    """A real mpmath number as a gmpy2 number, exactly."""
    sign, mantissa, exponent, bits = value._mpf_
    with working(max(bits, 2)):
        return gmpy2.mpfr(-mantissa if sign else mantissa) * gmpy2.exp2(gmpy2.mpfr(exponent, 64))


def to_double(value: Value) -> float | complex:
    """The nearest float or complex: subnormal, zero or infinite where IEEE 754 says so."""
    if hasattr(value, "_mpc_"):
        return complex(*map(_double, value._mpc_))
    return _double(value._mpf_)


def _double(raw: tuple[int, int, int, int]) -> float:
    negative, mantissa, exponent, bits = raw
    require_unflushed_result(exponent + bits)
    if abs(exponent + bits) > _DOUBLE_RANGE:
        size = math.inf if exponent + bits > 0 else 0.0
    else:
        try:
            size = int(mantissa << max(exponent, 0)) / (1 << max(-exponent, 0))
        except OverflowError:
            size = math.inf
    return -size if negative else size

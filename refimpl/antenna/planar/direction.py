"""A direction in space, by its angle to each side of a rectangle."""

from __future__ import annotations

from mpmath import mp

from refimpl.antenna.arguments import Angle, Cosine, phasor
from refimpl.numerics import parse
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.parse import Argument
from refimpl.numerics.working import precision


def cosine(given: Argument, name: str) -> Cosine:
    """A direction cosine. A float that only its rounding puts past ±1 counts as ±1."""
    value = parse.real(given, name, like="0, 0.5 or -1/3")
    if value.pi_power or abs(value.ratio) - 1 > rounding_of(given):
        raise InputError(
            f"{name} = {quoted(given)} must be a direction cosine from -1 to 1, and not an angle"
        )
    return Cosine(value.ratio if abs(value.ratio) <= 1 else value.ratio / abs(value.ratio))


def direction_cosines(u: Argument, v: Argument) -> tuple[Cosine, Cosine]:
    """The direction with these cosines along the H-plane side and the E-plane side."""
    first, second = cosine(u, "u"), cosine(v, "v")
    require_visible(first, second, f"u = {quoted(u)} with v = {quoted(v)}", rounding_of(u, v))
    return first, second


def rounding_of(*cosines: Argument) -> float:
    """How far rounding may have moved u² + v²: the last bits of a float, and nothing for text.

    The floats 0.6 and 0.8 mean a direction on the horizon, although their squares add up to more than 1.
    """

    def of_one(x: object) -> float:
        if isinstance(x, float):  # 8 bits, since a grid from `numpy.arange` drifts with each step
            return 2.0 ** (8 - 53)
        if getattr(getattr(x, "dtype", None), "char", "") == "f":  # NumPy's float32
            return 2.0 ** (4 - 24)
        return 2.0 ** (4 - min(mp.prec, 53)) if hasattr(x, "_mpf_") else 0

    return max(map(of_one, cosines))


def is_visible(u: Angle, v: Angle, rounding: float = 0) -> bool:
    """Whether u² + v² ≤ 1. A direction that 256 bits cannot tell from the horizon counts as on it."""
    with precision(256):
        cos, sin = phasor(u).real, phasor(v).imag
        return not cos * cos - sin * sin > 2 * rounding


def require_visible(u: Angle, v: Angle, described: str, rounding: float = 0) -> None:
    if not is_visible(u, v, rounding):
        raise InputError(f"{described} is no direction in space; the cosines must have u² + v² ≤ 1")

"""A direction in space, by its angle to each side of a rectangle."""

from __future__ import annotations

from mpmath import mp

from refimpl.antenna.arguments import Angle, Cosine
from refimpl.numerics import parse
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.estimate import EXACT
from refimpl.numerics.parse import Argument
from refimpl.numerics.working import working


def cosine(given: Argument, name: str) -> Cosine:
    """A direction cosine. A float that only its rounding puts past ±1 counts as ±1."""
    value = parse.real(given, name, like="0, 0.5 or -1/3")
    if value.pi_power or abs(value.ratio) - 1 > 2 ** rounding_of(given):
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
    """log2 of how far rounding may have moved u² + v²: the last bits of a float, and nothing for text.

    The floats 0.6 and 0.8 mean a direction on the horizon, although their squares add up to more than 1.
    """

    def of_one(x: object) -> float:
        if isinstance(x, float):  # 8 bits, since a grid from `numpy.arange` drifts with each step
            return 8 - 53
        if getattr(getattr(x, "dtype", None), "char", "") == "f":  # NumPy's float32
            return 4 - 24
        return 4 - min(mp.prec, 53) if hasattr(x, "_mpf_") else EXACT

    return max(map(of_one, cosines))


def is_visible(u: Angle, v: Angle, rounding: float = EXACT) -> bool:
    """Whether u² + v² ≤ 1. A direction that 256 bits cannot tell from the horizon counts as on it."""
    with working(256):
        (cos, _), (_, sin) = u.cos_sin(), v.cos_sin()
        excess = (cos * cos - sin * sin).widened(rounding)
    return not (excess.accuracy > 1 and excess.value > 0)


def require_visible(u: Angle, v: Angle, described: str, rounding: float = EXACT) -> None:
    if not is_visible(u, v, rounding):
        raise InputError(f"{described} is no direction in space; the cosines must have u² + v² ≤ 1")

"""Wanted patterns G(φ) whose Fourier integrals have closed forms: sectors, cosecant beams and tables."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import gmpy2
from flint import acb, arb

from refimpl.antenna.arguments import HALF_TURN, are_mirrored, half_space_angle, listed
from refimpl.antenna.synthesis.fourier_integrals import Target
from refimpl.antenna.synthesis.piecewise_linear import MAX_POINTS, Point, Table, table_of
from refimpl.antenna.vectors import Vector
from refimpl.numerics import parse
from refimpl.numerics.errors import InputError, quoted
from refimpl.numerics.exact import ZERO, Exact
from refimpl.numerics.types import Real, Scalar

_ONE = Exact(gmpy2.mpq(1))


def sector(start: Real, stop: Real) -> Target:
    """The wanted pattern that is 1 between two angles, and 0 elsewhere.

    Parameters
    ----------
    start, stop : real
        The angles from the plane, in radians.

    Returns
    -------
    Target
        For `Aperture.synthesize`.

    Raises
    ------
    InputError
        Unless 0 ≤ start < stop ≤ π.

    Examples
    --------
    >>> print(rf.Aperture("10.58").synthesize(rf.sector("60deg", "120deg"), 21).error)
    0.0214903379247167
    """
    return Table(tuple(Point(angle, _ONE) for angle in _range(start, stop)))


def tabulated(angles: Iterable[Real], amplitudes: Iterable[Scalar]) -> Target:
    """The wanted pattern that joins given values by straight lines, and is 0 outside them.

    Parameters
    ----------
    angles : list of real
        Up to 100,000 angles from 0 to π, in radians. One that is given twice is a jump.
    amplitudes : list of numbers
        The real or complex field at each, not in dB. Phases go with the time factor e^(+iωt).

    Returns
    -------
    Target
        For `Aperture.synthesize`.

    Raises
    ------
    InputError
        If the two lists differ in length, or radiate nothing.
    """
    places, values = listed(angles, "angles", MAX_POINTS), listed(amplitudes, "amplitudes", MAX_POINTS)
    if len(places) != len(values):
        raise InputError(
            f"there are {len(places):,} angles for {len(values):,} amplitudes; give one for each"
        )
    points = [
        Point(half_space_angle(angle, f"angles[{i}]"), parse.number(value, f"amplitudes[{i}]"))
        for i, (angle, value) in enumerate(zip(places, values, strict=True))
    ]
    return table_of(points, "the table")


def cosecant(start: Real, stop: Real, horizon: Real = 0) -> Target:
    """The wanted pattern 1/|sin(φ − horizon)|, whose power is the cosecant squared of the elevation.

    Parameters
    ----------
    start, stop : real
        The angles from the plane, in radians, outside which it is 0.
    horizon : real
        The angle at which the elevation is 0. It is π/2 for an upright aperture.

    Returns
    -------
    Target
        For `Aperture.synthesize`.

    Raises
    ------
    InputError
        Unless 0 ≤ start < stop ≤ π, with the horizon outside them.
    """
    first, last = _range(start, stop)
    zero = half_space_angle(horizon, "horizon")
    poles = (ZERO, HALF_TURN) if zero.quarter_turns in (0, 2) else (zero,)
    if pole := [str(angle) for angle in poles if first <= angle <= last]:
        raise InputError(
            f"the cosecant from {quoted(start)} to {quoted(stop)} is infinite at {pole[0]}; "
            "choose a range that keeps off the horizon"
        )
    return Cosecant(first, last, zero if len(poles) == 1 else ZERO)


@dataclass(frozen=True)
class Cosecant(Target):
    start: Exact
    stop: Exact
    horizon: Exact

    @property
    def symmetry(self) -> int:
        return int(not self.horizon and are_mirrored(self.start, self.stop))

    def outline(self, phi: float) -> float:
        inside = float(self.start) <= phi <= float(self.stop)
        return 1 / max(abs(math.sin(phi - float(self.horizon))), 1e-300) if inside else 0

    def integrals(self, is_sine: bool, count: int) -> tuple[Vector, arb]:
        """With θ = φ − horizon, e^(ikθ)/sin θ exceeds e^(i(k−2)θ)/sin θ by 2i·e^(i(k−1)θ)."""
        side = 1 if self.horizon < self.start else -1
        horizon = self.horizon.ball()
        a, b = self.start.ball() - horizon, self.stop.ball() - horizon
        moments = [acb(((b / 2).tan() / (a / 2).tan()).log()), acb((b.sin() / a.sin()).log(), b - a)]
        for k in range(1, count - 1):
            moments.append(moments[-2] + (acb(0, k * b).exp() - acb(0, k * a).exp()) * 2 / k)
        turned = [moment * acb(0, k * horizon).exp() * side for k, moment in enumerate(moments[:count])]
        return [x.imag if is_sine else x.real for x in turned], a.cot() - b.cot()


def _range(start: Real, stop: Real) -> tuple[Exact, Exact]:
    first, last = half_space_angle(start, "start"), half_space_angle(stop, "stop")
    if first >= last:
        raise InputError(f"start = {quoted(start)} must be less than stop = {quoted(stop)}")
    return first, last

"""A wanted pattern made of straight lines between given points."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from flint import acb, arb

from refimpl.antenna.arguments import are_mirrored
from refimpl.antenna.synthesis.fourier_integrals import Target, trigonometric_sums
from refimpl.antenna.vectors import Vector, inner
from refimpl.numerics.errors import InputError
from refimpl.numerics.exact import ZERO, Exact, Number, turn
from refimpl.numerics.working import precision

MAX_POINTS = 100_000


@dataclass(frozen=True)
class Point:
    angle: Exact
    amplitude: Number
    """If it is complex, there is neither a phase nor dB."""
    phase: Exact = ZERO
    in_db: bool = False

    def value(self) -> acb:
        amplitude = self.amplitude.ball()
        if self.in_db:
            amplitude = (amplitude * arb.const_log10() / 20).exp()
        return turn(self.phase) * amplitude

    def key(self, sign: int = 1) -> tuple[object, ...]:
        """Equal for points of equal value, after that of one is multiplied by `sign`."""
        if not (self.amplitude or self.in_db):
            return ()
        size, phase = self.amplitude, self.phase
        if (size.real or size.imag).ratio < 0 and not self.in_db:
            size, sign = -size, -sign
        if phase.pi_power == 1:
            half_turns, rest = divmod(phase.ratio, 1)
            phase, sign = Exact(rest, 1), -sign if half_turns % 2 else sign
        return size, self.in_db, phase, sign


@dataclass(frozen=True, repr=False)
class Table(Target):
    """Straight lines between complex values at rising angles, and 0 outside. A repeated angle is a jump."""

    points: tuple[Point, ...]

    def __repr__(self) -> str:
        return (
            f"<a pattern of {len(self.points)} points from {self.points[0].angle} to {self.points[-1].angle}>"
        )

    @cached_property
    def symmetry(self) -> int:
        keys = [(), *(point.key() for point in self.points), ()]
        corners = [p for i, p in enumerate(self.points) if not keys[i] == keys[i + 1] == keys[i + 2]]
        # Where the table starts or ends with a jump from 0, the 0 need not be written.
        if len(corners) > 1 and corners[0].angle == corners[1].angle and not corners[0].key():
            del corners[0]
        if len(corners) > 1 and corners[-1].angle == corners[-2].angle and not corners[-1].key():
            del corners[-1]
        pairs = list(zip(corners, reversed(corners), strict=True))
        if all(are_mirrored(a.angle, b.angle) for a, b in pairs):
            return next((sign for sign in (1, -1) if all(a.key(sign) == b.key() for a, b in pairs)), 0)
        return 0

    @cached_property
    def _angles(self) -> list[float]:
        return [float(point.angle) for point in self.points]

    def outline(self, phi: float) -> float:
        after = bisect_right(self._angles, phi)
        if not 0 < after < len(self.points):
            return 0
        with precision(53):
            a, b = (complex(p.value()) for p in self.points[after - 1 : after + 1])
        start, stop = self._angles[after - 1 : after + 1]
        return abs(a + (b - a) * (phi - start) / (stop - start))

    def integrals(self, is_sine: bool, count: int) -> tuple[Vector, arb]:
        """By parts, ∫ G·e^(ikφ) = Σ (i·jump/k − bend/k²)·e^(ikφ) over the jumps of G and of dG/dφ."""
        angles = [point.angle.ball() for point in self.points]
        values: Vector = [point.value() for point in self.points]
        if all(value.imag.is_zero() for value in values):
            values = [value.real for value in values]
        zero = type(values[0])(0)
        jumps, bends, area, power = [zero] * len(values), [zero] * len(values), zero, arb(0)
        for i, (start, stop) in enumerate(pairwise(self.points)):
            if start.angle == stop.angle:
                continue
            a, b, width = values[i], values[i + 1], angles[i + 1] - angles[i]
            derivative = (b - a) / width
            jumps[i], jumps[i + 1] = jumps[i] + a, -b
            bends[i], bends[i + 1] = bends[i] + derivative, -derivative
            area += width * (a + b) / 2
            power += width * inner([a, a, b], [a, b, b]) / 3
        of_jumps = trigonometric_sums(jumps, angles, not is_sine, count)
        of_bends = trigonometric_sums(bends, angles, is_sine, count)
        later = ((of_jumps[k] * (1 if is_sine else -1) - of_bends[k] / k) / k for k in range(1, count))
        return [zero if is_sine else area, *later], power


def table_of(points: list[Point], name: object) -> Table:
    """The table of these points, in any order. `name` is their name in messages."""
    distinct = len({point.angle for point in points})
    if distinct < 2:
        raise InputError(f"{name} needs values for at least two angles")
    if points[-1].angle < points[0].angle:
        points = points[::-1]
    if any(b.angle < a.angle for a, b in pairwise(points)):
        if distinct < len(points):
            raise InputError(
                f"{name} repeats an angle and is out of order, so the jump is ambiguous; sort it"
            )
        points = sorted(points, key=lambda point: point.angle)
    if not any(a.angle != b.angle and (a.key() or b.key()) for a, b in pairwise(points)):
        raise InputError(f"{name} has the amplitude 0 everywhere; make it differ from 0 somewhere")
    return Table(tuple(points))

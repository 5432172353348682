"""Pistolkors's synthesis: the excitation whose pattern is nearest to a wanted one in the mean square."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from refimpl.antenna.basis import Basis
from refimpl.antenna.excitation import Excitation
from refimpl.antenna.formulas import Formulas
from refimpl.antenna.limits.costs import Cost
from refimpl.antenna.synthesis.black_box import BlackBox
from refimpl.antenna.synthesis.fourier_integrals import Target
from refimpl.antenna.synthesis.targets import Cosecant
from refimpl.antenna.vectors import Parts, inner_of_parts, is_zero, log_sum
from refimpl.numerics.algorithms.kernels import dot
from refimpl.numerics.errors import InputError, PrecisionError, quoted
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.target import target_bits
from refimpl.numerics.types import Value
from refimpl.numerics.working import log_add, working_bits

Wanted: TypeAlias = Target | Callable[[Any], Any] | str | os.PathLike[str]


def as_target(wanted: Wanted) -> Target:
    if isinstance(wanted, Target):
        return wanted
    if isinstance(wanted, str | os.PathLike):
        from refimpl.antenna.synthesis.target_file import read_target  # loads every file reader

        return read_target(wanted)
    if callable(wanted):
        return BlackBox(wanted)
    raise InputError(
        f"target = {quoted(wanted)} is no pattern; use sector(...), cosecant(...), "
        "a function of the angle, or the path of a CSV file"
    )


class Projection:
    """A_m = (2/π)·∫₀^π G·se_m dφ, from the Fourier integrals of G."""

    def __init__(self, basis: Basis, count: int, target: Target) -> None:
        self.basis, self.count, self.target = basis, count, target
        self.is_sampled = isinstance(target, BlackBox)
        self._known: tuple[int, Parts, Estimate] | None = None

    def coefficients(self) -> Parts:
        return self._current()[1]

    def coefficients_within(self, cost: Cost, limit: Exact) -> Parts:
        """The nearest pattern that keeps to a limit: the best direction x, and G's projection on it."""
        free = Formulas(self.basis, self.count, self.coefficients)
        x = cost.best_within(limit, free, self.is_sampled)
        s = self.coefficients()
        if x is s:
            return s
        scale = inner_of_parts(s, x) / inner_of_parts(x, x)
        return [[a if is_zero(a) else scale * a for a in part] for part in x]

    def wanted_power(self) -> Estimate:
        """∫₀^π |G|² dφ."""
        return self._current()[2]

    def _current(self) -> tuple[int, Parts, Estimate]:
        known = self._known
        if known is None or known[0] < working_bits():
            self.basis.require_affordable(self.count, working_bits())
            top = max(self.basis.mode(index).harmonics[-1] for index in range(self.count))
            integrals, power = self.target.integrals(self.basis.is_sine, top + 1)
            parts = [[self._coefficient(index, part) for index in range(self.count)] for part in integrals]
            known = self._known = working_bits(), parts, power
        return known

    def _coefficient(self, index: int, integrals: list[Estimate]) -> Estimate:
        if self.target.symmetry == (1 if index % 2 else -1) or all(map(is_zero, integrals)):
            return Estimate.of(0)
        mode = self.basis.mode(index)
        used = integrals[mode.family.first_harmonic :: 2]
        largest, error = max(x.size for x in integrals), max(x.error for x in used)
        # Another thread may have solved the mode anew, with more rows than there are integrals.
        unused = log_sum(mode.sizes[len(used) :])
        of_mode = log_add(log_add(mode.total_error, unused), mode.total_size + 2 - working_bits())
        total = dot(mode.coefficients, (x.value for x in used))
        return 2 * Estimate(total, log_add(error + mode.total_size, largest + of_mode)) / Estimate.pi()


@dataclass(frozen=True, eq=False, repr=False)
class Synthesis(Excitation):
    """An excitation whose pattern, times `scale`, is the nearest to a wanted pattern G.

    Get one from `Aperture.synthesize`. If G is a function that computes in floats, a figure raises
    PrecisionError when `mp.dps` asks for more digits than its values support.
    """

    _projection: Projection

    @property
    def error(self) -> Value:
        """The relative mean-square error ∫|G − scale·F|² / ∫|G|², from 0 to 1."""
        return self._figure(
            "the error",
            lambda: self._zero_if_negligible(1 - self._formulas.power() / self._projection.wanted_power()),
        )

    @property
    def scale(self) -> Value:
        """The factor that takes `coefficients` and `pattern` from unit power to the size of G."""
        return self._figure("the scale", lambda: self._formulas.power().sqrt())

    def _coverage(self) -> tuple[Exact, Exact] | None:
        target = self._projection.target
        return (target.start, target.stop) if isinstance(target, Cosecant) else None

    def _zero_if_negligible(self, estimate: Estimate) -> Estimate:
        """0 in place of a value that cannot be told from 0 and lies below the last place of 1.

        That is for a function as the target: it is known only by samples, which can never prove a zero.
        """
        target = self._projection.target
        if not isinstance(target, BlackBox) or estimate.accuracy >= 1:
            return estimate
        # While more bits still help, the value must also be below half of the working bits. Otherwise its
        # error bound may just be loose.
        bits = max(target_bits() + 2, 0 if target.is_exhausted else working_bits() / 2)
        return Estimate(0 * estimate.value) if estimate.size < -bits else estimate

    def _unless_hopeless(self, name: str, estimates: list[Estimate]) -> list[Estimate]:
        target = self._projection.target
        if isinstance(target, BlackBox) and target.is_exhausted:
            return _within_last_place(estimates, name)
        # No harmonic lies more than e^(−2h) below its peak, and none has a weight above (n/h)^n. So a value
        # that far more bits than these cannot tell from 0 is most likely a zero that we cannot prove.
        h, n = self.aperture.h, self.harmonics
        needed = target_bits() + float(h) + n * max(math.log2(n) - h.size, 0)
        if working_bits() > 8 * needed + 2048 and any(x.accuracy < 1 for x in estimates):
            raise PrecisionError(
                f"{name} cannot be told from 0 with {working_bits():,} working bits; if the target is "
                "symmetric, list it at angles that mirror each other about 90 degrees"
            )
        return estimates


def _within_last_place(estimates: list[Estimate], name: str) -> list[Estimate]:
    """Values within a quarter of a unit in the last place, though too noisy to be rounded to the nearest."""
    if min(x.accuracy for x in estimates) >= target_bits() + 2:
        return [Estimate(x.value) for x in estimates]
    bits = min(x.accuracy if x.accuracy >= 1 else -x.size for x in estimates)
    digits = math.floor(max(bits, 0) * math.log10(2)) - 2
    remedy = f"set mp.dps = {digits}" if digits > 0 else "lower mp.dps, use fewer harmonics"
    raise PrecisionError(
        f"the target's values are too noisy to give {name} at this precision, as happens when it computes in "
        f"floats; {remedy}, write it with mpmath's functions, or pass its samples to tabulated(...)"
    )

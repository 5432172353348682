"""The paper's formulas at the working precision, for coefficients that a recipe gives."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, wraps
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from refimpl.antenna.arguments import Angle
from refimpl.antenna.basis import Basis
from refimpl.antenna.series import Series
from refimpl.antenna.vectors import Parts, inner, is_zero, square_sum, unknown
from refimpl.numerics.errors import InputError
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.working import working_bits

if TYPE_CHECKING:
    from refimpl.antenna.beam.search import Span

Recipe: TypeAlias = Callable[[], Parts]
"""Gives the coefficients, on any scale, at the working precision."""
_T = TypeVar("_T")
_UNBOUNDED = "does not exist in the E-plane, where the field is unbounded at the edges"
_NOT_IN_THE_E_PLANE = {
    "ratio": f"the superdirectivity ratio {_UNBOUNDED}",
    "peak_field": f"the peak field {_UNBOUNDED}",
    "reactive": "the net reactive power is not defined here for the E-plane",
    "thin_slot": "a thin slot has no E-plane pattern",
}


def optimal_coefficients(basis: Basis, harmonics: int, direction: Exact) -> Parts:
    """(5): A_m ∝ se_m(φ₀)."""
    return [basis.values(harmonics, direction)]


def max_directivity(basis: Basis, harmonics: int, direction: Exact) -> Estimate:
    """(6): D_max,n = 2·Σ se_m²(φ₀)."""
    return 2 * square_sum(basis.values(harmonics, direction))


class UndefinedError(InputError):
    """The figure asked for does not exist for this antenna."""


def remembered(formula: Callable[[Formulas], _T]) -> Callable[[Formulas], _T]:
    """Keep the formula's result, and compute it again only if more bits are wanted than before."""

    @wraps(formula)
    def recall(self: Formulas) -> _T:
        known: tuple[int, _T] | None = self.memory.get(formula.__name__)
        if known is None or known[0] < working_bits():
            known = self.memory[formula.__name__] = working_bits(), formula(self)
        return known[1]

    return recall


class Formulas:
    """The figures of any coefficients. It can be pickled if the recipe can."""

    def __init__(self, basis: Basis, harmonics: int, recipe: Recipe) -> None:
        self.basis, self.harmonics, self._recipe = basis, harmonics, recipe
        self.memory: dict[str, Any] = {}

    @remembered
    def unscaled(self) -> Parts:
        return self._recipe()

    @remembered
    def power(self) -> Estimate:
        """∫₀^π |F|² dφ before the scaling."""
        total = Estimate.sum(map(square_sum, self.unscaled()))
        if is_zero(total):
            raise InputError(
                "every coefficient is 0, so nothing is radiated; make at least one differ from 0"
            )
        return Estimate.pi() / 2 * total

    @remembered
    def coefficients(self) -> Parts:
        """A_m, scaled to (9)."""
        scale = 1 / self.power().sqrt()
        return [[scale * a for a in part] for part in self.unscaled()]

    @remembered
    def amplitudes(self) -> Parts:
        """The factor of each harmonic in the aperture field (10)."""
        front = Estimate.pi().sqrt() / 2
        weights = self.basis.weights(self.harmonics)
        parts = [[front * a * w for a, w in zip(part, weights, strict=True)] for part in self.coefficients()]
        real, imag = parts if len(parts) == 2 else (parts[0], [Estimate.of(0)] * self.harmonics)
        real[::2], imag[::2] = [-y for y in imag[::2]], real[::2]  # the symmetric harmonics carry a factor i
        return [real, imag]

    @remembered
    def pattern(self) -> Series:
        """F of (1)."""
        return Series.of(self.basis, self.coefficients())

    @remembered
    def field(self) -> Series:
        """E of (10), or E·sin η in the E-plane."""
        return Series.of(self.basis, self.amplitudes())

    @remembered
    def beam_peak(self) -> tuple[Estimate, Span | None]:
        """max |F|², and where it is."""
        self.require_affordable_search(working_bits())
        return _maximum(self.pattern())

    def directivity(self, direction: Exact | None) -> Estimate:
        """(3) with (9), in this direction or at the peak of the beam."""
        if direction is None:
            return Estimate.pi() * self.beam_peak()[0]
        values = self.basis.values(self.harmonics, direction)
        return Estimate.pi() * square_sum([inner(part, values) for part in self.coefficients()])

    def directivity_at(self, cos: Estimate, sin: Estimate) -> Estimate:
        """(2) with (9), in the direction that has this cosine and sine."""
        return Estimate.pi() * square_sum(self.pattern().at(cos, sin))

    def pattern_at(self, phi: Exact) -> list[Estimate]:
        return self.pattern().at(*phi.cos_sin())

    def field_at(self, eta: Angle) -> list[Estimate]:
        cos, sin = eta.cos_sin()
        parts = self.field().at(cos, sin)
        if self.basis.is_sine:
            return parts
        if is_zero(sin):
            raise UndefinedError(
                f"eta = {eta} is an edge, where the E-plane field is unbounded; use an eta between 0 and pi"
            )
        return [part / sin for part in parts]

    def loss(self) -> Estimate:
        """P of (11)."""
        return Estimate.sum(map(square_sum, self.amplitudes()))

    @remembered
    def ratio(self) -> Estimate:
        """γ = 4h·∫₀^π |E|²·sin η dη."""
        require_h_plane(self.basis, "ratio")
        return 4 * self.basis.h.estimate() * self.field().moments(1)[0]

    @remembered
    def reactive(self) -> Estimate:
        """Net reactive over radiated power: each harmonic's own ratio, weighted by its share of the power.

        The ratios rise steeply with the order. So the sum starts with the highest, and each further term
        needs only the bits that still show in it. Most terms on a wide aperture need none.
        """
        require_h_plane(self.basis, "reactive")
        shares = [Estimate.pi() / 2 * square_sum(parts) for parts in zip(*self.coefficients(), strict=True)]
        total, bits = Estimate.of(0), working_bits()
        for index, share in reversed(list(enumerate(shares))):
            if not is_zero(share):
                error = max(min(self.basis.reactive_size(index), 0), total.size - share.size) - bits
                total += share * self.basis.reactive_ratio(index, error)
        return total

    def taylor_ratio(self) -> Estimate:
        """∫ |S|² du over all u, over the same for |u| < 1, where the space factor S(cos φ) is F/sin φ."""
        return self.ratio() / self.pattern().square_over_sine()

    def thin_slot_directivity(self, direction: Exact | None) -> Estimate:
        """4·|F(φ₀)|² / ∫₀^π |F|²·sin φ dφ, in three dimensions."""
        require_h_plane(self.basis, "thin_slot")
        return 4 / Estimate.pi() * self.directivity(direction) / self.pattern().moments(1)[0]

    def peak_field(self) -> Estimate:
        require_h_plane(self.basis, "peak_field")
        self.require_affordable_search(working_bits())
        return _maximum(self.field())[0].sqrt()

    def require_affordable_search(self, bits: int) -> None:
        """Refuse a search that takes too long: it expands every Fourier term in a Taylor series."""
        degree = 2 * self.basis.rows(self.harmonics, bits)
        what = f"the search for a maximum among {degree:,} Fourier terms at {bits:,} bits"
        require_affordable(what, products=degree * bits / 100, numbers=40 * degree, bits=bits)


class FreeOptimum(Formulas):
    """The paper's optimum towards φ₀."""

    def __init__(self, basis: Basis, harmonics: int, direction: Exact) -> None:
        super().__init__(basis, harmonics, partial(optimal_coefficients, basis, harmonics, direction))
        self._direction = direction

    def directivity(self, direction: Exact | None) -> Estimate:
        if direction == self._direction:
            return max_directivity(self.basis, self.harmonics, self._direction)
        return super().directivity(direction)


def require_h_plane(basis: Basis, figure: str) -> None:
    if not basis.is_sine:
        raise UndefinedError(f"{_NOT_IN_THE_E_PLANE[figure]}; use the loss, or the H-plane")


def decibels(power: Estimate) -> Estimate:
    return 10 * power.log() / Estimate.of(10).log()


def _maximum(series: Series) -> tuple[Estimate, Span | None]:
    from refimpl.antenna.beam.search import Profile  # loads NumPy and FLINT

    return Profile(series).maximum() if series.is_known else (unknown(), None)

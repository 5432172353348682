"""A pattern or an aperture field as one Fourier series, with the harmonics already added up."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, repeat
from operator import add, mul
from typing import TYPE_CHECKING

import gmpy2

from refimpl.antenna.basis import Basis
from refimpl.antenna.vectors import Parts, is_zero, log_sum, unknown
from refimpl.mathieu.estimating.modes.family import Family
from refimpl.numerics.algorithms.fixed import to_fixed
from refimpl.numerics.algorithms.kernels import clenshaw, dot
from refimpl.numerics.estimate import EXACT, Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.working import Float, log_add, working_bits

if TYPE_CHECKING:
    from flint import fmpz_poly


@dataclass(frozen=True)
class FourierSum:
    """The real sum of c_k·sin kz or c_k·cos kz over the harmonics k of one family."""

    family: Family
    coefficients: list[Float]
    size: float
    """log2 of a bound on Σ |c_k|."""
    error: float
    """log2 of a bound on Σ |error of c_k|."""

    @staticmethod
    def of(basis: Basis, amplitudes: dict[int, Estimate]) -> FourierSum:
        """The sum of the harmonics at these indices, which have one parity, times their amplitudes."""
        total: list[Float] = []
        size = error = EXACT
        for index, amplitude in amplitudes.items():
            mode = basis.mode(index)
            rows = len(mode.coefficients)
            total += [gmpy2.mpfr(0)] * (rows - len(total))
            total[:rows] = map(add, total, map(mul, mode.coefficients, repeat(amplitude.value)))
            size = log_add(size, amplitude.size + mode.total_size)
            error = log_add(
                error, log_add(amplitude.error + mode.total_size, amplitude.size + mode.total_error)
            )
        rounding = size + math.log2(2 * len(amplitudes)) - working_bits()
        return FourierSum(mode.family, total, size, log_add(error, rounding))

    @property
    def harmonics(self) -> range:
        return self.family.harmonics(len(self.coefficients))

    def at(self, cos: Estimate, sin: Estimate) -> Estimate:
        """The sum at the angle with this cosine and sine.

        The factor that all terms share is taken out, so the zeros that symmetry forces are exact.
        """
        cos_2z = 1 - 2 * sin.value * sin.value
        before: Float
        if self.family.is_sine:
            shared, before = (sin, -1) if self.family.first_harmonic == 1 else (2 * sin * cos, 0)
        else:
            shared, before = (cos, 1) if self.family.first_harmonic == 1 else (Estimate.of(1), cos_2z)
        total = clenshaw(self.coefficients, 2 * cos_2z, before, 1)
        # Without the shared factor, term k is a Chebyshev polynomial in cos 2z. Its modulus is at most k,
        # which multiplies the errors of the coefficients. Its slope is at most k³ (Markov's inequality),
        # which multiplies the error of cos 2z, and covers the roundings of Clenshaw's recurrence too.
        top = math.log2(self.harmonics[-1] + 1)
        rounding = self.size + 2 * top + 3 + log_add(sin.error, -working_bits())
        return shared * Estimate(total, log_add(self.error, rounding) + top)

    def exponentials(self, degree: int, shift: int) -> fmpz_poly:
        """The sum as a polynomial in w = e^(iz) with integer coefficients, so that FLINT can multiply it.

        2·cos kz = w^k + w^−k and 2i·sin kz = w^k − w^−k, so it is the sum times 2^(shift + 1)·w^degree, and
        times i if it has sines.
        """
        from flint import fmpz_poly

        sign, doubled = -1 if self.family.is_sine else 1, [0] * (2 * degree + 1)
        for k, c in zip(self.harmonics, map(int, to_fixed(self.coefficients, shift)), strict=True):
            doubled[degree + k] += c
            doubled[degree - k] += sign * c
        return fmpz_poly(doubled)


@dataclass(frozen=True)
class Series:
    """A function on [0, π], as Fourier sums."""

    parts: list[list[FourierSum]]
    """The real part and, unless it is real, the imaginary part. Each has a sum for each parity not 0."""

    @staticmethod
    def of(basis: Basis, amplitudes: Parts) -> Series:
        parts = []
        for part in amplitudes:
            basis.require_affordable(len(part), working_bits())
            by_parity = ({i: part[i] for i in range(p, len(part), 2) if not is_zero(part[i])} for p in (0, 1))
            parts.append([FourierSum.of(basis, chosen) for chosen in by_parity if chosen])
        return Series(parts)

    @cached_property
    def sums(self) -> list[FourierSum]:
        return [fourier for part in self.parts for fourier in part]

    @cached_property
    def size(self) -> float:
        return log_sum(fourier.size for fourier in self.sums)

    @cached_property
    def error(self) -> float:
        return log_sum(fourier.error for fourier in self.sums)

    @cached_property
    def degree(self) -> int:
        return max(fourier.harmonics[-1] for fourier in self.sums) or 1

    @property
    def is_known(self) -> bool:
        """Whether the working precision is enough to say anything about it."""
        return self.error < self.size - 4

    @property
    def is_symmetric(self) -> bool:
        """Whether the modulus is the same at z and π − z because no part mixes the two parities."""
        return all(len(part) <= 1 for part in self.parts)

    def at(self, cos: Estimate, sin: Estimate) -> list[Estimate]:
        """Each part at the angle with this cosine and sine."""
        return [Estimate.sum(fourier.at(cos, sin) for fourier in part) for part in self.parts]

    def on_grid(self, steps: int) -> list[list[Estimate]]:
        """`at` for every multiple of π/steps from 0 to π, by one discrete Fourier transform in balls."""
        from flint import acb

        from refimpl.antenna.matrices import to_estimate
        from refimpl.numerics.balls import from_float
        from refimpl.numerics.working import ball_precision

        with ball_precision(working_bits()):
            spectrum = [acb(0)] * (2 * steps)
            for unit, part in zip((acb(0.5), acb(0, 0.5)), self.parts, strict=False):
                for fourier in part:
                    # The transform sums over e^(−ikz), and 2·sin kz = i·e^(−ikz) − i·e^(ikz).
                    front, mirrored = (unit * acb(0, 1), -1) if fourier.family.is_sine else (unit, 1)
                    for k, c in zip(fourier.harmonics, fourier.coefficients, strict=True):
                        term = front * from_float(c)
                        spectrum[k % len(spectrum)] += term
                        spectrum[-k % len(spectrum)] += mirrored * term
            values = acb.dft(spectrum)[: steps + 1]
        columns = [
            [to_estimate(getattr(value, name)).widened(self.error) for value in values]
            if part
            else [Estimate.of(0)] * len(values)
            for name, part in zip(("real", "imag"), self.parts, strict=False)
        ]
        rows = list(map(list, zip(*columns, strict=True)))
        for step in {0, steps // 2, steps}:  # where symmetry may force a zero
            rows[step] = self.at(*Exact(gmpy2.mpq(step, steps), 1).cos_sin())
        return rows

    def moments(self, count: int) -> list[Estimate]:
        """∫₀^π |series|²·cos nz·sin z dz for n = 0, 2, ..., 2·count − 2."""
        if not self.is_known:
            return [Estimate(gmpy2.mpfr(0), 2 * self.size + 1)] * count
        cosines = self._even_cosines_of_square()
        reach = len(cosines) // 2
        integrals = [sine_integral(2 * j) for j in range(-reach, reach + count)]
        error = self._error_of_square + 1  # ∫ sin z dz = 2
        return [Estimate(dot(cosines, integrals[n:]), error) for n in range(count)]

    def square_over_sine(self) -> Estimate:
        """∫₀^π |series|² / sin z dz for sines, from ∫ (cos 2jz − 1)/sin z dz = −4·Σ 1/(2i − 1)."""
        if not self.is_known:
            return unknown()
        integrals = accumulate(gmpy2.mpfr(-4) / (2 * i - 1) for i in range(1, self.degree + 1))
        total = 2 * dot(self._even_cosines_of_square()[self.degree + 1 :], integrals)
        # No integral is above 4·log2(2·degree), and each is a sum of at most `degree` rounded terms.
        return Estimate(total, self._error_of_square + math.log2(8 * math.log2(2 * self.degree)))

    @property
    def _error_of_square(self) -> float:
        """log2 of a bound on Σ |error| over the Fourier coefficients of |series|².

        Sums of moduli of coefficients multiply, so it is 2·size·error + error², below 3·size·error.
        """
        rounding = self.size + math.log2(16 * self.degree) - working_bits()
        return self.size + log_add(self.error, rounding) + 2

    def _even_cosines_of_square(self) -> list[Float]:
        """The coefficients of cos jz in |series|², for even j from −2·degree to 2·degree.

        The product of two sums of unlike parity has only odd j, so the squares of the sums suffice.
        """
        from flint import fmpz_poly

        shift = working_bits() - math.ceil(self.size)
        total = fmpz_poly()
        for fourier in self.sums:
            total += (-1 if fourier.family.is_sine else 1) * fourier.exponentials(self.degree, shift) ** 2
        unit = gmpy2.exp2(gmpy2.mpfr(-2 * shift - 2))
        return [int(total[j]) * unit for j in range(0, 4 * self.degree + 1, 2)]


def sine_integral(n: int) -> Float:
    """∫₀^π cos nz·sin z dz, for even n."""
    return gmpy2.mpfr(2) / (1 - n * n)

"""Bounds on a series from floats, which tell the exact search where to look and how finely."""

from __future__ import annotations

import math

import gmpy2
import numpy as np

from refimpl.antenna.series import Series
from refimpl.numerics.arrays.aliases import Floats
from refimpl.numerics.working import LOG2_E

_SAMPLED_DERIVATIVES = 8


def growth_off_axis(series: Series) -> list[float]:
    """log2 of Σ |c_k|·e^(kr) over 2^size, which bounds the series off the axis, for r = π, π/2, π/4, ..."""
    harmonics = np.array([k for fourier in series.sums for k in fourier.harmonics])
    sizes = np.array(
        [gmpy2.get_exp(c) if c else -np.inf for fourier in series.sums for c in fourier.coefficients]
    )
    radii = np.pi / 2.0 ** np.arange(series.degree.bit_length() + 8)
    exponents = sizes - series.size + LOG2_E * np.outer(radii, harmonics)
    return list(map(float, np.logaddexp2.reduce(exponents, axis=1).clip(min=0)))


def sampled_bounds(series: Series, steps: int) -> tuple[Floats, Floats]:
    """Bounds on |series|/2^size: from below at the multiples of π/steps, from above around them."""
    unit, phases = gmpy2.exp2(-series.size), np.arange(series.degree + 1) * np.pi / (2 * steps)
    powers = np.array([phases**j / math.factorial(j) for j in range(_SAMPLED_DERIVATIVES + 1)])
    terms = np.zeros((_SAMPLED_DERIVATIVES, 2, steps + 1))
    error = 2**-44 + 2 ** (series.error - series.size)
    for which, part in enumerate(filter(None, series.parts)):
        spectrum = np.zeros(series.degree + 1)
        for fourier in part:
            spectrum[fourier.harmonics] = [float(c * unit) for c in fourier.coefficients]
        transforms = np.fft.rfft(powers[:-1] * spectrum, 2 * steps)
        for j, transform in enumerate(transforms):
            terms[j, which] = transform.imag if (j + part[0].family.is_sine) % 2 else transform.real
        error += float(powers[-1] @ np.abs(spectrum))  # Lagrange's remainder
    moduli = np.sqrt((terms**2).sum(axis=1))
    return moduli[0] - error, moduli.sum(axis=0) + error

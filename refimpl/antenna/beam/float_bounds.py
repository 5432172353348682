"""Bounds on a series from floats, which tell the exact search where to look and how finely."""

from __future__ import annotations

import math

import numpy as np

from refimpl.antenna.series import Series
from refimpl.numerics.arrays.aliases import Floats

_SAMPLED_DERIVATIVES = 8
_TRANSFORM_ERROR = 2**-44  # 512 roundings, where each stage of a fast Fourier transform has fewer than 10


def spectra(series: Series) -> Floats:
    """For each part, the coefficient of each harmonic over the size of the series."""
    rows, unit = np.zeros((len(series.parts), series.degree + 1)), 1 / series.size
    for row, part in zip(rows, series.parts, strict=True):
        for fourier in part:
            row[fourier.harmonics] = [float(c * unit) for c in fourier.coefficients]
    return rows


def halvings_for_growth(spectra: Floats, growth: float) -> int:
    """The least n ≥ 2 for which Taylor's terms within π/2^n add up to at most `growth` times the size."""
    moduli = abs(spectra).sum(axis=0)
    harmonics = np.flatnonzero(moduli)
    radii = np.pi / 2.0 ** np.arange(2, len(moduli).bit_length() + 8)
    with np.errstate(under="ignore"):
        sums = np.logaddexp.reduce(np.log(moduli[harmonics]) + np.outer(radii, harmonics), axis=1)
    return 2 + int(np.argmax(sums <= math.log(growth)))


def sampled_bounds(series: Series, spectra: Floats, steps: int) -> tuple[Floats, Floats]:
    """Bounds on |series|/size: from below at the multiples of π/steps, and from above around them."""
    phases = np.arange(series.degree + 1) * np.pi / (2 * steps)
    powers = np.array([phases**j / math.factorial(j) for j in range(_SAMPLED_DERIVATIVES + 1)])
    terms = np.zeros((_SAMPLED_DERIVATIVES, 2, steps + 1))
    error = _TRANSFORM_ERROR + float(series.error / series.size)
    for which, spectrum in enumerate(spectra):
        if not series.parts[which]:
            continue
        transforms = np.fft.rfft(powers[:-1] * spectrum, 2 * steps)
        for j, transform in enumerate(transforms):
            terms[j, which] = transform.imag if (j + series.sums[0].is_sine) % 2 else transform.real
        error += float(powers[-1] @ np.abs(spectrum))  # Lagrange's remainder
    moduli = np.sqrt((terms**2).sum(axis=1))
    return moduli[0] - error, moduli.sum(axis=0) + error

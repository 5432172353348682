"""The pattern and the aperture field in amplitude and phase, as rows of estimates for the CSV files."""

from __future__ import annotations

import math

import gmpy2

from refimpl.antenna.basis import require_mild_cancellation
from refimpl.antenna.beam.stepped import cell_centres
from refimpl.antenna.excitation import Excitation
from refimpl.antenna.readout import MAX_SAMPLES
from refimpl.antenna.vectors import is_zero, unknown
from refimpl.mathieu.estimating.series.cancellation_hint import cancellation_hint
from refimpl.numerics import parse
from refimpl.numerics.estimate import Estimate
from refimpl.numerics.exact import Exact
from refimpl.numerics.limits import require_affordable
from refimpl.numerics.target import target_bits
from refimpl.numerics.types import Real
from refimpl.numerics.working import log_add, magnitude, working_bits

_STEPS = (720, 1800, 3600, 7200, 18_000, 36_000, 72_000, 180_000)  # each gives round angles
_STEPS_PER_LOBE = 12


def grid_steps(excitation: Excitation, points: Real | None = None) -> int:
    """The even steps from 0 to π between so many points; by default, enough to draw every lobe."""
    if points is not None:
        return parse.integer(points, "points", 3, MAX_SAMPLES) - 1
    lobes = max(excitation.harmonics, 2 * float(excitation.aperture.h))
    return next((steps for steps in _STEPS if steps >= _STEPS_PER_LOBE * lobes), _STEPS[-1])


def sampling_loss(excitation: Excitation, steps: int) -> float:
    """About how many bits the smallest samples lose. Refuse them at once if that makes them too slow."""
    basis, count = excitation._formulas.basis, excitation.harmonics
    first_angle = Exact(gmpy2.mpq(int(basis.is_sine), steps), 1)  # an H-plane sample at 0 is exact
    lost = cancellation_hint(basis.is_sine, count - 1 + basis.is_sine, basis.q, first_angle)
    require_mild_cancellation(f"{steps + 1:,} samples", _products(steps, lost), lost, "fewer points, ")
    basis.require_affordable(count, target_bits() + lost)
    return lost


def pattern_rows(excitation: Excitation, steps: int) -> list[list[Estimate]]:
    """Amplitude, phase and directivity in dB at each step of φ. Where the first is 0, so are the others."""
    _require_affordable(steps)
    rows = [_polar(excitation, parts) for parts in excitation._formulas.pattern().on_grid(steps)]
    pi, scale, bits = gmpy2.const_pi(), 10 / gmpy2.log(10), working_bits()
    for row in rows:
        amplitude = row[0]
        if is_zero(amplitude) or amplitude.accuracy < 2:
            row.append(amplitude if is_zero(amplitude) else unknown())
        else:  # a relative error ε in the amplitude is less than 16·ε in dB
            level = scale * gmpy2.log(pi * amplitude.value**2)
            row.append(Estimate(level, 4 + log_add(-amplitude.accuracy, max(magnitude(level), 1) - bits)))
    return rows


def field_angles(excitation: Excitation, steps: int) -> list[Exact]:
    """Each step of η, but for the E-plane's edges, where the field is unbounded."""
    edge = int(excitation.aperture.plane == "E")
    return [Exact(gmpy2.mpq(step, steps), 1) for step in range(edge, steps + 1 - edge)]


def field_rows(excitation: Excitation, steps: int) -> list[list[Estimate]]:
    """Amplitude and phase at each of `field_angles`."""
    _require_affordable(steps)
    fields = excitation._formulas.field().on_grid(steps)
    if excitation.aperture.plane == "E":  # the series is E·sin η
        sines = (eta.cos_sin()[1] for eta in field_angles(excitation, steps))
        fields = [[part / sin for part in parts] for parts, sin in zip(fields[1:-1], sines, strict=True)]
    return [_polar(excitation, parts) for parts in fields]


def cell_rows(excitation: Excitation, cells: int) -> list[list[Estimate]]:
    """Amplitude and phase at the centre of each cell."""
    return [_polar(excitation, excitation._formulas.field_at(eta)) for eta in cell_centres(cells)]


def _products(steps: int, bits: float) -> float:
    """A transform, and for each point an arctangent and a logarithm, which take about √bits products."""
    return steps * (20 * math.log2(steps) + 10 * math.sqrt(bits))


def _require_affordable(steps: int) -> None:
    bits = working_bits()
    require_affordable(
        f"{steps + 1:,} samples", products=_products(steps, bits), numbers=20 * steps, bits=bits
    )


def _polar(excitation: Excitation, parts: list[Estimate]) -> list[Estimate]:
    """The modulus, and the phase in degrees. An imaginary part below the last place counts as 0."""
    real, imag = parts if len(parts) == 2 else (parts[0], Estimate.of(0))
    value, error, bits = gmpy2.hypot(real.value, imag.value), log_add(real.error, imag.error), working_bits()
    size = magnitude(value)
    modulus = excitation._zero_if_negligible(Estimate(value, log_add(error, size - bits)))
    if is_zero(modulus):
        return [modulus, modulus]
    if not size - error >= 2:
        return [modulus, unknown()]
    if is_zero(imag) or (imag.accuracy < 1 and imag.size < size - target_bits() - 4):
        return [modulus, Estimate.of(0 if real.value > 0 else 180)]
    if real.value < 0 and imag.accuracy < 1:  # the phase may be just below 180 or just above −180
        return [modulus, unknown()]
    # The error turns the number by less than twice error/modulus radians, and a radian is less than 2^6°.
    phase = gmpy2.degrees(gmpy2.atan2(imag.value, real.value))
    return [modulus, Estimate(phase, log_add(error - size + 7, magnitude(phase) + 2 - bits))]

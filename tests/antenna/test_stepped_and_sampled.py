"""A feed of constant cells, and the field and the pattern on an even grid."""

import numpy as np
import pytest
from mpmath import mp

import refimpl as rf
from refimpl.antenna.beam.stepped import stepped_directivity
from refimpl.antenna.samples import field_rows, pattern_rows
from refimpl.numerics.working import precision

COEFFICIENTS = [3, "0.5+1j", -2, "0.25j", "0.5"]


@pytest.mark.parametrize("plane", "HE")
@pytest.mark.parametrize("cells", [1, 2, 7, 12])
def test_stepped_directivity_by_the_radiation_integral(plane, cells):
    antenna = rf.Aperture("2.2", plane).excite(COEFFICIENTS, 1)
    centres = (2 * np.arange(cells) + 1) / cells - 1
    field = antenna.field(np.arccos(centres)).astype(complex)

    def intensity(phi):
        factor = np.exp(2.2j * np.pi * np.multiply.outer(np.cos(phi), centres)) @ field
        return abs(factor * np.sinc(2.2 * np.cos(phi) / cells) * (np.sin(phi) if plane == "H" else 1)) ** 2

    expected = intensity(1.0) / intensity((np.arange(100) + 0.5) * np.pi / 100).mean()
    assert float(antenna.stepped_directivity(cells)) == pytest.approx(expected, rel=1e-12)


def test_one_cell_is_the_uniform_aperture_to_every_digit():
    mp.dps = 40
    *_, uniform = rf.tradeoff(rf.Aperture(2), 2, "90deg", points=2)
    assert rf.Aperture(2).excite([1, 0, 5], "90deg").stepped_directivity(1) == uniform.antenna.directivity


def test_nulls_of_a_stepped_feed_are_exact():
    """Cells of two wavelengths have a null at 60°; two cells a wavelength apart cancel there."""
    assert rf.Aperture(6).optimum(20, "60deg").stepped_directivity(3) == 0
    assert rf.Aperture(2).excite([1], "60deg").stepped_directivity(2) == 0
    assert rf.Aperture(2).excite([0, 1], "90deg").stepped_directivity(5) == 0
    with pytest.raises(rf.InputError, match="more cells"):
        rf.Aperture(2).excite([0, 1]).stepped_directivity(1)


@pytest.mark.parametrize("bits", [60, 100])
def test_errors_are_within_their_bounds(bits):
    def balls():
        rf.clear_cache()
        antenna = rf.Aperture("2.2", "E").excite(COEFFICIENTS)
        rows = [*pattern_rows(antenna, 7), *field_rows(antenna, 6)]
        return [stepped_directivity(antenna._formulas, 9, rf.deg(50)), *(x for row in rows for x in row)]

    with precision(bits):
        rough = balls()
    with precision(2 * bits + 100):
        for ball, finer in zip(rough, balls(), strict=True):
            assert ball.contains(finer.mid())
            assert ball.rad() < 2 ** (-bits / 3)


@pytest.mark.parametrize("steps", [2, 5, 36])
def test_a_grid_has_the_values_of_single_angles(steps):
    """With few steps, the Fourier terms wrap around the transform."""
    antenna = rf.Aperture(3).excite(COEFFICIENTS)
    with precision(120):
        rows = pattern_rows(antenna, steps)
    for step, (amplitude, phase, _) in enumerate(rows):
        value = float(amplitude) * np.exp(1j * np.radians(float(phase)))
        assert value == pytest.approx(complex(antenna.pattern(f"{step}pi/{steps}")), rel=1e-14, abs=0)


def test_real_and_imaginary_parts_of_every_array_and_list():
    antenna, planar = rf.Aperture(2).excite(COEFFICIENTS), rf.planar_optimum((1, 1), (2, 2), "0.5")
    results = [
        *(function([1, 2]) for function in (antenna.field, antenna.pattern, planar.field)),
        antenna.sample_field([1, 2]),
        antenna.sample_pattern([1, 2]),
        antenna.coefficients,
    ]
    for values in results:
        expected = np.array([complex(value) for value in values])
        assert expected.imag.any()
        assert np.imag(values).astype(float) == pytest.approx(expected.imag)
        assert np.real(values[1:]).astype(float) == pytest.approx(expected.real[1:])
        assert np.angle(values).astype(float) == pytest.approx(np.angle(expected))
